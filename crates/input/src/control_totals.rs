//! What a job reports about each of its tables, so that it can be reconciled with the system that it came
//! from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// This many row numbers are kept for each reason.
const ROWS_NAMED: usize = 8;

/// How much of one input table was used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ControlTotals {
    /// The request's field that holds the table, such as `contracts` or `mortality.table`.
    pub table: String,
    /// The number of rows of data that were used. A row of a wide table counts once, however many values it
    /// has.
    pub rows_read: usize,
    /// The number of rows that were not used. The row of headings and empty rows are not counted.
    pub rows_left_out: usize,
    /// The rows that were not used, grouped by the reason.
    pub left_out: Vec<RowsLeftOut>,
    /// For each field, the heading of the column that it was read from. It is empty if the rows came as JSON
    /// objects.
    pub columns: BTreeMap<String, String>,
    /// The headings of the columns that were not used, including those listed under `ignore`.
    pub unused_columns: Vec<String>,
    /// The sum of each amount that the table has.
    pub sums: Vec<AmountSum>,
    /// The currency of the amounts, if the file states it. It is a code such as `EUR`, or else `$` or `¥`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// `thousands`, `millions` or `billions`, if the file says that the amounts count those, and no `scale`
    /// has converted them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counted_in: Option<String>,
    /// For a table that can hold a whole book, the hash of its names and values. It is the same in any
    /// format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hash: Option<String>,
}

/// The rows that were left out for one reason.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RowsLeftOut {
    /// What the rows were taken for, such as `a total`.
    pub reason: String,
    /// How many rows were left out for this reason.
    pub count: usize,
    /// The numbers in the file of the first eight of these rows.
    pub first_rows: Vec<usize>,
}

/// The sum of one column of amounts. It is taken after any `scale`, and is not weighted by a count of
/// policies or lives.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AmountSum {
    /// The field that was summed, such as `sum_assured`.
    pub field: String,
    /// The sum over the rows that were used.
    pub sum: f64,
    /// The sum over the rows of data that were left out. Titles and totals are not among those rows.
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
            currency: None,
            counted_in: None,
            hash: None,
        }
    }

    /// Sets a field's sum over the rows that were used.
    pub(crate) fn set_sum(&mut self, field: &str, sum: f64) {
        let sum = without_negative_zero(sum);
        match self.sums.iter_mut().find(|amount| amount.field == field) {
            Some(amount) => amount.sum = sum,
            None => self.sums.push(AmountSum { field: field.to_owned(), sum, left_out: 0.0 }),
        }
    }
}

impl AmountSum {
    /// Starts a field's sums with that of the rows which were left out.
    ///
    /// Those rows are never checked, so their sum may have overflowed. It is held within what JSON can carry.
    pub(crate) fn of_rows_left_out(field: &str, sum: f64) -> Self {
        let finite_sum = if sum.is_nan() { 0.0 } else { sum.clamp(f64::MIN, f64::MAX) };
        Self { field: field.to_owned(), sum: 0.0, left_out: without_negative_zero(finite_sum) }
    }
}

/// The sum of no numbers is a negative zero, and adding zero turns that into a plain one.
fn without_negative_zero(sum: f64) -> f64 {
    sum + 0.0
}

impl RowsLeftOut {
    pub(crate) fn new(reason: &str, row_numbers: &[usize]) -> Self {
        Self {
            reason: reason.to_owned(),
            count: row_numbers.len(),
            first_rows: row_numbers.iter().take(ROWS_NAMED).copied().collect(),
        }
    }

    /// Adds the rows that a later piece of the file left out for the same reason.
    pub(crate) fn add(&mut self, later: &Self) {
        self.count += later.count;
        self.first_rows.extend(&later.first_rows);
        self.first_rows.truncate(ROWS_NAMED);
    }

    /// Words a note that follows the table's name, such as "had rows 1, 2 skipped as a title".
    pub(crate) fn note(&self) -> String {
        let rows = if self.count > 1 { "rows" } else { "row" };
        let numbers: Vec<String> = self.first_rows.iter().map(usize::to_string).collect();
        let unnamed_count = self.count - numbers.len();
        let and_more = if unnamed_count > 0 { format!(" and {unnamed_count} more") } else { String::new() };
        format!("had {rows} {}{and_more} skipped as {}", numbers.join(", "), self.reason)
    }
}
