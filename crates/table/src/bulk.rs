//! Stores a result table of numbers that is too large to hold as JSON, such as simulated paths.
//!
//! The table is cut into chunks of whole rows. Each chunk is a run of little-endian doubles, compressed with
//! zlib. A download is streamed by turning one chunk at a time into its piece of the file.

use std::io::{self, Read, Write};
use std::sync::Arc;

use bytes::Bytes;
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::limits::MIB;
use crate::{ChunkSource, ParquetKind, Parts, StorageError, Table};

/// The memory that it takes to turn one chunk into text.
const CHUNK_MEMORY_BYTES: usize = 48 * MIB;
const BYTES_PER_NUMBER: usize = size_of::<f64>();

/// Describes a bulk table. It is stored with the job's other tables, while the chunks are stored apart.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BulkHeader {
    pub name: String,
    pub columns: Vec<String>,
    /// How many of the first columns hold whole numbers.
    pub whole_columns: usize,
    /// How many chunks the table has.
    pub chunks: usize,
}

/// A bulk table with all its compressed chunks.
#[derive(Debug, Clone, PartialEq)]
pub struct BulkTable {
    pub header: BulkHeader,
    pub chunks: Vec<Vec<u8>>,
}

/// Makes one chunk from the numbers of some whole rows, given row by row.
pub fn compressed(values: &[f64]) -> Vec<u8> {
    let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&bytes).expect("bytes can be compressed in memory");
    encoder.finish().expect("bytes can be compressed in memory")
}

impl BulkHeader {
    /// Unpacks one chunk into a table of its rows. It fails if the chunk is damaged.
    pub fn part(&self, chunk: &[u8]) -> io::Result<Table> {
        let mut bytes = Vec::new();
        ZlibDecoder::new(chunk).read_to_end(&mut bytes)?;
        let (numbers, _) = bytes.as_chunks::<BYTES_PER_NUMBER>();
        let rows = numbers.chunks(self.columns.len()).map(|row| self.unpack_row(row)).collect();
        Ok(Table::from_cells(&self.name, self.columns.clone(), rows))
    }

    fn unpack_row(&self, numbers: &[[u8; BYTES_PER_NUMBER]]) -> Vec<Value> {
        let mut cells = Vec::with_capacity(numbers.len());
        for (column, &bytes) in numbers.iter().enumerate() {
            let number = f64::from_le_bytes(bytes);
            cells.push(if column < self.whole_columns { Value::from(number as u64) } else { number.into() });
        }
        cells
    }
}

/// A bulk table, wherever its chunks are.
pub struct BulkParts<Source> {
    pub header: BulkHeader,
    pub source: Source,
}

impl ChunkSource for Arc<BulkTable> {
    fn fetch(&self, index: usize) -> Result<Bytes, StorageError> {
        Ok(Bytes::copy_from_slice(&self.chunks[index]))
    }
}

impl<Source: ChunkSource> Parts for BulkParts<Source> {
    fn headings(&self) -> Table {
        Table::from_cells(&self.header.name, self.header.columns.clone(), Vec::new())
    }

    fn kinds(&self) -> Vec<ParquetKind> {
        let mut kinds = vec![ParquetKind::Number; self.header.columns.len()];
        kinds[..self.header.whole_columns].fill(ParquetKind::Whole);
        kinds
    }

    fn part_count(&self) -> usize {
        self.header.chunks
    }

    fn rows_in(&self, _: usize) -> Option<usize> {
        None
    }

    fn memory(&self) -> usize {
        CHUNK_MEMORY_BYTES
    }

    fn part(&self, index: usize, _: Option<&[usize]>) -> Result<Table, StorageError> {
        self.header.part(&self.source.fetch(index)?).map_err(|error| StorageError::Damaged(error.to_string()))
    }
}
