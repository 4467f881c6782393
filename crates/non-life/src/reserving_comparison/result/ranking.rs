//! The part of the result that says which estimator is best, and on what evidence.

use halley_method::SimulatedValue;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::super::Estimator;

/// The estimator to use, and how sure that choice is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = EstimatorRecommendation)]
#[non_exhaustive]
pub struct Recommendation {
    /// The estimator with the best score among those with the best rank.
    pub estimator: Estimator,
    /// How sure it is that this estimator is the best.
    pub confidence: Confidence,
    /// The estimators that it does not clearly beat.
    pub alternatives: Vec<Estimator>,
    /// The recommendation and its grounds, in a few sentences.
    pub text: String,
}

/// How sure a recommendation is. It is `moderate` if the estimator clearly beats every other, and `high` if
/// it does so at the 1% level even allowing for the number of comparisons. It is `low` if some other is tied
/// with it, or if a simulation told it the truth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = RecommendationConfidence)]
#[non_exhaustive]
pub enum Confidence {
    High,
    Moderate,
    Low,
}

/// The order of the estimators on all the cases, or on those of one group of books.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = EstimatorRanking)]
#[non_exhaustive]
pub struct Ranking {
    /// How the group was chosen.
    pub scope: RankingScope,
    /// The name of the line, or `small`, `medium` or `large`. It is null for the overall ranking.
    pub group: Option<String>,
    /// The number of books, origins or simulated squares that were compared.
    pub cases: usize,
    /// The least that any book in the group has paid to date. It is null for the overall ranking.
    pub least_paid: Option<f64>,
    /// The most that any book in the group has paid to date. It is null for the overall ranking.
    pub most_paid: Option<f64>,
    /// Each estimator's place, in the order of the request.
    pub standings: Vec<Standing>,
}

/// Which books a ranking covers. `overall` is all of them, `line` is those of one line of business, and
/// `size` is a third of them by what they have paid to date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RankingScope {
    Overall,
    Line,
    Size,
}

/// One estimator's place in a ranking.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = EstimatorStanding)]
#[non_exhaustive]
pub struct Standing {
    /// The estimator's name.
    pub estimator: Estimator,
    /// The rank is 1 plus the number of estimators that clearly beat this one. It is null if there is no
    /// score.
    pub rank: Option<usize>,
    /// The score behind the rank. On your own books it is the mean size of the relative error, with a failure
    /// counted as 1. On the squares of one simulator it is the score that `ranked_by` names, in money.
    pub score: Option<SimulatedValue>,
    /// The number of cases on which the estimator gave no estimate.
    pub failures: usize,
    /// The estimators that differ from this one by no more than chance would explain.
    pub tied_with: Vec<Estimator>,
}

/// The comparison of two estimators, case by case.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PairedTest {
    /// The first estimator.
    pub estimator: Estimator,
    /// The second estimator.
    pub other: Estimator,
    /// The one that is clearly better. It is null if they are tied.
    pub winner: Option<Estimator>,
    /// The chance of so large a difference if the two were equally good, by Student's paired t test.
    pub p_value: Option<f64>,
    /// The mean of the first's loss less the second's. The loss is the size of the relative error on your own
    /// books, and the square or the size of the error in money on the squares of one simulator.
    pub difference: Option<SimulatedValue>,
    /// The number of cases on which both have a loss.
    pub cases: usize,
    /// The number of those on which the first did better.
    pub better: usize,
    /// The number of those on which the first did worse.
    pub worse: usize,
    /// Whether the loser lost by failing far more often. The p-value is then that of the failures.
    pub decided_by_failures: bool,
}
