//! A summary of the cells of one column.

use std::collections::HashSet;

use halley_table::{Cell, NumberStyle, Period, Row, quoted_list};

use crate::label::label_key;
use crate::tables::units;
use crate::tables::words::Words;

/// The summary stops at this many different values. A column that has more tells no kinds apart.
const MOST_VALUES: usize = 100;
const YES: [&str; 5] = ["y", "yes", "true", "1", "x"];
const NO: [&str; 4] = ["n", "no", "false", "0"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

#[derive(Debug, Clone, Copy)]
pub struct Value<'a> {
    pub cell: Cell<'a>,
    /// The number of the first row that has it.
    pub row: usize,
}

#[derive(Debug, Default)]
pub struct Values<'a> {
    /// In order of appearance, without blanks.
    pub distinct: Vec<Value<'a>>,
    /// How many rows were looked at.
    pub rows: usize,
    pub has_blanks: bool,
    /// Whether they were all the rows.
    pub is_complete: bool,
}

impl<'a> Values<'a> {
    pub fn of<'r>(column: usize, rows: impl IntoIterator<Item = &'r Row<'a>>) -> Self
    where
        'a: 'r,
    {
        let mut values = Self { is_complete: true, ..Self::default() };
        let mut seen = HashSet::new();
        let mut keys = HashSet::new();
        let mut previous = None;
        for row in rows {
            let cell = row.get(column);
            values.rows += 1;
            if previous.replace(cell) == Some(cell) {
                continue;
            }
            let is_new = seen.insert(match cell {
                Cell::Empty => (0, ""),
                Cell::Number(number) => (number.to_bits(), "number"),
                Cell::Text(text) => (1, text),
            });
            if !is_new {
                continue;
            }
            if NumberStyle::is_blank(cell) {
                values.has_blanks = true;
            } else if keys.insert(label_key(&cell.text())) {
                values.distinct.push(Value { cell, row: row.number });
            }
            if seen.len() > MOST_VALUES {
                values.is_complete = false;
                break;
            }
        }
        values
    }

    pub fn is_varied(&self) -> bool {
        self.distinct.len() > 1
    }

    /// Whether it sorts the rows into a few groups, and does not give each a value of its own.
    pub fn forms_groups(&self) -> bool {
        self.is_varied() && self.distinct.len() < self.rows
    }

    pub fn are_numbers(&self) -> bool {
        !self.distinct.is_empty() && self.distinct.iter().all(|value| NumberStyle::is_number(value.cell))
    }

    pub fn are_dates(&self) -> bool {
        !self.distinct.is_empty() && self.distinct.iter().all(Value::is_date)
    }

    pub fn are_ticks(&self) -> bool {
        self.distinct.iter().all(|value| value.is_yes() || value.is_no())
    }

    pub fn quoted(&self) -> String {
        quoted_list(self.distinct.iter().map(|value| value.cell.text()))
    }
}

impl Value<'_> {
    pub fn words(&self) -> Words {
        Words::of_cell(&self.cell.text())
    }

    pub fn is_yes(&self) -> bool {
        self.words().is_any(&YES)
    }

    pub fn is_no(&self) -> bool {
        self.words().is_any(&NO)
    }

    /// Whether it is a year, a date or the name of a month.
    pub fn is_period(&self) -> bool {
        let text = self.cell.text().to_lowercase();
        self.year().is_some() || (text.len() >= 3 && MONTHS.iter().any(|month| month.starts_with(&text)))
    }

    pub fn period(&self) -> Option<Period> {
        let text = self.cell.text();
        Period::parse_in_either_order(&text).or_else(|| Period::from_excel_serial(&text))
    }

    pub fn is_date(&self) -> bool {
        Period::parse_in_either_order(&self.cell.text()).is_some_and(|period| period.is_date())
    }

    /// The calendar year that it is, or that it falls in.
    pub fn year(&self) -> Option<f64> {
        units::calendar_year(&self.cell.text()).or_else(|| self.period().map(|period| period.year() as f64))
    }
}
