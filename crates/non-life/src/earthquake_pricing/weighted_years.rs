//! The distribution of a yearly figure when the simulated years are not equally likely.
//!
//! The years are taken as an importance sample: n w x is one draw of an estimate of the mean of x.

use halley_method::SimulatedValue;

/// A cumulative chance this near to a level has reached it.
const ROUNDING: f64 = 1e-12;

pub struct WeightedFigures {
    /// (figure, weight) for each year, in rising figure.
    years: Vec<(f64, f64)>,
}

impl WeightedFigures {
    pub fn new(figures: &[f64], weights: &[f64]) -> Self {
        let mut years: Vec<(f64, f64)> = figures.iter().copied().zip(weights.iter().copied()).collect();
        years.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        Self { years }
    }

    /// m = Σ w f(x), whose variance is n / (n - 1) Σ (w f(x) - m / n)².
    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> SimulatedValue {
        let count = self.years.len() as f64;
        let terms = || self.years.iter().map(|&(figure, weight)| weight * function(figure));
        let mean: f64 = terms().sum();
        let squares: f64 = terms().map(|term| (term - mean / count).powi(2)).sum();
        SimulatedValue::new(mean, (squares * count / (count - 1.0)).sqrt())
    }

    pub fn standard_deviation(&self) -> f64 {
        let mean = self.mean_of(|figure| figure).value;
        self.mean_of(|figure| (figure - mean).powi(2)).value.sqrt()
    }

    /// The least figure that is exceeded with a chance of at most 1 - level. Its error is half of the distance
    /// between the quantiles that lie one standard error of that chance to each side.
    pub fn quantile(&self, level: f64) -> SimulatedValue {
        let quantile = self.at(level);
        let error = self.mean_of(|figure| f64::from(figure >= quantile && figure > 0.0)).standard_error;
        SimulatedValue::new(quantile, (self.at(level + error) - self.at(level - error)) / 2.0)
    }

    /// q + E(x - q)⁺ / (1 - level), where q is the quantile.
    pub fn tail_mean(&self, level: f64) -> SimulatedValue {
        let quantile = self.at(level);
        let excess = self.mean_of(|figure| (figure - quantile).max(0.0) / (1.0 - level));
        SimulatedValue::new(quantile + excess.value, excess.standard_error)
    }

    fn at(&self, level: f64) -> f64 {
        let mut chance_above = 0.0;
        for &(figure, weight) in self.years.iter().rev().filter(|(_, weight)| *weight > 0.0) {
            chance_above += weight;
            if chance_above > 1.0 - level + ROUNDING {
                return figure;
            }
        }
        self.years[0].0
    }
}
