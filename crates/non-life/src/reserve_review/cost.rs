//! Estimates the time and memory that a plan will take, so that too large a request is refused before it
//! runs. Times are in nanoseconds on one core, and memory is in bytes.

use halley_method::Cost;

use super::ReservingMethod;
use super::plan::segments::PlannedSegment;
use super::plan::{MAX_CELLS_IN_DETAIL, Plan};
use super::run::SEGMENTS_AT_ONCE;

const SECONDS_PER_NANOSECOND: f64 = 1e-9;

const TIME_PER_CELL: f64 = 1500.0;
/// With `detail`, each cell and link ratio is also written into the result and its tables.
const TIME_PER_LISTED_CELL: f64 = 20_000.0;
/// Each of those also has several formulas in the worksheets.
const TIME_PER_WORKSHEET_CELL: f64 = 20_000.0;
/// A row is an origin, a step or one estimate of an origin.
const TIME_PER_ROW: f64 = 16_000.0;
const TIME_PER_JUDGEMENT: f64 = 20_000.0;
/// Cape Cod weighs each origin against every other.
const TIME_PER_PAIR_OF_ORIGINS: f64 = 20.0;
/// Clark's search evaluates the curve at every age and origin some hundreds of times.
const CLARK_TIME_PER_ROW: f64 = 50_000.0;
/// Each round of the GLM solves for the ages, in a time that grows as (origins + ages) × ages².
const GLM_TIME_PER_TERM: f64 = 20.0;
/// Each path resamples every cell, draws the future ones, and redoes the chain ladder a year on.
const TIME_PER_SIMULATED_CELL: f64 = 25.0;
/// With a curve, the payments of each future step are drawn too, and twice.
const TIME_PER_DISCOUNTED_CELL: f64 = 25.0;
/// A segment's paths are summarised, and then ranked to join them.
const TIME_PER_PATH: f64 = 500.0;
const TIME_PER_PATH_AND_PAIR: f64 = 1.0;

const BYTES_PER_CELL: f64 = 400.0;
const BYTES_PER_LISTED_CELL: f64 = 5000.0;
const BYTES_PER_WORKSHEET_CELL: f64 = 10_000.0;
const BYTES_PER_ROW: f64 = 3000.0;
const BYTES_PER_JUDGEMENT: f64 = 3000.0;
const BYTES_PER_NUMBER: f64 = 8.0;
/// A segment keeps three columns of paths to the end, and joining them needs this many in all.
const COLUMNS_PER_SEGMENT: f64 = 8.0;

#[derive(Default)]
struct Work {
    nanoseconds: f64,
    bytes: f64,
}

pub fn estimate(plan: &Plan) -> Cost {
    let mut work = Work::default();
    let previous = plan.previous.iter().flat_map(|previous| previous.review.planned());
    for (_, planned) in plan.review.planned().chain(previous) {
        work.add_estimates(planned);
    }
    if plan.detail {
        let cells: f64 = plan.review.planned().map(|(_, planned)| planned.claims.grid_cells() as f64).sum();
        let known: f64 =
            plan.review.planned().map(|(_, planned)| planned.claims.base.triangle.known_cells() as f64).sum();
        let in_worksheets = if known <= MAX_CELLS_IN_DETAIL as f64 { known } else { 0.0 };
        work.nanoseconds += known * TIME_PER_LISTED_CELL + in_worksheets * TIME_PER_WORKSHEET_CELL;
        work.bytes += cells * BYTES_PER_LISTED_CELL + in_worksheets * BYTES_PER_WORKSHEET_CELL;
    }
    let judgements = plan.review.judgements.len() as f64;
    work.nanoseconds += judgements * TIME_PER_JUDGEMENT;
    work.bytes += judgements * BYTES_PER_JUDGEMENT;
    if let Some(paths) = plan.paths {
        work.add_simulation(plan, paths as f64);
    }
    let pointer = if plan.paths.is_some() { "/simulation/paths" } else { "" };
    let remedy = "use fewer paths, segments or `methods`, or set `detail` to false";
    Cost::new(SECONDS_PER_NANOSECOND * work.nanoseconds, work.bytes, pointer, remedy)
}

impl Work {
    fn add_estimates(&mut self, planned: &PlannedSegment) {
        let origins = planned.origins.len() as f64;
        let ages = planned.claims.base.triangle.ages() as f64;
        let steps = (planned.base.ladder.factors.len() + planned.steps_to_pay()) as f64;
        let rows = origins * (planned.estimators.len() + 2) as f64 + 2.0 * steps;
        self.nanoseconds += origins * ages.max(steps / 2.0) * TIME_PER_CELL + rows * TIME_PER_ROW;
        self.bytes += origins * ages * BYTES_PER_CELL + rows * BYTES_PER_ROW;
        for estimator in &planned.estimators {
            self.nanoseconds += match estimator.method {
                ReservingMethod::CapeCod => TIME_PER_PAIR_OF_ORIGINS * origins * origins,
                ReservingMethod::ClarkLdf | ReservingMethod::ClarkCapeCod => {
                    CLARK_TIME_PER_ROW * (origins + ages)
                }
                ReservingMethod::Glm => GLM_TIME_PER_TERM * (origins + ages) * ages * ages,
                _ => 0.0,
            };
        }
    }

    fn add_simulation(&mut self, plan: &Plan, paths: f64) {
        let discounting = if plan.review.curve.is_some() { TIME_PER_DISCOUNTED_CELL } else { 0.0 };
        let segments = plan.review.segments.len() as f64;
        let mut most_columns = 0.0f64;
        for (_, planned) in plan.review.planned() {
            let origins = planned.origins.len() as f64;
            let cells = origins * (planned.base.ladder.factors.len() + 1) as f64;
            let time_to_join = TIME_PER_PATH_AND_PAIR * segments.min(200.0);
            self.nanoseconds +=
                paths * (cells * (TIME_PER_SIMULATED_CELL + discounting) + TIME_PER_PATH + time_to_join);
            most_columns = most_columns.max(origins + planned.steps_to_pay() as f64);
        }
        let columns = most_columns * segments.min(SEGMENTS_AT_ONCE as f64) + COLUMNS_PER_SEGMENT * segments;
        self.bytes += BYTES_PER_NUMBER * paths * columns;
    }
}
