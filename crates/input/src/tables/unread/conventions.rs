//! Columns that give the unit or the convention of another, or that say which rows to use.

use halley_table::{Cell, Heading, NumberStyle, quoted_list, shortened};

use super::values::Value;
use super::{Finding, Table, Unread};
use crate::rules::Unit;
use crate::tables::units;

const UNIT_HEADINGS: [&str; 4] = ["unit", "uom", "per", "scale"];
/// The keys of the units that are not ours.
const PARTS_OF_A_YEAR: &[&str] = &[
    "m", "mo", "mth", "mths", "month", "months", "q", "qtr", "quarter", "quarters", "w", "wk", "week",
    "weeks", "d", "dy", "day", "days",
];
const PARTS_OF_ONE: [&str; 8] =
    ["permille", "perthousand", "per1000", "per100000", "‰", "bp", "bps", "basispoints"];
/// A tick under these headings means that the row counts, or that it does not.
const INCLUDING: [&str; 6] = ["include", "included", "use", "valid", "selected", "in scope"];
const EXCLUDING: [&str; 7] = ["exclude", "excluded", "ignore", "omit", "delete", "duplicate", "out of scope"];

/// A column such as "Tenor Unit", whose cells say that a time is in months or that a rate is per thousand.
pub fn check_units(unread: &Unread, table: Table) -> Option<Finding> {
    if !unread.words.has_any(&UNIT_HEADINGS) {
        return None;
    }
    for field in &table.frame.setting.fields.list {
        let foreign_units: &[&str] = match field.rule.unit {
            Unit::Years | Unit::Exposure => PARTS_OF_A_YEAR,
            Unit::Rate => &PARTS_OF_ONE,
            _ => continue,
        };
        let Some(column) = table.columns.first(&field.name) else { continue };
        let is_converted = table.frame.is_scaled(column)
            || units::stated(field.rule.unit, &table.frame.headings[column]).is_some()
            || !table.rows().iter().any(|row| NumberStyle::is_number(row.get(column)));
        // Under a bare "Unit", an m beside amounts is more likely millions.
        let may_be_millions =
            |value: &Value| unread.words.count() == 1 && value.words().is("m") && has_amounts(table);
        let is_foreign = |value: &&Value| {
            foreign_units.contains(&Heading::key_of(&value.cell.text()).as_str()) && !may_be_millions(value)
        };
        if let Some(value) = unread.values.distinct.iter().find(is_foreign)
            && (!is_converted || unread.values.is_varied() && table.frame.is_scaled(column))
        {
            let name = &field.name;
            let complaint = format!(
                "is \"{}\", which is not the unit of `{name}` ({}); convert the figures, \
                 or if every row has that unit, set `scale.{name}`",
                shortened(&value.cell.text()),
                field.first_sentence()
            );
            return Some(Finding::Refusal { row: Some(value.row), complaint });
        }
    }
    None
}

fn has_amounts(table: Table) -> bool {
    table.frame.setting.fields.list.iter().any(|field| field.rule.is_amount)
}

/// A column such as "Compounding", which is about a field of the request that takes its default.
pub fn check_setting(setting: &str, spellings: &[&str], unread: &Unread, table: Table) -> Option<Finding> {
    if !unread.words.has(setting) {
        return None;
    }
    if unread.values.is_varied() {
        return unread.refuse_mixture(&format!("its rows differ in their {setting}"));
    }
    let only = unread.values.distinct.first()?;
    if table.frame.setting.request.has(setting) || only.words().is_any(spellings) {
        return None;
    }
    let complaint = format!(
        "is \"{}\", but the request has no `{setting}`; give it beside the table",
        shortened(&only.cell.text())
    );
    Some(Finding::Refusal { row: Some(only.row), complaint })
}

pub fn check_inclusion(unread: &Unread) -> Option<Finding> {
    let heading = unread.words.without(&["flag", "indicator", "ind", "is", "row"]);
    let is_left_out = |value: &&Value| {
        (heading.is_any(&INCLUDING) && value.is_no()) || (heading.is_any(&EXCLUDING) && value.is_yes())
    };
    let value = unread.values.distinct.iter().find(is_left_out).filter(|_| unread.values.are_ticks())?;
    let complaint = format!(
        "is \"{}\", but every row is used; to leave such rows out, set `drop` for {}",
        shortened(&value.cell.text()),
        quoted_list([&unread.name])
    );
    Some(Finding::Refusal { row: Some(value.row), complaint })
}

/// A column such as "Guarantee Period", with a figure for something that the method does not value.
pub fn check_features(features: &[&str], unread: &Unread) -> Option<Finding> {
    let feature = features.iter().find(|feature| unread.words.has(feature))?;
    if unread.words.is_descriptive() || unread.values.are_dates() {
        return None;
    }
    let is_something = |cell: Cell| NumberStyle::readings(cell).any(|number| number != 0.0);
    let value = unread.values.distinct.iter().find(|value| is_something(value.cell) || value.is_yes())?;
    let complaint = format!(
        "is \"{}\", but this method allows for no {feature}; to leave such rows out, set `keep` or `drop`",
        shortened(&value.cell.text())
    );
    Some(Finding::Refusal { row: Some(value.row), complaint })
}
