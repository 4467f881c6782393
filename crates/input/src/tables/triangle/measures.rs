//! Reads a long triangle whose rows hold several measures, such as paid and incurred claims.
//!
//! Its axes are read as those of any triangle. Every field that is a number, other than `development`, is
//! taken from a column of its own.

use halley_table::{NumberStyle, TableError};
use serde_json::Value;

use super::axes::Axes;
use super::cells::before_origin;
use super::{columns, is_by_date, surroundings};
use crate::tables::adjustments::NumberColumns;
use crate::tables::columns::Columns;
use crate::tables::entries::constant_of;
use crate::tables::fields::{Field, FieldKind};
use crate::tables::reader::TableReader;
use crate::tables::rows::Entry;
use crate::tables::unread;

/// A field other than the two axes, with where its values come from.
struct OtherField<'a> {
    field: &'a Field,
    column: Option<usize>,
    constant: Option<Value>,
}

pub fn read_cells(
    reader: &mut TableReader,
    age_columns: &[usize],
    title_count: usize,
) -> Result<Columns, TableError> {
    if !age_columns.is_empty() {
        return Err(TableError::ambiguous(
            "has its ages across the top, so it holds one measure; give it as that measure's own field, such \
             as `paid` or `incurred`",
        ));
    }
    let columns = assign_columns(reader)?;
    let origin_column = columns.first("origin");
    if let Some(origin_column) = origin_column {
        surroundings::keep_rows_of_origins(origin_column, is_by_date(&columns, &[], reader), reader)?;
    }

    let others = other_fields(&columns, reader)?;
    let numbers = others.iter().filter(|other| other.field.kind == FieldKind::Number);
    let number_columns: Vec<usize> = numbers.filter_map(|other| other.column).collect();
    let numbers = NumberColumns { all: &number_columns, wide_field: "" };
    let style = reader.prepare_numbers(&columns, origin_column.as_slice(), numbers)?;
    for other in others.iter().filter(|other| other.field.rule.is_amount && other.column.is_some()) {
        reader.account_for_amount(&other.field.name, other.column.as_slice(), &style);
    }

    doubt_bulk_reserves(&columns, reader);

    let paid_heading = columns.first("paid").map(|column| reader.headings[column].text.clone());
    let mut captions: Vec<String> = paid_heading.into_iter().collect();
    captions.extend(surroundings::captions(&columns, title_count, reader));
    captions.extend(unread::examine(reader, &columns, &[]));
    surroundings::expect_cumulative(&captions, reader);

    let axes = Axes::read(&columns, &[], reader)?;
    push_all(&columns, &others, &axes, &style, reader);
    Ok(columns)
}

/// An annual statement's incurred claims include its bulk and IBNR reserves, which stand in a column beside
/// them.
fn doubt_bulk_reserves(columns: &Columns, reader: &mut TableReader) {
    let Some(incurred) = columns.first("incurred") else { return };
    let is_bulk = |&column: &usize| {
        let key = &reader.headings[column].key;
        reader.is_spare(column, columns) && (key.contains("bulk") || key.contains("ibnr"))
    };
    if let Some(bulk) = (0..reader.headings.len()).find(is_bulk) {
        reader.doubt(format!(
            "has {} beside {}, which was taken to hold no IBNR; if it includes that column, subtract it, and \
             otherwise list the column under `ignore`",
            reader.quoted_heading(bulk),
            reader.quoted_heading(incurred)
        ));
    }
}

fn assign_columns(reader: &mut TableReader) -> Result<Columns, TableError> {
    let fields: Vec<&Field> = reader.context.fields.list.iter().collect();
    let mut columns = Columns::assign(&fields, &reader.headings, &[], &[])?;
    columns::assign_valuation_dates(&mut columns, reader);

    // Some files head incurred claims "Reported", and others the number of claims.
    let reported = reader.headings.iter().position(|heading| heading.key == "reported");
    if let Some(column) = reported.filter(|&column| reader.is_spare(column, &columns)) {
        match (columns.has("incurred"), columns.has("reported_count")) {
            (true, true) => {}
            (true, false) => columns.add("reported_count", column),
            (false, true) => columns.add("incurred", column),
            (false, false) => {
                return Err(TableError::ambiguous(
                    "has the column \"Reported\", which may be an amount or a number of claims; set \
                     `columns.incurred` or `columns.reported_count` to it",
                ));
            }
        }
    }
    columns.check_complete(&fields, &reader.headings, |field| field.is_required)?;
    Ok(columns)
}

fn other_fields<'a>(columns: &Columns, reader: &TableReader<'a>) -> Result<Vec<OtherField<'a>>, TableError> {
    let mut others = Vec::new();
    for field in &reader.context.fields.list {
        let column = columns.first(&field.name);
        if field.name != "origin" && field.name != "development" {
            others.push(OtherField { field, column, constant: constant_of(field, column, reader)? });
        } else if field.constant.is_some() {
            let complaint = format!("has `constants.{}`, but that field needs a column", field.name);
            return Err(TableError::new(crate::ErrorCode::Conflict, complaint));
        }
    }
    Ok(others)
}

fn push_all(
    columns: &Columns,
    others: &[OtherField],
    axes: &Axes,
    style: &NumberStyle,
    reader: &mut TableReader,
) {
    let mut names = vec!["origin", "development"];
    names.extend(others.iter().map(|other| other.field.name.as_str()));
    reader.name_fields(&names);

    for row_index in 0..reader.rows.len() {
        let row = reader.rows[row_index];
        let Some(age) = axes.age(row_index, row_index) else {
            // A triangle by date has blanks or zeros where an origin had not yet begun.
            for column in
                others.iter().filter(|other| other.field.rule.is_amount).flat_map(|other| other.column)
            {
                if reader.number(style, &row, column).is_some_and(|value| value != 0.0) {
                    reader.refuse(before_origin(&row, column));
                }
            }
            continue;
        };
        reader.start_record(&row, None);
        reader.push(Some(Entry::Text(axes.origin_name(row_index))));
        reader.push(Some(Entry::Number(age)));
        for other in others {
            let constant = other.constant.as_ref().map(Entry::from);
            if other.field.kind == FieldKind::Number {
                let number = other.column.and_then(|column| reader.number(style, &row, column));
                reader.push(number.map(Entry::Number).or(constant));
            } else {
                let text = columns.text(&other.field.name, &row);
                reader.push(text.as_deref().map(Entry::Text).or(constant));
            }
        }
    }
}
