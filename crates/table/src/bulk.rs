//! A table of numbers too large to hold as JSON: compressed chunks of whole rows, as little-endian doubles.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Table;

/// The numbers in a chunk, about.
pub const CHUNK_VALUES: usize = 1 << 16;

/// What is stored in the place of the table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BulkHeader {
    pub name: String,
    pub columns: Vec<String>,
    /// How many of the first columns hold whole numbers.
    pub whole_columns: usize,
    pub chunks: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct BulkTable {
    pub header: BulkHeader,
    pub chunks: Vec<Vec<u8>>,
}

pub fn compressed(values: &[f64]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    encoder.write_all(&bytes).and_then(|()| encoder.finish()).expect("bytes can be compressed in memory")
}

impl BulkHeader {
    /// One chunk's rows. It fails if the chunk is damaged.
    pub fn part(&self, chunk: &[u8]) -> std::io::Result<Table> {
        let mut bytes = Vec::new();
        ZlibDecoder::new(chunk).read_to_end(&mut bytes)?;
        let cell = |(column, bytes): (usize, &[u8; 8])| {
            if column < self.whole_columns {
                Value::from(f64::from_le_bytes(*bytes) as u64)
            } else {
                f64::from_le_bytes(*bytes).into()
            }
        };
        let rows = bytes
            .as_chunks::<8>()
            .0
            .chunks(self.columns.len())
            .map(|row| row.iter().enumerate().map(cell).collect())
            .collect();
        Ok(Table { name: self.name.clone(), columns: self.columns.clone(), rows })
    }

    /// The piece of the CSV file that the chunk at `place` makes. The first has the headings.
    pub fn csv_part(&self, place: usize, chunk: &[u8]) -> std::io::Result<Vec<u8>> {
        let headings =
            Table { name: String::new(), columns: self.columns.clone(), rows: Vec::new() }.to_csv();
        Ok(self.part(chunk)?.to_csv().split_off(if place == 0 { 0 } else { headings.len() }))
    }

    /// The same for `{"name", "columns", "rows"}`, with an object for each row.
    pub fn json_part(&self, place: usize, chunk: &[u8]) -> std::io::Result<Vec<u8>> {
        let rows = serde_json::to_string(&self.part(chunk)?.row_objects().collect::<Vec<_>>())?;
        let start = if place == 0 {
            format!(
                r#"{{"name":{},"columns":{},"rows":["#,
                Value::from(self.name.as_str()),
                Value::from(self.columns.as_slice())
            )
        } else {
            ",".to_owned()
        };
        Ok([start.as_str(), &rows[1..rows.len() - 1], if place + 1 == self.chunks { "]}" } else { "" }]
            .concat()
            .into_bytes())
    }
}
