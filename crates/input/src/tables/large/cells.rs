//! Converts each row of a file into a row of a large table, by a plan, and checks it against its fields.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;
use halley_table::{
    Cell, ColumnKind, Datum, Day, Row, TableBuilder, TableError, shortened, without_time_of_day,
};
use serde_json::Value;

use super::fit::{kind_of, stored_label};
use super::plan::{FieldSource, Plan};
use super::witnesses::MOST_REMEMBERED_DATES;
use crate::ErrorCode;
use crate::tables::body::{is_sum, is_total_row};
use crate::tables::dates::{excel_day, is_blank_date};
use crate::tables::entries::{matching_choice, number_in};
use crate::tables::fields::{Field, FieldKind, Fields};
use crate::tables::reader::TableReader;

pub struct Converter<'a> {
    plan: &'a Plan,
    fields: Vec<FieldConverter<'a>>,
    pub builder: TableBuilder,
}

struct FieldConverter<'a> {
    field: &'a Field,
    source: &'a FieldSource,
    /// What each spelling of a date has turned out to be.
    dates: HashMap<Box<str>, Option<Day>, RandomState>,
}

impl<'a> Converter<'a> {
    pub fn new(plan: &'a Plan, fields: &'a Fields) -> Self {
        let converter = |source: &'a FieldSource| FieldConverter {
            field: &fields.list[source.field],
            source,
            dates: HashMap::default(),
        };
        let fields: Vec<FieldConverter> = plan.sources.iter().map(converter).collect();
        let of_fields = fields.iter().map(|converter| (&converter.field.name, kind_of(converter.field)));
        let of_labels = plan.kept.iter().map(|kept| (&kept.name, ColumnKind::Label));
        Self { plan, builder: TableBuilder::new(of_fields.chain(of_labels)), fields }
    }

    pub fn column_count(&self) -> usize {
        self.fields.len() + self.plan.kept.len()
    }

    /// Gives the table's current row its cells, and returns the row's first fault. A cell at fault goes in as
    /// a blank. The caller ends the row.
    #[inline]
    pub fn push(&mut self, row: &Row, reader: &TableReader) -> Option<TableError> {
        let mut first_fault = None;
        for (index, converter) in self.fields.iter_mut().enumerate() {
            if let Err(fault) = converter.push(row, index, self.plan, reader, &mut self.builder) {
                self.builder.push(index, Datum::Blank);
                let column = converter.source.columns.first().copied();
                first_fault.get_or_insert(TableError { row: Some(row.number), column, ..*fault });
            }
        }
        for (index, kept) in (self.fields.len()..).zip(&self.plan.kept) {
            self.builder.push(index, Datum::Label(&stored_label(row.get(kept.column)).unwrap_or_default()));
        }
        first_fault
    }

    /// Whether the file's last row is the total of those that have been added.
    pub fn is_total(&self, last: &Row, reader: &TableReader) -> bool {
        let adds_up = |(index, converter): (usize, &FieldConverter)| {
            converter.field.kind == FieldKind::Number
                && converter.number(last, self.plan, reader).is_ok_and(|total| {
                    total.is_some_and(|total| is_sum(total, self.builder.sum_of(index), self.builder.rows()))
                })
        };
        self.builder.rows() > 0
            && is_total_row(last, &self.plan.label_columns, || self.fields.iter().enumerate().any(adds_up))
    }
}

/// A fault is boxed, so that the result of a sound cell stays small.
type Checked<T> = Result<T, Box<TableError>>;

impl FieldConverter<'_> {
    /// Pushes nothing if it fails.
    #[inline]
    fn push(
        &mut self,
        row: &Row,
        index: usize,
        plan: &Plan,
        reader: &TableReader,
        builder: &mut TableBuilder,
    ) -> Checked<()> {
        let label;
        let datum = match &self.field.kind {
            FieldKind::Number => self.checked_number(row, plan, reader)?.map(Datum::Number),
            FieldKind::Date => self.day(row)?.map(Datum::Date),
            FieldKind::Text | FieldKind::List | FieldKind::YesOrNo | FieldKind::Choice(_) => {
                label = self.label(row);
                label.as_deref().map(|label| self.checked_label(label)).transpose()?.map(Datum::Label)
            }
        };
        if datum.is_none() && self.field.is_required {
            return Err(TableError::new(ErrorCode::MissingField, "is required").into());
        }
        builder.push(index, datum.unwrap_or(Datum::Blank));
        Ok(())
    }

    #[inline]
    fn number(&self, row: &Row, plan: &Plan, reader: &TableReader) -> Checked<Option<f64>> {
        let FieldSource { columns, divisor, constant, .. } = self.source;
        let in_cell = match columns.first() {
            Some(&column) => number_in(self.field, *divisor, &plan.style, row, column, reader)?,
            None => None,
        };
        Ok(in_cell.or_else(|| constant.as_ref()?.as_f64()))
    }

    #[inline]
    fn checked_number(&self, row: &Row, plan: &Plan, reader: &TableReader) -> Checked<Option<f64>> {
        let Some(number) = self.number(row, plan, reader)? else { return Ok(None) };
        if !allows(self.field, number) {
            return Err(not_allowed(&number.to_string()));
        }
        Ok(Some(number))
    }

    #[inline]
    fn day(&mut self, row: &Row) -> Checked<Option<Day>> {
        if let Some(&column) = self.source.columns.first()
            && let Some(day) = self.day_in_cell(row, column)?
        {
            return Ok(Some(day));
        }
        let Some(text) = self.source.constant.as_ref().and_then(Value::as_str) else { return Ok(None) };
        Day::parse_standard(text).map(Some).ok_or_else(|| not_a_date(text))
    }

    #[inline]
    fn day_in_cell(&mut self, row: &Row, column: usize) -> Checked<Option<Day>> {
        let cell = row.get(column);
        match cell {
            Cell::Empty => return Ok(None),
            Cell::Text(text) => {
                if let Some(day) = Day::parse_standard(text) {
                    return Ok(Some(day));
                }
            }
            Cell::Number(_) => {}
        }
        let text = row.date_text(column);
        let spelling = without_time_of_day(&text);
        if let Some(&known) = self.dates.get(spelling) {
            return Ok(known);
        }

        let as_spelt = || self.source.date_style?.day(spelling);
        let day = excel_day(spelling).and_then(Day::from_civil).or_else(as_spelt);
        if day.is_none() && !is_blank_date(cell) {
            return Err(not_a_date(&text));
        }
        if self.dates.len() < MOST_REMEMBERED_DATES {
            self.dates.insert(spelling.into(), day);
        }
        Ok(day)
    }

    /// Joined columns have " / " between them, and no text if any of them is empty.
    #[inline]
    fn label<'r>(&'r self, row: &Row<'r>) -> Option<Cow<'r, str>> {
        let constant = || self.source.constant.as_ref()?.as_str().map(Cow::from);
        let Some((&first, others)) = self.source.columns.split_first() else { return constant() };
        let Some(mut label) = stored_label(row.get(first)) else { return constant() };
        for &column in others {
            label = format!("{label} / {}", stored_label(row.get(column))?).into();
        }
        Some(label)
    }

    #[inline]
    fn checked_label<'r>(&'r self, label: &'r str) -> Checked<&'r str> {
        if let FieldKind::Choice(choices) = &self.field.kind {
            let choice = matching_choice(choices, label);
            return if choices.iter().any(|listed| listed == choice) {
                Ok(choice)
            } else {
                Err(not_allowed(label))
            };
        }
        match self.field.most_characters {
            Some(most) if label.len() > most && label.chars().count() > most => Err(not_allowed(label)),
            _ => Ok(label),
        }
    }
}

#[inline]
pub fn allows(field: &Field, number: f64) -> bool {
    number.is_finite() && field.bounds.allows(number) && (!field.is_whole || number.fract() == 0.0)
}

#[cold]
fn not_allowed(text: &str) -> Box<TableError> {
    let complaint = format!("is \"{}\", which its field does not allow", shortened(text));
    TableError::new(ErrorCode::OutOfRange, complaint).into()
}

#[cold]
fn not_a_date(text: &str) -> Box<TableError> {
    let complaint = format!(
        "is \"{}\"; it must be a date from 1800 to 2300, and if it stands for none, set `translate` to make \
         it empty",
        shortened(text)
    );
    TableError::new(ErrorCode::OutOfRange, complaint).into()
}
