//! Bond prices at whole years under CIR with a deterministic shift (CIR++).

use std::sync::Arc;

use super::cir::{Affine, Cir};

/// The model as seen from one date t: ln P(t+j, t+j+n) = φ(n) + h(j+n) - h(j) - B(n)·r_{t+j}.
/// Plain CIR has h = 0. A fitted shift reprices a curve exactly and permits negative yields.
#[derive(Debug, Clone)]
pub struct ShiftedCir {
    /// φ(n) and B(n) for each whole tenor n.
    bonds: Arc<[Affine]>,
    /// h for each whole year from the date.
    shift: Vec<f64>,
}

impl ShiftedCir {
    /// Plain CIR, for maturities up to `years` from the date.
    pub fn plain(cir: &Cir, years: usize) -> Self {
        Self {
            bonds: (0..=years).map(|tenor| cir.log_bond(tenor as f64)).collect(),
            shift: vec![0.0; years + 1],
        }
    }

    /// The same dynamics, shifted so that at `short_rate` they reprice `log_discount` up to `years`.
    pub fn fitted(&self, short_rate: f64, years: usize, log_discount: impl Fn(f64) -> f64) -> Self {
        let shift =
            (0..=years).map(|tenor| log_discount(tenor as f64) - self.bonds[tenor].at(short_rate)).collect();
        Self { bonds: Arc::clone(&self.bonds), shift }
    }

    /// The same model, seen from `years` later.
    pub fn rolled(&self, years: usize) -> Self {
        Self { bonds: Arc::clone(&self.bonds), shift: self.shift[years..].to_vec() }
    }

    /// The longest maturity covered, in years from the date.
    pub fn years(&self) -> usize {
        self.shift.len() - 1
    }

    /// h(`to`) - h(`from`).
    #[inline]
    pub fn shift_between(&self, from: usize, to: usize) -> f64 {
        self.shift[to] - self.shift[from]
    }

    /// ln P(start, start + tenor), as a function of the short rate `start` years from the date.
    #[inline]
    pub fn log_bond(&self, start: usize, tenor: usize) -> Affine {
        let plain = self.bonds[tenor];
        Affine { intercept: plain.intercept + self.shift_between(start, start + tenor), ..plain }
    }

    /// The continuous zero rate -ln P(start, start + tenor) / tenor.
    #[inline]
    pub fn zero_force(&self, start: usize, tenor: usize) -> Affine {
        let bond = self.log_bond(start, tenor);
        Affine { intercept: -bond.intercept / tenor as f64, loading: -bond.loading / tenor as f64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fitted_shift_reprices_negative_yields_and_rolls_forward() {
        let cir = Cir { mean_reversion: 0.1, long_run_mean: 0.03, volatility: 0.05 };
        let model = ShiftedCir::plain(&cir, 10).fitted(0.01, 10, |time| time * (0.005 - 0.001 * time));
        for tenor in 1..=10 {
            assert!((model.zero_force(0, tenor).at(0.01) - (0.001 * tenor as f64 - 0.005)).abs() < 1e-15);
        }
        assert_eq!(model.rolled(3).log_bond(1, 5), model.log_bond(4, 5));
    }
}
