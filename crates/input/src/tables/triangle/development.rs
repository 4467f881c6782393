//! Reads one label of a triangle's development axis, and the units that the headings of its axes state.

use halley_table::{Heading, Period};

/// The length in months of each unit of time.
const MONTH: f64 = 1.0;
pub const QUARTER: f64 = 3.0;
pub const HALF_YEAR: f64 = 6.0;
pub const YEAR: f64 = 12.0;

/// These words may stand beside an age, as in "Dev 2". A longer word comes before any shorter one that starts
/// it.
const AXIS_WORDS: [&str; 10] = ["development", "dev", "lag", "age", "delay", "period", "dy", "d", "x", "p"];
/// Each pair is the words for a unit of development, and its length in months.
const DEVELOPMENT_UNITS: [(&[&str], f64); 4] = [
    (&["m", "mo", "mos", "mth", "mths", "month", "months"], MONTH),
    (&["q", "qtr", "quarter", "quarters"], QUARTER),
    (&["halfyear", "halfyears", "semester", "semesters"], HALF_YEAR),
    (&["y", "yr", "yrs", "year", "years"], YEAR),
];
/// Each pair is the last word of a heading of origins, and the length of an origin in months.
const ORIGIN_UNITS: [(&str, f64); 6] = [
    ("halfyear", HALF_YEAR),
    ("half", HALF_YEAR),
    ("semester", HALF_YEAR),
    ("quarter", QUARTER),
    ("qtr", QUARTER),
    ("month", MONTH),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Development {
    /// The time since the start of the origin. If the label states its unit, this has the months in that
    /// unit.
    Age { age: f64, unit_months: Option<f64> },
    /// A calendar period or a date, from which each cell's age must be worked out.
    Date,
}

impl Development {
    /// Reads a label such as 3, 12m, "Dev 2", "lag_1", "24 months", 2021 or 2021-12-31.
    pub fn parse(text: &str) -> Option<Self> {
        if Period::parse_in_either_order(text).is_some() || Period::from_excel_serial(text).is_some() {
            return Some(Self::Date);
        }
        // A sheet that is formatted with exponents writes the age 12 as 1.2E+01.
        if text.contains("E+")
            && let Ok(age @ 0.0..=f64::MAX) = text.parse()
        {
            return Some(Self::Age { age, unit_months: None });
        }
        let is_digit = |character: char| character.is_ascii_digit();
        let (before, rest) = text.split_at(text.find(is_digit)?);
        let after =
            rest.trim_start_matches(|character| is_digit(character) || matches!(character, '.' | ','));
        let number = &rest[..rest.len() - after.len()];
        // A negative number, a range such as 12-24 and an open age such as 10+ are not single ages.
        if before == "-" || after.contains(is_digit) || after.contains('+') {
            return None;
        }

        let words = Heading::key_of(&format!("{before}{after}"));
        let unit_months = match without_axis_words(&words) {
            "" => None,
            unit => Some(months_in(unit)?),
        };
        Some(Self::Age { age: number.replace(',', ".").parse().ok()?, unit_months })
    }

    pub fn age(&self) -> Option<f64> {
        match *self {
            Self::Age { age, .. } => Some(age),
            Self::Date => None,
        }
    }
}

/// Gives the months in the unit that a heading such as "Development quarter" states.
pub fn development_unit(heading: &Heading) -> Option<f64> {
    months_in(without_axis_words(&heading.key))
}

/// Gives the months in an origin, if a heading such as "Accident quarter" says that it is less than a year.
pub fn origin_unit(heading: &Heading) -> Option<f64> {
    let (_, months) = ORIGIN_UNITS.iter().find(|(word, _)| heading.key.ends_with(word))?;
    Some(*months)
}

fn without_axis_words(mut key: &str) -> &str {
    while let Some(rest) = AXIS_WORDS.iter().find_map(|word| key.strip_prefix(word)) {
        key = rest;
    }
    key
}

fn months_in(unit: &str) -> Option<f64> {
    let (_, months) = DEVELOPMENT_UNITS.iter().find(|(words, _)| words.contains(&unit))?;
    Some(*months)
}

#[cfg(test)]
mod tests {
    use super::Development::{Age, Date};
    use super::*;

    #[test]
    fn ages_and_dates_are_told_from_other_headings() {
        for (text, expected) in [
            ("3", Some(Age { age: 3.0, unit_months: None })),
            ("Dev_02", Some(Age { age: 2.0, unit_months: None })),
            ("24 months", Some(Age { age: 24.0, unit_months: Some(1.0) })),
            ("Development year 1", Some(Age { age: 1.0, unit_months: Some(12.0) })),
            ("31/12/2021", Some(Date)),
            ("1.2E+01", Some(Age { age: 12.0, unit_months: None })),
            ("Half-year 2", Some(Age { age: 2.0, unit_months: Some(6.0) })),
            ("12-24", None),
            ("10+", None),
            ("Unnamed: 0", None),
            ("Ultimate", None),
        ] {
            assert_eq!(Development::parse(text), expected, "{text}");
        }
    }
}
