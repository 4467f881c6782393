//! Tests that scenarios are risk-neutral: 1 that is put into the fund must be worth 1 today, whenever it is
//! taken out. Scenarios with their own discount factors must also give back those of the curve.

use halley_method::reporting::amount;
use halley_method::{Checks, SimulatedValue, WarningCode};

use super::Scenarios;
use crate::life_projection::MartingalePoint;
use crate::life_projection::engine::Market;

/// A ratio fails if it misses 1 by more than this many standard errors. Many dates are tested, so the usual
/// two would often fail by chance.
const MOST_ERRORS: f64 = 4.0;
/// A smaller miss than this may only be the rounding of a file.
const LEAST_MISS: f64 = 1e-4;

/// It tests the end of each year, and the last of the `months`.
pub fn test(
    scenarios: &Scenarios,
    curve: &Market,
    months: usize,
    checks: &mut Checks,
) -> Vec<MartingalePoint> {
    let mean_of = |values: Vec<f64>| {
        let samples = values
            .chunks(scenarios.per_sample)
            .map(|sample| sample.iter().sum::<f64>() / sample.len() as f64);
        SimulatedValue::of_sample(&samples.collect::<Vec<_>>())
    };
    let mut funds = vec![1.0; scenarios.markets.len()];
    let mut points = Vec::new();
    for start in (0..months).step_by(12) {
        let month = months.min(start + 12);
        for (fund, market) in funds.iter_mut().zip(&scenarios.markets) {
            *fund *= market.returns[start..month].iter().map(|rate| 1.0 + rate).product::<f64>();
        }
        let discount_factors = || scenarios.markets.iter().map(|market| market.discount[month]);
        points.push(MartingalePoint {
            month,
            fund: mean_of(discount_factors().zip(&funds).map(|(factor, fund)| factor * fund).collect()),
            discount: scenarios
                .has_own_discounting
                .then(|| mean_of(discount_factors().map(|factor| factor / curve.discount[month]).collect())),
        });
    }
    warn_of_first_miss("1 in the fund", points.iter().map(|point| (point.month, point.fund)), checks);
    let discounts = points.iter().filter_map(|point| Some((point.month, point.discount?)));
    warn_of_first_miss("a bond that the curve values at 1", discounts, checks);
    points
}

fn warn_of_first_miss(
    holding: &str,
    mut ratios: impl Iterator<Item = (usize, SimulatedValue)>,
    checks: &mut Checks,
) {
    let misses = |(_, ratio): &(usize, SimulatedValue)| {
        (ratio.value - 1.0).abs() > LEAST_MISS.max(MOST_ERRORS * ratio.standard_error)
    };
    if let Some((month, ratio)) = ratios.find(misses) {
        let message = format!(
            "Held for {month} months, {holding} is worth {} in the scenarios, with a standard error of {}. \
             They may be too few, or not risk-neutral on this curve.",
            amount(ratio.value),
            amount(ratio.standard_error)
        );
        checks.warn(WarningCode::MartingaleCheckFailed, message);
    }
}
