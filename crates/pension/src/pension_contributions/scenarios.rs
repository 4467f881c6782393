//! The equally likely paths of returns on which every rule is judged, and the statistics taken over them.

use std::borrow::Cow;

use halley_method::{Cancelled, Context, Distribution, SimulatedValue};
use halley_numerics::statistics::moments::{SampleMoments, moments};
use halley_numerics::statistics::sample::summarise;

use super::ScenarioBasis;

/// A value that falls short of a level by less than this share of it has reached it, but for rounding.
const ROUNDING: f64 = 1e-9;

/// The paths themselves. The methods that summarise `values` take one value for each path.
pub struct Scenarios {
    pub basis: ScenarioBasis,
    /// This holds 1 + the return, by year and then by path.
    pub growths: Vec<Vec<f64>>,
    /// This is by time, from today to the horizon, and then by path. It is empty if no yields were drawn.
    pub revaluations: Vec<Vec<Revaluation>>,
}

/// What one path's yields do to the plan's projected figures at one time.
#[derive(Debug, Clone, Copy)]
pub struct Revaluation {
    pub liability_factor: f64,
    /// This is in money.
    pub extra_normal_cost: f64,
}

impl Revaluation {
    pub const NONE: Self = Self { liability_factor: 1.0, extra_normal_cost: 0.0 };
}

impl Scenarios {
    pub fn of_returns(basis: ScenarioBasis, growths: Vec<Vec<f64>>) -> Self {
        Self { basis, growths, revaluations: Vec::new() }
    }

    /// Whether the paths are those of the model under which the best rule was found.
    pub fn follow_the_model(&self) -> bool {
        self.basis != ScenarioBasis::Supplied && self.revaluations.is_empty()
    }

    pub fn revaluation(&self, time: usize, path: usize) -> Revaluation {
        self.revaluations.get(time).map_or(Revaluation::NONE, |by_path| by_path[path])
    }

    /// The funds that cover as much of the projected liability as `funds` do of each path's own.
    pub fn against_projected_liability<'a>(&self, time: usize, funds: &'a [f64]) -> Cow<'a, [f64]> {
        let Some(by_path) = self.revaluations.get(time) else { return Cow::Borrowed(funds) };
        funds.iter().zip(by_path).map(|(fund, revaluation)| fund / revaluation.liability_factor).collect()
    }

    pub fn count(&self) -> usize {
        self.growths[0].len()
    }

    pub fn mean(&self, values: &[f64]) -> SimulatedValue {
        let SampleMoments { mean, variance } = moments(values);
        self.with_standard_error(mean, variance)
    }

    /// The share of the paths whose value meets `condition`.
    pub fn probability(&self, values: &[f64], condition: impl Fn(f64) -> bool) -> SimulatedValue {
        let hits = values.iter().filter(|&&value| condition(value)).count();
        let share = hits as f64 / values.len() as f64;
        self.with_standard_error(share, share * (1.0 - share))
    }

    /// The share of the paths whose value is below `level` by more than rounding.
    pub fn probability_below(&self, values: &[f64], level: f64) -> SimulatedValue {
        let threshold = level - ROUNDING * level.abs();
        self.probability(values, |value| value < threshold)
    }

    pub fn distribution(
        &self,
        values: &[f64],
        levels: &[f64],
        context: &Context,
    ) -> Result<Distribution, Cancelled> {
        let sample = summarise(values, levels, context)?.distribution;
        Ok(if self.basis == ScenarioBasis::Listed { sample.of_whole_population() } else { sample })
    }

    /// The standard error of a mean over n paths is √(variance / n). It is zero if every path is listed.
    fn with_standard_error(&self, mean: f64, variance: f64) -> SimulatedValue {
        let sampling_variance = if self.basis == ScenarioBasis::Listed { 0.0 } else { variance };
        SimulatedValue::new(mean, (sampling_variance / self.count() as f64).sqrt())
    }
}
