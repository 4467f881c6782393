//! Says how the fields of a type of row become the columns of a large table, and whether a stored table
//! already has those columns.

use std::borrow::Cow;

use halley_table::{
    Cell, ColumnKind, ColumnSummary, MAX_LARGE_ROWS, TableError, TableSummary, with_formula_signs,
};
use serde_json::Value;

use crate::ErrorCode;
use crate::records::LABEL_PREFIX;
use crate::tables::columns::label_of;
use crate::tables::fields::{Field, FieldKind, Fields};

/// A large table may have this many columns, counting those that are kept as labels.
const MAX_COLUMNS: usize = 500;

pub fn most_rows(table_schema: &Value) -> usize {
    table_schema["maxItems"].as_u64().map_or(MAX_LARGE_ROWS, |most| most as usize)
}

pub fn kind_of(field: &Field) -> ColumnKind {
    match field.kind {
        FieldKind::Number => ColumnKind::Number,
        FieldKind::Date => ColumnKind::Date,
        FieldKind::Text | FieldKind::Choice(_) | FieldKind::List | FieldKind::YesOrNo => ColumnKind::Label,
    }
}

pub fn check_column_count(count: usize) -> Result<(), TableError> {
    if count <= MAX_COLUMNS {
        return Ok(());
    }
    let complaint = format!(
        "has {count} columns, and the limit is {MAX_COLUMNS}; set `ignore` to list some that do not matter"
    );
    Err(TableError::new(ErrorCode::TableTooLarge, complaint))
}

/// Gives a cell as the label that is stored. The same label must come of it in whichever format it was saved,
/// and again after Halley has written it to a file.
#[inline]
pub fn stored_label(cell: Cell<'_>) -> Option<Cow<'_, str>> {
    Some(match label_of(cell)? {
        Cow::Borrowed("True" | "TRUE") => "true".into(),
        Cow::Borrowed("False" | "FALSE") => "false".into(),
        Cow::Borrowed(text) => with_formula_signs(text),
        owned => owned,
    })
}

/// Whether a cell of text surely has nothing to trim, and [`stored_label`] surely leaves it as it is.
#[inline(always)]
pub fn is_stored_as_written(text: &[u8]) -> bool {
    let (Some(first), Some(last)) = (text.first(), text.last()) else { return false };
    first.is_ascii_alphanumeric()
        && last.is_ascii_graphic()
        && !text.ends_with(b".0")
        && !matches!(text, b"True" | b"TRUE" | b"False" | b"FALSE")
        && !text.iter().fold(false, |has_mark, &byte| has_mark | (byte == b'\''))
}

/// Whether the summary proves that every row is right for these fields.
pub fn suits(table: &TableSummary, fields: &Fields, most_rows: usize) -> bool {
    let suits_column = |column: &ColumnSummary| match fields.get(&column.name) {
        Some(field) => suits_field(column, field),
        None => column.name.starts_with(LABEL_PREFIX) && column.kind == ColumnKind::Label,
    };
    let is_complete =
        |field: &Field| table.column(&field.name).is_some_and(|column| column.filled == table.rows);
    (1..=most_rows).contains(&table.rows)
        && table.columns.iter().all(suits_column)
        && fields.list.iter().filter(|field| field.is_required).all(is_complete)
}

fn suits_field(column: &ColumnSummary, field: &Field) -> bool {
    if column.kind != kind_of(field) {
        return false;
    }
    match &field.kind {
        FieldKind::Number => {
            field.bounds.allows(column.least)
                && field.bounds.allows(column.greatest)
                && (column.is_whole || !field.is_whole)
        }
        FieldKind::Date => true,
        FieldKind::Choice(choices) => {
            column.labels.as_ref().is_some_and(|labels| labels.iter().all(|label| choices.contains(label)))
        }
        FieldKind::Text | FieldKind::List | FieldKind::YesOrNo => {
            field.most_characters.is_none_or(|most| column.greatest <= most as f64)
        }
    }
}
