//! Tables with one record in each row.

use std::collections::HashMap;

use halley_table::{Cell, Content, Grid, Heading, NumberStyle, Row, TableError, quoted_list};
use serde_json::Value;

use super::body::is_subtotal;
use super::columns::Columns;
use super::dates::{prefer_dates, standard_dates};
use super::fields::{Field, Fields, Kind};
use super::frame::{Frame, TITLE_ROWS, headings};
use super::{Entry, Resolved, Unreadable, units};
use crate::TableSource;

/// In a table with this field, columns headed by a tenor make up the list, and imply `tenors`.
const CURVE_FIELD: &str = "zero_rates";
/// Rows of these types are single ages, so a last group such as 110+ is not one of them.
const BY_SINGLE_AGE: [&str; 3] = ["MortalityRate", "Experience", "PopulationCount"];
/// A policy file gives these in every row, even of a type that has no deaths.
const OF_THE_INSURED: [&str; 2] = ["age", "mortality_basis"];

/// The first of the rows that name the most fields.
pub fn find_header(grid: &Grid, fields: &Fields) -> Option<usize> {
    let named = |row: Row| {
        let headings = headings(&row);
        let is_named = |field: &&Field| {
            headings
                .iter()
                .any(|heading| field.matches(heading) || (field.name == CURVE_FIELD && has_unit(heading)))
        };
        fields.list.iter().filter(is_named).count()
    };
    let counts: Vec<usize> = grid.rows().take(TITLE_ROWS).map(named).collect();
    let most = counts.iter().max().filter(|&&most| most > 0)?;
    counts.iter().position(|count| count == most)
}

pub fn read(grid: &Grid, fields: &Fields, source: &TableSource) -> Result<Resolved, Unreadable> {
    check_content(grid, fields)?;
    // With no known heading, the first row is shown as the headings in the refusal.
    Frame::new(grid, Some(find_header(grid, fields).unwrap_or_default()), source)?.read(|frame| {
        let all: Vec<&Field> = fields.list.iter().collect();
        let has_curves = all.iter().any(|field| field.name == CURVE_FIELD);
        let tenors = frame
            .headings
            .iter()
            .enumerate()
            .filter_map(|(column, heading)| Some((column, units::tenor(&heading.text).filter(|_| has_curves)?)));
        let (curve_columns, tenors): (Vec<usize>, Vec<f64>) = tenors.unzip();
        let mut columns = Columns::assign(&all, &frame.headings, &curve_columns)?;
        prefer_dates(&mut columns, &all, frame);
        columns.check_complete(&all, &frame.headings, |field| field.required)?;
        if columns.0.is_empty() && tenors.is_empty() {
            columns.check_complete(&all, &frame.headings, |_| true)?;
        }
        let present: Vec<(&Field, usize)> =
            all.iter().filter_map(|&field| Some((field, columns.first(&field.name)?))).collect();
        let of_kind = |numeric: bool| {
            present
                .iter()
                .filter(move |(field, _)| (field.kind == Kind::Number) == numeric)
                .map(|(_, column)| *column)
        };
        let amounts: Vec<usize> = of_kind(true).chain(curve_columns.iter().copied()).collect();
        let needed_labels: Vec<usize> = (present.iter())
            .filter(|(field, _)| field.required && field.kind == Kind::Text)
            .map(|(_, column)| *column)
            .collect();
        frame.skip("a total", |row| is_subtotal(row, &needed_labels));
        if let Some(age) = columns.first("age").filter(|_| BY_SINGLE_AGE.contains(&fields.row_type.as_str()))
        {
            frame.skip("an open age group", |row| is_open_group(row.get(age)));
        }
        let style = frame.settle_numbers(&of_kind(false).collect::<Vec<_>>(), &amounts)?;

        let is_select_by_attained_age = fields.row_type == "MortalityRate"
            && columns.first("duration").is_some()
            && columns.first("age").is_some_and(|age| frame.headings[age].key == "attainedage");
        if is_select_by_attained_age {
            frame.note("gives select rates by attained age, so the age at selection was taken as that less `duration`, plus 1".to_owned());
        }
        present.iter().for_each(|&(field, column)| note_assumptions(field, column, &columns, frame));
        let mut dates = HashMap::new();
        for &(_, column) in present.iter().filter(|(field, _)| field.kind == Kind::Date) {
            dates.extend(standard_dates(column, source.date_order, frame)?);
        }

        let curve = (!tenors.is_empty()).then_some(CURVE_FIELD);
        let present: Vec<_> =
            present.into_iter().filter(|(field, _)| Some(field.name.as_str()) != curve).collect();
        frame.name_fields(present.iter().map(|(field, _)| field.name.as_str()).chain(curve));
        let divisors: Vec<f64> = (present.iter())
            .map(|(field, column)| units::stated(&field.name, &frame.headings[*column]).map_or(1.0, |unit| unit.1))
            .collect();
        for index in 0..frame.rows.len() {
            let row = frame.rows[index];
            frame.start_object(&row, None);
            for (&(field, column), &divisor) in present.iter().zip(&divisors) {
                if is_passed_over(field, &columns, &row) {
                    frame.push(None);
                } else if is_select_by_attained_age && field.name == "age" {
                    let duration = columns.first("duration").and_then(|column| style.value(&row, column, false).ok()?);
                    let age = frame.number(&style, &row, column);
                    frame.push(age.map(|age| Entry::Number(age + 1.0 - duration.unwrap_or(1.0))));
                } else {
                    push_entry(field, (column, divisor), &columns, &row, (&style, &dates), frame);
                }
            }
            if curve.is_some() {
                let rates = curve_columns.iter().map(|&column| frame.number(&style, &row, column)).collect();
                frame.push(Some(Entry::Json(&rates)));
            }
        }
        if !tenors.is_empty() {
            frame.imply("tenors", tenors);
        }
        Ok((columns, curve_columns))
    })
}

fn is_passed_over(field: &Field, columns: &Columns, row: &Row) -> bool {
    !field.types.is_empty()
        && OF_THE_INSURED.contains(&field.name.as_str())
        && columns.text("type", row).is_some_and(|kind| !field.types.contains(&Heading::key_of(&kind)))
}

fn note_assumptions(field: &Field, column: usize, columns: &Columns, frame: &mut Frame) {
    let first_row = |is_blank: bool, is_unread: bool| {
        let is_such = |row: &&Row| {
            (row.get(column) == Cell::Empty) == is_blank && is_passed_over(field, columns, row) == is_unread
        };
        frame.rows.iter().find(is_such).map(|row| row.number)
    };
    let (name, heading) = (&field.name, &frame.headings[column]);
    let default = field.default.as_ref().map(Value::to_string);
    let default = default.or_else(|| (name == "mortality_basis").then(|| "the default basis".to_owned()));
    let notes = [
        default.and_then(|default| {
            Some(format!(
                "has blanks for `{name}`, first in row {}, which were taken as {default}",
                first_row(true, false)?
            ))
        }),
        (!field.types.is_empty()).then(|| first_row(false, true)).flatten().map(|row| {
            format!("gives `{name}` for types that have no deaths, first in row {row}, where it was not used")
        }),
        units::stated(name, heading).map(|(_, divisor)| {
            format!(
                "has the column {}, whose numbers were divided by {divisor}",
                quoted_list([&heading.text])
            )
        }),
    ];
    notes.into_iter().flatten().for_each(|note| frame.note(note));
}

fn check_content(grid: &Grid, fields: &Fields) -> Result<(), TableError> {
    let held = match (grid.content, fields.row_type.as_str()) {
        (None, _)
        | (Some(Content::DeathRates), "MortalityRate" | "Experience")
        | (Some(Content::ImprovementRates), "ImprovementRate") => return Ok(()),
        (Some(Content::DeathRates), _) => "death rates",
        (Some(Content::ImprovementRates), _) => "an improvement scale",
        (Some(Content::BareNumbers), _) => "rows with no headings",
    };
    Err(TableError::new("wrong_type", format_args!("holds {held}, which this field does not take")))
}

fn push_entry(
    field: &Field,
    (column, divisor): (usize, f64),
    columns: &Columns,
    row: &Row,
    (style, dates): (&NumberStyle, &HashMap<String, String>),
    frame: &mut Frame,
) {
    let text = || columns.text(&field.name, row);
    match &field.kind {
        Kind::Number => {
            let spelt = if let Cell::Text(text) = row.get(column) {
                units::years_in_cell(&field.name, text)
            } else {
                None
            };
            let number = spelt.or_else(|| Some(frame.number(style, row, column)? / divisor));
            frame.push(number.map(Entry::Number));
        }
        Kind::Text => frame.push(text().as_deref().map(Entry::Text)),
        Kind::Date => frame
            .push(text().as_deref().map(|text| Entry::Text(dates.get(text).map_or(text, String::as_str)))),
        Kind::Choice(choices) => frame.push(text().as_deref().map(|text| {
            let spelt_otherwise =
                || choices.iter().find(|choice| Heading::key_of(choice) == Heading::key_of(text));
            Entry::Text(
                choices
                    .iter()
                    .find(|choice| *choice == text)
                    .or_else(spelt_otherwise)
                    .map_or(text, String::as_str),
            )
        })),
        Kind::Numbers => {
            let text = row.get(column).to_string();
            let separators: &[char] = if text.starts_with('[') { &['[', ']', ','] } else { &[' ', ';', '|'] };
            let items = text.split(separators).map(str::trim).filter(|item| !item.is_empty());
            let list =
                items.map(|item| item.parse::<f64>().map_or_else(|_| item.into(), Value::from)).collect();
            frame.push((!text.is_empty()).then_some(Entry::Json(&list)));
        }
    }
}

fn is_open_group(cell: Cell) -> bool {
    matches!(cell, Cell::Text(text) if text.strip_suffix('+').is_some_and(|age| age.trim().parse::<u8>().is_ok()))
}

fn has_unit(heading: &Heading) -> bool {
    units::tenor(&heading.text).is_some() && heading.text.ends_with(char::is_alphabetic)
}
