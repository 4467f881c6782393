//! Differences between a triangle's amounts, free of the dust that rounding leaves.

use super::Triangle;

/// Two amounts that are within this share of each other are equal, apart from rounding.
const ROUNDING: f64 = 1e-13;

/// `amount` less `base`. It is exactly 0 if they differ only by rounding, so that nothing divides by dust.
pub(super) fn difference(amount: f64, base: f64) -> f64 {
    if (amount - base).abs() <= ROUNDING * base.abs() { 0.0 } else { amount - base }
}

/// What an origin added at one age. It is unknown if the cell, or the one before it, is unknown.
pub(super) fn increment(triangle: &Triangle, origin: usize, age: usize) -> Option<f64> {
    let before = if age == 0 { 0.0 } else { triangle.get(origin, age - 1)? };
    Some(difference(triangle.get(origin, age)?, before))
}
