//! The request.

use halley_method::vocabulary::{Curve, Label};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Give `counts` with `annual_cost_per_open_claim`, or any of the three blocks at the end. Unit costs are at the prices of the
/// middle of the latest period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimExpenseReserveRequest {
    /// A whole triangle of counts. Report periods as origins cover known claims; accident periods cover unreported ones too.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 30_000)]
    pub counts: Option<Vec<ClaimCounts>>,
    /// The length of an origin period and of a step in age. By default it follows from the labels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 12)]
    pub period_months: Option<u32>,
    /// The cost of keeping one claim open for a year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e12)]
    pub annual_cost_per_open_claim: Option<f64>,
    /// A factor on that cost at each age. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 240)]
    pub cost_relativities: Option<Vec<f64>>,
    /// The cost of taking in a claim.
    #[schema(minimum = 0, maximum = 1e12, default = 0)]
    pub intake_cost: f64,
    /// The cost of closing one.
    #[schema(minimum = 0, maximum = 1e12, default = 0)]
    pub closing_cost: f64,
    /// The yearly rise in all costs, as a decimal.
    #[schema(minimum = -0.5, maximum = 1, default = 0)]
    pub inflation: f64,
    /// Discounts the costs. Without it there is no discounted reserve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// How the origins' ratios of open to ultimate claims are averaged.
    #[schema(default = "simple")]
    pub average: OpenRatioAverage,
    /// Your own such ratio at each age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 240)]
    pub selected_open_ratios: Option<Vec<f64>>,
    /// How future open counts follow from the ratios.
    #[schema(default = "ultimate_ratio")]
    pub projection: OpenProjection,
    /// Rounds them to whole claims, as the paper does.
    #[schema(default = false)]
    pub round_open_counts: bool,
    /// The most years for which claims stay open after the last age.
    #[schema(maximum = 100, default = 0)]
    pub tail_years: usize,
    /// Their cost in those years, as a share of the usual one.
    #[schema(minimum = 0, maximum = 100, default = 1)]
    pub tail_cost_ratio: f64,
    /// The share of them that closes each year.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub tail_decrement: f64,
    /// For each origin, the yearly cost per open claim in its last period, in place of the inflated one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 240)]
    pub tail_annual_costs: Option<Vec<f64>>,
    /// Claims still open from origins before the triangle.
    #[schema(max_items = 10_000, default = json!([]))]
    pub older_claims: Vec<OlderClaims>,
    /// For the classical and Kittel cross-checks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paid_to_paid: Option<PaidToPaid>,
    /// For the mean duration of a cohort that is partly closed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blended_duration: Option<PartlyClosedCohort>,
    /// For a reserve that is kept as a running balance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ledger: Option<ExpenseLedger>,
}

/// An origin's counts at one age. Give `closed` or `open`, and treat claims closed without payment alike in all of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimCounts {
    /// The period: 2019, 2019Q1 or a number.
    pub origin: Label,
    /// The age, in months or counted in periods.
    #[schema(minimum = 0, maximum = 1800)]
    pub development: f64,
    /// Claims reported so far.
    #[schema(minimum = 0, maximum = 1e12)]
    pub reported: f64,
    /// Claims closed so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e12)]
    pub closed: Option<f64>,
    /// Claims open at that age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e12)]
    pub open: Option<f64>,
}

/// `simple` is the mean of the ratios, and `volume` the ratio of the sums.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OpenRatioAverage {
    Simple,
    Volume,
}

/// `ultimate_ratio` is the paper's, ultimate claims times the ratio, which ignores how many are open today.
/// `roll_forward` runs today's count down in step with the ratios.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OpenProjection {
    UltimateRatio,
    RollForward,
}

/// They are costed as the tail is.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OlderClaims {
    /// The number that are open.
    #[schema(minimum = 0, maximum = 1e12)]
    pub open: f64,
    /// The most years that they stay so.
    #[schema(maximum = 100)]
    pub remaining_years: usize,
}

/// Amounts from the accounts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PaidToPaid {
    /// Recent calendar years, which are summed.
    #[schema(min_items = 1, max_items = 200)]
    pub years: Vec<ExpenseYear>,
    /// Case reserves today.
    #[schema(minimum = 0, maximum = 1e18)]
    pub case_reserves: f64,
    /// The reserve for claims not yet reported.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub ibnr: f64,
}

/// One calendar year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpenseYear {
    /// Its name, which is not used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub year: Option<Label>,
    /// Unallocated claim expenses paid.
    #[schema(minimum = 0, maximum = 1e18)]
    pub paid_expense: f64,
    /// Losses paid.
    #[schema(minimum = 0.000001, maximum = 1e18)]
    pub paid_loss: f64,
    /// Losses incurred, for Kittel's method.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub incurred_loss: Option<f64>,
}

/// A cohort of claims, most of which have closed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PartlyClosedCohort {
    /// The share that have.
    #[schema(minimum = 0, maximum = 1)]
    pub closed_share: f64,
    /// Their mean duration.
    #[schema(minimum = 0, maximum = 1800)]
    pub closed_duration_months: f64,
    /// The age of the rest.
    #[schema(minimum = 0, maximum = 150)]
    pub open_age_years: f64,
    /// The years that those have left.
    #[schema(minimum = 0, maximum = 150)]
    pub open_remaining_years: f64,
}

/// Each period adds a whole duration's cost for each new claim, and takes off the cost of the months that were worked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpenseLedger {
    /// A claim's mean duration.
    #[schema(minimum = 0, maximum = 1800)]
    pub duration_months: f64,
    /// The cost of a month for which it is open.
    #[schema(minimum = 0, maximum = 1e12)]
    pub monthly_cost: f64,
    /// In order.
    #[schema(min_items = 1, max_items = 10_000)]
    pub periods: Vec<LedgerPeriod>,
}

/// One period's activity.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LedgerPeriod {
    /// New claims.
    #[schema(minimum = 0, maximum = 1e12)]
    pub reported: f64,
    /// Months for which claims were open.
    #[schema(minimum = 0, maximum = 1e14)]
    pub open_claim_months: f64,
}
