//! Reads tables from files as people save them, and writes result tables.
//!
//! [`read`] turns the bytes of a file into a [`Grid`] of cells. [`NumberStyle`] and [`Period`] then say which
//! number or which period a cell spells. In the other direction, a [`Table`] holds a result's rows, and
//! writes them as JSON or CSV.
//!
//! This crate gives no meaning to a column, which is the job of `halley-input`. It uses no other crate of
//! Halley's.

mod bulk;
mod delimited;
mod error;
mod error_code;
mod file;
mod file_format;
mod flatten;
mod grid;
mod heading;
mod json;
pub mod json_text;
mod leaves;
mod limits;
mod number;
mod number_style;
mod output;
mod period;
mod period_column;
mod period_spacing;
mod period_spelling;
mod quoting;
mod scalar;
mod space_separated;
mod text;
mod totals;
mod workbook;
mod xtbml;

pub use bulk::{BulkHeader, BulkTable, CHUNK_VALUES, compressed};
pub use error::TableError;
pub use error_code::ErrorCode;
pub use file::{FileOptions, memory_to_read, read};
pub use file_format::FileFormat;
pub use grid::{Cell, Content, Grid, Merge, Row};
pub use heading::Heading;
pub use json::grid_from_json;
pub use leaves::is_finite;
pub use limits::{MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES};
pub use number_style::{Dash, DecimalMark, NumberStyle};
pub use output::{RowObjects, Table, tagged};
pub use period::Period;
pub use period_column::{numbered_quarters, standard_labels, standard_labels_in};
pub use period_spacing::PeriodSpacing;
pub use period_spelling::{Century, DateOrder, month_named};
pub use quoting::{quoted_list, shortened};
pub use scalar::Scalar;
pub use text::unicode_form;
pub use totals::{names_firm, names_no_group, names_total, surely_names_total};
