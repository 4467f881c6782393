//! What the caller sends.

use halley_method::vocabulary::{Label, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Census;

/// A plan, as `projections` or as a `census`, and how its fund earns. Contributions and benefits are
/// paid at the start of each year, and the fund and the liability are measured just before them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionContributionsRequest {
    /// Years of contributions to plan. Nothing after them counts.
    #[schema(minimum = 1, maximum = 100)]
    pub horizon: usize,
    /// The fund today.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub initial_fund: f64,
    /// The yearly rate at which the liability is valued, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub valuation_rate: f64,
    /// The plan's own figures for each year from now to the horizon.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    pub projections: Option<Vec<PlanProjection>>,
    /// Its members and benefits, from which those figures are projected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub census: Option<Census>,
    /// Mean of the fund's yearly return, as a decimal. Required unless `schedule` gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.9, exclusive_maximum = 1)]
    pub return_mean: Option<f64>,
    /// Its standard deviation; not its variance. Required unless `schedule` gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    pub return_volatility: Option<f64>,
    /// The fund aimed at, as a share of the accrued liability. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 10)]
    pub target_funding_ratio: Option<f64>,
    /// The weight of solvency risk against contribution risk. The default is 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    pub solvency_weight: Option<f64>,
    /// Values that differ by year. They override the single values.
    #[schema(max_items = 1000, default = json!([]))]
    pub schedule: Vec<YearAssumptions>,
    /// How deviations are measured.
    #[schema(default = "both")]
    pub measure: MeasureChoice,
    /// The yearly rate at which later deviations are discounted. The default is `valuation_rate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub loss_discount_rate: Option<f64>,
    /// Whether only a fund below its target is penalised. By default a surplus counts as much as a deficit.
    #[schema(default = false)]
    pub deficit_only: bool,
    /// Limits on each year's contribution. Without a floor, the rule can ask for a refund.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<ContributionBounds>,
    /// The shape of the returns.
    #[schema(default = "normal")]
    pub return_distribution: ReturnDistribution,
    /// One return for each year, on which the rule is replayed. The default is the means.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    pub realised_returns: Option<Vec<f64>>,
    /// Equally likely paths from your own generator. Every rule is judged on them, in place of a simulation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub return_scenarios: Option<Vec<ScenarioReturn>>,
    /// To compare with: the numbers of years over which the deficit is spread.
    #[schema(max_items = 20, default = json!([5, 10, 20]))]
    pub spread_years: Vec<usize>,
    /// Yearly growth of those payments: 0 for level amounts, or payroll growth for a level share of pay.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    pub spread_growth: f64,
    /// Factors on the solvency weight, each of which gives a point of the frontier.
    #[schema(max_items = 50, default = json!([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]))]
    pub frontier_factors: Vec<f64>,
    /// Repeats the slips behind the paper's tables, as a diagnostic. The rule is then not optimal.
    #[schema(default = false)]
    pub as_published: bool,
    /// Probabilities for the fans.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95]))]
    pub levels: Vec<f64>,
    /// `paths` defaults to 10,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// Whether to keep apart scenarios whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// One year of a plan. The year of the horizon needs only its liability.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PlanProjection {
    /// Years from now, or the calendar year; the earliest is now. Without it, rows are taken in order.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 2500)]
    pub time: Option<usize>,
    /// The cost of the year's accrual.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub normal_cost: Option<f64>,
    /// The liability at the start of the year.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub accrued_liability: f64,
    /// Benefits paid in the year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub benefits: Option<f64>,
    /// The year's salaries.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub payroll: Option<f64>,
}

/// The assumptions of one year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YearAssumptions {
    /// The start of the year, in years from now: 0 is this year. It may be a calendar year if those of `projections` are.
    #[schema(maximum = 2500)]
    pub time: usize,
    /// Mean of the year's return.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.9, exclusive_maximum = 1)]
    pub return_mean: Option<f64>,
    /// Its standard deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1)]
    pub return_volatility: Option<f64>,
    /// The target at the end of the year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 10)]
    pub target_funding_ratio: Option<f64>,
    /// The weight on missing that target.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000)]
    pub solvency_weight: Option<f64>,
    /// The least contribution, in `bounds.unit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub floor: Option<f64>,
    /// The greatest.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub cap: Option<f64>,
}

/// `cipm` squares deviations in money. `ripm` squares them as shares of the normal cost and of the
/// target, so the same weight reacts far less to the fund.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MeasureChoice {
    Cipm,
    Ripm,
    Both,
}

/// A floor, a cap or both.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ContributionBounds {
    /// What `floor` and `cap` count, here and in `schedule`.
    pub unit: BoundUnit,
    /// The least contribution.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub floor: Option<f64>,
    /// The greatest.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub cap: Option<f64>,
}

/// Money, or a multiple of the year's normal cost or payroll.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BoundUnit {
    Amount,
    NormalCost,
    Payroll,
}

/// Returns are independent from year to year. `two_point` is the mean plus or minus one standard deviation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReturnDistribution {
    Normal,
    TwoPoint,
}

/// The fund's return in one year of one scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioReturn {
    /// The scenario's name or number.
    pub scenario: Label,
    /// The start of the year, in years from now: 0 is this year.
    #[schema(maximum = 999)]
    pub time: usize,
    /// The return over that year, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 5)]
    pub rate: f64,
}
