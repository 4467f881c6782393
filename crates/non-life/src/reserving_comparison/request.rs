//! The request of `reserving-comparison`. Its doc comments become the descriptions in the OpenAPI document.

use halley_method::vocabulary::{Label, Simulation, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Average, GrowthCurve, Simulator};

/// The claims on which to compare reserving methods. Give a `simulator`, or a `triangle`, or a `triangle`
/// with `simulate_like`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReservingComparisonRequest {
    /// How to simulate squares, which are triangles with their future filled in. Each type's defaults are
    /// those of the paper's study.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulator: Option<Simulator>,
    /// The number of ages in a simulated square. It is also its number of origins, unless `ages_per_origin`
    /// is given. The default is the number that the simulator's lists imply, or 11 if it has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 4, maximum = 120)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub periods: Option<usize>,
    /// The number of ages in one origin period of a simulated square, such as 4 for yearly origins that
    /// develop by quarter. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 12)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub ages_per_origin: Option<usize>,
    /// The number of ages at which the newest origin of a simulated square is known. The default is
    /// `ages_per_origin`, which is a valuation at the end of that origin's period.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 12)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub newest_ages: Option<usize>,
    /// Your own claims by origin and age, with a `segment` column if they are of several books. The
    /// estimators are scored on the values after `as_at`, or on the lower half of a complete square.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub triangle: Option<Vec<TriangleCell>>,
    /// The incurred amounts of the books whose payments are in `triangle`, for `munich` and
    /// `case_outstanding`. They are read in the same way, and are hidden wherever the payments are.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub incurred: Option<Vec<TriangleCell>>,
    /// The numbers of claims reported, for `berquist_sherman`, and for `frequency_severity` if there are no
    /// `closed_counts`. They are read and hidden like `incurred`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub reported_counts: Option<Vec<TriangleCell>>,
    /// The numbers of claims closed, for `berquist_sherman` and `frequency_severity`. They are read and
    /// hidden like `incurred`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub closed_counts: Option<Vec<TriangleCell>>,
    /// Whether each value is the total up to its age (true), or only the amount added at that age (false). It
    /// is required with `triangle`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cumulative: Option<bool>,
    /// Whether a missing cell up to the valuation date is a period with no payment. Use it for increments
    /// that come from a ledger.
    #[schema(default = false)]
    pub absent_means_zero: bool,
    /// The number of months in one development step. By default it follows from the labels and the triangle's
    /// shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 120)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub development_months: Option<u32>,
    /// The period after which values are hidden from the estimators, and then compared with their forecasts.
    /// For a complete square, the default is its newest origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_at: Option<Label>,
    /// A simulator to fit to your triangle, or to each of its segments. The study then runs on squares that
    /// resemble your books. By default none is fitted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulate_like: Option<FittedSimulator>,
    /// The estimators to compare. The default is those from `loss_development` to `cape_cod` that the data
    /// allow. The others run only if they are named.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 17)]
    pub estimators: Option<Vec<Estimator>>,
    /// The growth from one origin to the next that `buhlmann` assumes, as a decimal. The default is the
    /// simulator's true trend, or 0 if nothing is simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = -1, maximum = 2)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub buhlmann_rate: Option<f64>,
    /// The curve of `clark_ldf` and `clark_cape_cod`. The default is `loglogistic`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth_curve: Option<GrowthCurve>,
    /// The power of the mean to which `tweedie_glm` takes an increment's variance to be proportional. The
    /// default is 1.5, and 1 gives the chain ladder.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 2)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub tweedie_power: Option<f64>,
    /// How `case_outstanding` averages its ratios to the case reserves. The default is `simple`, as in the
    /// textbook.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case_average: Option<Average>,
    /// How wrong the premiums of the expected-loss methods are in a simulation. With no error, each origin's
    /// premium is its true expected ultimate.
    #[schema(default = json!({}))]
    pub prior_error: PriorError,
    /// The ultimate claims that you expect for each unit of premium, as a decimal. It is for a triangle with
    /// a `premium` column, on which `bornhuetter_ferguson` and `benktander` need it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub expected_loss_ratio: Option<f64>,
    /// The predicted distributions to test, by how often they cover the true reserve.
    #[schema(max_items = 2, default = json!(["mack", "bootstrap"]))]
    pub intervals: Vec<IntervalMethod>,
    /// The probabilities at which that coverage is measured.
    #[schema(min_items = 1, max_items = 20, default = json!([0.75, 0.95, 0.995]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub coverage_levels: Vec<f64>,
    /// How many of the squares are bootstrapped. The bootstrap is slow, so it runs only on the first ones.
    #[schema(minimum = 1, maximum = 10_000_000, default = 500)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub bootstrapped_squares: usize,
    /// The probabilities at which the quantiles of the errors, and of the true reserve, are given.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub levels: Vec<f64>,
    /// The size and the seed of the study. `paths` is the number of squares from each simulator, by default
    /// 5,000. `inner_paths` is the number of paths in each bootstrap, by default 1,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// Whether to keep apart segments whose labels differ only in case or Unicode form. By default they are
    /// one segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// The simulators that can be fitted to a triangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FittedSimulator {
    BackwardFactor,
    PentikainenRantala,
}

/// A method of estimating the reserve. The first five are the paper's. `loss_development` takes simple
/// averages of the link ratios, and `buhlmann` averages the increments after allowing for a trend. The
/// regressions fit the logarithms of the increments: `regression_1` by origin and age, `regression_2` by a
/// trend and age, and `regression_3` by a trend and a curve. The next four are in daily use: the
/// volume-weighted `chain_ladder`, and three that also use premium. Those from `clark_ldf` on run only if
/// they are named.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ReserveEstimator)]
#[non_exhaustive]
pub enum Estimator {
    LossDevelopment,
    Buhlmann,
    #[serde(rename = "regression_1")]
    Regression1,
    #[serde(rename = "regression_2")]
    Regression2,
    #[serde(rename = "regression_3")]
    Regression3,
    ChainLadder,
    BornhuetterFerguson,
    Benktander,
    CapeCod,
    ClarkLdf,
    ClarkCapeCod,
    TweedieGlm,
    Additive,
    Munich,
    CaseOutstanding,
    BerquistSherman,
    FrequencySeverity,
}

/// The error in a simulation's premiums. Each origin's premium is its expected ultimate × (1 + `bias`) × a
/// lognormal factor with a mean of 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PriorError {
    /// The error that all origins share, as a decimal. For example, -0.1 makes every premium 10% too low.
    #[schema(exclusive_minimum = -1, maximum = 2, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub bias: f64,
    /// The standard deviation of the logarithm of each origin's own error.
    #[schema(minimum = 0, maximum = 2, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub volatility: f64,
}

/// A way of predicting the distribution of the reserve around the volume-weighted chain ladder. `mack` is a
/// lognormal with Mack's standard error, and `bootstrap` is the over-dispersed Poisson bootstrap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum IntervalMethod {
    Mack,
    Bootstrap,
}
