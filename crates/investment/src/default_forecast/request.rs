//! The request.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Label, SeriesValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Rates and drivers are decimals. The model works on the linked default rate and on the drivers times `scale`, in that order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DefaultForecastRequest {
    /// The default rate of each period, and its drivers. A supplied model with its last values needs none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub history: Option<Vec<SeriesValue>>,
    /// The series of default rates. The default is the first that is not a driver, preferring one with "default" in its name; with none, only the drivers are forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default_series: Option<Label>,
    /// The series that drive it. The default is all the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 5)]
    pub drivers: Option<Vec<Label>>,
    /// The first period that is used. The default is the history's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_period: Option<Label>,
    /// The last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_period: Option<Label>,
    /// Periods in a year, if they are only numbered. The default is what their heading says, such as 12 for `month`, or else 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 366)]
    pub steps_per_year: Option<usize>,
    /// How the default rate enters the model.
    #[schema(default = "sqrt")]
    pub link: DefaultLink,
    /// The factor on the drivers, and on the rate under its root. 100 gives coefficients for percentages, as in the paper.
    #[schema(minimum = 0.001, maximum = 1e6, default = 100)]
    pub scale: f64,
    /// Corrections to outliers. The summaries come before them, and all else after.
    #[schema(max_items = 200, default = json!([]))]
    pub adjustments: Vec<DriverAdjustment>,
    /// The model, and how it is estimated.
    #[schema(default = json!({"type": "least_squares"}))]
    pub model: VectorModel,
    /// The longest lag in the table of orders. The default is 4, or what the history allows.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 12)]
    pub max_lag: Option<usize>,
    /// Lags in the Dickey-Fuller test.
    #[schema(maximum = 24, default = 2)]
    pub unit_root_lags: usize,
    /// Periods to forecast.
    #[schema(minimum = 1, maximum = 80, default = 5)]
    pub horizon: usize,
    /// Probabilities at which the default rate's quantiles are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.005, 0.05, 0.25, 0.75, 0.95, 0.995]))]
    pub levels: Vec<f64>,
    /// Future values of drivers, on which a forecast is conditioned.
    #[schema(max_items = 2000, default = json!([]))]
    pub scenarios: Vec<DriverValue>,
    /// The probability of each scenario, by name. The baseline has the rest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario_weights: Option<BTreeMap<String, f64>>,
    /// For the expected credit loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub credit_loss: Option<CreditExposure>,
    /// The last this many periods are each forecast from the ones before. The default is a third of them, and at most 20.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 200)]
    pub backtest_periods: Option<usize>,
    /// Whether to keep apart scenarios whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// `sqrt` is the paper's, and allows a rate of 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DefaultLink {
    Sqrt,
    Logit,
    Probit,
}

/// An amount added to one driver in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DriverAdjustment {
    /// The driver.
    pub series: Label,
    /// The period.
    pub period: Label,
    /// As a decimal.
    #[schema(minimum = -1e6, maximum = 1e6)]
    pub amount: f64,
}

/// Y = constant + Σ ar Y(-k) + e - Σ ma e(-k). Note the minus. Matrices go by lag, equation and variable.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum VectorModel {
    LeastSquares(LeastSquaresModel),
    ExactLikelihood(ExactLikelihoodModel),
    Supplied(SuppliedModel),
}

/// A vector autoregression.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LeastSquaresModel {
    /// Its lags. The default is the order with the lowest BIC.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 12)]
    pub ar_order: Option<usize>,
}

/// Fitted by a Kalman filter. An unrestricted VARMA is barely identified, so free few coefficients.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExactLikelihoodModel {
    /// 1 for each AR coefficient that is free, and 0 for one that is held at zero.
    #[schema(max_items = 6, default = json!([]))]
    pub ar_free: Vec<Vec<Vec<f64>>>,
    /// The same for the MA coefficients.
    #[schema(max_items = 4, default = json!([]))]
    pub ma_free: Vec<Vec<Vec<f64>>>,
}

/// Your own parameters, in the model's units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SuppliedModel {
    /// One for each equation.
    #[schema(min_items = 1, max_items = 6)]
    pub constant: Vec<f64>,
    /// The AR matrices.
    #[schema(max_items = 12, default = json!([]))]
    pub ar_coefficients: Vec<Vec<Vec<f64>>>,
    /// The MA matrices.
    #[schema(max_items = 12, default = json!([]))]
    pub ma_coefficients: Vec<Vec<Vec<f64>>>,
    /// Of the shocks.
    #[schema(min_items = 1, max_items = 6)]
    pub covariance: Vec<Vec<f64>>,
    /// Without a history: a row for each AR lag, newest first.
    #[schema(max_items = 12, default = json!([]))]
    pub last_values: Vec<Vec<f64>>,
    /// And one for each MA lag.
    #[schema(max_items = 12, default = json!([]))]
    pub last_shocks: Vec<Vec<f64>>,
}

/// A driver's value in a scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DriverValue {
    /// The scenario's name.
    pub scenario: Label,
    /// The driver.
    pub series: Label,
    /// The period of the forecast, from 1.
    #[schema(minimum = 1, maximum = 80)]
    pub step: usize,
    /// As a decimal.
    #[schema(minimum = -1e6, maximum = 1e6)]
    pub value: f64,
}

/// What is lost on a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CreditExposure {
    /// The exposure in each forecast period, from the first. It is 0 after the last.
    #[schema(min_items = 1, max_items = 80)]
    pub exposures: Vec<f64>,
    /// The share of it that is lost.
    #[schema(minimum = 0, maximum = 1)]
    pub loss_given_default: f64,
    /// The effective yearly rate at which a loss is discounted from the end of its period.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    pub discount_rate: f64,
}
