//! Reads a square matrix, with the same names down its side and across its top, as a record for each pair.
//!
//! The type of row has three fields, in this order: one name, the other name, and their figure. A blank cell
//! gives no record, so half a matrix will do.

use std::collections::HashSet;

use halley_table::{Grid, Heading, NumberStyle, Row, TableError};

use super::body::MOST_TITLE_ROWS;
use super::columns::Columns;
use super::context::ReadContext;
use super::dates::StandardDates;
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::wide::{WideTable, holds_figures};

/// A heading is looked for among this many of the names below it.
const MOST_NAMES_COMPARED: usize = 200;

/// Finds the index of the first row that can be a matrix's header.
pub fn find_header(grid: &Grid) -> Option<usize> {
    (0..MOST_TITLE_ROWS).find(|&index| name_column(grid, index).is_some())
}

/// Gives the column of names, if this row is a matrix's header. One of the names down the side then heads a
/// column of figures. It need not be the first, since half a matrix may leave out its diagonal.
pub fn name_column(grid: &Grid, header_index: usize) -> Option<usize> {
    let mut rows = grid.rows().skip(header_index);
    let header = rows.next()?;
    let below: Vec<Row> = rows.take(MOST_NAMES_COMPARED).collect();
    let first_row = below.first()?;
    let (name_column, _) = first_row.filled().next()?;
    if NumberStyle::is_number(header.get(name_column)) {
        return None;
    }
    let names = keys_in(&below, name_column);
    let heads_figures = header.filled().any(|(column, heading)| {
        let first_figure = first_row.get(column);
        column > name_column
            && names.contains(&Heading::key_of(&heading.text()))
            && (NumberStyle::is_number(first_figure) || NumberStyle::is_blank(first_figure))
    });
    heads_figures.then_some(name_column)
}

fn keys_in(rows: &[Row], column: usize) -> HashSet<String> {
    let keys = rows.iter().map(|row| Heading::key_of(&row.get(column).text()));
    keys.filter(|key| !key.is_empty()).collect()
}

pub fn read(
    grid: &Grid,
    header_index: usize,
    name_column: usize,
    context: &ReadContext,
) -> Result<ParsedTable, TableFaults> {
    let mut reader = TableReader::new(grid, Some(header_index), context)?;
    let outcome = read_pairs(name_column, &mut reader);
    reader.finish(outcome)
}

fn read_pairs(name_column: usize, reader: &mut TableReader) -> Result<Columns, TableError> {
    let fields = [0, 1, 2].map(|index| reader.context.fields.list[index].name.as_str());
    let mut columns = Columns::default();
    columns.add(fields[0], name_column);

    // A column that one of the names heads is read even if it has no number, so that its cells are refused.
    let names = keys_in(&reader.rows, name_column);
    let is_read = |&column: &usize| {
        let is_named = names.contains(&Heading::key_of(&reader.headings[column].text));
        holds_figures(column, reader) || (is_named && !reader.explained_columns.contains(&column))
    };
    let figure_columns: Vec<usize> = (name_column + 1..reader.headings.len()).filter(is_read).collect();
    WideTable::prepare(fields, &columns, &figure_columns, reader)?.push_all(&StandardDates::new(), reader);
    Ok(columns)
}
