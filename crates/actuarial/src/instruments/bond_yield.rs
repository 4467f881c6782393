//! A bond's yield to maturity, and the measures of risk that follow from it.
//!
//! With f coupons a year, the yield y discounts an amount a that is τ years from the settlement by
//! (1 + y/f)^(−fτ). With w for each payment's share of the price:
//!
//! ```text
//! Macaulay duration = Σ w τ
//! modified duration = Σ w τ / (1 + y/f)
//! convexity         = Σ w τ (τ + 1/f) / (1 + y/f)²
//! ```

use halley_numerics::optimisation::root::find_crossing;

use super::bond::BondSchedule;

/// A price is taken to be wrong if it needs a yield outside these.
pub const YIELD_RANGE: (f64, f64) = (-0.5, 5.0);
const YIELD_TOLERANCE: f64 = 1e-15;

#[derive(Debug, Clone, Copy)]
pub struct YieldMeasures {
    /// The price at the settlement, with accrued interest.
    pub dirty_price: f64,
    pub macaulay_duration: f64,
    pub modified_duration: f64,
    pub convexity: f64,
}

impl BondSchedule {
    /// ```
    /// # use halley_actuarial::instruments::bond::BondSchedule;
    /// // At 10%, a two-year bond with coupons of 10 is at par. Its duration is 1 + (110/1.21)/100.
    /// let measures = BondSchedule::by_term(0.1, 1, 2.0).at_yield(0.1);
    /// assert!((measures.dirty_price - 100.0).abs() < 1e-12);
    /// assert!((measures.macaulay_duration - 21.0 / 11.0).abs() < 1e-12);
    /// ```
    pub fn at_yield(&self, rate: f64) -> YieldMeasures {
        let period = f64::from(self.frequency).recip();
        let growth = 1.0 + rate * period;
        let force = (rate * period).ln_1p() / period;
        let mut dirty_price = 0.0;
        let mut timed = 0.0;
        let mut twice_timed = 0.0;
        for payment in &self.payments {
            let value = payment.amount() * (-force * payment.yield_time).exp();
            dirty_price += value;
            timed += value * payment.yield_time;
            twice_timed += value * payment.yield_time * (payment.yield_time + period);
        }
        YieldMeasures {
            dirty_price,
            macaulay_duration: timed / dirty_price,
            modified_duration: timed / dirty_price / growth,
            convexity: twice_timed / dirty_price / (growth * growth),
        }
    }

    /// The yield that gives this price, if there is one within [`YIELD_RANGE`].
    ///
    /// ```
    /// # use halley_actuarial::instruments::bond::BondSchedule;
    /// // 100/1.25² = 64.
    /// let rate = BondSchedule::by_term(0.0, 1, 2.0).yield_at(64.0).unwrap();
    /// assert!((rate - 0.25).abs() < 1e-12);
    /// ```
    pub fn yield_at(&self, dirty_price: f64) -> Option<f64> {
        let excess = |rate: f64| dirty_price - self.at_yield(rate).dirty_price;
        let (lowest, highest) = YIELD_RANGE;
        // Negative coupons can outweigh the face value at a very low yield, so a usual one is tried first.
        let lowest = [0.0, 0.1 * lowest, lowest].into_iter().find(|&rate| excess(rate) < 0.0)?;
        (excess(highest) > 0.0).then(|| find_crossing((lowest, highest), YIELD_TOLERANCE, excess))
    }
}
