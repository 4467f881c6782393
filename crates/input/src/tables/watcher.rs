//! Keeps what a person needs in order to see how each file was read, whether or not the request is accepted.

use std::cell::RefCell;
use std::collections::BTreeMap;

use halley_table::{Grid, Row};
use serde::Serialize;
use utoipa::ToSchema;

use super::body::headings_of;
use super::columns::Columns;
use super::fields::{Field, Fields};
use super::parsed::column_name;
use super::reading::Reading;
use crate::{ControlTotals, Warning, field_name};

/// A sample has this many rows below the headings, and at most as many above them.
const SAMPLE_ROWS: usize = 12;
const SAMPLE_COLUMNS: usize = 100;
const CHARACTERS_PER_CELL: usize = 200;

/// The start of the file that fills one table.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct FileSample {
    /// The JSON Pointer of the request's field that the file fills.
    pub pointer: String,
    /// The name of the sheet that was read, if the file is a workbook.
    pub sheet: Option<String>,
    /// The number of the row that holds the headings.
    pub heading_row: usize,
    /// The first rows that are not empty, before any reading option has changed them.
    pub rows: Vec<SampleRow>,
    /// For each field, the heading of its column. If the table was refused, these go by the headings alone.
    pub columns: BTreeMap<String, String>,
}

/// One row of a file.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct SampleRow {
    /// The row's number in the file, by which a fault names it.
    pub number: usize,
    /// Its first hundred cells, as text.
    pub cells: Vec<String>,
}

/// How a request's tables were read.
#[derive(Debug, Clone, Default, Serialize, ToSchema)]
pub struct ReadingReport {
    /// The start of each table that came from a file, or that was read like one.
    pub files: Vec<FileSample>,
    /// The rows and the sums of each table that could be read.
    pub control_totals: Vec<ControlTotals>,
    /// What was skipped or assumed.
    pub warnings: Vec<Warning>,
}

/// Offer one among the [`super::Sources`], and it is filled in as the request is read.
#[derive(Debug, Default)]
pub struct Watcher(RefCell<ReadingReport>);

impl Watcher {
    /// `header` is the index of the headings among the grid's rows.
    pub(super) fn see_file(&self, pointer: &str, grid: &Grid, header: usize, fields: &Fields) {
        // When no heading is known, a lone cell above wider rows is taken for a title.
        let is_wide =
            |row: Row| headings_of(&row).iter().filter(|heading| !heading.text.is_empty()).count() > 1;
        let header = header + grid.rows().skip(header).take(SAMPLE_ROWS).position(is_wide).unwrap_or(0);
        let Some(heading_row) = grid.rows().nth(header) else { return };
        let headings = headings_of(&heading_row);
        let texts: Vec<String> = headings.iter().map(|heading| heading.text.clone()).collect();
        let assigned = Columns::assign(&fields.list.iter().collect::<Vec<&Field>>(), &headings, &[], &[])
            .unwrap_or_default();
        let columns = assigned
            .assignments()
            .iter()
            .map(|found| (found.field.clone(), column_name(&texts, found.first_column())));

        let shown = grid.rows().take(header + 1 + SAMPLE_ROWS).skip(header.saturating_sub(SAMPLE_ROWS));
        self.0.borrow_mut().files.push(FileSample {
            pointer: pointer.to_owned(),
            sheet: grid.sheet.clone(),
            heading_row: heading_row.number,
            rows: shown.map(sample_row).collect(),
            columns: columns.collect(),
        });
    }

    /// Call this once the request has been read or refused.
    pub fn see_outcome(&self, reading: &Reading) {
        let mut report = self.0.borrow_mut();
        for file in &mut report.files {
            let name = field_name(&file.pointer);
            if let Some(totals) = reading.control_totals.iter().find(|totals| totals.table == name) {
                file.columns.clone_from(&totals.columns);
            }
        }
        report.control_totals.clone_from(&reading.control_totals);
        report.warnings.clone_from(&reading.warnings);
    }

    pub fn take_report(&self) -> ReadingReport {
        self.0.take()
    }
}

fn sample_row(row: Row) -> SampleRow {
    let text_at = |column| row.get(column).to_string().chars().take(CHARACTERS_PER_CELL).collect();
    SampleRow { number: row.number, cells: (0..row.columns().min(SAMPLE_COLUMNS)).map(text_at).collect() }
}
