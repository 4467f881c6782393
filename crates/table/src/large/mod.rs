//! A large table: typed columns of numbers, dates and labels, cut into chunks of a fixed number of rows.
//!
//! A [`TableBuilder`] takes rows and gives a [`LargeTable`]. That is a small [`TableSummary`], and a way to
//! fetch each chunk as a Parquet file. Only one chunk at a time need ever be in memory.

mod builder;
mod chunk;
mod spooled;
mod summary;
mod table;

pub use builder::TableBuilder;
pub use chunk::Chunk;
pub use summary::{ColumnSummary, TableSummary};
pub use table::{ChunkSource, LargeTable};

/// The rows in every chunk but the last. It is part of the stored format, and sums over a table go chunk by
/// chunk, so it must never change.
pub const CHUNK_ROWS: usize = 32_768;
