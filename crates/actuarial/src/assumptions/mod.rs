//! Assumptions as companies keep them: tables whose rows are chosen by keys such as age, term or product.
//!
//! A key is a text, a number or a [`Band`] of numbers. A [`KeyedTable`] finds the row for one policy.

mod band;
mod keyed_table;

pub use band::Band;
pub use keyed_table::{Key, KeyedRow, KeyedTable, Miss, Place};
