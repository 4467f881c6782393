//! The cells of a file, before any meaning is given to them.

use std::borrow::Cow;
use std::fmt;

use crate::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, TableError, too_large};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell<'a> {
    Empty,
    /// A number that the format itself typed, so its spelling is not in question.
    Number(f64),
    /// Trimmed, and never empty.
    Text(&'a str),
}

impl<'a> Cell<'a> {
    pub fn text(self) -> Cow<'a, str> {
        if let Self::Text(text) = self { text.into() } else { self.to_string().into() }
    }
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

/// What a file says that it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    DeathRates,
    ImprovementRates,
    /// JSON rows of numbers, with no headings.
    BareNumbers,
}

#[derive(Debug, Clone, Copy)]
enum Stored {
    Empty,
    Number(f64),
    Text { start: u32, end: u32 },
}

#[derive(Debug, Clone, Copy)]
struct StoredRow {
    number: usize,
    cells: (usize, usize),
    width: usize,
}

/// Rows of cells; empty rows are not kept. All text shares one buffer, so a million rows stay small.
#[derive(Debug, Clone, Default)]
pub struct Grid {
    /// The sheet's name, in a workbook.
    pub sheet: Option<String>,
    pub content: Option<Content>,
    /// Whether the format makes a lone point a decimal point, as commas between fields do.
    pub point_is_decimal: bool,
    /// What the reader should be told about how the file was read.
    pub notes: Vec<String>,
    text: String,
    cells: Vec<Stored>,
    rows: Vec<StoredRow>,
}

#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    /// Its number in the file, from 1.
    pub number: usize,
    /// How many fields the file gave it, empty ones included.
    pub width: usize,
    text: &'a str,
    cells: &'a [Stored],
}

impl<'a> Row<'a> {
    pub fn get(&self, column: usize) -> Cell<'a> {
        match self.cells.get(column) {
            None | Some(Stored::Empty) => Cell::Empty,
            Some(&Stored::Number(number)) => Cell::Number(number),
            Some(&Stored::Text { start, end }) => Cell::Text(&self.text[start as usize..end as usize]),
        }
    }

    /// Columns up to the last that is filled.
    pub fn columns(&self) -> usize {
        self.cells.len()
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(self) -> impl Iterator<Item = (usize, Cell<'a>)> + Clone {
        (0..self.columns())
            .map(move |column| (column, self.get(column)))
            .filter(|(_, cell)| *cell != Cell::Empty)
    }
}

impl Grid {
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        let row = |row: &StoredRow| Row {
            number: row.number,
            width: row.width,
            text: &self.text,
            cells: &self.cells[row.cells.0..row.cells.1],
        };
        self.rows.iter().map(row)
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Sets a cell. They must come row by row, from left to right.
    pub(super) fn set(&mut self, row: usize, column: usize, cell: Cell) -> Result<(), TableError> {
        let stored = match cell {
            Cell::Empty => return Ok(()),
            Cell::Number(number) => Stored::Number(number),
            Cell::Text(text) => {
                let text = text.trim_matches(|character: char| {
                    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
                });
                if text.is_empty() {
                    return Ok(());
                }
                // A workbook can name one long string in any number of cells.
                if (self.text.len() + text.len()) as u64 > MAX_UNPACKED_BYTES {
                    return Err(too_large((MAX_UNPACKED_BYTES >> 20) as usize, "MiB of text"));
                }
                let start = self.text.len() as u32;
                self.text.push_str(text);
                Stored::Text { start, end: self.text.len() as u32 }
            }
        };
        if column >= MAX_COLUMNS {
            return Err(too_large(MAX_COLUMNS, "columns").in_row(row));
        }
        if self.rows.last().is_none_or(|last| last.number != row) {
            if self.rows.len() > MAX_ROWS {
                return Err(too_large(MAX_ROWS, "rows"));
            }
            self.rows.push(StoredRow {
                number: row,
                cells: (self.cells.len(), self.cells.len()),
                width: MAX_COLUMNS,
            });
        }
        let last = self.rows.len() - 1;
        let index = self.rows[last].cells.0 + column;
        if index >= MAX_CELLS {
            return Err(too_large(MAX_CELLS, "cells"));
        }
        self.cells.resize(self.cells.len().max(index + 1), Stored::Empty);
        self.cells[index] = stored;
        self.rows[last].cells.1 = self.cells.len();
        Ok(())
    }

    pub(super) fn set_width(&mut self, row: usize, width: usize) {
        if let Some(last) = self.rows.last_mut().filter(|last| last.number == row) {
            last.width = width;
        }
    }
}
