//! Draws a stored report as a web page or a workbook, in the same way for every method.
//!
//! Only the service uses it. Of Halley's crates, this one may use only `halley-report`.

mod assumptions;
mod document;
mod html;
mod svg;
mod xlsx;

pub use document::{Document, InputSum, InputTotals, Remark, RemarkGroup, RenderError, ReportFormat};
pub use html::{content_security_policy, stylesheet_source};

pub fn render(document: &Document, format: ReportFormat) -> Result<Vec<u8>, RenderError> {
    match format {
        ReportFormat::Html => html::page(document).map(String::into_bytes),
        ReportFormat::Xlsx => xlsx::workbook(document),
    }
}
