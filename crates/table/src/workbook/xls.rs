//! Excel's old `.xls` workbooks.

use std::io::Cursor;

use calamine::{Reader, Xls, XlsError, XlsOptions};

use super::marks::Marks;
use super::sheet::SheetBuilder;
use super::xls_strings::copied_text;
use super::{BYTES_PER_DENSE_CELL, Workbook, damaged, most_dense_bytes, too_wide};
use crate::{Grid, TableError};

pub fn open(bytes: &[u8]) -> Result<Xls<Cursor<&[u8]>>, TableError> {
    if copied_text(bytes) > most_dense_bytes(bytes.len()) {
        return Err(too_wide());
    }
    let mut options = XlsOptions::default();
    options.max_cells = most_dense_bytes(bytes.len()) / BYTES_PER_DENSE_CELL;
    // The reader indexes into the file's own records, so a damaged one can make it panic.
    match std::panic::catch_unwind(|| Xls::new_with_options(Cursor::new(bytes), options)) {
        Ok(Ok(workbook)) => Ok(workbook),
        Ok(Err(XlsError::CellLimitExceeded { .. })) => Err(too_wide()),
        Ok(Err(other)) => Err(damaged(other)),
        Err(_) => Err(damaged("its records are damaged")),
    }
}

impl Workbook for Xls<Cursor<&[u8]>> {
    fn sheets(&self) -> Vec<calamine::Sheet> {
        self.sheets_metadata().to_vec()
    }

    fn grid(&mut self, name: &str) -> Result<Grid, TableError> {
        let marks =
            Marks { merges: self.merge_cells_by_sheet_name(name).map_err(damaged)?, ..Marks::default() };
        let mut sheet = SheetBuilder::new(self.has_1904_epoch());
        sheet.add_range(&self.worksheet_range(name).map_err(damaged)?, &marks)?;
        sheet.finish(&marks)
    }
}
