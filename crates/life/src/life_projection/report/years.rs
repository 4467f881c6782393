//! Adds the months of a projection up by year.

use crate::life_projection::{ProjectedAmounts, ProjectedMonth};

const KINDS: usize = 17;

#[derive(Clone, Copy, Default)]
pub struct Year {
    /// The policies in force at the start of the year.
    pub policies: f64,
    /// The payments, in the order of [`ProjectedAmounts::by_name`].
    pub amounts: [f64; KINDS],
}

impl ProjectedAmounts {
    pub(super) fn by_name(&self) -> [(&'static str, f64); KINDS] {
        [
            ("premiums", self.premiums),
            ("deaths", self.deaths),
            ("surrenders", self.surrenders),
            ("maturities", self.maturities),
            ("annuities", self.annuities),
            ("expenses", self.expenses),
            ("commission", self.commission),
            ("ceded_premiums", self.ceded_premiums),
            ("ceded_benefits", self.ceded_benefits),
            ("reinsurance_commission", self.reinsurance_commission),
            ("fees", self.fees),
            ("risk_charges", self.risk_charges),
            ("death_guarantee", self.death_guarantee),
            ("maturity_guarantee", self.maturity_guarantee),
            ("investment_income", self.investment_income),
            ("change_in_account", self.change_in_account),
            ("profit", self.profit),
        ]
    }
}

/// The business in force and the new business are added together.
pub fn by_year(months: &[ProjectedMonth]) -> Vec<Year> {
    let mut years =
        vec![Year::default(); months.iter().map(|month| month.month / 12 + 1).max().unwrap_or_default()];
    for month in months {
        let year = &mut years[month.month / 12];
        if month.month % 12 == 0 {
            year.policies += month.counts.opening;
        }
        for (sum, (_, amount)) in year.amounts.iter_mut().zip(month.amounts.by_name()) {
            *sum += amount;
        }
    }
    years
}
