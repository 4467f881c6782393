//! Marks the schema of a field that takes an earlier job, such as `previous`.

use halley_input::schema::{EARLIER_JOB, OWN_REQUEST};
use utoipa::PartialSchema;
use utoipa::openapi::extensions::Extensions;
use utoipa::openapi::{RefOr, Schema};

/// The schema of `Source`, marked so that Halley looks up a job of this `method`. The derive cannot put that
/// mark on a struct.
///
/// A `request` whose schema is a plain object is marked too, and is checked as one of the asking method's
/// own.
pub fn earlier_job_schema<Source: PartialSchema>(method: &str) -> RefOr<Schema> {
    let mut schema = Source::schema();
    if let RefOr::T(Schema::Object(object)) = &mut schema {
        object.extensions = Some(Extensions::from_iter([(EARLIER_JOB, method)]));
        if let Some(RefOr::T(Schema::Object(request))) = object.properties.get_mut("request") {
            request.extensions = Some(Extensions::from_iter([(OWN_REQUEST, true)]));
        }
    }
    schema
}
