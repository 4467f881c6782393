//! The values and the payments of a projection.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Some policies, and what they are worth today.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BookValue {
    /// The number of rows.
    pub rows: usize,
    /// The number of policies that they stand for.
    pub policies: f64,
    /// Their sums assured, as the rows give them.
    pub sum_assured: f64,
    /// Their accounts at the valuation date.
    pub account_value: f64,
    /// The present value of each kind of payment.
    pub present_values: ProjectedAmounts,
    /// The present value of the benefits, the expenses and the commission, less that of the premiums.
    pub best_estimate: f64,
    /// The present value of what the reinsurer pays, less that of what it receives.
    pub reinsurance_recoverable: f64,
    /// The best estimate less the reinsurance recoverable.
    pub net_best_estimate: f64,
}

/// An amount of each kind of payment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProjectedAmounts {
    /// The premiums.
    pub premiums: f64,
    /// The benefits paid on death.
    pub deaths: f64,
    /// The benefits paid on surrender.
    pub surrenders: f64,
    /// The benefits paid at the end of the term.
    pub maturities: f64,
    /// The annuity payments.
    pub annuities: f64,
    /// The expenses.
    pub expenses: f64,
    /// The commission.
    pub commission: f64,
    /// The premiums that are passed to the reinsurer.
    pub ceded_premiums: f64,
    /// The benefits that the reinsurer pays.
    pub ceded_benefits: f64,
    /// The commission that the reinsurer pays.
    pub reinsurance_commission: f64,
    /// The fees that are taken from accounts.
    pub fees: f64,
    /// The risk charges that are taken from accounts.
    pub risk_charges: f64,
    /// The part of `deaths` that is paid above the account.
    pub death_guarantee: f64,
    /// The part of `maturities` that is paid above the account.
    pub maturity_guarantee: f64,
    /// The returns of the accounts.
    pub investment_income: f64,
    /// The rise in the accounts.
    pub change_in_account: f64,
    /// Premiums and investment income, less benefits, expenses, commission and the rise in the accounts. It
    /// is net of reinsurance, and allows for no reserve but the accounts.
    pub profit: f64,
}

/// The policies that share their values of the columns in `group_by`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GroupValue {
    /// The group's value of each of those columns.
    pub keys: Vec<String>,
    /// Whether these are the group's new policies, and not those in force.
    pub is_new_business: bool,
    /// What they are worth.
    pub value: BookValue,
}

/// One month of the business in force, or of the new business.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProjectedMonth {
    /// The month, counted from 0 at the valuation date.
    pub month: usize,
    /// Whether these are the new policies, and not those in force.
    pub is_new_business: bool,
    /// The expected numbers of policies.
    pub counts: PolicyCounts,
    /// The expected payments.
    pub amounts: ProjectedAmounts,
}

/// The numbers of policies in one month. They follow the first life of a joint annuity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PolicyCounts {
    /// The policies in force before anything happens in the month.
    pub opening: f64,
    /// The policies that are issued.
    pub sold: f64,
    /// The policies that reach the end of their term.
    pub matured: f64,
    /// The policies that end by death.
    pub died: f64,
    /// The policies that lapse or are surrendered.
    pub lapsed: f64,
}

/// The whole projection of one row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PolicyTrace {
    /// The policy's id.
    pub id: String,
    /// Each month, from the valuation date or from its issue.
    pub months: Vec<TracedMonth>,
}

/// One month of one row. Counts and payments are for the whole row, and the workings for one of its policies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TracedMonth {
    /// The month, counted from 0 at the valuation date.
    pub month: usize,
    /// The months since issue.
    pub policy_month: usize,
    /// The life's age at the start of the policy year.
    pub age: usize,
    /// The rates and the amounts from which the payments follow.
    pub workings: MonthWorkings,
    /// The expected numbers of policies.
    pub counts: PolicyCounts,
    /// The expected payments.
    pub amounts: ProjectedAmounts,
}

/// The intermediate values of one month, for one policy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MonthWorkings {
    /// The value today of 1 that is paid at the month's start.
    pub discount_factor: f64,
    /// The value today of 1 that is paid on a death or a surrender in the month.
    pub claim_discount_factor: f64,
    /// The yearly chance of death, after any multipliers.
    pub yearly_death_rate: f64,
    /// The chance of death in the month.
    pub death_rate: f64,
    /// The yearly chance of a lapse, as it was looked up.
    pub yearly_lapse_rate: f64,
    /// The chance that a policy which survives the month then lapses.
    pub lapse_rate: f64,
    /// The level of the costs, which is 1 at the valuation date.
    pub inflation_index: f64,
    /// The premium that is due.
    pub premium: f64,
    /// The amount paid on death.
    pub death_benefit: f64,
    /// The amount paid on surrender.
    pub surrender_benefit: f64,
    /// The annuity payment that is due.
    pub annuity_payment: f64,
    /// The chance that the second life is alive at the month's start.
    pub second_life_survival: f64,
    /// The account at the month's start.
    pub opening_account: f64,
    /// The account once the premium has gone in, less its load.
    pub account_after_premium: f64,
    /// The fee that is taken from it.
    pub fee: f64,
    /// The risk charge that is taken from it.
    pub risk_charge: f64,
    /// The return in the month.
    pub fund_return: f64,
    /// The account after half of that return, on which claims are paid.
    pub mid_month_account: f64,
    /// The account at the month's end.
    pub closing_account: f64,
}
