//! The result.

use halley_method::vocabulary::CashFlow;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Each part is null unless the request had its inputs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimExpenseReserveResult {
    /// From `counts`.
    pub reserve: Option<ExpenseReserve>,
    /// From `paid_to_paid`.
    pub classical: Option<RatioReserve>,
    /// The same on the mean of paid and incurred losses.
    pub kittel: Option<RatioReserve>,
    /// From `blended_duration`.
    pub blended_duration_months: Option<f64>,
    /// From `ledger`.
    pub ledger: Option<LedgerBalances>,
}

/// The reserve, its workings and the fees.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpenseReserve {
    /// All future costs, with inflation.
    pub total: f64,
    /// The same on `curve`.
    pub discounted: Option<f64>,
    /// The part up to the triangle's last age.
    pub before_tail: f64,
    /// The part after it.
    pub tail: f64,
    /// The part for `older_claims`.
    pub older: f64,
    /// Inflated years in the tail for each claim that enters it, from the middle of the last period.
    pub tail_factor: f64,
    /// The mean time for which a claim is open, with the tail.
    pub duration_months: f64,
    /// The cost of one claim from report to closure, at constant prices.
    pub handle_to_conclusion_fee: f64,
    /// Oldest first.
    pub origins: Vec<ExpenseOrigin>,
    /// Youngest first.
    pub ages: Vec<ExpenseAge>,
    /// Future costs, in the middle of each period and of each year of the tail.
    pub cash_flows: Vec<CashFlow>,
    /// The same by year from today.
    pub years: Vec<ExpensePayments>,
    /// The total under other judgements of the tail.
    pub tail_sensitivities: Vec<TailSensitivity>,
}

/// One origin.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpenseOrigin {
    /// Its label.
    pub origin: String,
    /// By the volume-weighted chain ladder.
    pub ultimate_claims: f64,
    /// Claims open today.
    pub open: f64,
    /// How many the ratio at its age leads one to expect. An excess means slower closure.
    pub expected_open: f64,
    /// Its future costs up to the last age.
    pub reserve_before_tail: f64,
    /// Those after it.
    pub tail_reserve: f64,
    /// Both.
    pub reserve: f64,
    /// Both, on `curve`.
    pub discounted_reserve: Option<f64>,
    /// At each age.
    pub cells: Vec<ExpenseCell>,
}

/// An origin at one age.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpenseCell {
    /// The age at the period's end.
    pub age_months: u32,
    /// Whether it is past the valuation date.
    pub projected: bool,
    /// Claims reported by then.
    pub reported: f64,
    /// Claims open then.
    pub open: f64,
    /// The mean of that and the count a period earlier.
    pub average_open: f64,
    /// The period's cost, at its own prices.
    pub cost: f64,
    /// The costs of all later ages. Only its value at the valuation date is a reserve.
    pub runoff_before_tail: f64,
    /// The same with the tail.
    pub runoff_with_tail: f64,
}

/// Ratios and fees at one age. Fees are per claim, at constant prices and undiscounted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpenseAge {
    /// The age.
    pub age_months: u32,
    /// The data's ratio of open to ultimate claims.
    pub average_open_ratio: f64,
    /// The one that was used.
    pub open_ratio: f64,
    /// The mean time left for a claim that is open.
    pub remaining_months: f64,
    /// For handling a new claim only until this age.
    pub limited_time_fee: f64,
    /// For finishing a claim that is open at it.
    pub takeover_fee: f64,
}

/// One future year's costs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpensePayments {
    /// From 1.
    pub year: usize,
    /// Within the triangle's ages.
    pub before_tail: f64,
    /// In the tail, and on older claims.
    pub tail: f64,
}

/// The reserve with another tail. Older claims keep their own years.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TailSensitivity {
    /// Its length.
    pub tail_years: usize,
    /// Its cost ratio.
    pub tail_cost_ratio: f64,
    /// The undiscounted reserve.
    pub total: f64,
}

/// ratio × (IBNR + half of the case reserves).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RatioReserve {
    /// Expenses over losses.
    pub ratio: f64,
    /// The reserve.
    pub reserve: f64,
}

/// The running reserve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LedgerBalances {
    /// What each new claim adds.
    pub reserve_per_claim: f64,
    /// At the end of each period.
    pub balances: Vec<f64>,
}
