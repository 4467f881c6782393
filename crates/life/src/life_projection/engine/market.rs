//! The discount factors and the fund's returns that a run uses, month by month.

use std::sync::Arc;

use halley_actuarial::life::monthly::MONTHS_PER_YEAR;

/// A policy may be sold in 50 years and then last for 151.
pub const MOST_MONTHS: usize = 202 * MONTHS_PER_YEAR;

/// Its clones share their lists, since many scenarios may have the same discount factors.
#[derive(Debug, Clone)]
pub struct Market {
    /// The value today of 1 at the start of each month.
    pub discount: Arc<[f64]>,
    /// The value today of 1 that is paid on a death or a surrender in each month.
    pub claim_discount: Arc<[f64]>,
    /// The return of the accounts in each month.
    pub returns: Arc<[f64]>,
}

impl Market {
    /// The market in which accounts earn the forward rates, v(t)/v(t + 1) - 1.
    ///
    /// `log_discount` gives ln v at a time in months, and `claim_delay` is the share of its month after which
    /// a claim is paid.
    pub fn of_curve(log_discount: impl Fn(f64) -> f64, claim_delay: f64) -> Self {
        let months = || (0..=MOST_MONTHS).map(|month| month as f64);
        Self {
            discount: months().map(|month| log_discount(month).exp()).collect(),
            claim_discount: months().map(|month| log_discount(month + claim_delay).exp()).collect(),
            returns: months()
                .map(|month| (log_discount(month) - log_discount(month + 1.0)).exp_m1())
                .collect(),
        }
    }

    /// The same discounting with other returns, which must cover every month in which an account is open.
    pub fn with_returns(&self, returns: impl IntoIterator<Item = f64>) -> Self {
        // A policy earns nothing in the month in which it matures, but that month is still looked up.
        Self { returns: returns.into_iter().chain([0.0]).collect(), ..self.clone() }
    }
}
