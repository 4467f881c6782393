//! The laws by which the market can move to the horizon, and blocks of paths that follow them.

use halley_actuarial::rates::short_rate::{RateStep, ShortRate};
use halley_numerics::simulation::random::Stream;

use super::pricing::{IndexBasis, Pricing};

/// The mean and the standard deviation of the equity driver's yearly step, which is normal.
#[derive(Debug, Clone, Copy, Default)]
pub struct IndexLaw {
    pub log_drift: f64,
    pub volatility: f64,
}

/// A short rate and a lognormal index, joined each year by a Gaussian copula.
#[derive(Debug, Clone, Copy)]
pub struct World {
    /// The law of the short rate after one year.
    pub yearly: RateStep,
    /// The law of the short rate at the horizon.
    pub to_horizon: RateStep,
    pub index: IndexLaw,
    /// The correlation between the normal scores of a year's steps in the rate and in the index.
    pub correlation: f64,
    pub basis: IndexBasis,
}

impl World {
    /// The real-world measure P, for the P and QPQ methods.
    pub fn real(model: &ShortRate, index: IndexLaw, correlation: f64, horizon: usize) -> Self {
        let yearly = model.step(1.0);
        let to_horizon = model.step(horizon as f64);
        Self { yearly, to_horizon, index, correlation, basis: IndexBasis::Spot }
    }

    /// The pricing measure, for the Q method. The index is independent of rates. Its driver has the drift
    /// -δ - σ² / 2, where δ is the dividend yield and σ the volatility, and the basis adds the interest.
    pub fn pricing(pricing: &Pricing) -> Self {
        let volatility = pricing.equity_volatility;
        let log_drift = -pricing.dividend_yield - 0.5 * volatility * volatility;
        let index = IndexLaw { log_drift, volatility };
        Self { basis: IndexBasis::Pricing, ..Self::real(&pricing.model, index, 0.0, pricing.horizon()) }
    }

    /// The forward measure, under which the mean discounted value is exactly today's value.
    pub fn forward(pricing: &Pricing) -> Self {
        let yearly = pricing.model.forward_step(1.0);
        let to_horizon = pricing.model.forward_step(pricing.horizon() as f64);
        Self { yearly, to_horizon, basis: IndexBasis::Forward, ..Self::pricing(pricing) }
    }

    /// The equity driver after t `years` at the normal `score` z: drift × t + volatility × √t × z.
    pub fn log_index(&self, years: usize, score: f64) -> f64 {
        self.index.log_drift * years as f64 + self.index.volatility * (years as f64).sqrt() * score
    }
}

/// The current year of a block of paths. Each list has one entry, called a lane, for each path.
pub struct MarketPaths {
    pub short_rates: Vec<f64>,
    pub log_indices: Vec<f64>,
    previous_rates: Vec<f64>,
    index_normals: Vec<f64>,
}

impl MarketPaths {
    /// Starts every path from today's market.
    pub fn new(lanes: usize, short_rate: f64) -> Self {
        Self {
            short_rates: vec![short_rate; lanes],
            log_indices: vec![0.0; lanes],
            previous_rates: vec![0.0; lanes],
            index_normals: vec![0.0; lanes],
        }
    }

    /// Moves every path on by one year.
    pub fn advance(&mut self, world: &World, with_index: bool, stream: &mut Stream) {
        self.previous_rates.copy_from_slice(&self.short_rates);
        world.yearly.advance(&mut self.short_rates, stream);
        if !with_index {
            return;
        }

        stream.fill_normal(&mut self.index_normals);
        if world.correlation != 0.0 {
            self.correlate_index_with_rates(world, stream);
        }
        for (log_index, normal) in self.log_indices.iter_mut().zip(&self.index_normals) {
            *log_index += world.index.log_drift + world.index.volatility * normal;
        }
    }

    /// The Gaussian copula: Z = √(1 - ρ²) ε + ρ z, where ε is the index's own normal draw, z is the normal
    /// score of the rate's step and ρ is the correlation.
    ///
    /// Drawing the rate and then taking its score gives the same joint law as drawing a score and finding the
    /// rate's quantile there, and it needs no inversion.
    fn correlate_index_with_rates(&mut self, world: &World, stream: &mut Stream) {
        let own_weight = (1.0 - world.correlation.powi(2)).sqrt();
        let rate_steps = self.previous_rates.iter().zip(&self.short_rates);
        for (normal, (&from, &to)) in self.index_normals.iter_mut().zip(rate_steps) {
            let rate_score = world.yearly.score_of_draw(from, to, stream);
            *normal = own_weight * *normal + world.correlation * rate_score;
        }
    }
}
