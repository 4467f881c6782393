//! The cells of a file, before any meaning is given to them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use crate::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, Period, TableError, too_large};

/// Stands for a formula that has no saved value. It is no number, so a field that needs the cell refuses it.
pub(crate) const UNCALCULATED: &str = "=(a formula that was never calculated)";

const DAYS_FROM_1900_TO_1904: f64 = 1462.0;
/// The numbers that are taken for dates, which run from 1954 to 2173.
const SERIALS_FROM_1904: std::ops::Range<f64> = 18_538.0..98_538.0;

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
    /// Deaths per year lived, as the title of a Human Mortality Database file says.
    CentralDeathRates,
    Deaths,
    Exposures,
    /// The number alive on one day of the year.
    Population,
    /// JSON rows of numbers, with no headings.
    BareNumbers,
}

#[derive(Debug, Clone, Copy)]
enum Stored {
    Empty,
    Number(f64),
    /// A number that its workbook shows as a percentage.
    Percent(f64),
    Text {
        start: u32,
        end: u32,
    },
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
    /// The same, for what may mean that the cells are not what their sender thinks.
    pub doubts: Vec<String>,
    /// Whether the file says that its years are years of birth.
    pub is_by_cohort: bool,
    /// Whether the file says that each of its rates covers several years of age.
    pub is_abridged: bool,
    /// Whether its workbook counts days from 1904, and not from 1900.
    pub counts_from_1904: bool,
    /// Cells that were merged down over several rows. Each of those rows has the value.
    pub merges: Vec<Merge>,
    text: String,
    cells: Vec<Stored>,
    rows: Vec<StoredRow>,
}

/// One cell that covers a column from `first_row` to `last_row`, which count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Merge {
    pub column: usize,
    pub first_row: usize,
    pub last_row: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    /// Its number in the file, from 1.
    pub number: usize,
    /// How many fields the file gave it, empty ones included.
    pub width: usize,
    text: &'a str,
    cells: &'a [Stored],
    counts_from_1904: bool,
}

impl<'a> Row<'a> {
    pub fn get(&self, column: usize) -> Cell<'a> {
        match self.cells.get(column) {
            None | Some(Stored::Empty) => Cell::Empty,
            Some(&(Stored::Number(number) | Stored::Percent(number))) => Cell::Number(number),
            Some(&Stored::Text { start, end }) => Cell::Text(&self.text[start as usize..end as usize]),
        }
    }

    /// Whether the cell is a number that its workbook shows as a percentage.
    pub fn shows_percent(&self, column: usize) -> bool {
        matches!(self.cells.get(column), Some(Stored::Percent(_)))
    }

    /// The text of a cell that holds a date. A serial number is restated as days from 1900.
    pub fn date_text(&self, column: usize) -> Cow<'a, str> {
        match self.get(column) {
            Cell::Number(serial) if self.counts_from_1904 && SERIALS_FROM_1904.contains(&serial) => {
                (serial + DAYS_FROM_1900_TO_1904).to_string().into()
            }
            cell => cell.text(),
        }
    }

    /// The same for a cell that may be a date or any other label, such as an origin or a heading.
    pub fn label_text(&self, column: usize) -> Cow<'a, str> {
        if self.counts_from_1904 {
            let date = self.date_text(column);
            if Period::from_excel_serial(&date).is_some() {
                return date;
            }
        }
        self.get(column).text()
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
        self.rows.iter().map(|row| self.row(row))
    }

    fn row(&self, row: &StoredRow) -> Row<'_> {
        Row {
            number: row.number,
            width: row.width,
            text: &self.text,
            cells: &self.cells[row.cells.0..row.cells.1],
            counts_from_1904: self.counts_from_1904,
        }
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// A grid with no cells, and with all else that is known of this one.
    pub fn emptied(&self) -> Self {
        Self {
            sheet: self.sheet.clone(),
            notes: self.notes.clone(),
            doubts: self.doubts.clone(),
            merges: self.merges.clone(),
            text: String::new(),
            cells: Vec::new(),
            rows: Vec::new(),
            ..*self
        }
    }

    /// Changes the cells of `column`, from the row at index `first`, for which `change` gives a text.
    /// An empty text clears the cell.
    pub fn rewrite(
        &mut self,
        column: usize,
        first: usize,
        mut change: impl FnMut(Cell) -> Option<String>,
    ) -> Result<(), TableError> {
        for index in first..self.rows.len() {
            let cell = self.row(&self.rows[index]).get(column);
            if cell != Cell::Empty
                && let Some(text) = change(cell)
            {
                let place = self.rows[index].cells.0 + column;
                self.cells[place] = self.store(Cell::Text(&text))?;
            }
        }
        Ok(())
    }

    /// The grid with each merged cell copied into the rows that it covers. Empty rows stay empty.
    pub(super) fn with_merges_filled(&self, mut merges: Vec<Merge>) -> Result<Self, TableError> {
        merges.retain(|merge| merge.column < MAX_COLUMNS);
        merges.sort_by_key(|merge| merge.first_row);
        let mut filled = Self { text: self.text.clone(), ..self.emptied() };
        let mut waiting = merges.into_iter().peekable();
        // For each column, the merge that reaches this row and its value.
        let mut open: BTreeMap<usize, (Merge, Stored)> = BTreeMap::new();
        for row in self.rows() {
            while let Some(merge) = waiting.next_if(|merge| merge.first_row <= row.number) {
                if merge.first_row == row.number && row.get(merge.column) != Cell::Empty {
                    open.insert(merge.column, (merge, row.cells[merge.column]));
                    filled.merges.push(merge);
                }
            }
            open.retain(|_, (merge, _)| merge.last_row >= row.number);
            for (column, &stored) in row.cells.iter().enumerate() {
                filled.place(row.number, column, stored)?;
            }
            for (&column, &(_, stored)) in &open {
                filled.place(row.number, column, stored)?;
            }
        }
        Ok(filled)
    }

    /// Sets a cell. They must come row by row.
    pub fn set(&mut self, row: usize, column: usize, cell: Cell) -> Result<(), TableError> {
        let stored = self.store(cell)?;
        self.place(row, column, stored)
    }

    pub(super) fn set_percent(&mut self, row: usize, column: usize, number: f64) -> Result<(), TableError> {
        self.place(row, column, Stored::Percent(number))
    }

    fn store(&mut self, cell: Cell) -> Result<Stored, TableError> {
        let text = match cell {
            Cell::Empty => return Ok(Stored::Empty),
            Cell::Number(number) => return Ok(Stored::Number(number)),
            Cell::Text(text) => text.trim_matches(|character: char| {
                character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
            }),
        };
        if text.is_empty() {
            return Ok(Stored::Empty);
        }
        // A workbook can name one long string in any number of cells.
        if (self.text.len() + text.len()) as u64 > MAX_UNPACKED_BYTES {
            return Err(too_large((MAX_UNPACKED_BYTES >> 20) as usize, "MiB of text"));
        }
        let start = self.text.len() as u32;
        self.text.push_str(text);
        Ok(Stored::Text { start, end: self.text.len() as u32 })
    }

    fn place(&mut self, row: usize, column: usize, stored: Stored) -> Result<(), TableError> {
        if matches!(stored, Stored::Empty) {
            return Ok(());
        }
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
