//! Has the ordinary reader read a table's witnesses, and notes how it did so as a plan for all the rows.

use std::collections::HashSet;

use halley_table::{Cell, DateStyle, Grid, Heading, NumberStyle, Row, TableError};
use serde_json::Value;

use super::fit::check_column_count;
use crate::ErrorCode;
use crate::records::LABEL_PREFIX;
use crate::rules::LabelRole;
use crate::tables::adjustments::{Adjustments, NumberColumns};
use crate::tables::body::{columns_where, is_subtotal};
use crate::tables::columns::Columns;
use crate::tables::context::ReadContext;
use crate::tables::dates::date_style;
use crate::tables::entries::{RecordBuilder, constant_of};
use crate::tables::fields::{Field, FieldKind};
use crate::tables::parsed::{ParsedTable, TableFaults};
use crate::tables::reader::TableReader;
use crate::tables::records::{assign_columns, columns_of};
use crate::tables::{units, unread};

/// All that decides what each row of a file becomes.
#[derive(Debug, PartialEq)]
pub struct Plan {
    pub headings: Vec<Heading>,
    pub style: NumberStyle,
    pub adjustments: Adjustments,
    /// There is one for each field that has a column or a constant, in the order of the schema.
    pub sources: Vec<FieldSource>,
    /// The columns that no field reads, in the order of their names.
    pub kept: Vec<KeptColumn>,
    pub number_columns: Vec<usize>,
    pub date_columns: Vec<usize>,
    /// The columns of all the fields that are not numbers.
    pub label_columns: Vec<usize>,
}

#[derive(Debug, PartialEq)]
pub struct FieldSource {
    /// The field's index among the table's fields.
    pub field: usize,
    /// There are none if the field has only a constant, and several if the user has joined them.
    pub columns: Vec<usize>,
    /// How many of the heading's unit make one of the field's.
    pub divisor: f64,
    pub constant: Option<Value>,
    pub date_style: Option<DateStyle>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeptColumn {
    /// The column's name in the large table.
    pub name: String,
    pub column: usize,
}

pub struct Decision {
    pub plan: Plan,
    /// The witnesses as records, unless any of them has a fault.
    pub witnesses: Result<ParsedTable, TableFaults>,
}

/// `witnesses` has the headings in its first row.
pub fn decide(witnesses: &Grid, context: &ReadContext) -> Result<Decision, TableFaults> {
    let mut reader = TableReader::new(witnesses, Some(0), context)?;
    match read(&mut reader) {
        Ok((plan, columns)) => Ok(Decision { plan, witnesses: reader.finish(Ok(columns)) }),
        Err(error) => Err(reader.fail(error)),
    }
}

fn read(reader: &mut TableReader) -> Result<(Plan, Columns), TableError> {
    let fields = reader.context.fields;
    let named_labels = columns_named_as_labels(reader);
    let columns = assign_columns(reader, &named_labels)?;
    let label_columns = columns_of(fields, &columns, |field| field.kind != FieldKind::Number);
    let number_columns = columns_of(fields, &columns, |field| field.kind == FieldKind::Number);
    let date_columns = columns_of(fields, &columns, |field| field.kind == FieldKind::Date);

    reader.skip("a total", |row| is_subtotal(row, &label_columns));
    if reader.rows.is_empty() {
        return Err(TableError::new(ErrorCode::TooShort, "has no rows of data"));
    }
    let numbers = NumberColumns { all: &number_columns, wide_field: "" };
    let style = reader.prepare_numbers(&columns, &label_columns, numbers)?;
    unread::examine(reader, &columns, &named_labels);
    RecordBuilder::new(&columns, &[], style, reader)?.push_all(reader);

    let mut sources = Vec::new();
    for (index, field) in fields.list.iter().enumerate() {
        if columns.has(&field.name) || field.constant.is_some() {
            sources.push(FieldSource::new(index, field, &columns, reader)?);
        }
    }
    let kept = kept_columns(&reader.headings, &columns);
    check_column_count(sources.len() + kept.len())?;

    let headings = reader.headings.clone();
    let adjustments = reader.adjustments().clone();
    let plan =
        Plan { headings, style, adjustments, sources, kept, number_columns, date_columns, label_columns };
    Ok((plan, columns))
}

impl FieldSource {
    fn new(index: usize, field: &Field, columns: &Columns, reader: &TableReader) -> Result<Self, TableError> {
        let column = columns.first(&field.name);
        let unit = column.and_then(|column| units::stated_unit(field.rule.unit, &reader.headings[column]));
        let mut source = Self {
            field: index,
            columns: columns.all(&field.name).to_vec(),
            divisor: unit.map_or(1.0, |unit| unit.divisor),
            constant: constant_of(field, column, reader)?,
            date_style: None,
        };
        if field.kind == FieldKind::Date {
            source.date_style =
                column.map(|column| date_style(&reader.rows, column, field, columns, reader.context));
        }
        Ok(source)
    }
}

/// Finds the columns that are labels by the user's own word, so that no field takes them and they are not
/// questioned. Either the heading says so, or the request names the column, as `segment_by` does.
fn columns_named_as_labels(reader: &TableReader) -> Vec<usize> {
    let fields = reader.context.fields;
    let mut named_keys: HashSet<String> =
        reader.context.request.label_names.iter().map(|name| Heading::key_of(name)).collect();
    for setting in fields.rules.labels_named_by {
        named_keys.extend(reader.context.request.texts_of(setting).iter().map(|name| Heading::key_of(name)));
    }
    for field in &fields.list {
        // A field that only groups the rows gives way. Any other keeps its column, and is found by its
        // heading.
        let only_groups = matches!(field.rule.label_role, Some(LabelRole::Groups(_)));
        for key in if only_groups { field.own_key() } else { &field.keys } {
            named_keys.remove(key);
        }
    }
    columns_where(&reader.headings, |heading| {
        heading.text.starts_with(LABEL_PREFIX) || named_keys.contains(&Heading::key_of(&heading.text))
    })
}

/// A column with no heading is not kept. If a heading is repeated, the later columns get their numbers added.
fn kept_columns(headings: &[Heading], columns: &Columns) -> Vec<KeptColumn> {
    let mut names = HashSet::new();
    let mut kept = Vec::new();
    for (column, heading) in headings.iter().enumerate() {
        if columns.uses(column) || heading.text.is_empty() {
            continue;
        }
        let text = halley_table::with_formula_signs(&heading.text);
        let mut name = format!("{LABEL_PREFIX}{}", text.strip_prefix(LABEL_PREFIX).unwrap_or(&text));
        while !names.insert(name.clone()) {
            name += &format!(" ({})", column + 1);
        }
        kept.push(KeptColumn { name, column });
    }
    kept.sort_unstable();
    kept
}

impl Plan {
    /// Whether the row only adds up others.
    #[inline]
    pub fn is_subtotal(&self, row: &Row) -> bool {
        // Nearly every row has a date, which is quick to see and which no total has.
        let has_date = self.date_columns.iter().any(|&column| match row.get(column) {
            Cell::Text(text) => text.ends_with(|last: char| last.is_ascii_digit()),
            cell => cell != Cell::Empty,
        });
        !has_date && is_subtotal(row, &self.label_columns)
    }
}
