//! The cells of a file, before any meaning is given to them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use crate::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, Period, TableError, too_large};

/// Stands for a formula that has no saved value. It is no number, so a field that needs the cell refuses it.
pub(crate) const UNCALCULATED: &str = "=(a formula that was never calculated)";

const MOST_MERGED_CELLS: usize = 2_000_000;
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

/// A cell that is not empty, in twelve bytes.
#[derive(Debug, Clone, Copy)]
struct Stored {
    column: u16,
    kind: Kind,
    /// The two halves of a number, or the start and the end of a text.
    words: [u32; 2],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A cell that was cleared.
    Empty,
    Number,
    /// A number that its workbook shows as a percentage.
    Percent,
    Text,
}

/// Its cells run from `first_cell` to that of the next row, in the order of their columns.
#[derive(Debug, Clone, Copy)]
struct StoredRow {
    number: u32,
    first_cell: u32,
    width: u32,
}

/// The place of a text that a grid already holds, so that more cells can have it without a copy.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SharedText(Stored);

impl Stored {
    const EMPTY: Self = Self { column: 0, kind: Kind::Empty, words: [0; 2] };

    fn number(kind: Kind, number: f64) -> Self {
        let bits = number.to_bits();
        Self { column: 0, kind, words: [(bits >> 32) as u32, bits as u32] }
    }

    #[inline]
    fn cell(self, text: &str) -> Cell<'_> {
        let [first, second] = self.words;
        match self.kind {
            Kind::Empty => Cell::Empty,
            Kind::Number | Kind::Percent => {
                Cell::Number(f64::from_bits(u64::from(first) << 32 | u64::from(second)))
            }
            Kind::Text => Cell::Text(&text[first as usize..second as usize]),
        }
    }
}

/// Rows of cells. Empty cells and rows are not kept, and all text shares one buffer, so memory follows the contents.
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
    /// The cells of the rows before the last, with the empty ones that lie between them. Reading takes time for those too.
    earlier_extent: usize,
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
    #[inline]
    pub fn get(&self, column: usize) -> Cell<'a> {
        self.place_of(column).map_or(Cell::Empty, |place| self.cells[place].cell(self.text))
    }

    #[inline]
    fn place_of(&self, column: usize) -> Option<usize> {
        // Most rows have no gaps.
        if self.cells.get(column).is_some_and(|cell| usize::from(cell.column) == column) {
            return Some(column);
        }
        self.cells.binary_search_by_key(&column, |cell| cell.column.into()).ok()
    }

    /// Whether the cell is a number that its workbook shows as a percentage.
    pub fn shows_percent(&self, column: usize) -> bool {
        self.place_of(column).is_some_and(|place| self.cells[place].kind == Kind::Percent)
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
        self.cells.last().map_or(0, |last| usize::from(last.column) + 1)
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(self) -> impl Iterator<Item = (usize, Cell<'a>)> + Clone {
        let kept = self.cells.iter().filter(|stored| stored.kind != Kind::Empty);
        kept.map(move |stored| (stored.column.into(), stored.cell(self.text)))
    }
}

impl Grid {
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
            text: &self.text,
            cells: &self.cells[row.first_cell as usize..end],
            counts_from_1904: self.counts_from_1904,
        }
    }

    /// A list that grows is copied, and so for a moment takes twice its memory.
    pub(super) fn reserve(&mut self, cells: usize, text_bytes: usize) {
        self.cells.reserve_exact(cells.min(MAX_CELLS));
        self.text.reserve_exact(text_bytes);
    }

    /// Those that are not empty.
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
            earlier_extent: 0,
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
            let row = self.row(index);
            let Some(place) = row.place_of(column).filter(|_| row.get(column) != Cell::Empty) else {
                continue;
            };
            if let Some(text) = change(row.get(column)) {
                let place = self.rows[index].first_cell as usize + place;
                self.cells[place] =
                    Stored { column: self.cells[place].column, ..self.store(Cell::Text(&text))? };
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
                if merge.first_row == row.number
                    && let Some(place) = row.place_of(merge.column)
                {
                    open.insert(merge.column, (merge, row.cells[place]));
                    filled.merges.push(merge);
                }
            }
            open.retain(|_, (merge, _)| merge.last_row >= row.number);
            for &stored in row.cells {
                filled.place(row.number, stored.column.into(), stored)?;
            }
            for (&column, &(_, stored)) in &open {
                filled.place(row.number, column, stored)?;
            }
            if filled.cells.len() > self.cells.len() + MOST_MERGED_CELLS {
                return Err(too_large(MOST_MERGED_CELLS, "cells that are covered by merged ones"));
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
        self.place(row, column, Stored::number(Kind::Percent, number))
    }

    pub(super) fn share(&mut self, text: &str) -> Result<SharedText, TableError> {
        self.store(Cell::Text(text)).map(SharedText)
    }

    pub(super) fn set_shared(
        &mut self,
        row: usize,
        column: usize,
        text: SharedText,
    ) -> Result<(), TableError> {
        self.place(row, column, text.0)
    }

    fn store(&mut self, cell: Cell) -> Result<Stored, TableError> {
        let text = match cell {
            Cell::Empty => return Ok(Stored::EMPTY),
            Cell::Number(number) => return Ok(Stored::number(Kind::Number, number)),
            Cell::Text(text) => text.trim_matches(|character: char| {
                character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
            }),
        };
        if text.is_empty() {
            return Ok(Stored::EMPTY);
        }
        if (self.text.len() + text.len()) as u64 > MAX_UNPACKED_BYTES {
            return Err(too_large((MAX_UNPACKED_BYTES >> 20) as usize, "MiB of text"));
        }
        let start = self.text.len() as u32;
        self.text.push_str(text);
        Ok(Stored { column: 0, kind: Kind::Text, words: [start, self.text.len() as u32] })
    }

    fn place(&mut self, row: usize, column: usize, stored: Stored) -> Result<(), TableError> {
        if stored.kind == Kind::Empty {
            return Ok(());
        }
        if column >= MAX_COLUMNS {
            return Err(too_large(MAX_COLUMNS, "columns").in_row(row));
        }
        if self.rows.last().is_none_or(|last| last.number as usize != row) {
            self.start_row(row)?;
        }
        if self.earlier_extent + column >= MAX_CELLS {
            return Err(too_large(MAX_CELLS, "cells"));
        }
        let stored = Stored { column: column as u16, ..stored };
        let first = self.rows[self.rows.len() - 1].first_cell as usize;
        if self.cells[first..].last().is_none_or(|last| last.column < stored.column) {
            self.cells.push(stored);
            return Ok(());
        }
        match self.cells[first..].binary_search_by_key(&stored.column, |cell| cell.column) {
            Ok(place) => self.cells[first + place] = stored,
            Err(place) => self.cells.insert(first + place, stored),
        }
        Ok(())
    }

    fn start_row(&mut self, row: usize) -> Result<(), TableError> {
        let number = u32::try_from(row).ok().filter(|_| self.rows.len() <= MAX_ROWS);
        let number = number.ok_or_else(|| too_large(MAX_ROWS, "rows"))?;
        self.earlier_extent += self.cells.last().map_or(0, |last| usize::from(last.column) + 1);
        self.rows.push(StoredRow { number, first_cell: self.cells.len() as u32, width: MAX_COLUMNS as u32 });
        Ok(())
    }

    pub(super) fn set_width(&mut self, row: usize, width: usize) {
        if let Some(last) = self.rows.last_mut().filter(|last| last.number as usize == row) {
            last.width = width as u32;
        }
    }
}
