//! Adds policies up, and restates the engine's sums as the result has them.

use std::ops::AddAssign;

use crate::life_projection::engine::{Contract, Count, Flow, FlowValues, MonthTotals};
use crate::life_projection::{BookValue, PolicyCounts, ProjectedAmounts};

#[derive(Debug, Clone, Copy, Default)]
pub struct Totals {
    pub rows: usize,
    policies: f64,
    sum_assured: f64,
    account_value: f64,
    pub values: FlowValues,
}

impl Totals {
    #[inline]
    pub fn add(&mut self, contract: &Contract, values: &FlowValues) {
        self.rows += 1;
        self.policies += contract.count;
        self.sum_assured += contract.count * contract.sum_assured;
        self.account_value += contract.count * contract.account;
        self.values += values;
    }

    pub fn reported(&self) -> BookValue {
        BookValue {
            rows: self.rows,
            policies: self.policies,
            sum_assured: self.sum_assured,
            account_value: self.account_value,
            present_values: reported(&self.values),
            best_estimate: self.values.outgo(),
            reinsurance_recoverable: self.values.recovered(),
            net_best_estimate: self.values.net_outgo(),
        }
    }
}

impl AddAssign<&Self> for Totals {
    fn add_assign(&mut self, other: &Self) {
        self.rows += other.rows;
        self.policies += other.policies;
        self.sum_assured += other.sum_assured;
        self.account_value += other.account_value;
        self.values += &other.values;
    }
}

pub fn reported(flows: &FlowValues) -> ProjectedAmounts {
    ProjectedAmounts {
        premiums: flows[Flow::Premiums],
        deaths: flows[Flow::Deaths],
        surrenders: flows[Flow::Surrenders],
        maturities: flows[Flow::Maturities],
        annuities: flows[Flow::Annuities],
        expenses: flows[Flow::Expenses],
        commission: flows[Flow::Commission],
        ceded_premiums: flows[Flow::CededPremiums],
        ceded_benefits: flows[Flow::CededClaims] + flows[Flow::CededPayments],
        reinsurance_commission: flows[Flow::ReinsuranceCommission],
        fees: flows[Flow::Fees],
        risk_charges: flows[Flow::RiskCharges],
        death_guarantee: flows[Flow::DeathGuarantee],
        maturity_guarantee: flows[Flow::MaturityGuarantee],
        investment_income: flows[Flow::InvestmentIncome],
        change_in_account: flows[Flow::ChangeInAccount],
        profit: flows.profit(),
    }
}

pub fn counts(month: &MonthTotals) -> PolicyCounts {
    let count = |count: Count| month.counts[count as usize];
    PolicyCounts {
        opening: count(Count::Opening),
        sold: count(Count::Sold),
        matured: count(Count::Matured),
        died: count(Count::Died),
        lapsed: count(Count::Lapsed),
    }
}
