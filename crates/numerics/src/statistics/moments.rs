//! The mean and the variance of a sample.

use crate::vector;

/// The mean, summed about the first value so that a constant sample comes back exactly.
pub fn mean(values: &[f64]) -> f64 {
    let origin = values.first().copied().unwrap_or_default();
    origin + vector::sums([values], |[value]| [value - origin])[0] / values.len() as f64
}

/// The mean and the sample variance.
pub fn moments(values: &[f64]) -> (f64, f64) {
    let mean = mean(values);
    let [squares] = vector::sums([values], |[value]| [(value - mean) * (value - mean)]);
    (mean, squares / (values.len().max(2) - 1) as f64)
}
