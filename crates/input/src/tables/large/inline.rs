//! Makes a large table from rows that stand in the request itself, and have passed their checks.

use std::collections::BTreeSet;

use halley_table::{Cell, ColumnKind, Datum, Day, LargeTable, TableBuilder, TableError};
use serde_json::Value;

use super::fit::{check_column_count, kind_of, stored_label};
use crate::records::{LABEL_PREFIX, LABELS_FIELD};
use crate::schema::Schemas;
use crate::tables::fields::Fields;
use crate::tables::rows::{Entry, Rows};
use crate::tables::sources::{Library, make_room};
use crate::{ErrorCode, TableSource};

/// A fault's row is the record's place in the list, from 1.
pub fn table_of_rows(
    rows: &Rows,
    row_type: &str,
    schemas: &Schemas,
    library: &dyn Library,
) -> Result<LargeTable, TableError> {
    let fields = Fields::of(row_type, schemas, &TableSource::default())?;
    let labels_of = |record: usize| match entry(rows, record, LABELS_FIELD) {
        Some(Entry::Json(Value::Object(labels))) => Some(labels),
        _ => None,
    };
    let mut label_names = BTreeSet::new();
    for labels in (0..rows.len()).filter_map(labels_of) {
        label_names.extend(labels.keys());
        check_column_count(fields.list.len() + label_names.len())?;
    }

    let mut columns: Vec<(String, ColumnKind)> =
        fields.list.iter().map(|field| (field.name.clone(), kind_of(field))).collect();
    columns.extend(label_names.iter().map(|name| (format!("{LABEL_PREFIX}{name}"), ColumnKind::Label)));
    make_room(library, TableBuilder::memory_for(rows.len(), columns.len(), 0))?;

    let mut builder = TableBuilder::new(columns.clone());
    for record in 0..rows.len() {
        let of_fields = fields.list.iter().map(|field| entry(rows, record, &field.name));
        let of_labels = label_names.iter().map(|&name| labels_of(record)?.get(name).map(Entry::from));
        for (index, entry) in of_fields.chain(of_labels).enumerate() {
            push(&mut builder, index, columns[index].1, entry).map_err(|text| {
                let name = &columns[index].0;
                let complaint = format!("has {text} for `{name}`; it must be a date from 1800 to 2300");
                TableError::new(ErrorCode::OutOfRange, complaint).in_row(record + 1)
            })?;
        }
        builder.end_row().map_err(TableError::from_storage)?;
    }
    builder.finish().map_err(TableError::from_storage)
}

fn entry<'a>(rows: &'a Rows, record: usize, field: &str) -> Option<Entry<'a>> {
    rows.given(record).find(|(name, _)| *name == field).map(|(_, entry)| entry)
}

/// The error is the text of a date that is outside the calendar of a large table.
fn push<'a>(
    builder: &mut TableBuilder,
    column: usize,
    kind: ColumnKind,
    entry: Option<Entry<'a>>,
) -> Result<(), &'a str> {
    match (kind, entry) {
        (ColumnKind::Number, Some(Entry::Number(number))) => builder.push(column, Datum::Number(number)),
        (ColumnKind::Date, Some(Entry::Text(text))) => {
            builder.push(column, Datum::Date(Day::parse_standard(text).ok_or(text)?));
        }
        (ColumnKind::Label, Some(Entry::Text(text))) => {
            builder.push(column, Datum::Label(&stored_label(Cell::Text(text.trim())).unwrap_or_default()));
        }
        _ => builder.push(column, Datum::Blank),
    }
    Ok(())
}
