//! The one shape in which every method reports a distribution.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::moments::moments;

/// A distribution's moments, quantiles and tail means, in the unit of the quantity itself.
/// Standard errors are zero where nothing was simulated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Distribution {
    /// Number of paths or scenarios behind the figures; null if they were integrated numerically.
    pub paths: Option<usize>,
    /// The mean.
    pub mean: f64,
    /// Standard error of `mean`.
    pub mean_standard_error: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// Standard error of `standard_deviation`.
    pub standard_deviation_standard_error: f64,
    /// Figures at each requested level, in the order requested.
    pub levels: Vec<DistributionLevel>,
}

/// A quantile and the mean of the tail on each side of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DistributionLevel {
    /// The probability p.
    pub level: f64,
    /// The value at risk (VaR): in a sample of N, the value of rank ⌈Np⌉ from the smallest.
    pub quantile: f64,
    /// Standard error of `quantile`.
    pub quantile_standard_error: f64,
    /// Lower end of a 95% confidence interval for `quantile`, from order statistics.
    pub quantile_low: f64,
    /// Upper end of that interval.
    pub quantile_high: f64,
    /// The conditional tail expectation (CTE): quantile + mean((X - quantile)⁺) / (1 - p).
    pub upper_tail_mean: f64,
    /// Standard error of `upper_tail_mean`.
    pub upper_tail_mean_standard_error: f64,
    /// Mean of the lowest share p: quantile - mean((quantile - X)⁺) / p.
    pub lower_tail_mean: f64,
    /// Standard error of `lower_tail_mean`.
    pub lower_tail_mean_standard_error: f64,
}

/// A figure and its sampling error, which is zero if nothing was simulated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SimulatedValue {
    /// The figure.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
}

impl SimulatedValue {
    #[doc(hidden)]
    pub const fn new(value: f64, standard_error: f64) -> Self {
        Self { value, standard_error }
    }

    #[doc(hidden)]
    pub fn exact(value: f64) -> Self {
        Self { value, standard_error: 0.0 }
    }

    /// The mean of independent values.
    #[doc(hidden)]
    pub fn of_sample(values: &[f64]) -> Self {
        let (value, variance) = moments(values);
        Self { value, standard_error: (variance / values.len() as f64).sqrt() }
    }

    /// The share of independent trials in which something happened.
    #[doc(hidden)]
    pub fn of_share(count: usize, trials: usize) -> Self {
        let value = count as f64 / trials as f64;
        Self { value, standard_error: (value * (1.0 - value) / trials as f64).sqrt() }
    }
}

impl Distribution {
    /// The distribution of the quantity times a positive `factor`.
    #[doc(hidden)]
    pub fn scaled(&self, factor: f64) -> Self {
        let level = |level: &DistributionLevel| DistributionLevel {
            level: level.level,
            quantile: factor * level.quantile,
            quantile_standard_error: factor * level.quantile_standard_error,
            quantile_low: factor * level.quantile_low,
            quantile_high: factor * level.quantile_high,
            upper_tail_mean: factor * level.upper_tail_mean,
            upper_tail_mean_standard_error: factor * level.upper_tail_mean_standard_error,
            lower_tail_mean: factor * level.lower_tail_mean,
            lower_tail_mean_standard_error: factor * level.lower_tail_mean_standard_error,
        };
        Self {
            paths: self.paths,
            mean: factor * self.mean,
            mean_standard_error: factor * self.mean_standard_error,
            standard_deviation: factor * self.standard_deviation,
            standard_deviation_standard_error: factor * self.standard_deviation_standard_error,
            levels: self.levels.iter().map(level).collect(),
        }
    }

    /// For a sample that lists every equally likely outcome once, and so has no sampling error.
    #[doc(hidden)]
    pub fn of_whole_population(&self) -> Self {
        let count = self.paths.unwrap_or(1) as f64;
        let levels = self.levels.iter().map(|at| {
            DistributionLevel::exact(at.level, at.quantile, at.lower_tail_mean, at.upper_tail_mean)
        });
        let exact = Summary::exact(
            self.mean,
            self.standard_deviation * (1.0 - count.recip()).sqrt(),
            levels.collect(),
        );
        Self { paths: self.paths, ..exact.distribution }
    }
}

/// A distribution, with the standard errors of its distances from its own mean.
#[derive(Debug, Clone)]
pub struct Summary {
    pub distribution: Distribution,
    /// For each level: of quantile - mean, and of upper tail mean - mean.
    pub errors_from_mean: Vec<TailPair>,
}

/// One figure for the quantile and one for the upper tail mean.
#[derive(Debug, Clone, Copy, Default)]
pub struct TailPair {
    pub quantile: f64,
    pub tail_mean: f64,
}

impl DistributionLevel {
    /// The quantile with its standard error.
    #[doc(hidden)]
    pub fn simulated_quantile(&self) -> SimulatedValue {
        SimulatedValue::new(self.quantile, self.quantile_standard_error)
    }

    #[doc(hidden)]
    pub fn exact(level: f64, quantile: f64, lower_tail_mean: f64, upper_tail_mean: f64) -> Self {
        Self {
            level,
            quantile,
            quantile_standard_error: 0.0,
            quantile_low: quantile,
            quantile_high: quantile,
            upper_tail_mean,
            upper_tail_mean_standard_error: 0.0,
            lower_tail_mean,
            lower_tail_mean_standard_error: 0.0,
        }
    }
}

impl Summary {
    pub fn exact(mean: f64, standard_deviation: f64, levels: Vec<DistributionLevel>) -> Self {
        Self {
            errors_from_mean: vec![TailPair::default(); levels.len()],
            distribution: Distribution {
                paths: None,
                mean,
                mean_standard_error: 0.0,
                standard_deviation,
                standard_deviation_standard_error: 0.0,
                levels,
            },
        }
    }

    /// Adds an error of another origin to the mean and the standard deviation, in quadrature.
    pub fn widen_moments(&mut self, mean_error: f64, deviation_error: f64) {
        widen(&mut self.distribution.mean_standard_error, mean_error);
        widen(&mut self.distribution.standard_deviation_standard_error, deviation_error);
    }

    /// Adds errors of another origin to one level's figures, in quadrature.
    pub fn widen_level(&mut self, index: usize, upper: TailPair, lower_tail_error: f64) {
        let level = &mut self.distribution.levels[index];
        let added = widen(&mut level.quantile_standard_error, upper.quantile);
        level.quantile_low -= CONFIDENCE_SCORE * added;
        level.quantile_high += CONFIDENCE_SCORE * added;
        widen(&mut level.upper_tail_mean_standard_error, upper.tail_mean);
        widen(&mut level.lower_tail_mean_standard_error, lower_tail_error);
        widen(&mut self.errors_from_mean[index].quantile, upper.quantile);
        widen(&mut self.errors_from_mean[index].tail_mean, upper.tail_mean);
    }
}

/// The normal score of a two-sided 95% interval.
pub const CONFIDENCE_SCORE: f64 = 1.959_963_984_540_054;

/// Returns how much the standard error grew.
fn widen(standard_error: &mut f64, other: f64) -> f64 {
    let before = *standard_error;
    *standard_error = before.hypot(other);
    *standard_error - before
}
