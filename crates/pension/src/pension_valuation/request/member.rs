//! The rows of `members`.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Date, Label};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// One member, or several who are alike. Each needs a `status`, and an `age` or a `birth_date`. An active
/// member needs a `salary`, and `service` or an `entry_date`. Any other needs a `pension`. Amounts are for
/// one member.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionMember {
    /// The member's number. A trace and a gain and loss both need it.
    pub id: Option<Label>,
    /// `active`, `deferred`, `pensioner` or `spouse`. The last is a spouse whose own pension is being paid.
    pub status: Option<Label>,
    /// The number of members that the row stands for. The default is 1.
    #[schema(minimum = 0, maximum = 1e9)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub count: Option<f64>,
    /// The member's sex. It chooses among `mortality_bases` if there is no `mortality_basis`.
    pub sex: Option<Label>,
    /// The name of the member's mortality in `mortality_bases`.
    pub mortality_basis: Option<Label>,
    /// The age today, in whole years.
    #[schema(maximum = 130)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: Option<u32>,
    /// The date of birth, in place of `age`.
    pub birth_date: Option<Date>,
    /// An active member's service so far, in all the tranches together.
    #[schema(minimum = 0, maximum = 80)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub service: Option<f64>,
    /// The date from which service counts. It is used only if there is no `service`.
    pub entry_date: Option<Date>,
    /// An active member's pensionable salary for the coming year.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub salary: Option<f64>,
    /// The yearly pension in the first tranche, at its level today. An active member has one only in a
    /// career-average tranche.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub pension: Option<f64>,
    /// The yearly pension in the second tranche.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub pension_2: Option<f64>,
    /// The yearly pension in the third tranche.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub pension_3: Option<f64>,
    /// The yearly pension in the fourth tranche.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub pension_4: Option<f64>,
    /// The yearly pension in the fifth tranche.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub pension_5: Option<f64>,
    /// The part of an active member's `service` that is in the second tranche. The first tranche has whatever
    /// the others leave.
    #[schema(minimum = 0, maximum = 80)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub service_2: Option<f64>,
    /// The part of an active member's `service` that is in the third tranche.
    #[schema(minimum = 0, maximum = 80)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub service_3: Option<f64>,
    /// The part of an active member's `service` that is in the fourth tranche.
    #[schema(minimum = 0, maximum = 80)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub service_4: Option<f64>,
    /// The part of an active member's `service` that is in the fifth tranche.
    #[schema(minimum = 0, maximum = 80)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub service_5: Option<f64>,
    /// The member's own pension age, in place of that of `benefits`.
    #[schema(maximum = 100)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub pension_age: Option<u32>,
    /// What an active member has paid in so far, which `refunds_contributions` may return.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub contributions: Option<f64>,
    /// Whether a pensioner has a spouse today: `yes` or `no`. If it is blank, one with a spouse's age has,
    /// and for any other `assumptions.married` holds. It is not used for other members, who may yet marry.
    pub married: Option<Label>,
    /// The spouse's sex. The default is the other one.
    pub spouse_sex: Option<Label>,
    /// The spouse's age today. By default it follows from `husband_older_by`.
    #[schema(maximum = 130)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub spouse_age: Option<u32>,
    /// The spouse's date of birth, in place of `spouse_age`.
    pub spouse_birth_date: Option<Date>,
    /// The yearly pension that a spouse would get, at its level today, in place of `benefits.reversion`. It
    /// is not for active members.
    #[schema(minimum = 0, maximum = 1e12)]
    #[schema(extensions(("x-unit" = json!("money_per_year"))))]
    pub spouse_pension: Option<f64>,
    /// The row's other columns, by their headings. Assumptions and `group_by` can name them.
    pub labels: Option<BTreeMap<String, Label>>,
}
