//! A plan's members, benefits and demographic assumptions.

use halley_method::vocabulary::Mortality;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Members are projected in expected numbers. They leave at the start of a year, on that year's
/// service and salary, and only those who stay earn that salary.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Census {
    /// Members in service, singly or in groups.
    #[schema(max_items = 2_000_000, default = json!([]))]
    pub actives: Vec<ActiveMember>,
    /// Pensions in payment or deferred.
    #[schema(max_items = 2_000_000, default = json!([]))]
    pub pensioners: Vec<Pensioner>,
    /// Chances of leaving service, by age. Younger ages use the first row, and at the last all who remain retire.
    #[schema(max_items = 150, default = json!([]))]
    pub decrements: Vec<Decrement>,
    /// What each kind of exit pays. Items add up.
    #[schema(max_items = 50, default = json!([]))]
    pub benefits: Vec<BenefitItem>,
    /// Mortality after leaving service; required with any pension. Younger ages use the table's first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// How a career's cost is spread over its years.
    #[schema(default = "entry_age_normal")]
    pub cost_method: CostMethod,
    /// Yearly growth of each member's salary, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    pub salary_growth: f64,
    /// Promotion on top of that growth, as an index by age. It is interpolated, and level beyond its ends.
    #[schema(max_items = 150, default = json!([]))]
    pub salary_scale: Vec<SalaryIndex>,
    /// Yearly growth of pensions from the exit on, in deferment too.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    pub pension_indexation: f64,
    /// Who is hired to replace leavers. Without them the plan is closed.
    #[schema(max_items = 60, default = json!([]))]
    pub entrants: Vec<Entrant>,
    /// Yearly growth of the number of active members, in an open plan.
    #[schema(minimum = -0.5, maximum = 0.5, default = 0)]
    pub workforce_growth: f64,
    /// Yearly growth of starting salaries. The default is `salary_growth`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub entrant_salary_growth: Option<f64>,
}

/// One member in service, or several who are alike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ActiveMember {
    /// Age in whole years.
    #[schema(minimum = 14, maximum = 120)]
    pub age: u32,
    /// Years of service, for eligibility.
    #[schema(minimum = 0, maximum = 100)]
    pub service: f64,
    /// Years that count towards the amount. The default is `service`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    pub credited_service: Option<f64>,
    /// This year's salary of one member.
    #[schema(minimum = 0, maximum = 1e15)]
    pub salary: f64,
    /// Number of such members.
    #[schema(minimum = 0, maximum = 1_000_000_000, default = 1)]
    pub count: f64,
}

/// One former member, or several who are alike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Pensioner {
    /// Age in whole years.
    #[schema(maximum = 150)]
    pub age: u32,
    /// One member's yearly pension at today's level, paid in advance.
    #[schema(minimum = 0, maximum = 1e15)]
    pub pension: f64,
    /// Number of such members.
    #[schema(minimum = 0, maximum = 1_000_000_000, default = 1)]
    pub count: f64,
    /// The age at which a deferred pension starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    pub start_age: Option<u32>,
}

/// The dependent probabilities of each exit at one age.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Decrement {
    /// Age in whole years.
    #[schema(maximum = 120)]
    pub age: u32,
    /// Of dying in service.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub death: f64,
    /// Of retiring.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub retirement: f64,
    /// Of leaving.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub withdrawal: f64,
    /// Of disablement.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub disability: f64,
}

/// It pays share × min(cap, fixed + rate × credited service) × salary.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BenefitItem {
    /// The exit that it follows.
    pub cause: ExitCause,
    /// How it is paid.
    pub form: BenefitForm,
    /// The multiple of salary for each year of credited service.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub rate: f64,
    /// A multiple of salary for any service.
    #[schema(minimum = 0, maximum = 100, default = 0)]
    pub fixed: f64,
    /// The greatest multiple of salary.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    pub cap: Option<f64>,
    /// The share of leavers who take this option.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    pub share: f64,
    /// It needs at least this service.
    #[schema(minimum = 0, maximum = 100, default = 0)]
    pub min_service: f64,
    /// It needs less than this service.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 200)]
    pub below_service: Option<f64>,
    /// A pension starts at this age, if the exit comes earlier.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    pub start_age: Option<u32>,
    /// The salary is the mean of this many years, ending with the year of exit.
    #[schema(minimum = 1, maximum = 50, default = 1)]
    pub final_average_years: u32,
}

/// Why a member leaves service.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ExitCause {
    Death,
    Retirement,
    Withdrawal,
    Disability,
}

/// A `lump_sum` is paid at the exit. A `pension` is paid yearly in advance, for life.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BenefitForm {
    LumpSum,
    Pension,
}

/// `entry_age_normal` costs a level share of pay from entry (GASB 67 and 68). `projected_unit_credit`
/// spreads each benefit evenly over the service that earns it (IAS 19).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CostMethod {
    EntryAgeNormal,
    ProjectedUnitCredit,
}

/// One age of a salary scale.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SalaryIndex {
    /// Age in whole years.
    #[schema(maximum = 120)]
    pub age: u32,
    /// The level of pay at that age, on any base; not a yearly rise.
    #[schema(minimum = 0.1, maximum = 1_000_000)]
    pub index: f64,
}

/// One kind of new member.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Entrant {
    /// Age at hiring.
    #[schema(minimum = 14, maximum = 120)]
    pub age: u32,
    /// Their share of all hires. The shares add up to 1.
    #[schema(minimum = 0, maximum = 1)]
    pub share: f64,
    /// Their starting salary if hired today.
    #[schema(minimum = 0, maximum = 1e15)]
    pub salary: f64,
}
