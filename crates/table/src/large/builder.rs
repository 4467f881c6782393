//! Makes a large table from its rows, and puts each chunk away as soon as it is full.

use super::spooled::{Place, SpooledChunks, write_plain};
use super::summary::{Tally, summarise};
use super::{CHUNK_ROWS, LargeTable};
use crate::limits::MIB;
use crate::{Column, ColumnKind, Datum, Spool, StorageError};

/// The full chunks move to a temporary file once they are larger than this.
const MOST_SPOOLED_BYTES_IN_MEMORY: usize = 4 * MIB;
/// A cell takes up to this many bytes in its column and, if the table is stored, in the Parquet writer.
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
    spool: Spool,
    places: Vec<Vec<Place>>,
    /// Room for the plain form of one column.
    plain: Vec<u8>,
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
            spool: Spool::holding(MOST_SPOOLED_BYTES_IN_MEMORY),
            places: Vec::new(),
            plain: Vec::new(),
        }
    }

    /// The most memory that it takes to build a table of this size. `chunk_text_bytes` is the most text that
    /// one chunk has.
    pub fn memory_for(rows: usize, columns: usize, chunk_text_bytes: usize) -> usize {
        let row_bytes = BYTES_PER_CELL * columns + BYTES_PER_PACKED_LABEL;
        let spooled_bytes = (2 * MOST_SPOOLED_BYTES_IN_MEMORY).min(rows * row_bytes + chunk_text_bytes);
        rows.min(CHUNK_ROWS) * row_bytes + TEXT_COPIES * chunk_text_bytes + spooled_bytes
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The sum of a column's numbers so far.
    pub fn sum_of(&self, column: usize) -> f64 {
        let Column::Numbers(numbers) = &self.columns[column] else { return 0.0 };
        self.tallies[column].summary.sum + numbers.iter().filter(|number| !number.is_nan()).sum::<f64>()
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
        self.end_rows(1)
    }

    /// The rows that have been ended in the chunk that is being filled.
    #[inline]
    pub fn rows_in_chunk(&self) -> usize {
        self.rows % CHUNK_ROWS
    }

    /// A column of the chunk that is being filled. To add several rows at once, add as many cells to every
    /// column, and then call [`Self::end_rows`]. They must all fit in the chunk.
    #[inline]
    pub fn column(&mut self, index: usize) -> &mut Column {
        &mut self.columns[index]
    }

    #[inline]
    pub fn end_rows(&mut self, count: usize) -> Result<(), StorageError> {
        let rows_in_chunk = self.rows_in_chunk() + count;
        assert!(rows_in_chunk <= CHUNK_ROWS, "the rows must fit in the chunk");
        self.rows += count;
        if rows_in_chunk == CHUNK_ROWS { self.put_chunk_away(CHUNK_ROWS) } else { Ok(()) }
    }

    /// Adds a whole row, which has one cell for each column.
    pub fn push_row(&mut self, cells: &[Datum]) -> Result<(), StorageError> {
        assert_eq!(cells.len(), self.columns.len(), "a row needs a cell for each column");
        for (column, &datum) in cells.iter().enumerate() {
            self.push(column, datum);
        }
        self.end_row()
    }

    fn put_chunk_away(&mut self, rows: usize) -> Result<(), StorageError> {
        self.chunk_text_bytes = self.chunk_text_bytes();
        let mut places = Vec::new();
        for (column, tally) in self.columns.iter_mut().zip(&mut self.tallies) {
            write_plain(column, &mut self.plain);
            if tally.add(column, rows, &self.plain) {
                let start = self.spool.len();
                self.spool.push(&self.plain)?;
                places.push(Place { name: tally.summary.name.clone(), bytes: start..self.spool.len() });
            }
            column.truncate(0);
        }
        self.places.push(places);
        Ok(())
    }

    pub fn finish(mut self) -> Result<LargeTable, StorageError> {
        if self.rows_in_chunk() > 0 {
            self.put_chunk_away(self.rows_in_chunk())?;
        }
        let chunks = SpooledChunks { file: self.spool.finish()?, places: self.places };
        Ok(LargeTable::spooled(summarise(self.tallies, self.rows, self.chunk_text_bytes), chunks))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ChunkSource, Day};

    const COLUMNS: [(&str, ColumnKind); 3] =
        [("id", ColumnKind::Label), ("paid", ColumnKind::Number), ("date", ColumnKind::Date)];

    fn table_of(columns: &[(&str, ColumnKind)], rows: &[&[Datum]]) -> LargeTable {
        let mut builder = TableBuilder::new(columns.iter().copied());
        for row in rows {
            builder.push_row(row).unwrap();
        }
        builder.finish().unwrap()
    }

    struct Stored(LargeTable);

    impl ChunkSource for Stored {
        fn fetch(&self, index: usize) -> Result<bytes::Bytes, StorageError> {
            self.0.packed_chunk(index)
        }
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

        let stored = LargeTable::new(table.summary().clone(), Stored(table.clone()));
        for (table, index) in [(&table, 0), (&table, 1), (&stored, 0), (&stored, 1)] {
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
