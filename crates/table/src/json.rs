//! JSON as a table: row objects or row arrays, alone or under `rows` or `data`.

use std::collections::HashMap;

use serde_json::Value;

use crate::{Cell, Content, Grid, TableError};

/// Rows are numbered by their place in the list. Headings that come from keys are row 0.
pub fn grid_from_json(document: &Value) -> Result<Grid, TableError> {
    let rows = [document, &document["rows"], &document["data"]].into_iter().find_map(Value::as_array);
    let rows = rows.ok_or_else(|| TableError::unreadable("is JSON, but not a list of rows"))?;
    let mut grid = Grid::default();
    grid.point_is_decimal = true;
    if rows.first().is_some_and(Value::is_object) {
        fill_from_objects(rows, &mut grid)?;
        return Ok(grid);
    }
    let headings = document["columns"].as_array();
    for (column, heading) in headings.into_iter().flatten().enumerate() {
        set(&mut grid, 0, column, heading)?;
    }
    for (number, row) in (1..).zip(rows) {
        let cells = row.as_array().ok_or_else(|| {
            TableError::unreadable("must be a list, like the first row, or an object").in_row(number)
        })?;
        cells.iter().enumerate().try_for_each(|(column, value)| set(&mut grid, number, column, value))?;
        if cells.iter().all(Value::is_null) {
            // Kept, so that a bare triangle does not lose an origin unnoticed.
            grid.set(number, 0, Cell::Text("null"))?;
        }
    }
    let has_heading = |cells: &Vec<Value>| {
        cells.first().is_some_and(|cell| {
            cell.as_str().is_some_and(|text| !text.contains(|c: char| c.is_ascii_digit()))
        })
    };
    if headings.is_none() && !rows.first().and_then(Value::as_array).is_some_and(has_heading) {
        grid.content = Some(Content::BareNumbers);
    }
    Ok(grid)
}

fn fill_from_objects(rows: &[Value], grid: &mut Grid) -> Result<(), TableError> {
    let mut columns: HashMap<&str, usize> = HashMap::new();
    for name in rows.iter().filter_map(Value::as_object).flat_map(|row| row.keys()) {
        if !columns.contains_key(name.as_str()) {
            grid.set(0, columns.len(), Cell::Text(name))?;
            columns.insert(name, columns.len());
        }
    }
    for (number, row) in (1..).zip(rows) {
        let fields = row
            .as_object()
            .ok_or_else(|| TableError::unreadable("must be an object, like the first row").in_row(number))?;
        fields.iter().try_for_each(|(name, value)| set(grid, number, columns[name.as_str()], value))?;
    }
    Ok(())
}

fn set(grid: &mut Grid, row: usize, column: usize, value: &Value) -> Result<(), TableError> {
    match value {
        Value::Null => Ok(()),
        Value::String(text) => grid.set(row, column, Cell::Text(text)),
        // A whole number too long for a double is an id, and keeps its digits.
        Value::Number(number)
            if number.is_f64() || number.as_i64().is_some_and(|whole| whole.unsigned_abs() < 1 << 53) =>
        {
            grid.set(row, column, Cell::Number(number.as_f64().unwrap_or_default()))
        }
        other => grid.set(row, column, Cell::Text(&other.to_string())),
    }
}
