//! From what a user sent to a typed request.

mod conform;
mod form;
mod json;
mod number;
mod suggest;
mod tables;

pub use form::Form;
pub use json::{ParseError, parse};
use serde::de::DeserializeOwned;
use serde_json::Value;
pub use suggest::suggestion;
pub use tables::{Library, NoLibrary, Reading, Sources, read_file};

use super::schema::Schemas;
use super::{Checks, FieldError, Refusal};

/// Reads the request's tables, checks it against its schema, fills in defaults and gives it its type.
pub fn read<T: DeserializeOwned>(
    mut request: Value,
    schemas: &Schemas,
    sources: &Sources,
    reading: &mut Reading,
) -> Result<T, Refusal> {
    let mut checks = Checks::default();
    conform::conform(&mut request, schemas, sources, reading, &mut checks);
    checks.passed()?;
    serde_path_to_error::deserialize(request).map_err(|error| {
        let complaint = format!("cannot be read: {}", error.inner());
        FieldError::new(&json::pointer_to(error.path()), "wrong_type", complaint).into()
    })
}
