//! The size and the first cells of each table in an uploaded file.

use halley_input::{ErrorCode, read_file};
use halley_table::{
    FileData, FileFormat, FileOptions, Grid, MAX_LARGE_ROWS, Row, TableError, open_in_pieces,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::jobs::memory::MEBIBYTE;
use crate::jobs::team::TEXT_MEMORY_FACTOR;

// A preview shows at most this much of a file.
const PREVIEW_SHEETS: usize = 50;
const PREVIEW_ROWS: usize = 20;
const PREVIEW_COLUMNS: usize = 50;
const PREVIEW_CHARACTERS_PER_CELL: usize = 100;

/// A large file is gone through this many cells at a time, which is enough for the rows of its preview.
const PIECE_CELLS: usize = 50_000;
const PIECE_MEMORY_BYTES: usize = 16 * MEBIBYTE;

/// The size and the first cells of a table.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct SheetPreview {
    /// The sheet's name, if the file is a workbook.
    pub name: Option<String>,
    /// The number of rows that are not empty, including titles and headings.
    pub row_count: usize,
    /// The number of columns, up to the last that is used.
    pub column_count: usize,
    /// Up to 20 rows of 50 cells, as text and before any interpretation. It is empty in a list of datasets.
    pub preview: Vec<Vec<String>>,
}

/// The most memory that it takes to read the file for its previews, and then to store it.
pub fn memory_to_describe(file: &FileData) -> Result<usize, TableError> {
    let to_read = if file.is_read_in_pieces() {
        PIECE_MEMORY_BYTES + open_in_pieces(file, &FileOptions::default())?.memory()
    } else {
        file.len() - file.memory() + halley_table::memory_to_read(&file.whole()?)
    };
    Ok(to_read.max(TEXT_MEMORY_FACTOR * file.memory()))
}

/// Reads the file, and refuses it if it is not a table or has no cells.
pub fn previews(file: &FileData) -> Result<Vec<SheetPreview>, TableError> {
    let mut sheets = if file.is_read_in_pieces() {
        vec![preview_in_pieces(file)?]
    } else {
        // A request chooses later which of an XTbML file's tables to use. Here the first stands for the file.
        let sheet = (file.format() == FileFormat::Xtbml).then_some("1");
        read_file(&file.whole()?, &FileOptions { sheet, ..FileOptions::default() })?
            .iter()
            .map(preview)
            .collect()
    };
    if sheets.iter().all(|sheet| sheet.row_count == 0) {
        return Err(TableError::new(ErrorCode::TooShort, "is empty"));
    }
    sheets.truncate(PREVIEW_SHEETS);
    Ok(sheets)
}

fn preview_in_pieces(file: &FileData) -> Result<SheetPreview, TableError> {
    let mut source = open_in_pieces(file, &FileOptions::default())?;
    let mut grid = Grid::default();
    let mut has_more = source.fill(&mut grid, PIECE_CELLS)?;
    let mut sheet = preview(&grid);
    while has_more {
        grid = Grid::default();
        has_more = source.fill(&mut grid, PIECE_CELLS)?;
        sheet.row_count += grid.rows().len();
        sheet.column_count = sheet.column_count.max(column_count(&grid));
        // One row more than the limit is allowed, for the headings.
        if sheet.row_count > MAX_LARGE_ROWS + 1 {
            return Err(TableError::too_large(MAX_LARGE_ROWS, "rows"));
        }
    }
    Ok(sheet)
}

fn column_count(grid: &Grid) -> usize {
    grid.rows().map(|row| row.columns()).max().unwrap_or_default()
}

fn preview(grid: &Grid) -> SheetPreview {
    let column_count = column_count(grid);
    let first_cells = |row: Row| {
        let cell_text =
            |column| row.get(column).to_string().chars().take(PREVIEW_CHARACTERS_PER_CELL).collect();
        (0..column_count.min(PREVIEW_COLUMNS)).map(cell_text).collect()
    };
    SheetPreview {
        name: grid.sheet.clone(),
        row_count: grid.rows().len(),
        column_count,
        preview: grid.rows().take(PREVIEW_ROWS).map(first_cells).collect(),
    }
}
