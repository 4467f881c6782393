//! Turns what a user sent into a checked, typed request.
//!
//! A request's schema says what each field may hold. This crate reads JSON, forms and files against that
//! schema, fills in the defaults, and names the field or the cell of every fault. Of Halley's crates, it may
//! use only `halley-table`.
//!
//! A request goes through these modules in turn:
//!
//! 1. `form` and `json` put the parts of the request together as one JSON value.
//! 2. `conform` checks that value against its [`schema`], and fills in the defaults.
//! 3. `tables` reads each file that `conform` meets, by the [`rules`] that its type of row declares.
//! 4. `typed` gives the checked value its Rust type.
//!
//! The method then makes its own checks, and records what it finds in [`Checks`].

mod bounds;
mod checks;
mod conform;
mod control_totals;
mod date;
mod fail_on;
mod fault;
mod file_rows;
mod form;
mod json;
mod label;
mod pointer;
mod records;
pub mod rules;
pub mod schema;
mod suggest;
mod table_source;
mod tables;
mod typed;
mod warning;

pub use checks::Checks;
pub use control_totals::{AmountSum, ControlTotals, RowsLeftOut};
pub use date::{Date, InvalidDate};
pub use fail_on::FailOn;
pub use fault::{Cause, FieldError, Refusal};
pub use file_rows::FileRows;
pub use form::{Form, FormPiece};
pub use halley_table::ErrorCode;
pub use json::{Packed, ParseError, nesting, parse, to_text};
pub use label::{Label, Spellings, find_label, label_key, warn_of_similar_labels};
pub use pointer::{child_pointer, field_name};
pub use records::{LABEL_PREFIX, LABELS_FIELD, MAX_INLINE_ROWS, Records};
use serde::de::DeserializeOwned;
use serde_json::Value;
pub use suggest::suggestion;
pub use table_source::{AgeFill, RateSpan, Rounding, TableSource};
pub use tables::{
    EarlierJob, FileSample, JobTable, Library, NoLibrary, Reading, ReadingReport, SampleRow, Sources,
    Watcher, read_file,
};
pub use warning::{Severity, Warning, WarningCode};

use crate::schema::Schemas;

/// Reads the request's tables, checks it against its schema, fills in its defaults and gives it its type.
///
/// The warnings and the control totals of the tables are left in `reading`. Pass any refusal through
/// [`Reading::locate`], so that it names the rows and columns of the user's files.
pub fn read<T: DeserializeOwned>(
    mut request: Value,
    schemas: &Schemas,
    sources: &Sources,
    reading: &mut Reading,
) -> Result<T, Refusal> {
    let mut checks = Checks::default();
    let tables = conform::conform(&mut request, schemas, sources, reading, &mut checks);
    checks.passed()?;
    typed::deserialize(&request, &tables)
}
