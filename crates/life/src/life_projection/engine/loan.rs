//! The balance that decreasing cover follows.

use super::Contract;
use crate::life_projection::PolicyType;

/// The cover as a loan that is repaid by equal monthly instalments. Level cover has no interest or
/// instalments.
#[derive(Clone, Copy)]
pub(super) struct Loan {
    pub growth: f64,
    pub instalment: f64,
    /// The balance at the valuation date, or at issue if that is later.
    pub balance: f64,
}

impl Loan {
    /// With g the monthly growth, n months in all and d gone by, the balance of a loan of S is
    /// S × (1 - g^(d - n))/(1 - g^-n), and with no interest it is S × (1 - d/n).
    #[inline]
    pub(super) fn of(contract: &Contract) -> Self {
        let amount = contract.sum_assured;
        if contract.kind != PolicyType::DecreasingTerm {
            return Self { growth: 1.0, instalment: 0.0, balance: amount };
        }
        let months = f64::from(contract.end - contract.issue);
        let months_left = months.min(contract.end.into());
        let force = contract.loan_rate.ln_1p() / 12.0;
        if force == 0.0 {
            return Self { growth: 1.0, instalment: amount / months, balance: amount * months_left / months };
        }
        let repaid_share = |months: f64| -(-force * months).exp_m1();
        Self {
            growth: force.exp(),
            instalment: amount * force.exp_m1() / repaid_share(months),
            balance: amount * repaid_share(months_left) / repaid_share(months),
        }
    }
}
