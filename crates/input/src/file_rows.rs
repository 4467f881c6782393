//! Where in its file each row and column of a large table came from.
//!
//! This is stored with the job, so that a fault which the calculation finds can name its cell too. It is a
//! stored format: never rename or reshape a field.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::pointer::segments;
use crate::{FieldError, Refusal};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileRows {
    /// The JSON Pointer of the table.
    pub(crate) pointer: String,
    /// The heading in the file of each of the table's columns.
    pub(crate) headings: BTreeMap<String, String>,
    /// The file's lines in turn: how many were passed over, and then how many were taken.
    runs: Vec<[u32; 2]>,
    /// The number of the last line that was taken.
    #[serde(skip)]
    last_line: usize,
}

impl FileRows {
    /// Notes that the next `count` rows follow one another from this line on. The lines must rise.
    #[inline]
    pub(crate) fn push_several(&mut self, line: usize, count: usize) {
        if count == 0 {
            return;
        }
        let passed_over = line.saturating_sub(self.last_line + 1) as u32;
        match self.runs.last_mut() {
            Some([_, taken]) if passed_over == 0 => *taken += count as u32,
            _ => self.runs.push([passed_over, count as u32]),
        }
        self.last_line = line + count - 1;
    }

    /// The bytes that this takes, both as it is and as JSON.
    pub(crate) fn memory(&self) -> usize {
        3 * size_of::<[u32; 2]>() * self.runs.capacity()
    }

    fn line_of(&self, mut row: usize) -> Option<usize> {
        let mut lines_before = 0;
        for &[passed_over, taken] in &self.runs {
            lines_before += passed_over as usize;
            if row < taken as usize {
                return Some(lines_before + row + 1);
            }
            row -= taken as usize;
            lines_before += taken as usize;
        }
        None
    }

    /// Restates a fault by the row and the column of the file, provided that it is in a row of this table.
    fn locate(&self, error: &FieldError) -> Option<FieldError> {
        let steps = segments(error.pointer.strip_prefix(&self.pointer).filter(|rest| rest.starts_with('/'))?);
        let line = self.line_of(steps.first()?.parse().ok()?)?;
        let heading = steps.get(1).map(|column| self.headings.get(column).unwrap_or(column).clone());
        Some(FieldError::in_table(&self.pointer, error.kind()?, Some(line), heading, error.complaint()))
    }
}

impl Refusal {
    /// Restates each fault in a row of a large table by the row and the column of its file.
    #[doc(hidden)]
    pub fn located_by(mut self, file_rows: &[FileRows]) -> Self {
        for error in &mut self.errors {
            if let Some(located) = file_rows.iter().find_map(|table| table.locate(error)) {
                *error = located;
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_finds_its_line() {
        let lines = [3, 4, 5, 9, 11, 12];
        let mut file_rows = FileRows::default();
        for line in lines {
            file_rows.push_several(line, 1);
        }
        for (row, line) in lines.into_iter().enumerate() {
            assert_eq!(file_rows.line_of(row), Some(line));
        }
        assert_eq!(file_rows.line_of(lines.len()), None);
    }
}
