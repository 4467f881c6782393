//! One typed column of one chunk.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Day, Span};

/// What a column of a large table holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnKind {
    Number,
    Date,
    Label,
}

/// The value of one cell of a large table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Datum<'a> {
    Blank,
    Number(f64),
    Date(Day),
    Label(&'a str),
}

impl From<Datum<'_>> for Value {
    fn from(datum: Datum) -> Self {
        match datum {
            Datum::Blank => Self::Null,
            Datum::Number(number) => number.into(),
            Datum::Date(day) => day.to_string().into(),
            Datum::Label(label) => label.into(),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    /// A blank is NaN, so that a kernel can take the column as a plain slice.
    Numbers(Vec<f64>),
    Dates(Vec<Option<Day>>),
    Labels(Labels),
}

/// A column of texts that share one buffer. A blank is an empty text.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Labels {
    text: String,
    ends: Vec<u32>,
}

impl Labels {
    #[inline]
    pub fn push(&mut self, label: &str) {
        self.text.push_str(label);
        self.ends.push(self.text.len() as u32);
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> &str {
        self.span(row).text()
    }

    #[inline(always)]
    pub fn span(&self, row: usize) -> Span<'_> {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        Span::new(&self.text, start as usize, self.ends[row] as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.spans().map(Span::text)
    }

    #[inline]
    pub fn spans(&self) -> impl Iterator<Item = Span<'_>> {
        let mut start = 0;
        self.ends
            .iter()
            .map(move |&end| Span::new(&self.text, std::mem::replace(&mut start, end) as usize, end as usize))
    }

    pub(crate) fn from_parts(text: String, ends: Vec<u32>) -> Self {
        Self { text, ends }
    }

    /// Where in [`Self::text`] each label ends.
    pub(crate) fn ends(&self) -> &[u32] {
        &self.ends
    }

    /// All the labels, one after another.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

impl Column {
    /// Makes a column of this many blanks.
    pub fn blank(kind: ColumnKind, rows: usize) -> Self {
        match kind {
            ColumnKind::Number => Self::Numbers(vec![f64::NAN; rows]),
            ColumnKind::Date => Self::Dates(vec![None; rows]),
            ColumnKind::Label => Self::Labels(Labels { text: String::new(), ends: vec![0; rows] }),
        }
    }

    pub fn kind(&self) -> ColumnKind {
        match self {
            Self::Numbers(_) => ColumnKind::Number,
            Self::Dates(_) => ColumnKind::Date,
            Self::Labels(_) => ColumnKind::Label,
        }
    }

    /// Adds a cell. It must be blank or of the column's own kind.
    #[inline(always)]
    pub fn push(&mut self, datum: Datum) {
        match (self, datum) {
            (Self::Numbers(numbers), Datum::Number(number)) => numbers.push(as_stored(number)),
            (Self::Dates(days), Datum::Date(day)) => days.push(Some(day)),
            (Self::Labels(labels), Datum::Label(label)) => labels.push(label),
            (Self::Numbers(numbers), Datum::Blank) => numbers.push(f64::NAN),
            (Self::Dates(days), Datum::Blank) => days.push(None),
            (Self::Labels(labels), Datum::Blank) => labels.push(""),
            (column, datum) => unreachable!("{datum:?} was put into a column of {:?}", column.kind()),
        }
    }

    /// Adds several cells to a column of numbers, more quickly than one at a time.
    #[inline]
    pub fn push_numbers(&mut self, more: impl Iterator<Item = f64>) {
        match self {
            Self::Numbers(numbers) => numbers.extend(more.map(as_stored)),
            column => unreachable!("numbers were put into a column of {:?}", column.kind()),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Datum<'_> {
        match self {
            Self::Numbers(numbers) if !numbers[row].is_nan() => Datum::Number(numbers[row]),
            Self::Dates(days) => days[row].map_or(Datum::Blank, Datum::Date),
            Self::Labels(labels) if !labels.span(row).is_empty() => Datum::Label(labels.get(row)),
            Self::Numbers(_) | Self::Labels(_) => Datum::Blank,
        }
    }

    /// Removes every cell after the first `rows`.
    pub fn truncate(&mut self, rows: usize) {
        match self {
            Self::Numbers(numbers) => numbers.truncate(rows),
            Self::Dates(days) => days.truncate(rows),
            Self::Labels(labels) => {
                labels.ends.truncate(rows);
                labels.text.truncate(labels.ends.last().map_or(0, |&end| end as usize));
            }
        }
    }

    pub(crate) fn text_bytes(&self) -> usize {
        if let Self::Labels(labels) = self { labels.text.len() } else { 0 }
    }
}

/// Equal tables must have equal bits, so a negative zero becomes a plain one. A number that is not finite
/// becomes a blank, as it does in JSON.
#[inline]
fn as_stored(number: f64) -> f64 {
    if number.is_finite() { number + 0.0 } else { f64::NAN }
}
