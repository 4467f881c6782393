//! Finds a table in its file: the sheet that it is on, and its row of headings.

use halley_table::{Grid, TableError, quoted_list};

use super::fields::Fields;
use super::formats::par_yields;
use super::{matrix, records, triangle};
use crate::label::only_position;
use crate::rules::Layout;

/// Finds the index of the row of headings, among the grid's rows that are not empty.
pub fn find_header(grid: &Grid, fields: &Fields) -> Option<usize> {
    match fields.rules.layout {
        Layout::Triangle => triangle::find_header(grid, fields).map(|header| header.index),
        Layout::QuotedBonds => records::find_header(grid, fields).or_else(|| par_yields::find_header(grid)),
        // A list of pairs can look like a matrix further down, so the earlier find wins.
        Layout::Pairs => {
            matrix::find_header(grid).into_iter().chain(records::find_header(grid, fields)).min()
        }
        _ => records::find_header(grid, fields),
    }
}

/// Chooses the only grid, or else the only sheet that has a header for these fields.
pub fn choose_sheet(mut grids: Vec<Grid>, fields: &Fields) -> Result<Grid, TableError> {
    if grids.len() == 1 {
        return Ok(grids.swap_remove(0));
    }
    let Some(index) = only_position(grids.iter(), |grid| find_header(grid, fields).is_some()) else {
        let names = quoted_list(grids.iter().filter_map(|grid| grid.sheet.as_ref()));
        return Err(TableError::ambiguous(format_args!(
            "has the sheets {names}; set `sheet` to the one to use"
        )));
    };
    let mut grid = grids.swap_remove(index);
    let name = quoted_list(&grid.sheet);
    grid.notes.push(format!("was read from the sheet {name}, the only one with such a table"));
    Ok(grid)
}
