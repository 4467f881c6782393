//! Turns dates into months from the valuation date, and gives each life its age at issue.
//!
//! The projection starts at the end of the valuation date. Month 0 takes in the next day of every monthly
//! cycle, so at 31 December a policy of 15 January has its anniversary in month 0, and one of 15 December is
//! in force.

use halley_method::ErrorCode;
use halley_table::Day;

use super::cells::{Cells, LifeCells};
use super::fault::{Checked, conflict, fault, missing};
use crate::life_projection::AgeBasis;

/// A policy may be sold this many months ahead, and may have been in force for three times as long.
const MOST_MONTHS_AHEAD: i32 = 600;
/// A period in years may miss a whole number of months by this much, as 0.083 does.
const MONTH_TOLERANCE: f64 = 0.1;
const MEAN_DAYS_IN_MONTH: f64 = 30.44;
const OLDEST_AGE: i32 = 150;

#[derive(Debug, Clone, Copy)]
pub struct Calendar {
    pub valuation_day: Option<Day>,
    /// The calendar month in which month 0 starts, counted as [`Day::month`] counts, if it is known.
    pub first_month: Option<i64>,
    pub age_basis: AgeBasis,
}

impl Calendar {
    /// Without a valuation date, month 0 is January of the mortality's `valuation_year`.
    pub fn new(valuation_day: Option<Day>, valuation_year: Option<i32>, age_basis: AgeBasis) -> Self {
        let after_valuation = valuation_day.map(|day| day.month() + i64::from(is_month_end(day)));
        let first_month = after_valuation.or(valuation_year.map(|year| 12 * i64::from(year)));
        Self { valuation_day, first_month, age_basis }
    }

    /// The month of the projection in which a day falls. It is below zero up to the valuation date.
    pub fn month_of(&self, day: Day) -> Option<i32> {
        let today = self.valuation_day?;
        let has_passed = day.day_of_month() <= today.day_of_month() || is_month_end(today);
        Some((day.month() - today.month()) as i32 - i32::from(has_passed))
    }

    #[inline]
    fn month_of_cell(&self, day: Day, field: &'static str) -> Checked<i32> {
        self.month_of(day).ok_or_else(|| missing(field, "is a date, so the request needs `valuation_date`"))
    }

    /// The month of the projection in which the row's policy is issued.
    #[inline(always)]
    pub(super) fn issue(&self, cells: &Cells, row: usize) -> Checked<i32> {
        let by_duration = cells.duration_months.get(row).map(|months| -(months as i32));
        let Some(day) = cells.issue_date.get(row) else {
            return by_duration.ok_or_else(|| {
                let complaint = "is required, unless there is an `issue_date`; if all the policies are sold \
                                 today, set `policies.constants.duration_months` to 0";
                missing("duration_months", complaint)
            });
        };
        let issue = self.month_of_cell(day, "issue_date")?;
        if !(-3 * MOST_MONTHS_AHEAD..=MOST_MONTHS_AHEAD).contains(&issue) {
            let complaint =
                format_args!("is {day}; it must be within 150 years before and 50 after the valuation");
            return Err(fault("issue_date", ErrorCode::OutOfRange, complaint));
        }
        match by_duration {
            Some(other) if other.abs_diff(issue) > 1 => {
                let complaint =
                    format_args!("is {}, but the issue date gives {}; correct one", -other, -issue);
                Err(conflict("duration_months", complaint))
            }
            _ => Ok(issue),
        }
    }

    /// The months from issue to an event, which the row gives by a date or as years from issue.
    #[inline(always)]
    pub(super) fn months_from_issue(
        &self,
        event: Event,
        issue: i32,
        issue_day: Option<Day>,
    ) -> Checked<Option<i32>> {
        let by_years = event.years.map(|years| whole_months(years, event.years_field)).transpose()?;
        let Some(day) = event.day else { return Ok(by_years) };
        // Many systems date the end of a term on the day before its anniversary.
        let months = match issue_day {
            Some(issue_day) => nearest_months_between(issue_day, day),
            None => self.month_of_cell(day, event.day_field)? - issue,
        };
        if !(0..=12 * OLDEST_AGE).contains(&months) {
            let complaint =
                format_args!("is {day}; it must be from the issue to {OLDEST_AGE} years after it");
            return Err(fault(event.day_field, ErrorCode::OutOfRange, complaint));
        }
        match by_years {
            Some(other) if other.abs_diff(months) > 1 => {
                let complaint =
                    format_args!("is {other} months, but `{}` gives {months}; correct one", event.day_field);
                Err(conflict(event.years_field, complaint))
            }
            _ => Ok(by_years.or(Some(months))),
        }
    }

    #[inline(always)]
    pub(super) fn issue_year(&self, issue: i32, issue_day: Option<Day>) -> i32 {
        let month = issue_day.map(Day::month).or(self.first_month.map(|first| first + i64::from(issue)));
        month.map_or(0, |month| month as i32 / 12)
    }

    /// A life's age at issue, if the row gives it in any way. If it gives several, they must agree within a
    /// year, and the first of `entry_age`, `birth_date` and `age` counts.
    #[inline(always)]
    pub(super) fn entry_age(
        &self,
        life: &LifeCells,
        row: usize,
        issue: i32,
        issue_day: Option<Day>,
    ) -> Checked<Option<u32>> {
        let [entry_age_field, age_field, birth_date_field, ..] = life.fields;
        let mut settled = life.entry_age.get(row).map(|age| (age as i32, entry_age_field));
        let mut offer = |age: i32, field: &'static str| match settled {
            Some((known, known_field)) if known.abs_diff(age) > 1 => {
                let complaint =
                    format_args!("gives an age of {age} at issue, but `{known_field}` gives {known}");
                Err(conflict(field, complaint))
            }
            Some(_) => Ok(()),
            None if !(0..=OLDEST_AGE).contains(&age) => {
                Err(fault(field, ErrorCode::OutOfRange, format_args!("gives an age of {age} at issue")))
            }
            None => {
                settled = Some((age, field));
                Ok(())
            }
        };
        if let Some(birth) = life.birth_date.get(row) {
            offer(self.age_at_issue(birth, issue, issue_day, birth_date_field)?, birth_date_field)?;
        }
        if let Some(age) = life.age.get(row) {
            offer(age as i32 - (-issue).max(0) / 12, age_field)?;
        }
        Ok(settled.map(|(age, _)| age as u32))
    }

    /// Without its date, a policy is taken to have been issued on the first of a month.
    fn age_at_issue(
        &self,
        birth: Day,
        issue: i32,
        issue_day: Option<Day>,
        field: &'static str,
    ) -> Checked<i32> {
        self.month_of_cell(birth, field)?;
        let issue_month =
            issue_day.map_or(self.first_month.unwrap_or_default() + i64::from(issue), Day::month);
        let is_before_birthday = issue_day.map_or(1, Day::day_of_month) < birth.day_of_month();
        let months = (issue_month - birth.month()) as i32 - i32::from(is_before_birthday);
        Ok(self.age_basis.age_after(months))
    }
}

/// Something that happens to a policy after its issue, as its row gives it.
pub(super) struct Event {
    pub years: Option<f64>,
    pub years_field: &'static str,
    pub day: Option<Day>,
    pub day_field: &'static str,
}

#[inline(always)]
pub(super) fn whole_months(years: f64, field: &'static str) -> Checked<i32> {
    let months = (12.0 * years + 0.5) as i32;
    if (12.0 * years - f64::from(months)).abs() > MONTH_TOLERANCE {
        let complaint = format_args!("is {years} years, which is no whole number of months");
        return Err(fault(field, ErrorCode::OutOfRange, complaint));
    }
    Ok(months)
}

/// The time from one day to another, rounded to whole months.
#[inline]
pub fn nearest_months_between(from: Day, to: Day) -> i32 {
    let days = f64::from(to.day_of_month()) - f64::from(from.day_of_month());
    (to.month() - from.month()) as i32 + (days / MEAN_DAYS_IN_MONTH).round() as i32
}

fn is_month_end(day: Day) -> bool {
    Day::last_of(day.month()) == Some(day)
}
