//! The discount factors of each year, and of the payments within it.

use crate::pension_valuation::BenefitRules;

/// Nobody lives for this many more years, or has served for so many.
pub const MOST_YEARS: usize = 160;

#[derive(Debug, Clone, Copy)]
pub struct DiscountYear {
    /// The value today of 1 at the year's start.
    pub factor: f64,
    /// The value at the year's start of 1 at its end.
    pub step: f64,
    /// The mean of fᵏ × the discount to the year's start, for k = 0, 1 and 2, where f is the share of the
    /// year that has passed at a payment.
    pub moments: [f64; 3],
}

#[derive(Debug, Clone)]
pub struct Discounts {
    /// The first is [`MOST_YEARS`] before today.
    years: Vec<DiscountYear>,
}

impl BenefitRules {
    /// The months of a year that have passed at each of its payments.
    pub(in crate::pension_valuation) fn payment_months(&self) -> impl Iterator<Item = usize> + use<> {
        let interval = 12 / self.payments_per_year as usize;
        let first = if self.paid_in_arrears { interval } else { 0 };
        (first..first + 12).step_by(interval)
    }
}

impl Discounts {
    /// The years before today, which only entry age normal needs, have the coming year's rate.
    pub fn new(rules: &BenefitRules, log_discount: impl Fn(f64) -> f64) -> Self {
        let log_at = |time: f64| if time < 0.0 { time * log_discount(1.0) } else { log_discount(time) };
        let year_from = |start: f64| {
            let mut moments = [0.0; 3];
            for share in rules.payment_months().map(|month| month as f64 / 12.0) {
                let value =
                    (log_at(start + share) - log_at(start)).exp() / f64::from(rules.payments_per_year);
                moments =
                    [moments[0] + value, moments[1] + value * share, moments[2] + value * share * share];
            }
            DiscountYear {
                factor: log_at(start).exp(),
                step: (log_at(start + 1.0) - log_at(start)).exp(),
                moments,
            }
        };
        Self { years: (0..=2 * MOST_YEARS).map(|year| year_from(year as f64 - MOST_YEARS as f64)).collect() }
    }

    /// The years from one that is `years_ago` before today.
    pub fn since(&self, years_ago: usize) -> &[DiscountYear] {
        &self.years[MOST_YEARS - years_ago..]
    }
}
