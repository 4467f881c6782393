//! Calendar dates.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A date, as YYYY-MM-DD. Files may spell it in other ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[schema(value_type = String, format = Date)]
pub struct Date(jiff::civil::Date);

impl Date {
    #[doc(hidden)]
    pub fn civil(self) -> jiff::civil::Date {
        self.0
    }

    #[doc(hidden)]
    pub fn plus_years(self, years: f64) -> Self {
        Self(self.0.saturating_add(jiff::SignedDuration::from_hours(24 * (365.0 * years).round() as i64)))
    }
}

/// The text is not a date in the form YYYY-MM-DD.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("it must be a date, written as YYYY-MM-DD")]
pub struct InvalidDate;

impl FromStr for Date {
    type Err = InvalidDate;

    fn from_str(text: &str) -> Result<Self, InvalidDate> {
        text.parse().ok().filter(|_| text.len() == 10).map(Self).ok_or(InvalidDate)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
