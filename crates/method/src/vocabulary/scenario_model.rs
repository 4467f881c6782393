//! An orthogonal ARMA-GARCH model of yields and prices, as `economic-scenarios` fits it.

use halley_numerics::time_series::process::Process;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Label;

/// Real-world paths, which are not free of arbitrage. `factors` and `series` are also tables of an `economic-scenarios` job.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioModel {
    /// Steps in a year: 12 for a monthly model, and 52 for a weekly one.
    #[schema(minimum = 1, maximum = 366)]
    pub steps_per_year: usize,
    /// The processes that drive the series.
    #[schema(min_items = 1, max_items = 100)]
    pub factors: Vec<ScenarioFactor>,
    /// The yields and prices.
    #[schema(min_items = 1, max_items = 300)]
    pub series: Vec<ScenarioSeries>,
}

#[doc(hidden)]
impl ScenarioModel {
    pub fn new(steps_per_year: usize, factors: Vec<ScenarioFactor>, series: Vec<ScenarioSeries>) -> Self {
        Self { steps_per_year, factors, series }
    }
}

/// The law of the factors' shocks. `student_t` has the one number of degrees of freedom that best fits all their
/// `residuals`, and `resampled` draws one past date for all of them. Each series' own shocks stay normal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Innovations {
    Normal,
    StudentT,
    Resampled,
}

/// f = Σ ar f(-k) + Σ ma e(-k) + e, where e = √h × shock and h = ω + Σ arch e(-k)² + garch h(-1).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioFactor {
    /// Its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// From lag 1.
    #[schema(max_items = 24, default = json!([]))]
    pub ar_coefficients: Vec<f64>,
    /// From lag 1.
    #[schema(max_items = 24, default = json!([]))]
    pub ma_coefficients: Vec<f64>,
    /// ω.
    #[schema(minimum = 0, maximum = 1e6)]
    pub variance_constant: f64,
    /// α, from lag 1.
    #[schema(max_items = 24, default = json!([]))]
    pub arch_weights: Vec<f64>,
    /// β.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub garch_weight: f64,
    /// The latest f, newest first: one for each AR coefficient.
    #[schema(max_items = 24, default = json!([]))]
    pub last_values: Vec<f64>,
    /// The latest e, newest first: one for each MA coefficient or ARCH weight, whichever are more.
    #[schema(max_items = 24, default = json!([]))]
    pub last_residuals: Vec<f64>,
    /// The latest h.
    #[schema(minimum = 0, maximum = 1e6)]
    pub last_variance: f64,
    /// Of its shock with every factor's, in order. Empty if it is independent.
    #[schema(max_items = 100, default = json!([]))]
    pub correlations: Vec<f64>,
    /// Its past shocks, on dates that all the factors share.
    #[schema(max_items = 20_000, default = json!([]))]
    pub residuals: Vec<f64>,
}

#[doc(hidden)]
impl ScenarioFactor {
    /// The factor that follows a fitted `process`.
    pub fn fitted(id: Label, process: Process, correlations: Vec<f64>, residuals: Vec<f64>) -> Self {
        Self {
            id: Some(id),
            ar_coefficients: process.ar,
            ma_coefficients: process.ma,
            variance_constant: process.variance_constant,
            arch_weights: process.arch,
            garch_weight: process.garch,
            last_values: process.last_values,
            last_residuals: process.last_residuals,
            last_variance: process.last_variance,
            correlations,
            residuals,
        }
    }
}

/// Whether a series' change is its difference, as for a yield, or its log return, as for a price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SeriesTransform {
    Difference,
    LogReturn,
}

/// A step's change is drift + deviation × (Σ loading × factor + Σ specific loading × normal draw).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioSeries {
    /// Its name.
    pub id: Label,
    /// What its change is.
    pub transform: SeriesTransform,
    /// Where it starts.
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub last_level: f64,
    /// Per step.
    #[schema(minimum = -1e12, maximum = 1e12, default = 0)]
    pub drift: f64,
    /// The scale of its loadings.
    #[schema(minimum = 0, maximum = 1e12, default = 1)]
    pub deviation: f64,
    /// The place, from 0, of the factor that its first loading is on.
    #[schema(maximum = 99, default = 0)]
    pub first_factor: usize,
    /// On that factor and the ones after it.
    #[schema(max_items = 100)]
    pub loadings: Vec<f64>,
    /// The same for the independent draws that make up what the factors leave.
    #[schema(maximum = 300, default = 0)]
    pub first_specific: usize,
    /// On those draws.
    #[schema(max_items = 300, default = json!([]))]
    pub specific_loadings: Vec<f64>,
    /// The share of a yield's distance from its long-run mean that closes in a step (-γ).
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0)]
    pub reversion_per_step: f64,
    /// That mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e12, maximum = 1e12)]
    pub long_run_mean: Option<f64>,
    /// The least that it can be.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub floor: Option<f64>,
    /// The most.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub cap: Option<f64>,
}

#[doc(hidden)]
impl ScenarioSeries {
    /// A series that no factor moves yet. Its other fields have the defaults of the schema.
    pub fn new(id: Label, transform: SeriesTransform, last_level: f64) -> Self {
        Self {
            id,
            transform,
            last_level,
            drift: 0.0,
            deviation: 1.0,
            first_factor: 0,
            loadings: Vec::new(),
            first_specific: 0,
            specific_loadings: Vec::new(),
            reversion_per_step: 0.0,
            long_run_mean: None,
            floor: None,
            cap: None,
        }
    }
}
