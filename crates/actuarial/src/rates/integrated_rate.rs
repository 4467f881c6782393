//! The Gaussian rate dx = -a x dt + σ dW from x = 0, and its integral J. Vasicek's and Hull and White's models are built on it.

/// Below this a t, the closed form of the integral's variance cancels.
const SERIES_BELOW: f64 = 0.02;

#[derive(Debug, Clone, Copy, Default)]
pub struct IntegratedRate {
    pub mean_reversion: f64,
    pub volatility: f64,
}

impl IntegratedRate {
    /// B(t) = (1 - exp(-a t)) / a.
    pub fn reach(&self, time: f64) -> f64 {
        let decay = self.mean_reversion * time;
        time * if decay > 1e-12 { -(-decay).exp_m1() / decay } else { 1.0 }
    }

    /// Var x(t) = σ² B(2t) / 2.
    pub fn rate_variance(&self, time: f64) -> f64 {
        0.5 * self.volatility.powi(2) * self.reach(2.0 * time)
    }

    /// Cov(x(t), J(t)) = σ² B(t)² / 2.
    pub fn cross_covariance(&self, time: f64) -> f64 {
        0.5 * (self.volatility * self.reach(time)).powi(2)
    }

    /// Var J(t) = σ² / a² (t - 2B(t) + B(2t) / 2).
    pub fn variance(&self, time: f64) -> f64 {
        let u = self.mean_reversion * time;
        let per_variance = if u < SERIES_BELOW {
            time.powi(3)
                * (1.0 / 3.0 + u * (-0.25 + u * (7.0 / 60.0 + u * (-1.0 / 24.0 + u * 31.0 / 2520.0))))
        } else {
            (time - 2.0 * self.reach(time) + 0.5 * self.reach(2.0 * time)) / self.mean_reversion.powi(2)
        };
        self.volatility.powi(2) * per_variance
    }

    /// Cov(J(s), J(t)), for s ≤ t.
    pub fn covariance(&self, earlier: f64, later: f64) -> f64 {
        self.variance(earlier) + self.cross_covariance(earlier) * self.reach(later - earlier)
    }
}
