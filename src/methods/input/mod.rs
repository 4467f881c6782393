//! From what a user sent to a typed request.

mod conform;
mod form;
mod json;
mod number;
mod sieve;
mod suggest;
mod tables;
mod typed;

pub use form::Form;
pub use json::{ParseError, parse};
use serde::de::DeserializeOwned;
use serde_json::Value;
pub use suggest::suggestion;
pub use tables::{Library, NoLibrary, PENDING, Reading, Sources, read_file};

use super::schema::Schemas;
use super::{Checks, Refusal};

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
