//! A grid whose header has been found: what both layouts do from there on.

use halley_table::{Cell, Grid, Heading, NumberStyle, Row, TableError, quoted_list};
use serde_json::Value;

use super::body::{Skipped, data_rows, ends_in_total};
use super::columns::Columns;
use super::reading::Places;
use super::{Entry, Resolved, Rows, Unreadable};
use crate::TableSource;

/// The header is looked for in this many rows.
pub const TITLE_ROWS: usize = 100;
const MAX_ERRORS: usize = 20;

pub fn headings(row: &Row) -> Vec<Heading> {
    (0..row.columns()).map(|column| Heading::new(&row.get(column).to_string())).collect()
}

pub struct Frame<'a> {
    pub headings: Vec<Heading>,
    pub rows: Vec<Row<'a>>,
    pub skipped: Skipped,
    grid: &'a Grid,
    source: &'a TableSource,
    errors: Vec<TableError>,
    resolved: Resolved,
}

impl<'a> Frame<'a> {
    /// `header` is the header's index among the grid's rows; without one, every row is data.
    pub fn new(grid: &'a Grid, header: Option<usize>, source: &'a TableSource) -> Result<Self, TableError> {
        let mut skipped = Skipped::default();
        let rows = header
            .map_or_else(|| Ok(grid.rows().collect()), |header| data_rows(grid, header, &mut skipped))?;
        if rows.is_empty() {
            return Err(TableError::new("too_short", "has no rows of data"));
        }
        let headings =
            header.and_then(|header| grid.rows().nth(header)).map_or_else(Vec::new, |row| headings(&row));
        Ok(Self { headings, rows, skipped, grid, source, errors: Vec::new(), resolved: Resolved::default() })
    }

    /// Decides how the `amounts` columns write numbers, and drops a closing total.
    pub fn settle_numbers(&mut self, labels: &[usize], amounts: &[usize]) -> Result<NumberStyle, TableError> {
        let style =
            NumberStyle::decide(self.grid, &self.rows, amounts, self.source.decimal, self.source.dash)?;
        if ends_in_total(&self.rows, labels, amounts, &style) {
            self.rows.pop().inspect(|row| self.skipped.add("a total", row));
        }
        let mut scaled = amounts
            .iter()
            .filter_map(|&column| self.headings.get(column))
            .filter(|heading| heading.scale.is_some());
        if let Some(first) = scaled.next() {
            if let Some(other) = scaled.find(|other| other.scale != first.scale) {
                let names = quoted_list([&first.text, &other.text]);
                return Err(TableError::new(
                    "ambiguous_table",
                    format_args!("has columns in different units, {names}; convert them to one"),
                ));
            }
            let name = quoted_list([&first.text]);
            self.note(format!("has the column {name}, whose numbers were taken as written; give every other amount in the same unit"));
        }
        Ok(style)
    }

    /// Passes over the rows that `is_skipped` picks, and says that they were taken for `kind`.
    pub fn skip(&mut self, kind: &'static str, mut is_skipped: impl FnMut(&Row) -> bool) {
        for row in self.rows.extract_if(.., |row| is_skipped(row)) {
            self.skipped.add(kind, &row);
        }
    }

    /// A cell's number. A fault is noted and reading goes on, so that one answer lists several.
    pub fn number(&mut self, style: &NumberStyle, row: &Row, column: usize) -> Option<f64> {
        let in_percent = self.headings.get(column).is_some_and(|heading| heading.is_percent);
        style.value(row, column, in_percent).unwrap_or_else(|error| self.refuse(error))
    }

    pub fn refuse<T>(&mut self, error: TableError) -> Option<T> {
        // One option settles every ambiguous cell, so the first stands for all.
        let is_repeat =
            error.code == "ambiguous_table" && self.errors.iter().any(|earlier| earlier.code == error.code);
        if self.errors.len() < MAX_ERRORS && !is_repeat {
            self.errors.push(error);
        }
        None
    }

    /// The fields of the row objects, in the order in which their entries will come.
    pub fn name_fields<'n>(&mut self, names: impl IntoIterator<Item = &'n str>) {
        self.resolved.rows = Rows::new(names.into_iter().map(str::to_owned).collect());
    }

    /// Its entries follow, one for each field.
    pub fn start_object(&mut self, row: &Row, wide_column: Option<usize>) {
        self.resolved.places.rows.push((row.number, wide_column));
    }

    pub fn push(&mut self, entry: Option<Entry>) {
        self.resolved.rows.push(entry);
    }

    pub fn pushed(&self) -> usize {
        self.resolved.places.rows.len()
    }

    pub fn imply(&mut self, field: &str, value: impl Into<Value>) {
        self.resolved.implied.insert(field.to_owned(), value.into());
    }

    /// Records that `words` in the table point to a value for a field that is never guessed.
    pub fn expect(&mut self, field: &'static str, value: impl Into<Value>, words: &str) {
        self.resolved.expected.push((field, value.into(), words.to_owned()));
    }

    pub fn note(&mut self, note: String) {
        self.resolved.notes.push(note);
    }

    /// Runs `read`, which returns the columns of its fields and any others that it used.
    pub fn read(
        mut self,
        read: impl FnOnce(&mut Self) -> Result<(Columns, Vec<usize>), TableError>,
    ) -> Result<Resolved, Unreadable> {
        let outcome = read(&mut self).map_err(|error| self.errors.push(error));
        let headings: Vec<String> = self.headings.iter().map(|heading| heading.text.clone()).collect();
        let (Ok((columns, others)), true) = (outcome, self.errors.is_empty()) else {
            return Err(Unreadable { errors: self.errors, headings });
        };
        let widest = self.rows.iter().map(Row::columns).max().unwrap_or_default();
        let is_unused = |column: &usize| {
            !columns.uses(*column)
                && !others.contains(column)
                && self.rows.iter().any(|row| row.get(*column) != Cell::Empty)
        };
        let name = |column: usize| {
            headings
                .get(column)
                .filter(|text| !text.is_empty())
                .cloned()
                .unwrap_or_else(|| format!("column {}", column + 1))
        };
        let unused: Vec<String> = (0..widest).filter(is_unused).map(name).collect();
        let mut resolved = self.resolved;
        resolved.notes.extend(self.skipped.notes());
        if !unused.is_empty() {
            resolved.notes.push(format!("has columns that were not used: {}", quoted_list(&unused)));
        }
        let columns = columns.0.into_iter().map(|(field, columns)| (field, columns[0])).collect();
        resolved.places = Places { columns, headings, unused, ..resolved.places };
        Ok(resolved)
    }
}
