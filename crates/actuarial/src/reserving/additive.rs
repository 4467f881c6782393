//! The additive method, which is also called the incremental loss ratio method (Schmidt 2006).
//!
//! At each age, every origin adds the same amount for each unit of its exposure E, which may be its premium:
//!
//! ```text
//! z(k) = Σ X(i,k) / Σ E(i),  future X(i,k) = z(k)·E(i)
//! ```
//!
//! The sums are over the origins whose increment X at age k is known. The future does not depend on what an
//! origin has paid so far, so the method works where the first cells are 0. Its time is proportional to
//! origins × ages.

use super::differences::increment;
use super::suitability::{check_exposures, check_triangle};
use super::{Projection, Triangle, Unavailable};

const NO_EXPOSURE: Unavailable = "no origin has a premium or an exposure above 0";
const AGE_NOT_SEEN: Unavailable = "unknown cells hide every increment at an age that is still to come";
const OUT_OF_RANGE: Unavailable = "the claims are too large for their premium or exposure";

/// The additive method on one triangle.
#[derive(Debug, Clone)]
pub struct Additive {
    /// z(k) for each age. It is `None` if no origin with exposure has a known increment there. Where that is
    /// because none has reached the age, nothing more is taken to develop.
    pub rates: Vec<Option<f64>>,
    pub projection: Projection,
}

impl Additive {
    /// Fits the method, given one exposure for each origin.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, additive::Additive};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[0.0]]);
    /// let additive = Additive::fit(&triangle, &[200.0, 200.0, 400.0]).unwrap();
    /// // The rates of the ages 1 and 2 are (60 + 40)/400 and 16/200, so the newest origin adds 100 and 32.
    /// assert_eq!(additive.projection.future[2], [100.0, 132.0]);
    /// ```
    pub fn fit(triangle: &Triangle, exposures: &[f64]) -> Result<Self, Unavailable> {
        check_triangle(triangle)?;
        check_exposures(triangle, exposures)?;
        let exposed = (0..triangle.origins()).filter(|&origin| exposures[origin] > 0.0);
        let latest_ages = exposed.map(|origin| triangle.latest_age(origin));
        let youngest = latest_ages.clone().min().ok_or(NO_EXPOSURE)?;
        let oldest = latest_ages.max().ok_or(NO_EXPOSURE)?;

        let rates: Vec<_> = (0..triangle.ages()).map(|age| rate_at(triangle, exposures, age)).collect();
        if (youngest + 1..=oldest).any(|age| rates[age].is_none()) {
            return Err(AGE_NOT_SEEN);
        }
        if !rates.iter().flatten().all(|rate| rate.is_finite()) {
            return Err(OUT_OF_RANGE);
        }
        let projection = Projection::from_increments(triangle, |origin, age| {
            rates[age].unwrap_or(0.0) * exposures[origin]
        })?;
        Ok(Self { rates, projection })
    }
}

fn rate_at(triangle: &Triangle, exposures: &[f64], age: usize) -> Option<f64> {
    let mut total_added = 0.0;
    let mut total_exposure = 0.0;
    for (origin, exposure) in exposures.iter().enumerate() {
        if let Some(added) = increment(triangle, origin, age) {
            total_added += added;
            total_exposure += exposure;
        }
    }
    (total_exposure > 0.0).then(|| total_added / total_exposure)
}
