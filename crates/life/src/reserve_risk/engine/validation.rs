//! Measures a proxy against accurate values, and adds its error to the standard errors.
//!
//! The scenarios that are checked lie at evenly spaced normal scores of their rank, so most are in the tails.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use halley_method::{Cancelled, Context};
use halley_numerics::integration::interpolation::evenly_spaced;
use halley_numerics::laws::normal;
use halley_numerics::simulation::random::Stream;
use halley_numerics::statistics::distribution::{Summary, TailPair};
use halley_numerics::statistics::sample::quantile_index;
use halley_numerics::statistics::selection::order_statistics;

use super::accurate::accurate_value;
use super::outer::OuterValuation;
use crate::reserve_risk::ProxyValidation;
use crate::reserve_risk::effort::VALIDATION_STATES;

/// A quantile's error is taken from the checked scenarios whose normal score is within this of its own.
const NEARBY_SCORES: f64 = 0.3;

struct CheckedScenario {
    /// The normal score of the scenario's rank among all the scenarios.
    score: f64,
    /// The proxy's outcome X less the accurate one.
    error: f64,
}

/// `values` holds the proxy's outcome X in each scenario for the position in `column`. `summary` summarises
/// them, and has its standard errors widened.
pub fn validate(
    outer: &OuterValuation,
    column: usize,
    values: &[f64],
    summary: &mut Summary,
    context: &Context,
) -> Result<ProxyValidation, Cancelled> {
    let checked = check_scenarios(outer, column, values, context)?;

    let rmse = root_mean_square_error(&checked, f64::MIN..=f64::MAX);
    summary.widen_moments(rmse, rmse);
    for (index, &level) in outer.plan.levels.iter().enumerate() {
        let score = normal::inverse_cdf(level);
        let quantile = root_mean_square_error(&checked, score - NEARBY_SCORES..=score + NEARBY_SCORES);
        let tail_mean = root_mean_square_error(&checked, score..=f64::MAX);
        let lower_tail_mean = root_mean_square_error(&checked, f64::MIN..=score);
        summary.widen_level(index, TailPair { quantile, tail_mean }, lower_tail_mean);
    }

    let largest_error = checked.iter().map(|scenario| scenario.error.abs()).fold(0.0, f64::max);
    Ok(ProxyValidation { states: checked.len(), rmse, largest_error })
}

fn check_scenarios(
    outer: &OuterValuation,
    column: usize,
    values: &[f64],
    context: &Context,
) -> Result<Vec<CheckedScenario>, Cancelled> {
    let extreme_score = -normal::inverse_cdf(0.5 / values.len() as f64);
    let scores: Vec<f64> = evenly_spaced(-extreme_score, extreme_score, VALIDATION_STATES).collect();
    let mut stream = context.named("validation").stream(column);

    let mut checked = Vec::with_capacity(scores.len());
    for (&score, path) in scores.iter().zip(paths_at(&scores, values, context)?) {
        let accurate = accurate_outcome(outer, column, path, &mut stream, context)?;
        checked.push(CheckedScenario { score, error: values[path] - accurate });
    }
    Ok(checked)
}

/// The outcome X of the position in `column` in one scenario, from the best value of each instrument.
pub fn accurate_outcome(
    outer: &OuterValuation,
    column: usize,
    path: usize,
    stream: &mut Stream,
    context: &Context,
) -> Result<f64, Cancelled> {
    let state = outer.state(path);
    let mut outcome = 0.0;
    for held in &outer.position(column).holdings {
        let estimate = accurate_value(&outer.valuer, held.instrument, &state, stream, context)?;
        outcome += held.amount * outer.weight(held.instrument, path) * estimate.value;
    }
    Ok(outcome)
}

/// √(Σ w e² / Σ w) over the checked scenarios within `scores`, where e is the error and w is the normal
/// density at the score. Errors of opposite sign would partly cancel in a figure, so this errs on the high
/// side.
fn root_mean_square_error(checked: &[CheckedScenario], scores: RangeInclusive<f64>) -> f64 {
    let mut weighted_squares = 0.0;
    // Starting just above zero makes the result 0 if no scenario is within the scores.
    let mut total_weight = f64::MIN_POSITIVE;
    for scenario in checked {
        if scores.contains(&scenario.score) {
            let weight = normal::density(scenario.score);
            weighted_squares += weight * scenario.error * scenario.error;
            total_weight += weight;
        }
    }
    (weighted_squares / total_weight).sqrt()
}

/// For each of the rising `scores`, a scenario whose value has the matching rank.
pub fn paths_at(scores: &[f64], values: &[f64], context: &Context) -> Result<Vec<usize>, Cancelled> {
    let ranks: Vec<usize> =
        scores.iter().map(|&score| quantile_index(values.len(), normal::cdf(score))).collect();
    let wanted_values = order_statistics(values, &ranks, context)?;

    let mut paths_by_value = HashMap::new();
    for (path, value) in values.iter().enumerate() {
        if wanted_values.binary_search_by(|wanted| wanted.total_cmp(value)).is_ok() {
            paths_by_value.insert(value.to_bits(), path);
        }
    }
    Ok(wanted_values.iter().map(|value| paths_by_value[&value.to_bits()]).collect())
}
