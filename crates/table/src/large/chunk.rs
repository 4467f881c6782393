//! Some rows of a large table, unpacked into their columns.

use crate::{Column, Day, Labels};

/// The columns that were asked for, of one chunk. A column that the whole table lacks is not among them.
#[derive(Debug, Clone, PartialEq)]
pub struct Chunk {
    /// The index in the whole table of the chunk's first row.
    pub first_row: usize,
    pub rows: usize,
    pub columns: Vec<(String, Column)>,
}

impl Chunk {
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|(own_name, _)| own_name == name).map(|(_, column)| column)
    }

    /// A column of numbers, in which a blank is NaN.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        if let Column::Numbers(numbers) = self.column(name)? { Some(numbers) } else { None }
    }

    pub fn dates(&self, name: &str) -> Option<&[Option<Day>]> {
        if let Column::Dates(days) = self.column(name)? { Some(days) } else { None }
    }

    pub fn labels(&self, name: &str) -> Option<&Labels> {
        if let Column::Labels(labels) = self.column(name)? { Some(labels) } else { None }
    }
}
