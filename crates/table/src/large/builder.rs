//! Makes a large table from its rows, and packs each chunk away as soon as it is full.

use bytes::Bytes;

use super::summary::{Tally, summarise};
use super::{CHUNK_ROWS, ChunkSource, LargeTable};
use crate::limits::MIB;
use crate::parquet_file::packed_chunk;
use crate::{Column, ColumnKind, Datum, FileData, Spool, StorageError};

/// The packed chunks move to a temporary file once they are larger than this.
const MOST_PACKED_BYTES_IN_MEMORY: usize = 4 * MIB;
/// A cell takes up to this many bytes in its column, in the hash's buffer and in the Parquet writer.
const BYTES_PER_CELL: usize = 20;
/// One column of labels at a time is handed to the Parquet writer, at this many bytes a cell.
const BYTES_PER_PACKED_LABEL: usize = 40;
/// While a chunk is packed, its text is in memory this many times.
const TEXT_COPIES: usize = 5;

pub struct TableBuilder {
    /// The rows of the chunk that is being filled.
    columns: Vec<Column>,
    tallies: Vec<Tally>,
    rows: usize,
    chunk_text_bytes: usize,
    packed: Spool,
    /// The offset in `packed` at which each chunk ends.
    chunk_ends: Vec<usize>,
    scratch: Vec<u8>,
}

impl TableBuilder {
    /// The columns must have different names.
    pub fn new(columns: impl IntoIterator<Item = (impl Into<String>, ColumnKind)>) -> Self {
        let tallies: Vec<Tally> =
            columns.into_iter().map(|(name, kind)| Tally::new(name.into(), kind)).collect();
        Self {
            columns: tallies.iter().map(|tally| Column::blank(tally.summary.kind, 0)).collect(),
            tallies,
            rows: 0,
            chunk_text_bytes: 0,
            packed: Spool::holding(MOST_PACKED_BYTES_IN_MEMORY),
            chunk_ends: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// The most memory that it takes to build a table of this size. `chunk_text_bytes` is the most text that
    /// one chunk has.
    pub fn memory_for(rows: usize, columns: usize, chunk_text_bytes: usize) -> usize {
        let row_bytes = BYTES_PER_CELL * columns + BYTES_PER_PACKED_LABEL;
        let packed_bytes = (2 * MOST_PACKED_BYTES_IN_MEMORY).min(rows * row_bytes + chunk_text_bytes);
        rows.min(CHUNK_ROWS) * row_bytes + TEXT_COPIES * chunk_text_bytes + packed_bytes
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The most bytes of text that a chunk has had, counting the one that is being filled.
    pub fn chunk_text_bytes(&self) -> usize {
        self.chunk_text_bytes.max(self.columns.iter().map(Column::text_bytes).sum())
    }

    /// Gives a cell of the current row its value. Do so once for every column, and then call
    /// [`Self::end_row`].
    #[inline]
    pub fn push(&mut self, column: usize, datum: Datum) {
        self.columns[column].push(datum);
    }

    #[inline]
    pub fn end_row(&mut self) -> Result<(), StorageError> {
        self.rows += 1;
        if self.rows.is_multiple_of(CHUNK_ROWS) { self.pack_chunk() } else { Ok(()) }
    }

    /// Adds a whole row, which has one cell for each column.
    pub fn push_row(&mut self, cells: &[Datum]) -> Result<(), StorageError> {
        assert_eq!(cells.len(), self.columns.len(), "a row needs a cell for each column");
        for (column, &datum) in cells.iter().enumerate() {
            self.push(column, datum);
        }
        self.end_row()
    }

    fn pack_chunk(&mut self) -> Result<(), StorageError> {
        self.chunk_text_bytes = self.chunk_text_bytes();
        let rows = (self.rows - 1) % CHUNK_ROWS + 1;
        let mut filled_columns = Vec::new();
        for (column, tally) in self.columns.iter().zip(&mut self.tallies) {
            if tally.add(column, rows, &mut self.scratch) {
                filled_columns.push((tally.summary.name.as_str(), column));
            }
        }
        let file = packed_chunk(&filled_columns).map_err(|error| StorageError::Damaged(error.to_string()))?;
        self.packed.push(&file)?;
        self.chunk_ends.push(self.packed.len());
        for column in &mut self.columns {
            column.clear();
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<LargeTable, StorageError> {
        if !self.rows.is_multiple_of(CHUNK_ROWS) {
            self.pack_chunk()?;
        }
        let source = SpooledChunks { file: self.packed.finish()?, ends: self.chunk_ends };
        Ok(LargeTable::new(summarise(self.tallies, self.rows, self.chunk_text_bytes), source))
    }
}

/// The chunks of a table that this process made, one after another.
struct SpooledChunks {
    file: FileData,
    ends: Vec<usize>,
}

impl ChunkSource for SpooledChunks {
    fn fetch(&self, index: usize) -> Result<Bytes, StorageError> {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        Ok(self.file.bytes_at(start, self.ends[index] - start)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Day;

    const COLUMNS: [(&str, ColumnKind); 3] =
        [("id", ColumnKind::Label), ("paid", ColumnKind::Number), ("date", ColumnKind::Date)];

    fn table_of(columns: &[(&str, ColumnKind)], rows: &[&[Datum]]) -> LargeTable {
        let mut builder = TableBuilder::new(columns.iter().copied());
        for row in rows {
            builder.push_row(row).unwrap();
        }
        builder.finish().unwrap()
    }

    #[test]
    fn every_cell_comes_back_from_its_chunk() {
        let rows = CHUNK_ROWS + 3;
        let paid =
            |row: usize| if row.is_multiple_of(3) { Datum::Blank } else { Datum::Number(row as f64 / 8.0) };
        // The dates are blank throughout the first chunk.
        let date = |row: usize| match row.checked_sub(CHUNK_ROWS) {
            Some(days) => Datum::Date(Day::from_epoch_days(days as i32).unwrap()),
            None => Datum::Blank,
        };
        let mut builder = TableBuilder::new(COLUMNS);
        for row in 0..rows {
            builder.push_row(&[Datum::Label(&format!("é{row}")), paid(row), date(row)]).unwrap();
        }
        let table = builder.finish().unwrap();
        assert_eq!(table.summary().chunk_count(), 2);

        for index in 0..2 {
            let chunk = table.chunk(index, |_| true).unwrap();
            for offset in 0..chunk.rows {
                let row = chunk.first_row + offset;
                assert_eq!(chunk.labels("id").unwrap().get(offset), format!("é{row}"));
                assert_eq!(chunk.column("paid").unwrap().get(offset), paid(row));
                assert_eq!(chunk.column("date").unwrap().get(offset), date(row));
            }
        }
        let sum: f64 = (0..rows).filter(|row| row % 3 != 0).map(|row| row as f64 / 8.0).sum();
        assert_eq!(table.summary().column("paid").unwrap().sum, sum);
        assert_eq!(table.summary().column("id").unwrap().labels, None);
    }

    #[test]
    fn the_hash_is_of_the_names_and_the_values_alone() {
        let [id, paid, _] = COLUMNS;
        let table = table_of(&[id, paid], &[&[Datum::Label("a"), Datum::Number(0.0)]]);

        let reordered = table_of(&[paid, id], &[&[Datum::Number(-0.0), Datum::Label("a")]]);
        assert_eq!(reordered, table);
        let with_blank_column = table_of(&COLUMNS, &[&[Datum::Label("a"), Datum::Number(0.0), Datum::Blank]]);
        assert_eq!(with_blank_column, table);

        let renamed =
            table_of(&[id, ("case", ColumnKind::Number)], &[&[Datum::Label("a"), Datum::Number(0.0)]]);
        assert_ne!(renamed, table);
        let split_early = table_of(&[id], &[&[Datum::Label("a")], &[Datum::Label("bc")]]);
        assert_ne!(split_early, table_of(&[id], &[&[Datum::Label("ab")], &[Datum::Label("c")]]));
    }
}
