//! Completes a simulator that the request gives. It fills in the lists whose defaults depend on the number of
//! periods, and makes the checks that a schema cannot.

use std::ops::RangeInclusive;

use halley_method::{Checks, ErrorCode};

use super::{BackwardFactor, ChangingSeverity, PentikainenRantala, ReportingFactor, Simulator, SquareShape};

/// A simulated square has from 4 to 120 ages, and at most 12 in an origin period, as the schemas also say.
pub const MIN_PERIODS: usize = 4;
pub const MAX_PERIODS: usize = 120;
pub const MAX_AGES_PER_ORIGIN: usize = 12;
/// With fewer origins than this, there is nothing to tell the estimators apart.
pub const MIN_ORIGINS: usize = 3;
/// The changing-severity simulator sorts its claims by age, and has room for this many ages.
const MAX_PERIODS_OF_SINGLE_CLAIMS: usize = 60;

const PAPER_PERIODS: usize = 11;
/// The share paid at each age in the paper's fourth study.
const PAPER_PATTERN: [f64; PAPER_PERIODS] =
    [0.22, 0.18, 0.15, 0.12, 0.1, 0.08, 0.06, 0.04, 0.027, 0.016, 0.007];
/// In the paper's second study, each log factor's mean is this many times its standard deviation.
const PAPER_MEAN_OVER_DEVIATION: f64 = 5.0;

const LOG_FACTOR_MEANS: RangeInclusive<f64> = -5.0..=40.0;
const LOG_FACTOR_DEVIATIONS: RangeInclusive<f64> = 0.0..=8.0;
/// A pattern's sum may miss 1 by this much, so that its shares can be rounded.
const PATTERN_TOLERANCE: f64 = 1e-6;

/// The number of periods that the simulator's lists imply, or the paper's number if it gives no list.
pub fn default_periods(simulator: &Simulator) -> usize {
    let implied = match simulator {
        Simulator::BackwardFactor(model) => {
            let steps = model.log_factor_means.as_ref().or(model.log_factor_deviations.as_ref());
            steps.map(|steps| steps.len() + 1)
        }
        Simulator::PentikainenRantala(model) => model.pattern.as_ref().map(Vec::len),
        Simulator::ReportingFactor(_) | Simulator::ChangingSeverity(_) => None,
    };
    implied.unwrap_or(PAPER_PERIODS).clamp(MIN_PERIODS, MAX_PERIODS)
}

pub fn complete(simulator: &mut Simulator, shape: SquareShape, checks: &mut Checks) {
    check_shape(simulator, shape, checks);
    let periods = shape.periods;
    match simulator {
        Simulator::ReportingFactor(model) => check_reporting_steps(model, periods, checks),
        Simulator::BackwardFactor(model) => complete_log_factors(model, periods, checks),
        Simulator::ChangingSeverity(model) => check_pareto(model, periods, checks),
        Simulator::PentikainenRantala(model) => complete_pattern(model, periods, checks),
    }
}

fn check_shape(simulator: &Simulator, shape: SquareShape, checks: &mut Checks) {
    if shape.newest_ages > shape.ages_per_origin {
        let complaint = format!("is {}; it must be at most `ages_per_origin`", shape.newest_ages);
        checks.refuse("/newest_ages", ErrorCode::OutOfRange, complaint);
    } else if shape.origins() < MIN_ORIGINS {
        let complaint = format!("leaves fewer than {MIN_ORIGINS} origins; lower it, or raise `periods`");
        checks.refuse("/ages_per_origin", ErrorCode::OutOfRange, complaint);
    }
    if let Simulator::ChangingSeverity(_) = simulator {
        if shape.ages_per_origin > 1 {
            checks.refuse("/ages_per_origin", ErrorCode::Conflict, "must be 1 for `changing_severity`");
        }
        if shape.periods > MAX_PERIODS_OF_SINGLE_CLAIMS {
            let complaint = format!("must be at most {MAX_PERIODS_OF_SINGLE_CLAIMS} for `changing_severity`");
            checks.refuse("/periods", ErrorCode::OutOfRange, complaint);
        }
    }
}

/// Every step T must be positive, at every age and for every uniform draw. T may have a lower bound of
/// exactly 0 if it depends on the draw, since the draw then has no chance of reaching that bound.
fn check_reporting_steps(model: &ReportingFactor, periods: usize, checks: &mut Checks) {
    let least_from_draw = model.step_uniform.min(0.0);
    let least_from_age = (model.step_log * (periods as f64 - 1.0).ln()).min(0.0);
    let least = model.step_base + least_from_draw + least_from_age;

    if least < 0.0 || (least == 0.0 && model.step_uniform == 0.0) {
        let complaint = format!("lets a step T fall to {least:.4}; every step must be above 0");
        checks.refuse("/simulator/step_base", ErrorCode::OutOfRange, complaint);
    }
}

fn complete_log_factors(model: &mut BackwardFactor, periods: usize, checks: &mut Checks) {
    let step_count = periods - 1;
    let means = model.log_factor_means.get_or_insert_with(|| paper_log_factor_means(step_count));
    check_list("/simulator/log_factor_means", means, step_count, LOG_FACTOR_MEANS, checks);

    let deviations = model
        .log_factor_deviations
        .get_or_insert_with(|| means.iter().map(|mean| mean.abs() / PAPER_MEAN_OVER_DEVIATION).collect());
    check_list("/simulator/log_factor_deviations", deviations, step_count, LOG_FACTOR_DEVIATIONS, checks);
}

/// With k steps to go, the mean log factor is (k + (k - 1)²)/100. Section 2.2 of the paper indexes these the
/// other way round, but its tables need the largest factor at the first step.
fn paper_log_factor_means(step_count: usize) -> Vec<f64> {
    (1..=step_count).rev().map(|k| (k + (k - 1).pow(2)) as f64 / 100.0).collect()
}

fn check_pareto(model: &ChangingSeverity, periods: usize, checks: &mut Checks) {
    let least_shape = model.least_shape(periods);
    if least_shape <= 1.0 {
        let complaint = format!(
            "takes the Pareto shape to {least_shape:.3}; it must stay above 1, or the mean is infinite"
        );
        checks.refuse("/simulator/shape_step", ErrorCode::OutOfRange, complaint);
    }
    if model.scale(periods) <= 0.0 {
        let complaint = "takes the Pareto scale to 0 or below by the last age";
        checks.refuse("/simulator/scale_step", ErrorCode::OutOfRange, complaint);
    }
}

fn complete_pattern(model: &mut PentikainenRantala, periods: usize, checks: &mut Checks) {
    let pattern = model.pattern.get_or_insert_with(|| PAPER_PATTERN.to_vec());
    check_list("/simulator/pattern", pattern, periods, 0.0..=1.0, checks);

    let sum: f64 = pattern.iter().sum();
    if (sum - 1.0).abs() > PATTERN_TOLERANCE {
        checks.refuse(
            "/simulator/pattern",
            ErrorCode::OutOfRange,
            format!("sums to {sum}; it must sum to 1"),
        );
    }
}

fn check_list(pointer: &str, values: &[f64], length: usize, range: RangeInclusive<f64>, checks: &mut Checks) {
    if values.len() != length {
        let complaint = format!("has {} values, but `periods` calls for {length}", values.len());
        checks.refuse(pointer, ErrorCode::Conflict, complaint);
    }
    for (index, value) in values.iter().enumerate() {
        if !range.contains(value) {
            let complaint = format!("is {value}; it must be from {} to {}", range.start(), range.end());
            checks.refuse(&format!("{pointer}/{index}"), ErrorCode::OutOfRange, complaint);
        }
    }
}
