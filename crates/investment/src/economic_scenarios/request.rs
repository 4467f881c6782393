//! The request.

use halley_method::vocabulary::{
    Innovations, Label, ScenarioModel, SeriesTransform, SeriesValue, Simulation,
};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Give `groups` to fit a model, or a `model` that was fitted before. The paths must not be used for pricing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EconomicScenariosRequest {
    /// By name, such as `rates` and `equity`. They share a frequency and a last period, but may start at different ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<BTreeMap<String, SeriesGroup>>)]
    pub groups: Option<IndexMap<String, SeriesGroup>>,
    /// An earlier result's `model`, or your own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<ScenarioModel>,
    /// A group keeps the fewest factors that explain this share of its variance.
    #[schema(exclusive_minimum = 0, maximum = 1, default = 0.95)]
    pub variance_threshold: f64,
    /// Whether they are rotated by varimax.
    #[schema(default = true)]
    pub rotate: bool,
    /// Each factor's mean is one of these. The default is none, AR(1) to AR(3), and MA(1).
    #[schema(min_items = 1, max_items = 20, default = json!([{}, {"ar_lags": [1]}, {"ar_lags": [1, 2]}, {"ar_lags": [1, 2, 3]}, {"ma_order": 1}]))]
    pub mean_candidates: Vec<MeanCandidate>,
    /// Its variance is one of these. The default is constant, ARCH(1) and GARCH(1, 1).
    #[schema(min_items = 1, max_items = 10, default = json!([{}, {"arch_order": 1}, {"arch_order": 1, "garch_order": 1}]))]
    pub variance_candidates: Vec<VarianceCandidate>,
    /// Holds each factor's long-run variance at its sample's. Without it, a persistent one can be many times that.
    #[schema(default = true)]
    pub variance_targeting: bool,
    /// How what the factors leave is simulated.
    #[schema(default = "correlated")]
    pub specific_risk: SpecificRisk,
    /// The law of the factors' shocks.
    #[schema(default = "normal")]
    pub innovations: Innovations,
    /// Your own views, which replace the model's.
    #[schema(max_items = 300, default = json!([]))]
    pub targets: Vec<SeriesTarget>,
    /// Steps to simulate. The default is 30 years' worth.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 6000)]
    pub steps: Option<usize>,
    /// The steps at which every series' quantiles are reported. The default is all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 6000)]
    pub report_steps: Option<Vec<usize>>,
    /// The series whose paths are kept, as the table `paths`: at most 10,000,000 numbers.
    #[schema(max_items = 300, default = json!([]))]
    pub path_series: Vec<Label>,
    /// The steps at which they are kept. The default is all of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 6000)]
    pub path_steps: Option<Vec<usize>>,
    /// Probabilities of the quantiles.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95]))]
    pub levels: Vec<f64>,
    /// Scenarios and seed. `paths` defaults to 1,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// Series of one kind, which are reduced to a few factors together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesGroup {
    /// Their levels. Name a yield like `usd_10y` or `usd_3m`, and it is charted as part of a curve.
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub history: Vec<SeriesValue>,
    /// Which of them are used. The default is all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 300)]
    pub series: Option<Vec<Label>>,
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
    /// `difference` for yields, and `log_return` for prices and exchange rates.
    pub transform: SeriesTransform,
    /// Whether the mean change of the history goes on. For yields it should not.
    #[schema(default = false)]
    pub historical_drift: bool,
    /// The least that a series can be.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub floor: Option<f64>,
    /// The most.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub cap: Option<f64>,
    /// The number of factors, in place of `variance_threshold`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100)]
    pub factor_count: Option<usize>,
    /// One for each yield curve that reverts to its means.
    #[schema(max_items = 50, default = json!([]))]
    pub mean_reversion: Vec<CurveReversion>,
}

/// Every yield of a curve reverts to its own mean, at the pace of one of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CurveReversion {
    /// What the names of its yields start with. The default is the whole group.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prefix: Option<Label>,
    /// The yield that sets the pace, usually the shortest.
    pub anchor: Label,
    /// The first period of the means and of the pace. The default is the group's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_period: Option<Label>,
    /// Your own pace: the share of the distance from the mean that closes in a step (-γ).
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    pub reversion_per_step: Option<f64>,
}

/// A factor's mean equation, with no constant.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MeanCandidate {
    /// Its AR lags, from 1 to 11. Lags may be skipped.
    #[schema(max_items = 11, default = json!([]))]
    pub ar_lags: Vec<usize>,
    /// Its MA order.
    #[schema(maximum = 4, default = 0)]
    pub ma_order: usize,
}

/// A factor's variance equation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct VarianceCandidate {
    /// Lags of the squared residual.
    #[schema(maximum = 6, default = 0)]
    pub arch_order: usize,
    /// Lags of the variance; it needs an ARCH term.
    #[schema(maximum = 1, default = 0)]
    pub garch_order: usize,
}

/// `independent` is the paper's, and wrecks the shapes of curves over the years.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpecificRisk {
    Correlated,
    Independent,
    None,
}

/// A view of one series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesTarget {
    /// Its name.
    pub series: Label,
    /// Where it starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub starting_level: Option<f64>,
    /// For a yield that reverts: the level that it tends to, as a decimal. Any drift is then dropped.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1, maximum = 1)]
    pub long_run_mean: Option<f64>,
    /// For a price: the yearly growth of its median, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.9, maximum = 1)]
    pub long_run_return: Option<f64>,
}
