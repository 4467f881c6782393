//! Reads a user's Parquet file into grids, a batch of rows at a time.
//!
//! Rows are numbered from 1, as the items of a JSON list are, and the headings get the number 0.

use std::collections::HashMap;
use std::io::{self, BufReader, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use parquet::column::reader::ColumnReader;
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, FileReader, Length, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;

use super::cells::Meaning;
use super::pandas::{self, PandasIndex, Run};
use super::values::Batch;
use crate::grid::SharedText;
use crate::limits::MIB;
use crate::row_source::RowSource;
use crate::{Cell, FileData, Grid, MAX_COLUMNS, MAX_LARGE_ROWS, MAX_UNPACKED_BYTES, TableError, shortened};

/// About this many cells are unpacked at a time.
const BATCH_CELLS: usize = 20_000;
/// A file may store a text once for any number of cells. If it is longer than this, so does the grid.
const LONGEST_COPIED_TEXT: usize = 40;
/// The memory of one cell of a grid, with any text that is copied for it.
const BYTES_PER_CELL: usize = 2 * (12 + LONGEST_COPIED_TEXT);
/// The file ends with its description, the length of that in four bytes, and a signature of four more.
const TRAILER_BYTES: usize = 8;
const MAX_DESCRIPTION_BYTES: usize = 16 * MIB;
/// A value is in its page, in a batch and in a grid. The file may have packed a number into a single bit.
const UNPACKED_COPIES: usize = 3;

pub struct ParquetRows {
    file: SerializedFileReader<ParquetFile>,
    /// The columns in the order in which they go into a grid.
    columns: Vec<FileColumn>,
    index_run: Option<Run>,
    /// The reader of each column in the current row group.
    readers: Vec<ColumnReader>,
    next_group: usize,
    rows_left_in_group: usize,
    rows_read: usize,
    has_given_headings: bool,
}

struct FileColumn {
    index_in_file: usize,
    heading: String,
    descriptor: ColumnDescPtr,
    meaning: Meaning,
    may_shift_dates: bool,
}

impl ParquetRows {
    pub fn open(file: &FileData) -> Result<Self, TableError> {
        check_description_size(file)?;
        let file = guarded(|| SerializedFileReader::new(ParquetFile(file.clone())))?;
        let metadata = file.metadata().file_metadata();
        let index = PandasIndex::of(metadata);
        let descriptors = metadata.schema_descr().columns();
        if descriptors.len() > MAX_COLUMNS {
            return Err(TableError::too_large(MAX_COLUMNS, "columns"));
        }
        let mut columns: Vec<FileColumn> = descriptors.iter().enumerate().map(FileColumn::new).collect();
        columns.sort_by_key(|column| !index.includes(column.descriptor.name()));

        let rows = Self {
            columns,
            index_run: index.run().cloned(),
            file,
            readers: Vec::new(),
            next_group: 0,
            rows_left_in_group: 0,
            rows_read: 0,
            has_given_headings: false,
        };
        if rows.row_count() > MAX_LARGE_ROWS {
            return Err(TableError::too_large(MAX_LARGE_ROWS, "rows"));
        }
        if rows.unpacked_group_sizes().any(|bytes| bytes as u64 > MAX_UNPACKED_BYTES) {
            return Err(TableError::too_large(MAX_UNPACKED_BYTES as usize / MIB, "MiB in one row group"));
        }
        Ok(rows)
    }

    pub fn row_count(&self) -> usize {
        let groups = self.file.metadata().row_groups().iter();
        groups.fold(0, |rows, group| rows.saturating_add(as_count(group.num_rows())))
    }

    fn unpacked_group_sizes(&self) -> impl Iterator<Item = usize> {
        self.file.metadata().row_groups().iter().map(|group| {
            let sizes = group.columns().iter().map(|column| as_count(column.uncompressed_size()));
            sizes.fold(0, usize::saturating_add)
        })
    }

    /// The most memory that it takes to read the file into one grid, which stops at `most_cells`.
    pub fn memory_to_read_whole(&self, most_cells: usize) -> usize {
        let cells = self.row_count().saturating_mul(self.columns.len() + 1).min(most_cells);
        let unpacked = self.unpacked_group_sizes().fold(0, usize::saturating_add);
        self.memory() + unpacked.min(MAX_UNPACKED_BYTES as usize) + BYTES_PER_CELL * cells
    }

    fn give_headings(&mut self, grid: &mut Grid) -> Result<(), TableError> {
        self.has_given_headings = true;
        grid.point_is_decimal = true;
        let of_run = self.index_run.iter().map(|run| run.name.as_deref().unwrap_or_default());
        for (column, heading) in of_run.chain(self.columns.iter().map(|column| &*column.heading)).enumerate()
        {
            grid.set(0, column, Cell::Text(heading))?;
        }
        Ok(())
    }

    /// Moves on to a row group that has rows, and returns whether there is one.
    fn find_rows(&mut self) -> parquet::errors::Result<bool> {
        while self.rows_left_in_group == 0 {
            if self.next_group == self.file.num_row_groups() || self.columns.is_empty() {
                return Ok(false);
            }
            let group = self.file.get_row_group(self.next_group)?;
            let readers = self.columns.iter().map(|column| group.get_column_reader(column.index_in_file));
            self.readers = readers.collect::<Result<_, _>>()?;
            self.rows_left_in_group = as_count(group.metadata().num_rows());
            self.next_group += 1;
        }
        Ok(true)
    }

    fn read_batch(&mut self, grid: &mut Grid, texts: &mut Texts) -> Result<usize, TableError> {
        let rows = self.rows_left_in_group.min(BATCH_CELLS.div_ceil(self.columns.len()));
        let mut batches = Vec::with_capacity(self.columns.len());
        for (column, reader) in self.columns.iter().zip(&mut self.readers) {
            batches.push(guarded(|| Batch::read(reader, &column.descriptor, rows))?);
        }
        let first_column = usize::from(self.index_run.is_some());
        for row in self.rows_read..self.rows_read + rows {
            if let Some(run) = &self.index_run {
                grid.set(row + 1, 0, Cell::Number(run.at(row)))?;
            }
            for (index, (column, batch)) in self.columns.iter_mut().zip(&mut batches).enumerate() {
                column.set_next_cell(batch, grid, [row + 1, first_column + index], texts)?;
            }
        }
        self.rows_read += rows;
        self.rows_left_in_group -= rows;
        Ok(rows * self.columns.len())
    }
}

impl RowSource for ParquetRows {
    fn fill(&mut self, grid: &mut Grid, cells: usize) -> Result<bool, TableError> {
        if !self.has_given_headings {
            self.give_headings(grid)?;
        }
        let mut texts = Texts::default();
        let mut cells_read = 0;
        while guarded(|| self.find_rows())? {
            if cells_read >= cells {
                return Ok(true);
            }
            cells_read += self.read_batch(grid, &mut texts)?;
        }
        for column in self.columns.iter().filter(|column| column.may_shift_dates) {
            grid.doubts.push(format!(
                "has times in UTC under \"{}\", so its dates are those in UTC; if local dates are meant, \
                 save the column as dates",
                shortened(&column.heading)
            ));
        }
        Ok(false)
    }

    fn memory(&self) -> usize {
        UNPACKED_COPIES * self.unpacked_group_sizes().max().unwrap_or_default() + BYTES_PER_CELL * BATCH_CELLS
    }
}

/// Room to spell one value, and the long texts that the grid already holds.
#[derive(Default)]
struct Texts {
    spelling: String,
    shared: HashMap<String, SharedText>,
}

impl FileColumn {
    fn new((index_in_file, descriptor): (usize, &ColumnDescPtr)) -> Self {
        // The path to the items of a list goes through two levels that no user named.
        let path = descriptor.path().parts();
        let named_levels =
            if descriptor.max_rep_level() > 0 { path.len().saturating_sub(2) } else { path.len() };
        let name = path[..named_levels.max(1).min(path.len())].join(".");
        Self {
            index_in_file,
            heading: pandas::heading(&name).to_owned(),
            descriptor: descriptor.clone(),
            meaning: Meaning::of(descriptor),
            may_shift_dates: false,
        }
    }

    #[inline]
    fn set_next_cell(
        &mut self,
        batch: &mut Batch,
        grid: &mut Grid,
        [row, column]: [usize; 2],
        texts: &mut Texts,
    ) -> Result<(), TableError> {
        if self.descriptor.max_rep_level() > 0 {
            return grid.set(row, column, Cell::Text(&self.next_list(batch, &mut texts.spelling)));
        }
        let Some(value) = batch.take() else { return Ok(()) };
        self.may_shift_dates |= self.meaning.may_shift_date(value);
        match self.meaning.cell(value, &mut texts.spelling) {
            Cell::Text(text) if text.len() > LONGEST_COPIED_TEXT => {
                if !texts.shared.contains_key(text) {
                    texts.shared.insert(text.to_owned(), grid.share(text)?);
                }
                grid.set_shared(row, column, texts.shared[text])
            }
            cell => grid.set(row, column, cell),
        }
    }

    /// Spells a list as a cell holds one, such as `[1, 2]`. A list with no items is a blank.
    fn next_list(&self, batch: &mut Batch, spelling: &mut String) -> String {
        let mut items = Vec::new();
        loop {
            items.push(batch.take().map(|value| self.meaning.cell(value, spelling).to_string()));
            if !batch.continues_list() {
                break;
            }
        }
        if items == [None] {
            return String::new();
        }
        let items: Vec<&str> = items.iter().map(|item| item.as_deref().unwrap_or("null")).collect();
        format!("[{}]", items.join(", "))
    }
}

fn as_count(count: i64) -> usize {
    usize::try_from(count).unwrap_or_default()
}

/// The description is unpacked whole, and takes several times its own size.
fn check_description_size(file: &FileData) -> Result<(), TableError> {
    let start = file.len().checked_sub(TRAILER_BYTES).ok_or_else(cut_short)?;
    let trailer = file.bytes_at(start, TRAILER_BYTES).map_err(TableError::from_storage)?;
    let Some((length, b"PAR1")) = trailer.split_first_chunk() else { return Err(cut_short()) };
    if u32::from_le_bytes(*length) as usize > MAX_DESCRIPTION_BYTES {
        return Err(TableError::too_large(MAX_DESCRIPTION_BYTES / MIB, "MiB of Parquet metadata"));
    }
    Ok(())
}

fn cut_short() -> TableError {
    TableError::unreadable("starts as a Parquet file, but does not end as one; it may be cut short")
}

/// Runs a step of the library, which may panic on a damaged file.
fn guarded<T>(step: impl FnOnce() -> Result<T, ParquetError>) -> Result<T, TableError> {
    let reason = match catch_unwind(AssertUnwindSafe(step)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) if error.to_string().contains("brotli") => {
            "it is compressed with Brotli; save it with Snappy, Zstandard, LZ4 or gzip".to_owned()
        }
        Ok(Err(error)) => error.to_string(),
        Err(_) => "it is damaged".to_owned(),
    };
    Err(TableError::unreadable(format_args!("cannot be read as Parquet: {reason}")))
}

/// Lets the library read a file wherever its bytes are.
struct ParquetFile(FileData);

/// Reads on from an offset of a file.
struct ReaderAt {
    file: FileData,
    offset: usize,
}

impl Length for ParquetFile {
    fn len(&self) -> u64 {
        self.0.len() as u64
    }
}

impl ChunkReader for ParquetFile {
    type T = BufReader<ReaderAt>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(ReaderAt { file: self.0.clone(), offset: usize::try_from(start)? }))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        Ok(self.0.bytes_at(usize::try_from(start)?, length)?)
    }
}

impl Read for ReaderAt {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.file.len().saturating_sub(self.offset));
        buffer[..length].copy_from_slice(&self.file.bytes_at(self.offset, length)?);
        self.offset += length;
        Ok(length)
    }
}
