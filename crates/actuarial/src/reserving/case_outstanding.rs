//! The case outstanding method (Friedland 2010), which runs off the claim handlers' reserves.
//!
//! The case reserve R is incurred less paid. Each step has two ratios to the reserve at its start:
//!
//! ```text
//! remaining(k) = mean of R(k+1)/R(k),  paid(k) = mean of (P(k+1) - P(k))/R(k)
//! ```
//!
//! The first rolls an origin's reserve forward, and the second turns it into payments P. Only a reserve above
//! 0 has ratios. The time is proportional to origins × ages.

use super::differences::difference;
use super::selection::Average;
use super::suitability::check_measures;
use super::{Projection, Triangle, Unavailable};

const NO_CASE_RESERVES: Unavailable = "no case reserve above 0 has been followed to the next age";
const OUT_OF_RANGE: Unavailable = "a case reserve is too small for the payments that followed it";

/// What becomes of one unit of case reserve in one step. The two add up to 1 if the reserve was exact.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CaseRatios {
    pub remaining: f64,
    pub paid: f64,
}

/// The case outstanding method on one book.
#[derive(Debug, Clone)]
pub struct CaseOutstanding {
    /// The ratios of each step. Where there are none, a reserve stays as it is and nothing is paid.
    pub steps: Vec<Option<CaseRatios>>,
    /// The payments up to the last age.
    pub paid: Projection,
    /// The payments, and the case reserve that is still left. Its ultimates are the method's answer.
    pub incurred: Projection,
}

impl CaseOutstanding {
    /// Fits the method. The textbook's `average` is the simple one. A volume average is steadier, because one
    /// small reserve cannot give it a huge ratio.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, case_outstanding::CaseOutstanding, selection::Average};
    /// let paid = Triangle::from_amounts(&[&[100.0, 175.0], &[50.0]]);
    /// let incurred = Triangle::from_amounts(&[&[200.0, 225.0], &[250.0]]);
    /// let method = CaseOutstanding::fit(&paid, &incurred, Average::Simple).unwrap();
    /// // A reserve of 100 paid 75 and left 50, so the newer origin's 200 pays 150 and leaves 100.
    /// assert_eq!(method.paid.ultimates[1], 200.0);
    /// assert_eq!(method.incurred.ultimates[1], 300.0);
    /// ```
    pub fn fit(paid: &Triangle, incurred: &Triangle, average: Average) -> Result<Self, Unavailable> {
        check_measures(paid, &[incurred])?;
        let steps: Vec<_> = (0..paid.ages() - 1).map(|step| ratios(paid, incurred, step, average)).collect();
        if steps.iter().all(Option::is_none) {
            return Err(NO_CASE_RESERVES);
        }
        if !steps.iter().flatten().all(|ratios| (ratios.remaining + ratios.paid).is_finite()) {
            return Err(OUT_OF_RANGE);
        }

        let mut future_paid = vec![Vec::new(); paid.origins()];
        let mut future_incurred = future_paid.clone();
        for origin in 0..paid.origins() {
            let mut payments = paid.latest(origin);
            let mut reserve = difference(incurred.latest(origin), payments);
            for step in &steps[paid.latest_age(origin)..] {
                if let Some(ratios) = step {
                    payments += reserve * ratios.paid;
                    reserve *= ratios.remaining;
                }
                future_paid[origin].push(payments);
                future_incurred[origin].push(payments + reserve);
            }
        }
        Ok(Self {
            steps,
            paid: Projection::with_tail(paid, future_paid, 1.0)?,
            incurred: Projection::with_tail(incurred, future_incurred, 1.0)?,
        })
    }
}

fn ratios(paid: &Triangle, incurred: &Triangle, step: usize, average: Average) -> Option<CaseRatios> {
    let case_reserve = |origin, age| Some(difference(incurred.get(origin, age)?, paid.get(origin, age)?));
    let mut sums = CaseRatios { remaining: 0.0, paid: 0.0 };
    let mut total_weight = 0.0;
    for payments in paid.step_ends(step) {
        if let Some(start) = case_reserve(payments.origin, step)
            && let Some(end) = case_reserve(payments.origin, step + 1)
            && start > 0.0
        {
            let weight = average.weight(start);
            sums.remaining += weight * end / start;
            sums.paid += weight * (payments.end - payments.start) / start;
            total_weight += weight;
        }
    }
    (total_weight > 0.0)
        .then(|| CaseRatios { remaining: sums.remaining / total_weight, paid: sums.paid / total_weight })
}
