//! A stretch of the calendar: a year, a half, a quarter, a month or a date.
//!
//! Periods are placed by a count of months from January of year 0. March 2019 is month 12 × 2019 + 2.

use std::fmt;
use std::ops::{Range, RangeInclusive};

/// The length in months of each kind of period.
pub const YEAR: i64 = 12;
pub const HALF_YEAR: i64 = 6;
pub const QUARTER: i64 = 3;
pub const MONTH: i64 = 1;

/// A date from this day of its month onwards stands for the month's end. An earlier one stands for its start.
pub const MIDDLE_OF_MONTH: u32 = 15;

/// A number outside this range is not taken for a year.
pub const YEARS: RangeInclusive<u32> = 1800..=2300;
/// Excel's serial numbers for the days from late in 1954 to 2173.
const EXCEL_SERIALS: Range<i64> = 20_000..100_000;
/// A label that may be anything is taken for one of Excel's dates only if that date is before this year.
const END_OF_EXCEL_LABELS: i16 = 2065;

/// A year, a half, a quarter, a month or a date. Periods sort by their first month.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Period {
    /// The period's first month, counted from January of year 0.
    pub(crate) first_month: i64,
    /// The period's length in months. A date has the length of its month.
    pub(crate) length: i64,
    /// The day of the month, if the period is a date.
    pub(crate) day: Option<u32>,
}

impl Period {
    /// Reads a label as Excel's serial number for a date up to 2064, such as 43555 for 2019-03-31.
    ///
    /// Only the first and the last day of a month are accepted, since other numbers are more likely codes.
    pub fn from_excel_serial(text: &str) -> Option<Self> {
        let date = Self::from_excel_day(text)?;
        let starts_or_ends_month = date.day() == 1 || date.day() == date.days_in_month();
        if !starts_or_ends_month || date.year() >= END_OF_EXCEL_LABELS {
            return None;
        }
        Self::date(date.year() as u32, date.month() as u32, date.day() as u32)
    }

    /// Reads a cell that is known to hold a date as Excel's serial number for any day up to 2173.
    pub fn from_excel_day(text: &str) -> Option<jiff::civil::Date> {
        let days: i64 = text.parse().ok().filter(|days| EXCEL_SERIALS.contains(days))?;
        // Excel takes 1900 for a leap year, so its later dates count from this day, and not the one after.
        let day_zero = jiff::civil::date(1899, 12, 30);
        day_zero.checked_add(jiff::SignedDuration::from_hours(24 * days)).ok()
    }

    /// Makes the period of an origin that has only a number, such as 1, 2 or 3. It counts as a year.
    pub fn numbered(number: i64) -> Self {
        Self { first_month: YEAR * number, length: YEAR, day: None }
    }

    /// Makes the period of length `months` that ends just before the month `end`.
    ///
    /// If that is not a calendar quarter, half or year, the result is only its last month.
    pub fn ending(end: i64, months: i64) -> Self {
        let is_calendar_period = matches!(months, QUARTER | HALF_YEAR | YEAR) && end % months == 0;
        let length = if is_calendar_period { months } else { MONTH };
        Self { first_month: end - length, length, day: None }
    }

    /// Makes a part of a year, counted from 1. With a `length` of 3, part 2 is the second quarter.
    pub(crate) fn part_of_year(year: u32, part: u32, length: i64) -> Option<Self> {
        let part = i64::from(part);
        if !YEARS.contains(&year) || !(1..=YEAR / length).contains(&part) {
            return None;
        }
        Some(Self { first_month: YEAR * i64::from(year) + (part - 1) * length, length, day: None })
    }

    /// Makes a date, if the calendar has it.
    pub(crate) fn date(year: u32, month: u32, day: u32) -> Option<Self> {
        let whole_month = Self::part_of_year(year, month, MONTH)?;
        jiff::civil::Date::new(year as i16, month as i8, day as i8).ok()?;
        Some(Self { day: Some(day), ..whole_month })
    }

    /// Gives the calendar year in which the period starts.
    pub fn year(&self) -> i64 {
        self.first_month.div_euclid(YEAR)
    }

    pub fn is_date(&self) -> bool {
        self.day.is_some()
    }

    /// Gives the first month after the period. A date before the 15th stands for the end of the month before,
    /// so 2019-04-01 and 2019-03-31 have the same end.
    pub fn end(&self) -> i64 {
        let is_early_in_month = self.day.is_some_and(|day| day < MIDDLE_OF_MONTH);
        if is_early_in_month { self.first_month } else { self.first_month + self.length }
    }

    /// Gives the months that the period covers, up to its [`Self::end`].
    pub fn months(&self) -> Range<i64> {
        self.end() - self.length..self.end()
    }
}

/// The standard spellings are 2019, 2019H1, 2019Q1, 2019-03 and 2019-03-31.
impl fmt::Display for Period {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let year = self.year();
        let part = self.first_month.rem_euclid(YEAR) / self.length + 1;
        match (self.length, self.day) {
            (YEAR, _) => write!(formatter, "{year}"),
            (HALF_YEAR, _) => write!(formatter, "{year}H{part}"),
            (QUARTER, _) => write!(formatter, "{year}Q{part}"),
            (_, None) => write!(formatter, "{year}-{part:02}"),
            (_, Some(day)) => write!(formatter, "{year}-{part:02}-{day:02}"),
        }
    }
}
