//! The interest-sensitive annuity, per unit of account (Hsieh, Hwang, Kuo and Tsai, section 2.3).
//!
//! In the year from t, the account grows by the factor max(1 + j, P(t, t + n)^(-1/n)), where n is the
//! crediting tenor and j is the minimum rate, if there is one. The account is paid out at the term T.
//!
//! The paper simulates the value. Halley uses a closed form if there is no minimum rate, and the grid of
//! `floor_grid` if there is one, so that the value has no sampling error.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use halley_actuarial::rates::cir::Affine;
use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_actuarial::rates::short_rate::ShortRate;
use halley_numerics::vector::{LANES, exp_lanes, lanes_at, level};

use super::behaviour::{Behaviour, EXACT_VALUE_NANOSECONDS, PAYOFF_NANOSECONDS};
use super::fields::{Bitwise, Cached};
use super::floor_grid::FlooredAccount;
use super::paths::{InnerTile, PerControl, RunOffPaths};
use super::{Instrument, Kind};
use crate::reserve_risk::market::{MarketState, OuterScenarios, PricingDate, RatePaths};

/// The time to credit one year on one inner path, where eight paths are done at once.
const INNER_CREDIT_NANOSECONDS: f64 = 1.0;
/// The time to credit one year in one outer scenario.
const OUTER_CREDIT_NANOSECONDS: f64 = 3.0;

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct CreditedAnnuity {
    term: usize,
    /// The maturity n, in years, of the zero rate that is credited.
    tenor: usize,
    /// ln(1 + j), if there is a minimum rate j.
    floor_force: Option<Bitwise>,
    /// Entry τ is the logarithm of the value with τ years to run, with no floor and no shift.
    log_values: Cached<Vec<Affine>>,
}

impl Instrument {
    /// An account of 1 that earns the zero rate for `tenor` years, but no less than any `minimum_rate`.
    pub fn credited_annuity(term: usize, tenor: usize, minimum_rate: Option<f64>) -> Self {
        let floor_force = minimum_rate.map(|rate| Bitwise(rate.ln_1p()));
        let annuity = CreditedAnnuity { term, tenor, floor_force, log_values: Cached::default() };
        Self(Kind::CreditedAnnuity(annuity))
    }
}

impl Behaviour for CreditedAnnuity {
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

    /// The last credit is fixed a year before the term, from a bond that runs for `tenor` years more.
    fn curve_years(&self, elapsed: usize) -> usize {
        match self.remaining(elapsed) {
            0 => 0,
            remaining => remaining - 1 + self.tenor,
        }
    }

    fn curve_years_before_horizon(&self) -> usize {
        self.tenor
    }

    /// The first year's credit is known today. Each later one depends on that year's rates.
    fn is_path_dependent(&self, horizon: usize) -> bool {
        horizon.min(self.term) > 1
    }

    /// In the last year the credit is already known, so the floor is no longer an option.
    fn has_closed_form(&self, elapsed: usize) -> bool {
        self.floor_force.is_none() || self.remaining(elapsed) <= 1
    }

    fn floored_account(&self) -> Option<FlooredAccount> {
        if self.has_closed_form(0) {
            return None;
        }
        Some(FlooredAccount { term: self.term, tenor: self.tenor, floor_force: self.floor() })
    }

    /// With a floor, v(t) = max(1 + j, P(t, t + n)^(-1/n)) × P(t, t + 1) × c(t), where c(t) is the
    /// continuation value. In the last year, c(t) is 1.
    fn exact_value(&self, date: &PricingDate, state: &MarketState, continuation: Option<f64>) -> f64 {
        let remaining = self.remaining(date.elapsed);
        if self.floor_force.is_none() || remaining == 0 {
            return self.unfloored_value(date, state);
        }
        (self.credit(state) + state.log_discount(1)).exp() * continuation.unwrap_or(1.0)
    }

    fn log_discount_to_horizon(&self, horizon: &PricingDate) -> f64 {
        horizon.pricing.today().log_discount(self.term.min(horizon.elapsed))
    }

    fn known_log_growth(&self, today: &MarketState) -> f64 {
        self.credit(today)
    }

    fn log_path_weight(&self, horizon: &PricingDate, scenarios: &OuterScenarios, path: usize) -> f64 {
        let credit_in = |year| self.credit(&scenarios.state(horizon.pricing, year, path));
        let later_credits: f64 = (1..horizon.elapsed.min(self.term)).map(credit_in).sum();
        if self.term < horizon.elapsed {
            return scenarios.log_deflator_to(horizon.pricing, self.term, path) + later_credits;
        }
        scenarios.log_deflator(path) + later_credits
    }

    fn run_off(&self, paths: &mut RunOffPaths, values: &mut [f64]) {
        self.discount_accounts(&paths.rates, self.term, paths.curve, &mut [values]);
    }

    fn inner_rate_years(&self, elapsed: usize) -> usize {
        self.remaining(elapsed)
    }

    /// With a floor, the control variates are the same annuity without its floor, and the discount factor.
    fn simulate_payoffs(
        &self,
        date: &PricingDate,
        state: &MarketState,
        tile: &mut InnerTile,
        with_controls: bool,
    ) -> PerControl {
        let years = self.remaining(date.elapsed);
        if with_controls && self.floor_force.is_some() {
            let [unfloored, discounts] = &mut tile.controls;
            let outputs: &mut [&mut [f64]] = &mut [&mut tile.payoffs, unfloored, discounts];
            self.discount_accounts(&tile.rates, years, state.curve, outputs);
            [self.unfloored_value(date, state), state.log_discount(years).exp()]
        } else {
            self.discount_accounts(&tile.rates, years, state.curve, &mut [&mut tile.payoffs]);
            tile.clear_controls()
        }
    }

    fn has_controls(&self, elapsed: usize) -> bool {
        !self.has_closed_form(elapsed)
    }

    /// The floor is worth most when rates are low, which is when a bond to the term is dear.
    fn moneyness(&self, date: &PricingDate, state: &MarketState) -> f64 {
        state.log_discount(self.remaining(date.elapsed))
    }

    /// A scenario's own curve enters by three of its points: the shortest, a middle one and the longest.
    fn proxy_variables(&self, date: &PricingDate, state: &MarketState, has_own_curve: bool) -> Vec<f64> {
        if !has_own_curve {
            return vec![state.short_rate];
        }
        let longest = self.curve_years(date.elapsed);
        [1, longest.div_ceil(2), longest].map(|tenor| state.log_discount(tenor)).to_vec()
    }

    /// The coming year's credit has a kink at the floor, which a polynomial would follow badly.
    fn proxy_factor(&self, state: &MarketState) -> f64 {
        self.credit(state).exp()
    }

    fn proxy_offsets(&self, _date: &PricingDate, _states: [&MarketState; LANES]) -> [f64; LANES] {
        [0.0; LANES]
    }

    fn valuation_nanoseconds(&self, years: usize) -> f64 {
        EXACT_VALUE_NANOSECONDS + OUTER_CREDIT_NANOSECONDS * (years + self.tenor) as f64
    }

    fn inner_payoff_nanoseconds(&self, elapsed: usize) -> f64 {
        PAYOFF_NANOSECONDS + INNER_CREDIT_NANOSECONDS * self.remaining(elapsed) as f64
    }
}

impl CreditedAnnuity {
    fn remaining(&self, elapsed: usize) -> usize {
        self.term.saturating_sub(elapsed)
    }

    /// The floor on a year's log growth. It is -∞ if there is no minimum rate.
    fn floor(&self) -> f64 {
        self.floor_force.map_or(f64::NEG_INFINITY, |force| force.0)
    }

    /// The account's log growth in the year that starts in `state`: max(ln(1 + j), -ln P(t, t + n) / n).
    fn credit(&self, state: &MarketState) -> f64 {
        state.curve.zero_force(0, self.tenor).at(state.short_rate).max(self.floor())
    }

    /// The value with no floor: exp(K - U r + the effect of the shift), where r is the short rate.
    fn unfloored_value(&self, date: &PricingDate, state: &MarketState) -> f64 {
        let remaining = self.remaining(date.elapsed);
        let log_values = self.log_values.get_or_init(|| self.unshifted_log_values(&date.pricing.model));
        (log_values[remaining].at(state.short_rate) + self.shift_effect(remaining, state.curve)).exp()
    }

    /// K and U for each number of years to run, found backwards from K(T) = U(T) = 0:
    ///
    /// ```text
    /// K(t) = K(t + 1) + φ(1, U(t + 1)) - φ(n, 0) / n
    /// U(t) = ψ(1, U(t + 1)) - ψ(n, 0) / n
    /// ```
    ///
    /// Here φ and ψ are the intercept and the loading of [`ShortRate::transform`].
    fn unshifted_log_values(&self, model: &ShortRate) -> Vec<Affine> {
        let tenor = self.tenor as f64;
        let crediting_bond = model.log_bond(tenor);
        let mut log_values = vec![Affine::default()];
        for remaining in 1..=self.term {
            let year_later = log_values[remaining - 1];
            let discounted = model.transform(1.0, year_later.loading);
            log_values.push(Affine {
                intercept: year_later.intercept + discounted.intercept - crediting_bond.intercept / tenor,
                loading: discounted.loading - crediting_bond.loading / tenor,
            });
        }
        log_values
    }

    /// What the shift h, which fits the model to a curve, adds to the log value with τ years to run.
    ///
    /// It adds h(τ) - h(0) to the discounting, and Σ (h(k) - h(k + n)) / n over k < τ to the credits. That
    /// sum telescopes into Σ (h(k) - h(k + τ)) / n over k < n.
    fn shift_effect(&self, remaining: usize, curve: &ShiftedModel) -> f64 {
        if remaining == 0 {
            return 0.0;
        }
        let credited: f64 = (0..self.tenor).map(|year| curve.shift_between(year, year + remaining)).sum();
        curve.shift_between(0, remaining) - credited / self.tenor as f64
    }

    /// Follows the account along each path for `years`, and discounts it by Π P(t, t + 1).
    ///
    /// The first of the `outputs` gets the discounted account. If there are more, the second gets the
    /// discounted account with no floor, and the third gets the discount factor. This is the hot loop of the
    /// nested engine, so it takes eight paths at a time.
    fn discount_accounts(
        &self,
        paths: &RatePaths,
        years: usize,
        curve: &ShiftedModel,
        outputs: &mut [&mut [f64]],
    ) {
        let credits: Vec<Affine> = (0..years).map(|year| curve.zero_force(year, self.tenor)).collect();
        let discount = sum_over_years((0..years).map(|year| curve.log_bond(year, 1)));
        let unfloored = sum_over_years(credits.iter().copied());
        let floor = self.floor();
        let lanes = paths.lanes();
        let short_rates = paths.padded_short_rates();

        dispatch!(level(), simd => {
            let zero = f64x8::splat(simd, 0.0);
            for first in (0..lanes).step_by(LANES) {
                let mut rate_sum = zero;
                let mut floored_growth = zero;
                for (year, credit) in credits.iter().enumerate() {
                    let rate = lanes_at(simd, short_rates, year * lanes + first);
                    let growth = rate * -credit.loading + credit.intercept;
                    rate_sum += rate;
                    floored_growth += growth.simd_lt(floor).select(f64x8::splat(simd, floor), growth);
                }
                let log_discount = rate_sum * -discount.loading + discount.intercept;
                let unfloored_growth = rate_sum * -unfloored.loading + unfloored.intercept;

                for (output, growth) in outputs.iter_mut().zip([floored_growth, unfloored_growth, zero]) {
                    let values = exp_lanes(simd, log_discount + growth).to_array();
                    match output[first..].first_chunk_mut() {
                        Some(whole) => *whole = values,
                        None => output[first..].copy_from_slice(&values[..lanes - first]),
                    }
                }
            }
        });
    }
}

/// Σ (a(t) - b r(t)) = Σ a(t) - b Σ r(t), because the loading b is the same in every year. So the result is
/// a function of the sum of the short rates.
fn sum_over_years(years: impl Iterator<Item = Affine>) -> Affine {
    let mut sum = Affine::default();
    for year in years {
        sum.intercept += year.intercept;
        sum.loading = year.loading;
    }
    sum
}
