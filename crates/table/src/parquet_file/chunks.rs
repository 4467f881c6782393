//! The stored form of one chunk of a large table, which is a Parquet file with one row group.

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int32Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::writer::{start_file, write_column};
use crate::{Column, Day, Labels};

pub fn packed_chunk(columns: &[(&str, &Column)]) -> Result<Vec<u8>> {
    // Dictionaries and statistics would take longer to make than all the rest, and nothing reads by them.
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::None)
        .build();
    let mut file =
        start_file(columns.iter().map(|(name, column)| (*name, column.kind().into())), properties)?;
    let mut group = file.next_row_group()?;
    for (_, column) in columns {
        match column {
            Column::Numbers(numbers) => {
                let cells = numbers.iter().map(|&number| (!number.is_nan()).then_some(number));
                write_column::<DoubleType>(&mut group, cells)
            }
            Column::Dates(days) => {
                write_column::<Int32Type>(&mut group, days.iter().map(|day| day.map(Day::epoch_days)))
            }
            Column::Labels(labels) => write_column::<ByteArrayType>(&mut group, shared_texts(labels)),
        }?;
    }
    group.close()?;
    file.into_inner()
}

/// Gives each label as a slice of one copy of them all, which saves an allocation for each.
fn shared_texts(labels: &Labels) -> impl Iterator<Item = Option<ByteArray>> {
    let text = Bytes::copy_from_slice(labels.text().as_bytes());
    let mut end = 0;
    labels.iter().map(move |label| {
        end += label.len();
        (!label.is_empty()).then(|| text.slice(end - label.len()..end).into())
    })
}

/// A chunk whose columns can be unpacked one at a time.
pub struct UnpackedChunk(SerializedFileReader<Bytes>);

impl UnpackedChunk {
    pub fn open(file: Bytes) -> Result<Self> {
        SerializedFileReader::new(file).map(Self)
    }

    /// Unpacks a column, which must have this many `rows`. It is `None` if the chunk does not have it.
    pub fn column(&self, name: &str, rows: usize) -> Result<Option<Column>> {
        let columns = self.0.metadata().file_metadata().schema_descr().columns();
        let Some(index) = columns.iter().position(|column| column.name() == name) else { return Ok(None) };
        let column = match self.0.get_row_group(0)?.get_column_reader(index)? {
            ColumnReader::DoubleColumnReader(reader) => {
                Column::Numbers(cells(reader, rows)?.map(|cell| cell.unwrap_or(f64::NAN)).collect())
            }
            ColumnReader::Int32ColumnReader(reader) => {
                Column::Dates(cells(reader, rows)?.map(|cell| Day::from_epoch_days(cell?)).collect())
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                let mut labels = Labels::default();
                for cell in cells(reader, rows)? {
                    labels.push(cell.as_ref().map_or(Ok(""), ByteArray::as_utf8)?);
                }
                Column::Labels(labels)
            }
            _ => return Err(ParquetError::General(format!("{name} has an unknown type"))),
        };
        Ok(Some(column))
    }
}

fn cells<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    rows: usize,
) -> Result<impl Iterator<Item = Option<T::T>>> {
    let mut levels = Vec::with_capacity(rows);
    let mut values = Vec::with_capacity(rows);
    let (rows_read, _, _) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    if rows_read != rows {
        return Err(ParquetError::General(format!("a column has {rows_read} of its {rows} rows")));
    }
    let mut values = values.into_iter();
    Ok(levels.into_iter().map(move |level| if level > 0 { values.next() } else { None }))
}
