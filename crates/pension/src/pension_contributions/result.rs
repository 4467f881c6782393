//! What the caller gets back.

use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The optimal policy under each measure, and the projections behind it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionContributionsResult {
    /// One for each measure asked for.
    pub policies: Vec<FundingPolicy>,
    /// The plan in each year to the horizon. It can be sent back as `projections`.
    pub projections: Vec<ProjectedYear>,
    /// The paths of returns behind the fans and probabilities.
    pub scenario_basis: ScenarioBasis,
    /// Their number.
    pub scenario_count: usize,
}

/// Paths are `simulated`, `listed` in full because there are few, or `supplied` in `return_scenarios`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ScenarioBasis {
    Simulated,
    Listed,
    Supplied,
}

/// Deviations are squared in money (`cipm`) or as ratios (`ripm`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FundingMeasure {
    Cipm,
    Ripm,
}

/// One year of the plan.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProjectedYear {
    /// Years from now.
    pub time: usize,
    /// The cost of the year's accrual; null at the horizon if it was not given.
    pub normal_cost: Option<f64>,
    /// The liability at the start of the year.
    pub accrued_liability: f64,
    /// Benefits paid in the year; null at the horizon if they were not given.
    pub benefits: Option<f64>,
    /// Salaries of those who stay through the year.
    pub payroll: Option<f64>,
    /// From a census: active members at the start of the year, after hiring.
    pub active_members: Option<f64>,
    /// From a census: those hired then.
    pub hires: Option<f64>,
}

/// The best rule under one measure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundingPolicy {
    /// The measure.
    pub measure: FundingMeasure,
    /// The contribution due now.
    pub first_contribution: f64,
    /// The rule's expected loss.
    pub risks: FundingRisks,
    /// The exact objective of always paying the normal cost; null with `deficit_only` or `return_scenarios`.
    pub objective_paying_normal_cost: Option<f64>,
    /// The fund at the horizon in the replay.
    pub final_fund: f64,
    /// That fund over the liability; null if the liability is not positive.
    pub final_funding_ratio: Option<f64>,
    /// The rule, the replay and the fans in each year, and the fund at the horizon.
    pub years: Vec<PolicyYear>,
    /// The rule as a table, where bounds or `deficit_only` bend it. Interpolate between rows.
    pub rule_table: Vec<RulePoint>,
    /// This rule and the usual ones, on the same scenarios and within the same bounds.
    pub comparison: Vec<ComparedRule>,
    /// The best rule for each of `frontier_factors`.
    pub frontier: Vec<FrontierPoint>,
}

/// Expected discounted sums of squares. A standard error is zero where the figure is exact.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundingRisks {
    /// The sum of the other two.
    pub objective: SimulatedValue,
    /// Of contributions from the normal cost.
    pub contribution_risk: SimulatedValue,
    /// Of the fund from its target, times the solvency weight.
    pub solvency_risk: SimulatedValue,
}

/// The start of one year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PolicyYear {
    /// Years from now.
    pub time: usize,
    /// The fund just before the year's payments.
    pub fund: FundOutlook,
    /// The year's contribution; null at the horizon.
    pub contribution: Option<ContributionOutlook>,
}

/// What the fund may be.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundOutlook {
    /// The fund aimed at. Today's uses the first year's ratio.
    pub target: f64,
    /// Its value on `realised_returns`, or on the mean returns.
    pub replay: f64,
    /// Its mean: exact for a linear rule, and otherwise over the scenarios.
    pub mean: f64,
    /// Its standard deviation likewise.
    pub standard_deviation: f64,
    /// The chance that it is below the target.
    pub probability_below_target: SimulatedValue,
    /// The chance that it is below zero.
    pub probability_negative: SimulatedValue,
    /// Its distribution over the scenarios.
    pub amount: Distribution,
    /// The same over the liability; null if that is not positive.
    pub funding_ratio: Option<Distribution>,
}

/// What a contribution may be.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ContributionOutlook {
    /// A linear rule pays `policy_intercept` - `policy_slope` × fund; null if the rule is a table.
    pub policy_intercept: Option<f64>,
    /// The fall in the contribution for each unit of fund.
    pub policy_slope: Option<f64>,
    /// The floor in money.
    pub floor: Option<f64>,
    /// The cap in money.
    pub cap: Option<f64>,
    /// Its value on `realised_returns`, or on the mean returns.
    pub replay: f64,
    /// Its mean: exact for a linear rule, and otherwise over the scenarios.
    pub mean: f64,
    /// Its standard deviation likewise.
    pub standard_deviation: f64,
    /// The chance of a refund.
    pub probability_negative: SimulatedValue,
    /// The chance that the floor binds.
    pub probability_at_floor: Option<SimulatedValue>,
    /// The chance that the cap binds.
    pub probability_at_cap: Option<SimulatedValue>,
    /// Its distribution over the scenarios.
    pub amount: Distribution,
    /// The same over the normal cost; null if that is not positive.
    pub share_of_normal_cost: Option<Distribution>,
    /// The same over the payroll, if there is one.
    pub share_of_payroll: Option<Distribution>,
}

/// What to pay at one level of the fund.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RulePoint {
    /// Years from now.
    pub time: usize,
    /// The fund then.
    pub fund: f64,
    /// The contribution.
    pub contribution: f64,
}

/// `clipped` is the best linear rule, cut off at the bounds. `spread` pays the normal cost, and the
/// deficit divided by an annuity, afresh each year; a surplus lowers the payment likewise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FundingRule {
    Optimal,
    Clipped,
    NormalCost,
    Spread,
}

/// How one rule fares.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ComparedRule {
    /// The rule.
    pub rule: FundingRule,
    /// For `spread`, the annuity's term.
    pub spread_years: Option<usize>,
    /// What it pays now.
    pub first_contribution: f64,
    /// Its expected loss.
    pub risks: FundingRisks,
    /// Its objective less the optimal rule's, path by path.
    pub excess_objective: SimulatedValue,
    /// The chance that the fund is below its target at the horizon.
    pub probability_below_final_target: SimulatedValue,
}

/// The best rule for another solvency weight.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The factor on the weight.
    pub weight_factor: f64,
    /// What that rule pays now.
    pub first_contribution: f64,
    /// Its expected loss at the request's own weight, so that points can be compared.
    pub risks: FundingRisks,
}
