//! The result of `life-projection`. Its doc comments become the descriptions in the OpenAPI document.

mod capital;
mod guarantees;
mod movement;
mod projection;

pub use capital::*;
pub use guarantees::*;
use halley_method::LargeResult;
use halley_method::vocabulary::CashFlow;
pub use movement::*;
pub use projection::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The value of a book of life policies. Unless a field says otherwise, accounts earn the curve's forward
/// rates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeProjectionResult {
    /// All the policies.
    pub total: BookValue,
    /// The policies that were issued by the valuation date.
    pub in_force: BookValue,
    /// The policies that are sold today or later.
    pub new_business: BookValue,
    /// What the new business is worth to the insurer. It is null if there is none.
    pub new_business_value: Option<NewBusinessValue>,
    /// The columns by which `groups` are formed.
    pub group_by: Vec<String>,
    /// The value of each group, with its business in force and its new business apart.
    pub groups: Vec<GroupValue>,
    /// The payments and the numbers of policies in each month, before discounting.
    pub months: Vec<ProjectedMonth>,
    /// What the insurer pays, less what it receives, net of reinsurance. Discounted on the curve, they give
    /// the net best estimate.
    pub cash_flows: Vec<CashFlow>,
    /// The sum of `cash_flows` in each year, at the mean time of that year's payments.
    pub yearly_cash_flows: Vec<CashFlow>,
    /// The present values of each row of `policies`.
    pub by_policy: Option<LargeResult>,
    /// Every value of every month, for the policies that `trace` names.
    pub traces: Vec<PolicyTrace>,
    /// The projection on `fund_returns`. It is null without them.
    pub profit_test: Option<ProfitTest>,
    /// The premiums that give `target_margin`. It is null without one.
    pub solved_premiums: Option<SolvedPremiums>,
    /// The stresses and the risk margin. It is null unless `capital` was given.
    pub capital: Option<LifeCapital>,
    /// The value over risk-neutral scenarios. It is null unless `guarantees` was given.
    pub guarantees: Option<GuaranteeValuation>,
    /// The change since `previous`. It is null without one.
    pub movement: Option<BookMovement>,
}

/// The value of new business, before any cost of capital or of guarantees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NewBusinessValue {
    /// Minus its net best estimate.
    pub value: f64,
    /// That value as a share of the present value of its premiums. It is null if it has none.
    pub margin: Option<f64>,
}

/// The same projection with accounts that earn `fund_returns`. Its best estimates are not market values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfitTest {
    /// All the policies.
    pub total: BookValue,
    /// The payments and the numbers of policies in each month, before discounting.
    pub months: Vec<ProjectedMonth>,
    /// The present values of each row of `policies`.
    pub by_policy: Option<LargeResult>,
    /// Every value of every month, for the policies that `trace` names.
    pub traces: Vec<PolicyTrace>,
}

/// The premiums at which each new policy has the target margin.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SolvedPremiums {
    /// The rows for which there is such a premium.
    pub solved_rows: usize,
    /// The rows for which there is none.
    pub unsolved_rows: usize,
    /// The present value of the solved premiums.
    pub premiums: f64,
    /// The value of those rows at the solved premiums.
    pub value: f64,
    /// The premium that was given and the one that was solved, for each new row.
    pub by_policy: Option<LargeResult>,
}
