//! What a job says of each of its tables, so that it can be reconciled with the system that it came from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// This many row numbers are kept for each reason.
const ROWS_NAMED: usize = 8;

/// How much of one input table was used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ControlTotals {
    /// The request's field, such as `contracts` or `mortality.table`.
    pub table: String,
    /// The rows of data that were used. A row of a wide table counts once.
    pub rows_read: usize,
    /// The rows that were not used, apart from the headings and empty rows.
    pub rows_left_out: usize,
    /// Those rows, by reason.
    pub left_out: Vec<RowsLeftOut>,
    /// The heading that each field was read from; empty for rows that came as JSON objects.
    pub columns: BTreeMap<String, String>,
    /// The headings of the columns that were not used, or were ignored.
    pub unused_columns: Vec<String>,
    /// The sum of each amount that the table has.
    pub sums: Vec<AmountSum>,
}

/// Rows that were left out for one reason.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RowsLeftOut {
    /// What they were taken for, such as `a total`.
    pub reason: String,
    /// How many there were.
    pub count: usize,
    /// The numbers of the first eight in the file.
    pub first_rows: Vec<usize>,
}

/// The sum of one column, after any `scale`. It is not weighted by a count.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AmountSum {
    /// The field.
    pub field: String,
    /// Over the rows that were used.
    pub sum: f64,
    /// Over the rows of data that were left out. Titles and totals are not among them.
    pub left_out: f64,
}

impl ControlTotals {
    pub(crate) fn new(table: String, rows_read: usize) -> Self {
        Self {
            table,
            rows_read,
            rows_left_out: 0,
            left_out: Vec::new(),
            columns: BTreeMap::new(),
            unused_columns: Vec::new(),
            sums: Vec::new(),
        }
    }

    pub(crate) fn set_sum(&mut self, field: &str, sum: f64) {
        // Adding zero turns the negative zero of an empty sum into a plain one.
        let sum = sum + 0.0;
        match self.sums.iter_mut().find(|own| own.field == field) {
            Some(own) => own.sum = sum,
            None => self.sums.push(AmountSum { field: field.to_owned(), sum, left_out: 0.0 }),
        }
    }
}

impl AmountSum {
    /// Rows that are left out are never checked, so their sum is held within what JSON can carry.
    pub(crate) fn left_out(field: &str, left_out: f64) -> Self {
        let left_out = if left_out.is_nan() { 0.0 } else { left_out.clamp(f64::MIN, f64::MAX) + 0.0 };
        Self { field: field.to_owned(), sum: 0.0, left_out }
    }
}

impl RowsLeftOut {
    pub(crate) fn new(reason: &str, rows: &[usize]) -> Self {
        Self {
            reason: reason.to_owned(),
            count: rows.len(),
            first_rows: rows.iter().take(ROWS_NAMED).copied().collect(),
        }
    }

    /// It goes on from the table's name.
    pub(crate) fn sentence(&self) -> String {
        let numbers: Vec<String> = self.first_rows.iter().map(usize::to_string).collect();
        let unnamed = self.count - numbers.len();
        let more = if unnamed > 0 { format!(" and {unnamed} more") } else { String::new() };
        let rows = if self.count > 1 { "rows" } else { "row" };
        format!("had {rows} {}{more} skipped as {}", numbers.join(", "), self.reason)
    }
}
