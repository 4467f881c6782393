//! Reads a square matrix, with the same names down its side and across its top, as a record for each pair.
//!
//! The type of row has three fields, in this order: one name, the other name, and their figure. A blank cell
//! gives no record, so half a matrix will do.

use halley_table::{Grid, Row, TableError};

use super::adjustments::NumberColumns;
use super::columns::Columns;
use super::context::ReadContext;
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::rows::Entry;
use super::unread;

/// Where the names of a matrix are.
#[derive(Clone, Copy)]
pub struct Corner {
    pub header_index: usize,
    name_column: usize,
}

/// Finds the row whose first name is also that of the row below it.
pub fn find_corner(grid: &Grid) -> Option<Corner> {
    let name_column = |(header, below): (Row, Row)| {
        let (column, name) = below.filled().next()?;
        (header.get(column + 1).text() == name.text()).then_some(column)
    };
    let pairs_of_rows = grid.rows().zip(grid.rows().skip(1));
    let mut corners = pairs_of_rows.map(name_column).enumerate();
    corners.find_map(|(header_index, column)| Some(Corner { header_index, name_column: column? }))
}

pub fn read(grid: &Grid, corner: Corner, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    let mut reader = TableReader::new(grid, Some(corner.header_index), context)?;
    let outcome = read_pairs(corner.name_column, &mut reader);
    reader.finish(outcome)
}

fn read_pairs(name_column: usize, reader: &mut TableReader) -> Result<Columns, TableError> {
    let fields: Vec<&str> = reader.context.fields.list.iter().map(|field| field.name.as_str()).collect();
    let mut columns = Columns::default();
    columns.add(fields[0], name_column);
    let is_named = |&column: &usize| {
        !reader.headings[column].text.is_empty() && !reader.explained_columns.contains(&column)
    };
    let figure_columns: Vec<usize> = (name_column + 1..reader.headings.len()).filter(is_named).collect();

    let numbers = NumberColumns { all: &figure_columns, wide_field: fields[2] };
    let style = reader.prepare_numbers(&columns, &[name_column], numbers)?;
    unread::examine(reader, &columns, &figure_columns);

    reader.name_fields(&fields);
    for column in figure_columns {
        let other_name = reader.headings[column].text.clone();
        for index in 0..reader.rows.len() {
            let row = reader.rows[index];
            let Some(figure) = reader.number(&style, &row, column) else { continue };
            reader.start_record(&row, Some(column));
            reader.push(columns.text(fields[0], &row).as_deref().map(Entry::Text));
            reader.push(Some(Entry::Text(&other_name)));
            reader.push(Some(Entry::Number(figure)));
        }
    }
    Ok(columns)
}
