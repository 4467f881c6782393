//! A result table that is kept in many parts: how to find a page of it, and how to write it as a file.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::{
    CHUNK_ROWS, LargeTable, PageFinder, PagePlace, ParquetKind, StorageError, Table, TableEncoder,
    TableFormat, TableQuery,
};

/// A cell of a part takes about this many bytes, as a value and then as text.
const BYTES_PER_CELL: usize = 120;

/// A table whose parts can be fetched one at a time. Fetching may block.
pub trait Parts: Send {
    /// The table with its name and its columns, and no rows.
    fn headings(&self) -> Table;

    fn kinds(&self) -> Vec<ParquetKind>;

    fn part_count(&self) -> usize;

    /// The number of rows in a part, if that is known without fetching it.
    fn rows_in(&self, index: usize) -> Option<usize>;

    /// The most memory that it takes to fetch a part and write it.
    fn memory(&self) -> usize;

    /// Gives one part. If only some columns are `wanted`, the others may be null.
    fn part(&self, index: usize, wanted: Option<&[usize]>) -> Result<Table, StorageError>;
}

/// A large table under the name that it has in a request or a result.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedTable {
    pub name: String,
    pub table: LargeTable,
}

impl Parts for NamedTable {
    fn headings(&self) -> Table {
        let names = self.table.summary().columns.iter().map(|column| column.name.clone());
        Table::from_cells(&self.name, names.collect(), Vec::new())
    }

    fn kinds(&self) -> Vec<ParquetKind> {
        self.table.summary().columns.iter().map(|column| column.kind.into()).collect()
    }

    fn part_count(&self) -> usize {
        self.table.summary().chunk_count()
    }

    fn rows_in(&self, index: usize) -> Option<usize> {
        Some(CHUNK_ROWS.min(self.table.summary().rows - index * CHUNK_ROWS))
    }

    fn memory(&self) -> usize {
        let summary = self.table.summary();
        2 * summary.chunk_memory() + BYTES_PER_CELL * summary.rows.min(CHUNK_ROWS) * summary.columns.len()
    }

    fn part(&self, index: usize, wanted: Option<&[usize]>) -> Result<Table, StorageError> {
        let mut part = self.headings();
        let is_wanted =
            |name: &str| wanted.is_none_or(|wanted| wanted.iter().any(|&at| part.columns[at] == name));
        let chunk = self.table.chunk(index, is_wanted)?;
        let columns: Vec<_> = part.columns.iter().map(|name| chunk.column(name)).collect();
        let cells_of = |row| {
            columns.iter().map(|column| column.map_or(Value::Null, |column| column.get(row).into())).collect()
        };
        part.rows = (0..chunk.rows).map(cells_of).collect();
        Ok(part)
    }
}

/// Finds a page. `check` is called before each part, and may stop the search.
pub fn page_of<E: From<StorageError>>(
    parts: &dyn Parts,
    query: &TableQuery,
    check: impl Fn() -> Result<(), E>,
) -> Result<(Table, PagePlace), E> {
    let mut page = parts.headings();
    let columns = query.columns();
    let mut finder = PageFinder::new(query);
    // This is the index of each part's first row.
    let mut starts = vec![0];
    for index in 0..parts.part_count() {
        check()?;
        let row_count = match parts.rows_in(index) {
            Some(row_count) if columns.is_empty() => finder.add_unread(row_count),
            _ => finder.add(&parts.part(index, Some(&columns))?),
        };
        starts.push(starts[index] + row_count);
    }
    let place = query.place(finder.matched);

    let rows = finder.finish();
    let mut by_part: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (position, row) in rows.iter().enumerate() {
        by_part.entry(starts.partition_point(|start| start <= row) - 1).or_default().push(position);
    }
    page.rows = vec![Vec::new(); rows.len()];
    for (index, positions) in by_part {
        check()?;
        let mut part = parts.part(index, None)?;
        for position in positions {
            page.rows[position] = std::mem::take(&mut part.rows[rows[position] - starts[index]]);
        }
    }
    Ok((page, place))
}

/// The most memory that [`page_of`] takes, and that writing its page does.
pub fn memory_of_page(parts: &dyn Parts, query: &TableQuery) -> usize {
    let part_rows = |index| parts.rows_in(index).unwrap_or(crate::CHUNK_VALUES);
    let row_count: usize = (0..parts.part_count()).map(part_rows).sum();
    let page_rows = query.limit.unwrap_or(row_count).min(row_count);
    let keyed_rows =
        if query.sort_keys.is_empty() { 0 } else { query.end().saturating_mul(2).min(row_count) };
    let page_bytes = parts.memory().saturating_mul(page_rows) / part_rows(0).max(1);
    parts.memory() + page_bytes + BYTES_PER_CELL * keyed_rows * query.sort_keys.len()
}

/// The pieces of a file that holds the rows which pass a query's filters, in the table's own order.
pub struct TableFile {
    parts: Box<dyn Parts>,
    query: TableQuery,
    /// There is none once the file has ended or failed.
    encoder: Option<TableEncoder>,
    next_part: usize,
    matched: usize,
}

impl TableFile {
    pub fn new(parts: Box<dyn Parts>, format: TableFormat, query: TableQuery) -> Result<Self, StorageError> {
        let headings = parts.headings();
        let encoder = TableEncoder::new(format, &headings.name, &headings.columns, parts.kinds())?;
        Ok(Self { parts, query, encoder: Some(encoder), next_part: 0, matched: 0 })
    }

    fn next_piece(&mut self, mut encoder: TableEncoder) -> Result<Vec<u8>, StorageError> {
        if self.next_part == self.parts.part_count() {
            return encoder.finish((!self.query.is_whole_table()).then(|| self.query.place(self.matched)));
        }
        let mut part = self.parts.part(self.next_part, None)?;
        self.query.cut(&mut part, &mut self.matched);
        let piece = encoder.encode(&part)?;
        self.next_part += 1;
        self.encoder = Some(encoder);
        Ok(piece)
    }
}

impl Iterator for TableFile {
    type Item = Result<Vec<u8>, StorageError>;

    fn next(&mut self) -> Option<Self::Item> {
        let encoder = self.encoder.take()?;
        Some(self.next_piece(encoder))
    }
}
