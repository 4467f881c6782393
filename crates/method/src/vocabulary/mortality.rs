//! `mortality`.

use halley_actuarial::mortality::{BuiltinTable, MortalityLaw};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A mortality basis: give one of `builtin`, `table` and `law`. A life's rate for a year is
/// min(1, multiplier × rate × improvement); a rate of 1 in the table stays 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Mortality {
    /// A table that comes with Halley.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub builtin: Option<BuiltinTable>,
    /// Your own rates: by age, by age and duration (select, then ultimate), or by age and year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub table: Option<Vec<MortalityRate>>,
    /// A formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub law: Option<MortalityLaw>,
    /// Factor on every rate: 0.9 for 90% of the table.
    #[schema(exclusive_minimum = 0, maximum = 25, default = 1)]
    pub multiplier: f64,
    /// Future falls in the rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub improvement: Option<Improvement>,
    /// Calendar year of the first projection year. Needed with `improvement` or a table by year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    pub valuation_year: Option<i32>,
    /// What to do when a life outruns a table that ends below 1.
    #[schema(default = "auto")]
    pub closure: Closure,
}

/// One cell of a mortality table.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityRate {
    /// Attained age in years; with `duration`, the age at selection.
    #[schema(maximum = 150)]
    pub age: u32,
    /// Policy year of a select rate, from 1. Rows without it are the ultimate rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 150)]
    pub duration: Option<u32>,
    /// Calendar year of the rate. An age's last year serves for all later years.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    pub year: Option<i32>,
    /// Probability of dying within the year (q), as a decimal and not per thousand.
    #[schema(minimum = 0, maximum = 1)]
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

/// Yearly falls in death rates, from `base_year` to the attained calendar year. Give `rate` or `rates`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Improvement {
    /// The calendar year to which the table's rates refer.
    #[schema(minimum = 1800, maximum = 2300)]
    pub base_year: i32,
    /// One yearly fall for all ages, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.25, maximum = 0.25)]
    pub rate: Option<f64>,
    /// Falls by age, or by age and year. The last age serves for older ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub rates: Option<Vec<ImprovementRate>>,
}

/// One cell of an improvement scale.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ImprovementRate {
    /// Attained age in years.
    #[schema(maximum = 150)]
    pub age: u32,
    /// The calendar year into which the fall leads. An age's last year serves for all later years.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    pub year: Option<i32>,
    /// The fall in the death rate over the year, as a decimal; negative for a rise.
    #[schema(minimum = -0.25, maximum = 0.25)]
    pub rate: f64,
}

/// `close` gives the age after the table's last a rate of 1, with a warning. `refuse` refuses the
/// request. `auto` closes a table that reaches age 99 and refuses a shorter one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = TableClosure)]
#[non_exhaustive]
pub enum Closure {
    Auto,
    Close,
    Refuse,
}
