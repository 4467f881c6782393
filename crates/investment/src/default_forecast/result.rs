//! The result.

use halley_method::vocabulary::{ChiSquareTest, SeriesSummary, UnitRootTest};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::VectorModel;

/// The forecasts take the parameters as known.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DefaultForecastResult {
    /// The names of the model's variables, in order.
    pub variables: Vec<String>,
    /// Each of them in the history, in the model's units.
    pub series: Vec<SeriesDescription>,
    /// From order 0.
    pub orders: Vec<OrderScore>,
    /// The model, in a form that can be supplied again with a history.
    pub model: VectorModel,
    /// Its constants and free coefficients.
    pub coefficients: Vec<VectorCoefficient>,
    /// The exact log-likelihood; null under least squares, or without a history.
    pub log_likelihood: Option<f64>,
    /// Whether the search stopped at a maximum.
    pub converged: bool,
    /// Of the AR roots, from the largest. The model is stationary if all are below 1.
    pub ar_moduli: Vec<f64>,
    /// The same for the MA roots, and for invertibility.
    pub ma_moduli: Vec<f64>,
    /// Of each variable, in the model's units; empty unless the model is stationary.
    pub long_run_means: Vec<f64>,
    /// The same.
    pub long_run_deviations: Vec<f64>,
    /// For each equation.
    pub residual_tests: Vec<EquationTests>,
    /// The default rates of the history.
    pub observed: Vec<f64>,
    /// The baseline, and then each scenario.
    pub forecasts: Vec<ScenarioForecast>,
    /// Over the baseline and the scenarios, by their weights.
    pub expected_credit_loss: Option<f64>,
    /// Null if there was none.
    pub backtest: Option<DefaultBacktest>,
}

/// One series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesDescription {
    /// Its name.
    pub series: String,
    /// Before any adjustment.
    pub summary: SeriesSummary,
    /// With a constant and a trend, after them.
    pub dickey_fuller: Option<UnitRootTest>,
    /// From lag 1, before any adjustment.
    pub lags: Vec<LagCorrelation>,
}

/// At one lag.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LagCorrelation {
    /// The lag.
    pub lag: usize,
    /// The autocorrelation.
    pub autocorrelation: f64,
    /// Bartlett's.
    pub standard_error: f64,
    /// The partial autocorrelation.
    pub partial: f64,
}

/// A vector autoregression, on the rows that every order shares.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OrderScore {
    /// Its lags.
    pub order: usize,
    /// Tiao and Box's M, against the order below.
    pub test: Option<ChiSquareTest>,
    /// Per row.
    pub aic: f64,
    /// Per row.
    pub bic: f64,
}

/// One estimate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct VectorCoefficient {
    /// The variable that it explains.
    pub equation: String,
    /// `constant`, or `ar_1`, `ma_1` and so on.
    pub term: String,
    /// The variable that it multiplies.
    pub variable: Option<String>,
    /// Its value.
    pub value: f64,
    /// Null where the likelihood is too flat.
    pub standard_error: Option<f64>,
}

/// Tests of one equation's standardised residuals.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EquationTests {
    /// Its variable.
    pub equation: String,
    /// On 12 lags, or half of the rows if that is less.
    pub ljung_box: ChiSquareTest,
    /// The same on their squares, with one lag.
    pub mcleod_li: ChiSquareTest,
}

/// The future under one set of conditions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioForecast {
    /// `baseline`, or your name.
    pub scenario: String,
    /// Its probability.
    pub weight: f64,
    /// With `credit_loss`.
    pub expected_credit_loss: Option<f64>,
    /// From step 1.
    pub steps: Vec<ForecastStep>,
}

/// One period ahead.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ForecastStep {
    /// From 1.
    pub step: usize,
    /// Null if only drivers are forecast.
    pub default_rate: Option<DefaultOutlook>,
    /// Each driver's mean, as a decimal.
    pub driver_means: Vec<f64>,
}

/// The default rate in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DefaultOutlook {
    /// The figure for an allowance.
    pub mean: f64,
    /// The linked mean taken back to a rate. It is too low for an allowance.
    pub median: f64,
    /// At each of `levels`.
    pub quantiles: Vec<f64>,
    /// The mean in the model's units.
    pub linked_mean: f64,
    /// The standard deviation in them.
    pub linked_deviation: f64,
    /// The chance of surviving the earlier periods and defaulting in this one, at the mean rates.
    pub marginal_probability: f64,
    /// The sum of those so far.
    pub cumulative_probability: f64,
}

/// One-period forecasts, each fitted to the periods before it alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DefaultBacktest {
    /// Of the forecast mean.
    pub rmse: f64,
    /// Of the rate a year earlier.
    pub last_year_rmse: f64,
    /// Of the forecast median.
    pub mae: f64,
    /// Of the rate a year earlier.
    pub last_year_mae: f64,
    /// The share of outcomes within their 90% interval.
    pub coverage: f64,
    /// In order.
    pub periods: Vec<BacktestPeriod>,
}

/// One of those forecasts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BacktestPeriod {
    /// The period.
    pub period: String,
    /// Its default rate.
    pub actual: f64,
    /// The rate a year earlier.
    pub last_year: f64,
    /// The forecast mean.
    pub mean: f64,
    /// The forecast median.
    pub median: f64,
    /// Whether the outcome was within the 90% interval.
    pub covered: bool,
}
