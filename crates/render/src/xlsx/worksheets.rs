//! Writes a report's worksheets, with each formula live and its value stored beside it.

use std::collections::HashMap;

use halley_report::worksheet::{Block, Cell, Emphasis, Number, Source, Worksheet};
use halley_report::{Format, clipped};
use rust_xlsxwriter::{Color, Format as Style, FormatAlign, Formula, Worksheet as Sheet};

use super::book::Book;
use super::cells::{ACCENT, MAX_CELL_CHARACTERS, heading_style, number_style};
use super::formula_text::{FormulaWriter, Placement};
use crate::RenderError;

const KEY: &str = "Blue figures are inputs, and black ones are formulas that follow them. Grey italic \
                   figures were fitted or simulated, or belong to another review, and do not follow.";
/// A sheet opens with its title, its note and the key.
const OPENING_ROWS: u32 = 3;
/// Above a block's cells come an empty row, its title, its note and its headings.
const ROWS_ABOVE_BLOCK: u32 = 4;

const TITLE_FONT_POINTS: u32 = 14;
const FIRST_COLUMN_WIDTH: usize = 26;
/// The other columns are this many characters wide, or wider if a number needs it.
const LEAST_COLUMN_WIDTH: usize = 13;
const COLUMN_PADDING: usize = 2;
const LINE_HEIGHT_POINTS: usize = 15;

const INPUT_BLUE: Color = Color::RGB(0x00_00_c8);
const GREY: Color = Color::RGB(0x55_60_6e);

pub fn write(book: &mut Book, worksheets: &[Worksheet]) -> Result<(), RenderError> {
    // A formula may refer to a later sheet, so every name is settled first.
    let placements: Vec<Placement> = worksheets.iter().map(|worksheet| place(book, worksheet)).collect();
    for (index, (worksheet, placement)) in worksheets.iter().zip(&placements).enumerate() {
        let formulas = FormulaWriter {
            placements: &placements[worksheet.first_sheet..],
            own_sheet: index - worksheet.first_sheet,
        };
        let sheet = book.add_sheet_with_taken_name(&placement.sheet_name)?;
        let mut writer = SheetWriter { sheet, worksheet, formulas, styles: HashMap::new() };
        writer.opening()?;
        for (block, &first_row) in worksheet.blocks.iter().zip(&placement.first_rows) {
            writer.block(block, first_row)?;
        }
    }
    Ok(())
}

fn place(book: &mut Book, worksheet: &Worksheet) -> Placement {
    let mut first_rows = Vec::new();
    let mut next_row = OPENING_ROWS;
    for block in &worksheet.blocks {
        first_rows.push(next_row + ROWS_ABOVE_BLOCK);
        next_row += ROWS_ABOVE_BLOCK + block.rows.len() as u32;
    }
    Placement { sheet_name: book.take_name(&worksheet.title), first_rows }
}

/// All that decides how a number looks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Look {
    format: Format,
    emphasis: Emphasis,
    is_input: bool,
    is_fixed: bool,
}

struct SheetWriter<'a> {
    sheet: &'a mut Sheet,
    worksheet: &'a Worksheet,
    formulas: FormulaWriter<'a>,
    styles: HashMap<Look, Style>,
}

impl SheetWriter<'_> {
    fn opening(&mut self) -> Result<(), RenderError> {
        let title_style = Style::new().set_bold().set_font_size(TITLE_FONT_POINTS).set_font_color(ACCENT);
        self.text(0, 0, &self.worksheet.title, &title_style)?;
        self.text(1, 0, &self.worksheet.note, &note_style())?;
        self.text(2, 0, KEY, &note_style())?;

        let column_count = self.worksheet.blocks.iter().map(|block| block.headings.len()).max().unwrap_or(0);
        self.sheet.set_column_width(0, FIRST_COLUMN_WIDTH as f64)?;
        self.sheet.set_column_range_width(1, column_count.max(1) as u16, self.column_width() as f64)?;
        self.sheet.set_screen_gridlines(false).set_freeze_panes(0, 1)?;
        self.sheet.set_landscape().set_print_fit_to_pages(1, 0);
        Ok(())
    }

    /// Blocks of all kinds share the columns, so one width serves them all.
    fn column_width(&self) -> usize {
        let cells = self.worksheet.blocks.iter().flat_map(|block| &block.rows).flatten();
        let width_of = |cell: &Cell| match cell {
            Cell::Number(number) => self.worksheet.format_of(number).number(number.value).len(),
            Cell::Empty | Cell::Text(_) => 0,
        };
        (cells.map(width_of).max().unwrap_or(0) + COLUMN_PADDING).max(LEAST_COLUMN_WIDTH)
    }

    fn block(&mut self, block: &Block, first_row: u32) -> Result<(), RenderError> {
        self.text(first_row - 3, 0, &block.title, &Style::new().set_bold().set_font_color(ACCENT))?;
        self.text(first_row - 2, 0, &block.note, &note_style())?;

        let over_numbers = heading_style().set_align(FormatAlign::Right);
        for (column, heading) in (0..).zip(&block.headings) {
            let style = if column == 0 { heading_style() } else { over_numbers.clone() };
            self.text(first_row - 1, column, heading, &style)?;
        }
        let lines = block.headings.iter().skip(1).map(|heading| lines_of(heading)).max().unwrap_or(1);
        self.sheet.set_row_height(first_row - 1, (LINE_HEIGHT_POINTS * lines) as f64)?;

        let beside_numbers = Style::new().set_indent(1);
        let plain = Style::new();
        for (row, cells) in (first_row..).zip(&block.rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Empty => {}
                    Cell::Text(text) if column == 0 => self.text(row, column, text, &plain)?,
                    Cell::Text(text) => self.text(row, column, text, &beside_numbers)?,
                    Cell::Number(number) => self.number(row, column, number)?,
                }
            }
        }
        Ok(())
    }

    fn text(&mut self, row: u32, column: u16, text: &str, style: &Style) -> Result<(), RenderError> {
        self.sheet.write_string_with_format(row, column, clipped(text, MAX_CELL_CHARACTERS), style)?;
        Ok(())
    }

    fn number(&mut self, row: u32, column: u16, number: &Number) -> Result<(), RenderError> {
        let look = Look {
            format: self.worksheet.format_of(number),
            emphasis: number.emphasis,
            is_input: matches!(number.source, Source::Input),
            is_fixed: matches!(number.source, Source::Fixed),
        };
        let style = self.styles.entry(look).or_insert_with(|| look.style());
        if let Source::Formula(formula) = &number.source {
            let formula = Formula::new(self.formulas.text(formula)).set_result(number.value.to_string());
            self.sheet.write_formula_with_format(row, column, formula, style)?;
        } else {
            self.sheet.write_number_with_format(row, column, number.value, style)?;
        }
        Ok(())
    }
}

impl Look {
    fn style(self) -> Style {
        let mut style = number_style(self.format);
        if self.is_input {
            style = style.set_font_color(INPUT_BLUE);
        }
        if self.is_fixed {
            style = style.set_font_color(GREY).set_italic();
        }
        if self.emphasis.is_bold {
            style = style.set_bold();
        }
        if self.emphasis.is_struck_out {
            style = style.set_font_strikethrough();
        }
        match heat_colour(self.emphasis.heat) {
            Some(colour) => style.set_background_color(Color::RGB(colour)),
            None => style,
        }
    }
}

/// The page's stylesheet has the same four colours.
fn heat_colour(heat: i8) -> Option<u32> {
    match heat {
        ..=-2 => Some(0xa9_cb_e8),
        -1 => Some(0xdf_ec_f7),
        0 => None,
        1 => Some(0xfd_e9_d4),
        2.. => Some(0xf6_bd_8f),
    }
}

fn note_style() -> Style {
    Style::new().set_font_color(GREY)
}

/// The lines that a heading takes when it wraps between words in the narrowest column.
fn lines_of(heading: &str) -> usize {
    let mut lines = 1;
    let mut used = 0;
    for length in heading.split([' ', '-']).map(|word| word.chars().count() + 1) {
        if used > 0 && used + length > LEAST_COLUMN_WIDTH {
            lines += 1;
            used = 0;
        }
        used += length;
    }
    lines
}
