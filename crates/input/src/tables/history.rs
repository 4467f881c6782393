//! Reads a history of one or more series, such as yields or default rates.
//!
//! A wide history has a row for each period and a column for each series, and gives a record for each value.
//! A long history already has one value in each row, and is read like any other table of records.

use halley_table::{Grid, Heading, Period, TableError, quoted_list};

use super::columns::Columns;
use super::context::ReadContext;
use super::dates::standard_dates;
use super::fields::Field;
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::records;
use super::rows::{Entry, Rows};
use super::wide::{WideTable, holds_figures};
use crate::ErrorCode;

/// The word that starts the heading of numbered periods, and how many such periods make a year.
const STEPS_PER_YEAR: [(&str, usize); 4] = [("year", 1), ("quarter", 4), ("month", 12), ("week", 52)];

pub fn read(grid: &Grid, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    let fields = context.fields;
    let header_index = records::find_header(grid, fields).unwrap_or_default();
    let mut reader = TableReader::new(grid, Some(header_index), context)?;

    let is_long = fields.has_heading_for("series", &reader.headings)
        || fields.list.iter().any(|field| field.constant.is_some());
    let outcome = if is_long { records::read_rows(&mut reader) } else { read_wide(&mut reader) };
    let mut table = reader.finish(outcome)?;

    if let Some(steps) = steps_per_year_in_heading(&table)
        && has_numbered_periods(&table.rows)
    {
        table.implied.insert("steps_per_year".to_owned(), steps.into());
    }
    Ok(table)
}

/// If the periods are only numbered, nothing but a heading such as "Month" tells how long they are.
fn steps_per_year_in_heading(table: &ParsedTable) -> Option<usize> {
    let column = table.provenance.columns.first("period")?;
    let key = Heading::key_of(&table.provenance.headings[column]);
    let (_, steps) = STEPS_PER_YEAR.iter().find(|(word, _)| key.starts_with(word))?;
    Some(*steps)
}

/// Whether some period is a small whole number, and so is not a year or a date.
fn has_numbered_periods(rows: &Rows) -> bool {
    let is_numbered_period = |(name, entry): (&str, Entry)| {
        name == "period" && matches!(entry, Entry::Text(label) if label.parse::<u8>().is_ok())
    };
    (0..rows.len()).any(|index| rows.given(index).any(is_numbered_period))
}

fn read_wide(reader: &mut TableReader) -> Result<Columns, TableError> {
    let columns = assign_period_column(reader)?;
    let period_column = columns.first("period").unwrap_or_default();
    let series_columns = find_series_columns(reader, period_column)?;

    let table = WideTable::prepare(["period", "series", "value"], &columns, &series_columns, reader)?;
    let dates = standard_dates(&reader.rows, period_column, reader.context.source.date_order, None)?;
    table.push_all(&dates, reader);
    Ok(columns)
}

/// The periods are found by their heading. Failing that, they are the first column, if all its cells are
/// periods.
fn assign_period_column(reader: &TableReader) -> Result<Columns, TableError> {
    let period_field: Vec<&Field> =
        reader.context.fields.list.iter().filter(|field| field.name == "period").collect();
    let mut columns = Columns::assign(&period_field, &reader.headings, &[], &[])?;
    if columns.is_empty()
        && reader.rows.iter().all(|row| Period::parse_in_either_order(&row.get(0).text()).is_some())
    {
        columns.add("period", 0);
    }
    columns.check_complete(&period_field, &reader.headings, |_| true)?;
    Ok(columns)
}

/// Every other column that has a heading and holds a number is a series.
fn find_series_columns(reader: &TableReader, period_column: usize) -> Result<Vec<usize>, TableError> {
    let is_series = |&column: &usize| column != period_column && holds_figures(column, reader);
    let series_columns: Vec<usize> = (0..reader.headings.len()).filter(is_series).collect();
    if series_columns.is_empty() {
        let headings = quoted_list(reader.headings.iter().map(|heading| &heading.text));
        let complaint = format!("has no column of numbers beside its periods; its headings are {headings}");
        return Err(TableError::new(ErrorCode::MissingField, complaint));
    }
    Ok(series_columns)
}
