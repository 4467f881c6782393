//! Bond prices under a short-rate model with a deterministic shift. The shifted CIR model is known as CIR++,
//! and the shifted Gaussian one is that of Hull and White.
//!
//! A plain model has too few parameters to match a market curve. Adding a known function of time to the short
//! rate cures that, and leaves the rate's randomness as it was.
//!
//! Years are counted from the date at which the model is seen. Let r(j) be the unshifted rate at year j.
//! A bond that is bought at year j and runs for n more years has the price
//!
//! ```text
//! ln P(j, j + n) = φ(n) - B(n)·r(j) + h(j + n) - h(j).
//! ```
//!
//! φ(n) - B(n)·r is the plain model's log price, and h is the shift's cumulative effect on log prices.
//!
//! The examples use CIR with a = 0.2, b = 0.05 and σ = 0.1. At a short rate of 3%, the textbook formula then
//! gives ln P(0, 1) = -0.031829, ln P(0, 2) = -0.066715 and ln P(0, 5) = -0.183252.

use std::sync::Arc;

use super::cir::Affine;
use super::curve::ZeroCurve;
use super::short_rate::ShortRate;

/// The model as it is seen from one date.
#[derive(Debug, Clone)]
pub struct ShiftedModel {
    /// All scenarios share one copy.
    plain: Arc<PlainModel>,
    /// This is h, for each whole year from the date.
    shift: Vec<f64>,
    /// It gives h between whole years. Without it, h runs in a straight line there.
    source: Option<Box<FittedCurve>>,
}

#[derive(Debug)]
struct PlainModel {
    model: ShortRate,
    /// The log price for each whole tenor from 0.
    bonds: Vec<Affine>,
}

#[derive(Debug, Clone)]
struct FittedCurve {
    curve: Arc<ZeroCurve>,
    short_rate: f64,
    /// The years from the curve's date to the one from which the model is seen.
    age: usize,
}

impl ShiftedModel {
    /// The plain model, with h = 0, for maturities up to `years` from the date.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let model = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // This is the textbook ln P(0, 5).
    /// assert!((model.log_bond(0, 5).at(0.03) + 0.183_252).abs() < 1e-6);
    /// ```
    pub fn plain(model: ShortRate, years: usize) -> Self {
        let bonds = (0..=years).map(|tenor| model.log_bond(tenor as f64)).collect();
        Self { plain: Arc::new(PlainModel { model, bonds }), shift: vec![0.0; years + 1], source: None }
    }

    /// The same dynamics, with the shift that matches a curve up to `years` when the unshifted rate is
    /// `short_rate`.
    ///
    /// `log_discount` gives the curve's ln P(0, n), and h(n) is that less the plain model's log price.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // The curve has a flat force of -1%, which plain CIR could never give.
    /// let model = plain.fitted(0.03, 10, |years| 0.01 * years);
    /// assert!((model.zero_force(0, 7).at(0.03) + 0.01).abs() < 1e-12);
    /// ```
    pub fn fitted(&self, short_rate: f64, years: usize, log_discount: impl Fn(f64) -> f64) -> Self {
        let shift_at = |tenor: usize| log_discount(tenor as f64) - self.plain.bonds[tenor].at(short_rate);
        Self { plain: Arc::clone(&self.plain), shift: (0..=years).map(shift_at).collect(), source: None }
    }

    /// Does what [`Self::fitted`] does, and keeps the curve, so as to match it between whole years too.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// # use halley_actuarial::rates::curve::*;
    /// # let conventions = Conventions {
    /// #     compounding: Compounding::Annual,
    /// #     interpolation: Interpolation::LogLinear,
    /// #     extrapolation: Extrapolation::None,
    /// # };
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let curve = ZeroCurve::new(vec![ZeroQuote { tenor: 10.0, rate: 0.21 }], conventions);
    /// let model = ShiftedModel::plain(ShortRate::Cir(cir), 10).fitted_throughout(0.03, 10, curve.into());
    /// // Half a year at 21% is a growth of 1.1.
    /// assert!((model.log_bond_over(0, 0.5).at(0.03).exp() - 1.0 / 1.1).abs() < 1e-12);
    /// ```
    pub fn fitted_throughout(&self, short_rate: f64, years: usize, curve: Arc<ZeroCurve>) -> Self {
        let fitted = self.fitted(short_rate, years, |time| curve.log_discount(time));
        Self { source: Some(Box::new(FittedCurve { curve, short_rate, age: 0 })), ..fitted }
    }

    /// The same model, seen from a date that is this many `years` later.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // On a flat force of 4%, h(1) = -0.04 + 0.031829 and h(2) = -0.08 + 0.066715.
    /// // Seen from a year later, the first year's shift is the difference between them.
    /// let next_year = plain.fitted(0.03, 10, |years| -0.04 * years).rolled(1);
    /// assert!((next_year.shift_between(0, 1) + 0.005_114).abs() < 1e-6);
    /// ```
    pub fn rolled(&self, years: usize) -> Self {
        let aged = |source: &FittedCurve| Box::new(FittedCurve { age: source.age + years, ..source.clone() });
        Self {
            plain: Arc::clone(&self.plain),
            shift: self.shift[years..].to_vec(),
            source: self.source.as_deref().map(aged),
        }
    }

    /// The longest maturity that the model covers, in years from its date.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // Of the ten years that `plain` covers, seven are left after three.
    /// assert_eq!(plain.rolled(3).years(), 7);
    /// ```
    pub fn years(&self) -> usize {
        self.shift.len() - 1
    }

    /// What the shift adds to the log price of a bond that runs between two years: h(`to`) - h(`from`).
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // A flat force of 4% needs ln P(0, 5) = -0.2, where the plain model gives -0.183252.
    /// let model = plain.fitted(0.03, 10, |years| -0.04 * years);
    /// assert!((model.shift_between(0, 5) + 0.016_748).abs() < 1e-6);
    /// ```
    #[inline]
    pub fn shift_between(&self, from: usize, to: usize) -> f64 {
        self.shift[to] - self.shift[from]
    }

    /// The log price ln P(`start`, `start + tenor`), as a function of the unshifted rate at the year `start`.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // If that rate is still 3% in a year, a one-year bond has the plain -0.031829, plus h(2) - h(1).
    /// // On a flat force of 4%, that shift is (-0.08 + 0.066715) - (-0.04 + 0.031829) = -0.005114.
    /// let model = plain.fitted(0.03, 10, |years| -0.04 * years);
    /// assert!((model.log_bond(1, 1).at(0.03) + 0.036_943).abs() < 2e-6);
    /// ```
    #[inline]
    pub fn log_bond(&self, start: usize, tenor: usize) -> Affine {
        let plain = self.plain.bonds[tenor];
        Affine { intercept: plain.intercept + self.shift_between(start, start + tenor), ..plain }
    }

    /// Does what [`Self::log_bond`] does, for a tenor that need not be whole.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// assert!((plain.log_bond_over(3, 5.0).at(0.03) + 0.183_252).abs() < 1e-6);
    /// ```
    pub fn log_bond_over(&self, start: usize, tenor: f64) -> Affine {
        let plain = self.plain.model.log_bond(tenor);
        let shift = self.shift_at(start as f64 + tenor) - self.shift[start];
        Affine { intercept: plain.intercept + shift, ..plain }
    }

    /// ln P(0, `tenor`) at this short rate. It is quick if the model was fitted at that rate.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// assert!((plain.log_price(2.0, 0.03) + 0.066_715).abs() < 1e-6);
    /// ```
    pub fn log_price(&self, tenor: f64, short_rate: f64) -> f64 {
        match &self.source {
            Some(source) if source.age == 0 && source.short_rate == short_rate => {
                source.curve.log_discount(tenor)
            }
            _ => self.log_bond_over(0, tenor).at(short_rate),
        }
    }

    fn shift_at(&self, time: f64) -> f64 {
        if let Some(source) = &self.source {
            let time = source.age as f64 + time;
            return source.curve.log_discount(time) - self.plain.model.log_bond(time).at(source.short_rate);
        }
        let year = time as usize;
        self.shift[year] + time.fract() * self.shift_between(year, time.ceil() as usize)
    }

    /// The continuously compounded zero rate -ln P(`start`, `start + tenor`) / `tenor`, as a function of the
    /// CIR rate at the year `start`. The tenor must be positive.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, shifted_model::ShiftedModel, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let plain = ShiftedModel::plain(ShortRate::Cir(cir), 10);
    /// // 0.183252/5 = 3.66503%.
    /// assert!((plain.zero_force(0, 5).at(0.03) - 0.036_650_3).abs() < 1e-7);
    /// ```
    #[inline]
    pub fn zero_force(&self, start: usize, tenor: usize) -> Affine {
        let bond = self.log_bond(start, tenor);
        Affine { intercept: -bond.intercept / tenor as f64, loading: -bond.loading / tenor as f64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rates::cir::Cir;

    #[test]
    fn a_fitted_shift_reprices_negative_yields_and_rolls_forward() {
        let cir = Cir { mean_reversion: 0.1, long_run_mean: 0.03, volatility: 0.05 };
        let model = ShiftedModel::plain(ShortRate::Cir(cir), 10)
            .fitted(0.01, 10, |time| time * (0.005 - 0.001 * time));
        for tenor in 1..=10 {
            assert!((model.zero_force(0, tenor).at(0.01) - (0.001 * tenor as f64 - 0.005)).abs() < 1e-15);
        }
        assert_eq!(model.rolled(3).log_bond(1, 5), model.log_bond(4, 5));
    }
}
