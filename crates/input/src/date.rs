//! The calendar date that requests and results use.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

const DAYS_PER_YEAR: f64 = 365.0;
const HOURS_PER_DAY: i64 = 24;

/// A date, written as YYYY-MM-DD. A file may also spell it in other ways, such as 31/03/2026.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[schema(value_type = String, format = Date)]
pub struct Date(jiff::civil::Date);

impl Date {
    /// Gives the date as the calendar library has it.
    #[doc(hidden)]
    pub fn civil(self) -> jiff::civil::Date {
        self.0
    }

    #[doc(hidden)]
    pub fn of_civil(date: jiff::civil::Date) -> Self {
        Self(date)
    }

    /// Moves the date on by years of 365 days, to the nearest day.
    #[doc(hidden)]
    pub fn plus_years(self, years: f64) -> Self {
        let days = (DAYS_PER_YEAR * years).round() as i64;
        Self(self.0.saturating_add(jiff::SignedDuration::from_hours(HOURS_PER_DAY * days)))
    }
}

/// The text is not a date in the form YYYY-MM-DD.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("it must be a date, written as YYYY-MM-DD")]
pub struct InvalidDate;

impl FromStr for Date {
    type Err = InvalidDate;

    fn from_str(text: &str) -> Result<Self, InvalidDate> {
        // The library would also accept other forms, such as 20260331 or a date with a time of day.
        if text.len() != "YYYY-MM-DD".len() {
            return Err(InvalidDate);
        }
        text.parse().map(Self).map_err(|_| InvalidDate)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
