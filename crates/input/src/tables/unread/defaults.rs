//! Asks whether an unread column could be a field that would otherwise take its default in silence.
//!
//! Three things must all hold. The field is missed, which means that it has no column and its default
//! matters. The column's heading, or else its values, point to the field. And its values would change the
//! answer.

use halley_table::{NumberStyle, Row, TableError};

use super::column::{Finding, MappedTable, UnreadColumn};
use super::field_values::{
    are_in_order, are_serial_numbers, differ_from_default, fit_field, point_to_field, vary_for_field,
};
use super::summary::{ColumnSummary, DistinctCell};
use crate::tables::fields::{Field, FieldKind};
use crate::tables::words::Words;

/// These words of a field's name say too little to be hints.
const GENERAL_WORDS: [&str; 6] = ["annual", "amount", "rate", "value", "of", "by"];
/// Figures under these headings describe a row or follow from it, and are no field of any table.
const INFORMATIVE: &[&str] = &[
    "yield",
    "yld",
    "ytm",
    "duration",
    "dur",
    "convexity",
    "spread",
    "oas",
    "volume",
    "magnitude",
    "depth",
    "latitude",
    "longitude",
    "return period",
    "discount factor",
    "present value",
    "pv",
    "centre",
    "center",
    "birth",
    "built",
    "score",
    "rank",
];
/// A column with one of these words in its heading may just number the rows.
const NUMBERING_WORDS: [&str; 3] = ["number", "record", "n"];
/// In fewer rows than this, counts could rise by one by chance.
const FEWEST_NUMBERED_ROWS: usize = 3;

/// Refuses a column that could be a field which is missed.
pub fn check(unread: &UnreadColumn, table: MappedTable) -> Option<Finding> {
    let is_suspect = |field: &&Field| is_missed(field, table) && could_be(field, unread, table);
    let suspects: Vec<&Field> = table.fields().list.iter().filter(is_suspect).collect();
    // A field that the heading points to comes before one that only the values do.
    let field = suspects.iter().find(|field| is_hinted(field, &unread.heading)).or(suspects.first())?;
    let name = &field.name;

    // A column of sexes cannot be used if the request has only one mortality basis, so it is not refused.
    if let Some(setting) = missing_setting(field, table) {
        if !unread.cells.is_varied() {
            return None;
        }
        let column = unread.quoted_name();
        return Some(Finding::Doubt(format!(
            "has the column {column}, which could be `{name}`, but there is no `{setting}`"
        )));
    }
    let remedy = if has_dates_for_other_kind(field, unread) {
        format!("add a column for `{name}`")
    } else {
        format!("to read it as that, set `columns.{name}` to its heading")
    };
    let complaint = format!("which is not read and could be `{name}` ({}); {remedy}", field.first_sentence());
    Some(Finding::Refusal { row: None, complaint })
}

/// Whether the column is so clearly the field that it can be read without asking.
///
/// Its heading must be one of the field's own in other words, and leaving it unread must have been refused.
pub fn is_clearly(field: &Field, unread: &UnreadColumn, table: MappedTable) -> bool {
    if !is_unassigned(field, table) {
        return false;
    }
    let mut known_headings = field.names().chain(field.rule.last_resorts.iter().copied());
    let has_known_heading =
        known_headings.any(|known| unread.heading.says_the_same_as(&Words::of_heading(known)));
    if !has_known_heading || has_dates_for_other_kind(field, unread) {
        return false;
    }
    field.is_required
        || (missing_setting(field, table).is_none()
            && is_missed(field, table)
            && would_change_answer(field, unread, table))
}

/// Whether a column whose heading tells us nothing holds figures that would fit some field which is missed.
/// That is too little for a refusal, but it raises a doubt.
pub fn holds_unexplained_figures(unread: &UnreadColumn, table: MappedTable) -> bool {
    let is_zero = |value: &DistinctCell| NumberStyle::readings(value.cell).any(|number| number == 0.0);
    let is_explained = unread.heading.is_descriptive()
        || unread.heading.has_any(INFORMATIVE)
        || unread.cells.all(is_zero)
        || are_serial_numbers(&unread.cells);
    let could_hold_them = |field: &Field| {
        field.kind == FieldKind::Number
            && is_missed(field, table)
            && field.rule.suspicion.row_alternatives.is_empty()
            && !unread.heading.has_any(field.rule.suspicion.other_words)
            && fit_field(field, &unread.cells)
            && differ_from_default(field, &unread.cells)
    };
    !is_explained && table.fields().list.iter().any(could_hold_them)
}

/// Refuses a `count` that was found under the heading "Number", if that column just numbers the rows.
pub fn check_count_column(table: MappedTable) -> Option<TableError> {
    let column = table.columns.first("count")?;
    let was_chosen = table.fields().get("count")?.chosen_heading.is_some();
    if was_chosen || !table.heading_words(column).is("number") {
        return None;
    }
    let counts = ColumnSummary::of(column, table.rows());
    if counts.row_count < FEWEST_NUMBERED_ROWS || !are_serial_numbers(&counts) {
        return None;
    }
    Some(TableError::ambiguous(format_args!(
        "has the column {}, which rises by one in each row; if it does count the lives, \
         set `columns.count` to it, and otherwise set `ignore` to list it",
        table.reader.quoted_heading(column)
    )))
}

/// Whether the field has no column and no constant, and the user has not chosen to leave it out.
fn is_unassigned(field: &Field, table: MappedTable) -> bool {
    field.chosen_heading.is_none() && !table.has(&field.name)
}

/// Whether the field would take a default that matters, without the user having asked for that.
fn is_missed(field: &Field, table: MappedTable) -> bool {
    let suspicion = &field.rule.suspicion;
    let is_only_a_name = field.kind == FieldKind::Text && suspicion.hints.is_empty();
    let has_alternative = suspicion.alternatives.iter().any(|other| table.has(other));
    let lacks_companion = suspicion.companion.is_some_and(|other| !table.has(other));
    let default_matters = !(suspicion.is_harmless || is_only_a_name || has_alternative || lacks_companion);
    !field.is_required && default_matters && is_unassigned(field, table)
}

/// Gives the request's field without which this field has no effect, if the request lacks it.
fn missing_setting(field: &Field, table: MappedTable) -> Option<&'static str> {
    field.rule.suspicion.setting.filter(|setting| !table.request_has(setting))
}

/// A field such as a term could be worked out from a column of dates, but cannot be read from it.
fn has_dates_for_other_kind(field: &Field, unread: &UnreadColumn) -> bool {
    unread.cells.are_dates() && field.kind != FieldKind::Date
}

fn could_be(field: &Field, unread: &UnreadColumn, table: MappedTable) -> bool {
    let suspicion = &field.rule.suspicion;
    let heading = &unread.heading;
    if unread.cells.are_dates() && heading.has_any(suspicion.date_hints) {
        return true;
    }
    let field_holds_figures = matches!(field.kind, FieldKind::Number | FieldKind::List);
    let is_something_else = heading.has_any(suspicion.other_words)
        || (field_holds_figures && heading.is_descriptive())
        || (heading.has_any(&NUMBERING_WORDS) && are_serial_numbers(&unread.cells));
    if is_something_else {
        return false;
    }
    let points_to_field =
        is_hinted(field, heading) || (suspicion.goes_by_values && point_to_field(field, &unread.cells));
    points_to_field && would_change_answer(field, unread, table)
}

/// Whether the heading has one of the field's hints, or the words of one of its known headings.
fn is_hinted(field: &Field, heading: &Words) -> bool {
    let has_words_of_name = |name: &str| {
        // For `annual_premium`, "premium" is hint enough.
        let words = Words::of_heading(name);
        let particular_words = words.without(&GENERAL_WORDS);
        let hint = if particular_words.count() > 0 { particular_words.phrase() } else { words.phrase() };
        // A single letter, such as b or t, stands for its field only as the whole heading.
        hint.len() > 1 && heading.has(&hint)
    };
    heading.has_any(field.rule.suspicion.hints)
        || field.names().any(has_words_of_name)
        || field.rule.last_resorts.iter().any(|name| heading.has(&Words::of_heading(name).phrase()))
}

/// Whether the column's values fit the field, and would give another answer than its default does.
fn would_change_answer(field: &Field, unread: &UnreadColumn, table: MappedTable) -> bool {
    // In a column such as "Retirement age", an age that the life has already reached defers nothing.
    let current_age_column = if unread.heading.has("age") { table.columns.first("age") } else { None };
    let matters_in = |row: &&Row| {
        let age_in = |column| NumberStyle::readings(row.get(column)).next();
        let is_reached = current_age_column.is_some_and(|current| age_in(unread.index) <= age_in(current));
        let is_given = |other: &&str| {
            table.columns.first(other).is_some_and(|column| !NumberStyle::is_blank(row.get(column)))
        };
        let has_alternative = field.rule.suspicion.row_alternatives.iter().any(is_given);
        !is_reached && !has_alternative && table.columns.applies_to_row(table.fields(), field, row)
    };
    let cells = ColumnSummary::of(unread.index, table.rows().iter().filter(matters_in));

    let suspicion = &field.rule.suspicion;
    let has_no_effect = (suspicion.needs_variety && !vary_for_field(field, &cells))
        || (suspicion.only_orders && are_in_order(&cells));
    fit_field(field, &cells) && differ_from_default(field, &cells) && !has_no_effect
}
