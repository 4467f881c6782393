//! The way into the readers: it hands a file to the reader of its format.

use crate::limits::MIB;
use crate::parquet_file::ParquetRows;
use crate::{
    FileFormat, Grid, MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, TableError, delimited, read_whole,
    space_separated, text, workbook, xtbml,
};

/// A grid stores each cell in this many bytes, besides its text.
const BYTES_PER_CELL: usize = 12;
/// A text file is copied three times: when it is decoded, when its line ends are made alike, and into the
/// grid.
const TEXT_COPIES: usize = 3;
/// Reading an XTbML file takes at most this many times the file's size.
const XTBML_MEMORY_PER_BYTE: usize = 10;

/// What the caller knows about a file. Whatever is left out is detected.
#[derive(Debug, Clone, Copy, Default)]
pub struct FileOptions<'a> {
    /// A workbook's sheet, by name or by position from 1. In XTbML, a list of tables by position.
    pub sheet: Option<&'a str>,
    /// One character, or `tab`.
    pub delimiter: Option<&'a str>,
    /// The name of a code page, such as `windows-1250`.
    pub encoding: Option<&'a str>,
}

/// Reads a file of any format but JSON, for which there is [`crate::grid_from_json`].
///
/// The result is one grid, except that a workbook gives one for each visible sheet if none is chosen.
pub fn read(bytes: &[u8], options: &FileOptions) -> Result<Vec<Grid>, TableError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(TableError::too_large(MAX_FILE_BYTES / MIB, "MiB"));
    }
    let format = FileFormat::of(bytes);
    if format.is_workbook() {
        return workbook::read(bytes, format, options.sheet);
    }
    if format == FileFormat::Parquet {
        return Ok(vec![read_whole(&mut ParquetRows::open(&bytes.to_vec().into())?)?]);
    }
    let decoded = text::decode(bytes, options.encoding)?;
    let mut grid = read_text(&decoded.text, format, options)?;
    grid.notes.extend(decoded.note);
    Ok(vec![grid])
}

fn read_text(text: &str, format: FileFormat, options: &FileOptions) -> Result<Grid, TableError> {
    if format == FileFormat::Xtbml {
        return xtbml::read(text, options.sheet);
    }
    if options.delimiter.is_none()
        && let Some(header) = space_separated::find_header(text)
    {
        return space_separated::read(text, &header);
    }
    delimited::read(text, options.delimiter)
}

/// Gives the most bytes of memory that reading the file can take, without unpacking anything.
pub fn memory_to_read(bytes: &[u8]) -> usize {
    match FileFormat::of(bytes) {
        FileFormat::Csv | FileFormat::Json => {
            // The delimiter is not known yet, so every byte that could be one is counted.
            let may_end_cell = |byte: &&u8| !byte.is_ascii_alphanumeric() && !b".-\"".contains(byte);
            let most_cells = bytes.iter().filter(may_end_cell).count().min(MAX_CELLS + MAX_ROWS);
            TEXT_COPIES * bytes.len() + BYTES_PER_CELL * most_cells
        }
        FileFormat::Xtbml => XTBML_MEMORY_PER_BYTE * bytes.len(),
        FileFormat::Parquet => {
            // A file that cannot be opened is refused before anything is unpacked.
            let rows = ParquetRows::open(&bytes.to_vec().into());
            bytes.len() + rows.map_or(0, |rows| rows.memory_to_read_whole(MAX_CELLS))
        }
        format => workbook::memory_to_read(bytes, format),
    }
}
