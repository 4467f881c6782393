//! The part of the result that concerns each of the user's own triangles.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::super::{Estimator, Simulator, SquareShape};
use super::{Recommendation, Study};

/// Every estimator's reserves on one of your triangles.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TriangleEstimates {
    /// The triangle's segment. It is null if there are no segments.
    pub segment: Option<String>,
    /// Why the triangle has no estimates. It is null if it has them.
    pub reason: Option<String>,
    /// The labels of the origins, in the order of every list of `reserves`.
    pub origins: Vec<String>,
    /// The true reserves. They are null unless every origin is known up to the last age.
    pub actual: Option<Reserves>,
    /// The cells that were hidden from the estimators. This is null if there are none.
    pub held_back: Option<HeldBack>,
    /// Each estimator's reserves.
    pub estimates: Vec<EstimatedReserves>,
    /// The number of known increments that are zero or less. They have no logarithm, so the regressions leave
    /// them out.
    pub cells_left_out_of_regressions: usize,
    /// The study on squares like this triangle. It is null unless `simulate_like` was given several segments.
    pub simulation: Option<BookSimulation>,
    /// Why `simulate_like` could not be fitted to this segment. It is null if it could, or was not asked for.
    pub why_not_simulated: Option<String>,
}

/// One estimator's reserves on one triangle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EstimatedReserves {
    /// The estimator's name.
    pub estimator: Estimator,
    /// The estimated reserves. They are null if the estimator failed.
    pub estimate: Option<Reserves>,
    /// Why the estimator failed. It is null if it succeeded.
    pub reason: Option<String>,
    /// The estimator's forecast of the held-back cells. It is null if there are none, or if it failed.
    pub held_back: Option<HeldBackScore>,
}

/// The reserves up to the triangle's last age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ReservesByOrigin)]
#[non_exhaustive]
pub struct Reserves {
    /// The reserve of all origins together.
    pub total_reserve: f64,
    /// The reserve of each origin, oldest first.
    pub reserves: Vec<f64>,
}

/// The cells that were hidden from the estimators, up to the last age that they could see.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HeldBack {
    /// The number of such cells in each origin.
    pub cells_by_origin: Vec<usize>,
    /// The labels of their diagonals, in the order of every list `by_diagonal`.
    pub calendar_periods: Vec<String>,
    /// What was really paid in those cells.
    pub actual: HeldBackAmounts,
}

/// The increments of the held-back cells, added up in three ways.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HeldBackAmounts {
    /// The sum over all the cells.
    pub total: f64,
    /// The sum for each origin, oldest first.
    pub by_origin: Vec<f64>,
    /// The sum for each diagonal, earliest first.
    pub by_diagonal: Vec<f64>,
}

/// How one estimator did on a triangle's held-back cells.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HeldBackScore {
    /// What the estimator forecast for those cells.
    pub forecast: HeldBackAmounts,
    /// The total forecast less the actual total.
    pub error: f64,
    /// That error as a share of the larger of the two totals, from -1 to 1.
    pub relative_error: f64,
}

/// The study of the simulator that was fitted to one of several segments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BookSimulation {
    /// The estimator to use on this segment.
    pub recommendation: Option<Recommendation>,
    /// The fitted simulator. You can edit it and send it back in a request.
    pub simulator: Simulator,
    /// The size of its squares.
    pub shape: SquareShape,
    /// The growth from one origin to the next that `buhlmann` assumed for this segment.
    pub buhlmann_rate: f64,
    /// The scores on its squares.
    pub study: Study,
}
