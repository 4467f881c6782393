//! The exact law of Vasicek's short rate after one step of Δ years, which is normal:
//!
//! ```text
//! mean = b + (r - b)·exp(-aΔ),  variance = σ²·(1 - exp(-2aΔ))/(2a)
//! ```
//!
//! Under the forward measure of the step's end, the mean is lower by the rate's covariance with its integral.

use halley_numerics::laws::normal;
use halley_numerics::simulation::random::Stream;
use halley_numerics::vector;

use super::vasicek::Vasicek;

/// A step that is narrower than this is lost in the rounding of the rate.
const LEAST_DEVIATION: f64 = 1e-12;

#[derive(Debug, Clone, Copy)]
pub struct GaussianStep {
    /// The mean is `drift` plus `persistence` times the rate at the start.
    drift: f64,
    persistence: f64,
    pub(super) deviation: f64,
}

impl GaussianStep {
    pub(super) fn ordinary(model: &Vasicek, years: f64) -> Self {
        let exponent = -model.mean_reversion * years;
        Self {
            drift: -model.long_run_mean * exponent.exp_m1(),
            persistence: exponent.exp(),
            deviation: model.noise().rate_variance(years).sqrt(),
        }
    }

    pub(super) fn forward(model: &Vasicek, years: f64) -> Self {
        let ordinary = Self::ordinary(model, years);
        Self { drift: ordinary.drift - model.noise().cross_covariance(years), ..ordinary }
    }

    pub(super) fn at_score(&self, rate: f64, score: f64) -> f64 {
        self.drift + self.persistence * rate + self.deviation * score
    }

    fn score_of(&self, rate: f64, next_rate: f64) -> f64 {
        (next_rate - self.at_score(rate, 0.0)) / self.deviation
    }

    pub(super) fn density(&self, rate: f64, next_rate: f64) -> f64 {
        normal::density(self.score_of(rate, next_rate)) / self.deviation
    }

    /// With no volatility every draw is the same, so its score is drawn afresh.
    pub(super) fn score_of_draw(&self, rate: f64, next_rate: f64, stream: &mut Stream) -> f64 {
        if self.deviation >= LEAST_DEVIATION {
            return self.score_of(rate, next_rate);
        }
        let mut score = [0.0];
        stream.fill_normal(&mut score);
        score[0]
    }

    pub(super) fn walk(&self, rows: &mut [f64], paths: usize, independent: usize, stream: &mut Stream) {
        let Self { drift, persistence, deviation } = *self;
        let mut normals = vec![0.0; (rows.len() / paths - 1) * independent];
        stream.fill_normal(&mut normals);
        for (step, normals) in normals.chunks_exact(independent).enumerate() {
            let (last, next) = rows[step * paths..][..2 * paths].split_at_mut(paths);
            let sides = next.chunks_mut(independent).zip(last.chunks(independent));
            for ((next, last), shift) in sides.zip([deviation, -deviation]) {
                vector::update(next, [last, normals], move |_, [rate, normal]| {
                    drift + persistence * rate + shift * normal
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use halley_numerics::simulation::random::StreamKey;
    use halley_numerics::statistics::distribution::SimulatedValue;

    use super::*;

    #[test]
    fn the_forward_step_reprices_a_longer_bond() {
        const PATHS: usize = 200_000;
        let model = Vasicek { mean_reversion: 0.1, long_run_mean: 0.01, volatility: 0.02 };
        let price = |tenor: f64, rate: f64| model.log_bond(tenor).at(rate).exp();
        let mut rows = vec![-0.005; 2 * PATHS];
        GaussianStep::forward(&model, 3.0).walk(&mut rows, PATHS, PATHS, &mut StreamKey::new(4).stream(0));
        let rolled: Vec<f64> =
            rows[PATHS..].iter().map(|&rate| price(3.0, -0.005) * price(7.0, rate)).collect();
        let mean = SimulatedValue::of_sample(&rolled);
        assert!((mean.value - price(10.0, -0.005)).abs() < 4.0 * mean.standard_error);
    }
}
