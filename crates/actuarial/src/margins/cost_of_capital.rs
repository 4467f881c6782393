//! The cost-of-capital risk margin. The capital that is held at the start of each year t = 0, 1, 2 and so on
//! is charged for at the end of that year:
//!
//! ```text
//! weight(t) = max(decayᵗ, floor)
//! margin    = Σ rate × weight(t) × capital(t) × P(t + 1)
//! ```
//!
//! P is the discount factor. The rate, the decay and the floor are all the caller's.

use crate::instruments::flows::{Flow, after, present_value};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MarginTerms {
    /// The yearly charge on the capital.
    pub rate: f64,
    /// Each year's weight is this times the last. It is 1 for no taper.
    pub decay: f64,
    /// The least weight.
    pub floor: f64,
}

impl MarginTerms {
    /// The weight of the charge for this `year`.
    ///
    /// ```
    /// # use halley_actuarial::margins::cost_of_capital::MarginTerms;
    /// let terms = MarginTerms { rate: 0.1, decay: 0.5, floor: 0.3 };
    /// assert_eq!([0, 1, 2].map(|year| terms.weight(year)), [1.0, 0.5, 0.3]);
    /// ```
    pub fn weight(&self, year: usize) -> f64 {
        self.decay.powf(year as f64).max(self.floor)
    }

    /// The present value of the charge for each year's capital. The margin is their sum. `log_discount`
    /// gives ln P at a time.
    ///
    /// ```
    /// # use halley_actuarial::margins::cost_of_capital::MarginTerms;
    /// let terms = MarginTerms { rate: 0.1, decay: 0.5, floor: 0.0 };
    /// // At 25% a year, the second charge is worth 0.1 × 0.5 × 50/1.25².
    /// let charges = terms.discounted_charges(&[100.0, 50.0], |time| -time * 1.25f64.ln());
    /// assert!((charges[1] - 1.6).abs() < 1e-12);
    /// ```
    pub fn discounted_charges(&self, capital: &[f64], log_discount: impl Fn(f64) -> f64) -> Vec<f64> {
        let charge = |(year, capital): (usize, &f64)| {
            self.rate * self.weight(year) * capital * log_discount(year as f64 + 1.0).exp()
        };
        capital.iter().enumerate().map(charge).collect()
    }
}

/// Capital that starts at `opening` and runs off in step with some `drivers`, such as each year's reserve or
/// its one-year error. It is never negative. It is `None` unless the first driver is positive.
///
/// ```
/// # use halley_actuarial::margins::cost_of_capital::capital_in_proportion;
/// assert_eq!(capital_in_proportion(30.0, &[200.0, 100.0, -5.0]).unwrap(), [30.0, 15.0, 0.0]);
/// ```
pub fn capital_in_proportion(opening: f64, drivers: &[f64]) -> Option<Vec<f64>> {
    let first = drivers.first().filter(|&&first| first > 0.0)?;
    Some(drivers.iter().map(|driver| opening * (driver / first).max(0.0)).collect())
}

/// The discounted reserve at the start of each year in which some of the `flows` are paid or are still to
/// come. They are in order of time. The first reserve includes any payment that is due today.
///
/// ```
/// # use halley_actuarial::{instruments::flows::Flow, margins::cost_of_capital::reserves_by_year};
/// let flows = [Flow { time: 1.0, amount: 110.0 }, Flow { time: 2.0, amount: 121.0 }];
/// // At 10% a year, the second payment is worth 110 after one year.
/// let reserves = reserves_by_year(&flows, |time| -time * 1.1f64.ln());
/// assert!((reserves[0] - 200.0).abs() < 1e-10 && (reserves[1] - 110.0).abs() < 1e-10);
/// ```
pub fn reserves_by_year(flows: &[Flow], log_discount: impl Fn(f64) -> f64) -> Vec<f64> {
    let year_count = flows.last().map_or(0, |flow| flow.time.ceil() as usize);
    let reserve = |year: usize| match year as f64 {
        0.0 => present_value(flows, &log_discount),
        start => present_value(after(flows, start), &log_discount) / log_discount(start).exp(),
    };
    (0..year_count).map(reserve).collect()
}
