//! The fields `benefits`, `tranches` and `assumptions`.

use halley_method::vocabulary::{AssumptionRow, Label};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What the scheme promises. A field that can be a table is one number or a table with keys, as an assumption
/// is, and is 0 if it is left out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BenefitRules {
    /// The pension that a year of service earns, as a share of salary, such as 0.0125 for an eightieth. It is
    /// required with active members.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub accrual: Option<Vec<AssumptionRow>>,
    /// The number of yearly salaries whose mean is the final salary.
    #[schema(minimum = 1, maximum = 40, default = 1)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub final_average_years: usize,
    /// The most service that earns pension. By default there is no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 80)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub max_service: Option<f64>,
    /// The age at which a deferred pension starts, and at which a pension is neither early nor late.
    #[schema(minimum = 30, maximum = 100, default = 65)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub pension_age: u32,
    /// The service that a leaver needs in order to keep a deferred pension.
    #[schema(minimum = 0, maximum = 40, default = 0)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub vesting_years: f64,
    /// The share by which a pension is cut for each year that a member retires early. It compounds.
    #[schema(minimum = 0, maximum = 0.3, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub early_retirement_reduction: f64,
    /// The share by which a pension is raised for each year that a member retires late. It compounds.
    #[schema(minimum = 0, maximum = 0.3, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub late_retirement_increase: f64,
    /// A further factor on the pension of a member who retires from service, usually by `age`. The default is
    /// 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub retirement_factor: Option<Vec<AssumptionRow>>,
    /// The lump sum that is paid when a pension starts, as a multiple of it. It comes on top of the pension.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub lump_sum_multiple: Option<Vec<AssumptionRow>>,
    /// The lump sum for each 1 a year of pension that is given up.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub commutation_factor: Option<Vec<AssumptionRow>>,
    /// The lump sum on death in service, as a multiple of salary.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub death_multiple: Option<Vec<AssumptionRow>>,
    /// The spouse's pension after a pensioner's death, as a share of the member's before any commutation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub reversion: Option<Vec<AssumptionRow>>,
    /// The spouse's pension after a death in service or in deferment, as a share of the pension that has been
    /// earned.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub reversion_before_retirement: Option<Vec<AssumptionRow>>,
    /// What active members pay, as a share of salary.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub member_contribution_rate: Option<Vec<AssumptionRow>>,
    /// Whether a leaver who keeps no pension gets the contributions back, without interest.
    #[schema(default = false)]
    pub refunds_contributions: bool,
    /// The number of payments of a pension in a year: 1, 2, 3, 4, 6 or 12.
    #[schema(minimum = 1, maximum = 12, default = 12)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub payments_per_year: u32,
    /// Whether each payment comes at the end of its period. By default it comes at the start.
    #[schema(default = false)]
    pub paid_in_arrears: bool,
}

/// A part of the benefits that has its own terms. The first tranche takes the members' `pension`, the second
/// their `pension_2` and `service_2`, and so on. A term that it leaves out comes from `benefits` or
/// `assumptions`, whose tables can be keyed on `tranche`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Tranche {
    /// Its name, by which a table's key `tranche` can find it. Its number serves too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// How an active member's pension in it follows salary.
    #[serde(rename = "type")]
    #[schema(default = "final_salary")]
    pub kind: TrancheType,
    /// Whether future service adds to it. It is required if there are several tranches, and is otherwise
    /// true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub is_open: Option<bool>,
    /// The pension that a year of service earns, as a share of salary.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub accrual: Option<f64>,
    /// The yearly rise of its pensions in payment, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.1, maximum = 0.3)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub indexation: Option<f64>,
    /// The yearly rise of its pensions in deferment, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.1, maximum = 0.3)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub revaluation: Option<f64>,
    /// The yearly rise of a career-average pension while the member is in service. The default is its
    /// `revaluation`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.1, maximum = 0.3)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub revaluation_in_service: Option<f64>,
    /// Its own pension age, which overrides the scheme's and the member's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 30, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub pension_age: Option<u32>,
}

impl Tranche {
    /// The one tranche of a request that lists none.
    pub(in crate::pension_valuation) const USUAL: Self = Self {
        name: None,
        kind: TrancheType::FinalSalary,
        is_open: None,
        accrual: None,
        indexation: None,
        revaluation: None,
        revaluation_in_service: None,
        pension_age: None,
    };
}

/// Under `final_salary`, all of a member's service counts at the salary on leaving. Under `career_average`,
/// each year counts at its own salary, and is revalued from then on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TrancheType {
    FinalSalary,
    CareerAverage,
}

/// What is expected to happen. Each field that can be a table is one number, or a table keyed on `age`,
/// `service`, `calendar_year` and any column of the members. It is 0 if it is left out, unless it says
/// otherwise.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SchemeAssumptions {
    /// The yearly rise in salaries, as a decimal. It is required with active members.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub salary_growth: Option<Vec<AssumptionRow>>,
    /// An index of promotion, usually by `age`. Salaries rise in proportion to it, on top of `salary_growth`.
    /// The default is level.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub salary_scale: Option<Vec<AssumptionRow>>,
    /// The yearly rise of pensions in payment, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub indexation: Option<Vec<AssumptionRow>>,
    /// The yearly rise of pensions in deferment, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub revaluation: Option<Vec<AssumptionRow>>,
    /// The yearly chance of dying in service. By default it comes from the mortality.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub death_rate: Option<Vec<AssumptionRow>>,
    /// The yearly chance of leaving service before retirement.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub withdrawal_rate: Option<Vec<AssumptionRow>>,
    /// The yearly chance of retiring.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub retirement_rate: Option<Vec<AssumptionRow>>,
    /// The yearly chance of retiring in ill health, on the pension that has been earned, with no reduction.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub ill_health_rate: Option<Vec<AssumptionRow>>,
    /// The age at which everyone who is still in service retires. The default is the last age of
    /// `decrements`, or else the pension age. It is required with `retirement_rate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 30, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub latest_retirement_age: Option<u32>,
    /// The chance of having a spouse on leaving service, or today for a member who has left. It is required
    /// with a reversion.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub married: Option<Vec<AssumptionRow>>,
    /// The years by which a husband is older than his wife.
    #[schema(minimum = -20, maximum = 20, default = 0)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub husband_older_by: i32,
    /// The share of a pension that is given up for a lump sum when it starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub commutation: Option<Vec<AssumptionRow>>,
}
