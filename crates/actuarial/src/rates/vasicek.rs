//! Vasicek's model of the short rate r, and its bond prices:
//!
//! ```text
//! dr = a·(b - r)·dt + σ·dW
//! ```
//!
//! The rate is pulled towards b at the speed a. It is normally distributed, so it can be negative.

use super::cir::Affine;
use super::integrated_rate::IntegratedRate;

/// The model's parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Vasicek {
    /// The speed a, per year, which must be positive.
    pub mean_reversion: f64,
    /// The level b, as a force per year.
    pub long_run_mean: f64,
    /// This is σ, the yearly standard deviation of the rate's shocks.
    pub volatility: f64,
}

impl Vasicek {
    /// The random part of the rate.
    pub(crate) fn noise(&self) -> IntegratedRate {
        IntegratedRate { mean_reversion: self.mean_reversion, volatility: self.volatility }
    }

    /// ln E exp(-u·r(t) - ∫r), for the `terminal_weight` u. The exponent is normal, so this is half of its
    /// variance less its mean.
    pub(crate) fn transform(&self, time: f64, terminal_weight: f64) -> Affine {
        let bond = self.log_bond(time);
        let noise = self.noise();
        let exponent = -self.mean_reversion * time;
        let per_weight = self.long_run_mean * exponent.exp_m1()
            + noise.cross_covariance(time)
            + 0.5 * terminal_weight * noise.rate_variance(time);
        Affine {
            intercept: bond.intercept + terminal_weight * per_weight,
            loading: bond.loading + terminal_weight * exponent.exp(),
        }
    }

    /// The logarithm of the price of a zero-coupon bond with the `tenor` t, as a function of the short rate
    /// r.
    ///
    /// The integral of the rate is normal, with the mean b·(t - B) + B·r, where B = (1 - exp(-at))/a. So the
    /// log price is half of that integral's variance, less its mean.
    pub(crate) fn log_bond(&self, tenor: f64) -> Affine {
        let noise = self.noise();
        let loading = noise.loading(tenor);
        Affine { intercept: 0.5 * noise.variance(tenor) - self.long_run_mean * (tenor - loading), loading }
    }

    /// The tenor of the zero-coupon bond that has the loading B: -ln(1 - aB)/a.
    pub(crate) fn tenor_of(&self, loading: f64) -> f64 {
        -(-self.mean_reversion * loading).ln_1p() / self.mean_reversion
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_of_a_later_bond_is_the_longer_bond() {
        let model = Vasicek { mean_reversion: 0.15, long_run_mean: 0.02, volatility: 0.02 };
        let later = model.log_bond(7.0);
        let rolled = model.transform(3.0, later.loading).at(-0.01) + later.intercept;
        assert!((rolled - model.log_bond(10.0).at(-0.01)).abs() < 1e-14);
    }

    #[test]
    fn the_series_meets_the_closed_form_and_the_random_walk() {
        let log_price = |mean_reversion| {
            Vasicek { mean_reversion, long_run_mean: 0.05, volatility: 0.02 }.log_bond(10.0).at(0.03)
        };
        assert!((log_price(0.001 - 1e-12) - log_price(0.001 + 1e-12)).abs() < 1e-10);
        assert!((log_price(1e-12) - (-0.3 + 0.0004 * 1000.0 / 6.0)).abs() < 1e-10);
    }
}
