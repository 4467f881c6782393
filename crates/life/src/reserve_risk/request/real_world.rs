//! The real-world measure P.

use halley_method::vocabulary::{
    Compounding, Extrapolation, Innovations, Interpolation, Label, ScenarioModel,
};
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

/// A CIR short rate and a lognormal index, joined each year by a Gaussian copula.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ParametricWorld {
    /// The short rate, which starts where the pricing model's does.
    pub rates: RealWorldRates,
    /// The price index. Needed for equity-indexed annuities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equity: Option<RealWorldEquity>,
    /// Correlation of the normal scores of each year's rate and index.
    #[schema(minimum = -1, maximum = 1, default = 0)]
    pub correlation: f64,
}

/// CIR parameters under the real-world measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RealWorldRates {
    /// Speed of the pull towards the long-run mean, per year.
    #[schema(minimum = 0.000001, maximum = 20)]
    pub mean_reversion: f64,
    /// The level to which the short rate returns, as a decimal.
    #[schema(minimum = 0.000001, maximum = 1)]
    pub long_run_mean: f64,
    /// The factor on √r dW, as a decimal. It is not a variance.
    #[schema(minimum = 0.000001, maximum = 1)]
    pub volatility: f64,
}

/// A price index whose yearly log return is normal.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RealWorldEquity {
    /// Mean yearly log return without dividends, as a decimal.
    #[schema(minimum = -1, maximum = 1)]
    pub log_drift: f64,
    /// Standard deviation of the yearly log return, as a decimal.
    #[schema(exclusive_minimum = 0, maximum = 2)]
    pub volatility: f64,
}

/// The paper's own model, for the `qpq` method: yields and an index that are stepped to the horizon by orthogonal GARCH.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GarchWorld {
    /// Your parameters, or the `factors` and `series` tables of an `economic-scenarios` job with its steps per year.
    pub model: ScenarioModel,
    /// The law of its factors' shocks.
    #[schema(default = "normal")]
    pub innovations: Innovations,
    /// The series that make up the zero curve, in rising tenor. Needed unless no contract has rate risk.
    #[schema(max_items = 300, default = json!([]))]
    pub yields: Vec<YieldSeries>,
    /// The series that is the price index. Needed for equity-indexed annuities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<Label>,
    /// How the yields compound.
    #[schema(default = "annual")]
    pub compounding: Compounding,
    /// How each curve runs between tenors.
    #[schema(default = "log_linear")]
    pub interpolation: Interpolation,
    /// How each curve runs beyond its last tenor.
    #[schema(default = "none")]
    pub extrapolation: Extrapolation,
}

/// A series that is a zero rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YieldSeries {
    /// Its name in the model.
    pub series: Label,
    /// Its years to maturity.
    #[schema(minimum = 0.001, maximum = 200)]
    pub tenor: f64,
}

/// Equally likely market states at the horizon, for the `qpq` method.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UploadedScenarios {
    /// One row for each scenario. Interest-sensitive annuities over a horizon beyond one year need a
    /// row for each scenario and year, with `scenario` and `time`.
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub scenarios: Vec<ScenarioRow>,
    /// The rising tenors, in years, of each row's `zero_rates`. Leave out if rows give `short_rate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 500)]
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
    /// The number that ties a scenario's rows together. Without it each row is a scenario.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 1_000_000_000)]
    pub scenario: Option<u32>,
    /// Whole years from today. The default is the horizon; rows at other times than those needed are passed over.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 200)]
    pub time: Option<usize>,
    /// The pricing model's short rate, as a decimal; the model then gives the curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub short_rate: Option<f64>,
    /// Spot rates at `tenors`, as decimals. The pricing model is shifted to this curve, and its short
    /// rate is the shortest yield, or 0 if that is negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 500)]
    pub zero_rates: Option<Vec<f64>>,
    /// The price index over its value today. Needed at the horizon for equity-indexed annuities.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1000)]
    pub index_ratio: Option<f64>,
}
