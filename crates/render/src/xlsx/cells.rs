//! Writes cells, headings and column widths in the same way on every sheet.
//!
//! The spreadsheet library calls a cell's appearance its `Format`. It is called `Style` in these modules, to
//! tell it from the report's own [`Format`], which says how a number is rounded.

use halley_report::Format;
use rust_xlsxwriter::{Color, Format as Style, FormatAlign, FormatBorder, Worksheet};
use serde_json::Value;

use crate::RenderError;
use crate::assumptions::{SEPARATORS_FROM, as_given, to_the_cent};

/// A spreadsheet allows this many characters in a cell.
pub const MAX_CELL_CHARACTERS: usize = 32_767;
/// The dark blue of titles and headings, which the page uses too.
pub const ACCENT: Color = Color::RGB(0x12_3a_63);

/// Writes a JSON value as a cell of the matching type, and leaves the cell empty for a null.
///
/// A number keeps all of its digits, whatever its style shows.
pub fn write_value(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    value: &Value,
    style: Option<&Style>,
) -> Result<(), RenderError> {
    if value.is_null() {
        return Ok(());
    }
    if let Some(truth) = value.as_bool() {
        sheet.write_boolean(row, column, truth)?;
        return Ok(());
    }
    if let Some(number) = value.as_f64() {
        return write_number(sheet, row, column, number, style);
    }

    let text: String = as_given(value).chars().take(MAX_CELL_CHARACTERS).collect();
    match style {
        Some(style) => sheet.write_string_with_format(row, column, text, style)?,
        None => sheet.write_string(row, column, text)?,
    };
    Ok(())
}

/// With no style, a small number is shown as it was given, and a large one gets commas between thousands.
fn write_number(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    number: f64,
    style: Option<&Style>,
) -> Result<(), RenderError> {
    match style {
        Some(style) => sheet.write_number_with_format(row, column, number, style)?,
        None if number.abs() >= SEPARATORS_FROM => {
            sheet.write_number_with_format(row, column, number, &number_style(to_the_cent(number)))?
        }
        None => sheet.write_number(row, column, number)?,
    };
    Ok(())
}

pub fn number_style(format: Format) -> Style {
    Style::new().set_num_format(format.spreadsheet_code())
}

pub fn heading_style() -> Style {
    Style::new()
        .set_bold()
        .set_font_color(Color::White)
        .set_background_color(ACCENT)
        .set_text_wrap()
        .set_align(FormatAlign::VerticalCenter)
        .set_border(FormatBorder::Thin)
        .set_border_color(ACCENT)
}

pub fn write_headings(
    sheet: &mut Worksheet,
    row: u32,
    headings: &[impl AsRef<str>],
) -> Result<(), RenderError> {
    let style = heading_style();
    for (column, heading) in (0..).zip(headings) {
        sheet.write_string_with_format(row, column, heading.as_ref(), &style)?;
    }
    Ok(())
}

/// Sets the width of each column, in characters, from the first column on.
pub fn set_widths(sheet: &mut Worksheet, widths: &[usize]) -> Result<(), RenderError> {
    for (column, &width) in (0..).zip(widths) {
        sheet.set_column_width(column, width as f64)?;
    }
    Ok(())
}

/// Keeps the top row and the first `key_count` columns in view as the sheet scrolls. The sheet is printed in
/// landscape, one page wide and as many pages long as it needs.
pub fn set_view_and_printing(sheet: &mut Worksheet, key_count: u16) -> Result<(), RenderError> {
    sheet.set_freeze_panes(1, key_count)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}
