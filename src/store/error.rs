//! Why a database operation failed, and whether trying again can help.

// These are SQLite's primary result codes. An extended code has its primary code in the lowest byte.
const SQLITE_READ_ONLY: u32 = 8;
const SQLITE_IO_ERROR: u32 = 10;
const SQLITE_CORRUPT: u32 = 11;
const SQLITE_FULL: u32 = 13;
const SQLITE_PRIMARY_CODE_MASK: u32 = 0xff;

// These are Postgres's SQLSTATE codes.
const POSTGRES_DISK_FULL: &str = "53100";
const POSTGRES_READ_ONLY: &str = "25006";
const POSTGRES_UNTRANSLATABLE_CHARACTER: &str = "22P05";
const POSTGRES_INSUFFICIENT_PRIVILEGE: &str = "42501";
const POSTGRES_DATA_CORRUPTED: &str = "XX001";
const POSTGRES_INDEX_CORRUPTED: &str = "XX002";

/// A database operation failed. Nothing that it began is left half done.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("the queue failed: {0}")]
    Queue(Box<dyn std::error::Error + Send + Sync>),
    #[error("the database did not answer in time")]
    NoAnswer,
    #[error("a large table or file was removed before it could be held")]
    ObjectGone,
    #[error("the database is taking no new data")]
    Unwritable(Fault),
}

/// The cause of a [`StoreError`], in terms that are the same for both databases.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// The database cannot be reached, or failed for some other reason that may pass by itself.
    Unavailable,
    /// The database's disk is full.
    Full,
    ReadOnly,
    /// The database's encoding lacks a character of the request.
    Encoding,
    /// Halley's role in the database lacks a right.
    Denied,
    Corrupt,
}

impl StoreError {
    pub fn fault(&self) -> Fault {
        match self {
            Self::Unwritable(fault) => *fault,
            Self::Database(error) => fault_of(error),
            Self::Queue(error) => database_cause(error.as_ref()).map_or(Fault::Unavailable, fault_of),
            Self::NoAnswer | Self::ObjectGone => Fault::Unavailable,
        }
    }
}

/// Finds the database's error in the chain of causes that the queue's library wraps around it.
fn database_cause<'a>(error: &'a (dyn std::error::Error + 'static)) -> Option<&'a sqlx::Error> {
    let mut causes = std::iter::successors(Some(error), |cause| cause.source());
    causes.find_map(|cause| cause.downcast_ref())
}

fn fault_of(error: &sqlx::Error) -> Fault {
    let Some(error) = error.as_database_error() else { return Fault::Unavailable };
    let code = error.code().unwrap_or_default();
    let is_sqlite = error.try_downcast_ref::<sqlx::sqlite::SqliteError>().is_some();
    if is_sqlite { sqlite_fault(&code) } else { postgres_fault(&code) }
}

fn sqlite_fault(code: &str) -> Fault {
    match code.parse::<u32>().unwrap_or_default() & SQLITE_PRIMARY_CODE_MASK {
        // SQLite reports a spent quota, or a limit on a file's size, as an I/O error.
        SQLITE_FULL | SQLITE_IO_ERROR => Fault::Full,
        SQLITE_READ_ONLY => Fault::ReadOnly,
        SQLITE_CORRUPT => Fault::Corrupt,
        _ => Fault::Unavailable,
    }
}

fn postgres_fault(code: &str) -> Fault {
    match code {
        POSTGRES_DISK_FULL => Fault::Full,
        POSTGRES_READ_ONLY => Fault::ReadOnly,
        POSTGRES_UNTRANSLATABLE_CHARACTER => Fault::Encoding,
        POSTGRES_INSUFFICIENT_PRIVILEGE => Fault::Denied,
        POSTGRES_DATA_CORRUPTED | POSTGRES_INDEX_CORRUPTED => Fault::Corrupt,
        _ => Fault::Unavailable,
    }
}
