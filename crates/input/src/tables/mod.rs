//! Turns any source of a table into the row objects that its schema describes.

mod body;
mod columns;
mod dates;
mod fields;
mod frame;
mod history;
mod reading;
mod records;
mod rows;
mod triangle;
mod triangle_cells;
mod triangle_heading;
mod triangle_rows;
mod units;

use std::borrow::Cow;

use halley_table::{FileFormat, FileOptions, Grid, TableError, quoted_list};
use serde_json::{Map, Value};

use self::fields::Fields;
use self::reading::Places;
use crate::form::Files;
use crate::schema::Schemas;
use crate::{ParseError, TableSource, parse};

pub use reading::Reading;
pub use rows::{Entry, Rows};
pub use triangle::needs_reading;

/// Stored tables that a request can refer to. An error says why there is no such table.
pub trait Library {
    fn dataset(&self, id: &str) -> Result<Vec<u8>, String>;
    /// The table's rows, as a list of objects.
    fn job_table(&self, job: &str, table: &str) -> Result<Value, String>;

    /// The same for a step of the batch. None if the step has yet to run, which is reported as [`PENDING`].
    fn step_table(&self, _step: &str, _table: &str) -> Result<Option<Value>, String> {
        Err("only a batch has steps; name a `job` instead".to_owned())
    }
}

/// The code of the fault that stands for a table which is still to come.
pub const PENDING: &str = "pending";

/// For running without a database.
pub struct NoLibrary;

impl Library for NoLibrary {
    fn dataset(&self, _: &str) -> Result<Vec<u8>, String> {
        Err("only a server has datasets; give the file itself".to_owned())
    }

    fn job_table(&self, _: &str, _: &str) -> Result<Value, String> {
        Err("only a server has earlier jobs; save the table with --table and give that file".to_owned())
    }
}

/// Where tables can come from, besides the request itself.
pub struct Sources<'a> {
    pub files: Files,
    pub library: &'a dyn Library,
}

impl Sources<'_> {
    pub fn none() -> Self {
        Self { files: Files::new(), library: &NoLibrary }
    }
}

/// A table as it was read.
#[derive(Default)]
pub struct Resolved {
    pub rows: Rows,
    /// What the table says about its neighbouring fields, for those that the request leaves out.
    pub implied: Map<String, Value>,
    /// A neighbouring field, the value that the table's wording points to, and that wording.
    pub expected: Vec<(&'static str, Value, String)>,
    pub notes: Vec<String>,
    pub places: Places,
}

/// Faults, with the headings that name their columns.
pub struct Unreadable {
    pub errors: Vec<TableError>,
    pub headings: Vec<String>,
}

impl From<TableError> for Unreadable {
    fn from(error: TableError) -> Self {
        Self { errors: vec![error], headings: Vec::new() }
    }
}

/// The grids in a file of any format.
pub fn read_file(bytes: &[u8], options: &FileOptions) -> Result<Vec<Grid>, TableError> {
    if FileFormat::of(bytes) != FileFormat::Json || bytes.len() > halley_table::MAX_FILE_BYTES {
        return halley_table::read(bytes, options);
    }
    let document = parse(bytes).map_err(|(ParseError::Malformed(error) | ParseError::Unusable(error))| {
        TableError::unreadable(format_args!(
            "cannot be read as JSON: {}",
            error.message.replacen("the request", "it", 1)
        ))
    })?;
    Ok(vec![halley_table::grid_from_json(&document)?])
}

/// Reads the table at `pointer`, whose rows have the schema named `row_type`.
pub fn resolve(
    source: &TableSource,
    pointer: &str,
    row_type: &str,
    schemas: &Schemas,
    sources: &Sources,
) -> Result<Resolved, Unreadable> {
    let fields = Fields::of(row_type, schemas, source)?;
    let grids = load(source, sources.files.get(pointer), sources.library)?;
    let read = |grid| {
        if row_type == triangle::ROW_TYPE {
            triangle::read(grid, &fields, source)
        } else if row_type == history::ROW_TYPE {
            history::read(grid, &fields, source)
        } else {
            records::read(grid, &fields, source)
        }
    };
    let has_headings = |grid: &&Grid| {
        if row_type == triangle::ROW_TYPE {
            triangle::find_header(grid, &fields).is_some()
        } else {
            records::find_header(grid, &fields).is_some()
        }
    };
    let likely: Vec<&Grid> =
        if grids.len() > 1 { grids.iter().filter(has_headings).collect() } else { grids.iter().collect() };
    let [grid] = likely[..] else {
        let names = quoted_list(grids.iter().filter_map(|grid| grid.sheet.as_ref()));
        return Err(TableError::new(
            "ambiguous_table",
            format_args!("has the sheets {names}; set `sheet` to the one to use"),
        )
        .into());
    };
    let mut resolved = read(grid)?;
    resolved.notes.extend(grid.notes.iter().cloned());
    if let Some(sheet) = grid.sheet.as_ref().filter(|_| grids.len() > 1) {
        resolved.notes.push(format!(
            "was read from the sheet {}, the only one with such a table",
            quoted_list([sheet])
        ));
    }
    Ok(resolved)
}

fn load(
    source: &TableSource,
    file: Option<&Vec<u8>>,
    library: &dyn Library,
) -> Result<Vec<Grid>, TableError> {
    let missing = |what: &str, reason: String| {
        TableError::new("not_found", format_args!("names a {what} that cannot be used: {reason}"))
    };
    let bytes = match (file, &source.rows, &source.dataset, &source.job, &source.step, &source.table) {
        (Some(bytes), None, None, None, None, None) => Cow::Borrowed(bytes),
        (None, None, Some(id), None, None, None) => {
            Cow::Owned(library.dataset(id).map_err(|reason| missing("dataset", reason))?)
        }
        (None, Some(rows), None, None, None, None) => return Ok(vec![halley_table::grid_from_json(rows)?]),
        (None, None, None, None, Some(step), Some(table)) => {
            let rows = library.step_table(step, table).map_err(|reason| missing("step's table", reason))?;
            return Ok(vec![halley_table::grid_from_json(
                &rows.ok_or_else(|| TableError::new(PENDING, "is still to come"))?,
            )?]);
        }
        (None, None, None, Some(job), None, Some(table)) => {
            let rows = library.job_table(job, table).map_err(|reason| missing("job's table", reason))?;
            return Ok(vec![halley_table::grid_from_json(&rows)?]);
        }
        _ => {
            return Err(TableError::new(
                "conflict",
                "needs exactly one source: a file, `rows`, `dataset`, or `job` or `step` with `table`",
            ));
        }
    };
    let sheet = source.sheet.as_ref().map(|sheet| sheet.0.as_str());
    read_file(
        &bytes,
        &FileOptions { sheet, delimiter: source.delimiter.as_deref(), encoding: source.encoding.as_deref() },
    )
}
