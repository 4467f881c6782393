//! A block of yearly short-rate paths, and the discount factors and accounts along them.

use super::Annuity;
use crate::actuarial::shifted_cir::ShiftedCir;
use crate::numerics::vector::{self, at_least};

/// Year after year, one lane for each path.
#[derive(Debug, Default)]
pub struct RatePaths {
    lanes: usize,
    years: usize,
    short_rates: Vec<f64>,
    log_discounts: Vec<f64>,
}

impl RatePaths {
    pub fn restart(&mut self, lanes: usize) {
        (self.lanes, self.years) = (lanes, 0);
        self.short_rates.clear();
        self.log_discounts.clear();
        self.log_discounts.resize(lanes, 0.0);
    }

    /// Adds a year that starts at `short_rates`.
    pub fn push_year(&mut self, short_rates: &[f64], market: &ShiftedCir) {
        let year = self.years;
        self.years += 1;
        let bond = market.log_bond(year, 1);
        self.short_rates.extend_from_slice(short_rates);
        self.log_discounts.extend_from_within(year * self.lanes..);
        vector::update(
            &mut self.log_discounts[(year + 1) * self.lanes..],
            [short_rates],
            move |sum, [rate]| sum + bond.at(rate),
        );
    }

    /// ln Π P(t, t+1) over the first `years`.
    pub fn log_discounts(&self, years: usize) -> &[f64] {
        &self.log_discounts[years * self.lanes..][..self.lanes]
    }

    /// Π P(t, t+1) over the first `years`.
    pub fn discounts(&self, years: usize, discounts: &mut [f64]) {
        discounts.copy_from_slice(self.log_discounts(years));
        vector::exp(discounts);
    }

    /// The discounted account after `years`, with each year's log growth held above `floor`.
    pub fn discounted_accounts(
        &self,
        annuity: &Annuity,
        floor: f64,
        years: usize,
        market: &ShiftedCir,
        accounts: &mut [f64],
    ) {
        accounts.copy_from_slice(self.log_discounts(years));
        for (year, rates) in self.short_rates.chunks_exact(self.lanes).take(years).enumerate() {
            let credit = market.zero_force(year, annuity.tenor);
            vector::update(accounts, [rates], move |sum, [rate]| sum + at_least(credit.at(rate), floor));
        }
        vector::exp(accounts);
    }
}
