//! Plain simulation, one path at a time, for checking closed forms by a route that shares no code with them.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// The year of death, from 1; one more than there are rates for a survivor.
    pub fn death_year(&mut self, rates: &[f64]) -> usize {
        1 + rates.iter().take_while(|&&rate| self.uniform() >= rate).count()
    }
}

/// Within four standard errors of the sample's mean.
#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let error = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() / count;
    crate::assert_near(mean, expected, 4.0 * error + 1e-12 * expected.abs());
}

/// The mean and the variance, and then any of the skewness and the kurtosis, against a sample.
#[track_caller]
pub fn assert_moments(values: &[f64], mean: f64, deviation: f64, shape: &[f64]) {
    for (power, expected) in (1..).zip([0.0, 1.0].iter().chain(shape)) {
        assert_mean(values.iter().map(|value| ((value - mean) / deviation).powi(power)), *expected);
    }
}

/// A table for a request, from `age` on.
pub fn table(age: usize, rates: &[f64]) -> serde_json::Value {
    (age..).zip(rates).map(|(age, rate)| serde_json::json!({"age": age, "rate": rate})).collect()
}

/// A history of one series, with its periods numbered from 1.
pub fn history(name: &str, values: impl IntoIterator<Item = f64>) -> Vec<serde_json::Value> {
    (1..)
        .zip(values)
        .map(|(period, value)| serde_json::json!({"period": period, "series": name, "value": value}))
        .collect()
}
