//! Converts one column of some plain lines, as far as its cells are familiar.

use std::ops::Range;

use halley_table::{
    Cell, Column, ColumnKind, Datum, Day, Labels, NumberClue, NumberShape, NumberStyle, PlainLines,
    ShortNumber, Span, TextMap,
};

use super::cells::allows;
use super::fit::{is_stored_as_written, kind_of};
use super::witnesses::MOST_REMEMBERED_DATES;
use crate::tables::body::is_total;
use crate::tables::fields::Field;

/// Of all columns that repeat their spellings, one of dates has the most.
const MOST_SPELLINGS: usize = MOST_REMEMBERED_DATES;
/// A longer spelling is prose, and is not remembered.
const LONGEST_REMEMBERED_TEXT: usize = 200;

pub struct QuickColumn<'a> {
    /// The column in the file. There is none for a field that has only a constant.
    pub in_file: Option<usize>,
    field: Option<&'a Field>,
    /// Whether a cell is taken as it is written, with no option or unit that changes it.
    is_literal: bool,
    /// For each spelling that has been met, the index of its value in `values`.
    spellings: TextMap<u32>,
    values: Column,
    /// Whether the column has had a short number of each shape.
    known_shapes: [bool; NumberShape::COUNT],
}

/// What the conversion of one column depends on.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    pub has_many_values: bool,
    pub style: &'a NumberStyle,
    pub number_clues: &'a [NumberClue],
    pub may_be_subtotal: bool,
}

impl<'a> QuickColumn<'a> {
    pub fn new(in_file: Option<usize>, field: Option<&'a Field>, is_literal: bool) -> Self {
        Self {
            in_file,
            field,
            is_literal,
            spellings: TextMap::default(),
            values: Column::blank(field.map_or(ColumnKind::Label, kind_of), 0),
            known_shapes: [false; NumberShape::COUNT],
        }
    }

    pub fn kind(&self) -> ColumnKind {
        self.values.kind()
    }

    /// Whether the spelling is new, and there is room to remember it.
    pub fn would_learn(&self, spelling: Span) -> bool {
        self.spellings.count() < MOST_SPELLINGS
            && spelling.bytes().len() <= LONGEST_REMEMBERED_TEXT
            && self.spellings.get(spelling).is_none()
    }

    pub fn learn(&mut self, spelling: Span, value: Datum) {
        self.spellings.insert(spelling, self.spellings.count() as u32);
        self.values.push(value);
    }

    /// Adds the column's cells to `output` until one is new, and returns how many it added.
    pub fn convert(
        &mut self,
        lines: PlainLines,
        wanted: Range<usize>,
        evidence: Evidence,
        output: &mut Column,
    ) -> usize {
        let Some(in_file) = self.in_file else {
            let Some(index) = self.spellings.get("".into()) else { return 0 };
            for _ in wanted.clone() {
                output.push(self.values.get(index as usize));
            }
            return wanted.len();
        };
        let cells = lines.column(in_file, wanted);
        let reads_cells = self.is_literal && evidence.has_many_values;
        match output {
            Column::Labels(labels) if !reads_cells => self.recall_labels(cells, labels),
            _ if !reads_cells => count_while(cells, |cell| self.recall(cell).map(|value| output.push(value))),
            Column::Numbers(numbers) => self.add_numbers(cells, evidence, numbers),
            Column::Dates(days) => self.add_dates(cells, days),
            Column::Labels(labels) => self.add_labels(cells, evidence, labels),
        }
    }

    #[inline(always)]
    fn recall(&self, cell: Span) -> Option<Datum<'_>> {
        Some(self.values.get(self.spellings.get(cell)? as usize))
    }

    #[inline(never)]
    fn recall_labels<'c>(&self, cells: impl Iterator<Item = Span<'c>>, labels: &mut Labels) -> usize {
        let Column::Labels(values) = &self.values else { return 0 };
        count_while(cells, |cell| {
            self.spellings.get(cell).map(|index| labels.push(values.get(index as usize)))
        })
    }

    #[inline(never)]
    fn add_numbers<'c>(
        &mut self,
        cells: impl Iterator<Item = Span<'c>>,
        evidence: Evidence,
        numbers: &mut Vec<f64>,
    ) -> usize {
        let Some(field) = self.field else { return 0 };
        let mark = evidence.style.mark();
        let count_before = numbers.len();
        count_while(cells, |cell| {
            numbers.push(match ShortNumber::read(cell, mark) {
                Some(short) if self.known_shapes[short.shape as usize] => short.value,
                _ => self.other_number(cell, evidence)?,
            });
            Some(())
        });
        allowed_count(&numbers[count_before..], field)
    }

    /// A blank is NaN.
    #[inline(never)]
    fn other_number(&mut self, cell: Span, evidence: Evidence) -> Option<f64> {
        if let Some(short) = ShortNumber::read(cell, evidence.style.mark()) {
            familiar_number(cell.text(), evidence)?;
            self.known_shapes[short.shape as usize] = true;
        }
        match self.recall(cell) {
            Some(Datum::Number(number)) => Some(number),
            Some(_) => Some(f64::NAN),
            None => familiar_number(cell.text(), evidence),
        }
    }

    #[inline(never)]
    fn add_dates<'c>(&self, cells: impl Iterator<Item = Span<'c>>, days: &mut Vec<Option<Day>>) -> usize {
        // A ledger is usually in the order of one of its dates, so a cell often repeats the one above.
        let mut above = None;
        count_while(cells, |cell| {
            let spelling = <[u8; 10]>::try_from(cell.bytes()).ok();
            if let Some((spelling_above, day)) = above
                && spelling == Some(spelling_above)
            {
                days.push(Some(day));
            } else if let Some(day) = Day::parse_standard_bytes(cell.bytes()) {
                above = spelling.map(|spelling| (spelling, day));
                days.push(Some(day));
            } else {
                days.push(if let Datum::Date(day) = self.recall(cell)? { Some(day) } else { None });
            }
            Some(())
        })
    }

    #[inline(never)]
    fn add_labels<'c>(
        &self,
        cells: impl Iterator<Item = Span<'c>>,
        evidence: Evidence,
        labels: &mut Labels,
    ) -> usize {
        let most_bytes = self.field.and_then(|field| field.most_characters).unwrap_or(usize::MAX);
        count_while(cells, |cell| {
            let is_ordinary = cell.bytes().len() <= most_bytes
                && is_stored_as_written(cell.bytes())
                && !(evidence.may_be_subtotal && is_total(Cell::Text(cell.text())));
            if is_ordinary {
                labels.push(cell.text());
            } else {
                labels.push(if let Datum::Label(label) = self.recall(cell)? { label } else { "" });
            }
            Some(())
        })
    }
}

/// Counts the numbers before the first that the field does not allow. A blank is NaN, and is allowed.
fn allowed_count(numbers: &[f64], field: &Field) -> usize {
    let range = field.bounds.range();
    let is_plainly_allowed = |number: f64| {
        !(number < *range.start() || number > *range.end())
            && (!field.is_whole || number as i64 as f64 == number)
    };
    if numbers.iter().fold(true, |all, &number| all & is_plainly_allowed(number)) {
        return numbers.len();
    }
    numbers.iter().take_while(|&&number| number.is_nan() || allows(field, number)).count()
}

/// Counts the cells before the first for which `add` gives nothing.
#[inline(always)]
fn count_while<'a>(cells: impl Iterator<Item = Span<'a>>, add: impl FnMut(Span<'a>) -> Option<()>) -> usize {
    cells.map_while(add).count()
}

/// Reads a number, provided that it gives no new clue to how the table writes its numbers.
fn familiar_number(text: &str, evidence: Evidence) -> Option<f64> {
    // A letter at either end may be a unit of time, and a space there has yet to be trimmed.
    let is_bare = |character: char| !character.is_alphabetic() && !character.is_whitespace();
    if !text.starts_with(is_bare) || !text.ends_with(is_bare) {
        return None;
    }
    if !evidence.number_clues.contains(&NumberClue::of(text)?) {
        return None;
    }
    let number = evidence.style.value_of_text(text, false).ok()??;
    // Adding zero turns a negative zero into a plain one.
    number.is_finite().then_some(number + 0.0)
}
