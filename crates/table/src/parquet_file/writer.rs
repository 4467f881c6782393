//! Writes a table as a Parquet file, one row group at a time.

use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as PhysicalType};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::Type;
use serde_json::Value;

use crate::{ColumnKind, Day, Table};

pub(super) type FileWriter = SerializedFileWriter<Vec<u8>>;
pub(super) type RowGroupWriter<'a> = SerializedRowGroupWriter<'a, Vec<u8>>;

/// The type that a column has in a file that Halley writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ParquetKind {
    Truth,
    Whole,
    Number,
    Date,
    Text,
}

impl From<ColumnKind> for ParquetKind {
    fn from(kind: ColumnKind) -> Self {
        match kind {
            ColumnKind::Number => Self::Number,
            ColumnKind::Date => Self::Date,
            ColumnKind::Label => Self::Text,
        }
    }
}

impl ParquetKind {
    /// The narrowest kind that holds every cell, for each column of a table.
    pub fn of_columns(table: &Table) -> Vec<Self> {
        let kind_of = |column: usize| {
            let mut cells =
                table.rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_null());
            if cells.clone().all(Value::is_i64) {
                Self::Whole
            } else if cells.clone().all(Value::is_number) {
                Self::Number
            } else if cells.all(Value::is_boolean) {
                Self::Truth
            } else {
                Self::Text
            }
        };
        (0..table.columns.len()).map(kind_of).collect()
    }

    fn field(self, name: &str) -> Result<Arc<Type>> {
        let (physical, logical) = match self {
            Self::Truth => (PhysicalType::BOOLEAN, None),
            Self::Whole => (PhysicalType::INT64, None),
            Self::Number => (PhysicalType::DOUBLE, None),
            Self::Date => (PhysicalType::INT32, Some(LogicalType::Date)),
            Self::Text => (PhysicalType::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let field = Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
        field.with_logical_type(logical).build().map(Arc::new)
    }
}

pub(super) fn start_file<'a>(
    columns: impl Iterator<Item = (&'a str, ParquetKind)>,
    properties: WriterProperties,
) -> Result<FileWriter> {
    let fields = columns.map(|(name, kind)| kind.field(name)).collect::<Result<_>>()?;
    let schema = Type::group_type_builder("table").with_fields(fields).build()?;
    FileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))
}

/// Writes the row group's next column. Parquet stores only the cells that are filled, and for each row a
/// level that says whether it is.
pub(super) fn write_column<T: DataType>(
    group: &mut RowGroupWriter,
    cells: impl Iterator<Item = Option<T::T>>,
) -> Result<()> {
    let row_count = cells.size_hint().0;
    let mut values = Vec::with_capacity(row_count);
    let mut levels = Vec::with_capacity(row_count);
    for cell in cells {
        levels.push(i16::from(cell.is_some()));
        if let Some(value) = cell {
            values.push(value);
        }
    }
    let too_many = || ParquetError::General("there are more columns than the schema has".to_owned());
    let mut column = group.next_column()?.ok_or_else(too_many)?;
    column.typed::<T>().write_batch(&values, Some(&levels), None)?;
    column.close()
}

/// A file that is being written. Each call gives the bytes that are ready, so that they can be streamed.
pub struct ParquetWriter {
    file: FileWriter,
    kinds: Vec<ParquetKind>,
}

impl ParquetWriter {
    pub fn new(names: &[String], kinds: Vec<ParquetKind>) -> Result<Self> {
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let columns = names.iter().map(String::as_str).zip(kinds.iter().copied());
        Ok(Self { file: start_file(columns, properties)?, kinds })
    }

    /// Writes some rows, whose columns are those of the file.
    pub fn write(&mut self, part: &Table) -> Result<Vec<u8>> {
        if part.rows.is_empty() {
            return Ok(Vec::new());
        }
        let mut group = self.file.next_row_group()?;
        for (column, kind) in self.kinds.iter().enumerate() {
            let cells = part.rows.iter().map(|row| row.get(column).unwrap_or(&Value::Null));
            match kind {
                ParquetKind::Truth => write_column::<BoolType>(&mut group, cells.map(Value::as_bool)),
                ParquetKind::Whole => write_column::<Int64Type>(&mut group, cells.map(Value::as_i64)),
                ParquetKind::Number => write_column::<DoubleType>(&mut group, cells.map(Value::as_f64)),
                ParquetKind::Date => write_column::<Int32Type>(&mut group, cells.map(epoch_days)),
                ParquetKind::Text => write_column::<ByteArrayType>(&mut group, cells.map(text)),
            }?;
        }
        group.close()?;
        // The writer counts its own offsets, so the bytes that it has written can be taken away.
        Ok(std::mem::take(self.file.inner_mut()))
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        self.file.into_inner()
    }
}

fn epoch_days(cell: &Value) -> Option<i32> {
    Day::parse_standard(cell.as_str()?).map(Day::epoch_days)
}

fn text(cell: &Value) -> Option<ByteArray> {
    match cell {
        Value::Null => None,
        Value::String(text) => Some(text.as_str().into()),
        other => Some(other.to_string().into_bytes().into()),
    }
}
