//! From the bytes that a user sent to a typed request.

mod conform;
mod json;
mod number;
mod suggest;

pub use json::{ParseError, parse};
use serde::de::DeserializeOwned;
use serde_json::Value;
pub use suggest::suggestion;

use super::schema::Schemas;
use super::{Checks, FieldError, Refusal};

/// Checks `request` against its schema, fills in the schema's defaults and gives it its type.
pub fn read<T: DeserializeOwned>(mut request: Value, schemas: &Schemas) -> Result<T, Refusal> {
    let mut checks = Checks::default();
    conform::conform(&mut request, schemas, &mut checks);
    checks.passed()?;
    serde_path_to_error::deserialize(request).map_err(|error| {
        let complaint = format!("cannot be read: {}", error.inner());
        FieldError::new(&json::pointer_to(error.path()), "wrong_type", complaint).into()
    })
}
