//! Percentiles of a liability of which only the mean and the standard error are known.

use halley_numerics::laws::normal;

/// The lognormal law with the mean R and the standard deviation s. Its logarithm has the variance
/// v = ln(1 + (s/R)²) and the mean ln R - v/2.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lognormal {
    mean: f64,
    /// √v.
    log_deviation: f64,
}

impl Lognormal {
    /// There is no such law unless the mean is positive.
    ///
    /// ```
    /// # use halley_actuarial::margins::lognormal::Lognormal;
    /// assert_eq!(Lognormal::with_moments(100.0, 0.0).unwrap().quantile(0.99), 100.0);
    /// assert_eq!(Lognormal::with_moments(-100.0, 10.0), None);
    /// ```
    pub fn with_moments(mean: f64, standard_deviation: f64) -> Option<Self> {
        let log_deviation = (standard_deviation / mean).powi(2).ln_1p().sqrt();
        (mean > 0.0 && log_deviation.is_finite()).then_some(Self { mean, log_deviation })
    }

    /// The amount that is enough with the probability `level`.
    ///
    /// ```
    /// # use halley_actuarial::margins::lognormal::Lognormal;
    /// // The median is R/√(1 + (s/R)²) = 100/1.25.
    /// assert!((Lognormal::with_moments(100.0, 75.0).unwrap().quantile(0.5) - 80.0).abs() < 1e-10);
    /// ```
    pub fn quantile(&self, level: f64) -> f64 {
        self.mean * (self.log_deviation * (normal::inverse_cdf(level) - self.log_deviation / 2.0)).exp()
    }

    /// The mean beyond the quantile at `level`, which is R·N(√v - z)/(1 - level) for that level's score z.
    ///
    /// ```
    /// # use halley_actuarial::margins::lognormal::Lognormal;
    /// // With v = 1, the upper half has the mean 2·N(1) = 1.682689 for each unit of R.
    /// let law = Lognormal::with_moments(1.0, 1f64.exp_m1().sqrt()).unwrap();
    /// assert!((law.upper_tail_mean(0.5) - 1.682_689).abs() < 1e-6);
    /// ```
    pub fn upper_tail_mean(&self, level: f64) -> f64 {
        self.mean * normal::cdf(self.log_deviation - normal::inverse_cdf(level)) / (1.0 - level)
    }

    /// The probability that an `amount` is enough.
    ///
    /// ```
    /// # use halley_actuarial::margins::lognormal::Lognormal;
    /// assert!((Lognormal::with_moments(100.0, 75.0).unwrap().level_of(80.0) - 0.5).abs() < 1e-12);
    /// ```
    pub fn level_of(&self, amount: f64) -> f64 {
        if amount <= 0.0 || self.log_deviation == 0.0 {
            return if amount >= self.mean { 1.0 } else { 0.0 };
        }
        normal::cdf((amount / self.mean).ln() / self.log_deviation + self.log_deviation / 2.0)
    }
}
