//! The result of `pension-valuation`.

use halley_method::LargeResult;
use halley_method::vocabulary::CashFlow;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The scheme's liability and normal cost, and what lies behind them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionValuationResult {
    /// All the members together.
    pub total: SchemeValue,
    /// The members of each status that the scheme has.
    pub by_status: Vec<StatusValue>,
    /// The columns that form the groups.
    pub group_by: Vec<String>,
    /// The members of each group.
    pub groups: Vec<MemberGroup>,
    /// The table that has each row's values.
    pub by_member: Option<LargeResult>,
    /// The assets less the liability. It is null without `assets`.
    pub surplus: Option<f64>,
    /// The assets over the liability. It is null without `assets`, or with no liability.
    pub funding_ratio: Option<f64>,
    /// The share by which the liability falls for each unit that the yearly discount rates rise. It is null
    /// if there is no liability.
    pub duration: Option<f64>,
    /// The values when one assumption is changed.
    pub sensitivities: Vec<Sensitivity>,
    /// The expected benefits of each year.
    pub years: Vec<SchemeYear>,
    /// The expected payments by month, which `immunization` takes.
    pub cash_flows: Vec<CashFlow>,
    /// The same by year. Each year's sum falls at the mean time of its payments.
    pub yearly_cash_flows: Vec<CashFlow>,
    /// The scheme's expected figures in each year if nobody joins, which `pension-contributions` takes.
    pub projections: Vec<SchemeProjection>,
    /// Every year of the members that `trace` names.
    pub traces: Vec<MemberTrace>,
    /// The causes of the change in the liability. It is null without `previous`.
    pub gain_and_loss: Option<GainAndLoss>,
}

/// The figures of some members.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SchemeValue {
    /// The number of rows.
    pub rows: usize,
    /// The number of members, by their `count`.
    pub members: f64,
    /// Their mean age. It is null if there are none.
    pub mean_age: Option<f64>,
    /// The active members' yearly salaries.
    pub salaries: f64,
    /// The yearly pensions that the rows give, in all the tranches.
    pub pensions: f64,
    /// The value of all the benefits, for past and future service.
    pub value_of_benefits: f64,
    /// The part of that value that the cost method gives to past service.
    pub liability: f64,
    /// The part that it gives to the coming year, valued today.
    pub normal_cost: f64,
    /// What the members are expected to pay in the coming year.
    pub member_contributions: f64,
    /// The normal cost less the members' contributions.
    pub employer_normal_cost: f64,
    /// The value of all future salaries.
    pub value_of_salaries: f64,
    /// The value of all the members' future contributions.
    pub value_of_member_contributions: f64,
}

/// A member is in service, has left with a pension to come, is drawing a pension, or draws one as a spouse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MemberStatus {
    Active,
    Deferred,
    Pensioner,
    Spouse,
}

impl MemberStatus {
    pub(super) const ALL: [Self; 4] = [Self::Active, Self::Deferred, Self::Pensioner, Self::Spouse];

    pub(super) fn name(self) -> &'static str {
        ["active", "deferred", "pensioner", "spouse"][self as usize]
    }
}

/// The members of one status.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StatusValue {
    /// The status.
    pub status: MemberStatus,
    /// Their figures.
    pub value: SchemeValue,
}

/// The members that have the same cells in the columns of `group_by`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MemberGroup {
    /// Those cells.
    pub keys: Vec<String>,
    /// Their figures.
    pub value: SchemeValue,
}

/// The scheme's values when one assumption is changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Sensitivity {
    /// `discount_rate`, `salary_growth`, `indexation`, `revaluation`, `mortality` or `improvement`.
    pub assumption: String,
    /// What is added to the yearly rate. For mortality, it is the share by which the death rates change.
    pub shift: f64,
    /// The liability after the change.
    pub liability: f64,
    /// The normal cost after the change.
    pub normal_cost: f64,
    /// The rise in the liability.
    pub change: f64,
    /// That rise as a share of the liability. It is null if there is none.
    pub share: Option<f64>,
}

/// The expected payments of one year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SchemeYear {
    /// The whole years from today to the year's start.
    pub year: usize,
    /// The pensions and lump sums for all service.
    pub benefits: f64,
    /// The part of them that past service has earned.
    pub accrued_benefits: f64,
    /// The lump sums among the `benefits`.
    pub lump_sums: f64,
}

/// The scheme's expected figures at the start of one year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SchemeProjection {
    /// The years from today.
    pub time: usize,
    /// The year's normal cost, before the members' contributions.
    pub normal_cost: f64,
    /// The liability.
    pub accrued_liability: f64,
    /// The value of the year's payments at its start.
    pub benefits: f64,
    /// The salaries of the members who stay through the year.
    pub payroll: f64,
    /// What those members pay.
    pub member_contributions: f64,
    /// The share by which the liability falls for each unit that the force of interest rises. It is null once
    /// none is left.
    pub liability_duration: Option<f64>,
    /// The second derivative of the liability in that force, over the liability. It is null once none is
    /// left.
    pub liability_convexity: Option<f64>,
    /// The same share for the normal cost. It is null once there is none.
    pub normal_cost_duration: Option<f64>,
}

/// Every year of one row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MemberTrace {
    /// The member's id.
    pub id: String,
    /// The member's status.
    pub status: MemberStatus,
    /// The years from today to the last payment.
    pub years: Vec<MemberYear>,
}

/// One year of one row. Payments and values are for the whole row.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MemberYear {
    /// The whole years from today.
    pub year: usize,
    /// The member's age then.
    pub age: u32,
    /// The year's exits. It is null once the member cannot be in service.
    pub in_service: Option<ServiceYear>,
    /// The member's death rate as a pensioner. It is null until a pension can start.
    pub pensioner_death_rate: Option<f64>,
    /// The spouse's death rate. It is null if there is no spouse's pension.
    pub spouse_death_rate: Option<f64>,
    /// The expected payments.
    pub benefits: f64,
    /// The part of them that past service has earned.
    pub accrued_benefits: f64,
    /// The value today of 1 at the year's start.
    pub discount_factor: f64,
    /// The value today of the year's payments.
    pub value_of_benefits: f64,
}

/// An active member at the start of one year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ServiceYear {
    /// The chance of still being in service.
    pub chance: f64,
    /// The years of service.
    pub service: f64,
    /// The year's salary.
    pub salary: f64,
    /// The final average salary.
    pub final_average: f64,
    /// The pension that has been earned, before any factor for early or late retirement.
    pub pension: f64,
    /// The chance of dying then.
    pub death: f64,
    /// The chance of leaving then.
    pub withdrawal: f64,
    /// The chance of retiring then.
    pub retirement: f64,
    /// The chance of retiring then in ill health.
    pub ill_health: f64,
    /// The value today of all the benefits of this year's exits.
    pub value_of_exits: f64,
    /// The value today of the year's normal cost.
    pub value_of_normal_cost: f64,
}

/// The change in the liability since an earlier valuation. A rise is a loss.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GainAndLoss {
    /// The time between the two, to the nearest month.
    pub elapsed_years: f64,
    /// The earlier liability.
    pub opening: f64,
    /// Today's liability.
    pub closing: f64,
    /// Each cause, in the order in which it was applied.
    pub steps: Vec<LiabilityStep>,
    /// The number of rows that are in both valuations.
    pub continuing_rows: usize,
    /// The number that were only in the earlier one.
    pub ended_rows: usize,
    /// The number that are only in today's.
    pub new_rows: usize,
}

/// One cause of the change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LiabilityStep {
    /// The cause, or the field of the request that has changed.
    pub cause: String,
    /// The rise in the liability.
    pub change: f64,
    /// The liability after it.
    pub balance: f64,
}
