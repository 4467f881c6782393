//! Rates tabulated by age, and optionally by calendar year or by years since selection.

use std::collections::BTreeMap;

/// Rates by attained age, each for all time or for a calendar year.
#[derive(Debug, Clone, Default)]
pub struct RatesByAge(BTreeMap<(u32, Option<i32>), f64>);

impl RatesByAge {
    /// Returns false if the cell already had a rate.
    pub fn insert(&mut self, age: u32, year: Option<i32>, rate: f64) -> bool {
        self.0.insert((age, year), rate).is_none()
    }

    /// The rate at `age` in `year`. An age's last year serves for all later years; gaps stay gaps.
    pub fn get(&self, age: u32, year: i32) -> Option<f64> {
        let (&(_, last_year), &last_rate) = self.0.range((age, None)..=(age, Some(i32::MAX))).next_back()?;
        if Some(year) >= last_year { Some(last_rate) } else { self.0.get(&(age, Some(year))).copied() }
    }

    pub fn first_age(&self) -> Option<u32> {
        self.0.keys().next().map(|&(age, _)| age)
    }

    pub fn last_age(&self) -> Option<u32> {
        self.0.keys().next_back().map(|&(age, _)| age)
    }
}

/// Probabilities of dying within a year.
#[derive(Debug, Clone, Default)]
pub struct LifeTable {
    pub ultimate: RatesByAge,
    /// By age at selection and policy year, counted from 1.
    select: BTreeMap<(u32, u32), f64>,
    select_period: u32,
}

impl LifeTable {
    /// Returns false if the cell already had a rate.
    pub fn insert_select(&mut self, age: u32, duration: u32, rate: f64) -> bool {
        self.select_period = self.select_period.max(duration);
        self.select.insert((age, duration), rate).is_none()
    }

    pub fn is_select_year(&self, elapsed: u32) -> bool {
        elapsed < self.select_period
    }

    /// The rate `elapsed` years after selection at `age`, in calendar year `year`.
    pub fn get(&self, age: u32, elapsed: u32, year: i32) -> Option<f64> {
        if self.is_select_year(elapsed) {
            self.select.get(&(age, elapsed + 1)).copied()
        } else {
            self.ultimate.get(age + elapsed, year)
        }
    }
}
