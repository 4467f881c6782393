//! OpenDocument's `.ods` workbooks.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Dimensions, Ods, Reader};
use quick_xml::events::BytesStart;

use super::marks::{Marks, attribute, for_each_element};
use super::sheet::SheetBuilder;
use super::{Archive, BYTES_PER_DENSE_CELL, Workbook, damaged, most_dense_bytes, too_wide};
use crate::{Grid, TableError};

pub struct OdsWorkbook<'a> {
    cells: Ods<Cursor<&'a [u8]>>,
    marks: HashMap<String, Marks>,
}

/// A pass over the workbook's elements. One element may stand for many rows or cells.
#[derive(Default)]
struct Survey {
    marks: HashMap<String, Marks>,
    sheet: String,
    /// The rows that the latest row element stands for.
    rows: std::ops::Range<u32>,
    is_hidden: bool,
    next_column: u32,
    /// The rows and the columns of this sheet, up to its last value.
    extent: (u32, u32),
    cells_of_earlier_sheets: usize,
    /// The latest cell: where its element starts, and how many cells have its value.
    last_cell: (usize, usize),
    /// The bytes that spelling out repeated cells and runs of spaces adds.
    repeated_text: usize,
    most_bytes: usize,
}

pub fn open(bytes: &[u8]) -> Result<OdsWorkbook<'_>, TableError> {
    // calamine spells out every repeated cell, so the size is checked first.
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    let unpacked = archive.decompressed_size().unwrap_or_default() as usize;
    let mut survey = Survey { most_bytes: most_dense_bytes(unpacked), ..Survey::default() };
    for_each_element(&mut archive, "content.xml", |element, offset| survey.visit(element, offset))?;
    survey.end_cell(unpacked)?;
    Ok(OdsWorkbook { cells: Ods::new(Cursor::new(bytes)).map_err(damaged)?, marks: survey.marks })
}

impl Workbook for OdsWorkbook<'_> {
    fn sheets(&self) -> Vec<calamine::Sheet> {
        self.cells.sheets_metadata().to_vec()
    }

    fn grid(&mut self, name: &str) -> Result<Grid, TableError> {
        let marks = self.marks.remove(name).unwrap_or_default();
        let mut sheet = SheetBuilder::default();
        sheet.add_range(&self.cells.worksheet_range(name).map_err(damaged)?, &marks)?;
        sheet.finish(&marks)
    }
}

impl Survey {
    fn visit(&mut self, element: &BytesStart, offset: usize) -> Result<(), TableError> {
        let name = element.local_name();
        if matches!(name.as_ref(), "table" | "table-row" | "table-cell" | "covered-table-cell") {
            self.end_cell(offset)?;
        }
        match name.as_ref() {
            "s" => self.add_text(count(element, "c") as usize, self.last_cell.1.max(1))?,
            "table" => {
                self.cells_of_earlier_sheets = self.cell_count();
                self.sheet = attribute(element, "name").unwrap_or_default();
                self.rows = 0..0;
                self.extent = (0, 0);
            }
            "table-row" => {
                self.rows =
                    self.rows.end..self.rows.end.saturating_add(count(element, "number-rows-repeated"));
                self.is_hidden = attribute(element, "visibility").is_some_and(|state| state != "visible");
                self.next_column = 0;
            }
            "table-cell" | "covered-table-cell" => self.visit_cell(element)?,
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, offset: usize) -> Result<(), TableError> {
        let (start, copies) = std::mem::replace(&mut self.last_cell, (offset, 0));
        self.add_text(offset.saturating_sub(start), copies.saturating_sub(1))
    }

    fn add_text(&mut self, bytes: usize, copies: usize) -> Result<(), TableError> {
        self.repeated_text = self.repeated_text.saturating_add(bytes.saturating_mul(copies));
        self.check_size()
    }

    fn check_size(&self) -> Result<(), TableError> {
        let dense_bytes = self.cell_count().saturating_mul(BYTES_PER_DENSE_CELL);
        if dense_bytes.saturating_add(self.repeated_text) > self.most_bytes {
            Err(too_wide())
        } else {
            Ok(())
        }
    }

    fn visit_cell(&mut self, element: &BytesStart) -> Result<(), TableError> {
        let columns =
            self.next_column..self.next_column.saturating_add(count(element, "number-columns-repeated"));
        self.next_column = columns.end;
        let value_type = attribute(element, "value-type");
        let is_formula = attribute(element, "formula").is_some();
        let value_names = ["value", "string-value", "date-value", "time-value", "boolean-value"];
        let has_value = value_type.as_deref().is_some_and(|own| own == "string" || own == "error")
            || value_names.iter().any(|name| attribute(element, name).is_some());
        if !has_value && !is_formula {
            return Ok(());
        }
        self.extent = (self.rows.end, self.extent.1.max(columns.end));
        self.last_cell.1 = self.rows.len().saturating_mul(columns.len());
        self.check_size()?;
        let marks = self.marks.entry(self.sheet.clone()).or_default();
        let positions = self.rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column)));
        if !has_value {
            marks.uncalculated.extend(positions);
        } else if value_type.as_deref() == Some("percentage") {
            marks.percents.extend(positions);
        }
        if std::mem::take(&mut self.is_hidden) {
            marks.hidden_rows.extend(self.rows.clone());
        }
        let start = (self.rows.start, columns.start);
        let last_row = start.0.saturating_add(count(element, "number-rows-spanned") - 1);
        if last_row > start.0 {
            marks.merges.push(Dimensions { start, end: (last_row, start.1) });
        }
        Ok(())
    }

    fn cell_count(&self) -> usize {
        self.cells_of_earlier_sheets.saturating_add(self.extent.0 as usize * self.extent.1 as usize)
    }
}

/// An attribute that counts rows or columns, and is 1 if it is left out.
fn count(element: &BytesStart, name: &str) -> u32 {
    attribute(element, name).map_or(1, |count| count.parse().unwrap_or(u32::MAX)).max(1)
}
