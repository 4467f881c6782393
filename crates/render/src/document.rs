//! All that a rendered report is made from. It is read from what was stored, so an old job needs none of today's types.

use halley_report::{Layout, Report};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::svg;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReportFormat {
    Html,
    Xlsx,
}

impl ReportFormat {
    pub const ALL: [Self; 2] = [Self::Html, Self::Xlsx];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Xlsx => "xlsx",
        }
    }

    /// The names of the tables of `report` whose rows this format shows.
    pub fn tables_of(self, report: &Report) -> impl Iterator<Item = &str> {
        self.layouts_of(report).map(|layout| layout.name.as_str())
    }

    fn layouts_of(self, report: &Report) -> impl Iterator<Item = &Layout> {
        report.layouts().iter().filter(move |layout| self == Self::Xlsx || layout.is_on_page())
    }
}

#[derive(Debug)]
pub struct Document {
    pub report: Report,
    /// The request as it ran, as JSON.
    pub request: String,
    /// As JSON, each of the tables that [`ReportFormat::tables_of`] names, in its order.
    pub tables: Vec<String>,
    pub labels: Vec<(String, String)>,
    pub warnings: Vec<Remark>,
    pub inputs: Vec<InputTotals>,
    /// What identifies and reproduces the run, as (name, value).
    pub provenance: Vec<(&'static str, String)>,
}

/// A warning, under the heading of its severity.
#[derive(Debug)]
pub struct Remark {
    pub group: RemarkGroup,
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RemarkGroup {
    Doubts,
    Caveats,
    Notes,
}

impl RemarkGroup {
    pub const ALL: [Self; 3] = [Self::Doubts, Self::Caveats, Self::Notes];

    pub fn heading(self) -> &'static str {
        match self {
            Self::Doubts => "Doubts about this run",
            Self::Caveats => "Caveats of the method",
            Self::Notes => "How the files were read",
        }
    }
}

/// The control totals of one input table.
#[derive(Debug)]
pub struct InputTotals {
    pub table: String,
    pub rows_read: usize,
    pub rows_left_out: usize,
    /// Why they were left out, in words.
    pub reasons: String,
    pub sums: Vec<InputSum>,
}

#[derive(Debug)]
pub struct InputSum {
    pub field: String,
    pub sum: f64,
    pub left_out: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum RenderError {
    #[error("a stored document cannot be read: {0}")]
    Stored(#[from] serde_json::Error),
    #[error("a chart cannot be drawn: {0}")]
    Chart(#[from] svg::DrawError),
    #[error("the workbook cannot be written: {0}")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
}

/// A table whose rows stay text until they are needed, since there may be millions.
#[derive(Debug, Deserialize)]
pub struct StoredTable<'a> {
    pub columns: Vec<String>,
    #[serde(borrow)]
    pub rows: Vec<&'a RawValue>,
}

impl Document {
    /// The messages of each group that has any.
    pub(super) fn remarks(&self) -> impl Iterator<Item = (RemarkGroup, Vec<&str>)> {
        let messages = |group| {
            self.warnings
                .iter()
                .filter(|remark| remark.group == group)
                .map(|remark| &*remark.message)
                .collect()
        };
        RemarkGroup::ALL
            .into_iter()
            .map(move |group| (group, messages(group)))
            .filter(|(_, own): &(_, Vec<_>)| !own.is_empty())
    }

    pub(super) fn exhibits(
        &self,
        format: ReportFormat,
    ) -> Result<Vec<(&Layout, StoredTable<'_>)>, RenderError> {
        format
            .layouts_of(&self.report)
            .zip(&self.tables)
            .map(|(layout, text)| Ok((layout, serde_json::from_str(text)?)))
            .collect()
    }
}

impl StoredTable<'_> {
    /// Each row with a cell for every column.
    pub fn cells(&self) -> impl Iterator<Item = serde_json::Result<Vec<Value>>> {
        self.rows.iter().map(|row| {
            let mut cells: Vec<Value> = serde_json::from_str(row.get())?;
            cells.resize(self.columns.len(), Value::Null);
            Ok(cells)
        })
    }
}
