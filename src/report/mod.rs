//! A result as its reader sees it. A method describes its headline figures, charts and tables as a
//! [`Report`], which is stored with the job; a [`Document`] renders what was stored, for every method alike.

mod assumptions;
mod chart;
mod document;
mod exhibit;
mod figure;
mod format;
mod html;
mod svg;
mod wording;
mod xlsx;

pub use chart::{Axis, Chart, Colour, Mark, Series};
pub use document::{Document, RenderError, ReportFormat};
pub use exhibit::{Columns, Exhibit};
pub use figure::Figure;
pub use format::{Unit, rounded};
pub use html::{content_security_policy, stylesheet_source};
use serde::{Deserialize, Serialize};
pub use wording::{clipped, heading, keyword};

use crate::table::Table;

/// The headline figures, charts and tables of one result.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// The method's title, and the question that it answers.
    title: String,
    summary: String,
    figures: Vec<Figure>,
    charts: Vec<Chart>,
    layouts: Vec<exhibit::Layout>,
    /// One for each layout. They are stored apart, so that one can be read without the rest.
    #[serde(skip)]
    tables: Vec<Table>,
    /// Too large for the page or the workbook.
    #[serde(skip)]
    pub(crate) bulk: Option<std::sync::Arc<crate::table::BulkTable>>,
}

impl Report {
    /// Charts with nothing to draw and tables with no rows are dropped.
    pub(crate) fn new(
        figures: Vec<Figure>,
        mut charts: Vec<Chart>,
        exhibits: Vec<Exhibit>,
        columns: &Columns,
    ) -> Self {
        charts.retain_mut(Chart::keep_drawn_parts);
        let (layouts, tables) = exhibits.into_iter().filter_map(|exhibit| exhibit.lay_out(columns)).unzip();
        Self { figures, charts, layouts, tables, ..Self::default() }
    }

    pub(crate) fn titled(self, title: &str, summary: &str) -> Self {
        Self { title: title.to_owned(), summary: summary.to_owned(), ..self }
    }

    pub(crate) fn with_bulk(self, bulk: Option<std::sync::Arc<crate::table::BulkTable>>) -> Self {
        Self { bulk, ..self }
    }

    /// Adds the charts of `part` under its `name`, and its tables for the workbook alone.
    pub(crate) fn absorb(&mut self, name: &str, part: Self) {
        self.charts.extend(
            part.charts.into_iter().map(|chart| Chart { title: format!("{name}: {}", chart.title), ..chart }),
        );
        self.layouts.extend(part.layouts.into_iter().map(|layout| exhibit::Layout {
            name: format!("{name}_{}", layout.name),
            title: format!("{name}: {}", layout.title),
            on_page: exhibit::OnPage::Omitted,
            ..layout
        }));
    }

    /// Of every table that can be downloaded.
    pub(crate) fn table_names(&self) -> Vec<String> {
        self.tables
            .iter()
            .map(|table| &table.name)
            .chain(self.bulk.iter().map(|bulk| &bulk.header.name))
            .cloned()
            .collect()
    }

    pub fn figures(&self) -> &[Figure] {
        &self.figures
    }

    /// The result as flat tables, to download or to feed another job.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }
}
