//! Every error that a caller can see, as an RFC 9457 problem.

use std::fmt::Display;

use halley_input::{ErrorCode, FieldError, ParseError, Refusal};
use halley_table::StorageError;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::problem_code::ProblemCode;
use crate::store::{Fault, StoreError};

/// An error, sent as `application/problem+json`. A failed job holds one as its `error`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Problem {
    /// A URI for the kind of problem. It ends in `code`.
    #[serde(rename = "type")]
    #[schema(value_type = String)]
    pub kind: Box<str>,
    /// A short summary of the kind of problem.
    #[schema(value_type = String)]
    pub title: Box<str>,
    /// The HTTP status.
    pub status: u16,
    /// The stable name of the kind of problem, such as `invalid_request` or `not_found`.
    #[schema(value_type = String)]
    pub code: Box<str>,
    /// What went wrong this time.
    pub detail: String,
    /// The faults in the request, up to 100 of them. The list is empty if the request is not at fault.
    #[schema(value_type = Vec<FieldError>)]
    pub errors: Box<[FieldError]>,
    /// The job concerned, if one was created.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub job_id: Option<Uuid>,
    /// The batch concerned, if one was created.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Uuid>)]
    pub batch_id: Option<Box<Uuid>>,
}

// A problem is the error of most results in the service, so its fields are boxed to keep it small.
impl Problem {
    pub fn new(code: ProblemCode, detail: impl Display) -> Self {
        let (status, title) = code.status_and_title();
        Self {
            kind: format!("urn:halley:problem:{}", code.name()).into(),
            title: title.into(),
            status,
            code: code.name().into(),
            detail: detail.to_string(),
            errors: Box::default(),
            job_id: None,
            batch_id: None,
        }
    }

    pub fn not_found(detail: impl Display) -> Self {
        Self::new(ProblemCode::NotFound, detail)
    }

    pub fn no_such_job() -> Self {
        Self::not_found("There is no job with this id.")
    }

    pub fn no_such_batch() -> Self {
        Self::not_found("There is no batch with this id.")
    }

    /// Reports a fault in Halley itself. The cause goes to the log, and is kept from the caller.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "internal error");
        Self::new(ProblemCode::InternalError, "Halley met a fault of its own; its log has the cause.")
    }

    /// `process` says what met the job, such as "worker". A newer version of Halley must have stored the job.
    pub(super) fn unknown_method(process: &str, method: &str) -> Self {
        Self::internal(format_args!("this {process} is too old to know the method {method}"))
    }

    /// Fails a job for its warnings. Each of `faults` is a warning that the caller's `fail_on` names.
    pub fn failed_on_warnings(faults: Vec<FieldError>) -> Self {
        Self::with_errors(ProblemCode::FailedOnWarning, faults)
    }

    /// Whether the same request may succeed later. The statuses are "too many requests" and "unavailable".
    pub fn is_temporary(&self) -> bool {
        matches!(self.status, 429 | 503)
    }

    /// Whether the fault lies with Halley or its database, which is so for every status from 500 up.
    pub fn is_server_error(&self) -> bool {
        self.status >= 500
    }

    pub fn about_job(self, id: Uuid) -> Self {
        Self { job_id: Some(id), ..self }
    }

    pub fn about_batch(self, id: Uuid) -> Self {
        Self { batch_id: Some(Box::new(id)), ..self }
    }

    /// The problem's `detail` is the first error's message, with a count of the others.
    fn with_errors(code: ProblemCode, errors: Vec<FieldError>) -> Self {
        let (_, title) = code.status_and_title();
        let first = errors.first().map_or(title, |error| &error.message);
        let detail = if errors.len() > 1 {
            format!("{first} (and {} more)", errors.len() - 1)
        } else {
            first.to_owned()
        };
        Self { errors: errors.into(), ..Self::new(code, detail) }
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        match refusal.errors.iter().find(|error| error.code == ErrorCode::StorageFailed) {
            Some(failure) => Self::new(ProblemCode::StorageUnavailable, format_args!("{}.", failure.message)),
            None => Self::with_errors(ProblemCode::InvalidRequest, refusal.errors),
        }
    }
}

impl From<StorageError> for Problem {
    fn from(error: StorageError) -> Self {
        match error {
            StorageError::Unavailable(cause) => {
                Self::new(ProblemCode::StorageUnavailable, format_args!("Storage is not available: {cause}."))
            }
            damaged @ StorageError::Damaged(_) => Self::internal(damaged),
        }
    }
}

impl From<FieldError> for Problem {
    fn from(error: FieldError) -> Self {
        Refusal::from(error).into()
    }
}

impl From<ParseError> for Problem {
    fn from(error: ParseError) -> Self {
        match error {
            ParseError::Malformed(error) => Self::with_errors(ProblemCode::MalformedRequest, vec![*error]),
            ParseError::Unusable(error) => (*error).into(),
        }
    }
}

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        tracing::error!(%error, "the database failed");
        let (code, detail) = match error.fault() {
            Fault::Unavailable => {
                (ProblemCode::DatabaseUnavailable, "The database did not answer; try again shortly.")
            }
            Fault::Full => (
                ProblemCode::StorageFull,
                "The database's disk is full or will not be written to. \
                 Delete jobs or datasets, or give it more space.",
            ),
            Fault::ReadOnly => (
                ProblemCode::DatabaseReadOnly,
                "The database takes no writes. \
                 Point Halley at the primary server, or let it write to the file.",
            ),
            Fault::Encoding => (
                ProblemCode::DatabaseEncoding,
                "The database's encoding lacks a character of this request. Move it to a database in UTF8.",
            ),
            Fault::Denied => (
                ProblemCode::DatabasePermission,
                "Halley's role in the database lacks a right that it needs; the log names it.",
            ),
            Fault::Corrupt => {
                (ProblemCode::DatabaseCorrupt, "The database is damaged, and must be restored from a backup.")
            }
        };
        Self::new(code, detail)
    }
}
