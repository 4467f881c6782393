//! What is wrong with one row of the book.

use std::fmt::Display;

use halley_method::ErrorCode;

/// It is boxed, so that the result of a sound row stays small.
pub type Checked<T> = Result<T, Box<Fault>>;

#[derive(Debug)]
pub struct Fault {
    /// This is empty if the fault is in no one cell.
    pub field: &'static str,
    pub code: ErrorCode,
    /// These words continue a sentence that names the cell, or the row.
    pub complaint: String,
}

#[cold]
pub fn fault(field: &'static str, code: ErrorCode, complaint: impl Display) -> Box<Fault> {
    Box::new(Fault { field, code, complaint: complaint.to_string() })
}

#[cold]
pub fn missing(field: &'static str, complaint: impl Display) -> Box<Fault> {
    fault(field, ErrorCode::MissingField, complaint)
}

#[cold]
pub fn conflict(field: &'static str, complaint: impl Display) -> Box<Fault> {
    fault(field, ErrorCode::Conflict, complaint)
}
