//! A finished large table, and the source of its chunks.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;

use super::spooled::SpooledChunks;
use super::{CHUNK_ROWS, Chunk, ColumnSummary, TableSummary};
use crate::parquet_file::{UnpackedChunk, packed_chunk};
use crate::{Column, StorageError};

/// The place in which a table's chunks are kept, such as the database.
pub trait ChunkSource: Send + Sync {
    /// Gives one chunk as a Parquet file. It may block.
    fn fetch(&self, index: usize) -> Result<Bytes, StorageError>;
}

/// A handle on a large table. Its clones share the same chunks.
#[derive(Clone)]
pub struct LargeTable {
    summary: Arc<TableSummary>,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Spooled(Arc<SpooledChunks>),
    Stored(Arc<dyn ChunkSource>),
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
        Self { summary: Arc::new(summary), source: Source::Stored(Arc::new(source)) }
    }

    pub(super) fn spooled(summary: TableSummary, chunks: SpooledChunks) -> Self {
        Self { summary: Arc::new(summary), source: Source::Spooled(Arc::new(chunks)) }
    }

    pub fn summary(&self) -> &TableSummary {
        &self.summary
    }

    /// Gives one chunk as it is stored.
    pub fn packed_chunk(&self, index: usize) -> Result<Bytes, StorageError> {
        let spooled = match &self.source {
            Source::Stored(source) => return source.fetch(index),
            Source::Spooled(spooled) => spooled,
        };
        let is_filled = |name: &str| spooled.places[index].iter().any(|place| place.name == name);
        let chunk = self.chunk(index, is_filled)?;
        let columns: Vec<_> = chunk.columns.iter().map(|(name, column)| (name.as_str(), column)).collect();
        Ok(packed_chunk(&columns).map_err(|error| StorageError::Damaged(error.to_string()))?.into())
    }

    /// Unpacks those columns of one chunk whose names are `wanted`.
    pub fn chunk(&self, index: usize, wanted: impl Fn(&str) -> bool) -> Result<Chunk, StorageError> {
        let rows = CHUNK_ROWS.min(self.summary.rows - index * CHUNK_ROWS);
        match &self.source {
            Source::Spooled(spooled) => self.collect(index, rows, wanted, |column| {
                spooled.column(index, &column.name, column.kind, rows)
            }),
            Source::Stored(source) => {
                let damaged = |error| StorageError::Damaged(format!("chunk {index}: {error}"));
                let file = UnpackedChunk::open(source.fetch(index)?).map_err(damaged)?;
                self.collect(index, rows, wanted, |column| file.column(&column.name, rows).map_err(damaged))
            }
        }
    }

    fn collect(
        &self,
        index: usize,
        rows: usize,
        wanted: impl Fn(&str) -> bool,
        read: impl Fn(&ColumnSummary) -> Result<Option<Column>, StorageError>,
    ) -> Result<Chunk, StorageError> {
        let mut columns = Vec::new();
        for summary in self.summary.columns.iter().filter(|column| wanted(&column.name)) {
            // A chunk leaves out the columns that are blank in all its rows.
            let column = read(summary)?.unwrap_or_else(|| Column::blank(summary.kind, rows));
            columns.push((summary.name.clone(), column));
        }
        Ok(Chunk { first_row: index * CHUNK_ROWS, rows, columns })
    }
}
