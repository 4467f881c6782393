//! The ways in which a request can describe the real-world measure P.

use halley_method::vocabulary::{Compounding, Extrapolation, Interpolation};
pub use halley_method::vocabulary::{GarchWorld, YieldSeries};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A model of how the market really moves, or scenarios from your own generator.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum RealWorld {
    Parametric(ParametricWorld),
    OrthogonalGarch(GarchWorld),
    Scenarios(UploadedScenarios),
}

/// A short rate and a lognormal index, which are joined each year by a Gaussian copula.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ParametricWorld {
    /// The model of the short rate, which starts where the pricing model's does.
    pub rates: RealWorldRates,
    /// The model of the price index. It is required for equity-indexed annuities and accounts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equity: Option<RealWorldEquity>,
    /// The correlation between the normal scores of each year's moves in the short rate and in the index.
    #[schema(minimum = -1, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub correlation: f64,
}

/// The parameters of the short rate under the real-world measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RealWorldRates {
    /// The kind of model. By default it is that of the pricing model.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<RateFamily>,
    /// The speed, per year, at which the short rate is pulled towards its long-run mean.
    #[schema(minimum = 0.000001, maximum = 20)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub mean_reversion: f64,
    /// The level to which the short rate returns, as a decimal. Under CIR it must be above zero.
    #[schema(minimum = -0.2, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub long_run_mean: f64,
    /// The factor σ in the short rate's random move, as a decimal. That move is σ √r dW under CIR, and σ dW
    /// under Vasicek.
    #[schema(minimum = 0.000001, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
}

/// Under `cir`, the model of Cox, Ingersoll and Ross, the short rate cannot fall below zero. Under `vasicek`
/// it can.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RateFamily {
    Cir,
    Vasicek,
}

/// A price index whose yearly log return is normal.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RealWorldEquity {
    /// The mean of the yearly log return without dividends, as a decimal.
    #[schema(minimum = -1, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub log_drift: f64,
    /// The standard deviation of the yearly log return, as a decimal.
    #[schema(exclusive_minimum = 0, maximum = 2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
}

/// Equally likely market states at the horizon, for the `qpq` method.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UploadedScenarios {
    /// There is one row for each scenario. If the horizon is longer than a year, interest-sensitive annuities
    /// need a row for each scenario and year, with `scenario` and `time`.
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub scenarios: Vec<ScenarioRow>,
    /// The rising tenors, in years, of each row's `zero_rates`. Leave this out if the rows give `short_rate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 500)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub tenors: Option<Vec<f64>>,
    /// How `zero_rates` compound.
    #[schema(default = "annual")]
    pub compounding: Compounding,
    /// How each curve runs between tenors.
    #[schema(default = "log_linear")]
    pub interpolation: Interpolation,
    /// How each curve runs beyond its last tenor.
    #[schema(default = "none")]
    pub extrapolation: Extrapolation,
}

/// The market in one scenario at one time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioRow {
    /// The number that ties a scenario's rows together. If it is left out, each row is a scenario.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 1_000_000_000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub scenario: Option<u32>,
    /// The whole years from today. The default is the horizon. Rows at times that are not needed are passed
    /// over.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: Option<usize>,
    /// The pricing model's short rate, as a decimal, from which the model gives the curve. Give this or
    /// `zero_rates`, unless no contract has rate risk. Under CIR it cannot be negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub short_rate: Option<f64>,
    /// The spot rates at `tenors`, as decimals. The pricing model is shifted to this curve, and its short
    /// rate is the shortest yield, or under CIR 0 if that is negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 500)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub zero_rates: Option<Vec<f64>>,
    /// The price index divided by its value today, so 1.05 is a rise of 5%. It is required at the horizon if
    /// anything depends on the index, and at the term of an indexed annuity that matures earlier.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1000)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub index_ratio: Option<f64>,
}
