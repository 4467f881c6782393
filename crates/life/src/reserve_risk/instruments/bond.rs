//! The zero-coupon bond, which pays 1 at its term.
//!
//! Deaths follow the mortality table exactly, so an endowment's cash flows are certain, and it is a ladder of
//! these bonds.

use halley_numerics::vector::{self, LANES};

use super::behaviour::{Behaviour, EXACT_VALUE_NANOSECONDS, PAYOFF_NANOSECONDS};
use super::floor_grid::FlooredAccount;
use super::paths::{InnerTile, PerControl, RunOffPaths};
use super::{Instrument, Kind};
use crate::reserve_risk::market::{MarketState, OuterScenarios, PricingDate};

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Bond {
    term: usize,
}

impl Instrument {
    /// A bond that pays 1 in `term` years.
    pub fn bond(term: usize) -> Self {
        Self(Kind::Bond(Bond { term }))
    }
}

impl Bond {
    /// The years to the payment, or zero if it has been made.
    fn remaining(&self, elapsed: usize) -> usize {
        self.term.saturating_sub(elapsed)
    }

    /// ln P(t, T), where t is the `date` and T is the term.
    fn log_price(&self, date: &PricingDate, state: &MarketState) -> f64 {
        state.log_discount(self.remaining(date.elapsed))
    }
}

impl Behaviour for Bond {
    fn term(&self) -> usize {
        self.term
    }

    fn is_paid_before(&self, elapsed: usize) -> bool {
        self.term < elapsed
    }

    fn needs_index(&self) -> bool {
        false
    }

    fn needs_levels(&self) -> bool {
        false
    }

    fn fund_months(&self, _elapsed: usize) -> usize {
        0
    }

    fn can_fall_as_index_rises(&self) -> bool {
        false
    }

    fn has_flat_rate(&self) -> bool {
        false
    }

    fn curve_years(&self, elapsed: usize) -> usize {
        self.remaining(elapsed)
    }

    fn curve_years_before_horizon(&self) -> usize {
        0
    }

    fn is_path_dependent(&self, _horizon: usize) -> bool {
        false
    }

    fn has_closed_form(&self, _elapsed: usize) -> bool {
        true
    }

    fn floored_account(&self) -> Option<FlooredAccount> {
        None
    }

    /// V(t) = P(t, T). A bond that was paid before the horizon keeps the value 1, and is discounted from the
    /// date of its payment.
    fn exact_value(&self, date: &PricingDate, state: &MarketState, _continuation: Option<f64>) -> f64 {
        self.log_price(date, state).exp()
    }

    fn log_discount_to_horizon(&self, horizon: &PricingDate) -> f64 {
        horizon.pricing.today().log_discount(self.term.min(horizon.elapsed))
    }

    fn known_log_growth(&self, _today: &MarketState) -> f64 {
        0.0
    }

    fn log_path_weight(&self, horizon: &PricingDate, scenarios: &OuterScenarios, path: usize) -> f64 {
        if self.is_paid_before(horizon.elapsed) { 0.0 } else { scenarios.log_deflator(path) }
    }

    /// The discounted payment is Π P(t, t + 1) over t < T.
    fn run_off(&self, paths: &mut RunOffPaths, values: &mut [f64]) {
        values.copy_from_slice(paths.log_discounts_over(self.term));
        vector::exp(values);
    }

    fn inner_rate_years(&self, elapsed: usize) -> usize {
        self.remaining(elapsed)
    }

    fn simulate_payoffs(
        &self,
        date: &PricingDate,
        state: &MarketState,
        tile: &mut InnerTile,
        _with_controls: bool,
    ) -> PerControl {
        let years = self.remaining(date.elapsed);
        tile.payoffs.copy_from_slice(tile.log_discounts.over(years, &tile.rates, state.curve));
        vector::exp(&mut tile.payoffs);
        tile.clear_controls()
    }

    fn has_controls(&self, _elapsed: usize) -> bool {
        false
    }

    fn moneyness(&self, date: &PricingDate, state: &MarketState) -> f64 {
        self.log_price(date, state)
    }

    fn proxy_variables(&self, date: &PricingDate, state: &MarketState, _has_own_curve: bool) -> Vec<f64> {
        vec![self.log_price(date, state)]
    }

    fn proxy_factor(&self, _state: &MarketState) -> f64 {
        1.0
    }

    fn proxy_offsets(&self, _date: &PricingDate, _states: [&MarketState; LANES]) -> [f64; LANES] {
        [0.0; LANES]
    }

    fn valuation_nanoseconds(&self, _years: usize) -> f64 {
        EXACT_VALUE_NANOSECONDS
    }

    fn inner_payoff_nanoseconds(&self, _elapsed: usize) -> f64 {
        PAYOFF_NANOSECONDS
    }
}
