//! Why a database operation failed, and whether trying again can help.

/// The primary result codes of SQLite.
const SQLITE_READ_ONLY: u32 = 8;
const SQLITE_IO_ERROR: u32 = 10;
const SQLITE_CORRUPT: u32 = 11;
const SQLITE_FULL: u32 = 13;

/// A database operation failed. Nothing that it began is left half done.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("the queue failed: {0}")]
    Queue(Box<dyn std::error::Error + Send + Sync>),
    #[error("the database did not answer in time")]
    NoAnswer,
    #[error("the database is taking no new data")]
    Unwritable(Fault),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// It may pass by itself.
    Unavailable,
    Full,
    ReadOnly,
    /// The database's encoding lacks a character of the request.
    Encoding,
    Denied,
    Corrupt,
}

impl StoreError {
    pub fn fault(&self) -> Fault {
        match self {
            Self::Unwritable(fault) => *fault,
            Self::Database(error) => fault_of(error),
            Self::Queue(error) => {
                let first: &(dyn std::error::Error + 'static) = error.as_ref();
                let mut causes = std::iter::successors(Some(first), |cause| cause.source());
                causes.find_map(|cause| cause.downcast_ref()).map_or(Fault::Unavailable, fault_of)
            }
            Self::NoAnswer => Fault::Unavailable,
        }
    }
}

fn fault_of(error: &sqlx::Error) -> Fault {
    let Some(error) = error.as_database_error() else { return Fault::Unavailable };
    let code = error.code().unwrap_or_default();
    if error.try_downcast_ref::<sqlx::sqlite::SqliteError>().is_some() {
        // An extended code has the primary one in its last byte. A quota or a limit on file size is an I/O error.
        return match code.parse::<u32>().unwrap_or_default() & 0xff {
            SQLITE_FULL | SQLITE_IO_ERROR => Fault::Full,
            SQLITE_READ_ONLY => Fault::ReadOnly,
            SQLITE_CORRUPT => Fault::Corrupt,
            _ => Fault::Unavailable,
        };
    }
    match &*code {
        "53100" => Fault::Full,
        "25006" => Fault::ReadOnly,
        "22P05" => Fault::Encoding,
        "42501" => Fault::Denied,
        "XX001" | "XX002" => Fault::Corrupt,
        _ => Fault::Unavailable,
    }
}
