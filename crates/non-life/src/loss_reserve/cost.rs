//! Estimates the time and memory that a plan will take, so that too large a request is refused before it
//! runs. Times are in nanoseconds on one core, and memory is in bytes.

use halley_method::Cost;

use super::fit::FittedSegment;
use super::plan::{Plan, SEGMENTS_AT_ONCE};

const SECONDS_PER_NANOSECOND: f64 = 1e-9;

const TIME_PER_CELL: f64 = 500.0;
/// With `detail`, each cell and link ratio is also written into the result.
const TIME_PER_LISTED_CELL: f64 = 10_000.0;
const TIME_PER_ORIGIN: f64 = 30_000.0;
/// Cape Cod weighs each origin against every other.
const TIME_PER_PAIR_OF_ORIGINS: f64 = 10.0;
/// Each path of the bootstrap resamples every cell and draws a reserve for every origin. The draws are then
/// summarised at every level.
const TIME_PER_RESAMPLED_CELL: f64 = 2.0;
const TIME_PER_DRAWN_RESERVE: f64 = 15.0;
const TIME_PER_DRAWN_RESERVE_AND_LEVEL: f64 = 3.0;
/// Re-reserving estimates every factor again on each path. Trimming the ratios sorts them too.
const TIME_PER_REVIEWED_CELL: f64 = 10.0;
const TIME_PER_TRIMMED_CELL: f64 = 40.0;
const TIME_PER_REVIEWED_STEP: f64 = 100.0;
/// Discounting draws each future payment on its own, and draws every path twice.
const TIME_PER_DRAWN_PAYMENT: f64 = 13.0;
const TIME_PER_PAID_STEP: f64 = 1.0;
const TIME_PER_LISTED_STEP: f64 = 2000.0;

const BYTES_PER_LISTED_STEP: f64 = 400.0;
const BYTES_PER_CELL: f64 = 50.0;
const BYTES_PER_LISTED_CELL: f64 = 2000.0;
const BYTES_PER_ORIGIN: f64 = 3000.0;
const BYTES_PER_ORIGIN_AND_LEVEL: f64 = 1500.0;
const BYTES_PER_DRAWN_RESERVE: f64 = 8.0;
/// A bootstrap holds a column of draws for each origin, and this many more for the total and its summary.
const EXTRA_COLUMNS: f64 = 3.0;

pub fn estimate(plan: &Plan) -> Cost {
    let has_bootstrap = plan.bootstrap_paths.is_some();
    let paths = plan.bootstrap_paths.unwrap_or_default() as f64;
    let time_per_cell = if plan.detail { TIME_PER_LISTED_CELL } else { TIME_PER_CELL };
    let bytes_per_cell = if plan.detail { BYTES_PER_LISTED_CELL } else { BYTES_PER_CELL };
    let bytes_for_levels =
        if has_bootstrap { BYTES_PER_ORIGIN_AND_LEVEL * plan.levels.len() as f64 } else { 0.0 };

    let mut nanoseconds = 0.0;
    let mut bytes = 0.0;
    let mut most_columns = 0.0f64;
    for fitted in plan.fitted_segments() {
        let origins = fitted.data.triangle.origins() as f64;
        let cells = cell_count(fitted);
        let payment_steps = fitted.payment_steps() as f64;

        let time_per_origin = TIME_PER_ORIGIN + TIME_PER_PAIR_OF_ORIGINS * origins;
        nanoseconds += cells * time_per_cell + origins * time_per_origin;
        nanoseconds += payment_steps * (TIME_PER_LISTED_STEP + origins * TIME_PER_PAID_STEP);
        nanoseconds += paths * time_per_path(plan, fitted);
        bytes += cells * bytes_per_cell + payment_steps * BYTES_PER_LISTED_STEP;
        bytes += origins * (BYTES_PER_ORIGIN + bytes_for_levels * distribution_count(plan, fitted));
        most_columns = most_columns.max(origins + if plan.curve.is_some() { payment_steps } else { 0.0 });
    }
    let bootstraps_at_once = plan.segments.len().min(SEGMENTS_AT_ONCE) as f64;
    bytes += BYTES_PER_DRAWN_RESERVE * paths * (most_columns + EXTRA_COLUMNS) * bootstraps_at_once;

    let pointer = if has_bootstrap { "/simulation/paths" } else { "/triangle" };
    let remedy = "use fewer paths or segments, or set `detail` to false";
    Cost::new(SECONDS_PER_NANOSECOND * nanoseconds, bytes, pointer, remedy)
}

fn time_per_path(plan: &Plan, fitted: &FittedSegment) -> f64 {
    let origins = fitted.data.triangle.origins() as f64;
    let cells = cell_count(fitted);
    let time_per_drawn_reserve =
        TIME_PER_DRAWN_RESERVE + TIME_PER_DRAWN_RESERVE_AND_LEVEL * plan.levels.len() as f64;
    let mut time =
        TIME_PER_RESAMPLED_CELL * cells + origins * time_per_drawn_reserve * distribution_count(plan, fitted);
    if plan.re_reserving {
        let is_trimmed = fitted.selection.drop_high + fitted.selection.drop_low > 0;
        time += cells * if is_trimmed { TIME_PER_TRIMMED_CELL } else { TIME_PER_REVIEWED_CELL };
        time += TIME_PER_REVIEWED_STEP * fitted.ladder.factors.len() as f64;
    }
    if plan.curve.is_some() {
        time += TIME_PER_DRAWN_PAYMENT * cells + TIME_PER_PAID_STEP * origins * fitted.payment_steps() as f64;
    }
    time
}

fn cell_count(fitted: &FittedSegment) -> f64 {
    (fitted.data.triangle.origins() * (fitted.dropped_steps().end + 1)) as f64
}

/// The number of distributions that each origin gets from a bootstrap.
fn distribution_count(plan: &Plan, fitted: &FittedSegment) -> f64 {
    let horizons = if plan.re_reserving { 2.0 } else { 1.0 };
    if fitted.target.is_some() { 2.0 * horizons } else { horizons }
}
