//! The chunks of a table that this process made. They wait in their plain form, which is also what is hashed,
//! and are packed as Parquet only if they are stored.
//!
//! A column's plain form is little-endian. A number takes eight bytes, and a date four. Labels are where each
//! ends, in four bytes, and then all their text.

use std::ops::Range;

use crate::{Column, ColumnKind, Day, FileData, Labels, StorageError};

/// The bits of a NaN differ between processors, so a blank is always written as this one.
const BLANK_NUMBER: u64 = u64::MAX;

/// Replaces `bytes` with the column's plain form.
pub(super) fn write_plain(column: &Column, bytes: &mut Vec<u8>) {
    bytes.clear();
    match column {
        Column::Numbers(numbers) => {
            let bits = |number: &f64| if number.is_nan() { BLANK_NUMBER } else { number.to_bits() };
            bytes.extend(numbers.iter().map(bits).flat_map(u64::to_le_bytes));
        }
        Column::Dates(days) => bytes.extend(days.iter().flat_map(|&day| Day::to_bits(day).to_le_bytes())),
        Column::Labels(labels) => {
            bytes.extend(labels.ends().iter().flat_map(|end| end.to_le_bytes()));
            bytes.extend_from_slice(labels.text().as_bytes());
        }
    }
}

fn read_plain(kind: ColumnKind, rows: usize, bytes: &[u8]) -> Result<Column, StorageError> {
    let words = bytes.as_chunks().0.iter().take(rows).map(|&word| u32::from_le_bytes(word));
    Ok(match kind {
        ColumnKind::Number => {
            Column::Numbers(bytes.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect())
        }
        ColumnKind::Date => Column::Dates(words.map(Day::from_bits).collect()),
        ColumnKind::Label => {
            let text = str::from_utf8(&bytes[size_of::<u32>() * rows..]);
            let text = text.map_err(|error| StorageError::Damaged(error.to_string()))?;
            Column::Labels(Labels::from_parts(text.to_owned(), words.collect()))
        }
    })
}

/// Where in the file one column of one chunk is.
pub(super) struct Place {
    pub name: String,
    pub bytes: Range<usize>,
}

pub(super) struct SpooledChunks {
    pub file: FileData,
    /// For each chunk, the columns that are not blank in all its rows.
    pub places: Vec<Vec<Place>>,
}

impl SpooledChunks {
    /// Gives a column of a chunk, unless it is blank throughout.
    pub fn column(
        &self,
        chunk: usize,
        name: &str,
        kind: ColumnKind,
        rows: usize,
    ) -> Result<Option<Column>, StorageError> {
        let Some(place) = self.places[chunk].iter().find(|place| place.name == name) else { return Ok(None) };
        read_plain(kind, rows, &self.file.bytes_at(place.bytes.start, place.bytes.len())?).map(Some)
    }
}
