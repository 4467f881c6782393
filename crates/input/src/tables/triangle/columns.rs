//! Decides which column of a triangle is which. Triangles are headed in so many ways that a column may also
//! be known by being the only one left.

use halley_table::{Cell, NumberStyle, TableError};

use crate::tables::columns::Columns;
use crate::tables::fields::Field;
use crate::tables::reader::TableReader;
use crate::tables::unread;

/// In a long triangle with no column for development, a column with one of these keys gives each value's
/// date.
const VALUATION_KEYS: [&str; 8] = [
    "calendaryear",
    "calendarperiod",
    "cy",
    "valuation",
    "valuationdate",
    "valuationyear",
    "evaluationdate",
    "paymentyear",
];
/// A column just before the ages with one of these keys is the first of them, in words.
const FIRST_AGE_KEYS: [&str; 9] =
    ["first", "firstyear", "initial", "one", "yearone", "zero", "sameyear", "current", "currentyear"];
/// A number in a heading may be an age if it has at most this many digits. With more, it is a year.
const MOST_DIGITS_OF_AN_AGE: usize = 3;

pub fn assign_long(reader: &mut TableReader) -> Result<Columns, TableError> {
    let fields: Vec<&Field> = reader.context.fields.list.iter().collect();
    let mut columns = Columns::assign(&fields, &reader.headings, &[], &[])?;
    unread::assign_clear_matches(reader, &mut columns, &[]);

    assign_valuation_dates(&mut columns, reader);

    let is_candidate =
        |&column: &usize| reader.is_spare(column, &columns) && !reader.headings[column].key.is_empty();
    let spare_columns: Vec<usize> = (0..reader.headings.len()).filter(is_candidate).collect();
    let lacks_only_value = columns.has("origin") && columns.has("development") && !columns.has("value");
    if lacks_only_value && let [column] = spare_columns[..] {
        reader
            .doubt(format!("takes its values from {}, the only column left", reader.quoted_heading(column)));
        columns.add("value", column);
    }
    columns.check_complete(&fields, &reader.headings, |field| field.is_required || field.name == "value")?;
    Ok(columns)
}

/// If no column gives the development, takes it from one that dates each value.
pub fn assign_valuation_dates(columns: &mut Columns, reader: &TableReader) {
    if !columns.has("development")
        && let Some(column) =
            reader.headings.iter().position(|heading| VALUATION_KEYS.contains(&heading.key.as_str()))
    {
        columns.add("development", column);
    }
}

/// Assigns the columns beside the ages. Whatever it is called, a lone column before the ages holds the
/// origins.
pub fn assign_wide(reader: &TableReader, age_columns: &[usize]) -> Result<Columns, TableError> {
    let is_beside_ages = |field: &&Field| field.name != "development" && field.name != "value";
    let fields: Vec<&Field> = reader.context.fields.list.iter().filter(is_beside_ages).collect();
    let mut columns = Columns::assign(&fields, &reader.headings, age_columns, &[])?;

    let first_age_column = age_columns[0];
    let candidates = possible_origin_columns(first_age_column, &columns, reader);
    if !columns.has("origin")
        && let [column] = candidates[..]
    {
        columns.add("origin", column);
    }
    // A triangle with no labels at all may do without origins, and its rows are then numbered.
    let needs_origins = first_age_column > 0 && (!candidates.is_empty() || !columns.is_empty());
    columns.check_complete(&fields, &reader.headings, |field| field.name == "origin" && needs_origins)?;

    check_no_lost_age(&columns, age_columns, reader)?;
    if !columns.has("origin") && !reader.headings.is_empty() {
        check_no_unlabelled_total(reader)?;
    }
    Ok(columns)
}

/// Gives the columns before the ages that are not empty and have no other use.
fn possible_origin_columns(first_age_column: usize, columns: &Columns, reader: &TableReader) -> Vec<usize> {
    let has_cells = |column: usize| reader.rows.iter().any(|row| row.get(column) != Cell::Empty);
    let spare_columns: Vec<usize> = (0..first_age_column)
        .filter(|&column| reader.is_spare(column, columns) && has_cells(column))
        .collect();
    if !spare_columns.is_empty() {
        return spare_columns;
    }
    // The origins may be the very column by which `keep` chose the rows.
    let explained = reader.explained_columns.iter().copied();
    explained.filter(|&column| column < first_age_column && !columns.uses(column)).collect()
}

/// Refuses an unused column among the ages, or next to them, that may be an age whose heading was not
/// understood.
fn check_no_lost_age(
    columns: &Columns,
    age_columns: &[usize],
    reader: &TableReader,
) -> Result<(), TableError> {
    let origin_column = columns.first("origin").unwrap_or_default();
    let last_age_column = age_columns[age_columns.len() - 1];
    for (column, heading) in reader.headings.iter().enumerate() {
        let is_near_ages = (origin_column..=last_age_column + 1).contains(&column);
        if !is_near_ages || columns.uses(column) || age_columns.contains(&column) {
            continue;
        }
        // Numbers with no heading after the last age are more likely the totals of their rows.
        let lacks_heading = is_unreadable(&heading.text)
            && column < last_age_column
            && reader.rows.iter().any(|row| NumberStyle::is_number(row.get(column)));
        let names_first_age = column < age_columns[0] && FIRST_AGE_KEYS.contains(&heading.key.as_str());
        if lacks_heading || names_first_age || has_one_small_number(&heading.text) {
            return Err(TableError::ambiguous(format_args!(
                "has in column {} the heading {}, which may be an age; \
                 head it with the age alone, or remove it",
                column + 1,
                reader.quoted_heading(column)
            )));
        }
    }
    Ok(())
}

/// Whether a heading is missing, or is what is left of a number, such as n/a, inf or digits of another
/// script.
fn is_unreadable(heading: &str) -> bool {
    heading.chars().all(char::is_numeric)
        || NumberStyle::is_blank(Cell::Text(heading))
        || heading.parse::<f64>().is_ok()
}

/// Whether a heading has one number that could be an age, as "36+" does. The 000 of a scale is not one.
fn has_one_small_number(heading: &str) -> bool {
    let numbers: Vec<&str> = heading
        .split(|character: char| !character.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .collect();
    matches!(numbers[..], [digits] if digits.len() <= MOST_DIGITS_OF_AN_AGE && !digits.starts_with("00"))
}

/// A triangle's rows get shorter. So with no origins to go by, a last row that is longer may be a total.
fn check_no_unlabelled_total(reader: &TableReader) -> Result<(), TableError> {
    if let [.., above, last] = reader.rows[..]
        && last.columns() > above.columns()
    {
        let complaint =
            "is longer than the row above, so it may be a total; remove it, or add a column of origins";
        return Err(TableError::ambiguous(complaint).in_row(last.number));
    }
    Ok(())
}
