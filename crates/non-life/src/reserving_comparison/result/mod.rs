//! The result of `reserving-comparison`. An error is the estimate less the true reserve, and nothing is
//! discounted.

mod ranking;
mod triangles;

use halley_method::{Bin, Distribution, SimulatedValue};
pub use ranking::*;
use serde::{Deserialize, Serialize};
pub use triangles::*;
use utoipa::ToSchema;

use super::{Estimator, IntervalMethod, Simulator, SquareShape};

/// The estimators' scores over many squares, and their estimates on your own triangles.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReservingComparisonResult {
    /// The estimator to use. It is null if there was nothing to rank on, or only one estimator.
    pub recommendation: Option<Recommendation>,
    /// The overall ranking, and then those by line and by size if there are enough books.
    #[serde(default)]
    pub rankings: Vec<Ranking>,
    /// The test of each pair of estimators, on which the overall ranking rests.
    #[serde(default)]
    pub paired_tests: Vec<PairedTest>,
    /// The scores. They are null if too little of the future is known, and for a single complete square.
    pub study: Option<Study>,
    /// The simulator as it ran, whether it was given or fitted. You can edit it and send it back in a
    /// request. If several segments each have one, it is null, and they are in `triangles`.
    pub simulator: Option<Simulator>,
    /// The size of that simulator's squares.
    pub shape: Option<SquareShape>,
    /// The growth from one origin to the next that `buhlmann` assumed, except on a segment that has a
    /// `simulation` of its own.
    pub buhlmann_rate: f64,
    /// The estimates on each of your triangles. The list is empty if you gave a simulator.
    pub triangles: Vec<TriangleEstimates>,
}

/// How the estimators did on simulated or supplied squares.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ReservingStudy)]
#[non_exhaustive]
pub struct Study {
    /// The number of squares, books or origins whose future is known.
    pub squares: usize,
    /// Which of the three those are.
    pub unit: Option<ScoredUnit>,
    /// The number of those that had no claims to estimate from. They are in no score and no ranking.
    #[serde(default)]
    pub empty_squares: usize,
    /// The number that every estimator could value, on which the scores are taken. It is null for the squares
    /// of one simulator, where each estimator is scored on those that it could value.
    pub common_squares: Option<usize>,
    /// The distribution of the true total reserve over those squares.
    pub actual: Distribution,
    /// The score by which the estimators are ranked.
    pub ranked_by: RankingScore,
    /// Whether that score is taken of the errors in money, or of the relative errors.
    #[serde(default)]
    pub ranked_on: RankingBasis,
    /// Each estimator's record, in the order of the request.
    pub estimators: Vec<EstimatorScores>,
    /// The number of known increments that were zero or less, over all squares. They have no logarithm, so
    /// the regressions leave them out.
    pub cells_left_out_of_regressions: usize,
    /// How often each interval method covered the true reserve.
    pub coverage: Vec<Coverage>,
}

/// What a study's cases are. They are `simulated_squares`, or your own `books`, or the `origins` of your one
/// book.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ScoredUnit {
    SimulatedSquares,
    Books,
    Origins,
}

/// The errors on which estimators are ranked. The squares of one simulator are alike in size, so they are
/// ranked in `money`. Real books are not, so they are ranked on the `relative_error`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RankingBasis {
    #[default]
    Money,
    RelativeError,
}

/// The score by which estimators are ranked. It is `rmse` for errors in money. It is `mae` for relative
/// errors, and for claims that have no finite variance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RankingScore {
    Rmse,
    Mae,
}

/// One estimator's record. Its figures are null if it could be scored on fewer than two squares.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EstimatorScores {
    /// The estimator's name.
    pub estimator: Estimator,
    /// The rank is 1 plus the number of estimators that clearly beat this one in a paired test.
    pub rank: Option<usize>,
    /// The estimators that differ from this one by no more than sampling error.
    pub tied_with: Vec<Estimator>,
    /// The number of squares on which the estimator gave no estimate. They are left out of its scores, and
    /// count against it in the ranking.
    pub failures: usize,
    /// Why it gave none, with the number of squares for each reason.
    #[serde(default)]
    pub failure_reasons: Vec<FailureCount>,
    /// The scores on the total reserve.
    pub total: Option<Scores>,
    /// The scores on the relative error of the total, which weigh small and large books equally.
    pub relative: Option<RelativeScores>,
    /// The scores on each origin that has a future.
    pub origins: Vec<OriginScores>,
    /// The distribution of the error in the total reserve.
    pub error: Option<Distribution>,
    /// A histogram of the error in the total reserve, over the central 99.8% of the squares.
    pub histogram: Vec<Bin>,
}

/// One reason for which an estimator failed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FailureCount {
    /// Why the estimator gave no estimate.
    pub reason: String,
    /// The number of squares on which that happened.
    pub count: usize,
}

/// Scores that are free of scale. A relative error is the error divided by the larger of the estimate and the
/// truth, or by 1% of what has been paid if that is larger still. It is from -1 to 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RelativeScores {
    /// The mean relative error. It is positive if the estimator tends to set too high a reserve.
    pub mean_error: SimulatedValue,
    /// The mean size of the relative error.
    pub mean_absolute_error: SimulatedValue,
}

/// An estimator's scores on one origin.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginScores {
    /// The origin's number, counting from 1 for the oldest.
    pub origin: usize,
    /// The scores on that origin's reserve.
    pub scores: Scores,
}

/// The paper's five scores. An error is the estimate less the true reserve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = AccuracyScores)]
#[non_exhaustive]
pub struct Scores {
    /// The mean error. It is positive if the estimator sets too high a reserve.
    pub bias: SimulatedValue,
    /// The root mean square error.
    pub rmse: SimulatedValue,
    /// The mean size of the error, which is also called the average absolute deviation.
    pub mae: SimulatedValue,
    /// The mean of the error divided by the true reserve, as a decimal. The paper calls it APE. It is null if
    /// the true reserve is nearly always 0.
    pub relative_bias: Option<SimulatedValue>,
    /// The correlation of the estimate with the true reserve. It is null if either of them never varies.
    pub correlation: Option<SimulatedValue>,
}

/// How often one method's predicted distribution covered the true total reserve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = IntervalCoverage)]
#[non_exhaustive]
pub struct Coverage {
    /// The method that predicted the distribution.
    pub interval: IntervalMethod,
    /// The number of squares on which the method gave a distribution.
    pub squares: usize,
    /// The number of squares on which the method gave no distribution.
    pub failures: usize,
    /// The coverage at each of `coverage_levels`.
    pub levels: Vec<CoverageAtLevel>,
    /// The coverage at every 5%, for a p-p plot.
    pub plot: Vec<CoverageAtLevel>,
}

/// The coverage at one level. If the method is right, both shares equal the level.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CoverageAtLevel {
    /// The probability that the method promises.
    pub level: f64,
    /// The share of squares whose true reserve was at or below the predicted quantile at that level.
    pub below: SimulatedValue,
    /// The share of squares whose true reserve was inside the central interval of that probability.
    pub within: SimulatedValue,
}
