//! Reads a file of any format into a series of grids, so that a large one is never all in memory.

use crate::delimited_stream::DelimitedRows;
use crate::limits::MIB;
use crate::parquet_file::ParquetRows;
use crate::{
    Cell, Chunk, Datum, FileData, FileFormat, FileOptions, Grid, LargeTable, MAX_LARGE_FILE_BYTES, RowSource,
    TableError, space_separated,
};

/// A text file of up to this many bytes is read at once.
const MOST_BYTES_READ_AT_ONCE: usize = MIB;

impl FileData {
    /// Whether [`open_in_pieces`] should read the file. Any other is small, or its format must be read whole.
    pub fn is_read_in_pieces(&self) -> bool {
        match self.format() {
            FileFormat::Parquet => true,
            FileFormat::Csv if self.len() > MOST_BYTES_READ_AT_ONCE => {
                let start = self.blocks().next().and_then(Result::ok).unwrap_or_default();
                space_separated::find_header(&String::from_utf8_lossy(&start)).is_none()
            }
            _ => false,
        }
    }
}

/// Opens a file of Parquet or of delimited text.
pub fn open_in_pieces(file: &FileData, options: &FileOptions) -> Result<Box<dyn RowSource>, TableError> {
    if file.len() > MAX_LARGE_FILE_BYTES {
        return Err(TableError::too_large(MAX_LARGE_FILE_BYTES / MIB, "MiB"));
    }
    if file.format() == FileFormat::Parquet {
        return Ok(Box::new(ParquetRows::open(file)?));
    }
    Ok(Box::new(DelimitedRows::open(file, options)?))
}

/// Reads a large table as if it were a file. Its rows count from 1, and the headings get the number 0.
pub struct LargeTableRows {
    table: LargeTable,
    chunk: Option<Chunk>,
    rows_read: usize,
}

impl LargeTableRows {
    pub fn new(table: LargeTable) -> Self {
        Self { table, chunk: None, rows_read: 0 }
    }

    /// Gives the chunk that has the next row.
    fn current_chunk(&mut self) -> Result<Chunk, TableError> {
        match self.chunk.take() {
            Some(chunk) if self.rows_read < chunk.first_row + chunk.rows => Ok(chunk),
            _ => self
                .table
                .chunk(self.rows_read / crate::CHUNK_ROWS, |_| true)
                .map_err(TableError::from_storage),
        }
    }
}

impl RowSource for LargeTableRows {
    fn fill(&mut self, grid: &mut Grid, cells: usize) -> Result<bool, TableError> {
        let summary = self.table.summary();
        if self.rows_read == 0 {
            grid.point_is_decimal = true;
            for (index, column) in summary.columns.iter().enumerate() {
                grid.set(0, index, Cell::Text(&column.name))?;
            }
        }
        let row_count = summary.rows;
        let end = row_count.min(self.rows_read.saturating_add(cells.div_ceil(summary.columns.len().max(1))));
        while self.rows_read < end {
            let chunk = self.current_chunk()?;
            while self.rows_read < end.min(chunk.first_row + chunk.rows) {
                copy_row(&chunk, self.rows_read, grid)?;
                self.rows_read += 1;
            }
            self.chunk = Some(chunk);
        }
        Ok(self.rows_read < row_count)
    }

    fn memory(&self) -> usize {
        self.table.summary().chunk_memory()
    }
}

fn copy_row(chunk: &Chunk, row: usize, grid: &mut Grid) -> Result<(), TableError> {
    for (index, (_, column)) in chunk.columns.iter().enumerate() {
        match column.get(row - chunk.first_row) {
            Datum::Blank => {}
            Datum::Number(number) => grid.set(row + 1, index, Cell::Number(number))?,
            Datum::Date(day) => {
                grid.set(row + 1, index, Cell::Text(&String::from_utf8_lossy(&day.spelt())))?
            }
            Datum::Label(label) => grid.set(row + 1, index, Cell::Text(label))?,
        }
    }
    Ok(())
}
