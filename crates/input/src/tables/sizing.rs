//! Works out how much memory a table's records will take, before any of them is made.
//!
//! The records can be far larger than their file. A workbook may put one text in any number of cells, a wide
//! row repeats its labels for every value, and a constant goes into every record.

use halley_table::{Cell, MAX_FILE_BYTES, Row, TableError};

use super::adjustments::NumberColumns;
use super::columns::Columns;
use super::context::ReadContext;
use super::fields::{Field, FieldKind, Fields};
use super::rows::memory_of_job;
use super::sources::make_room;
use crate::ErrorCode;
use crate::rules::Layout;

/// An item of a list inside a cell takes at least one character, and one more for its separator.
const LEAST_BYTES_PER_ITEM: usize = 2;
/// The records of a table may have twice as much text as the largest file.
const MOST_TEXT_BYTES: usize = 2 * MAX_FILE_BYTES;
const MOST_TEXT_MIB: usize = MOST_TEXT_BYTES >> 20;

/// A column that is read as anything but a number.
struct TextColumn<'a> {
    field: &'a Field,
    column: usize,
}

/// Asks for the memory that the records will need. It also refuses any text that is too long for its field,
/// since that would otherwise be copied many times before the schema refused it.
pub fn make_room_for_records(
    rows: &[Row],
    columns: &Columns,
    numbers: NumberColumns,
    context: &ReadContext,
) -> Result<(), TableError> {
    let fields = context.fields;
    let wide_column_count = numbers.wide(columns).len();
    let may_be_wide = matches!(
        context.layout(),
        Layout::Triangle
            | Layout::History
            | Layout::MarketShares
            | Layout::Pairs
            | Layout::Keyed
            | Layout::DeathRates
    );
    let is_wide = may_be_wide && wide_column_count > 0;
    let text_columns = text_columns(fields, columns);
    let constants = fields.list.iter().filter_map(|field| field.constant.as_ref());
    let constant_bytes: usize = constants.map(String::len).sum();

    let mut record_count = 0;
    let mut list_item_count = 0;
    let mut text_bytes = 0;
    for row in rows {
        let records_of_row = if is_wide { row.filled().count().min(wide_column_count) } else { 1 };
        record_count += records_of_row;
        text_bytes += records_of_row * constant_bytes;
        for &TextColumn { field, column } in &text_columns {
            let Cell::Text(text) = row.get(column) else { continue };
            check_length(text, field).map_err(|error| error.at(row.number, column))?;
            text_bytes += records_of_row * text.len();
            if field.kind == FieldKind::List {
                list_item_count += text.len() / LEAST_BYTES_PER_ITEM;
            }
        }
    }
    if text_bytes > MOST_TEXT_BYTES {
        let complaint = format!("gives its fields more than {MOST_TEXT_MIB} MiB of text, which is the limit");
        return Err(TableError::new(ErrorCode::TableTooLarge, complaint));
    }

    // In a table that is not wide, the columns with no field of their own are the items of a scenario's
    // curve.
    let entries_per_record =
        if is_wide { fields.list.len() } else { count_filled(fields, columns) + wide_column_count };
    let entry_count = record_count * entries_per_record + list_item_count;
    make_room(context.library, memory_of_job(record_count, entry_count, text_bytes))
}

fn text_columns<'a>(fields: &'a Fields, columns: &Columns) -> Vec<TextColumn<'a>> {
    let mut text_columns = Vec::new();
    for assignment in columns.assignments() {
        if let Some(field) = fields.get(&assignment.field)
            && field.kind != FieldKind::Number
        {
            text_columns.extend(assignment.columns.iter().map(|&column| TextColumn { field, column }));
        }
    }
    text_columns
}

/// Counts the fields that get a value from a column, a constant or a default.
fn count_filled(fields: &Fields, columns: &Columns) -> usize {
    let is_filled =
        |field: &&Field| columns.has(&field.name) || field.constant.is_some() || field.default.is_some();
    fields.list.iter().filter(is_filled).count()
}

fn check_length(text: &str, field: &Field) -> Result<(), TableError> {
    let Some(most) = field.most_characters else { return Ok(()) };
    // A text never has more characters than bytes, so the characters seldom need counting.
    if text.len() <= most || text.chars().nth(most).is_none() {
        return Ok(());
    }
    let complaint = format!("has {} characters; it may have at most {most}", text.chars().count());
    Err(TableError::new(ErrorCode::TooLong, complaint))
}
