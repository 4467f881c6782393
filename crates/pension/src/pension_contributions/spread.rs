//! The share of a deficit that the usual rules pay off each year.

/// A rule that pays off the deficit like a loan, and works out the payment afresh each year.
#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub years: usize,
    /// The share of the deficit that is paid each year.
    pub deficit_share: f64,
}

impl Spread {
    /// The share is 1 over an annuity-due of n payments that grow at g and are valued at the rate j:
    ///
    /// ```text
    /// share = 1 / Σ ((1 + g) / (1 + j))^k,    k = 0, …, n − 1
    /// ```
    pub fn over(years: usize, payment_growth: f64, valuation_rate: f64) -> Self {
        let net_discount = (1.0 + payment_growth) / (1.0 + valuation_rate);
        let annuity: f64 = (0..years as i32).map(|year| net_discount.powi(year)).sum();
        Self { years, deficit_share: annuity.recip() }
    }
}
