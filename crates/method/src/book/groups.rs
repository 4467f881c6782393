//! Totals the rows of a book by the columns of `group_by`.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;
use halley_input::{LABEL_PREFIX, Spellings, suggestion};
use halley_table::{Chunk, Column, Datum, TextMap, shortened};

use crate::vocabulary::Label;
use crate::{Checks, ErrorCode, FieldError, Records, Refusal};

const MOST_GROUPS: usize = 10_000;
const MOST_COLUMNS: usize = 5;
/// This stands in a group's keys for a cell that is blank.
pub const BLANK_LABEL: &str = "(blank)";

/// A group is known by the number of its label in each column.
type Key = [u32; MOST_COLUMNS];

/// The names in the book of the columns that `group_by` lists. `field` is the book's name, and `pointer` is
/// that of the request.
pub fn group_columns(
    given: &[Label],
    book: &Records,
    field: &str,
    pointer: &str,
    checks: &mut Checks,
) -> Vec<String> {
    let mut columns = Vec::new();
    for (index, Label(name)) in given.iter().enumerate() {
        let pointer = format!("{pointer}/group_by/{index}");
        match book.column_named(name) {
            Some(column) if columns.contains(&column.name) => {
                checks.refuse(&pointer, ErrorCode::Duplicate, "repeats an earlier column; give each once");
            }
            Some(column) => columns.push(column.name.clone()),
            None => {
                let help = suggestion(name, book.column_names());
                let complaint =
                    format!("is \"{}\", which is no column of `{field}`; {help}", shortened(name));
                checks.refuse(&pointer, ErrorCode::UnknownValue, complaint);
            }
        }
    }
    columns
}

/// The name by which the user knows a column of the book.
pub fn heading_of(column: &str) -> &str {
    column.strip_prefix(LABEL_PREFIX).unwrap_or(column)
}

/// The text that stands for a cell in its group's keys.
pub fn group_label(cell: Datum<'_>) -> Cow<'_, str> {
    match cell {
        Datum::Blank => BLANK_LABEL.into(),
        Datum::Label(label) => label.into(),
        Datum::Number(number) => number.to_string().into(),
        Datum::Date(day) => day.to_string().into(),
    }
}

pub struct Group<Totals> {
    pub keys: Vec<String>,
    pub totals: Totals,
}

pub struct Groups<'a, Totals> {
    names: &'a [String],
    columns: Vec<GroupColumn>,
    indices: HashMap<Key, usize, RandomState>,
    groups: Vec<(Key, Totals)>,
}

#[derive(Default)]
struct GroupColumn {
    /// The column's index in the current chunk.
    index: usize,
    labels: Spellings,
    by_text: TextMap<u32>,
    by_bits: HashMap<u64, u32, RandomState>,
}

impl GroupColumn {
    #[inline]
    fn number_of(&mut self, chunk: &Chunk, row: usize) -> u32 {
        let (_, column) = &chunk.columns[self.index];
        let mut number_of_new = || self.labels.number_of(&group_label(column.get(row))) as u32;
        let bits = match column {
            Column::Labels(labels) => {
                return self.by_text.get(labels.span(row)).unwrap_or_else(|| {
                    let number = number_of_new();
                    self.by_text.insert(labels.span(row), number);
                    number
                });
            }
            Column::Numbers(numbers) => numbers[row].to_bits(),
            Column::Dates(days) => days[row].map_or(u64::MAX / 2, |day| day.epoch_days() as u64),
        };
        *self.by_bits.entry(bits).or_insert_with(number_of_new)
    }
}

impl<'a, Totals: Default> Groups<'a, Totals> {
    pub fn new(names: &'a [String]) -> Self {
        let columns = names.iter().map(|_| GroupColumn::default()).collect();
        Self { names, columns, indices: HashMap::default(), groups: Vec::new() }
    }

    pub fn start_block(&mut self, chunk: &Chunk) {
        for (column, name) in self.columns.iter_mut().zip(self.names) {
            column.index = chunk.columns.iter().position(|(own, _)| own == name).unwrap_or_default();
        }
    }

    /// The totals of a row's group, unless there are no columns to group by.
    #[inline]
    pub fn totals_of(&mut self, chunk: &Chunk, row: usize) -> Result<Option<&mut Totals>, Refusal> {
        let mut key = Key::default();
        for (number, column) in key.iter_mut().zip(&mut self.columns) {
            *number = column.number_of(chunk, row);
        }
        // Labels are numbered as they first appear, so with one column the label's number is the group's.
        let index = match self.columns.len() {
            0 => return Ok(None),
            1 => key[0] as usize,
            _ => *self.indices.entry(key).or_insert(self.groups.len()),
        };
        if index == self.groups.len() {
            if index == MOST_GROUPS {
                let complaint =
                    format!("gives more than {MOST_GROUPS} groups, which is the limit; use fewer columns");
                return Err(FieldError::new("/group_by", ErrorCode::TooLong, complaint).into());
            }
            self.groups.push((key, Default::default()));
        }
        Ok(Some(&mut self.groups[index].1))
    }

    /// The groups come in the order of their keys, with numbers by their size. `pointer` is the book's.
    pub fn finish(self, pointer: &str, checks: &mut Checks) -> Vec<Group<Totals>> {
        let label_of =
            |(column, number): (&GroupColumn, u32)| column.labels.labels()[number as usize].clone();
        let mut values = Vec::new();
        for (key, totals) in self.groups {
            values.push(Group { keys: self.columns.iter().zip(key).map(label_of).collect(), totals });
        }
        values.sort_by(|first, second| {
            let size = |key: &String| key.parse().unwrap_or(f64::INFINITY);
            let orders = first
                .keys
                .iter()
                .zip(&second.keys)
                .map(|(own, other)| size(own).total_cmp(&size(other)).then(own.cmp(other)));
            orders.fold(std::cmp::Ordering::Equal, std::cmp::Ordering::then)
        });
        for column in &self.columns {
            column.labels.warn_without_remedy(pointer, checks);
        }
        values
    }
}
