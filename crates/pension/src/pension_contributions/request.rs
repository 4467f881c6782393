//! The request for a contribution rule. The fields of a census are in `census/request.rs`.

use halley_method::vocabulary::{FittedWorld, Label, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Census;

/// A defined-benefit pension plan, and what its fund is expected to earn. Describe the plan by either
/// `projections` or a `census`. Contributions and benefits are paid at the start of each year, and the fund
/// and the liability are measured just before them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionContributionsRequest {
    /// The number of years for which contributions are planned. Nothing after them counts, so choose a
    /// horizon well beyond the years that you will act on.
    #[schema(minimum = 1, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub horizon: usize,
    /// The value of the fund today, before this year's contribution and benefits.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub initial_fund: f64,
    /// The yearly interest rate at which the liability is valued, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub valuation_rate: f64,
    /// The plan's normal cost, liability and benefits in each year from now to the horizon, which makes one
    /// row more than `horizon`. Give this or `census`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    pub projections: Option<Vec<PlanProjection>>,
    /// The plan's members and its benefit rules, from which Halley works out the projections. Give this or
    /// `projections`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub census: Option<Census>,
    /// The mean of the fund's yearly return, as a decimal. It is required unless `schedule` gives it for
    /// every year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.9, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub return_mean: Option<f64>,
    /// The standard deviation of the fund's yearly return, as a decimal. It is not the variance. It is
    /// required unless `schedule` gives it for every year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub return_volatility: Option<f64>,
    /// The fund that is aimed at, as a share of the accrued liability. The default is 1, but there is no
    /// default if `schedule` gives a ratio for any year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub target_funding_ratio: Option<f64>,
    /// How much a fund that is off its target matters, beside a contribution that is off the normal cost. A
    /// higher weight repairs a deficit faster. The default is 1, but there is no default if `schedule` gives
    /// a weight for any year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub solvency_weight: Option<f64>,
    /// Assumptions that differ from year to year. A value here replaces the single value in that year.
    #[schema(max_items = 1000, default = json!([]))]
    pub schedule: Vec<YearAssumptions>,
    /// The measure of loss under which the best rule is found. With `both`, there is one rule for each
    /// measure.
    #[schema(default = "both")]
    pub measure: MeasureChoice,
    /// The yearly rate at which the losses of later years are discounted, as a decimal. The default is
    /// `valuation_rate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub loss_discount_rate: Option<f64>,
    /// Whether only a fund below its target is penalised. By default a surplus counts as much as a deficit of
    /// the same size.
    #[schema(default = false)]
    pub deficit_only: bool,
    /// The limits on each year's contribution. Without a floor, the rule can ask for a refund.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<ContributionBounds>,
    /// The shape of the distribution of each year's return.
    #[schema(default = "normal")]
    pub return_distribution: ReturnDistribution,
    /// One return for each year, as decimals. The rule is replayed on this one path, to show what it would
    /// have paid. The default is the mean returns.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub realised_returns: Option<Vec<f64>>,
    /// Equally likely paths of returns from your own generator. Every rule is judged on them, in place of a
    /// simulation. The best rule is still found from `return_mean` and `return_volatility`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub return_scenarios: Option<Vec<ScenarioReturn>>,
    /// The best rule is compared with rules that pay off the deficit like a loan. Each number here is the
    /// term of one such rule.
    #[schema(max_items = 20, default = json!([5, 10, 20]))]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub spread_years: Vec<usize>,
    /// The yearly growth of the payments that spread a deficit, as a decimal. Give 0 for level amounts, or
    /// the growth of the payroll for a level share of pay.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub spread_growth: f64,
    /// The problem is solved again with the solvency weight multiplied by each of these factors. Each gives
    /// one point of the frontier between the two risks.
    #[schema(max_items = 50, default = json!([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]))]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub frontier_factors: Vec<f64>,
    /// Whether to repeat the slips behind the tables of Chang (2000), so that those tables can be checked.
    /// The rule is then not optimal.
    #[schema(default = false)]
    pub as_published: bool,
    /// The probabilities at which the quantiles of each year's fund and contribution are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub levels: Vec<f64>,
    /// The number of paths and the seed, for returns that are simulated. `paths` defaults to 10,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// Whether to keep apart scenarios whose labels differ only in case or Unicode form. By default they are
    /// taken as one scenario.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
    /// What the members pay, as a share of `payroll`. Every contribution in the request and the result is
    /// then the sponsor's alone. Give this or the `member_contributions` of `projections`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub member_contribution_rate: Option<f64>,
    /// A corridor rule, with which the best rule is also compared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corridor: Option<Corridor>,
    /// A fitted scenario model. Every rule is judged on its returns, with the liability revalued on its
    /// yields. The best rule is still found from `return_mean` and `return_volatility`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub real_world: Option<FittedWorld>,
    /// How the fund is invested. It is required with `real_world`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub investment: Option<FundInvestment>,
    /// The duration by which the liability is revalued under `real_world`, in the years for which
    /// `projections` give none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub liability_duration: Option<f64>,
}

/// A rule that pays the normal cost while the fund is within a corridor around its target. What lies outside
/// the corridor is spread like a loan, afresh each year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Corridor {
    /// The fund below which the sponsor pays more, as a share of the target.
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub lower: f64,
    /// The fund above which the sponsor pays less, as a share of the target.
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub upper: f64,
    /// The term over which the distance from the corridor is paid off.
    #[schema(minimum = 1, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub spread_years: usize,
}

/// The fund holds the index of `real_world` and a zero-coupon bond, and goes back to this mix each year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundInvestment {
    /// The share of the fund that is in the index.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub equity_share: f64,
    /// The years to maturity of the bond when it is bought. It is required unless the whole fund is in the
    /// index.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub bond_term: Option<f64>,
    /// The yearly dividends of the index, as a share of its price at the end of the year. Leave it at 0 for
    /// an index of total returns.
    #[schema(minimum = 0, maximum = 0.25, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub dividend_yield: f64,
}

/// The plan's figures for one year. The last row, at the horizon, needs only its liability.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PlanProjection {
    /// The years from now, or the calendar year. The earliest row is taken as now. If no row has a time, the
    /// rows are taken in the order given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 2500)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: Option<usize>,
    /// The cost of the pensions that members earn in the year. It is required before the horizon.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub normal_cost: Option<f64>,
    /// The value, at the start of the year, of the pensions that members have earned so far.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub accrued_liability: f64,
    /// The pensions and lump sums that are paid in the year. They are required before the horizon.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub benefits: Option<f64>,
    /// The members' salaries in the year. They are needed only to bound contributions, or to report them, as
    /// a share of pay.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub payroll: Option<f64>,
    /// What the members themselves pay in the year, toward `normal_cost`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub member_contributions: Option<f64>,
    /// The share by which the liability falls for each unit that the force of interest rises. It is used only
    /// with `real_world`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub liability_duration: Option<f64>,
    /// The second derivative of the liability in that force, over the liability. The default is the square of
    /// the duration.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10_000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub liability_convexity: Option<f64>,
    /// The duration of the normal cost. The default is that of the liability.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub normal_cost_duration: Option<f64>,
}

/// The assumptions of one year. A field that is left out takes the request's single value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YearAssumptions {
    /// The start of the year, in years from now, so that 0 is this year. It may be a calendar year if the
    /// times of `projections` are.
    #[schema(maximum = 2500)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: usize,
    /// The mean of the year's return, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.9, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub return_mean: Option<f64>,
    /// The standard deviation of the year's return, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub return_volatility: Option<f64>,
    /// The fund that is aimed at for the end of the year, as a share of the liability then.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub target_funding_ratio: Option<f64>,
    /// The weight on missing the target at the end of the year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub solvency_weight: Option<f64>,
    /// The least contribution in the year, in the unit that `bounds.unit` gives.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub floor: Option<f64>,
    /// The greatest contribution in the year, in the unit that `bounds.unit` gives.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub cap: Option<f64>,
}

/// `cipm`, the cost-induced performance measure, squares the misses in money. `ripm`, the ratio-induced
/// measure, squares them as shares of the normal cost and of the target, so with the same weight it reacts
/// far less to the fund. `both` solves the problem under each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MeasureChoice {
    Cipm,
    Ripm,
    Both,
}

/// Limits on each year's contribution: a floor, a cap, and the most by which it may change in a year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ContributionBounds {
    /// The unit of every limit, both here and in `schedule`.
    pub unit: BoundUnit,
    /// The least contribution, in `unit`. A floor of 0 rules out refunds. If it is left out, only `schedule`
    /// can set a floor.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub floor: Option<f64>,
    /// The greatest contribution, in `unit`. If it is left out, only `schedule` can set a cap.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub cap: Option<f64>,
    /// The most by which the contribution may rise or fall from one year to the next, in `unit`. With
    /// `payroll`, 0.02 lets the rate of contribution move by two points.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub max_change: Option<f64>,
    /// Last year's contribution, in `unit`. Without it, `max_change` does not limit the first year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub last_contribution: Option<f64>,
}

/// A bound is an `amount` of money, or a multiple of the year's `payroll` or of its `normal_cost`, less what
/// the members pay.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BoundUnit {
    Amount,
    NormalCost,
    Payroll,
}

/// Returns are independent from year to year, and are either `normal` or `two_point`. A `two_point` return is
/// the mean plus or minus one standard deviation, with equal chances.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReturnDistribution {
    Normal,
    TwoPoint,
}

/// The fund's return in one year of one scenario. Each scenario needs a row for every year before the
/// horizon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioReturn {
    /// The scenario's name or number.
    pub scenario: Label,
    /// The start of the year, in years from now, so that 0 is this year.
    #[schema(maximum = 999)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: usize,
    /// The return over that year, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub rate: f64,
}
