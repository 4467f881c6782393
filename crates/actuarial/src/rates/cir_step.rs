//! The exact transition of a CIR rate over one step, with no time-step error.

use halley_numerics::laws::noncentral_chi_square::NoncentralChiSquare;
use halley_numerics::simulation::random::{ChiSquareChain, Stream};

use super::cir::Cir;

/// r' = scale × χ'²(d, λ), with λ proportional to r.
#[derive(Debug, Clone, Copy)]
pub struct CirStep {
    degrees: f64,
    scale: f64,
    noncentrality_per_rate: f64,
}

impl CirStep {
    /// Under the model's own measure.
    pub fn ordinary(cir: &Cir, years: f64) -> Self {
        Self::new(cir, years, cir.mean_reversion)
    }

    /// Under the forward measure of the step's end, where discounting by P(t, t + Δ) is exact.
    pub fn forward(cir: &Cir, years: f64) -> Self {
        Self::new(cir, years, cir.forward_speed())
    }

    /// ρ = 2g/(σ²(e^{gΔ} - 1)), k = (a + g)/σ², scale = 1/(2(ρ + k)), λ = 2ρ²r·e^{gΔ}/(ρ + k).
    fn new(cir: &Cir, years: f64, speed: f64) -> Self {
        let variance = cir.volatility.powi(2);
        let grown_precision = 2.0 * speed / (variance * -(-speed * years).exp_m1());
        let precision = grown_precision * (-speed * years).exp();
        let total = precision + (cir.mean_reversion + speed) / variance;
        Self {
            degrees: cir.degrees_of_freedom(),
            scale: 0.5 / total,
            noncentrality_per_rate: 2.0 * precision * grown_precision / total,
        }
    }

    /// About the standard deviation of √r' over the step, wherever it starts.
    pub fn root_deviation(&self) -> f64 {
        self.scale.sqrt()
    }

    /// The quantile of r' at probability N(`score`).
    pub fn at_score(&self, rate: f64, score: f64) -> f64 {
        self.scale * self.law(rate).at_score(score)
    }

    /// Rates that enclose the quantiles of r' at ±`score`, found at little cost.
    pub fn bounds(&self, rate: f64, score: f64) -> (f64, f64) {
        let (low, high) = self.law(rate).bounds(score);
        (self.scale * low, self.scale * high)
    }

    pub fn density(&self, rate: f64, next_rate: f64) -> f64 {
        self.law(rate).density(next_rate / self.scale) / self.scale
    }

    /// The normal score of a drawn step, by which a Gaussian copula ties it to other drivers.
    pub fn score_of_draw(&self, rate: f64, next_rate: f64, stream: &mut Stream) -> f64 {
        self.law(rate).score_of_draw(next_rate / self.scale, stream)
    }

    /// The d + λ of a step from `rate`. A score or a density costs about its square root.
    pub fn law_size(&self, rate: f64) -> f64 {
        self.law(rate).mean()
    }

    /// What draws the steps.
    pub fn chain(&self) -> ChiSquareChain {
        ChiSquareChain { degrees: self.degrees, weight: self.noncentrality_per_rate, scale: self.scale }
    }

    fn law(&self, rate: f64) -> NoncentralChiSquare {
        NoncentralChiSquare { degrees: self.degrees, noncentrality: self.noncentrality_per_rate * rate }
    }
}

#[cfg(test)]
mod tests {
    use halley_numerics::simulation::random::StreamKey;
    use halley_numerics::statistics::moments::moments;

    use super::*;

    const PATHS: usize = 200_000;

    fn stepped(step: CirStep, rate: f64) -> [Vec<f64>; 2] {
        let mut rows = vec![rate; 4 * PATHS];
        step.chain().walk(&mut rows, 2 * PATHS, PATHS, &mut StreamKey::new(4).stream(0));
        [2, 3].map(|part| rows[part * PATHS..][..PATHS].to_vec())
    }

    fn assert_mean(values: &[f64], expected: f64) {
        let (mean, variance) = moments(values);
        assert!(
            (mean - expected).abs() < 4.0 * (variance / PATHS as f64).sqrt(),
            "{mean} against {expected}"
        );
    }

    #[test]
    fn the_ordinary_step_has_the_textbook_mean_and_variance() {
        for volatility in [0.05, 0.4] {
            let cir = Cir { mean_reversion: 0.3, long_run_mean: 0.04, volatility };
            let decay = (-0.6f64).exp();
            let mean = 0.04 + (0.02 - 0.04) * decay;
            let variance =
                volatility * volatility / 0.3 * (1.0 - decay) * (0.02 * decay + 0.02 * (1.0 - decay));
            for rates in stepped(CirStep::ordinary(&cir, 2.0), 0.02) {
                assert_mean(&rates, mean);
                assert_mean(&rates.iter().map(|rate| (rate - mean).powi(2)).collect::<Vec<_>>(), variance);
            }
        }
    }

    #[test]
    fn the_forward_step_reprices_a_longer_bond() {
        for volatility in [0.15, 0.4] {
            let cir = Cir { mean_reversion: 0.3, long_run_mean: 0.04, volatility };
            let price = |tenor: f64, rate: f64| cir.log_bond(tenor).at(rate).exp();
            for rates in stepped(CirStep::forward(&cir, 3.0), 0.05) {
                let rolled: Vec<f64> =
                    rates.iter().map(|&rate| price(3.0, 0.05) * price(7.0, rate)).collect();
                assert_mean(&rolled, price(10.0, 0.05));
            }
        }
    }
}
