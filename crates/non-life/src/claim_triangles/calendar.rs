//! Places dates in the origins and the ages of a triangle. A month is counted from January of the year 0.
//!
//! Origins are laid out from the start of the financial year. Steps of development are laid out backwards
//! from the valuation date, so that the last diagonal is a whole step. At the end of September, yearly
//! origins that develop by year therefore have the ages 9, 21, 33 and so on.

use halley_method::{Checks, ErrorCode, WarningCode};
use halley_table::{Day, Period};

use super::ClaimTrianglesRequest;

const MONTHS_PER_YEAR: i64 = 12;
/// The reserving methods take no triangle with more origins or more ages than this.
const MAX_PERIODS: usize = 1200;
/// The most cells in the triangles of one measure, over all the segments.
pub const MAX_CELLS: usize = 1_000_000;

/// The lengths of the periods, and where the year starts.
#[derive(Debug, Clone, Copy)]
pub struct Grains {
    pub origin_months: i64,
    pub step_months: i64,
    /// The first month of the financial year, from 0 for January.
    year_start: i64,
}

impl Grains {
    pub fn of(request: &mut ClaimTrianglesRequest, checks: &mut Checks) -> Option<Self> {
        let origin_months = request.origin_grain.months();
        let step_months = request.development_grain.get_or_insert(request.origin_grain).months();
        if step_months > origin_months {
            checks.refuse(
                "/development_grain",
                ErrorCode::Conflict,
                "is longer than `origin_grain`, which it may not be",
            );
            return None;
        }
        Some(Self {
            origin_months,
            step_months,
            year_start: i64::from(request.year_end_month) % MONTHS_PER_YEAR,
        })
    }

    /// The first month of the origin that holds this month.
    pub fn origin_start(&self, month: i64) -> i64 {
        month - (month - self.year_start).rem_euclid(self.origin_months)
    }
}

/// The origins and ages of one triangle.
#[derive(Debug, Clone, Copy)]
pub struct Calendar {
    pub grains: Grains,
    first_month: i64,
    /// The first month after the valuation date.
    pub end: i64,
}

/// Where a cell is in a triangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    pub origin: usize,
    pub age: usize,
}

impl Calendar {
    /// `oldest_month` is any month of the first origin, and must be before `end`.
    pub fn new(grains: Grains, oldest_month: i64, end: i64) -> Self {
        Self { grains, first_month: grains.origin_start(oldest_month), end }
    }

    pub fn origin_count(&self) -> usize {
        self.origin_of(self.end - 1) + 1
    }

    #[inline]
    pub fn origin_of(&self, month: i64) -> usize {
        // Months are small numbers, and dividing those is several times as quick.
        ((month - self.first_month) as u32 / self.grains.origin_months as u32) as usize
    }

    pub fn start_of(&self, origin: usize) -> i64 {
        self.first_month + origin as i64 * self.grains.origin_months
    }

    /// The number of ages that an origin has reached.
    #[inline]
    pub fn age_count(&self, origin: usize) -> usize {
        self.steps_before_last(self.start_of(origin)) + 1
    }

    /// The number of whole steps of development that follow the one which holds this month.
    #[inline]
    pub fn steps_before_last(&self, month: i64) -> usize {
        ((self.end - 1 - month) as u32 / self.grains.step_months as u32) as usize
    }

    /// The first month after a cell's step of development.
    pub fn end_of(&self, Place { origin, age }: Place) -> i64 {
        self.end - (self.age_count(origin) - 1 - age) as i64 * self.grains.step_months
    }

    /// Every age, in months from the start of its origin.
    pub fn ages(&self) -> Vec<i64> {
        (0..self.age_count(0)).map(|age| self.end_of(Place { origin: 0, age }) - self.first_month).collect()
    }

    pub fn cell_count(&self) -> usize {
        (0..self.origin_count()).map(|origin| self.age_count(origin)).sum()
    }

    pub fn has_too_many_periods(&self) -> bool {
        self.age_count(0) > MAX_PERIODS
    }

    /// A calendar period has its usual label, such as 2019 or 2019Q1. Any other is labelled by its first day,
    /// from which the reserving methods work out the same period.
    pub fn labels(&self) -> Vec<String> {
        let months = self.grains.origin_months;
        let label = |origin| {
            let start = self.start_of(origin);
            if start % months == 0 {
                Period::ending(start + months, months).to_string()
            } else {
                format!("{}-01", Period::ending(start + 1, 1))
            }
        };
        (0..self.origin_count()).map(label).collect()
    }

    /// The share of the newest origin's period that has passed.
    pub fn elapsed_share(&self) -> f64 {
        (self.end - self.start_of(self.origin_count() - 1)) as f64 / self.grains.origin_months as f64
    }

    pub fn last_day(&self) -> Option<Day> {
        Day::last_of(self.end - 1)
    }

    pub fn warn_of_part_period(&self, checks: &mut Checks) {
        let months = self.grains.origin_months;
        let elapsed = self.end - self.start_of(self.origin_count() - 1);
        if elapsed < months {
            let message = format!(
                "The newest origin has run for {elapsed} of its {months} months. Development factors \
                 project it to the whole period, which includes claims that have yet to arise."
            );
            checks.warn(WarningCode::PartOrigin, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_financial_year_at_its_first_quarter_has_ages_of_three_months_and_more() {
        let grains = Grains { origin_months: 12, step_months: 12, year_start: 6 };
        // The oldest claim is of March 2023, and the valuation is at the end of September 2024.
        let calendar = Calendar::new(grains, 12 * 2023 + 2, 12 * 2024 + 9);
        assert_eq!(calendar.labels(), ["2022-07-01", "2023-07-01", "2024-07-01"]);
        assert_eq!(calendar.ages(), [3, 15, 27]);
        assert_eq!(calendar.elapsed_share(), 0.25);
        assert_eq!(calendar.cell_count(), 6);
    }
}
