//! Writes the first sheet: the headline figures, the warnings, the control totals, and how to repeat the run.

use halley_report::{Figure, Format, clipped};
use rust_xlsxwriter::{Format as Style, FormatAlign, Worksheet};
use serde_json::Value;

use super::cells::{
    ACCENT, MAX_CELL_CHARACTERS, number_style, set_view_and_printing, set_widths, write_headings, write_value,
};
use crate::document::GroupedRemarks;
use crate::{Document, InputTotals, RenderError};

/// The sheet has a column for names, two for numbers and one for notes. These are their widths in characters.
const COLUMN_WIDTHS: [usize; 4] = [42, 24, 16, 56];
const NOTE_COLUMN: u16 = 3;

const TITLE_FONT_POINTS: u32 = 16;
/// About this many characters of a paragraph fit on a line across all four columns.
const LINE_CHARACTERS: usize = 110;
const LINE_HEIGHT_POINTS: u32 = 15;
/// A paragraph's row grows to at most this many lines, which is within a spreadsheet's limit on its height.
const MAX_PARAGRAPH_LINES: usize = 20;

pub fn write(sheet: &mut Worksheet, document: &Document) -> Result<(), RenderError> {
    let report = &document.report;
    let mut summary = Summary { sheet, row: 0 };

    summary.title(report.title())?;
    summary.paragraph(report.summary())?;
    if let Some(text) = report.recommendation() {
        summary.start_section(["Recommendation", "", "", ""])?;
        summary.paragraph(text)?;
    }
    summary.figures(report.figures())?;
    for remarks in document.grouped_remarks() {
        summary.warnings(&remarks)?;
    }
    if !document.inputs.is_empty() {
        summary.control_totals(&document.inputs)?;
    }
    summary.reproduction(document)?;

    sheet.set_screen_gridlines(false);
    set_view_and_printing(sheet, 0)?;
    set_widths(sheet, &COLUMN_WIDTHS)
}

/// The sheet as it is filled from the top down.
struct Summary<'a> {
    sheet: &'a mut Worksheet,
    /// The next row to write.
    row: u32,
}

impl Summary<'_> {
    fn title(&mut self, title: &str) -> Result<(), RenderError> {
        let style = Style::new().set_bold().set_font_size(TITLE_FONT_POINTS).set_font_color(ACCENT);
        self.sheet.write_string_with_format(self.row, 0, title, &style)?;
        self.row += 1;
        Ok(())
    }

    fn figures(&mut self, figures: &[Figure]) -> Result<(), RenderError> {
        self.start_section(["Headline figure", "Value", "Standard error", "Note"])?;
        for figure in figures {
            self.cell(0, figure.label.as_str(), Some(&prose_style()))?;
            self.cell(1, figure.value.clone(), Some(&figure_style(figure.format())))?;
            self.cell(2, figure.standard_error, Some(&figure_style(figure.error_format())))?;
            self.cell(NOTE_COLUMN, figure.note.as_deref(), Some(&prose_style().set_indent(1)))?;
            self.row += 1;
        }
        Ok(())
    }

    fn warnings(&mut self, remarks: &GroupedRemarks) -> Result<(), RenderError> {
        let heading = format!("Warnings: {}", remarks.group.heading().to_lowercase());
        self.start_section([&heading, "", "", ""])?;
        for message in &remarks.messages {
            self.paragraph(message)?;
        }
        Ok(())
    }

    fn control_totals(&mut self, inputs: &[InputTotals]) -> Result<(), RenderError> {
        self.start_section(["Control totals", "Read", "Left out", "Why"])?;
        for input in inputs {
            let table = &input.table;
            self.cell(NOTE_COLUMN, input.reasons.as_str(), Some(&prose_style()))?;
            self.total(format!("{table}: rows"), input.rows_read as f64, input.rows_left_out as f64)?;

            for amounts in &input.sums {
                self.total(format!("{table}: sum of {}", amounts.field), amounts.sum, amounts.left_out)?;
            }
        }
        Ok(())
    }

    fn total(&mut self, name: String, read: f64, left_out: f64) -> Result<(), RenderError> {
        self.cell(0, name, None)?;
        self.cell(1, read, None)?;
        self.cell(2, left_out, None)?;
        self.row += 1;
        Ok(())
    }

    fn reproduction(&mut self, document: &Document) -> Result<(), RenderError> {
        self.start_section(["Reproduction", "", "", ""])?;
        for (name, value) in &document.provenance {
            self.fact(name, value)?;
        }
        for (name, value) in &document.labels {
            self.fact(&format!("Label: {name}"), value)?;
        }
        Ok(())
    }

    fn fact(&mut self, name: &str, value: &str) -> Result<(), RenderError> {
        self.sheet.write_string(self.row, 0, name)?;
        self.sheet.write_string(self.row, 1, value)?;
        self.row += 1;
        Ok(())
    }

    /// Leaves an empty row, and then writes a row of headings.
    fn start_section(&mut self, headings: [&str; 4]) -> Result<(), RenderError> {
        write_headings(self.sheet, self.row + 1, &headings)?;
        self.row += 2;
        Ok(())
    }

    /// Writes text across all of the columns. A spreadsheet does not fit a row's height to a merged cell, so
    /// the height is estimated here.
    fn paragraph(&mut self, text: &str) -> Result<(), RenderError> {
        let cell_text = clipped(text, MAX_CELL_CHARACTERS);
        self.sheet.merge_range(self.row, 0, self.row, NOTE_COLUMN, &cell_text, &prose_style())?;

        let lines = text.chars().count().div_ceil(LINE_CHARACTERS).clamp(1, MAX_PARAGRAPH_LINES);
        self.sheet.set_row_height(self.row, LINE_HEIGHT_POINTS * lines as u32)?;
        self.row += 1;
        Ok(())
    }

    /// Writes one cell of the current row.
    fn cell(
        &mut self,
        column: u16,
        value: impl Into<Value>,
        style: Option<&Style>,
    ) -> Result<(), RenderError> {
        write_value(self.sheet, self.row, column, &value.into(), style)
    }
}

fn prose_style() -> Style {
    Style::new().set_text_wrap().set_align(FormatAlign::Top)
}

/// A figure may be a verdict in words, which is aligned and wrapped to sit among the numbers.
fn figure_style(format: Format) -> Style {
    number_style(format).set_align(FormatAlign::Right).set_align(FormatAlign::Top).set_text_wrap()
}
