//! A result as its reader sees it: headline figures, charts and tables, as data.
//!
//! A method describes them as a [`Report`], which is stored with the job as JSON. `halley-render` draws what
//! was stored, so a method never waits for a chart or workbook library to compile. Of Halley's crates, this
//! one may use only `halley-table`.
//!
//! Every type here that derives `Deserialize` is a stored format. The reports of old jobs must still open, so
//! never rename or reshape a field or a variant, and give any new field a default.

mod bars;
mod chart;
mod exhibit;
mod figure;
mod format;
mod series;
mod wording;
pub mod worksheet;

use std::sync::Arc;

pub use bars::{BarSeries, HistogramBar};
pub use chart::{Axis, Chart, Panel};
pub use exhibit::{Columns, Exhibit, Layout, OnPage};
pub use figure::Figure;
pub use format::{Format, Unit, rounded, with_thousands_separators};
use halley_table::{BulkTable, Table};
use serde::{Deserialize, Serialize};
pub use series::{Colour, Mark, Positions, Series, dashes};
pub use wording::{clipped, heading, keyword};
use worksheet::Worksheet;

/// The headline figures, charts and tables of one result.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// The method's title.
    title: String,
    /// The question that the method answers.
    summary: String,
    /// The answer in a few sentences, if the figures alone do not give it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    recommendation: Option<String>,
    figures: Vec<Figure>,
    charts: Vec<Chart>,
    /// How each of the tables is presented.
    layouts: Vec<Layout>,
    /// Workings that the workbook holds as live formulas.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    worksheets: Vec<Worksheet>,
    /// The table for each layout. Tables are stored apart from the report, so that one can be read without
    /// the rest. A report that was read back from its JSON therefore has none.
    #[serde(skip)]
    tables: Vec<Table>,
    /// A table that is too large for the page or the workbook, and can only be downloaded.
    #[serde(skip)]
    bulk: Option<Arc<BulkTable>>,
}

impl Report {
    /// Puts a report together. Charts with nothing to draw and tables with no rows are dropped, so a method
    /// can list every chart and table that it ever has.
    #[doc(hidden)]
    pub fn new(
        figures: Vec<Figure>,
        mut charts: Vec<Chart>,
        exhibits: Vec<Exhibit>,
        columns: &Columns,
    ) -> Self {
        for chart in &mut charts {
            chart.remove_undrawable_parts();
        }
        charts.retain(|chart| !chart.panels.is_empty());

        let mut report = Self { figures, charts, ..Self::default() };
        for exhibit in exhibits {
            if exhibit.has_rows() {
                report.layouts.push(exhibit.layout(columns));
                report.tables.push(exhibit.into_table());
            }
        }
        report
    }

    #[doc(hidden)]
    pub fn titled(self, title: &str, summary: &str) -> Self {
        Self { title: title.to_owned(), summary: summary.to_owned(), ..self }
    }

    #[doc(hidden)]
    pub fn with_recommendation(self, text: String) -> Self {
        Self { recommendation: Some(text), ..self }
    }

    #[doc(hidden)]
    pub fn with_worksheets(self, worksheets: Vec<Worksheet>) -> Self {
        Self { worksheets, ..self }
    }

    #[doc(hidden)]
    pub fn worksheets(&self) -> &[Worksheet] {
        &self.worksheets
    }

    /// The sentences with which the report opens, if it has any.
    pub fn recommendation(&self) -> Option<&str> {
        self.recommendation.as_deref()
    }

    #[doc(hidden)]
    pub fn with_bulk(self, bulk: Option<Arc<BulkTable>>) -> Self {
        Self { bulk, ..self }
    }

    /// The one table that is too large for the page or the workbook, if there is one.
    #[doc(hidden)]
    pub fn bulk(&self) -> Option<&Arc<BulkTable>> {
        self.bulk.as_ref()
    }

    /// Takes the table that [`Self::bulk`] returns. It is copied only if something else still holds it.
    #[doc(hidden)]
    pub fn into_bulk(self) -> Option<BulkTable> {
        self.bulk.map(Arc::unwrap_or_clone)
    }

    /// Adds the charts, table layouts and worksheets of another report to this one, with `name` before their
    /// titles. A batch's report is made in this way from those of its steps. The added tables and worksheets
    /// are left off the page, and appear only in the workbook.
    #[doc(hidden)]
    pub fn absorb(&mut self, name: &str, part: Self) {
        for mut chart in part.charts {
            chart.title = format!("{name}: {}", chart.title);
            self.charts.push(chart);
        }
        for mut layout in part.layouts {
            layout.name = format!("{name}_{}", layout.name);
            layout.title = format!("{name}: {}", layout.title);
            layout.on_page = OnPage::Omitted;
            self.layouts.push(layout);
        }
        let earlier_count = self.worksheets.len();
        for mut worksheet in part.worksheets {
            worksheet.title = format!("{name}: {}", worksheet.title);
            worksheet.is_on_page = false;
            worksheet.first_sheet += earlier_count;
            self.worksheets.push(worksheet);
        }
    }

    /// The name of every table that can be downloaded, including the bulk one.
    #[doc(hidden)]
    pub fn table_names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.tables.iter().map(|table| table.name.clone()).collect();
        if let Some(bulk) = &self.bulk {
            names.push(bulk.header.name.clone());
        }
        names
    }

    #[doc(hidden)]
    pub fn title(&self) -> &str {
        &self.title
    }

    #[doc(hidden)]
    pub fn summary(&self) -> &str {
        &self.summary
    }

    #[doc(hidden)]
    pub fn charts(&self) -> &[Chart] {
        &self.charts
    }

    /// How each table is presented.
    #[doc(hidden)]
    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// The few figures that answer the question, in the order in which they are shown.
    pub fn figures(&self) -> &[Figure] {
        &self.figures
    }

    /// The result as flat tables, to download or to feed another job.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }
}
