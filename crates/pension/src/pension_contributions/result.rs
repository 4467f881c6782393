//! The result, which holds the best rule under each measure and what that rule leads to.

use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The best contribution rule under each measure, and the projections of the plan on which it rests.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionContributionsResult {
    /// One policy for each measure that was used.
    pub policies: Vec<FundingPolicy>,
    /// The plan's figures in each year from now to the horizon. They can be sent back as the `projections` of
    /// another request.
    pub projections: Vec<ProjectedYear>,
    /// Where the paths of returns came from. The distributions and the probabilities are taken over those
    /// paths.
    pub scenario_basis: ScenarioBasis,
    /// The number of paths of returns.
    pub scenario_count: usize,
}

/// The paths are `simulated` at random, `listed` in full because there are few, or `supplied` in
/// `return_scenarios`. Those of a `real_world` are simulated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ScenarioBasis {
    Simulated,
    Listed,
    Supplied,
}

/// `cipm` squares the misses in money. `ripm` squares them as shares of the normal cost and of the target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FundingMeasure {
    Cipm,
    Ripm,
}

/// The plan's figures for one year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProjectedYear {
    /// The start of the year, in years from now.
    pub time: usize,
    /// The cost of the pensions that members earn in the year. It is null at the horizon if it was not given.
    pub normal_cost: Option<f64>,
    /// The value, at the start of the year, of the pensions that members have earned so far.
    pub accrued_liability: f64,
    /// The pensions and lump sums that are paid in the year. They are null at the horizon if they were not
    /// given.
    pub benefits: Option<f64>,
    /// The salaries of the members who stay through the year. They are null if the request's `projections`
    /// lack them.
    pub payroll: Option<f64>,
    /// The number of members in service at the start of the year, after hiring. It is null without a census.
    pub active_members: Option<f64>,
    /// The number of members who are hired at the start of the year. It is null without a census.
    pub hires: Option<f64>,
    /// What the members pay toward the normal cost. It is left out if the request gives none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub member_contributions: Option<f64>,
    /// The duration of the liability, if the request gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub liability_duration: Option<f64>,
    /// The convexity of the liability, if the request gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub liability_convexity: Option<f64>,
    /// The duration of the normal cost, if the request gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normal_cost_duration: Option<f64>,
}

impl ProjectedYear {
    /// A year with a liability and nothing else.
    pub(super) fn new(time: usize, accrued_liability: f64) -> Self {
        Self {
            time,
            normal_cost: None,
            accrued_liability,
            benefits: None,
            payroll: None,
            active_members: None,
            hires: None,
            member_contributions: None,
            liability_duration: None,
            liability_convexity: None,
            normal_cost_duration: None,
        }
    }

    /// The part of the normal cost that the members do not pay.
    pub(super) fn sponsor_normal_cost(&self) -> Option<f64> {
        Some(self.normal_cost? - self.member_contributions.unwrap_or_default())
    }
}

/// The best rule under one measure, and what it leads to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundingPolicy {
    /// The measure under which this rule is the best.
    pub measure: FundingMeasure,
    /// The contribution to pay now.
    pub first_contribution: f64,
    /// The rule's expected loss, and its two parts.
    pub risks: FundingRisks,
    /// The exact objective of always paying the normal cost, whatever the bounds. It is null with
    /// `deficit_only`, `return_scenarios` or `real_world`.
    pub objective_paying_normal_cost: Option<f64>,
    /// The fund at the horizon, when the rule is replayed on `realised_returns` or on the mean returns.
    pub final_fund: f64,
    /// `final_fund` as a share of the liability at the horizon. It is null if that liability is not positive.
    pub final_funding_ratio: Option<f64>,
    /// The fund and the contribution in each year. The last row has only the fund at the horizon.
    pub years: Vec<PolicyYear>,
    /// The contribution for a range of funds in each year. Interpolate between the rows. The table is empty
    /// unless bounds or `deficit_only` keep the rule from being a straight line.
    pub rule_table: Vec<RulePoint>,
    /// This rule and those that employers commonly use, on the same scenarios and within the same bounds.
    pub comparison: Vec<ComparedRule>,
    /// The best rule for each of `frontier_factors`, which shows how one risk is traded for the other.
    pub frontier: Vec<FrontierPoint>,
}

/// A rule's expected loss. Each figure is an expected sum of discounted squares, which serves only to rank
/// rules: lower is better. A standard error is zero where the figure is exact.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundingRisks {
    /// The sum of the contribution risk and the solvency risk. The best rule minimises it.
    pub objective: SimulatedValue,
    /// The loss from the distances between the contributions and the normal cost.
    pub contribution_risk: SimulatedValue,
    /// The loss from the distances between the fund and its target, times the solvency weight.
    pub solvency_risk: SimulatedValue,
}

/// The outlook at the start of one year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PolicyYear {
    /// The start of the year, in years from now.
    pub time: usize,
    /// The fund just before the year's payments.
    pub fund: FundOutlook,
    /// The year's contribution. It is null at the horizon.
    pub contribution: Option<ContributionOutlook>,
}

/// What the fund may be at the start of one year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundOutlook {
    /// The fund that is aimed at. Today's target uses the target funding ratio of the first year.
    pub target: f64,
    /// The fund when the rule is replayed on `realised_returns`, or on the mean returns.
    pub replay: f64,
    /// The mean of the fund. It is exact for a linear rule without `return_scenarios`, and is otherwise taken
    /// over the scenarios.
    pub mean: f64,
    /// The standard deviation of the fund. It is exact whenever `mean` is.
    pub standard_deviation: f64,
    /// The chance that the fund is below its target.
    pub probability_below_target: SimulatedValue,
    /// The chance that the fund is below zero.
    pub probability_negative: SimulatedValue,
    /// The distribution of the fund over the scenarios.
    pub amount: Distribution,
    /// The distribution of the fund as a share of the liability. It is null if the liability is not positive.
    pub funding_ratio: Option<Distribution>,
}

/// The rule for one year, and what its contribution may be.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ContributionOutlook {
    /// A linear rule pays `policy_intercept` - `policy_slope` × fund. This is null if the rule is given by
    /// `rule_table`.
    pub policy_intercept: Option<f64>,
    /// The fall in the contribution for each extra unit of fund. It is null if the rule is given by
    /// `rule_table`.
    pub policy_slope: Option<f64>,
    /// The least contribution, in money. Under `max_change` it is high enough to reach the later floors. It
    /// is null if the year has no floor.
    pub floor: Option<f64>,
    /// The greatest contribution, in money. Under `max_change` it is low enough to reach the later caps. It
    /// is null if the year has no cap.
    pub cap: Option<f64>,
    /// The contribution when the rule is replayed on `realised_returns`, or on the mean returns.
    pub replay: f64,
    /// The mean of the contribution. It is exact for a linear rule without `return_scenarios`, and is
    /// otherwise taken over the scenarios.
    pub mean: f64,
    /// The standard deviation of the contribution. It is exact whenever `mean` is.
    pub standard_deviation: f64,
    /// The chance that the contribution is negative, which is a refund to the employer.
    pub probability_negative: SimulatedValue,
    /// The chance that the contribution is at the floor. It is null if the year has no floor.
    pub probability_at_floor: Option<SimulatedValue>,
    /// The chance that the contribution is at the cap. It is null if the year has no cap.
    pub probability_at_cap: Option<SimulatedValue>,
    /// The chance that `max_change` holds the contribution back. It is left out if the year has no such
    /// limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability_change_limited: Option<SimulatedValue>,
    /// The distribution of the contribution over the scenarios.
    pub amount: Distribution,
    /// The distribution of the contribution as a share of the normal cost. It is null if the normal cost is
    /// not positive.
    pub share_of_normal_cost: Option<Distribution>,
    /// The distribution of the contribution as a share of the payroll. It is null if there is no payroll.
    pub share_of_payroll: Option<Distribution>,
}

/// What to pay in one year, at one level of the fund.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RulePoint {
    /// The start of the year, in years from now.
    pub time: usize,
    /// The fund just before the year's payments.
    pub fund: f64,
    /// The contribution to pay with that fund. Under `max_change`, go as near to it as last year's
    /// contribution allows.
    pub contribution: f64,
}

/// `optimal` is the best rule. `clipped` is the best linear rule, cut off at the bounds. `normal_cost` pays
/// only the normal cost. `spread` pays the normal cost, and the deficit divided by an annuity. It works that
/// out afresh each year, and a surplus lowers the payment in the same way. `corridor` spreads only what
/// lies outside the request's `corridor`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FundingRule {
    Optimal,
    Clipped,
    NormalCost,
    Spread,
    Corridor,
}

/// How one rule fares beside the best one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ComparedRule {
    /// The kind of rule.
    pub rule: FundingRule,
    /// The years over which a `spread` or `corridor` rule pays off the deficit. It is null for the
    /// other rules.
    pub spread_years: Option<usize>,
    /// The contribution that the rule pays now.
    pub first_contribution: f64,
    /// The rule's expected loss, and its two parts.
    pub risks: FundingRisks,
    /// The rule's objective less that of the best rule. Where it is not exact, the two are compared path by
    /// path.
    pub excess_objective: SimulatedValue,
    /// The chance that the fund is below its target at the horizon.
    pub probability_below_final_target: SimulatedValue,
}

/// The best rule for another solvency weight.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The factor by which the request's solvency weight was multiplied.
    pub weight_factor: f64,
    /// The contribution that this rule pays now.
    pub first_contribution: f64,
    /// The rule's expected loss. It is scored at the request's own weight, so that the points can be
    /// compared.
    pub risks: FundingRisks,
}
