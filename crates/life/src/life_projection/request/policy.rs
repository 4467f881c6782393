//! The rows of `policies` and of `products`.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Date, Label};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// One policy, or several that are alike. It needs a `type` or a `product`, one of the three ways to give its
/// age, and either `duration_months` or `issue_date`. Amounts are for one policy. A term that it leaves out
/// comes from its product.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifePolicy {
    /// The policy's number. A trace and a movement both need it.
    pub id: Option<Label>,
    /// The name of the policy's row in `products`. A name that is itself a `type` needs no such row.
    pub product: Option<Label>,
    /// The benefits that the policy has.
    #[serde(rename = "type")]
    pub kind: Option<PolicyType>,
    /// The number of policies that the row stands for, which may be a fraction. The default is 1.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub count: Option<f64>,
    /// The life's sex. It chooses among `mortality_bases` if there is no `mortality_basis`.
    pub sex: Option<Label>,
    /// The name of the life's mortality in `mortality_bases`.
    pub mortality_basis: Option<Label>,
    /// The factor on this life's death rates, such as 1.5 for a rating of +50%. The default is 1.
    #[schema(minimum = 0, maximum = 25)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub mortality_multiplier: Option<f64>,
    /// The life's age at issue.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub entry_age: Option<u32>,
    /// The life's age at the start of the current policy year, in place of `entry_age`.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: Option<u32>,
    /// The life's date of birth, in place of `entry_age`.
    pub birth_date: Option<Date>,
    /// The months since issue. With 0 the policy is sold today, and with −3 in three months.
    #[schema(minimum = -600, maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub duration_months: Option<i32>,
    /// The date of issue, in place of `duration_months`.
    pub issue_date: Option<Date>,
    /// The years from issue to the policy's end. Leave it out, or give 0, for a policy that lasts for life.
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub term: Option<f64>,
    /// The date on which the policy ends, in place of `term`.
    pub maturity_date: Option<Date>,
    /// The amount paid on death. It is the amount at issue for decreasing term, the least that is paid for an
    /// account, and for an annuity it is paid only before that starts.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub sum_assured: Option<f64>,
    /// The amount that an endowment pays at its end, or the least that an account does. The default is the
    /// product's `maturity_share` of `sum_assured`.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub maturity_benefit: Option<f64>,
    /// The amount of each premium that is paid, which needs a `premium_frequency`. Give 0 for a policy that
    /// is paid up.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub premium: Option<f64>,
    /// The premiums of a whole year, in place of `premium`. They are paid yearly unless there is a
    /// `premium_frequency`.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub annual_premium: Option<f64>,
    /// How often a premium is paid: `single`, `yearly`, `half_yearly`, `quarterly` or `monthly`, or the
    /// number of payments in a year.
    pub premium_frequency: Option<Label>,
    /// The years from issue during which premiums are paid. By default they are paid throughout, or until an
    /// annuity starts.
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub premium_years: Option<f64>,
    /// For decreasing term, the yearly interest of the loan whose balance the cover follows. With 0, the
    /// cover falls in a straight line.
    #[schema(minimum = 0, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub loan_rate: Option<f64>,
    /// The account of a savings policy at the valuation date.
    #[schema(minimum = -1e15, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub account_value: Option<f64>,
    /// The annuity for a whole year, at the level of its last payment, or of its first if it has not begun.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub annuity_amount: Option<f64>,
    /// The years from issue until an annuity starts. The default is 0.
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub deferral_years: Option<f64>,
    /// The date on which an annuity starts, in place of `deferral_years`.
    pub annuity_start_date: Option<Date>,
    /// How often an annuity is paid, in the words of `premium_frequency`. The default is `monthly`.
    pub annuity_frequency: Option<Label>,
    /// Whether an annuity is paid at the start of each period or at its end. The default is `advance`.
    pub annuity_timing: Option<AnnuityTiming>,
    /// The rise in an annuity on each anniversary of its first payment. The default is 0.
    #[schema(minimum = -0.2, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub escalation: Option<f64>,
    /// The years from its start during which an annuity is paid even if nobody is alive. The default is 0.
    #[schema(minimum = 0, maximum = 60)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub guarantee_years: Option<f64>,
    /// The share of an annuity that goes on to the second life after the first has died.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub reversion: Option<f64>,
    /// The second life's age at issue.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub second_entry_age: Option<u32>,
    /// The second life's age at the start of the current policy year.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub second_age: Option<u32>,
    /// The second life's date of birth.
    pub second_birth_date: Option<Date>,
    /// The second life's sex.
    pub second_sex: Option<Label>,
    /// The name of the second life's mortality in `mortality_bases`.
    pub second_mortality_basis: Option<Label>,
    /// The row's other columns, by their headings. Assumptions and `group_by` can name them.
    pub labels: Option<BTreeMap<String, Label>>,
}

/// The terms that the policies of one product have, unless a policy gives its own.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeProductTerms {
    /// The name that the policies have under `product`.
    pub product: Label,
    /// The benefits that the product has.
    #[serde(rename = "type")]
    pub kind: PolicyType,
    /// How often a premium is paid: `single`, `yearly`, `half_yearly`, `quarterly` or `monthly`, or the
    /// number of payments in a year.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub premium_frequency: Option<Label>,
    /// The years from issue during which premiums are paid. By default they are paid throughout, or until an
    /// annuity starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub premium_years: Option<f64>,
    /// The `maturity_benefit`, as a multiple of `sum_assured`. The default is 1 for an endowment, and 0 for
    /// savings.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub maturity_share: Option<f64>,
    /// For decreasing term, the yearly interest of the loan whose balance the cover follows. With 0, the
    /// cover falls in a straight line.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub loan_rate: Option<f64>,
    /// How often an annuity is paid, in the words of `premium_frequency`. The default is `monthly`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub annuity_frequency: Option<Label>,
    /// Whether an annuity is paid at the start of each period or at its end. The default is `advance`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub annuity_timing: Option<AnnuityTiming>,
    /// The rise in an annuity on each anniversary of its first payment. The default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub escalation: Option<f64>,
    /// The years from its start during which an annuity is paid even if nobody is alive. The default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 60)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub guarantee_years: Option<f64>,
    /// The share of an annuity that goes on to the second life after the first has died.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub reversion: Option<f64>,
}

/// `term` and `whole_life` pay on death, and `decreasing_term` pays the balance of a loan. An `endowment`
/// also pays at its end. An `annuity` may be immediate or deferred. `savings` has an account, which may have
/// guarantees.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = LifePolicyType)]
#[non_exhaustive]
pub enum PolicyType {
    Term,
    DecreasingTerm,
    WholeLife,
    Endowment,
    Annuity,
    Savings,
}

/// In `advance`, the first payment falls on the day that the annuity starts. In `arrears`, it falls one
/// period later.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AnnuityTiming {
    Advance,
    Arrears,
}
