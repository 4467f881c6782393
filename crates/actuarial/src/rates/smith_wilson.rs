//! The Smith-Wilson curve, as EIOPA fits it. It gives every quoted bond its exact price, and beyond the last
//! one its forward rate tends to an ultimate forward rate that the user chooses.
//!
//! Let ω be that ultimate rate as a force, and α the speed of convergence to it. With a weight w(u) for each
//! date u on which a quoted bond pays, the discount factor is
//!
//! ```text
//! P(t) = exp(-ωt)·(1 + Σ w(u)·H(t, u))
//! H(t, u) = α·min(t, u) - exp(-α·max(t, u))·sinh(α·min(t, u))
//! ```
//!
//! H is Wilson's function without its discounting at ω.

use nalgebra::{DMatrix, DVector};

use crate::instruments::bond::PricedBond;
use crate::instruments::flows::{SAME_TIME, distinct_times, present_value};

/// The speed is searched for as a whole number of millionths.
const MILLION: f64 = 1e6;
/// The slowest speed that the search may choose is 0.05.
const MIN_SPEED_MILLIONTHS: u32 = 50_000;
/// The search gives up if a speed of 1.05 is not enough.
const MAX_SPEED_MILLIONTHS: u32 = 1_050_000;
/// The search first goes up in steps of 0.1, and then bisects the last step.
const COARSE_STEP_MILLIONTHS: u32 = 100_000;
/// A curve has converged where its forward force is within one basis point of the ultimate one.
const CONVERGENCE_TOLERANCE: f64 = 1e-4;
/// A fit is rejected unless it gives every bond its price to within this share.
const PRICE_TOLERANCE: f64 = 1e-7;

#[derive(Debug, Clone)]
pub struct SmithWilsonCurve {
    /// This is ω, the ultimate forward rate as a force per year.
    ultimate_force: f64,
    /// This is α, the speed of convergence, per year.
    pub speed: f64,
    weights: Vec<DateWeight>,
}

/// The weight w(u) of one payment date u.
#[derive(Debug, Clone, Copy)]
struct DateWeight {
    date: f64,
    weight: f64,
}

/// H(t, u) at the given speed. The sinh is multiplied out into two exponentials, neither of which can
/// overflow.
fn wilson(speed: f64, t: f64, u: f64) -> f64 {
    speed * t.min(u) - 0.5 * ((-speed * (t - u).abs()).exp() - (-speed * (t + u)).exp())
}

/// Every time at which any of the bonds pays, in rising order. The work of a fit grows with their number.
///
/// ```
/// # use halley_actuarial::instruments::bond::{BondSchedule, PricedBond};
/// # use halley_actuarial::rates::smith_wilson::payment_dates;
/// let yearly_bond = |years| {
///     let flows = BondSchedule::by_term(0.04, 1, years).flows();
///     PricedBond { id: String::new(), flows, price: 100.0 }
/// };
/// // The bonds pay at 1, at 0.5 and 1.5, and at 1 and 2.
/// assert_eq!(payment_dates(&[1.0, 1.5, 2.0].map(yearly_bond)), [0.5, 1.0, 1.5, 2.0]);
/// ```
pub fn payment_dates(bonds: &[PricedBond]) -> Vec<f64> {
    distinct_times(bonds.iter().flat_map(|bond| &bond.flows).map(|flow| flow.time))
}

impl SmithWilsonCurve {
    /// Fits the curve at a given `speed`. The result is `None` if the bonds' payments are too alike for all
    /// their prices to be matched.
    ///
    /// Let Q have a row for each date and a column for each bond, and hold the payments discounted at ω. Let
    /// g be each bond's price less the sum of its column. The weights are then w = Q·(Q'HQ)⁻¹·g.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::PricedBond, flows::Flow};
    /// # use halley_actuarial::rates::smith_wilson::SmithWilsonCurve;
    /// // One bond pays 1 in 20 years, and is priced at a force of 2%. The ultimate force is 4%.
    /// let flows = vec![Flow { time: 20.0, amount: 1.0 }];
    /// let bonds = [PricedBond { id: String::new(), flows, price: (-0.4f64).exp() }];
    /// let curve = SmithWilsonCurve::fit(&bonds, 0.04, 0.1).unwrap();
    /// // The curve gives the bond its price.
    /// assert!((curve.log_discount(20.0) + 0.4).abs() < 1e-12);
    /// ```
    pub fn fit(bonds: &[PricedBond], ultimate_force: f64, speed: f64) -> Option<Self> {
        let dates = payment_dates(bonds);
        let mut discounted = DMatrix::zeros(dates.len(), bonds.len());
        for (column, bond) in bonds.iter().enumerate() {
            for flow in &bond.flows {
                let row = dates.partition_point(|&date| date <= flow.time + SAME_TIME) - 1;
                discounted[(row, column)] += flow.amount * (-ultimate_force * flow.time).exp();
            }
        }
        let kernel = DMatrix::from_fn(dates.len(), dates.len(), |row, column| {
            wilson(speed, dates[row], dates[column])
        });
        let price_gaps =
            DVector::from_fn(bonds.len(), |bond, _| bonds[bond].price - discounted.column(bond).sum());
        let by_bond = discounted.tr_mul(&(kernel * &discounted)).lu().solve(&price_gaps)?;
        let by_date = &discounted * by_bond;

        let weights =
            dates.into_iter().zip(&by_date).map(|(date, &weight)| DateWeight { date, weight }).collect();
        let curve = Self { ultimate_force, speed, weights };
        bonds.iter().all(|bond| curve.reprices(bond)).then_some(curve)
    }

    /// Fits the curve at the slowest speed, from 0.05 up, that brings the forward force within one basis
    /// point of the ultimate one by the time `convergence_point`. That time must be after the last payment.
    ///
    /// The result is `None` if no speed up to 1.05 does so.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::PricedBond, flows::Flow};
    /// # use halley_actuarial::rates::smith_wilson::SmithWilsonCurve;
    /// // One bond pays 1 in 20 years, and is priced at a force of 2%. The ultimate force is 4%.
    /// let flows = vec![Flow { time: 20.0, amount: 1.0 }];
    /// let bonds = [PricedBond { id: String::new(), flows, price: (-0.4f64).exp() }];
    /// // With one payment, P(t) = exp(-0.04t)·(1 + (exp(0.4) - 1)·H(t, 20)/H(20, 20)).
    /// // Bisection on that formula shows that its forward force at 60 years is 3.99% when α = 0.1139849.
    /// let curve = SmithWilsonCurve::converging(&bonds, 0.04, 60.0).unwrap();
    /// assert_eq!(curve.speed, 0.113_985);
    /// ```
    pub fn converging(bonds: &[PricedBond], ultimate_force: f64, convergence_point: f64) -> Option<Self> {
        let converged_at = |millionths: u32| {
            let curve = Self::fit(bonds, ultimate_force, f64::from(millionths) / MILLION)?;
            curve.has_converged(convergence_point).then_some(curve)
        };

        let mut fast_enough = MIN_SPEED_MILLIONTHS;
        let mut too_slow = fast_enough;
        let mut best = loop {
            if let Some(curve) = converged_at(fast_enough) {
                break curve;
            }
            too_slow = fast_enough;
            fast_enough += COARSE_STEP_MILLIONTHS;
            if fast_enough > MAX_SPEED_MILLIONTHS {
                return None;
            }
        };

        while fast_enough - too_slow > 1 {
            let middle = too_slow.midpoint(fast_enough);
            if let Some(curve) = converged_at(middle) {
                fast_enough = middle;
                best = curve;
            } else {
                too_slow = middle;
            }
        }
        Some(best)
    }

    /// The logarithm of the discount factor, ln P(`time`).
    ///
    /// It is NaN wherever P is negative, which can happen if market rates are far above the ultimate rate.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::PricedBond, flows::Flow};
    /// # use halley_actuarial::rates::smith_wilson::SmithWilsonCurve;
    /// // One bond pays 1 in 20 years, and is priced at a force of 2%. The ultimate force is 4%.
    /// let flows = vec![Flow { time: 20.0, amount: 1.0 }];
    /// let bonds = [PricedBond { id: String::new(), flows, price: (-0.4f64).exp() }];
    /// // With one payment and α = 0.1, H(30, 20) = 1.819429 and H(20, 20) = 1.509158.
    /// // So P(30) = exp(-1.2) × (1 + (exp(0.4) - 1) × 1.819429/1.509158) = 0.479784.
    /// let curve = SmithWilsonCurve::fit(&bonds, 0.04, 0.1).unwrap();
    /// assert!((curve.log_discount(30.0).exp() - 0.479_784).abs() < 1e-6);
    /// ```
    pub fn log_discount(&self, time: f64) -> f64 {
        self.adjustment(time).ln() - self.ultimate_force * time
    }

    /// A(t) = 1 + Σ w(u)·H(t, u), the factor by which P(t) differs from discounting at the ultimate rate.
    fn adjustment(&self, time: f64) -> f64 {
        let terms =
            self.weights.iter().map(|&DateWeight { date, weight }| weight * wilson(self.speed, time, date));
        1.0 + terms.sum::<f64>()
    }

    /// The forward force is ω - A'(t)/A(t). After the last date, the derivative of H(t, u) in t is
    /// α·(αu - H).
    fn has_converged(&self, time: f64) -> bool {
        let speed = self.speed;
        let terms = self
            .weights
            .iter()
            .map(|&DateWeight { date, weight }| weight * speed * (speed * date - wilson(speed, time, date)));
        let derivative: f64 = terms.sum();
        derivative.abs() <= CONVERGENCE_TOLERANCE * self.adjustment(time)
    }

    fn reprices(&self, bond: &PricedBond) -> bool {
        let value = present_value(&bond.flows, |time| self.log_discount(time));
        (value / bond.price - 1.0).abs() < PRICE_TOLERANCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instruments::flows::Flow;

    #[test]
    fn the_search_ends_when_the_slowest_speed_is_one_of_its_coarse_steps() {
        // By the closed form for one payment, the forward force at this point is 1.000006 basis points from
        // the ultimate one at a speed of 0.349999, and 0.999993 basis points from it at 0.35.
        let flows = vec![Flow { time: 20.0, amount: 1.0 }];
        let bonds = [PricedBond { id: String::new(), flows, price: (-0.4f64).exp() }];
        let curve = SmithWilsonCurve::converging(&bonds, 0.04, 32.746_24).unwrap();
        assert_eq!(curve.speed, 0.35);
    }
}
