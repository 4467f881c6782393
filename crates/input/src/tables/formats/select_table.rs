//! Reads a select mortality table that has its ages down the side and its policy years across the top.
//!
//! The heading of the ages says which of two forms it has. By *attained age*, every rate in a row is for that
//! age. By *issue age*, a row follows one life, and its ultimate rate is for the age after the select years.

use halley_table::{Grid, Heading, TableError};

use crate::tables::adjustments::NumberColumns;
use crate::tables::body::headings_of;
use crate::tables::columns::Columns;
use crate::tables::context::ReadContext;
use crate::tables::parsed::{ParsedTable, TableFaults};
use crate::tables::reader::TableReader;
use crate::tables::rows::Entry;
use crate::tables::unread;

const ISSUE_AGE_KEYS: [&str; 5] = ["issueage", "entryage", "ageatentry", "selectage", "ageatselection"];
const ATTAINED_AGE_KEY: &str = "attainedage";
const ULTIMATE_KEYS: [&str; 2] = ["ultimate", "ult"];
/// One of these may stand before the number of a policy year.
const YEAR_WORDS: [&str; 6] = ["", "year", "policyyear", "duration", "dur", "yr"];

pub struct SelectColumns {
    age: usize,
    /// The columns of the select years, from the first.
    years: Vec<usize>,
    ultimate: Option<usize>,
}

/// The years must count up by one, from 0 or from 1. A table that has a column of rates is read in the usual
/// way.
pub fn recognise(grid: &Grid, header: usize, context: &ReadContext) -> Option<SelectColumns> {
    let headings = headings_of(&grid.rows().nth(header)?);
    let source = context.source;
    let has_rates = context.fields.has_heading_for("rate", &headings);
    if has_rates
        || source.columns.is_some()
        || source.constants.is_some()
        || source.fill_ages.is_some()
        || source.rate_span.is_some()
    {
        return None;
    }
    let year_of = |heading: &Heading| {
        YEAR_WORDS.iter().find_map(|word| heading.key.strip_prefix(word)?.parse::<usize>().ok())
    };
    let (years, numbers): (Vec<usize>, Vec<usize>) =
        headings.iter().enumerate().filter_map(|(column, heading)| Some((column, year_of(heading)?))).unzip();
    let counts_up =
        numbers.len() > 1 && numbers[0] <= 1 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1);
    let is_age = |heading: &Heading| {
        ISSUE_AGE_KEYS.contains(&heading.key.as_str()) || context.fields.is_heading_of("age", heading)
    };
    let age = headings.iter().position(is_age)?;
    let ultimate = headings.iter().position(|heading| ULTIMATE_KEYS.contains(&heading.key.as_str()));
    counts_up.then_some(SelectColumns { age, years, ultimate })
}

pub fn read(
    grid: &Grid,
    header: usize,
    select: &SelectColumns,
    context: &ReadContext,
) -> Result<ParsedTable, TableFaults> {
    let mut reader = TableReader::new(grid, Some(header), context)?;
    let outcome = read_rows(select, &mut reader);
    reader.finish(outcome)
}

fn read_rows(select: &SelectColumns, reader: &mut TableReader) -> Result<Columns, TableError> {
    let age_key = reader.headings[select.age].key.as_str();
    let is_by_attained_age = age_key == ATTAINED_AGE_KEY;
    if !is_by_attained_age && !ISSUE_AGE_KEYS.contains(&age_key) {
        return Err(TableError::ambiguous(format_args!(
            "has policy years across, and {} may be the age at issue or the age in each year; head that \
             column \"Issue age\" or \"Attained age\"",
            reader.quoted_heading(select.age)
        )));
    }
    let mut columns = Columns::default();
    columns.add("age", select.age);
    let rate_columns = [&select.years, select.ultimate.as_slice()].concat();
    let numbers = NumberColumns { all: &[&[select.age], &rate_columns[..]].concat(), wide_field: "rate" };
    let style = reader.prepare_numbers(&columns, &[], numbers)?;
    unread::examine(reader, &columns, &rate_columns);
    let form = if is_by_attained_age { "attained age" } else { "age at issue" };
    reader.note(format!("was read as {} select years by {form}", select.years.len()));

    let rows = reader.rows.clone();
    let ages: Vec<Option<f64>> = rows.iter().map(|row| reader.number(&style, row, select.age)).collect();
    let youngest = ages.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    reader.name_fields(&["age", "duration", "rate"]);
    for (row, age) in rows.iter().zip(ages) {
        for (years_passed, &column) in rate_columns.iter().enumerate() {
            let Some(rate) = reader.number(&style, row, column) else { continue };
            let is_select = years_passed < select.years.len();
            let age = match (is_by_attained_age, is_select) {
                (true, true) => age.map(|age| age - years_passed as f64),
                (false, false) => age.map(|age| age + years_passed as f64),
                _ => age,
            };
            // A life that was selected below the table's first age would lack its first rates.
            if age.is_some_and(|age| age < youngest) {
                continue;
            }
            reader.start_record(row, Some(column));
            reader.push(age.map(Entry::Number));
            reader.push(is_select.then_some(Entry::Number(years_passed as f64 + 1.0)));
            reader.push(Some(Entry::Number(rate)));
        }
    }
    Ok(columns)
}
