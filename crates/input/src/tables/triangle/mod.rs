//! Reads a claims triangle, and gives a record for each of its cells.
//!
//! A cell has an *origin*, which is the period in which its claims arose, and a *development*, which is the
//! age of that period when the value was measured. A file may lay the cells out in two ways:
//!
//! ```text
//! Wide             Long
//! origin,1,2       origin,development,value
//! 2023,10,15       2023,1,10
//! 2024,20,         2023,2,15
//!                  2024,1,20
//! ```
//!
//! In either of them, development may be given by calendar date, and the ages are then worked out. A type
//! of row with no field called `value` holds several measures, and `measures` reads it.

mod axes;
mod cells;
mod columns;
mod development;
mod header;
mod measures;
mod surroundings;

use halley_table::{Content, Grid, TableError};
use serde_json::Value;

use self::axes::Axes;
use self::development::Development;
pub use self::header::find_header;
use super::adjustments::NumberColumns;
use super::columns::Columns;
use super::context::ReadContext;
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::unread;
use crate::json::Packed;
use crate::rules::Layout;

/// A development of this much or more is a calendar year, and not an age.
const EARLIEST_CALENDAR_YEAR: f64 = 1800.0;

/// Whether a list of inline rows must be read like a file.
///
/// Only a triangle ever must. It does so unless it is already in its final form, with an object for each cell
/// and an age as each development.
pub fn needs_reading(layout: Layout, rows: &Value) -> bool {
    if layout != Layout::Triangle {
        return false;
    }
    let is_final = |row: &Value| row["development"].as_f64().is_some_and(|age| age < EARLIEST_CALENDAR_YEAR);
    let Some(packed) = Packed::of(rows) else {
        return rows.as_array().is_some_and(|rows| !rows.iter().all(is_final));
    };
    let mut all_are_final = true;
    let walk = packed.visit_items(|row| {
        all_are_final = is_final(&row);
        all_are_final
    });
    // If the walk fails, the check against the schema meets the same fault and reports it.
    walk.is_ok() && !all_are_final
}

pub fn read(grid: &Grid, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    if grid.content == Some(Content::BareNumbers) {
        // With no headings, each row is an origin and each column is an age.
        let width = grid.rows().map(|row| row.columns()).max().unwrap_or_default();
        let every_column: Vec<usize> = (0..width).collect();
        return read_below(grid, None, &every_column, context);
    }
    let header = find_header(grid, context.fields).ok_or_else(|| header::not_found(grid))?;
    read_below(grid, Some(header.index), &header.age_columns, context)
}

/// `age_columns` are the columns of a wide triangle's values. A long triangle has none.
fn read_below(
    grid: &Grid,
    header_index: Option<usize>,
    age_columns: &[usize],
    context: &ReadContext,
) -> Result<ParsedTable, TableFaults> {
    let mut reader = TableReader::new(grid, header_index, context)?;
    let title_count = header_index.unwrap_or_default();
    let outcome = if context.fields.list.iter().any(|field| field.name == "value") {
        read_cells(&mut reader, age_columns, title_count)
    } else {
        measures::read_cells(&mut reader, age_columns, title_count)
    };
    reader.finish(outcome)
}

fn read_cells(
    reader: &mut TableReader,
    age_columns: &[usize],
    title_count: usize,
) -> Result<Columns, TableError> {
    let columns = if age_columns.is_empty() {
        columns::assign_long(reader)?
    } else {
        columns::assign_wide(reader, age_columns)?
    };
    let origin_column = columns.first("origin");
    if let Some(origin_column) = origin_column {
        let is_by_date = is_by_date(&columns, age_columns, reader);
        surroundings::keep_rows_of_origins(origin_column, is_by_date, reader)?;
    }

    let value_columns = [columns.first("value").as_slice(), age_columns].concat();
    let number_columns = [&value_columns, columns.first("premium").as_slice()].concat();
    let numbers = NumberColumns { all: &number_columns, wide_field: "value" };
    let style = reader.prepare_numbers(&columns, origin_column.as_slice(), numbers)?;
    reader.account_for_amount("value", &value_columns, &style);

    let mut captions = surroundings::captions(&columns, title_count, reader);
    captions.extend(unread::examine(reader, &columns, age_columns));
    surroundings::read_basis(&captions, reader);
    surroundings::expect_cumulative(&captions, reader);

    let axes = Axes::read(&columns, age_columns, reader)?;
    cells::push_all(&columns, age_columns, &axes, &style, reader)?;
    Ok(columns)
}

/// Whether development goes by calendar date, and not by age. The first label decides.
fn is_by_date(columns: &Columns, age_columns: &[usize], reader: &TableReader) -> bool {
    let first_label = match columns.first("development") {
        Some(column) => reader.rows.first().map(|row| row.label_text(column).into_owned()),
        None => age_columns
            .first()
            .and_then(|&column| reader.headings.get(column))
            .map(|heading| heading.text.clone()),
    };
    first_label.is_some_and(|label| Development::parse(&label) == Some(Development::Date))
}
