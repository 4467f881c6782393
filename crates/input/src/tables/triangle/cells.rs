//! Makes a record from each cell of a triangle, with its place, its value and what its row says besides.

use halley_table::{NumberStyle, Row, TableError};
use serde_json::Value;

use super::axes::Axes;
use crate::ErrorCode;
use crate::tables::columns::Columns;
use crate::tables::entries::constant_of;
use crate::tables::reader::TableReader;
use crate::tables::rows::Entry;

/// A triangle may give this many cells, over all its segments.
const MOST_CELLS: usize = 2_000_000;

/// One cell of a row, once its age is known.
struct AgedCell {
    column: usize,
    age: f64,
    value: Option<f64>,
}

/// The user's `constants`. The other fields place a cell or are its value, so they can have no constant.
#[derive(Default)]
struct Constants {
    segment: Option<Value>,
    premium: Option<f64>,
    peer_group: Option<Value>,
}

pub fn push_all(
    columns: &Columns,
    age_columns: &[usize],
    axes: &Axes,
    style: &NumberStyle,
    reader: &mut TableReader,
) -> Result<(), TableError> {
    if !axes.is_by_date() {
        check_not_surely_too_large(age_columns, reader)?;
    }
    let constants = Constants::read(columns, reader)?;
    let long_value_column = columns.first("value");
    let value_columns = if long_value_column.is_some() { long_value_column.as_slice() } else { age_columns };
    reader.name_fields(&["segment", "origin", "development", "value", "premium", "peer_group"]);

    let mut cells = Vec::new();
    for row_index in 0..reader.rows.len() {
        let row = reader.rows[row_index];
        for (position, &column) in value_columns.iter().enumerate() {
            let development_index = if long_value_column.is_some() { row_index } else { position };
            let value = reader.number(style, &row, column);
            match axes.age(row_index, development_index) {
                Some(age) => cells.push(AgedCell { column, age, value }),
                None if value.is_some_and(|value| value != 0.0) => reader.refuse(before_origin(&row, column)),
                // A triangle by date has blanks or zeros where an origin had not yet begun.
                None => {}
            }
        }
        drop_trailing_blanks(&mut cells);

        let segment = columns.text("segment", &row);
        let segment = segment.as_deref().map(Entry::Text).or(constants.segment.as_ref().map(Entry::from));
        let premium = columns.first("premium").and_then(|column| reader.number(style, &row, column));
        let peer_group = columns.text("peer_group", &row);
        let peer_group =
            peer_group.as_deref().map(Entry::Text).or(constants.peer_group.as_ref().map(Entry::from));
        for cell in cells.drain(..) {
            reader.start_record(&row, Some(cell.column));
            reader.push(segment);
            reader.push(Some(Entry::Text(axes.origin_name(row_index))));
            reader.push(Some(Entry::Number(cell.age)));
            reader.push(cell.value.map(Entry::Number));
            reader.push(premium.or(constants.premium).map(Entry::Number));
            reader.push(peer_group);
        }
        if reader.record_count() > MOST_CELLS {
            return Err(too_many_cells());
        }
    }
    Ok(())
}

/// The blanks after a row's last value are only the future, and give no records. A row with no value at all
/// keeps one cell, so that the method still sees its origin.
fn drop_trailing_blanks(cells: &mut Vec<AgedCell>) {
    let known_ages = cells.iter().filter(|cell| cell.value.is_some()).map(|cell| cell.age);
    match known_ages.reduce(f64::max) {
        Some(last_known_age) => cells.retain(|cell| cell.age <= last_known_age),
        None => cells.truncate(1),
    }
}

/// Refuses a wide triangle that has too many numbers, before any of them is copied into a record.
fn check_not_surely_too_large(age_columns: &[usize], reader: &TableReader) -> Result<(), TableError> {
    if reader.grid.cell_count() <= MOST_CELLS {
        return Ok(());
    }
    let numbers_in =
        |row: &Row| age_columns.iter().filter(|&&column| NumberStyle::is_number(row.get(column))).count();
    let number_count: usize = reader.rows.iter().map(numbers_in).sum();
    if number_count > MOST_CELLS { Err(too_many_cells()) } else { Ok(()) }
}

impl Constants {
    fn read(columns: &Columns, reader: &TableReader) -> Result<Self, TableError> {
        let mut constants = Self::default();
        for field in reader.context.fields.list.iter().filter(|field| field.constant.is_some()) {
            let column = columns.first(&field.name);
            match field.name.as_str() {
                "segment" => constants.segment = constant_of(field, column, reader)?,
                "peer_group" => constants.peer_group = constant_of(field, column, reader)?,
                "premium" => {
                    constants.premium = constant_of(field, column, reader)?.and_then(|value| value.as_f64())
                }
                name => {
                    let complaint = format!(
                        "has `constants.{name}`, but only `segment`, `peer_group` and `premium` can be"
                    );
                    return Err(TableError::new(ErrorCode::Conflict, complaint));
                }
            }
        }
        Ok(constants)
    }
}

pub fn before_origin(row: &Row, column: usize) -> TableError {
    TableError::new(ErrorCode::Conflict, "has a value from before its origin began").at(row.number, column)
}

fn too_many_cells() -> TableError {
    let complaint = format!("has more than {MOST_CELLS} cells, which is the limit for a triangle");
    TableError::new(ErrorCode::TableTooLarge, complaint)
}
