//! What comes of reading one table: its records and all that was learnt on the way, or else its faults.

use halley_table::{TableError, shortened};
use serde_json::{Map, Value};

use super::columns::Columns;
use super::rows::Rows;
use crate::{AmountSum, Checks, FieldError, RowsLeftOut, Severity, field_name};

/// A table that has been read, but not yet checked against its schema.
#[derive(Default)]
pub struct ParsedTable {
    pub rows: Rows,
    /// Values that the table implies for the fields beside it, to be used if the request leaves those out.
    pub implied: Map<String, Value>,
    pub expectations: Vec<Expectation>,
    pub remarks: Vec<Remark>,
    pub provenance: Provenance,
    /// How many rows of the file were used. A row of a wide table counts once.
    pub rows_read: usize,
    pub left_out: Vec<RowsLeftOut>,
    /// The sum of each amount over the rows of data that were left out.
    pub sums_left_out: Vec<AmountSum>,
    pub ignored_headings: Vec<String>,
    /// The code of the currency, if a column gives the same one for every row.
    pub currency: Option<String>,
    pub money_unit: MoneyUnit,
}

impl ParsedTable {
    pub fn remark(&mut self, severity: Severity, text: String) {
        self.remarks.push(Remark { severity, text });
    }
}

/// The unit of a table's amounts, as far as its file states it.
#[derive(Debug, Default)]
pub struct MoneyUnit {
    pub currency: Option<String>,
    pub counted_in: Option<String>,
}

/// A value that the table's wording points to, for a field beside it that is too important to guess. If the
/// request gives another value, the user is warned.
pub struct Expectation {
    pub field: &'static str,
    pub value: Value,
    /// The words in the file that point to the value, such as the title "Cumulative paid".
    pub evidence: String,
}

/// A note or a doubt on how the table was read.
pub struct Remark {
    pub severity: Severity,
    /// The text continues a sentence that starts with the table's name, and has no full stop.
    pub text: String,
}

/// Where in its file each record and each field came from, so that a later fault can name the cell.
#[derive(Debug, Default)]
pub struct Provenance {
    /// There is one of these for each record, in order.
    pub records: Vec<RecordSource>,
    pub columns: Columns,
    pub headings: Vec<String>,
    /// The headings of the columns that were not read.
    pub unused_headings: Vec<String>,
    /// The headings of the unread columns that sort the rows into groups. Such a column may be all that tells
    /// apart two rows which seem to repeat.
    pub grouping_headings: Vec<String>,
    /// Whether the records have the field `time`, which a column of calendar years could fill.
    pub has_time_field: bool,
}

/// Where in its file one record came from. A grid's rows and columns fit these narrow types.
#[derive(Debug, Clone, Copy)]
pub struct RecordSource {
    row: u32,
    wide_column: Option<u16>,
}

impl RecordSource {
    pub fn new(row: usize, wide_column: Option<usize>) -> Self {
        Self { row: row as u32, wide_column: wide_column.map(|column| column as u16) }
    }

    /// The row's number in the file.
    pub fn row(self) -> usize {
        self.row as usize
    }

    /// The column of the record's value, if the table is wide.
    pub fn wide_column(self) -> Option<usize> {
        self.wide_column.map(usize::from)
    }
}

/// The faults of a table that could not be read, with the headings by which to name their columns.
pub struct TableFaults {
    pub errors: Vec<TableError>,
    pub headings: Vec<String>,
}

impl From<TableError> for TableFaults {
    fn from(error: TableError) -> Self {
        Self { errors: vec![error], headings: Vec::new() }
    }
}

impl TableFaults {
    /// Records the faults as those of the table at `pointer`.
    pub fn report(self, pointer: &str, checks: &mut Checks) {
        let table_name = field_name(pointer);
        for error in self.errors {
            let column = error.column.map(|column| column_name(&self.headings, column));
            let complaint = with_full_option_names(&error.message, &table_name);
            checks.add(FieldError::in_table(pointer, error.code, error.row, column, &complaint));
        }
    }
}

/// Puts the table's name before each reading option that a message says to set, so that `sheet` becomes
/// `triangle.sheet`. The code that finds a fault does not know which field of the request its table fills.
pub fn with_full_option_names(message: &str, table_name: &str) -> String {
    message.replace(" set `", &format!(" set `{table_name}."))
}

/// Names a column by its heading. If it has none, the name is its number from 1.
pub fn column_name(headings: &[String], column: usize) -> String {
    match headings.get(column) {
        Some(heading) if !heading.is_empty() => shortened(heading),
        _ => (column + 1).to_string(),
    }
}
