//! The request of `life-projection`. Its doc comments become the descriptions in the OpenAPI document.

mod assumptions;
mod capital;
mod guarantees;
mod policy;
mod previous;

use std::collections::BTreeMap;

pub use assumptions::*;
pub use capital::*;
pub use guarantees::*;
use halley_method::Records;
pub use halley_method::vocabulary::AgeBasis;
use halley_method::vocabulary::{Curve, Date, Label, Mortality, Timing};
pub use policy::*;
pub use previous::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A book of life policies, the assumptions on which to project it, and the analyses to add.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeProjectionRequest {
    /// The terms that all the policies of a product share. It is not needed if each policy has its own
    /// `type`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 10_000)]
    pub products: Option<Vec<LifeProductTerms>>,
    /// Lapses, expenses, charges and reinsurance. Each is zero if it is left out.
    #[schema(default = json!({}))]
    pub assumptions: LifeAssumptions,
    /// The policies, in force or still to be sold. It is a large table, and may have millions of rows.
    #[schema(value_type = Vec<LifePolicy>, min_items = 1, max_items = 50_000_000)]
    pub policies: Records,
    /// The mortality of every life that does not choose one of `mortality_bases`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Several kinds of mortality, by name. A policy chooses one by its `mortality_basis`, or else by its
    /// `sex`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
    /// The risk-free curve. It discounts every payment, and accounts earn its forward rates.
    pub curve: Curve,
    /// The day at whose end the projection starts. It is needed if the policies have dates, or if an
    /// assumption is keyed on calendar years.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// How a date of birth gives the age at issue.
    #[schema(default = "last_birthday")]
    pub age_basis: AgeBasis,
    /// When in its month a death or a surrender is paid. Everything else falls at the month's start.
    #[schema(default = "middle")]
    pub claim_timing: Timing,
    /// What happens to a policy whose account cannot meet its charges.
    #[schema(default = "continue")]
    pub empty_account: EmptyAccount,
    /// The columns of the policies by which to total the results. The default is `product`, if they have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 5)]
    pub group_by: Option<Vec<Label>>,
    /// The policies whose payments go into `cash_flows` and `yearly_cash_flows`.
    #[schema(default = "all")]
    pub cash_flows_of: Business,
    /// The ids of the policies for which to show every value of every month.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 20)]
    pub trace: Option<Vec<Label>>,
    /// The returns that you expect the accounts to earn. With them, the book is projected a second time, as a
    /// test of its profit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2500)]
    pub fund_returns: Option<Vec<FundReturn>>,
    /// Solves each new policy's premium, so that its value is this share of the present value of its
    /// premiums. A new policy that has no premium is then projected with the one that was solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub target_margin: Option<f64>,
    /// Adds the standard formula's stresses. Give `{}` for the sizes that come with Halley.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capital: Option<LifeCapitalSettings>,
    /// Adds the value of the accounts' guarantees over risk-neutral scenarios.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guarantees: Option<GuaranteeScenarios>,
    /// An earlier projection, from which the change in the best estimate is explained.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub previous: Option<PreviousProjection>,
}

/// With `continue`, the account goes below zero and the policy stays in force. With `lapse`, the charges take
/// what is left, and the policy ends with that month.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EmptyAccount {
    Continue,
    Lapse,
}

/// A policy is `in_force` if it was issued by the valuation date. Any other is `new_business`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = LifeBusiness)]
#[non_exhaustive]
pub enum Business {
    All,
    InForce,
    NewBusiness,
}

/// The return of the accounts in one month.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundReturn {
    /// The month, counted from 0 at the valuation date.
    #[schema(maximum = 2500)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub month: u32,
    /// The return over that month alone, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub rate: f64,
}
