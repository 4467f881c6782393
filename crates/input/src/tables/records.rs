//! Reads the ordinary kind of table, which has one record in each row.

use halley_table::{Grid, Row, TableError};

use super::adjustments::NumberColumns;
use super::body::{MOST_TITLE_ROWS, headings_of, is_subtotal};
use super::columns::Columns;
use super::context::ReadContext;
use super::dates::move_dates_to_date_fields;
use super::entries::{CURVE_FIELD, RecordBuilder};
use super::fields::{Field, FieldKind, Fields};
use super::labels::LabelColumns;
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::{formats, units, unread};
use crate::rules::Layout;

/// Finds the index of the header, which is the first of the rows that name the most fields.
pub fn find_header(grid: &Grid, fields: &Fields) -> Option<usize> {
    let top_rows: Vec<Row> = grid.rows().take(MOST_TITLE_ROWS).collect();
    let field_counts: Vec<usize> = top_rows.iter().map(|row| count_fields_named(row, fields)).collect();
    let most_fields = field_counts.iter().copied().max().filter(|&most| most > 0)?;
    let first_index = field_counts.iter().position(|&count| count == most_fields)?;

    // Headings that are merged down stand in several rows. The last of those has the most particular ones.
    let first_number = top_rows[first_index].number;
    let continues_header = |index: &usize| {
        let number = top_rows[*index].number;
        field_counts[*index] == most_fields
            && grid.merges.iter().any(|merge| merge.first_row <= first_number && number <= merge.last_row)
    };
    let merged_row_count = (first_index + 1..top_rows.len()).take_while(continues_header).count();
    Some(first_index + merged_row_count)
}

fn count_fields_named(row: &Row, fields: &Fields) -> usize {
    let headings = headings_of(row);
    let names_curve =
        fields.rules.layout == Layout::Scenarios && headings.iter().any(units::is_tenor_with_unit);
    let is_named = |field: &&Field| {
        (names_curve && field.name == CURVE_FIELD) || headings.iter().any(|heading| field.matches(heading))
    };
    fields.list.iter().filter(is_named).count()
}

pub fn read(grid: &Grid, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    // If no row names a field, the first is taken for the header, and the refusal then quotes it.
    let header_index = find_header(grid, context.fields).unwrap_or_default();
    let mut reader = TableReader::new(grid, Some(header_index), context)?;
    let outcome = read_rows(&mut reader);
    reader.finish(outcome)
}

/// Makes a record from each row of data, and returns the columns that were used.
pub fn read_rows(reader: &mut TableReader) -> Result<Columns, TableError> {
    let fields = reader.context.fields;
    let curve = CurveColumns::find(reader);
    let columns = assign_columns(reader, &curve.columns)?;

    let required_labels =
        columns_of(fields, &columns, |field| field.is_required && field.kind == FieldKind::Text);
    reader.skip("a total", |row| is_subtotal(row, &required_labels));
    formats::check_and_choose_rows(reader, &columns)?;

    let label_columns = columns_of(fields, &columns, |field| field.kind != FieldKind::Number);
    let mut number_columns = columns_of(fields, &columns, |field| field.kind == FieldKind::Number);
    number_columns.extend(&curve.columns);
    let numbers = NumberColumns { all: &number_columns, wide_field: CURVE_FIELD };
    let style = reader.prepare_numbers(&columns, &label_columns, numbers)?;
    let labels = LabelColumns::find(reader, &columns)?;
    unread::examine(reader, &columns, &[&curve.columns[..], &labels.named].concat());

    RecordBuilder::new(&columns, &curve.columns, style, reader)?.push_all_with(&labels, reader);
    if !curve.tenors.is_empty() {
        reader.imply("tenors", curve.tenors);
    }
    if !reader.has_faults() {
        formats::restate(reader, &columns)?;
    }
    Ok(columns)
}

/// In a table of scenarios, the columns that are headed by tenors, such as 6m and 30Y. Other tables have
/// none.
#[derive(Default)]
struct CurveColumns {
    columns: Vec<usize>,
    /// The tenor of each column, in years.
    tenors: Vec<f64>,
}

impl CurveColumns {
    fn find(reader: &TableReader) -> Self {
        let mut curve = Self::default();
        if reader.context.layout() == Layout::Scenarios {
            for (column, heading) in reader.headings.iter().enumerate() {
                if let Some(years) = units::tenor(&heading.text) {
                    curve.columns.push(column);
                    curve.tenors.push(years);
                }
            }
        }
        curve
    }
}

/// Matches the fields to columns. `layout_columns` are those that the layout has another use for.
pub fn assign_columns(reader: &mut TableReader, layout_columns: &[usize]) -> Result<Columns, TableError> {
    let fields: Vec<&Field> = reader.context.fields.list.iter().collect();
    let known = formats::known_columns(reader)?;
    let mut columns = Columns::assign(&fields, &reader.headings, layout_columns, &known)?;
    move_dates_to_date_fields(&mut columns, reader.context.fields, &reader.rows);
    unread::assign_clear_matches(reader, &mut columns, layout_columns);

    columns.check_complete(&fields, &reader.headings, |field| field.is_required)?;
    // Even if every field is optional, a table in which nothing is recognised is refused.
    if columns.is_empty() && layout_columns.is_empty() {
        columns.check_complete(&fields, &reader.headings, |_| true)?;
    }
    Ok(columns)
}

/// Gives the column of each field that is wanted and has one.
pub fn columns_of(fields: &Fields, columns: &Columns, is_wanted: impl Fn(&Field) -> bool) -> Vec<usize> {
    let wanted_fields = fields.list.iter().filter(|field| is_wanted(field));
    wanted_fields.filter_map(|field| columns.first(&field.name)).collect()
}
