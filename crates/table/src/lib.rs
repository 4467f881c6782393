//! Reads tables from files as people save them, and writes result tables.
//!
//! [`read`] turns the bytes of a file into a [`Grid`] of cells. [`NumberStyle`] and [`Period`] then say which
//! number or which period a cell spells. In the other direction, a [`Table`] holds a result's rows, and
//! writes them as JSON, CSV or Parquet.
//!
//! A whole book is too large for either. Its file is read in pieces, through a [`RowSource`], and its rows
//! are kept as a [`LargeTable`].
//!
//! This crate gives no meaning to a column, which is the job of `halley-input`. It uses no other crate of
//! Halley's.

mod bulk;
mod column;
mod day;
mod delimited;
mod delimited_stream;
mod encoder;
mod error;
mod error_code;
mod file;
mod file_data;
mod file_format;
mod flatten;
mod grid;
mod heading;
mod json;
pub mod json_text;
mod large;
mod leaves;
mod limits;
mod number;
mod number_style;
mod output;
mod parquet_file;
mod parts;
mod period;
mod period_column;
mod period_spacing;
mod period_spelling;
mod pieces;
mod plain_lines;
mod query;
mod quick_number;
mod quoting;
mod row_source;
mod scalar;
mod short_number;
mod space_separated;
mod span;
mod storage_error;
mod text;
mod totals;
mod workbook;
mod xtbml;

pub use bulk::{BulkHeader, BulkParts, BulkTable, compressed};
pub use column::{Column, ColumnKind, Datum, Labels};
pub use day::Day;
pub use encoder::{PagePlace, TableEncoder, TableFormat};
pub use error::TableError;
pub use error_code::ErrorCode;
pub use file::{FileOptions, memory_to_read, read};
pub use file_data::{FileData, Spool};
pub use file_format::FileFormat;
pub use grid::{Cell, Content, Grid, Merge, Row};
pub use heading::Heading;
pub use json::grid_from_json;
pub use large::{CHUNK_ROWS, Chunk, ChunkSource, ColumnSummary, LargeTable, TableBuilder, TableSummary};
pub use leaves::is_finite;
pub use limits::{
    CHUNK_VALUES, MAX_BYTES_IN_MEMORY, MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_LARGE_FILE_BYTES,
    MAX_LARGE_ROWS, MAX_ROWS, MAX_UNPACKED_BYTES,
};
pub use number_style::{Dash, DecimalMark, NumberClue, NumberStyle};
pub use output::{RowObjects, Table, tagged, with_formula_signs};
pub use parquet_file::ParquetKind;
pub use parts::{NamedTable, Parts, TableFile, memory_of_page, page_of};
pub use period::Period;
pub use period_column::{DateStyle, numbered_quarters, standard_labels, standard_labels_in};
pub use period_spacing::PeriodSpacing;
pub use period_spelling::{Century, DateOrder, month_named, without_time_of_day};
pub use pieces::{LargeTableRows, open_in_pieces};
pub use plain_lines::PlainLines;
pub use query::{Comparison, Filter, PageFinder, SortKey, TableQuery};
pub use quoting::{quoted_list, shortened};
pub use row_source::{RowSource, read_whole};
pub use scalar::Scalar;
pub use short_number::{NumberShape, ShortNumber};
pub use span::{Span, TextMap};
pub use storage_error::StorageError;
pub use text::unicode_form;
pub use totals::{names_firm, names_no_group, names_total, surely_names_total};
