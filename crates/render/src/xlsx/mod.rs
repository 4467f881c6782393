//! Writes the report as a workbook: a summary, the assumptions, any worksheets, and a sheet for each result
//! and input table.
//!
//! Text is always written as text, so nothing that a user sent can become a formula.

mod assumptions_sheet;
mod book;
mod cells;
mod formula_text;
mod summary_sheet;
mod table_sheets;
mod worksheets;

use book::Book;
use halley_report::heading;
use table_sheets::TableColumns;

use crate::assumptions::Assumptions;
use crate::{Document, RenderError, ReportFormat};

pub fn workbook(document: &Document) -> Result<Vec<u8>, RenderError> {
    let assumptions = Assumptions::of(&document.request)?;
    let mut book = Book::new(document.report.title());

    summary_sheet::write(book.add_sheet("Summary")?, document)?;
    assumptions_sheet::write(book.add_sheet("Assumptions")?, &assumptions)?;
    worksheets::write(&mut book, document.report.worksheets())?;

    for (layout, table) in document.result_tables(ReportFormat::Xlsx)? {
        let formats = layout.formats.iter().copied().map(Some).collect();
        let columns = TableColumns { names: &table.columns, formats, key_count: layout.keys };
        table_sheets::write(&mut book, &heading(&layout.name), &columns, table.rows.len(), table.cells())?;
    }

    for table in &assumptions.tables {
        let sheet_name = format!("Input {}", table.name);
        let names = table.columns(table.rows.len())?;
        let columns = TableColumns { names: &names, formats: vec![None; names.len()], key_count: 0 };
        table_sheets::write(&mut book, &sheet_name, &columns, table.rows.len(), table.cells(&names))?;
    }
    book.into_bytes()
}
