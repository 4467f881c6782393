//! What the caller sends.

use halley_method::vocabulary::{Label, Simulation, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Simulator;

/// Give a `simulator`; or a `triangle`; or a `triangle` and `simulate_like`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReservingComparisonRequest {
    /// How squares of claims arise. Each type's defaults are the paper's study.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulator: Option<Simulator>,
    /// Origins, and ages, in a simulated square. The default is the length that the simulator's lists imply, or 11.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 4, maximum = 60)]
    pub periods: Option<usize>,
    /// Your own triangle. A complete square has its lower half hidden, and many squares by `segment` are scored.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub triangle: Option<Vec<TriangleCell>>,
    /// Whether its values accumulate with age. Required with `triangle`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cumulative: Option<bool>,
    /// For increments from a ledger: a missing cell up to the valuation date is a period with no payment.
    #[schema(default = false)]
    pub absent_means_zero: bool,
    /// Months in a development step. By default it follows from the labels and the triangle's shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 120)]
    pub development_months: Option<u32>,
    /// The period after which values are hidden. The default for a complete square is its newest origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_at: Option<Label>,
    /// Fits this simulator to the triangle and runs the study on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulate_like: Option<FittedSimulator>,
    /// The estimators to compare. The default is all that the data allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 9)]
    pub estimators: Option<Vec<Estimator>>,
    /// The growth from one origin to the next that `buhlmann` assumes, as a decimal. The default is a
    /// simulator's true trend, or 0 on a triangle.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = -1, maximum = 2)]
    pub buhlmann_rate: Option<f64>,
    /// How wrong the prior of the expected-loss methods is in a simulation, where premium is the expected ultimate.
    #[schema(default = json!({}))]
    pub prior_error: PriorError,
    /// On a triangle with a `premium` column: the prior loss ratio, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    pub expected_loss_ratio: Option<f64>,
    /// The intervals whose coverage of the true reserve is measured.
    #[schema(max_items = 2, default = json!(["mack", "bootstrap"]))]
    pub intervals: Vec<IntervalMethod>,
    /// The nominal levels at which coverage is measured.
    #[schema(min_items = 1, max_items = 20, default = json!([0.75, 0.95, 0.995]))]
    pub coverage_levels: Vec<f64>,
    /// How many of the squares are bootstrapped, since that is slow.
    #[schema(minimum = 1, maximum = 10_000_000, default = 500)]
    pub bootstrapped_squares: usize,
    /// Probabilities for the quantiles of the errors and of the true reserve.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95]))]
    pub levels: Vec<f64>,
    /// `paths` is the number of squares, by default 5,000; `inner_paths` the size of each bootstrap, by default 1,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// Whether to keep apart segments whose labels differ only in case or Unicode form. By default they are one.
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

/// The paper's five: `loss_development` (simple-average link ratios), `buhlmann` (trended average
/// increments), and regressions of log increments on origin and age (1), a trend and age (2), or a
/// trend and a curve (3). Then those in daily use: the volume-weighted `chain_ladder`, and three on premium.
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
}

/// Each origin's premium is its expected ultimate × (1 + bias) × a lognormal factor with mean 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PriorError {
    /// The error common to all origins, as a decimal: -0.1 is a prior that is 10% low.
    #[schema(exclusive_minimum = -1, maximum = 2, default = 0)]
    pub bias: f64,
    /// Standard deviation of the logarithm of each origin's own error.
    #[schema(minimum = 0, maximum = 2, default = 0)]
    pub volatility: f64,
}

/// Around the volume-weighted chain ladder: a lognormal with Mack's error, or the over-dispersed Poisson bootstrap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum IntervalMethod {
    Mack,
    Bootstrap,
}
