//! The ways in which a large table's or a large file's storage can fail.

/// Why a chunk could not be fetched or kept. It is never the fault of a request.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StorageError {
    /// The database or the disk failed, and may work again later.
    #[error("storage is not available: {0}")]
    Unavailable(String),
    /// What was stored is missing, or cannot be unpacked.
    #[error("a stored table is damaged: {0}")]
    Damaged(String),
}

impl From<std::io::Error> for StorageError {
    fn from(error: std::io::Error) -> Self {
        Self::Unavailable(error.to_string())
    }
}
