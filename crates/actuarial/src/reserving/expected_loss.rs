//! Reserves that rely on an expected loss ratio: Bornhuetter-Ferguson, Benktander and Cape Cod.
//!
//! The chain ladder multiplies the latest amount, so for a young origin it magnifies chance. These methods
//! take only the pattern of development from it, and take the size of the claims from the premium. A **loss
//! ratio** is ultimate claims over premium.

/// One origin's figures.
#[derive(Debug, Clone, Copy)]
pub struct Origin {
    /// The latest cumulative amount.
    pub latest: f64,
    /// The chain ladder's factor from the latest amount to the ultimate.
    pub to_ultimate: f64,
    pub premium: f64,
    /// The number of origin periods since the first origin.
    pub position: i32,
}

impl Origin {
    /// The Bornhuetter-Ferguson reserve: the share still to develop, times the premium, times `loss_ratio`.
    ///
    /// ```
    /// # use halley_actuarial::reserving::expected_loss::Origin;
    /// let origin = Origin { latest: 200.0, to_ultimate: 4.0, premium: 1000.0, position: 0 };
    /// // The share still to develop is 1 - 1/4, so the reserve is 0.75 × 1,000 × 0.6.
    /// assert!((origin.bornhuetter_ferguson(0.6) - 450.0).abs() < 1e-10);
    /// ```
    pub fn bornhuetter_ferguson(&self, loss_ratio: f64) -> f64 {
        self.share_to_develop() * self.premium * loss_ratio
    }

    /// The Benktander reserve: the share still to develop, times the Bornhuetter-Ferguson ultimate. It lies
    /// between the Bornhuetter-Ferguson reserve and the chain ladder's.
    ///
    /// ```
    /// # use halley_actuarial::reserving::expected_loss::Origin;
    /// let origin = Origin { latest: 200.0, to_ultimate: 4.0, premium: 1000.0, position: 0 };
    /// // The Bornhuetter-Ferguson ultimate is 200 + 450, and 0.75 × 650 = 487.5.
    /// assert!((origin.benktander(0.6) - 487.5).abs() < 1e-10);
    /// ```
    pub fn benktander(&self, loss_ratio: f64) -> f64 {
        self.share_to_develop() * (self.latest + self.bornhuetter_ferguson(loss_ratio))
    }

    /// The share of the ultimate that the chain ladder expects in the future.
    fn share_to_develop(&self) -> f64 {
        1.0 - self.to_ultimate.recip()
    }
}

/// Estimates each origin's expected loss ratio from the triangle itself, by the generalised Cape Cod method
/// of Gluck (1997). There must be at least one origin. The ratio of the origin at position i is
///
/// ```text
/// Σ w(j)·latest(j)·(1 + trend)^(i - j) / Σ w(j)·premium(j)/to_ultimate(j),  where w(j) = decay^|i - j|.
/// ```
///
/// The sums run over the positions j of all origins. The numerator has the claims so far, at the cost level
/// of origin i, where `trend` is their growth for each origin period. The denominator has the premium that
/// has been used up so far. A `decay` of 1 weights all origins alike, and a `decay` of 0 gives the chain
/// ladder.
///
/// ```
/// # use halley_actuarial::reserving::expected_loss::{Origin, cape_cod_ratios};
/// let origins = [
///     Origin { latest: 70.0, to_ultimate: 1.0, premium: 100.0, position: 0 },
///     Origin { latest: 20.0, to_ultimate: 2.0, premium: 100.0, position: 1 },
/// ];
/// // With no trend or decay, both have (70 + 20)/(100 + 50).
/// assert_eq!(cape_cod_ratios(&origins, 0.0, 1.0), [0.6, 0.6]);
/// // With a trend of 10% and a decay of 0.5, the second has (0.5 × 70 × 1.1 + 20)/(0.5 × 100 + 50).
/// assert!((cape_cod_ratios(&origins, 0.1, 0.5)[1] - 0.585).abs() < 1e-12);
/// ```
pub fn cape_cod_ratios(origins: &[Origin], trend: f64, decay: f64) -> Vec<f64> {
    let ratio_of = |target: &Origin| {
        let mut trended_claims = 0.0;
        let mut used_up_premium = 0.0;
        for origin in origins {
            let distance = target.position - origin.position;
            let weight = decay.powi(distance.abs());
            trended_claims += weight * origin.latest * (1.0 + trend).powi(distance);
            used_up_premium += weight * origin.premium / origin.to_ultimate;
        }
        // With a `decay` of 0, an origin that wrote no business has no premium to divide by.
        if used_up_premium == 0.0 { 0.0 } else { trended_claims / used_up_premium }
    };
    let is_one_ratio_for_all = trend == 0.0 && decay == 1.0;
    if is_one_ratio_for_all {
        vec![ratio_of(&origins[0]); origins.len()]
    } else {
        origins.iter().map(ratio_of).collect()
    }
}
