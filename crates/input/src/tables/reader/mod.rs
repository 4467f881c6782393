//! The state of reading one table, from the moment that its header has been found. Every layout uses it.
//!
//! A layout first narrows the reader's rows down to those that hold data. It then reads their cells, pushes
//! the records one field at a time, and calls [`TableReader::finish`].

mod money_unit;
mod numbers;

use halley_table::{Cell, Grid, Heading, Row, TableError, quoted_list, surely_names_total};
use serde_json::Value;

use super::adjustments::Adjustments;
use super::body::{SkippedRows, data_rows, headings_of};
use super::columns::Columns;
use super::context::ReadContext;
use super::parsed::{Expectation, ParsedTable, RecordSource, TableFaults};
use super::remedies::TIME_FIELD;
use super::rows::{Entry, Rows};
use super::units;
use crate::rules::Layout;
use crate::{ErrorCode, RowsLeftOut, Severity};

/// At most this many faulty cells of one table are reported.
pub const MAX_ERRORS: usize = 20;

pub struct TableReader<'a> {
    pub grid: &'a Grid,
    pub context: &'a ReadContext<'a>,
    pub headings: Vec<Heading>,
    /// The rows that are still taken for data.
    pub rows: Vec<Row<'a>>,
    /// No field reads these columns, but they are not questioned, because an option or the file's format has
    /// dealt with their meaning. A column that `keep` chooses rows by is one.
    pub explained_columns: Vec<usize>,
    /// The outcome so far.
    pub table: ParsedTable,
    /// The rows of data that were left out on purpose. Their amounts are summed for the control totals.
    rows_left_out: Vec<Row<'a>>,
    /// The number of rows above the headings.
    title_count: usize,
    /// The row below the headings that gives their units, if there is one.
    row_of_units: Option<Row<'a>>,
    skipped: SkippedRows,
    /// Whether a total in the last row has been looked for, and removed if there was one.
    has_removed_total: bool,
    adjustments: Adjustments,
    errors: Vec<TableError>,
}

impl<'a> TableReader<'a> {
    /// `header_index` is the header's index among the grid's rows. If there is no header, every row is data.
    pub fn new(
        grid: &'a Grid,
        header_index: Option<usize>,
        context: &'a ReadContext<'a>,
    ) -> Result<Self, TableError> {
        let mut reader = Self::with_rows(grid, header_index, context, true)?;
        reader.take_row_of_units();
        if reader.rows.is_empty() {
            return Err(TableError::new(ErrorCode::TooShort, "has no rows of data"));
        }
        reader.leave_out_unselected();
        if reader.rows.is_empty() {
            return Err(context.selection.no_rows_left());
        }
        Ok(reader)
    }

    /// Starts to read one piece of a large file, which may well have no rows of data.
    pub fn of_piece(
        grid: &'a Grid,
        header_index: usize,
        context: &'a ReadContext<'a>,
        ends_file: bool,
    ) -> Result<Self, TableError> {
        Self::with_rows(grid, Some(header_index), context, ends_file)
    }

    fn with_rows(
        grid: &'a Grid,
        header_index: Option<usize>,
        context: &'a ReadContext<'a>,
        ends_file: bool,
    ) -> Result<Self, TableError> {
        let mut skipped = SkippedRows::default();
        let rows = match header_index {
            Some(index) => data_rows(grid, index, ends_file, &mut skipped)?,
            None => grid.rows().collect(),
        };
        let header = header_index.and_then(|index| grid.rows().nth(index));
        Ok(Self {
            grid,
            context,
            headings: header.as_ref().map(headings_of).unwrap_or_default(),
            rows,
            explained_columns: context.selection.keep_columns.clone(),
            table: ParsedTable::default(),
            rows_left_out: Vec::new(),
            title_count: header_index.unwrap_or_default(),
            row_of_units: None,
            skipped,
            has_removed_total: false,
            adjustments: Adjustments::new(),
            errors: Vec::new(),
        })
    }

    /// Makes a piece read its numbers as the whole file does.
    pub fn adopt(&mut self, headings: &[Heading], adjustments: &Adjustments) {
        self.headings = headings.to_vec();
        self.adjustments.clone_from(adjustments);
    }

    pub fn adjustments(&self) -> &Adjustments {
        &self.adjustments
    }

    /// If the first row holds units, this moves them into the headings above them, and returns that row.
    pub fn take_row_of_units(&mut self) -> Option<Row<'a>> {
        if self.headings.is_empty() || !self.rows.first().is_some_and(units::is_row_of_units) {
            return None;
        }
        let row = self.rows.remove(0);
        self.skipped.add("the units of the headings", &row);
        self.row_of_units = Some(row);
        // A triangle's headings are ages, and the units below them are those of its values.
        if self.context.layout() != Layout::Triangle {
            for (column, heading) in self.headings.iter_mut().enumerate() {
                *heading = units::with_unit(heading, &row.get(column).text());
            }
        }
        Some(row)
    }

    /// Leaves out the rows that `keep` and `drop` have ruled out.
    pub fn leave_out_unselected(&mut self) {
        for ruled_out in &self.context.selection.ruled_out {
            self.leave_out(&ruled_out.reason, |row| ruled_out.row_numbers.binary_search(&row.number).is_ok());
        }
    }

    /// Gives the rows without a last one that calls itself a total. This serves until the numbers have been
    /// prepared, when it is decided whether that row really is one.
    pub fn rows_above_total(&self) -> &[Row<'a>] {
        match &self.rows[..] {
            [others @ .., last] if !self.has_removed_total && !others.is_empty() && says_total(last) => {
                others
            }
            all => all,
        }
    }

    /// Passes over rows that hold no data, such as titles. `reason` completes the words "skipped as".
    pub fn skip(&mut self, reason: &str, mut is_skipped: impl FnMut(&Row) -> bool) {
        for row in self.rows.extract_if(.., |row| is_skipped(row)) {
            self.skipped.add(reason, &row);
        }
    }

    /// Leaves out rows that do hold data, so that their amounts are shown in the control totals. `reason`
    /// completes the words "skipped as".
    pub fn leave_out(&mut self, reason: &str, mut is_left_out: impl FnMut(&Row) -> bool) {
        for row in self.rows.extract_if(.., |row| is_left_out(row)) {
            if says_total(&row) {
                self.skipped.add("a total", &row);
            } else {
                self.skipped.add(reason, &row);
                self.rows_left_out.push(row);
            }
        }
    }

    /// Gives a column's heading in quotation marks, for a message.
    pub fn quoted_heading(&self, column: usize) -> String {
        quoted_list([&self.headings[column].text])
    }

    /// Collects the texts that may describe these columns, with the most trustworthy first: their headings,
    /// the units below those, the titles, and the name of the sheet.
    pub fn captions_of(&self, columns: &[usize]) -> Vec<String> {
        let mut captions = Vec::new();
        for &column in columns {
            captions.extend(self.headings.get(column).map(|heading| heading.text.clone()));
            captions.extend(self.row_of_units.map(|row| row.get(column).text().into_owned()));
        }
        for title in self.grid.rows().take(self.title_count) {
            captions.extend(title.filled().map(|(_, cell)| cell.to_string()));
        }
        captions.extend(self.grid.sheet.clone());
        captions
    }

    /// Whether a column is neither read nor explained.
    pub fn is_spare(&self, column: usize, columns: &Columns) -> bool {
        !columns.uses(column) && !self.explained_columns.contains(&column)
    }

    /// Records a fault and lets the reading go on, so that one answer can list several.
    pub fn refuse(&mut self, error: TableError) {
        // One option resolves every ambiguous cell, so the first of them stands for all.
        let is_ambiguity = |error: &TableError| error.code == ErrorCode::AmbiguousTable;
        let is_repeat = is_ambiguity(&error) && self.errors.iter().any(is_ambiguity);
        if self.errors.len() < MAX_ERRORS && !is_repeat {
            self.errors.push(error);
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.errors.is_empty()
    }

    pub fn take_faults(&mut self) -> Vec<TableError> {
        std::mem::take(&mut self.errors)
    }

    pub fn skipped_rows(&self) -> Vec<RowsLeftOut> {
        self.skipped.summary()
    }

    /// Says which fields the records have, in the order in which their values will be pushed.
    pub fn name_fields(&mut self, names: &[&str]) {
        self.table.rows = Rows::new(names.iter().map(|&name| name.to_owned()).collect());
        // Most tables have a record for each row. A list that grows briefly takes twice the room.
        self.table.rows.reserve(self.rows.len());
        self.table.provenance.records.reserve_exact(self.rows.len());
    }

    /// Starts a record that comes from this row. Follow it with one [`Self::push`] for each field.
    pub fn start_record(&mut self, row: &Row, wide_column: Option<usize>) {
        self.table.provenance.records.push(RecordSource::new(row.number, wide_column));
    }

    /// Gives the next field of the current record its value, or leaves it out.
    pub fn push(&mut self, entry: Option<Entry>) {
        self.table.rows.push(entry);
    }

    pub fn record_count(&self) -> usize {
        self.table.provenance.records.len()
    }

    /// Offers a value for a field beside the table, which is used if the request leaves that field out.
    pub fn imply(&mut self, field: &str, value: impl Into<Value>) {
        self.table.implied.insert(field.to_owned(), value.into());
    }

    /// Records that the words in `evidence` point to a value for a field that is never guessed.
    pub fn expect(&mut self, field: &'static str, value: impl Into<Value>, evidence: &str) {
        self.table.expectations.push(Expectation {
            field,
            value: value.into(),
            evidence: evidence.to_owned(),
        });
    }

    /// Tells the user how the table was read, where that is not in question.
    pub fn note(&mut self, text: impl Into<String>) {
        self.table.remark(Severity::Note, text.into());
    }

    /// Tells the user of something that was assumed, and that may be wrong.
    pub fn doubt(&mut self, text: impl Into<String>) {
        self.table.remark(Severity::Doubt, text.into());
    }

    /// Ends the reading. `outcome` is the columns that the layout used, or the fault that stopped it.
    pub fn finish(mut self, outcome: Result<Columns, TableError>) -> Result<ParsedTable, TableFaults> {
        match outcome {
            Ok(columns) => self.table.provenance.columns = columns,
            Err(error) => return Err(self.fail(error)),
        }
        let headings: Vec<String> = self.headings.into_iter().map(|heading| heading.text).collect();
        if !self.errors.is_empty() {
            return Err(TableFaults { errors: self.errors, headings });
        }
        let mut table = self.table;
        table.rows_read = self.rows.len();
        table.left_out = self.skipped.summary();
        table.provenance.headings = headings;
        table.provenance.has_time_field = self.context.fields.get(TIME_FIELD).is_some();
        Ok(table)
    }

    /// Ends the reading with the fault that stopped it, after any that came before.
    pub fn fail(mut self, error: TableError) -> TableFaults {
        self.errors.push(error);
        TableFaults {
            errors: self.errors,
            headings: self.headings.into_iter().map(|heading| heading.text).collect(),
        }
    }
}

/// Whether the row's first cell of text calls it a total.
fn says_total(row: &Row) -> bool {
    for (_, cell) in row.filled() {
        if let Cell::Text(text) = cell {
            return surely_names_total(text);
        }
    }
    false
}
