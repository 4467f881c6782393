//! Parquet files. This is the only module that uses the `parquet` crate.
//!
//! `rows` reads a user's file, whichever program wrote it, with the help of `cells`, `values` and `pandas`.
//! `writer` writes a table for a user. `chunks` packs and unpacks the chunks of a large table.

mod cells;
mod chunks;
mod pandas;
mod rows;
mod values;
mod writer;

pub use chunks::{UnpackedChunk, packed_chunk};
pub use rows::ParquetRows;
pub use writer::{ParquetKind, ParquetWriter};
