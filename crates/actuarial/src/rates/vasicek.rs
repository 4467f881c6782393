//! The Vasicek short rate: dr = a(b - r)dt + σ dW.

use super::cir::Affine;
use super::integrated_rate::IntegratedRate;

/// The parameters a > 0, b and σ. The rate is continuously compounded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Vasicek {
    pub mean_reversion: f64,
    pub long_run_mean: f64,
    pub volatility: f64,
}

impl Vasicek {
    /// ln P(t, t + x) = -b(x - B) + (σ²/2)∫B² - B·r_t, where B = (1 - e^{-ax})/a.
    pub fn log_bond(&self, tenor: f64) -> Affine {
        let noise = IntegratedRate { mean_reversion: self.mean_reversion, volatility: self.volatility };
        let loading = noise.reach(tenor);
        Affine { intercept: 0.5 * noise.variance(tenor) - self.long_run_mean * (tenor - loading), loading }
    }

    /// The tenor whose bond has this loading B.
    pub fn tenor_of(&self, loading: f64) -> f64 {
        -(-self.mean_reversion * loading).ln_1p() / self.mean_reversion
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_meets_the_closed_form_and_the_random_walk() {
        let log_price = |mean_reversion| {
            Vasicek { mean_reversion, long_run_mean: 0.05, volatility: 0.02 }.log_bond(10.0).at(0.03)
        };
        assert!((log_price(0.001 - 1e-12) - log_price(0.001 + 1e-12)).abs() < 1e-10);
        assert!((log_price(1e-12) - (-0.3 + 0.0004 * 1000.0 / 6.0)).abs() < 1e-10);
    }
}
