//! What the caller gets back. An error is the estimate less the true reserve; nothing is discounted.

use halley_method::{Bin, Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Estimator, IntervalMethod, Simulator};

/// Scores over many squares, and estimates on your own triangles.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReservingComparisonResult {
    /// The scores; null if there were not two squares with a known future.
    pub study: Option<Study>,
    /// The simulator as it ran, given or fitted. It can be edited and sent back.
    pub simulator: Option<Simulator>,
    /// The growth between origins that `buhlmann` assumed.
    pub buhlmann_rate: f64,
    /// Each of your triangles; empty if you gave a simulator.
    pub triangles: Vec<TriangleEstimates>,
}

/// How the estimators did on simulated or supplied squares.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ReservingStudy)]
#[non_exhaustive]
pub struct Study {
    /// Number of squares.
    pub squares: usize,
    /// The true total reserve.
    pub actual: Distribution,
    /// The score behind each `rank`.
    pub ranked_by: RankingScore,
    /// Each estimator, in the order requested.
    pub estimators: Vec<EstimatorScores>,
    /// Known increments of zero or less, over all squares.
    pub cells_left_out_of_regressions: usize,
    /// How often each interval method covered the truth.
    pub coverage: Vec<Coverage>,
}

/// `rmse`, or `mae` when claims have no finite variance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RankingScore {
    Rmse,
    Mae,
}

/// One estimator's record. Its figures are null if it succeeded on fewer than two squares.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EstimatorScores {
    /// The estimator.
    pub estimator: Estimator,
    /// 1 + the number of estimators that beat it by more than two standard errors of their paired difference.
    pub rank: Option<usize>,
    /// Those that it cannot be told from.
    pub tied_with: Vec<Estimator>,
    /// Squares on which it gave no estimate. They are left out of its scores.
    pub failures: usize,
    /// Scores on the total reserve.
    pub total: Option<Scores>,
    /// Scores on each origin that has a future.
    pub origins: Vec<OriginScores>,
    /// The distribution of its error in the total.
    pub error: Option<Distribution>,
    /// The central 99.8% of that error.
    pub histogram: Vec<Bin>,
}

/// Scores on one origin.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginScores {
    /// The origin's number, from 1 for the oldest.
    pub origin: usize,
    /// Its scores.
    pub scores: Scores,
}

/// The paper's five scores.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = AccuracyScores)]
#[non_exhaustive]
pub struct Scores {
    /// Mean error.
    pub bias: SimulatedValue,
    /// Root mean square error.
    pub rmse: SimulatedValue,
    /// Average absolute deviation: the mean size of the error.
    pub mae: SimulatedValue,
    /// The mean of error over true reserve, as a decimal: the paper's APE. Null if that reserve is nearly always 0.
    pub relative_bias: Option<SimulatedValue>,
    /// Correlation of the estimate with the true reserve; null if either never varies.
    pub correlation: Option<SimulatedValue>,
}

/// One interval method against the true total reserve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = IntervalCoverage)]
#[non_exhaustive]
pub struct Coverage {
    /// The method.
    pub interval: IntervalMethod,
    /// Squares on which it gave a distribution.
    pub squares: usize,
    /// Squares on which it gave none.
    pub failures: usize,
    /// At each of `coverage_levels`.
    pub levels: Vec<CoverageAtLevel>,
    /// At every 5%, for a p-p plot.
    pub plot: Vec<CoverageAtLevel>,
}

/// Both shares equal the level if the method is right.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CoverageAtLevel {
    /// The nominal probability.
    pub level: f64,
    /// Share of squares whose truth was at or below the predicted quantile at that level.
    pub below: SimulatedValue,
    /// Share whose truth was inside the central interval of that probability.
    pub within: SimulatedValue,
}

/// Every estimator on one of your triangles.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TriangleEstimates {
    /// Its segment; null if there are none.
    pub segment: Option<String>,
    /// Why it has no estimates; null if it has.
    pub reason: Option<String>,
    /// Its origins, in the order of every `reserves`.
    pub origins: Vec<String>,
    /// What then happened, if every origin is known to the last age.
    pub actual: Option<Reserves>,
    /// Each estimator's reserves.
    pub estimates: Vec<EstimatedReserves>,
    /// Known increments of zero or less.
    pub cells_left_out_of_regressions: usize,
}

/// One estimator on one triangle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EstimatedReserves {
    /// The estimator.
    pub estimator: Estimator,
    /// Its reserves; null if it failed.
    pub estimate: Option<Reserves>,
    /// Why it failed.
    pub reason: Option<String>,
}

/// Reserves up to the triangle's last age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ReservesByOrigin)]
#[non_exhaustive]
pub struct Reserves {
    /// All origins together.
    pub total_reserve: f64,
    /// Each origin, oldest first.
    pub reserves: Vec<f64>,
}
