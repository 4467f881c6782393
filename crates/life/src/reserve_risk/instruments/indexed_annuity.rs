//! The equity-indexed annuity, per unit of premium (Hsieh, Hwang, Kuo and Tsai, section 2.3).
//!
//! At the term T it pays max(G, 1 + α (S - 1)), where G is the guarantee, α is the participation and S is the
//! index over today's. That equals G + α max(S - κ, 0) with the strike κ = 1 + (G - 1) / α, so the annuity is
//! a bond plus a call option.

use halley_actuarial::instruments::black;
use halley_numerics::vector::{self, LANES};

use super::behaviour::{Behaviour, EXACT_VALUE_NANOSECONDS, PAYOFF_NANOSECONDS};
use super::fields::Bitwise;
use super::floor_grid::FlooredAccount;
use super::paths::{InnerTile, PerControl, RunOffPaths};
use super::{Instrument, Kind};
use crate::reserve_risk::market::{IndexBasis, MarketState, OuterScenarios, PricingDate};

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct IndexedAnnuity {
    term: usize,
    participation: Bitwise,
    /// The least that is paid at the term, per unit of premium.
    guarantee: Bitwise,
    /// ln(1 + the flat rate), if the contract ignores the market's curve.
    flat_force: Option<Bitwise>,
}

impl Instrument {
    /// A premium of 1 that gains `participation` times the index's rise, and repays at least `guarantee`.
    pub fn indexed_annuity(term: usize, participation: f64, guarantee: f64, flat_rate: Option<f64>) -> Self {
        Self(Kind::IndexedAnnuity(IndexedAnnuity {
            term,
            participation: Bitwise(participation),
            guarantee: Bitwise(guarantee),
            flat_force: flat_rate.map(|rate| Bitwise(rate.ln_1p())),
        }))
    }
}

/// What Black's formula needs to know of the market on a date t.
struct IndexForward {
    /// ln P(t, T).
    log_discount: f64,
    /// ln f, where f is the forward price of the index over today's index.
    log_forward: f64,
    /// The standard deviation s of the log index at the term.
    deviation: f64,
}

impl IndexedAnnuity {
    #[inline]
    fn payoff(&self, index_ratio: f64) -> f64 {
        self.guarantee.0.max(1.0 + self.participation.0 * (index_ratio - 1.0))
    }

    /// The mean payoff by the formula of Black (1976): G + α (f N(d₁) - κ N(d₁ - s)), where
    /// d₁ = ln(f / κ) / s + s / 2 and N is the standard normal distribution function.
    fn expected_payoff(&self, log_forward: f64, deviation: f64) -> f64 {
        let guarantee = self.guarantee.0;
        let participation = self.participation.0;
        let strike = 1.0 + (guarantee - 1.0) / participation;
        guarantee + participation * black::call(log_forward, strike, deviation)
    }

    /// The log discount factor over `years`, at the flat rate if there is one and otherwise in `state`.
    fn log_discount(&self, years: usize, state: &MarketState) -> f64 {
        match self.flat_force {
            Some(Bitwise(force)) => -force * years as f64,
            None => state.log_discount(years),
        }
    }

    /// f = (S(t) / S(0)) exp(-δ (T - t)) / P(t, T) and s = σ √(T - t), where δ is the dividend yield and σ is
    /// the index's volatility. [`IndexBasis`] says how S(t) follows from the state's equity driver.
    fn forward(&self, date: &PricingDate, state: &MarketState) -> IndexForward {
        let pricing = date.pricing;
        let remaining = self.term - date.elapsed;
        let log_discount = self.log_discount(remaining, state);
        let log_growth = match date.basis {
            IndexBasis::Spot => -log_discount,
            IndexBasis::Pricing => -log_discount - self.log_discount(date.elapsed, &pricing.today()),
            IndexBasis::Forward => -self.log_discount(self.term, &pricing.today()),
        };
        IndexForward {
            log_discount,
            log_forward: state.log_index + log_growth - pricing.dividend_yield * remaining as f64,
            deviation: pricing.equity_volatility * (remaining as f64).sqrt(),
        }
    }
}

impl Behaviour for IndexedAnnuity {
    fn term(&self) -> usize {
        self.term
    }

    fn is_paid_before(&self, elapsed: usize) -> bool {
        self.term < elapsed
    }

    fn needs_index(&self) -> bool {
        true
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
        self.flat_force.is_some()
    }

    fn curve_years(&self, elapsed: usize) -> usize {
        if self.has_flat_rate() { 0 } else { self.term.saturating_sub(elapsed) }
    }

    fn curve_years_before_horizon(&self) -> usize {
        0
    }

    /// If it matures before the horizon, its payment depends on the index then.
    fn is_path_dependent(&self, horizon: usize) -> bool {
        self.term < horizon
    }

    fn has_closed_form(&self, _elapsed: usize) -> bool {
        true
    }

    fn floored_account(&self) -> Option<FlooredAccount> {
        None
    }

    /// V(t) = P(t, T) × the mean payoff. A payment that has been made is in the path's weight.
    fn exact_value(&self, date: &PricingDate, state: &MarketState, _continuation: Option<f64>) -> f64 {
        if self.term < date.elapsed {
            return 1.0;
        }
        let forward = self.forward(date, state);
        forward.log_discount.exp() * self.expected_payoff(forward.log_forward, forward.deviation)
    }

    fn log_discount_to_horizon(&self, horizon: &PricingDate) -> f64 {
        self.log_discount(self.term.min(horizon.elapsed), &horizon.pricing.today())
    }

    fn known_log_growth(&self, _today: &MarketState) -> f64 {
        0.0
    }

    fn log_path_weight(&self, horizon: &PricingDate, scenarios: &OuterScenarios, path: usize) -> f64 {
        if self.term >= horizon.elapsed {
            return if self.has_flat_rate() { 0.0 } else { scenarios.log_deflator(path) };
        }
        let maturity = PricingDate { elapsed: self.term, ..*horizon };
        let index = self.forward(&maturity, &scenarios.state(horizon.pricing, self.term, path));
        let log_deflator = if self.has_flat_rate() {
            0.0
        } else {
            scenarios.log_deflator_to(horizon.pricing, self.term, path)
        };
        self.payoff(index.log_forward.exp()).ln() + log_deflator
    }

    fn run_off(&self, paths: &mut RunOffPaths, values: &mut [f64]) {
        // `values` first holds the log discount factors, and then the discounted payoffs.
        match self.flat_force {
            Some(Bitwise(force)) => values.fill(-force * self.term as f64),
            None => values.copy_from_slice(paths.log_discounts_over(self.term)),
        }
        for (value, log_index) in values.iter_mut().zip(&paths.log_indices[self.term - 1]) {
            *value = value.exp() * self.payoff(log_index.exp());
        }
    }

    /// The forward price takes one lognormal step to the term, so no path of rates is needed.
    fn inner_rate_years(&self, _elapsed: usize) -> usize {
        0
    }

    /// The index at the term is f exp(s Z - s² / 2), where Z is standard normal. That index, discounted, is
    /// the only control variate.
    fn simulate_payoffs(
        &self,
        date: &PricingDate,
        state: &MarketState,
        tile: &mut InnerTile,
        _with_controls: bool,
    ) -> PerControl {
        let forward = self.forward(date, state);
        let discount = forward.log_discount.exp();
        let log_median = forward.log_forward - 0.5 * forward.deviation.powi(2);

        let [indices, unused_control] = &mut tile.controls;
        vector::update(indices, [&tile.index_normals], |_, [normal]| log_median + forward.deviation * normal);
        vector::exp(indices);
        vector::update(&mut tile.payoffs, [indices], |_, [index_ratio]| discount * self.payoff(index_ratio));

        vector::update(indices, [], |index_ratio, []| discount * index_ratio);
        unused_control.fill(0.0);
        [discount * forward.log_forward.exp(), 0.0]
    }

    fn has_controls(&self, _elapsed: usize) -> bool {
        true
    }

    fn moneyness(&self, date: &PricingDate, state: &MarketState) -> f64 {
        self.forward(date, state).log_forward
    }

    fn proxy_variables(&self, date: &PricingDate, state: &MarketState, _has_own_curve: bool) -> Vec<f64> {
        let forward = self.forward(date, state);
        if self.has_flat_rate() {
            vec![forward.log_forward]
        } else {
            vec![forward.log_forward, forward.log_discount]
        }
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

#[cfg(test)]
mod tests {
    use halley_numerics::integration::interpolation::evenly_spaced;
    use halley_numerics::laws::normal;
    use halley_numerics::statistics::regression::{PolynomialBasis, Regression};

    use super::*;

    /// The limits are the VaR risk at 99.5% by each degree of proxy. They were computed independently of
    /// Halley, and are not in the paper.
    #[test]
    fn each_degree_of_proxy_tends_to_its_known_limit() {
        // The headline's annuity is fitted without noise, on a grid weighted by the real-world law.
        let annuity = IndexedAnnuity {
            term: 7,
            participation: Bitwise(0.6),
            guarantee: Bitwise(0.95 * 1.03f64.powi(7)),
            flat_force: None,
        };
        let force = 0.013155f64.ln_1p();
        let value = |log_index: f64, years: f64| {
            627_708.0
                * (-7.0 * force).exp()
                * annuity.expected_payoff(log_index + years * force, 0.1834 * years.sqrt())
        };
        let scores = evenly_spaced(-9.0, 9.0, 721);
        for (degree, limit) in (1..).zip([159_276.0, 250_089.0, 268_166.0, 267_927.0, 268_335.0]) {
            let basis = PolynomialBasis::new(&[scores.clone().collect()], degree);
            let mut rows = Vec::new();
            for score in scores.clone() {
                let start = rows.len();
                basis.extend_row(&[score], &mut rows);
                rows.push(value(0.06212 + 0.245 * score, 6.0));
                for cell in rows[start..].iter_mut() {
                    *cell *= normal::density(score).sqrt();
                }
            }
            let mut row = Vec::new();
            basis.extend_row(&[normal::inverse_cdf(0.995)], &mut row);
            let coefficients = Regression::new(basis.terms(), &rows).coefficients();
            let fitted: f64 = row.iter().zip(coefficients).map(|(term, weight)| term * weight).sum();
            assert!((fitted - value(0.0, 7.0) - limit).abs() < 20.0, "degree {degree}");
        }
    }
}
