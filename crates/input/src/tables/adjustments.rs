//! The reading options that change a column's numbers. They apply in the order `scale`, `shift`, `round`.

use std::collections::HashMap;

use halley_table::{Heading, TableError, shortened};

use super::columns::Columns;
use super::context::ReadContext;
use super::selection::{find_column, no_such_column};
use crate::{ErrorCode, Rounding};

/// A number this close to a whole one is rounded to it in either direction, so that a spreadsheet's
/// 44.9999999999 rounds down to 45.
const WHOLE_TOLERANCE: f64 = 1e-9;
/// The `scale` that turns percentages into decimals.
pub const PERCENT: f64 = 0.01;

/// What is to be done to the numbers of one column.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Adjustment {
    pub factor: Option<f64>,
    shift: Option<f64>,
    rounding: Option<Rounding>,
}

/// The adjustment of each column that has one, by the column's index.
pub type Adjustments = HashMap<usize, Adjustment>;

/// The columns of a table that are read as numbers.
#[derive(Clone, Copy)]
pub struct NumberColumns<'a> {
    pub all: &'a [usize],
    /// Those of the columns that have no field of their own hold this field together, as the columns of a
    /// wide triangle hold `value`.
    pub wide_field: &'a str,
}

impl NumberColumns<'_> {
    /// Gives the columns that hold the wide field.
    pub fn wide(&self, columns: &Columns) -> Vec<usize> {
        self.all.iter().copied().filter(|&column| !columns.uses(column)).collect()
    }
}

/// Works out which columns the user's `scale`, `shift` and `round` apply to.
pub fn resolve(
    context: &ReadContext,
    headings: &[Heading],
    columns: &Columns,
    numbers: NumberColumns,
) -> Result<Adjustments, TableError> {
    let columns_named = |option: &str, name: &str| {
        let wide_columns = numbers.wide(columns);
        if name == numbers.wide_field && !wide_columns.is_empty() {
            return Ok(wide_columns);
        }
        match columns.first(name).or_else(|| find_column(name, headings, context.fields)) {
            Some(column) if numbers.all.contains(&column) => Ok(vec![column]),
            Some(_) => Err(not_read_as_numbers(option, name)),
            None => Err(no_such_column(option, name, headings)),
        }
    };

    let mut adjustments = Adjustments::new();
    if let Some(factors) = &context.source.scale {
        for (name, &factor) in factors {
            for column in columns_named("scale", name)? {
                let adjustment = adjustments.entry(column).or_default();
                // One column can be named twice: by its heading, and by its field.
                if factor == 0.0 || adjustment.factor.is_some() {
                    return Err(unusable_scale(name));
                }
                adjustment.factor = Some(factor);
            }
        }
    }
    if let Some(shifts) = &context.source.shift {
        for (name, &shift) in shifts {
            for column in columns_named("shift", name)? {
                adjustments.entry(column).or_default().shift = Some(shift);
            }
        }
    }
    if let Some(roundings) = &context.source.round {
        for (name, &rounding) in roundings {
            for column in columns_named("round", name)? {
                adjustments.entry(column).or_default().rounding = Some(rounding);
            }
        }
    }
    Ok(adjustments)
}

fn not_read_as_numbers(option: &str, name: &str) -> TableError {
    let complaint = format!("has `{option}` for \"{}\", which is not read as numbers", shortened(name));
    TableError::new(ErrorCode::Conflict, complaint)
}

fn unusable_scale(name: &str) -> TableError {
    let complaint = format!("has a `scale` for \"{}\" that is 0, or is its second", shortened(name));
    TableError::new(ErrorCode::OutOfRange, complaint)
}

impl Adjustment {
    /// A `scale` of 0.01 or 1 says whether the numbers are percentages, so a percent sign in the heading is
    /// then disregarded.
    pub fn overrides_percent_heading(&self) -> bool {
        self.factor == Some(PERCENT) || self.factor == Some(1.0)
    }

    /// A cell that has its own percent sign has already become a decimal, so a factor of 0.01 is not applied
    /// to it again.
    pub fn apply(&self, number: f64, has_percent_sign: bool) -> f64 {
        let scaled = match self.factor {
            Some(PERCENT) if has_percent_sign => number,
            Some(factor) => multiply_in_decimal(number, factor),
            None => number,
        };
        // Adding zero, here and below, turns a negative zero into a plain one.
        let shifted = scaled + self.shift.unwrap_or(0.0);
        match self.rounding {
            Some(Rounding::Down) => (shifted + WHOLE_TOLERANCE).floor(),
            Some(Rounding::Nearest) => shifted.round(),
            Some(Rounding::Up) => (shifted - WHOLE_TOLERANCE).ceil() + 0.0,
            None => shifted,
        }
    }
}

/// Multiplies two numbers. A power of ten moves the decimal point in the number's text, so that 2.2 × 0.01 is
/// 0.022 to the last bit.
pub fn multiply_in_decimal(number: f64, factor: f64) -> f64 {
    let exponent = factor.abs().log10().round();
    let is_power_of_ten = exponent != 0.0 && format!("1e{exponent}").parse() == Ok(factor.abs());
    if is_power_of_ten && let Ok(moved) = format!("{number}e{exponent}").parse::<f64>() {
        return moved * factor.signum();
    }
    number * factor
}
