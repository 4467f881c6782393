//! What is known of a large table without reading it: its size, its hash and a summary of each column.
//!
//! A summary is stored with its table, so never rename or reshape a field, and give any new one a default.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::CHUNK_ROWS;
use crate::{Column, ColumnKind, Datum, Day, Labels};

/// A column's different labels are listed if it has no more than this many.
const MOST_LISTED_LABELS: usize = 1000;
/// They are not listed if one has more bytes than this, which is prose and no name.
const LONGEST_LISTED_LABEL: usize = 800;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TableSummary {
    /// The SHA-256 of the columns' names and values, in hexadecimal. The order of the columns is no part of
    /// it, and nor is any file's format.
    pub hash: String,
    pub rows: usize,
    /// A column that is blank in every row is not part of the table.
    pub columns: Vec<ColumnSummary>,
    /// The most bytes of text in one chunk.
    pub chunk_text_bytes: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColumnSummary {
    pub name: String,
    pub kind: ColumnKind,
    /// The number of cells that are not blank.
    pub filled: usize,
    /// The index of the first row whose cell is blank.
    pub first_blank: Option<usize>,
    /// The least number, the first date in days since 1970, or the bytes of the shortest label.
    pub least: f64,
    /// The greatest number, the last date in days since 1970, or the bytes of the longest label.
    pub greatest: f64,
    /// The sum of the numbers, or of the bytes of the labels.
    pub sum: f64,
    /// Whether no number has a fraction.
    pub is_whole: bool,
    /// The different labels in the order in which they first appear, if there are at most 1,000.
    pub labels: Option<Vec<String>>,
}

impl TableSummary {
    pub fn chunk_count(&self) -> usize {
        self.rows.div_ceil(CHUNK_ROWS)
    }

    pub fn column(&self, name: &str) -> Option<&ColumnSummary> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The most memory that it takes to unpack one whole chunk, with the file that it comes from.
    pub fn chunk_memory(&self) -> usize {
        const BYTES_PER_CELL: usize = 24;
        const TEXT_COPIES: usize = 4;
        BYTES_PER_CELL * self.rows.min(CHUNK_ROWS) * self.columns.len() + TEXT_COPIES * self.chunk_text_bytes
    }
}

impl ColumnSummary {
    /// The first and the last date of a column of dates.
    pub fn dates(&self) -> Option<std::ops::RangeInclusive<Day>> {
        if self.kind != ColumnKind::Date {
            return None;
        }
        Some(Day::from_epoch_days(self.least as i32)?..=Day::from_epoch_days(self.greatest as i32)?)
    }
}

/// A column's summary and hash while its chunks are still coming.
pub(super) struct Tally {
    pub summary: ColumnSummary,
    labels_met: HashSet<String, foldhash::fast::RandomState>,
    hash: Sha256,
}

impl Tally {
    pub fn new(name: String, kind: ColumnKind) -> Self {
        let summary = ColumnSummary {
            name,
            kind,
            filled: 0,
            first_blank: None,
            least: f64::MAX,
            greatest: f64::MIN,
            sum: 0.0,
            is_whole: true,
            labels: (kind == ColumnKind::Label).then(Vec::new),
        };
        Self { summary, labels_met: HashSet::default(), hash: Sha256::new() }
    }

    /// Adds a chunk's cells, and returns whether any is filled. `bytes` is only room to work in.
    pub fn add(&mut self, column: &Column, rows: usize, bytes: &mut Vec<u8>) -> bool {
        let filled_before = self.summary.filled;
        bytes.clear();
        match column {
            Column::Numbers(numbers) => self.add_numbers(numbers, bytes),
            Column::Dates(days) => self.add_dates(days, bytes),
            Column::Labels(labels) => self.add_labels(labels, bytes),
        }
        self.hash.update(&*bytes);
        // Until the first blank, every row has been filled.
        if self.summary.first_blank.is_none() && self.summary.filled - filled_before < rows {
            let row = (0..rows).position(|row| column.get(row) == Datum::Blank);
            self.summary.first_blank = row.map(|row| filled_before + row);
        }
        self.summary.filled > filled_before
    }

    #[inline]
    fn count(&mut self, value: f64) {
        let summary = &mut self.summary;
        summary.filled += 1;
        if value < summary.least {
            summary.least = value;
        }
        if value > summary.greatest {
            summary.greatest = value;
        }
    }

    fn add_numbers(&mut self, numbers: &[f64], bytes: &mut Vec<u8>) {
        for &number in numbers {
            // The bits of a NaN differ between processors, so a blank is hashed as all ones.
            if number.is_nan() {
                bytes.extend_from_slice(&u64::MAX.to_le_bytes());
                continue;
            }
            bytes.extend_from_slice(&number.to_le_bytes());
            self.count(number);
            self.summary.sum += number;
            self.summary.is_whole = self.summary.is_whole && number.fract() == 0.0;
        }
    }

    fn add_dates(&mut self, days: &[Option<Day>], bytes: &mut Vec<u8>) {
        for day in days {
            let epoch_days = day.map(Day::epoch_days);
            bytes.extend_from_slice(&epoch_days.unwrap_or(i32::MIN).to_le_bytes());
            if let Some(epoch_days) = epoch_days {
                self.count(epoch_days.into());
            }
        }
    }

    fn add_labels(&mut self, labels: &Labels, bytes: &mut Vec<u8>) {
        let mut label_above = "";
        for label in labels.iter() {
            bytes.extend_from_slice(&(label.len() as u32).to_le_bytes());
            if label.is_empty() {
                continue;
            }
            self.count(label.len() as f64);
            if self.summary.labels.is_some() && label != label_above && !self.labels_met.contains(label) {
                self.list(label);
            }
            label_above = label;
        }
        bytes.extend_from_slice(labels.text().as_bytes());
        self.summary.sum += labels.text().len() as f64;
    }

    fn list(&mut self, label: &str) {
        if self.labels_met.len() == MOST_LISTED_LABELS || label.len() > LONGEST_LISTED_LABEL {
            self.summary.labels = None;
        }
        if let Some(listed) = &mut self.summary.labels {
            listed.push(label.to_owned());
            self.labels_met.insert(label.to_owned());
        }
    }
}

/// Ends the tallies of a whole table.
pub(super) fn summarise(mut tallies: Vec<Tally>, rows: usize, chunk_text_bytes: usize) -> TableSummary {
    tallies.retain(|tally| tally.summary.filled > 0);
    let mut by_name: Vec<&Tally> = tallies.iter().collect();
    by_name.sort_by_key(|tally| &tally.summary.name);

    let mut hash = Sha256::new();
    hash.update((rows as u64).to_le_bytes());
    for Tally { summary, hash: of_column, .. } in by_name {
        hash.update((summary.name.len() as u64).to_le_bytes());
        hash.update(&summary.name);
        hash.update([summary.kind as u8]);
        hash.update(of_column.clone().finalize());
    }

    let mut columns: Vec<ColumnSummary> = tallies.into_iter().map(|tally| tally.summary).collect();
    for column in &mut columns {
        // A sum may have overflowed, and JSON could not carry that.
        column.sum = if column.sum.is_nan() { 0.0 } else { column.sum.clamp(f64::MIN, f64::MAX) };
    }
    TableSummary { hash: hex::encode(hash.finalize()), rows, columns, chunk_text_bytes }
}
