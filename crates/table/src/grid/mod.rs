//! The cells of a file, before any meaning is given to them. Every format is read into a [`Grid`].

mod cell;
mod row;

use std::collections::BTreeMap;

pub use self::cell::{Cell, UNCALCULATED};
use self::cell::{CellKind, StoredCell};
pub use self::row::Row;
use crate::limits::MIB;
use crate::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, TableError};

/// Copying merged cells down their rows may add at most this many cells to a grid.
const MOST_MERGED_CELLS: usize = 2_000_000;
/// The byte-order mark and the zero-width space are trimmed from a cell, like ordinary spaces.
const INVISIBLE_SPACES: [char; 2] = ['\u{feff}', '\u{200b}'];

/// What a file says that it holds. It lets a field refuse a file that was meant for another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// The probability of dying within a year, q.
    DeathRates,
    /// The yearly fall in death rates.
    ImprovementRates,
    /// The yearly chances of a lapse.
    LapseRates,
    /// Deaths per year lived, m, as the title of a Human Mortality Database file says.
    CentralDeathRates,
    /// The number of deaths.
    Deaths,
    /// The number of years lived.
    Exposures,
    /// The number alive on one day of the year.
    Population,
    /// JSON rows of numbers, with no headings.
    BareNumbers,
}

/// A merged cell that covers one column from `first_row` to `last_row`. Rows count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Merge {
    pub column: usize,
    pub first_row: usize,
    pub last_row: usize,
}

/// A text that a grid already holds, so that more cells can have it without another copy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SharedText(StoredCell);

/// A row's cells run from `first_cell` up to the first cell of the next row, in the order of their columns.
#[derive(Debug, Clone, Copy)]
struct StoredRow {
    number: u32,
    first_cell: u32,
    width: u32,
}

/// The rows of cells of one file or one sheet, with what the file says about them.
///
/// Empty cells and empty rows are not stored, and all text shares one buffer. The memory of a grid therefore
/// follows its contents, and not its height and width.
#[derive(Debug, Clone, Default)]
pub struct Grid {
    /// The sheet's name, if the file is a workbook.
    pub sheet: Option<String>,
    pub content: Option<Content>,
    /// Whether the format shows that the point in 1.234 is a decimal point, as commas between cells do.
    pub point_is_decimal: bool,
    /// Remarks for the user on how the file was read. Each continues a sentence that starts with the table's
    /// name.
    pub notes: Vec<String>,
    /// Remarks, worded like `notes`, on signs that the cells may not be what the user thinks they are.
    pub doubts: Vec<String>,
    /// Whether the file says that its years are years of birth.
    pub is_by_cohort: bool,
    /// Whether the file says that each of its rates covers several years of age.
    pub is_abridged: bool,
    /// Whether the workbook counts its days from 1904, and not from 1900.
    pub counts_from_1904: bool,
    /// The cells that were merged down over several rows. Each of those rows has been given the value.
    pub merges: Vec<Merge>,
    /// The text of all the cells, one after another.
    buffer: String,
    cells: Vec<StoredCell>,
    rows: Vec<StoredRow>,
    /// How many cells the rows before the last one span. This includes the empty cells between filled ones,
    /// which take no memory but do take time to read.
    cells_spanned_above: usize,
}

impl Grid {
    /// Gives the rows that are not empty, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (0..self.rows.len()).map(|index| self.row(index))
    }

    #[inline]
    fn row(&self, index: usize) -> Row<'_> {
        let row = self.rows[index];
        let end = self.rows.get(index + 1).map_or(self.cells.len(), |next| next.first_cell as usize);
        Row {
            number: row.number as usize,
            width: row.width as usize,
            buffer: &self.buffer,
            cells: &self.cells[row.first_cell as usize..end],
            counts_from_1904: self.counts_from_1904,
        }
    }

    /// Counts the cells that are not empty.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// Makes a grid that has no cells, but keeps all else that is known of this one.
    pub fn emptied(&self) -> Self {
        Self {
            sheet: self.sheet.clone(),
            notes: self.notes.clone(),
            doubts: self.doubts.clone(),
            merges: self.merges.clone(),
            buffer: String::new(),
            cells: Vec::new(),
            rows: Vec::new(),
            cells_spanned_above: 0,
            ..*self
        }
    }

    /// Sets a cell. All the cells of a row must be set before any of the next row.
    pub fn set(&mut self, row: usize, column: usize, cell: Cell) -> Result<(), TableError> {
        let packed = self.pack(cell)?;
        self.insert(row, column, packed)
    }

    /// Adds a whole row of text that needs no trimming. `text` is its cells one after another, and `lengths`
    /// are their lengths in bytes.
    #[inline]
    pub(crate) fn push_trimmed_row(
        &mut self,
        row: usize,
        text: &str,
        lengths: impl Iterator<Item = usize>,
    ) -> Result<(), TableError> {
        if text.is_empty() {
            return Ok(());
        }
        let mut start = self.store_text(text)?;
        self.start_row(row)?;
        for (column, length) in lengths.enumerate() {
            if length > 0 {
                self.check_room(row, column)?;
                self.cells.push(StoredCell::text(start, start + length).in_column(column));
                start += length;
            }
        }
        Ok(())
    }

    /// Adds a copy of a row from another grid.
    pub fn copy_row(&mut self, row: &Row) -> Result<(), TableError> {
        self.start_row(row.number)?;
        for &cell in row.cells {
            let copy = match cell.unpack(row.buffer) {
                text @ Cell::Text(_) => self.pack(text)?.in_column(cell.column.into()),
                _ => cell,
            };
            self.cells.push(copy);
        }
        self.set_width(row.number, row.width);
        Ok(())
    }

    /// Removes every row after the first `count`.
    pub fn truncate(&mut self, count: usize) {
        if let Some(first_removed) = self.rows.get(count) {
            self.cells.truncate(first_removed.first_cell as usize);
            self.rows.truncate(count);
        }
    }

    /// The bytes of memory that the cells take.
    pub fn memory(&self) -> usize {
        self.buffer.capacity()
            + size_of::<StoredCell>() * self.cells.capacity()
            + size_of::<StoredRow>() * self.rows.capacity()
    }

    /// Shows `change` each filled cell of a column, from the row at index `first_index` down.
    ///
    /// If `change` returns a text, that replaces the cell. An empty text clears it.
    pub fn rewrite(
        &mut self,
        column: usize,
        first_index: usize,
        mut change: impl FnMut(Cell) -> Option<String>,
    ) -> Result<(), TableError> {
        for row_index in first_index..self.rows.len() {
            let row = self.row(row_index);
            let Some(index_in_row) = row.index_of(column) else { continue };
            let cell = row.get(column);
            if cell != Cell::Empty
                && let Some(text) = change(cell)
            {
                let cell_index = self.rows[row_index].first_cell as usize + index_in_row;
                self.cells[cell_index] = self.pack(Cell::Text(&text))?.in_column(column);
            }
        }
        Ok(())
    }

    /// Sets memory aside in advance, because a list that grows is copied and briefly takes twice as much.
    pub(crate) fn reserve(&mut self, cells: usize, text_bytes: usize) {
        self.cells.reserve_exact(cells.min(MAX_CELLS));
        self.buffer.reserve_exact(text_bytes);
    }

    /// Sets a cell that its workbook shows as a percentage. `number` is the decimal, so 3% is 0.03.
    pub(crate) fn set_percent(&mut self, row: usize, column: usize, number: f64) -> Result<(), TableError> {
        self.insert(row, column, StoredCell::number(CellKind::Percent, number))
    }

    /// Stores a text once, for [`Self::set_shared`] to put in any number of cells.
    pub(crate) fn share(&mut self, text: &str) -> Result<SharedText, TableError> {
        self.pack(Cell::Text(text)).map(SharedText)
    }

    pub(crate) fn set_shared(
        &mut self,
        row: usize,
        column: usize,
        text: SharedText,
    ) -> Result<(), TableError> {
        self.insert(row, column, text.0)
    }

    /// Records the [`Row::width`] of the row that was just set. An empty row has nowhere to keep one.
    pub(crate) fn set_width(&mut self, row: usize, width: usize) {
        if let Some(last) = self.rows.last_mut()
            && last.number as usize == row
        {
            last.width = width as u32;
        }
    }

    /// Makes a copy in which each merged cell's value stands in every row that it covers. Empty rows stay
    /// empty.
    pub(crate) fn with_merges_filled(&self, mut merges: Vec<Merge>) -> Result<Self, TableError> {
        struct OpenMerge {
            last_row: usize,
            value: StoredCell,
        }

        merges.retain(|merge| merge.column < MAX_COLUMNS);
        merges.sort_by_key(|merge| merge.first_row);
        let mut merges_to_come = merges.into_iter().peekable();
        let mut open_by_column: BTreeMap<usize, OpenMerge> = BTreeMap::new();

        let mut filled = Self { buffer: self.buffer.clone(), ..self.emptied() };
        for row in self.rows() {
            while let Some(merge) = merges_to_come.next_if(|merge| merge.first_row <= row.number) {
                // A merged cell keeps its value in its first row. If that is empty, there is nothing to copy.
                if merge.first_row == row.number
                    && let Some(index) = row.index_of(merge.column)
                {
                    let open = OpenMerge { last_row: merge.last_row, value: row.cells[index] };
                    open_by_column.insert(merge.column, open);
                    filled.merges.push(merge);
                }
            }
            open_by_column.retain(|_, open| open.last_row >= row.number);

            for &cell in row.cells {
                filled.insert(row.number, cell.column.into(), cell)?;
            }
            for (&column, open) in &open_by_column {
                filled.insert(row.number, column, open.value)?;
            }
            if filled.cells.len() > self.cells.len() + MOST_MERGED_CELLS {
                return Err(TableError::too_large(
                    MOST_MERGED_CELLS,
                    "cells that are covered by merged ones",
                ));
            }
        }
        Ok(filled)
    }

    /// Packs a cell for storage. Its text, if it has any, is trimmed and added to the buffer.
    fn pack(&mut self, cell: Cell) -> Result<StoredCell, TableError> {
        let is_space = |character: char| character.is_whitespace() || INVISIBLE_SPACES.contains(&character);
        let text = match cell {
            Cell::Empty => return Ok(StoredCell::EMPTY),
            Cell::Number(number) => return Ok(StoredCell::number(CellKind::Number, number)),
            Cell::Text(text) => text.trim_matches(is_space),
        };
        if text.is_empty() {
            return Ok(StoredCell::EMPTY);
        }
        let start = self.store_text(text)?;
        Ok(StoredCell::text(start, start + text.len()))
    }

    /// Adds a text to the buffer, and returns where it starts.
    #[inline]
    fn store_text(&mut self, text: &str) -> Result<usize, TableError> {
        let start = self.buffer.len();
        if (start + text.len()) as u64 > MAX_UNPACKED_BYTES {
            return Err(TableError::too_large(MAX_UNPACKED_BYTES as usize / MIB, "MiB of text"));
        }
        self.buffer.push_str(text);
        Ok(start)
    }

    /// Fails if the last row may not have a cell in this column.
    #[inline]
    fn check_room(&self, row: usize, column: usize) -> Result<(), TableError> {
        if column >= MAX_COLUMNS {
            return Err(TableError::too_large(MAX_COLUMNS, "columns").in_row(row));
        }
        if self.cells_spanned_above + column >= MAX_CELLS {
            return Err(TableError::too_large(MAX_CELLS, "cells"));
        }
        Ok(())
    }

    /// Puts a packed cell into the last row, or starts a new row with it. The limits are checked here.
    fn insert(&mut self, row: usize, column: usize, cell: StoredCell) -> Result<(), TableError> {
        if cell.kind == CellKind::Empty {
            return Ok(());
        }
        if self.rows.last().is_none_or(|last| last.number as usize != row) {
            self.start_row(row)?;
        }
        self.check_room(row, column)?;

        let cell = cell.in_column(column);
        let row_start = self.rows[self.rows.len() - 1].first_cell as usize;
        let cells_of_row = &self.cells[row_start..];
        // Cells nearly always come from left to right, and then no search is needed.
        if cells_of_row.last().is_none_or(|last| last.column < cell.column) {
            self.cells.push(cell);
            return Ok(());
        }
        match cells_of_row.binary_search_by_key(&cell.column, |other| other.column) {
            Ok(index) => self.cells[row_start + index] = cell,
            Err(index) => self.cells.insert(row_start + index, cell),
        }
        Ok(())
    }

    fn start_row(&mut self, row: usize) -> Result<(), TableError> {
        // One row more than the limit is allowed, for the headings.
        let number = match u32::try_from(row) {
            Ok(number) if self.rows.len() <= MAX_ROWS => number,
            _ => return Err(TableError::too_large(MAX_ROWS, "rows")),
        };
        self.cells_spanned_above += self.cells.last().map_or(0, |last| usize::from(last.column) + 1);
        self.rows.push(StoredRow { number, first_cell: self.cells.len() as u32, width: MAX_COLUMNS as u32 });
        Ok(())
    }
}
