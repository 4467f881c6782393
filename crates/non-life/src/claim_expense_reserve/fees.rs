//! Durations and handling fees for one ultimate claim, at constant prices.

use super::ExpenseAge;
use super::tail::Tail;

/// The duration in months, the fee for handling a claim to its conclusion, and the figures at each age.
pub fn fees(tail: Tail, ratios: &[f64], average_ratios: &[f64]) -> (f64, f64, Vec<ExpenseAge>) {
    let Tail { book, terms, .. } = tail;
    let before = std::iter::once(&0.0).chain(ratios);
    let years: Vec<f64> =
        before.zip(ratios).map(|(before, ratio)| 0.5 * (before + ratio) * book.period_years()).collect();
    let costs: Vec<f64> = years
        .iter()
        .zip(&book.relativities)
        .map(|(years, relativity)| years * book.annual_cost * relativity)
        .collect();
    let tail_years = ratios[ratios.len() - 1] * tail.shares().map(|(_, kept, _)| kept).sum::<f64>();
    let months_from = |age: usize| 12.0 * years[age..].iter().fold(tail_years, |total, years| total + years);
    let cost_from = |age: usize| {
        costs[age..].iter().fold(tail_years * book.annual_cost * tail.cost_ratio, |total, cost| total + cost)
    };
    let at = |(age, &ratio): (usize, &f64)| {
        let per_open = |amount: f64| if ratio > 1e-12 { amount / ratio } else { 0.0 };
        ExpenseAge {
            age_months: (age as u32 + 1) * book.counts.period_months,
            average_open_ratio: average_ratios[age],
            open_ratio: ratio,
            remaining_months: per_open(months_from(age + 1)),
            limited_time_fee: terms.intake_cost
                + terms.closing_cost * (1.0 - ratio)
                + costs[..=age].iter().sum::<f64>(),
            takeover_fee: per_open(terms.closing_cost * ratio + cost_from(age + 1)),
        }
    };
    (
        months_from(0),
        terms.intake_cost + terms.closing_cost + cost_from(0),
        ratios.iter().enumerate().map(at).collect(),
    )
}
