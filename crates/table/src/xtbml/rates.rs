//! Places the values of an XTbML file by age, duration and year.
//!
//! A select rate applies to a life that was underwritten recently. It depends on the age at selection and on
//! the duration, which is the policy year counted from 1. An ultimate rate depends on the attained age alone.

use std::collections::BTreeMap;

use super::document::{Document, RawCell, RawTable};
use crate::{ErrorCode, TableError, shortened};

/// A place on an axis of years is a calendar year if it is later than this.
const EARLIEST_CALENDAR_YEAR: i64 = 1700;

/// Where a rate stands. Ultimate rates sort first, and the ages of each duration or year stay together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RateKey {
    /// An ultimate rate has no duration.
    pub duration: Option<i64>,
    pub year: Option<i64>,
    pub age: i64,
}

impl RateKey {
    pub fn ultimate(age: i64) -> Self {
        Self { duration: None, year: None, age }
    }

    pub fn select(age: i64, duration: i64) -> Self {
        Self { duration: Some(duration), year: None, age }
    }

    fn in_year(age: i64, year: i64) -> Self {
        Self { duration: None, year: Some(year), age }
    }

    pub fn older_by(self, years: i64) -> Self {
        Self { age: self.age + years, ..self }
    }
}

pub type Rates = BTreeMap<RateKey, f64>;

/// Merges the tables that `chosen` lists by position, such as `1,3`, or else all of them.
///
/// Two tables that give a rate in the same place are refused.
pub fn merge_tables(document: &Document, chosen: Option<&str>) -> Result<Rates, TableError> {
    let mut rates = Rates::new();
    for position in chosen_tables(document, chosen)? {
        for (key, rate) in rates_of_table(&document.tables[position - 1], position)? {
            if rates.insert(key, rate).is_some() {
                return Err(TableError::ambiguous(format_args!(
                    "has two rates for age {}; {}",
                    key.age,
                    advice_to_choose(document)
                )));
            }
        }
    }
    Ok(rates)
}

/// Gives the positions, from 1, of the tables that `chosen` lists, or else of them all.
pub fn chosen_tables(document: &Document, chosen: Option<&str>) -> Result<Vec<usize>, TableError> {
    let all_positions = 1..=document.tables.len();
    let Some(list) = chosen else { return Ok(all_positions.collect()) };
    let position_of =
        |text: &str| text.trim().parse().ok().filter(|position| all_positions.contains(position));
    list.split(',').map(position_of).collect::<Option<_>>().ok_or_else(|| {
        TableError::new(
            ErrorCode::UnknownValue,
            format_args!("has no such table; {}", advice_to_choose(document)),
        )
    })
}

fn advice_to_choose(document: &Document) -> String {
    format!("set `sheet` to the tables to use, from 1 to {}, such as \"1\" or \"1,2\"", document.tables.len())
}

/// What the outer and the inner axis of a table are, if it has two.
#[derive(Clone, Copy)]
enum Axes {
    AgeThenDuration,
    AgeThenYear,
    YearThenAge,
}

fn rates_of_table(table: &RawTable, position: usize) -> Result<Rates, TableError> {
    let Some(axes) = axes_of(table) else {
        let names = shortened(&table.axis_names.join(" and "));
        let complaint = format!("has table {position} by {names}; it must be by age, then duration or year");
        return Err(TableError::unreadable(complaint));
    };
    // Canadian tables count their durations from 0, and ours count from 1.
    let first_duration = table.cells.iter().map(|cell| cell.inner).min().unwrap_or(1);

    let mut rates = Rates::new();
    for &RawCell { outer, inner, value } in &table.cells {
        let Some(rate) = value else { continue };
        let key = match (outer, axes) {
            (None, _) => RateKey::ultimate(inner),
            (Some(age), Axes::AgeThenDuration) => RateKey::select(age, inner - first_duration + 1),
            (Some(age), Axes::AgeThenYear) => RateKey::in_year(age, inner),
            (Some(year), Axes::YearThenAge) => RateKey::in_year(inner, year),
        };
        rates.insert(key, rate);
    }
    Ok(rates)
}

/// Tells the axes from their names. A table that is not by age has none that we can use.
fn axes_of(table: &RawTable) -> Option<Axes> {
    let outer_name = table.axis_names.first().map_or("", String::as_str);
    let inner_name = table.axis_names.get(1).map_or("", String::as_str);

    // Disability tables also put years before age, but theirs count from 1.
    let is_in_calendar_year = |cell: &RawCell| cell.outer.is_some_and(|year| year > EARLIEST_CALENDAR_YEAR);
    if outer_name.contains("year")
        && inner_name.contains("age")
        && table.cells.iter().all(is_in_calendar_year)
    {
        return Some(Axes::YearThenAge);
    }
    if !outer_name.contains("age") {
        return None;
    }
    // Only the first two letters are trusted, because real files misspell "duration".
    if inner_name.starts_with("du") {
        return Some(Axes::AgeThenDuration);
    }
    // In a table by age alone, the name of any second axis does not matter.
    let is_by_age_alone = table.cells.iter().all(|cell| cell.outer.is_none());
    (inner_name.contains("year") || is_by_age_alone).then_some(Axes::AgeThenYear)
}

/// Gives the median of the finite values. Of an even number, it gives the higher of the middle two.
pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
