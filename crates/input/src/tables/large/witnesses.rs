//! Keeps those rows of a large file that the rules of reading could depend on.
//!
//! A row is a witness if one of its cells shows something that no earlier cell of the column has: a value, if
//! the column has few; a blank; a way of writing a number; or a way of writing a date.

use std::collections::HashSet;

use foldhash::fast::RandomState;
use halley_table::{Cell, DateOrder, Day, Grid, NumberClue, Period, Row, TableError, without_time_of_day};

use super::plan::Plan;

/// The first rows are all witnesses, so that a small table is read exactly as any other.
const FIRST_ROWS: usize = 300;
/// This is more different values than the rule for unread columns looks at.
const MOST_VALUES: usize = 110;
/// A column remembers this many spellings of dates, which is every day of more than a century.
pub const MOST_REMEMBERED_DATES: usize = 50_000;

pub struct Witnesses {
    /// The row of headings, and then the witnesses in the order of the file.
    pub grid: Grid,
    columns: Vec<ColumnClues>,
}

#[derive(Default)]
struct ColumnClues {
    role: Role,
    texts: HashSet<Box<str>, RandomState>,
    number_bits: HashSet<u64, RandomState>,
    has_many_values: bool,
    has_blank: bool,
    numbers: Vec<NumberClue>,
    dates: HashSet<DateClue>,
    date_spellings: HashSet<Box<str>, RandomState>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    /// There is no plan yet, so the column may hold anything.
    #[default]
    Unknown,
    Numbers,
    Dates,
    Labels,
}

/// What a date shows about the order of day and month, and about the century of the column's years.
#[derive(PartialEq, Eq, Hash)]
struct DateClue {
    year_if_day_first: Option<i64>,
    year_if_month_first: Option<i64>,
    depends_on_order: bool,
}

impl Witnesses {
    /// `grid` has only the rows of headings and of units, and `width` is the number of headings.
    pub fn new(grid: Grid, width: usize, plan: Option<&Plan>) -> Self {
        let role_of = |column: usize| match plan {
            None => Role::Unknown,
            Some(plan) if plan.number_columns.contains(&column) => Role::Numbers,
            Some(plan) if plan.date_columns.contains(&column) => Role::Dates,
            Some(_) => Role::Labels,
        };
        let columns =
            (0..width).map(|column| ColumnClues { role: role_of(column), ..ColumnClues::default() });
        Self { grid, columns: columns.collect() }
    }

    /// Whether a value that is new in this column no longer makes a witness for that reason alone.
    pub fn has_many_values(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|clues| clues.has_many_values)
    }

    /// The ways of writing a number that the column has shown.
    pub fn number_clues(&self, column: usize) -> &[NumberClue] {
        self.columns.get(column).map_or(&[], |clues| &clues.numbers)
    }

    /// Whether the first rows, which are all witnesses, have gone by.
    pub fn has_first_rows(&self) -> bool {
        self.grid.rows().len() > FIRST_ROWS
    }

    /// Keeps the row if it shows something new, or if the caller says that it `is_needed`.
    #[inline]
    pub fn consider(&mut self, row: &Row, is_needed: bool) -> Result<(), TableError> {
        if row.columns() > self.columns.len() {
            self.columns
                .resize_with(row.columns(), || ColumnClues { role: Role::Labels, ..Default::default() });
        }
        let mut is_witness = is_needed || !self.has_first_rows();
        for (column, clues) in self.columns.iter_mut().enumerate() {
            is_witness |= clues.is_new(row.get(column));
        }
        if is_witness { self.grid.copy_row(row) } else { Ok(()) }
    }
}

impl ColumnClues {
    #[inline]
    fn is_new(&mut self, cell: Cell) -> bool {
        let is_new_value = !self.has_many_values && self.is_new_value(cell);
        let is_new_spelling = match (cell, self.role) {
            (Cell::Empty, _) => !std::mem::replace(&mut self.has_blank, true),
            (Cell::Number(_), _) | (_, Role::Labels) => false,
            (Cell::Text(text), Role::Numbers) => self.is_new_number(text),
            (Cell::Text(text), Role::Dates) => self.is_new_date(text),
            (Cell::Text(text), Role::Unknown) => {
                let is_new_number = text.contains(['.', ',']) && self.is_new_number(text);
                let is_new_date = text.contains(['/', '-']) && self.is_new_date(text);
                is_new_number || is_new_date
            }
        };
        is_new_value || is_new_spelling
    }

    fn is_new_value(&mut self, cell: Cell) -> bool {
        let is_new = match cell {
            Cell::Empty => false,
            Cell::Number(number) => self.number_bits.insert(number.to_bits()),
            Cell::Text(text) => !self.texts.contains(text) && self.texts.insert(text.into()),
        };
        self.has_many_values = self.texts.len() + self.number_bits.len() > MOST_VALUES;
        is_new
    }

    #[inline]
    fn is_new_number(&mut self, text: &str) -> bool {
        // A text that is no number is either a mark for a blank or a fault, and a fault is kept anyway.
        let Some(clue) = NumberClue::of(text) else { return !std::mem::replace(&mut self.has_blank, true) };
        let is_new = !self.numbers.contains(&clue);
        if is_new {
            self.numbers.push(clue);
        }
        is_new
    }

    #[inline]
    fn is_new_date(&mut self, text: &str) -> bool {
        if Day::parse_standard(text).is_some() {
            return false;
        }
        let text = without_time_of_day(text);
        if self.date_spellings.contains(text) {
            return false;
        }
        if self.date_spellings.len() < MOST_REMEMBERED_DATES {
            self.date_spellings.insert(text.into());
        }
        let day_first = Period::parse(text, DateOrder::DayFirst).filter(Period::is_date);
        let month_first = Period::parse(text, DateOrder::MonthFirst).filter(Period::is_date);
        self.dates.insert(DateClue {
            year_if_day_first: day_first.map(|date| date.year()),
            year_if_month_first: month_first.map(|date| date.year()),
            depends_on_order: day_first != month_first,
        })
    }
}
