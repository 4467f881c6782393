//! The terms of a batch's contracts, one in each lane.

use std::array::from_fn;

use halley_numerics::vector::LANES;

use super::loan::Loan;
use super::{Annuity, Contract, Lanes};

/// The fields are those of a [`Contract`].
#[derive(Debug, Clone)]
pub struct Terms {
    pub count: Lanes,
    pub premium: Lanes,
    pub(super) mortality_multiplier: Lanes,
    pub(super) issue: Lanes,
    pub(super) end: Lanes,
    pub(super) sum_assured: Lanes,
    pub(super) maturity_benefit: Lanes,
    pub(super) premium_interval: Lanes,
    pub(super) premium_end: Lanes,
    /// Each month, decreasing cover is multiplied by the first of these and then lowered by the second.
    pub(super) loan_growth: Lanes,
    pub(super) loan_instalment: Lanes,
}

/// The fields are those of an [`Annuity`].
#[derive(Debug, Clone)]
pub(super) struct AnnuityTerms {
    pub start: Lanes,
    pub interval: Lanes,
    pub guarantee_end: Lanes,
    /// The first month in which no payment can fall due.
    pub payments_end: Lanes,
    pub growth: Lanes,
    pub reversion: Lanes,
}

impl Terms {
    pub(super) fn of(contracts: &[&Contract; LANES]) -> Self {
        let loans = contracts.map(Loan::of);
        Self {
            count: contracts.map(|contract| contract.count),
            premium: contracts.map(|contract| contract.premium),
            mortality_multiplier: contracts.map(|contract| contract.mortality_multiplier),
            issue: contracts.map(|contract| contract.issue.into()),
            end: contracts.map(|contract| contract.end.into()),
            sum_assured: contracts.map(|contract| contract.sum_assured),
            maturity_benefit: contracts.map(|contract| contract.maturity_benefit),
            premium_interval: contracts.map(|contract| contract.premium_interval.into()),
            premium_end: contracts.map(|contract| contract.premium_end.min(contract.end).into()),
            loan_growth: loans.map(|loan| loan.growth),
            loan_instalment: loans.map(|loan| loan.instalment),
        }
    }
}

impl AnnuityTerms {
    pub(super) fn of(contracts: &[&Contract; LANES]) -> Self {
        let each = |term: fn(Annuity) -> f64| contracts.map(|contract| contract.annuity.map_or(0.0, term));
        // An annuity in arrears makes its last payment on the day that it ends.
        let is_in_arrears = each(|annuity| f64::from(annuity.first_payment > annuity.start));
        Self {
            start: each(|annuity| annuity.start.into()),
            interval: each(|annuity| annuity.interval.into()),
            guarantee_end: each(|annuity| annuity.guarantee_end.into()),
            payments_end: from_fn(|lane| f64::from(contracts[lane].end) + is_in_arrears[lane]),
            growth: each(|annuity| 1.0 + annuity.escalation),
            reversion: each(|annuity| annuity.reversion),
        }
    }
}
