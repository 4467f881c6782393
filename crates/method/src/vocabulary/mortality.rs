//! The request field `mortality`: a table or a law, with its adjustments.
//!
//! This file holds only the request's types. `checked_mortality` checks them, and gives lives their rates.

use halley_actuarial::mortality::{BuiltinTable, MortalityLaw};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A mortality basis, which says how likely a person is to die at each age. Give exactly one of `builtin`,
/// `table` and `law`. A life's death rate for a year is min(1, multiplier × rate × improvement), except that
/// a rate of 1 in the table stays 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Mortality {
    /// The name of a table that comes with Halley.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub builtin: Option<BuiltinTable>,
    /// Your own death rates. They may be by age, by age and `duration` (select rates, followed by ultimate
    /// ones), or by age and calendar `year`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub table: Option<Vec<MortalityRate>>,
    /// A formula for the death rates. The `mortality_law` of a law that `mortality-law` has fitted can be
    /// given here unchanged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub law: Option<MortalityLaw>,
    /// The factor on every death rate, such as 0.9 for 90% of the table. It is 1 if left out.
    #[schema(exclusive_minimum = 0, maximum = 25, default = 1)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub multiplier: f64,
    /// How the death rates fall from one calendar year to the next. If it is left out, they do not fall.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub improvement: Option<Improvement>,
    /// The calendar year of the first projection year. It is required with `improvement` or with a table by
    /// year, and has no effect otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub valuation_year: Option<i32>,
    /// What happens when a life can outlive a table whose last rate is below 1. It is `auto` if left out.
    #[schema(default = "auto")]
    pub closure: Closure,
}

/// One death rate of a mortality table.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityRate {
    /// The age at the start of the year, in whole years. In a row with a `duration`, it is the age at
    /// selection, when the life was accepted for insurance.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The policy year of a select rate, counted from 1. Rows without it are the ultimate rates, which apply
    /// after the select years.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub duration: Option<u32>,
    /// The calendar year of the rate. An age's last year serves for all later years. If no row has a year,
    /// the rates hold in every year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub year: Option<i32>,
    /// The probability of dying within the year (q), as a decimal and not per thousand.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub rate: f64,
}

#[doc(hidden)]
impl MortalityRate {
    /// A rate that holds at every duration and in every calendar year.
    pub const fn ultimate(age: u32, rate: f64) -> Self {
        Self { age, duration: None, year: None, rate }
    }

    /// The ultimate rate of one calendar year.
    pub const fn in_year(age: u32, year: i32, rate: f64) -> Self {
        Self { age, duration: None, year: Some(year), rate }
    }
}

/// The yearly falls in death rates. They apply from `base_year` to the calendar year in which a life reaches
/// each age. Give exactly one of `rate` and `rates`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Improvement {
    /// The calendar year to which the death rates of the table or the law refer.
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub base_year: i32,
    /// One yearly fall for all ages and years, as a decimal. With 0.01, each year's death rates are 99% of
    /// those of the year before.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.25, maximum = 0.25)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub rate: Option<f64>,
    /// The yearly falls by age, or by age and calendar year. The last age serves for all older ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub rates: Option<Vec<ImprovementRate>>,
}

/// One rate of an improvement scale.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ImprovementRate {
    /// The age whose death rate falls, in whole years.
    #[schema(maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The calendar year into which the fall leads, so that 2030 is the fall from 2029 to 2030. An age's last
    /// year serves for all later years. If no row has a year, the rates hold in every year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub year: Option<i32>,
    /// The fall in the death rate over the year, as a decimal. A negative value is a rise.
    #[schema(minimum = -0.25, maximum = 0.25)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub rate: f64,
}

/// `close` gives a death rate of 1 to the age after the table's last, with a warning. `refuse` refuses the
/// request. `auto` closes a table that reaches age 99, and refuses a shorter one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = TableClosure)]
#[non_exhaustive]
pub enum Closure {
    Auto,
    Close,
    Refuse,
}

/// The age at the `last_birthday`, the `nearest_birthday` or the `next_birthday`. Choose the one that your
/// mortality table uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AgeBasis {
    LastBirthday,
    NearestBirthday,
    NextBirthday,
}

impl AgeBasis {
    /// The age of a life who has completed this many months. It is negative before the birth.
    #[doc(hidden)]
    #[inline]
    pub fn age_after(self, months: i32) -> i32 {
        match self {
            _ if months < 0 => -1,
            Self::LastBirthday => months / 12,
            Self::NearestBirthday => (months + 6) / 12,
            Self::NextBirthday => months / 12 + 1,
        }
    }
}
