//! The equity-indexed annuity, per unit of premium.

use halley_actuarial::instruments::black;

/// Pays max(G, 1 + α(S - 1)) = G + α(S - K)⁺, where S is the index over today's and K = 1 + (G - 1)/α.
#[derive(Debug, Clone, Copy)]
pub struct Indexed {
    pub term: usize,
    pub participation: f64,
    pub guarantee: f64,
    /// ln(1 + flat rate), if the contract ignores the market's curve.
    pub flat_force: Option<f64>,
}

impl Indexed {
    pub fn payoff(&self, index_ratio: f64) -> f64 {
        self.guarantee.max(1.0 + self.participation * (index_ratio - 1.0))
    }

    /// The mean payoff when S is lognormal, with mean exp(`log_forward`) and sd(ln S) = `deviation`.
    pub fn expected_payoff(&self, log_forward: f64, deviation: f64) -> f64 {
        let strike = 1.0 + (self.guarantee - 1.0) / self.participation;
        self.guarantee + self.participation * black::call(log_forward, strike, deviation)
    }

    /// The log discount factor over `years`: at the flat rate if there is one, otherwise the market's.
    pub fn log_discount(&self, years: usize, market: impl FnOnce() -> f64) -> f64 {
        self.flat_force.map_or_else(market, |force| -force * years as f64)
    }
}
