//! A finished large table, and the source of its chunks.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;

use super::{CHUNK_ROWS, Chunk, TableSummary};
use crate::parquet_file::UnpackedChunk;
use crate::{Column, StorageError};

/// The place in which a table's chunks are kept, such as a temporary file or the database.
pub trait ChunkSource: Send + Sync {
    /// Gives one chunk as a Parquet file. It may block.
    fn fetch(&self, index: usize) -> Result<Bytes, StorageError>;
}

/// A handle on a large table. Its clones share the same chunks.
#[derive(Clone)]
pub struct LargeTable {
    summary: Arc<TableSummary>,
    source: Arc<dyn ChunkSource>,
}

impl fmt::Debug for LargeTable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the table {}", self.summary.hash)
    }
}

impl PartialEq for LargeTable {
    fn eq(&self, other: &Self) -> bool {
        self.summary.hash == other.summary.hash
    }
}

impl LargeTable {
    pub fn new(summary: TableSummary, source: impl ChunkSource + 'static) -> Self {
        Self { summary: Arc::new(summary), source: Arc::new(source) }
    }

    pub fn summary(&self) -> &TableSummary {
        &self.summary
    }

    /// Gives one chunk as it is stored.
    pub fn packed_chunk(&self, index: usize) -> Result<Bytes, StorageError> {
        self.source.fetch(index)
    }

    /// Unpacks those columns of one chunk whose names are `wanted`.
    pub fn chunk(&self, index: usize, wanted: impl Fn(&str) -> bool) -> Result<Chunk, StorageError> {
        let first_row = index * CHUNK_ROWS;
        let rows = CHUNK_ROWS.min(self.summary.rows - first_row);
        let damaged = |error| StorageError::Damaged(format!("chunk {index}: {error}"));
        let file = UnpackedChunk::open(self.source.fetch(index)?).map_err(damaged)?;

        let mut columns = Vec::new();
        for summary in self.summary.columns.iter().filter(|column| wanted(&column.name)) {
            // A chunk leaves out the columns that are blank in all its rows.
            let stored = file.column(&summary.name, rows).map_err(damaged)?;
            columns.push((summary.name.clone(), stored.unwrap_or_else(|| Column::blank(summary.kind, rows))));
        }
        Ok(Chunk { first_row, rows, columns })
    }
}
