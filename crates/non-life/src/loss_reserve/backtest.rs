//! Compares the chain ladder's projection with the values that `as_at` hid from it.

use std::iter::repeat;

use super::fit::FittedSegment;
use super::{ReserveBacktest, ReserveFigures};

/// Compares each origin at the last age for which it has both a projected and an actual value. Both are
/// measured as development since the origin's latest visible value.
pub fn add_comparisons(fitted: &FittedSegment, origins: &mut [ReserveFigures]) {
    let Some(outcome) = &fitted.data.outcome else { return };
    let triangle = &fitted.data.triangle;
    let ladder = &fitted.ladder;
    // Without a tail, the projection says that nothing happens in the steps that were dropped.
    let last_age = if ladder.tail == 1.0 { fitted.dropped_steps().end } else { ladder.factors.len() };

    for (origin, figures) in origins.iter_mut().enumerate() {
        let ages = fitted.latest_ages[origin]..=last_age;
        let projection = ladder.projection(triangle, origin).chain(repeat(figures.ultimate));
        for (age, expected) in ages.zip(projection) {
            // Each age with an actual value replaces the comparison at the age before.
            if let Some(actual) = outcome.get(origin, age) {
                figures.backtest = Some(ReserveBacktest {
                    actual: actual - figures.latest,
                    expected: expected - figures.latest,
                    difference: actual - expected,
                    complete: age == last_age && ladder.tail == 1.0,
                });
            }
        }
    }
}
