//! JSON as a table: row objects or row arrays, alone or under `rows` or `data`.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::json_text::{for_each_field, for_each_item, unquoted};
use crate::{Cell, Content, Grid, MAX_COLUMNS, TableError, too_large};

/// Whole numbers below this are exact in a double.
const LARGEST_WHOLE: u64 = 1 << 53;

/// `document` is valid JSON. Rows are numbered by their place in the list, and headings that come from keys are row 0.
pub fn grid_from_json(document: &str) -> Result<Grid, TableError> {
    let document = document.trim();
    let rows = Some(document).filter(|text| text.starts_with('['));
    let rows = rows.or_else(|| list_under("rows", document)).or_else(|| list_under("data", document));
    let rows = rows.ok_or_else(|| TableError::unreadable("is JSON, but not a list of rows"))?;
    let mut grid = Grid::default();
    grid.point_is_decimal = true;
    grid.reserve(1 + document.bytes().filter(|&byte| byte == b',').count(), 0);
    if first_item(rows).is_some_and(|row| row.starts_with('{')) {
        fill_from_objects(rows, &mut grid)?;
        return Ok(grid);
    }
    let headings = list_under("columns", document);
    if let Some(headings) = headings {
        fill_row(0, headings, &mut grid)?;
    }
    fill_from_lists(rows, &mut grid)?;
    let is_heading =
        |cell: &str| cell.starts_with('"') && !unquoted(cell).contains(|own: char| own.is_ascii_digit());
    if headings.is_none() && !first_item(rows).and_then(first_item).is_some_and(is_heading) {
        grid.content = Some(Content::BareNumbers);
    }
    Ok(grid)
}

fn list_under<'a>(wanted: &str, object: &'a str) -> Option<&'a str> {
    let found = for_each_field(object, |name, value| if name == wanted { Err(value) } else { Ok(()) });
    found.err().filter(|value| value.starts_with('['))
}

fn first_item(list: &str) -> Option<&str> {
    for_each_item(list, Err).err()
}

fn fill_from_lists(rows: &str, grid: &mut Grid) -> Result<(), TableError> {
    let mut number = 0;
    for_each_item(rows, |row| {
        number += 1;
        if !row.starts_with('[') {
            return Err(
                TableError::unreadable("must be a list, like the first row, or an object").in_row(number)
            );
        }
        if !fill_row(number, row, grid)? {
            // It is kept, so that a bare triangle does not lose an origin unnoticed.
            grid.set(number, 0, Cell::Text("null"))?;
        }
        Ok(())
    })
}

/// Returns whether the row has anything but nulls.
fn fill_row(number: usize, cells: &str, grid: &mut Grid) -> Result<bool, TableError> {
    let mut column = 0;
    let mut has_value = false;
    for_each_item(cells, |value| {
        has_value |= value != "null";
        column += 1;
        set(grid, number, column - 1, value)
    })?;
    Ok(has_value)
}

fn fill_from_objects(rows: &str, grid: &mut Grid) -> Result<(), TableError> {
    let mut columns: HashMap<Cow<str>, usize> = HashMap::new();
    for_each_item(rows, |row| {
        for_each_field(row, |name, _| {
            if columns.len() > MAX_COLUMNS {
                return Err(too_large(MAX_COLUMNS, "columns"));
            }
            if !columns.contains_key(&name) {
                grid.set(0, columns.len(), Cell::Text(&name))?;
                columns.insert(name, columns.len());
            }
            Ok(())
        })
    })?;
    let mut number = 0;
    for_each_item(rows, |row| {
        number += 1;
        if !row.starts_with('{') {
            return Err(TableError::unreadable("must be an object, like the first row").in_row(number));
        }
        for_each_field(row, |name, value| set(grid, number, columns[&name], value))
    })
}

fn set(grid: &mut Grid, row: usize, column: usize, value: &str) -> Result<(), TableError> {
    if value == "null" {
        return Ok(());
    }
    if value.starts_with('"') {
        return grid.set(row, column, Cell::Text(&unquoted(value)));
    }
    // A whole number that is too long for a double is an id, and keeps its digits.
    let is_id = value.trim_start_matches('-').parse::<u64>().is_ok_and(|whole| whole >= LARGEST_WHOLE);
    match value.parse() {
        Ok(number) if !is_id => grid.set(row, column, Cell::Number(number)),
        _ => grid.set(row, column, Cell::Text(value)),
    }
}
