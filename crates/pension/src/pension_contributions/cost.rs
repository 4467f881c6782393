//! Estimates a job's time on one core, and its memory. The estimate decides whether the job is accepted.

use halley_method::Cost;

use super::gradual_rule::{CONTRIBUTION_POINTS, FUND_POINTS, refined_widths};
use super::grid_rule::{GRID_POINTS, NORMAL_NODES, return_nodes};
use super::plan::Plan;
use super::scenario_source::ScenarioSource;

/// The seconds to take one path through one year under a linear rule.
const LINEAR_STEP_SECONDS: f64 = 3e-9;
/// The seconds to take one path through one year under a rule that must be looked up in a grid.
const GRID_STEP_SECONDS: f64 = 40e-9;
/// The seconds to evaluate one fund of a grid at one return.
const GRID_NODE_SECONDS: f64 = 5e-9;
/// Under a limit on the change, the seconds for one fund and contribution, and then for each return.
const SURFACE_POINT_SECONDS: f64 = 40e-9;
const SURFACE_NODE_SECONDS: f64 = 1e-9;
/// The seconds to summarise one path in one year, apart from its quantiles.
const OUTLOOK_SECONDS: f64 = 40e-9;
/// Each level of quantile adds this many seconds for one path in one year.
const LEVEL_SECONDS: f64 = 20e-9;

/// The rules `normal_cost` and `clipped` are compared as well as the spreads.
const OTHER_ALTERNATIVES: f64 = 2.0;

const BYTES_PER_NUMBER: f64 = 8.0;
/// Each path keeps about this many numbers for each year, such as its return and its fund.
const NUMBERS_PER_PATH_YEAR: f64 = 3.0;
/// Each path also needs about this many numbers of working space.
const NUMBERS_PER_PATH: f64 = 20.0;

pub fn estimate(plan: &Plan) -> Cost {
    let study = &plan.study;
    let years = study.problem.horizon() as f64;
    let paths = study.scenario_source.path_count() as f64;

    // These are the seconds for one year under one measure.
    let seconds_per_optimal_rule = if study.problem.is_linear() {
        paths * LINEAR_STEP_SECONDS
    } else if study.problem.limits_changes() {
        let passes = 1 + refined_widths(&study.problem).len();
        let nodes = return_nodes(study.problem.distribution, &study.problem.years[0]).len() as f64;
        let point_seconds = SURFACE_POINT_SECONDS + SURFACE_NODE_SECONDS * nodes;
        (passes * FUND_POINTS * CONTRIBUTION_POINTS) as f64 * point_seconds + paths * GRID_STEP_SECONDS
    } else {
        GRID_NODE_SECONDS * (GRID_POINTS * NORMAL_NODES) as f64 + paths * GRID_STEP_SECONDS
    };
    let optimal_rules = 1.0 + study.frontier_factors.len() as f64;
    let alternatives = OTHER_ALTERNATIVES + study.spreads.len() as f64;
    let outlook_seconds = OUTLOOK_SECONDS + LEVEL_SECONDS * study.levels.len() as f64;
    let yearly_seconds = optimal_rules * seconds_per_optimal_rule
        + paths * (LINEAR_STEP_SECONDS * alternatives + outlook_seconds);

    let seconds = study.measures.len() as f64 * years * yearly_seconds;
    let bytes = BYTES_PER_NUMBER * paths * (NUMBERS_PER_PATH_YEAR * years + NUMBERS_PER_PATH);
    let mut cost =
        Cost::new(seconds, bytes, "/simulation/paths", "use fewer paths, years or `frontier_factors`");
    if let ScenarioSource::Fitted { market, .. } = &study.scenario_source {
        cost.seconds +=
            paths * years * (market.year_seconds() + study.measures.len() as f64 * outlook_seconds);
        cost.bytes += BYTES_PER_NUMBER * paths * years * NUMBERS_PER_PATH_YEAR;
    }
    if let Some(pending) = &plan.pending {
        cost.seconds += pending.census.projection_seconds();
    }
    cost
}
