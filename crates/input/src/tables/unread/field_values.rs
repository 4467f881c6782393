//! Questions about whether the values of a column would make sense as those of a given field.

use std::ops::Range;

use halley_table::{NumberStyle, Period};
use serde_json::Value;

use super::summary::{ColumnSummary, DistinctCell};
use crate::rules::Unit;
use crate::tables::fields::{Field, FieldKind, yes_or_no};
use crate::tables::units;

/// A column fits a field if this share of its values does, so that a stray word or two makes no difference.
const LEAST_SHARE_THAT_FITS: f64 = 0.5;
/// A column with nothing but these values gives the sex of each life, whatever its heading.
const SEXES: [&str; 6] = ["m", "f", "male", "female", "man", "woman"];
/// A column with nothing but numbers in this range holds calendar years, whatever its heading.
const LIKELY_YEARS: Range<f64> = 1950.0..2100.0;

/// Whether the values point to the field with no help from their heading.
pub fn point_to_field(field: &Field, cells: &ColumnSummary) -> bool {
    if field.kind == FieldKind::Text {
        return cells.all(|value| value.words().is_any(&SEXES));
    }
    if field.rule.unit == Unit::CalendarYear {
        return cells.are_numbers()
            && cells.all(|value| value.year().is_some_and(|year| LIKELY_YEARS.contains(&year)));
    }
    let are_plausible =
        cells.all(|value| figures(field, value).any(|figure| figure == 0.0 || is_plausible(field, figure)));
    // Whole numbers could be codes, or counts of anything.
    let are_whole = cells.all(|value| figures(field, value).any(|figure| figure.fract() == 0.0));
    are_plausible && !are_whole
}

/// Whether enough of the values could be those of the field.
pub fn fit_field(field: &Field, cells: &ColumnSummary) -> bool {
    let fitting_count = cells.distinct.iter().filter(|value| could_be_value(field, value)).count();
    fitting_count > 0 && fitting_count as f64 >= LEAST_SHARE_THAT_FITS * cells.distinct.len() as f64
}

fn could_be_value(field: &Field, value: &DistinctCell) -> bool {
    match &field.kind {
        FieldKind::Text => true,
        FieldKind::Date => value.period().is_some(),
        FieldKind::YesOrNo => yes_or_no(&value.cell.text()).is_some(),
        FieldKind::Choice(choices) => choices.iter().any(|choice| spells(value, choice)),
        FieldKind::List => {
            let text = value.cell.text();
            text.contains([';', '|', '[', ' ']) && text.contains(char::is_numeric)
        }
        FieldKind::Number => {
            let is_year = field.rule.unit == Unit::CalendarYear && value.year().is_some();
            is_year || figures(field, value).any(|figure| could_be_figure(field, figure))
        }
    }
}

/// A file may give the figure with the other sign, or as a percentage, or as 0 for none.
fn could_be_figure(field: &Field, figure: f64) -> bool {
    let may_be_percentage = !field.is_whole && !field.bounds.allows(100.0);
    figure == 0.0
        || is_plausible(field, figure)
        || is_plausible(field, figure.abs())
        || (may_be_percentage && is_plausible(field, figure / 100.0))
}

fn is_plausible(field: &Field, figure: f64) -> bool {
    match field.rule.suspicion.plausible {
        Some(range) => (range.least..=range.greatest).contains(&figure),
        None => field.bounds.allows(figure),
    }
}

/// Gives every number that a value could stand for in this field.
fn figures(field: &Field, value: &DistinctCell) -> impl Iterator<Item = f64> {
    let spelt_out = units::spelt_number(field.rule.unit, &value.cell.text());
    spelt_out.into_iter().chain(NumberStyle::readings(value.cell))
}

/// Whether a value has the words of one of our choices, as "Term insurance" has those of `term_insurance`.
fn spells(value: &DistinctCell, choice: &str) -> bool {
    value.words().is(&choice.replace('_', " "))
}

/// Whether any of the values would have another effect than the field's default.
pub fn differ_from_default(field: &Field, cells: &ColumnSummary) -> bool {
    !cells.all(|value| acts_as_default(field, value))
}

fn acts_as_default(field: &Field, value: &DistinctCell) -> bool {
    if field.kind == FieldKind::Number {
        // For a number with no default, a 0 has the same effect as leaving the field out.
        let default = field.default.as_ref().and_then(Value::as_f64).unwrap_or(0.0);
        return figures(field, value)
            .any(|figure| figure == default || field.rule.suspicion.neutral.contains(&figure));
    }
    matches!(&field.default, Some(Value::String(default)) if spells(value, default))
}

/// Whether the values would give the field more than one value. Several dates in one year give only one year.
pub fn vary_for_field(field: &Field, cells: &ColumnSummary) -> bool {
    if field.rule.unit == Unit::CalendarYear {
        cells.distinct.windows(2).any(|pair| pair[0].year() != pair[1].year())
    } else {
        cells.is_varied()
    }
}

/// Whether each row has the number after that of the row above, as row numbers do.
pub fn are_serial_numbers(cells: &ColumnSummary) -> bool {
    let rise_by_one = || steps_between(cells).is_some_and(|steps| steps.iter().all(|&step| step == 1.0));
    cells.is_varied() && !cells.has_fewer_values_than_rows() && rise_by_one()
}

/// Whether the rows run from the oldest to the newest, with no period twice and no year missing.
pub fn are_in_order(cells: &ColumnSummary) -> bool {
    let periods: Option<Vec<Period>> = cells.distinct.iter().map(DistinctCell::period).collect();
    let periods_rise = periods.is_none_or(|periods| periods.is_sorted());
    let skip_no_year =
        steps_between(cells).is_some_and(|steps| steps.iter().all(|step| (0.0..=1.0).contains(step)));
    periods_rise && !cells.has_fewer_values_than_rows() && skip_no_year
}

/// Gives the step from each value to the next, if all are numbers or periods. A period counts as its year.
fn steps_between(cells: &ColumnSummary) -> Option<Vec<f64>> {
    let number_of = |value: &DistinctCell| value.year().or_else(|| NumberStyle::readings(value.cell).next());
    let numbers: Vec<f64> = cells.distinct.iter().map(number_of).collect::<Option<_>>()?;
    Some(numbers.windows(2).map(|pair| pair[1] - pair[0]).collect())
}
