//! Laws by which the market moves, and blocks of paths under them.

use halley_actuarial::rates::cir::Cir;
use halley_actuarial::rates::cir_step::CirStep;
use halley_numerics::simulation::random::Stream;

use super::Pricing;

/// What the equity driver x at the horizon stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IndexBasis {
    /// ln(S_H/S_0) = x.
    Spot,
    /// ln(S_H/S_0) = x - ln P(0,H), with each contract's own P: the Q method.
    Pricing,
    /// x moves each contract's forward price itself, which is then a martingale.
    Forward,
}

/// Mean and standard deviation of the driver's yearly step.
#[derive(Debug, Clone, Copy, Default)]
pub struct IndexLaw {
    pub log_drift: f64,
    pub volatility: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct World {
    pub yearly: CirStep,
    pub to_horizon: CirStep,
    pub index: IndexLaw,
    pub correlation: f64,
    pub basis: IndexBasis,
}

impl World {
    pub fn real(cir: &Cir, index: IndexLaw, correlation: f64, horizon: usize) -> Self {
        let [yearly, to_horizon] = [1, horizon].map(|years| CirStep::ordinary(cir, years as f64));
        Self { yearly, to_horizon, index, correlation, basis: IndexBasis::Spot }
    }

    /// The Q method: the pricing model's ordinary law, and an independent index.
    pub fn pricing(pricing: &Pricing) -> Self {
        let volatility = pricing.equity_volatility;
        let index =
            IndexLaw { log_drift: -pricing.dividend_yield - 0.5 * volatility * volatility, volatility };
        Self { basis: IndexBasis::Pricing, ..Self::real(&pricing.cir, index, 0.0, pricing.horizon()) }
    }

    /// The forward measure, under which the mean discounted value is exactly today's value.
    pub fn forward(pricing: &Pricing) -> Self {
        let [yearly, to_horizon] =
            [1, pricing.horizon()].map(|years| CirStep::forward(&pricing.cir, years as f64));
        Self { yearly, to_horizon, basis: IndexBasis::Forward, ..Self::pricing(pricing) }
    }

    /// The driver after `years`, at a normal score.
    pub fn log_index(&self, years: usize, score: f64) -> f64 {
        self.index.log_drift * years as f64 + self.index.volatility * (years as f64).sqrt() * score
    }
}

/// A block of paths of the short rate and the equity driver, one lane for each path.
pub struct MarketPaths {
    pub short_rates: Vec<f64>,
    pub log_indices: Vec<f64>,
    previous_rates: Vec<f64>,
    normals: Vec<f64>,
}

impl MarketPaths {
    pub fn new(lanes: usize, short_rate: f64) -> Self {
        Self {
            short_rates: vec![short_rate; lanes],
            log_indices: vec![0.0; lanes],
            previous_rates: vec![0.0; lanes],
            normals: vec![0.0; lanes],
        }
    }

    /// Moves one year on. The copula is reached from the rate's side: drawing the rate and taking its
    /// score gives the same joint law as a quantile at a drawn score, without inverting anything.
    pub fn advance(&mut self, world: &World, with_index: bool, stream: &mut Stream) {
        self.previous_rates.copy_from_slice(&self.short_rates);
        world.yearly.chain().advance(&mut self.short_rates, stream);
        if !with_index {
            return;
        }
        stream.fill_normal(&mut self.normals);
        if world.correlation != 0.0 {
            let independent = (1.0 - world.correlation.powi(2)).sqrt();
            for ((normal, &from), &to) in
                self.normals.iter_mut().zip(&self.previous_rates).zip(&self.short_rates)
            {
                *normal =
                    independent * *normal + world.correlation * world.yearly.score_of_draw(from, to, stream);
            }
        }
        for (log_index, normal) in self.log_indices.iter_mut().zip(&self.normals) {
            *log_index += world.index.log_drift + world.index.volatility * normal;
        }
    }
}
