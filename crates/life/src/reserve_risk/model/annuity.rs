//! The interest-sensitive annuity, per unit of account.

use halley_actuarial::rates::cir::{Affine, Cir};
use halley_actuarial::rates::shifted_cir::ShiftedCir;

use super::State;

#[derive(Debug, Clone)]
pub struct Annuity {
    pub term: usize,
    pub tenor: usize,
    /// ln(1 + minimum rate).
    pub floor_force: Option<f64>,
    /// ln(value) without floor or shift, by years remaining: K - U·r.
    recursion: Vec<Affine>,
}

impl Annuity {
    /// Backwards from K = U = 0: K += φ(1, U) - φ(n)/n and U = ψ(1, U) - B(n)/n.
    pub fn new(cir: &Cir, term: usize, tenor: usize, minimum_rate: Option<f64>) -> Self {
        let bond = cir.log_bond(tenor as f64);
        let year_earlier = |later: &Affine| {
            let discounted = cir.transform(1.0, later.loading);
            Some(Affine {
                intercept: later.intercept + discounted.intercept - bond.intercept / tenor as f64,
                loading: discounted.loading - bond.loading / tenor as f64,
            })
        };
        let recursion = std::iter::successors(Some(Affine::default()), year_earlier).take(term + 1).collect();
        Self { term, tenor, floor_force: minimum_rate.map(f64::ln_1p), recursion }
    }

    /// The floor on a year's log growth; -∞ without one.
    pub fn floor(&self) -> f64 {
        self.floor_force.unwrap_or(f64::NEG_INFINITY)
    }

    /// The log growth of the account in the year that starts in `state`.
    pub fn credit(&self, state: &State) -> f64 {
        state.market.zero_force(0, self.tenor).at(state.short_rate).max(self.floor())
    }

    /// The value with `remaining` years to run, ignoring any floor.
    pub fn unfloored_value(&self, remaining: usize, state: &State) -> f64 {
        (self.recursion[remaining].at(state.short_rate) + self.shift_effect(remaining, state.market)).exp()
    }

    /// The shift discounts by h(τ) - h(0), and credits Σ_{j<τ} (h(j) - h(j+n))/n, which telescopes.
    fn shift_effect(&self, remaining: usize, market: &ShiftedCir) -> f64 {
        if remaining == 0 {
            return 0.0;
        }
        let credited: f64 = (0..self.tenor).map(|year| market.shift_between(year, year + remaining)).sum();
        market.shift_between(0, remaining) - credited / self.tenor as f64
    }
}
