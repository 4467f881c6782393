//! Tail probabilities of test statistics.

use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

/// P(χ² > `statistic`); none without degrees of freedom.
pub fn chi_square_tail(statistic: f64, freedom: f64) -> Option<f64> {
    ChiSquared::new(freedom).ok().filter(|_| statistic.is_finite()).map(|law| law.sf(statistic))
}

/// P(|t| > |`statistic`|).
pub fn student_two_sided(statistic: f64, freedom: f64) -> Option<f64> {
    StudentsT::new(0.0, 1.0, freedom)
        .ok()
        .filter(|_| statistic.is_finite())
        .map(|law| 2.0 * law.sf(statistic.abs()))
}

/// The multiple of a standard error that gives a 95% interval.
pub fn student_multiple(freedom: f64) -> Option<f64> {
    StudentsT::new(0.0, 1.0, freedom).ok().map(|law| law.inverse_cdf(0.975))
}
