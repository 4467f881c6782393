//! The error that every reader of a table gives.

use std::fmt::Display;

use crate::{ErrorCode, StorageError};

/// Why a table cannot be read, and where in the file the fault lies.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableError {
    pub code: ErrorCode,
    /// The message has no subject, as in "has no rows of data". The caller puts the name of the table or of
    /// the cell in front of it.
    ///
    /// To recommend a reading option, write "set" and then the option's name in backticks. `halley-input`
    /// adds the table's name there, so that `sheet` becomes `triangle.sheet`.
    pub message: String,
    /// The row's number in the file, counted from 1.
    pub row: Option<usize>,
    /// The column's index, counted from 0.
    pub column: Option<usize>,
}

impl TableError {
    pub fn new(code: ErrorCode, message: impl Display) -> Self {
        Self { code, message: message.to_string(), row: None, column: None }
    }

    /// Reports a file that is damaged, or that is not laid out as a table.
    pub fn unreadable(message: impl Display) -> Self {
        Self::new(ErrorCode::UnreadableTable, message)
    }

    /// Reports a file that can be read in two ways.
    pub fn ambiguous(message: impl Display) -> Self {
        Self::new(ErrorCode::AmbiguousTable, message)
    }

    /// Reports a file that is past a limit. `unit` says what the limit counts, such as "rows".
    pub fn too_large(limit: usize, unit: &str) -> Self {
        Self::new(ErrorCode::TableTooLarge, format_args!("has more than {limit} {unit}, which is the limit"))
    }

    /// Reports a disk or a database that failed, which is no fault of the table.
    pub fn from_storage(cause: impl Into<StorageError>) -> Self {
        Self::new(ErrorCode::StorageFailed, format_args!("cannot be read, because {}", cause.into()))
    }

    /// Places the fault in a row.
    pub fn in_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    /// Places the fault in a cell.
    pub fn at(self, row: usize, column: usize) -> Self {
        Self { row: Some(row), column: Some(column), ..self }
    }
}
