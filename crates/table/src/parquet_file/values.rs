//! Reads one column of a Parquet file a batch of rows at a time, in the types that the file stores.

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType, FixedLenByteArray, Int96};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

/// One value as it is stored. The column's logical type says what it means.
#[derive(Debug, Clone, Copy)]
pub enum Stored<'a> {
    Truth(bool),
    Int32(i32),
    Int64(i64),
    /// Spark and older programs store a time in twelve bytes. This is that time in seconds since 1970.
    Seconds(i64),
    Float(f32),
    Double(f64),
    Bytes(&'a [u8]),
}

/// The values of a batch, without its nulls.
enum Values {
    Truths(Vec<bool>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    Int96(Vec<Int96>),
    Floats(Vec<f32>),
    Doubles(Vec<f64>),
    Bytes(Vec<ByteArray>),
    FixedBytes(Vec<FixedLenByteArray>),
}

/// Parquet marks each entry of a column with two levels. An entry has a value only if its definition level is
/// the highest. Its repetition level is 0 if it starts a row, and higher if it continues that row's list.
#[derive(Default)]
struct Levels {
    definition: Vec<i16>,
    repetition: Vec<i16>,
}

/// Some rows of one column, which are taken in order.
pub struct Batch {
    values: Values,
    levels: Levels,
    filled_level: i16,
    next_entry: usize,
    next_value: usize,
}

impl Batch {
    /// Reads the next `rows` of the column.
    pub fn read(reader: &mut ColumnReader, column: &ColumnDescriptor, rows: usize) -> Result<Self> {
        let mut levels = Levels::default();
        let values = match reader {
            ColumnReader::BoolColumnReader(reader) => Values::Truths(read(reader, rows, &mut levels)?),
            ColumnReader::Int32ColumnReader(reader) => Values::Int32(read(reader, rows, &mut levels)?),
            ColumnReader::Int64ColumnReader(reader) => Values::Int64(read(reader, rows, &mut levels)?),
            ColumnReader::Int96ColumnReader(reader) => Values::Int96(read(reader, rows, &mut levels)?),
            ColumnReader::FloatColumnReader(reader) => Values::Floats(read(reader, rows, &mut levels)?),
            ColumnReader::DoubleColumnReader(reader) => Values::Doubles(read(reader, rows, &mut levels)?),
            ColumnReader::ByteArrayColumnReader(reader) => Values::Bytes(read(reader, rows, &mut levels)?),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                Values::FixedBytes(read(reader, rows, &mut levels)?)
            }
        };
        Ok(Self { values, levels, filled_level: column.max_def_level(), next_entry: 0, next_value: 0 })
    }

    /// Takes the next entry, which is `None` if it is null. A column that is never null has no levels.
    #[inline]
    pub fn take(&mut self) -> Option<Stored<'_>> {
        let level = self.levels.definition.get(self.next_entry);
        self.next_entry += 1;
        if level.is_some_and(|&level| level < self.filled_level) {
            return None;
        }
        let index = self.next_value;
        self.next_value += 1;
        Some(match &self.values {
            Values::Truths(values) => Stored::Truth(*values.get(index)?),
            Values::Int32(values) => Stored::Int32(*values.get(index)?),
            Values::Int64(values) => Stored::Int64(*values.get(index)?),
            Values::Int96(values) => Stored::Seconds(values.get(index)?.to_seconds()),
            Values::Floats(values) => Stored::Float(*values.get(index)?),
            Values::Doubles(values) => Stored::Double(*values.get(index)?),
            Values::Bytes(values) => Stored::Bytes(values.get(index)?.data()),
            Values::FixedBytes(values) => Stored::Bytes(values.get(index)?.data()),
        })
    }

    /// Whether the next entry is another item of the list that the last one was in.
    pub fn continues_list(&self) -> bool {
        self.levels.repetition.get(self.next_entry).is_some_and(|&level| level > 0)
    }
}

fn read<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    levels: &mut Levels,
) -> Result<Vec<T::T>> {
    let mut values = Vec::with_capacity(rows);
    let Levels { definition, repetition } = levels;
    let (rows_read, _, _) = reader.read_records(rows, Some(definition), Some(repetition), &mut values)?;
    if rows_read < rows {
        return Err(ParquetError::General("a column has fewer rows than the file says".to_owned()));
    }
    Ok(values)
}
