//! The standard normal law.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

const FRAC_1_SQRT_TAU: f64 = 0.398_942_280_401_432_7;

/// The score of the smallest tail probability that a double holds at full precision.
pub const MAX_SCORE: f64 = 37.0;

#[inline]
pub fn density(score: f64) -> f64 {
    FRAC_1_SQRT_TAU * (-0.5 * score * score).exp()
}

/// N(z), with full relative accuracy in the lower tail.
#[inline]
pub fn cdf(score: f64) -> f64 {
    0.5 * libm::erfc(-score * FRAC_1_SQRT_2)
}

/// The z with N(z) = `probability`, kept within ±[`MAX_SCORE`].
pub fn score(probability: f64) -> f64 {
    let unbounded = -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability);
    unbounded.clamp(-MAX_SCORE, MAX_SCORE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_tabulated_values() {
        assert!((score(0.995) - 2.575_829_303_548_9).abs() < 1e-12);
        assert!((cdf(-1.0) - 0.158_655_253_931_457).abs() < 1e-15);
        assert!((cdf(-8.0) / 6.220_960_574_271_8e-16 - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_score_inverts_the_cdf_far_into_the_tail() {
        for z in [-30.0, -8.0, -1.5, 0.0, 2.0] {
            assert!((score(cdf(z)) - z).abs() < 1e-11, "z = {z}");
        }
        assert_eq!((score(0.0), score(1.0)), (-MAX_SCORE, MAX_SCORE));
    }
}
