//! Writes a table as a file one part at a time, so that it can be streamed.

use serde_json::Value;

use crate::parquet_file::ParquetWriter;
use crate::{ParquetKind, StorageError, Table};

/// The formats in which a table can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum TableFormat {
    Json,
    Csv,
    Parquet,
}

/// Where a page lies among the rows that passed a query's filters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PagePlace {
    pub total: usize,
    /// The offset of the next page, unless this is the last.
    pub next: Option<usize>,
}

pub struct TableEncoder {
    /// The bytes that start the file, until they have been given out.
    opening: Vec<u8>,
    state: State,
}

enum State {
    Json { has_rows: bool },
    Csv,
    Parquet(Box<ParquetWriter>),
}

impl TableEncoder {
    /// `kinds` are the types that the columns have in Parquet.
    pub fn new(
        format: TableFormat,
        name: &str,
        columns: &[String],
        kinds: Vec<ParquetKind>,
    ) -> Result<Self, StorageError> {
        Ok(match format {
            TableFormat::Json => {
                let opening =
                    format!(r#"{{"name":{},"columns":{},"rows":["#, Value::from(name), Value::from(columns));
                Self { opening: opening.into_bytes(), state: State::Json { has_rows: false } }
            }
            TableFormat::Csv => {
                let headings = Table::from_cells(name, columns.to_vec(), Vec::new());
                Self { opening: headings.to_csv(), state: State::Csv }
            }
            TableFormat::Parquet => {
                let writer = ParquetWriter::new(columns, kinds).map_err(unwritable)?;
                Self { opening: Vec::new(), state: State::Parquet(Box::new(writer)) }
            }
        })
    }

    /// Writes a table that is in one part.
    pub fn whole(
        format: TableFormat,
        table: &Table,
        place: Option<PagePlace>,
    ) -> Result<Vec<u8>, StorageError> {
        let kinds = if format == TableFormat::Parquet { ParquetKind::of_columns(table) } else { Vec::new() };
        let mut encoder = Self::new(format, &table.name, &table.columns, kinds)?;
        let mut bytes = encoder.encode(table)?;
        bytes.extend(encoder.finish(place)?);
        Ok(bytes)
    }

    /// Gives the piece of the file that holds these rows.
    pub fn encode(&mut self, part: &Table) -> Result<Vec<u8>, StorageError> {
        let mut bytes = std::mem::take(&mut self.opening);
        match &mut self.state {
            State::Json { has_rows } => {
                for row in part.row_objects() {
                    if std::mem::replace(has_rows, true) {
                        bytes.push(b',');
                    }
                    serde_json::to_writer(&mut bytes, &row).map_err(unwritable)?;
                }
            }
            State::Csv => part.write_csv_rows(&mut bytes),
            State::Parquet(writer) => bytes = writer.write(part).map_err(unwritable)?,
        }
        Ok(bytes)
    }

    /// Gives the end of the file. In JSON, a page says there where it lies.
    pub fn finish(self, place: Option<PagePlace>) -> Result<Vec<u8>, StorageError> {
        let closing = match (self.state, place) {
            (State::Json { .. }, Some(PagePlace { total, next })) => {
                format!(r#"],"total":{total},"next":{}}}"#, Value::from(next)).into_bytes()
            }
            (State::Json { .. }, None) => b"]}".to_vec(),
            (State::Csv, _) => Vec::new(),
            (State::Parquet(writer), _) => writer.finish().map_err(unwritable)?,
        };
        Ok([self.opening, closing].concat())
    }
}

fn unwritable(error: impl ToString) -> StorageError {
    StorageError::Damaged(error.to_string())
}
