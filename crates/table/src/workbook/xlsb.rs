//! Excel's binary `.xlsb` workbooks.

use std::io::Cursor;

use calamine::{Reader, Xlsb};

use super::marks::Marks;
use super::sheet::{SheetBuilder, Shown};
use super::{Workbook, damaged};
use crate::{Grid, TableError};

pub fn open(bytes: &[u8]) -> Result<Xlsb<Cursor<&[u8]>>, TableError> {
    Xlsb::new(Cursor::new(bytes)).map_err(damaged)
}

impl Workbook for Xlsb<Cursor<&[u8]>> {
    fn sheets(&self) -> Vec<calamine::Sheet> {
        self.sheets_metadata().to_vec()
    }

    fn grid(&mut self, name: &str) -> Result<Grid, TableError> {
        let marks =
            Marks { merges: self.merge_cells_by_sheet_name(name).map_err(damaged)?, ..Marks::default() };
        let mut sheet = SheetBuilder::new(self.has_1904_epoch());
        let mut cells = self.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            sheet.add(cell.get_position(), cell.get_value(), Shown::AsDetected)?;
        }
        sheet.finish(&marks)
    }
}
