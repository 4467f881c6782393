//! Prices of future payments at any date along a base path of interest rates, and under shocks to that path.
//!
//! A curve and the short-rate models answer the same questions here, so that a caller such as immunization
//! need not know which of them it was given.

use halley_numerics::integration::interpolation::linear;

use super::cir::{Affine, Cir};
use super::curve::ZeroCurve;
use super::shocks::{Direction, RelativeShocks};
use super::vasicek::Vasicek;

/// Today's interest rates, and how they move along the base path.
#[derive(Debug, Clone)]
pub enum TermStructure {
    /// The curve's forward rates come true, so the price at s of 1 paid at t is P(t)/P(s).
    Curve(ZeroCurve),
    /// The short rate follows its expected path from `short_rate`, which is its value today.
    Cir { model: Cir, short_rate: f64 },
    /// The short rate follows its expected path from `short_rate`, which is its value today.
    Vasicek { model: Vasicek, short_rate: f64 },
}

/// A sudden change in interest rates.
#[derive(Debug, Clone)]
pub enum Shock {
    /// This is added to a model's short rate, or to every zero rate of a curve in the curve's own
    /// compounding.
    Level(f64),
    /// The continuous zero rate moves by an amount that depends on the term. These are the points
    /// (term, shift) of a broken line, which stays level beyond its ends.
    Shaped(Vec<(f64, f64)>),
    /// Each zero rate changes by a share of itself.
    Relative(RelativeShocks, Direction),
}

/// The price of a payment of 1.
#[derive(Debug, Clone, Copy)]
pub struct UnitPrice {
    /// The years until the payment.
    pub term: f64,
    pub log_price: f64,
    /// How much the log price falls for each unit of a level shock. On a curve, it is the term.
    pub loading: f64,
}

impl TermStructure {
    /// The short rate that is expected at `time`, or `None` for a curve.
    ///
    /// In both models it is b + (r - b)·exp(-a × `time`), where r is today's rate, b is the long-run mean,
    /// and a is the speed of mean reversion.
    ///
    /// ```
    /// # use halley_actuarial::rates::{term_structure::TermStructure, vasicek::Vasicek};
    /// let model = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let rates = TermStructure::Vasicek { model, short_rate: 0.03 };
    /// // 0.05 - 0.02 × exp(-1) = 0.0426424.
    /// assert!((rates.short_rate(5.0).unwrap() - 0.042_642_4).abs() < 1e-7);
    /// ```
    pub fn short_rate(&self, time: f64) -> Option<f64> {
        match *self {
            Self::Curve(_) => None,
            Self::Cir { model: Cir { mean_reversion, long_run_mean, .. }, short_rate }
            | Self::Vasicek { model: Vasicek { mean_reversion, long_run_mean, .. }, short_rate } => {
                Some(long_run_mean + (short_rate - long_run_mean) * (-mean_reversion * time).exp())
            }
        }
    }

    /// A function that prices a payment at `time` on the base path, given the term that it then has left.
    ///
    /// ```
    /// # use halley_actuarial::rates::{term_structure::TermStructure, vasicek::Vasicek};
    /// let model = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let rates = TermStructure::Vasicek { model, short_rate: 0.03 };
    /// // Vasicek's textbook formula has B = (1 - exp(-at))/a = 3.160603 for t = 5, and
    /// // ln P = (b - σ²/(2a²))(B - t) - σ²B²/(4a) - B·r, which gives P = 0.830492.
    /// let five_years = rates.prices_at(0.0)(5.0);
    /// assert!((five_years.log_price.exp() - 0.830_492).abs() < 1e-6);
    /// assert!((five_years.loading - 3.160_603).abs() < 1e-6);
    /// ```
    pub fn prices_at(&self, time: f64) -> impl Fn(f64) -> UnitPrice {
        // A curve has no short rate. Zero stands in for it, which leaves just the intercept as the log price.
        let short_rate = self.short_rate(time).unwrap_or_default();
        let log_discount_to_time = if let Self::Curve(curve) = self { curve.log_discount(time) } else { 0.0 };
        move |term| {
            let bond = match self {
                Self::Curve(curve) => Affine {
                    intercept: curve.log_discount(time + term) - log_discount_to_time,
                    loading: term,
                },
                Self::Cir { model, .. } => model.log_bond(term),
                Self::Vasicek { model, .. } => model.log_bond(term),
            };
            UnitPrice { term, log_price: bond.at(short_rate), loading: bond.loading }
        }
    }

    /// The price after `shock`, divided by the price before it.
    ///
    /// ```
    /// # use halley_actuarial::rates::term_structure::{Shock, TermStructure};
    /// # use halley_actuarial::rates::curve::*;
    /// # let conventions = Conventions {
    /// #     compounding: Compounding::Annual,
    /// #     interpolation: Interpolation::LogLinear,
    /// #     extrapolation: Extrapolation::None,
    /// # };
    /// let curve = ZeroCurve::new(vec![ZeroQuote { tenor: 10.0, rate: 0.04 }], conventions);
    /// let rates = TermStructure::Curve(curve);
    /// // The annual rate goes from 4% to 5%, so a two-year price falls by the factor
    /// // (1.04/1.05)² = 0.981043.
    /// let two_years = rates.prices_at(0.0)(2.0);
    /// assert!((rates.shock_factor(&Shock::Level(0.01), &two_years) - 0.981_043).abs() < 1e-6);
    /// ```
    pub fn shock_factor(&self, shock: &Shock, unit: &UnitPrice) -> f64 {
        match shock {
            Shock::Level(shift) => self.level_shock_factor(*shift, unit),
            Shock::Shaped(shifts) => (-unit.term * linear(shifts, unit.term)).exp(),
            Shock::Relative(sizes, direction) => {
                (sizes.log_discount(*direction, unit.term, unit.log_price) - unit.log_price).exp()
            }
        }
    }

    fn level_shock_factor(&self, shift: f64, unit: &UnitPrice) -> f64 {
        if shift == 0.0 || unit.term == 0.0 {
            return 1.0;
        }
        match self {
            Self::Curve(curve) => {
                let compounding = curve.compounding();
                let force = -unit.log_price / unit.term;
                let shocked_force = compounding.force_of(compounding.rate_of(force) + shift);
                (unit.term * (force - shocked_force)).exp()
            }
            Self::Cir { .. } | Self::Vasicek { .. } => (-shift * unit.loading).exp(),
        }
    }

    /// Whether prices still have a meaning after a level shock of `shift` at `time`. Only CIR has a limit,
    /// which is that its short rate cannot be negative.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, term_structure::TermStructure};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// let rates = TermStructure::Cir { model: cir, short_rate: 0.03 };
    /// // A fall of 4% is more than today's 3%, but less than the 4.26% that is expected in five years.
    /// assert!(!rates.allows(-0.04, 0.0));
    /// assert!(rates.allows(-0.04, 5.0));
    /// ```
    pub fn allows(&self, shift: f64, time: f64) -> bool {
        match self {
            Self::Cir { .. } => self.short_rate(time).is_some_and(|rate| rate + shift >= 0.0),
            Self::Curve(_) | Self::Vasicek { .. } => true,
        }
    }

    /// The term of the zero-coupon bond that has this `loading`. Given the mean loading of some payments,
    /// weighted by their values, it is their duration.
    ///
    /// ```
    /// # use halley_actuarial::rates::{term_structure::TermStructure, vasicek::Vasicek};
    /// let model = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let rates = TermStructure::Vasicek { model, short_rate: 0.03 };
    /// // Solving (1 - exp(-0.2t))/0.2 = 2.5 gives t = 5·ln 2 = 3.465736.
    /// assert!((rates.term_of(2.5) - 3.465_736).abs() < 1e-6);
    /// ```
    pub fn term_of(&self, loading: f64) -> f64 {
        match self {
            Self::Curve(_) => loading,
            Self::Cir { model, .. } => model.tenor_of(loading),
            Self::Vasicek { model, .. } => model.tenor_of(loading),
        }
    }
}
