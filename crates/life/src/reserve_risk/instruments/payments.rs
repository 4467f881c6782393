//! Payments that the market does not move, each of which is a zero-coupon bond.
//!
//! They may fall at any times. Their amounts may depend on the levels of mortality and lapses.

use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_numerics::vector::{self, LANES};

use super::behaviour::{Behaviour, EXACT_VALUE_NANOSECONDS};
use super::fields::ByIdentity;
use super::floor_grid::FlooredAccount;
use super::paths::{InnerTile, PerControl, RunOffPaths};
use super::{Instrument, Kind};
use crate::reserve_risk::market::{
    LevelLaw, LevelScores, LogDiscounts, MarketState, OuterScenarios, PricingDate, RatePaths, Schedule,
};

/// The time to price one payment, and to add its amount at one node of the levels.
const PRICE_NANOSECONDS: f64 = 2.5;
const NODE_NANOSECONDS: f64 = 0.2;

#[derive(Debug)]
pub struct Payments {
    schedule: Schedule,
    levels: LevelLaw,
    /// For each node of the levels, the amount at each time.
    amounts: Vec<Vec<f64>>,
}

impl Instrument {
    /// The `times` must rise, and must either all come before the horizon or none of them.
    pub fn payments(times: Vec<f64>, levels: LevelLaw, amounts: Vec<Vec<f64>>) -> Self {
        Self(Kind::Payments(ByIdentity::new(Payments { schedule: Schedule::new(times), levels, amounts })))
    }
}

impl Payments {
    fn value_at(&self, scores: LevelScores, value_of: impl Fn(usize) -> f64) -> f64 {
        let weights = self.levels.weights(scores).into_iter().enumerate();
        weights.filter(|(_, weight)| *weight != 0.0).map(|(node, weight)| weight * value_of(node)).sum()
    }

    /// For each list of `amounts`, its sum on each path, discounted along that path.
    fn discounted_along(
        &self,
        amounts: &[Vec<f64>],
        elapsed: usize,
        curve: &ShiftedModel,
        paths: &RatePaths,
        whole_years: &mut LogDiscounts,
    ) -> Vec<Vec<f64>> {
        let mut sums = vec![vec![0.0; paths.lanes()]; amounts.len()];
        self.schedule.visit_along(elapsed, curve, paths, whole_years, |index, discounts| {
            vector::exp(discounts);
            for (sums, amounts) in sums.iter_mut().zip(amounts) {
                vector::add_multiple(sums, amounts[index], discounts);
            }
        });
        sums
    }
}

impl Behaviour for Payments {
    fn term(&self) -> usize {
        self.schedule.years()
    }

    fn is_paid_before(&self, elapsed: usize) -> bool {
        self.schedule.times().last().is_none_or(|&time| time < elapsed as f64)
    }

    fn needs_index(&self) -> bool {
        false
    }

    fn needs_levels(&self) -> bool {
        self.levels.moves()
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
        self.term().saturating_sub(elapsed)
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

    fn exact_value(&self, date: &PricingDate, state: &MarketState, _continuation: Option<f64>) -> f64 {
        let mut prices = self.schedule.log_prices(date, state);
        vector::exp(&mut prices);
        self.value_at(state.level_scores, |node| vector::dot(&self.amounts[node], &prices))
    }

    fn log_discount_to_horizon(&self, horizon: &PricingDate) -> f64 {
        horizon.pricing.today().log_discount(horizon.elapsed)
    }

    fn known_log_growth(&self, _today: &MarketState) -> f64 {
        0.0
    }

    fn log_path_weight(&self, horizon: &PricingDate, scenarios: &OuterScenarios, path: usize) -> f64 {
        if self.is_paid_before(horizon.elapsed) { 0.0 } else { scenarios.log_deflator(path) }
    }

    fn run_off(&self, paths: &mut RunOffPaths, values: &mut [f64]) {
        let sums =
            self.discounted_along(&self.amounts, 0, paths.curve, &paths.rates, &mut paths.log_discounts);
        for (lane, value) in values.iter_mut().enumerate() {
            *value = self.value_at(paths.level_scores_of(lane), |node| sums[node][lane]);
        }
    }

    fn inner_rate_years(&self, elapsed: usize) -> usize {
        self.curve_years(elapsed)
    }

    fn simulate_payoffs(
        &self,
        date: &PricingDate,
        state: &MarketState,
        tile: &mut InnerTile,
        _with_controls: bool,
    ) -> PerControl {
        let mut amounts = vec![0.0; self.schedule.times().len()];
        for (weight, at_node) in self.levels.weights(state.level_scores).into_iter().zip(&self.amounts) {
            vector::add_multiple(&mut amounts, weight, at_node);
        }
        let sums = self.discounted_along(
            &[amounts],
            date.elapsed,
            state.curve,
            &tile.rates,
            &mut tile.log_discounts,
        );
        tile.payoffs.copy_from_slice(&sums[0]);
        tile.clear_controls()
    }

    fn has_controls(&self, _elapsed: usize) -> bool {
        false
    }

    fn moneyness(&self, _date: &PricingDate, state: &MarketState) -> f64 {
        state.short_rate
    }

    /// No few numbers describe the payments' value as well as that value does.
    fn proxy_variables(&self, date: &PricingDate, state: &MarketState, _has_own_curve: bool) -> Vec<f64> {
        vec![self.exact_value(date, state, None)]
    }

    fn proxy_factor(&self, _state: &MarketState) -> f64 {
        1.0
    }

    fn proxy_offsets(&self, _date: &PricingDate, _states: [&MarketState; LANES]) -> [f64; LANES] {
        [0.0; LANES]
    }

    fn valuation_nanoseconds(&self, _years: usize) -> f64 {
        let per_payment = PRICE_NANOSECONDS + NODE_NANOSECONDS * self.amounts.len() as f64;
        4.0 * EXACT_VALUE_NANOSECONDS + per_payment * self.schedule.times().len() as f64
    }

    /// The bonds within each year are priced again for every tile of paths, which about doubles the time.
    fn inner_payoff_nanoseconds(&self, _elapsed: usize) -> f64 {
        2.0 * PRICE_NANOSECONDS * self.schedule.times().len() as f64
    }
}
