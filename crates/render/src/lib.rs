//! Draws a stored report as a web page or a workbook, in the same way for every method.
//!
//! The service gathers what was stored with a job into a [`Document`], and calls [`render`]. `html` writes
//! the page, with charts from `svg`, and `xlsx` writes the workbook. Only the service uses this crate. Of
//! Halley's crates, it may use only `halley-report`.

mod assumptions;
mod document;
mod html;
mod svg;
mod xlsx;

pub use document::{Document, InputSum, InputTotals, Remark, RemarkGroup, RenderError, ReportFormat};
pub use html::{STYLESHEET, content_security_policy, stylesheet_source};

/// Draws one chart as an HTML `figure`, with its title and its legend.
pub fn chart(chart: &halley_report::Chart) -> Result<String, RenderError> {
    html::charts::chart(chart).map(maud::Markup::into_string)
}

/// Returns the contents of the report's file.
pub fn render(document: &Document, format: ReportFormat) -> Result<Vec<u8>, RenderError> {
    match format {
        ReportFormat::Html => html::page(document).map(String::into_bytes),
        ReportFormat::Xlsx => xlsx::workbook(document),
    }
}
