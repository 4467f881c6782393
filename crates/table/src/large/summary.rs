//! What is known of a large table without reading it: its size, its hash and a summary of each column.
//!
//! A summary is stored with its table, so never rename or reshape a field, and give any new one a default.

use blake3::Hasher;
use serde::{Deserialize, Serialize};

use super::CHUNK_ROWS;
use crate::{Column, ColumnKind, Datum, Day, Labels, TextMap};

/// A column's different labels are listed if it has no more than this many.
const MOST_LISTED_LABELS: usize = 1000;
/// They are not listed if one has more bytes than this, which is prose and no name.
const LONGEST_LISTED_LABEL: usize = 800;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TableSummary {
    /// The BLAKE3 hash of the columns' names and values, in hexadecimal. The order of the columns is no part
    /// of it, and nor is any file's format.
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
    labels_met: TextMap<()>,
    hash: Hasher,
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
        Self { summary, labels_met: TextMap::default(), hash: Hasher::new() }
    }

    /// Adds a chunk's cells, and returns whether any is filled. `plain` is the column's plain form.
    pub fn add(&mut self, column: &Column, rows: usize, plain: &[u8]) -> bool {
        let filled_before = self.summary.filled;
        match column {
            Column::Numbers(numbers) => self.add_numbers(numbers),
            Column::Dates(days) => self.add_dates(days),
            Column::Labels(labels) => self.add_labels(labels),
        }
        self.hash.update(plain);
        // Until the first blank, every row has been filled.
        if self.summary.first_blank.is_none() && self.summary.filled - filled_before < rows {
            let row = (0..rows).position(|row| column.get(row) == Datum::Blank);
            self.summary.first_blank = row.map(|row| filled_before + row);
        }
        self.summary.filled > filled_before
    }

    fn widen(&mut self, least: f64, greatest: f64) {
        self.summary.least = self.summary.least.min(least);
        self.summary.greatest = self.summary.greatest.max(greatest);
    }

    fn add_numbers(&mut self, numbers: &[f64]) {
        // Eight separate extremes let the compiler use vectors. A blank is NaN, and fails every comparison.
        let mut least = [f64::INFINITY; 8];
        let mut greatest = [f64::NEG_INFINITY; 8];
        let (groups, rest) = numbers.as_chunks::<8>();
        let padded_rest = std::array::from_fn(|place| rest.get(place).copied().unwrap_or(f64::NAN));
        let mut sum = self.summary.sum;
        for group in groups.iter().chain([&padded_rest]) {
            for (place, &number) in group.iter().enumerate() {
                least[place] = if number < least[place] { number } else { least[place] };
                greatest[place] = if number > greatest[place] { number } else { greatest[place] };
                sum += if number.is_nan() { 0.0 } else { number };
            }
        }
        self.summary.filled += numbers.iter().filter(|number| !number.is_nan()).count();
        self.summary.sum = sum;
        for (least, greatest) in least.into_iter().zip(greatest) {
            self.widen(least, greatest);
        }
        self.summary.is_whole = self.summary.is_whole && numbers.chunks(256).all(are_whole);
    }

    fn add_dates(&mut self, days: &[Option<Day>]) {
        let bits = || days.iter().map(|&day| Day::to_bits(day));
        // Taking one off makes a blank the greatest of all.
        let first = bits().map(|bits| bits.wrapping_sub(1)).fold(u32::MAX, u32::min).wrapping_add(1);
        if let Some(first) = Day::from_bits(first)
            && let Some(last) = Day::from_bits(bits().fold(0, u32::max))
        {
            self.summary.filled += days.iter().flatten().count();
            self.widen(first.epoch_days().into(), last.epoch_days().into());
        }
    }

    fn add_labels(&mut self, labels: &Labels) {
        let ends = labels.ends();
        let later_lengths = ends.iter().zip(&ends[1..]).map(|(start, end)| end - start);
        let lengths = || ends[..1].iter().copied().chain(later_lengths.clone());
        if labels.text().is_empty() {
            return;
        }
        self.summary.filled += lengths().filter(|&length| length > 0).count();
        self.summary.sum += labels.text().len() as f64;
        // Taking one off makes a blank the longest of all.
        let shortest = lengths().map(|length| length.wrapping_sub(1)).fold(u32::MAX, u32::min) + 1;
        self.widen(shortest.into(), lengths().fold(0, u32::max).into());

        let Some(listed) = &mut self.summary.labels else { return };
        for label in labels.spans().filter(|label| !label.is_empty()) {
            if self.labels_met.get(label).is_some() {
                continue;
            }
            if listed.len() == MOST_LISTED_LABELS || label.bytes().len() > LONGEST_LISTED_LABEL {
                self.summary.labels = None;
                return;
            }
            listed.push(label.text().to_owned());
            self.labels_met.insert(label, ());
        }
    }
}

/// A double has no fraction from 2⁵² up, so adding that to a smaller one and taking it off again rounds it.
fn are_whole(numbers: &[f64]) -> bool {
    const WHOLE_FROM: f64 = 4_503_599_627_370_496.0;
    let has_fraction = |size: f64| (size < WHOLE_FROM) & ((size + WHOLE_FROM) - WHOLE_FROM != size);
    !numbers.iter().fold(false, |any, number| any | has_fraction(number.abs()))
}

/// Ends the tallies of a whole table.
pub(super) fn summarise(mut tallies: Vec<Tally>, rows: usize, chunk_text_bytes: usize) -> TableSummary {
    tallies.retain(|tally| tally.summary.filled > 0);
    let mut by_name: Vec<&Tally> = tallies.iter().collect();
    by_name.sort_by_key(|tally| &tally.summary.name);

    let mut hash = Hasher::new();
    hash.update(&(rows as u64).to_le_bytes());
    for Tally { summary, hash: of_column, .. } in by_name {
        hash.update(&(summary.name.len() as u64).to_le_bytes());
        hash.update(summary.name.as_bytes());
        hash.update(&[summary.kind as u8]);
        hash.update(of_column.finalize().as_bytes());
    }

    let mut columns: Vec<ColumnSummary> = tallies.into_iter().map(|tally| tally.summary).collect();
    for column in &mut columns {
        // A sum may have overflowed, and JSON could not carry that.
        column.sum = if column.sum.is_nan() { 0.0 } else { column.sum.clamp(f64::MIN, f64::MAX) };
    }
    TableSummary { hash: hash.finalize().to_string(), rows, columns, chunk_text_bytes }
}
