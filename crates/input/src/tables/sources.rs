//! Fetches a table from wherever the request says that it is, and reads it into grids of cells.

use std::borrow::Cow;

use halley_table::{
    FileData, FileFormat, FileOptions, Grid, LargeTable, LargeTableRows, MAX_CELLS, MAX_FILE_BYTES,
    RowSource, TableError, read_whole,
};
use serde_json::Value;

use super::watcher::Watcher;
use crate::form::Files;
use crate::json::{Packed, to_text, valid_text};
use crate::{ErrorCode, ParseError, TableSource};

/// A cell of a large table takes up to this many bytes in a grid, besides the text of a label.
const GRID_BYTES_PER_CELL: usize = 48;
const ONLY_IN_A_BATCH: &str = "only a batch has steps; name a `job` instead";

/// A result table of an earlier job.
#[derive(Debug, Clone)]
pub enum JobTable {
    /// A JSON list of row objects.
    Rows(String),
    Large(LargeTable),
}

/// The documents of an earlier job that has succeeded, as JSON.
#[derive(Debug, Clone)]
pub struct EarlierJob {
    pub method: String,
    pub request: String,
    pub result: String,
}

/// What the service offers to a request that is being read: its team's stored tables and jobs, and memory.
///
/// Each error is a reason for the user, which says why there is no such table or no room. Where a method
/// gives `None`, the step has yet to run, and that is reported as [`ErrorCode::Pending`]. The defaults are
/// those of running without a database.
pub trait Library {
    fn dataset(&self, _id: &str) -> Result<FileData, String> {
        Err("only a server has datasets; give the file itself".to_owned())
    }

    /// Gives the large table that has this hash.
    fn stored_table(&self, _hash: &str) -> Result<LargeTable, String> {
        Err("only a server has stored tables; give the file itself".to_owned())
    }

    /// Gives the large file of a batch that has this hash.
    fn stored_file(&self, _hash: &str) -> Result<FileData, String> {
        Err("only a server has stored files; give the file itself".to_owned())
    }

    fn job_table(&self, _job: &str, _table: &str) -> Result<JobTable, String> {
        Err("only a server has earlier jobs; save the table with --table and give that file".to_owned())
    }

    /// Gives a result table of an earlier step of the batch.
    fn step_table(&self, _step: &str, _table: &str) -> Result<Option<JobTable>, String> {
        Err(ONLY_IN_A_BATCH.to_owned())
    }

    fn earlier_job(&self, _job: &str) -> Result<EarlierJob, String> {
        Err("only a server has earlier jobs; give the files of its `request` and its `result`".to_owned())
    }

    /// Gives the job of an earlier step of the batch.
    fn earlier_step(&self, _step: &str) -> Result<Option<EarlierJob>, String> {
        Err(ONLY_IN_A_BATCH.to_owned())
    }

    /// Asks for this many more bytes of memory before they are used, and may wait until they are free. It
    /// also fails once the caller has gone away.
    fn make_room(&self, _bytes: usize) -> Result<(), String> {
        Ok(())
    }

    /// Counts the bytes that [`Self::make_room`] has given so far.
    fn memory_held(&self) -> usize {
        0
    }

    /// Gives back all the memory that is held, except for this many bytes.
    fn keep_only(&self, _bytes: usize) {}
}

/// The library for running without a database. It has no tables, and puts no limit on memory.
pub struct NoLibrary;

impl Library for NoLibrary {}

/// Where tables can come from, besides the request itself.
pub struct Sources<'a> {
    /// The files that came with the request.
    pub files: Files,
    pub library: &'a dyn Library,
    /// It is told how each table is read.
    pub watcher: Option<&'a Watcher>,
}

impl Sources<'_> {
    /// Offers no files and no stored tables.
    pub fn none() -> Self {
        Self { files: Files::new(), library: &NoLibrary, watcher: None }
    }
}

/// Asks the library for memory, and words a refusal as a fault of the table that is being read.
pub fn make_room(library: &dyn Library, bytes: usize) -> Result<(), TableError> {
    library
        .make_room(bytes)
        .map_err(|reason| TableError::new(ErrorCode::MemoryLimit, format_args!("cannot be read: {reason}")))
}

/// What a table's source turns out to be.
pub enum Content<'a> {
    File(FileData),
    /// A list of rows that is known to be valid JSON.
    Json(Cow<'a, str>),
    Table(LargeTable),
}

impl From<JobTable> for Content<'_> {
    fn from(table: JobTable) -> Self {
        match table {
            JobTable::Rows(rows) => Self::Json(rows.into()),
            JobTable::Large(table) => Self::Table(table),
        }
    }
}

/// Fetches a table from its one source. `file` is the file that was attached for this table, if any.
pub fn fetch<'a>(
    source: &'a TableSource,
    file: Option<&FileData>,
    library: &dyn Library,
) -> Result<Content<'a>, TableError> {
    let TableSource { rows, dataset, stored, job, step, table, .. } = source;
    match (file, rows, dataset, stored, job, step, table) {
        (Some(file), None, None, None, None, None, None) => Ok(Content::File(file.clone())),
        (None, Some(rows), None, None, None, None, None) => text_of(rows).map(Content::Json),
        (None, None, Some(id), None, None, None, None) => {
            library.dataset(id).map(Content::File).map_err(|reason| not_found("dataset", &reason))
        }
        (None, None, None, Some(hash), None, None, None) => library
            .stored_table(hash)
            .map(Content::Table)
            .map_err(|reason| not_found("stored table", &reason)),
        (None, None, None, None, Some(job), None, Some(table)) => library
            .job_table(job, table)
            .map(Content::from)
            .map_err(|reason| not_found("job's table", &reason)),
        (None, None, None, None, None, Some(step), Some(table)) => match library.step_table(step, table) {
            Ok(Some(table)) => Ok(table.into()),
            Ok(None) => Err(TableError::new(ErrorCode::Pending, "is still to come")),
            Err(reason) => Err(not_found("step's table", &reason)),
        },
        _ => Err(TableError::new(
            ErrorCode::Conflict,
            "needs exactly one source: a file, `rows`, `dataset`, `stored`, or `job` or `step` with `table`",
        )),
    }
}

impl Content<'_> {
    /// Reads the whole of it. Only a workbook can give more than one grid.
    pub fn into_grids(self, source: &TableSource, library: &dyn Library) -> Result<Vec<Grid>, TableError> {
        match self {
            Self::File(file) => {
                make_room(library, (file.len() - file.memory()).min(MAX_FILE_BYTES))?;
                let bytes = file.whole()?;
                make_room(library, halley_table::memory_to_read(&bytes))?;
                read_file(&bytes, &file_options(source))
            }
            Self::Json(rows) => {
                make_room(library, halley_table::memory_to_read(rows.as_bytes()))?;
                Ok(vec![halley_table::grid_from_json(&rows)?])
            }
            Self::Table(table) => {
                let summary = table.summary();
                let cells = (summary.rows * summary.columns.len()).min(MAX_CELLS);
                let text_bytes = summary.chunk_text_bytes * summary.chunk_count();
                let mut rows = LargeTableRows::new(table);
                make_room(library, GRID_BYTES_PER_CELL * cells + 2 * text_bytes + rows.memory())?;
                Ok(vec![read_whole(&mut rows)?])
            }
        }
    }
}

pub fn file_options(source: &TableSource) -> FileOptions<'_> {
    FileOptions {
        sheet: source.sheet.as_ref().map(|sheet| sheet.0.as_str()),
        delimiter: source.delimiter.as_deref(),
        encoding: source.encoding.as_deref(),
    }
}

/// Reads a file of any format into grids. Only a workbook can give more than one.
pub fn read_file(bytes: &[u8], options: &FileOptions) -> Result<Vec<Grid>, TableError> {
    // A JSON file that is too large goes the same way as the other formats, to be refused in the same words.
    if FileFormat::of(bytes) != FileFormat::Json || bytes.len() > MAX_FILE_BYTES {
        return halley_table::read(bytes, options);
    }
    let document = valid_text(bytes).map_err(unreadable_json)?;
    Ok(vec![halley_table::grid_from_json(&document)?])
}

/// Gives inline rows as JSON text. A packed list that no form has changed is already that text.
fn text_of(rows: &Value) -> Result<Cow<'_, str>, TableError> {
    if let Some(packed) = Packed::of(rows)
        && !packed.is_changed()
    {
        return Ok(packed.text.into());
    }
    let text =
        to_text(rows).map_err(|_| TableError::new(ErrorCode::TooLong, "has a row with too many values"))?;
    Ok(text.into())
}

fn unreadable_json(error: ParseError) -> TableError {
    let fault = error.into_fault();
    // A fault in the document as a whole has the request as its subject, and this document is only a file.
    let reason = if fault.pointer.is_empty() { format!("it {}", fault.complaint()) } else { fault.message };
    TableError::unreadable(format_args!("cannot be read as JSON: {reason}"))
}

fn not_found(what: &str, reason: &str) -> TableError {
    TableError::new(ErrorCode::NotFound, format_args!("names a {what} that cannot be used: {reason}"))
}
