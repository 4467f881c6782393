//! Tests of reading files as people save them, through the methods that take them.
//!
//! These tests match the code of a fault or a warning. Many faults of a table share one code and one pointer,
//! so they also check the words that tell the user which cell is at fault, or which option to set.

mod ambiguity;
mod assumptions;
mod damage;
mod forms;
mod limits;
mod meanings;
mod ordinary_files;
mod other_fields;
mod parquet;
pub mod remedies;
mod renamed_columns;
mod support;
mod surroundings;
mod trade_formats;
mod units;
mod unread_columns;
mod workbooks;

pub use support::{cells, workbook};
