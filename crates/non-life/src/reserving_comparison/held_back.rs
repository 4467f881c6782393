//! The cells of a book that were hidden from the estimators, and that their forecasts can be compared with.

use std::collections::BTreeMap;

use halley_method::vocabulary::LabelledTriangle;

use super::cases::relative_error;
use super::{HeldBack, HeldBackAmounts, HeldBackScore};

pub struct HeldBackCells {
    cells: Vec<HeldBackCell>,
    /// The label of each diagonal, by the month in which it is valued.
    diagonals: BTreeMap<i64, String>,
    origin_count: usize,
}

struct HeldBackCell {
    origin: usize,
    /// This is 0 for the first age after the origin's latest visible one.
    steps_ahead: usize,
    valuation_month: i64,
    increment: f64,
}

impl HeldBackCells {
    /// No estimator has a tail, so the cells stop at the last visible age. An origin's cells also stop at its
    /// first unknown one. This is `None` if there are no cells.
    pub fn of(data: &LabelledTriangle) -> Option<Self> {
        let outcome = data.outcome.as_ref()?;
        let origin_count = data.triangle.origins();
        let mut held_back = Self { cells: Vec::new(), diagonals: BTreeMap::new(), origin_count };
        for origin in 0..origin_count {
            let mut previous = data.triangle.latest(origin);
            for (steps_ahead, age) in (data.triangle.latest_age(origin) + 1..data.triangle.ages()).enumerate()
            {
                let Some(amount) = outcome.get(origin, age) else { break };
                let valuation_month = data.axes.valuation_month(origin, age);
                held_back
                    .diagonals
                    .entry(valuation_month)
                    .or_insert_with(|| data.axes.calendar_label(origin, age));
                held_back.cells.push(HeldBackCell {
                    origin,
                    steps_ahead,
                    valuation_month,
                    increment: amount - previous,
                });
                previous = amount;
            }
        }
        (!held_back.cells.is_empty()).then_some(held_back)
    }

    pub fn summary(&self) -> HeldBack {
        let mut cells_by_origin = vec![0; self.origin_count];
        for cell in &self.cells {
            cells_by_origin[cell.origin] += 1;
        }
        HeldBack {
            cells_by_origin,
            calendar_periods: self.diagonals.values().cloned().collect(),
            actual: self.add_up(|cell| cell.increment),
        }
    }

    /// `forecasts` has each origin's future increments. It may stop short, if the book started late and the
    /// estimator has seen nothing of the last ages.
    pub fn score(&self, forecasts: &[Vec<f64>], paid_to_date: f64) -> HeldBackScore {
        let forecast =
            self.add_up(|cell| forecasts[cell.origin].get(cell.steps_ahead).copied().unwrap_or(0.0));
        let actual: f64 = self.cells.iter().map(|cell| cell.increment).sum();
        HeldBackScore {
            error: forecast.total - actual,
            relative_error: relative_error(forecast.total, actual, paid_to_date),
            forecast,
        }
    }

    fn add_up(&self, amount_of: impl Fn(&HeldBackCell) -> f64) -> HeldBackAmounts {
        let mut total = 0.0;
        let mut by_origin = vec![0.0; self.origin_count];
        let mut by_month = BTreeMap::new();
        for cell in &self.cells {
            let amount = amount_of(cell);
            total += amount;
            by_origin[cell.origin] += amount;
            *by_month.entry(cell.valuation_month).or_insert(0.0) += amount;
        }
        HeldBackAmounts { total, by_origin, by_diagonal: by_month.into_values().collect() }
    }
}
