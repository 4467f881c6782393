//! Estimates the time and memory that a plan will take, so that too large a request is refused before it
//! runs. Times are in nanoseconds on one core, and memory is in bytes.

use halley_method::Cost;

use super::books::Book;
use super::plan::{Plan, SimulatedSquares};
use super::{Estimator, IntervalMethod, Simulator};

const SECONDS_PER_NANOSECOND: f64 = 1e-9;

const TIME_PER_BOOK_CELL: f64 = 1000.0;
const TIME_PER_SIMULATED_CELL: f64 = 70.0;
const TIME_PER_RESAMPLED_CELL: f64 = 5.0;
const TIME_PER_LOGNORMAL_CLAIM: f64 = 4.0;
/// The changing-severity simulator draws each claim once, and then values it at every age.
const TIME_PER_PARETO_CLAIM: f64 = 8.0;
const TIME_PER_PARETO_CLAIM_AND_AGE: f64 = 2.0;
/// Inverting a design takes this time, multiplied by the cube of its number of parameters.
const TIME_PER_CUBED_PARAMETER: f64 = 3.0;
/// This share of simulated squares is assumed to leave out a cell, and so to need designs of their own.
const SHARE_WITH_OWN_DESIGN: f64 = 0.3;
/// A book is estimated once for its own figures, and may be estimated again for its held-back cells.
const ESTIMATES_PER_BOOK: f64 = 2.0;

/// The estimators that run only by name. Each time allows for some searches that run long and fail.
const CLARK_TIME_PER_AGE: f64 = 8000.0;
const GLM_TIME_PER_CELL: f64 = 500.0;
/// The GLM also takes this time, multiplied by (origins + ages) × ages².
const GLM_TIME_PER_ELIMINATION: f64 = 3.0;
const PROJECTION_TIME_PER_CELL: f64 = 100.0;

/// Each simulator's expected ultimates and scores take about this long, however few its squares are.
const TIME_PER_SIMULATOR: f64 = 5e6;

const FIXED_BYTES: f64 = 5e6;
const BYTES_PER_BOOK: f64 = 100_000.0;
/// Each estimator lists amounts for each origin and each diagonal of a book.
const BYTES_PER_LISTED_AMOUNT: f64 = 1000.0;
/// Each simulator has a study in the result.
const BYTES_PER_SIMULATOR: f64 = 1.5e6;
/// Each square keeps a number for each estimator, and this many more for its true reserve and percentiles.
const OTHER_NUMBERS_PER_SQUARE: usize = 8;
const BYTES_PER_KEPT_NUMBER: f64 = 16.0;

pub fn estimate(plan: &Plan) -> Cost {
    let mut nanoseconds: f64 = plan.usable_books().map(|book| book_time(plan, book)).sum();
    let mut square_count = plan.books.len();
    let simulations = plan.simulations();
    for squares in &simulations {
        nanoseconds += TIME_PER_SIMULATOR + simulation_time(plan, squares);
        square_count += squares.count;
    }

    let numbers_per_square = plan.panel.estimators.len() + OTHER_NUMBERS_PER_SQUARE;
    let origins_and_ages: usize =
        plan.usable_books().map(|book| book.data.triangle.origins() + book.data.triangle.ages()).sum();
    let bytes = FIXED_BYTES
        + BYTES_PER_SIMULATOR * simulations.len() as f64
        + BYTES_PER_LISTED_AMOUNT * (origins_and_ages * plan.panel.estimators.len()) as f64
        + BYTES_PER_KEPT_NUMBER * square_count as f64 * numbers_per_square as f64
        + BYTES_PER_BOOK * plan.books.len() as f64;

    let pointer = if simulations.is_empty() { "/triangle" } else { "/simulation/paths" };
    let remedy = "use fewer paths, claims, periods, segments or bootstrapped squares";
    Cost::new(SECONDS_PER_NANOSECOND * nanoseconds, bytes, pointer, remedy)
}

fn book_time(plan: &Plan, book: &Book) -> f64 {
    let origins = book.data.triangle.origins() as f64;
    let ages = book.data.triangle.ages() as f64;
    let cells = origins * ages;
    ESTIMATES_PER_BOOK
        * (TIME_PER_BOOK_CELL * cells + design_time(origins + ages) + projection_time(plan, origins, ages))
        + bootstrap_time(plan, cells)
}

fn simulation_time(plan: &Plan, squares: &SimulatedSquares) -> f64 {
    let periods = squares.shape.periods as f64;
    let origins = squares.shape.origins() as f64;
    let claims_of_one_origin = match &squares.simulator {
        Simulator::ReportingFactor(model) => TIME_PER_LOGNORMAL_CLAIM * model.claim_count_mean,
        Simulator::BackwardFactor(model) => TIME_PER_LOGNORMAL_CLAIM * model.claim_count_mean,
        Simulator::ChangingSeverity(model) => {
            (TIME_PER_PARETO_CLAIM + TIME_PER_PARETO_CLAIM_AND_AGE * periods) * model.claim_count_mean
        }
        Simulator::PentikainenRantala(_) => 0.0,
    };
    let one_origin = claims_of_one_origin + TIME_PER_SIMULATED_CELL * periods;
    let one_square = origins * one_origin
        + SHARE_WITH_OWN_DESIGN * design_time(origins + periods)
        + projection_time(plan, origins, periods);

    let bootstrapped_count = squares.count.min(plan.bootstrapped_squares);
    squares.count as f64 * one_square + bootstrapped_count as f64 * bootstrap_time(plan, origins * periods)
}

/// The time that the estimators outside the default panel take on one triangle.
fn projection_time(plan: &Plan, origins: f64, ages: f64) -> f64 {
    let cells = origins * ages;
    let time = |estimator: &Estimator| match estimator {
        Estimator::ClarkLdf | Estimator::ClarkCapeCod => {
            CLARK_TIME_PER_AGE * ages + PROJECTION_TIME_PER_CELL * cells
        }
        Estimator::TweedieGlm => {
            GLM_TIME_PER_CELL * cells + GLM_TIME_PER_ELIMINATION * (origins + ages) * ages * ages
        }
        Estimator::Additive
        | Estimator::Munich
        | Estimator::CaseOutstanding
        | Estimator::BerquistSherman
        | Estimator::FrequencySeverity => PROJECTION_TIME_PER_CELL * cells,
        Estimator::LossDevelopment
        | Estimator::Buhlmann
        | Estimator::Regression1
        | Estimator::Regression2
        | Estimator::Regression3
        | Estimator::ChainLadder
        | Estimator::BornhuetterFerguson
        | Estimator::Benktander
        | Estimator::CapeCod => 0.0,
    };
    plan.panel.estimators.iter().map(time).sum()
}

fn design_time(parameter_count: f64) -> f64 {
    TIME_PER_CUBED_PARAMETER * parameter_count.powi(3)
}

fn bootstrap_time(plan: &Plan, cells: f64) -> f64 {
    if plan.intervals.contains(&IntervalMethod::Bootstrap) {
        TIME_PER_RESAMPLED_CELL * cells * plan.bootstrap_paths as f64
    } else {
        0.0
    }
}
