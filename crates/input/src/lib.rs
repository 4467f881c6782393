//! From what a user sent to a typed request.
//!
//! A request's schema says what each field may hold. This crate reads JSON, forms and files against that schema,
//! fills in the defaults, and names the field or the cell of every fault. Of Halley's crates, it may use only
//! `halley-table`.

mod checks;
mod conform;
mod date;
mod form;
mod json;
mod label;
mod number;
pub mod schema;
mod sieve;
mod suggest;
mod table_source;
mod tables;
mod typed;

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::schema::Schemas;

pub use checks::{Checks, FieldError, Refusal, Warning, child_pointer, field_name};
pub use date::{Date, InvalidDate};
pub use form::Form;
pub use json::{ParseError, parse};
pub use label::{Label, warn_of_similar_labels};
pub use suggest::suggestion;
pub use table_source::TableSource;
pub use tables::{Library, NoLibrary, PENDING, Reading, Sources, read_file};

/// Reads the request's tables, checks it against its schema, fills in defaults and gives it its type.
pub fn read<T: DeserializeOwned>(
    mut request: Value,
    schemas: &Schemas,
    sources: &Sources,
    reading: &mut Reading,
) -> Result<T, Refusal> {
    let mut checks = Checks::default();
    let tables = conform::conform(&mut request, schemas, sources, reading, &mut checks);
    checks.passed()?;
    typed::typed(&request, &tables)
}
