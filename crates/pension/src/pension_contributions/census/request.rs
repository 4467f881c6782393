//! The part of a request that describes a plan by its members, its benefits and its demographic assumptions.

use halley_method::vocabulary::Mortality;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use crate::service::{CostMethod, Decrement};

/// A plan's members and its benefit rules. Members are projected in expected numbers, which may be fractions.
/// They leave at the start of a year, on that year's service and salary, and only those who stay earn that
/// salary.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Census {
    /// The members who are in service, singly or in groups. They are required unless the plan has only
    /// `pensioners`.
    #[schema(max_items = 2_000_000, default = json!([]))]
    pub actives: Vec<ActiveMember>,
    /// The former members, whose pensions are either being paid or deferred to a later age.
    #[schema(max_items = 2_000_000, default = json!([]))]
    pub pensioners: Vec<Pensioner>,
    /// The yearly chances of leaving service, by age. They are required with `actives`. Younger ages use the
    /// first row, and at the last age all who remain retire.
    #[schema(max_items = 150, default = json!([]))]
    pub decrements: Vec<Decrement>,
    /// What each kind of exit pays. They are required with `actives`. If several items apply to an exit, all
    /// of them are paid.
    #[schema(max_items = 50, default = json!([]))]
    pub benefits: Vec<BenefitItem>,
    /// The mortality of members after they leave service. It is required if the plan has any pension. Ages
    /// below the table's first use the rate of that age.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// How the cost of a member's career is divided among its years.
    #[schema(default = "entry_age_normal")]
    pub cost_method: CostMethod,
    /// The yearly growth of each member's salary, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub salary_growth: f64,
    /// Rises from promotion, on top of `salary_growth`, as an index of pay by age. The index is interpolated
    /// between the ages given, and is level beyond them.
    #[schema(max_items = 150, default = json!([]))]
    pub salary_scale: Vec<SalaryIndex>,
    /// The yearly growth of a pension, as a decimal. It runs from the member's exit, even while the pension
    /// is deferred.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub pension_indexation: f64,
    /// The kinds of member who are hired to replace leavers. Without them, the plan is closed to new members.
    #[schema(max_items = 60, default = json!([]))]
    pub entrants: Vec<Entrant>,
    /// The yearly growth of the number of active members, as a decimal. It needs `entrants`.
    #[schema(minimum = -0.5, maximum = 0.5, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub workforce_growth: f64,
    /// The yearly growth of starting salaries, as a decimal. The default is `salary_growth`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub entrant_salary_growth: Option<f64>,
}

/// One member in service, or several who are alike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ActiveMember {
    /// The member's age today, in whole years.
    #[schema(minimum = 14, maximum = 120)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The years of service so far, which decide whether the member qualifies for a benefit.
    #[schema(minimum = 0, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub service: f64,
    /// The years so far that count towards the amount of a benefit. The default is `service`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub credited_service: Option<f64>,
    /// This year's salary of one member.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub salary: f64,
    /// The number of members that the row stands for.
    #[schema(minimum = 0, maximum = 1_000_000_000, default = 1)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub count: f64,
}

/// One former member with a pension, or several who are alike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Pensioner {
    /// The pensioner's age today, in whole years.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The yearly pension of one pensioner, at today's level. It is paid at the start of each year.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub pension: f64,
    /// The number of pensioners that the row stands for.
    #[schema(minimum = 0, maximum = 1_000_000_000, default = 1)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub count: f64,
    /// The age at which a deferred pension starts. If it is left out, the pension is already being paid.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub start_age: Option<u32>,
}

/// One benefit that follows one kind of exit. The lump sum, or the yearly pension, is share × min(cap, fixed
/// + rate × credited service) × salary.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BenefitItem {
    /// The kind of exit after which the benefit is paid.
    pub cause: ExitCause,
    /// Whether the benefit is a lump sum or a pension.
    pub form: BenefitForm,
    /// The multiple of salary that each year of credited service earns, such as 0.02 for a fiftieth.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub rate: f64,
    /// A multiple of salary that does not depend on the length of service.
    #[schema(minimum = 0, maximum = 100, default = 0)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub fixed: f64,
    /// The greatest multiple of salary. If it is left out, there is no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub cap: Option<f64>,
    /// The share of the leavers who take this benefit, where they have a choice of several.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub share: f64,
    /// The benefit is paid only to a leaver with at least this many years of service.
    #[schema(minimum = 0, maximum = 100, default = 0)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub min_service: f64,
    /// The benefit is paid only to a leaver with fewer years of service than this. If it is left out, there
    /// is no upper limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub below_service: Option<f64>,
    /// The age at which a pension starts, if the member leaves before it. If it is left out, the pension
    /// starts at the exit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub start_age: Option<u32>,
    /// The salary in the formula is the mean over this many years, ending with the year of exit.
    #[schema(minimum = 1, maximum = 50, default = 1)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub final_average_years: u32,
}

/// The reason why a member leaves service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ExitCause {
    Death,
    Retirement,
    Withdrawal,
    Disability,
}

/// A `lump_sum` is paid once, at the exit. A `pension` is paid at the start of each year, for life.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BenefitForm {
    LumpSum,
    Pension,
}

/// The level of pay at one age of a salary scale.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SalaryIndex {
    /// The age, in whole years.
    #[schema(maximum = 120)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The level of pay at that age, on any base. It is not a yearly rise.
    #[schema(minimum = 0.1, maximum = 1_000_000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub index: f64,
}

/// One kind of new member.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Entrant {
    /// The age at hiring, in whole years.
    #[schema(minimum = 14, maximum = 120)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The share of all hires who are of this kind. The shares must add up to 1.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub share: f64,
    /// The starting salary of such a member, if hired today.
    #[schema(minimum = 0, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub salary: f64,
}
