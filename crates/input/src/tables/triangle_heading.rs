//! The development axis of a triangle, as files label it.

use halley_table::{Heading, Period};

const AXIS_WORDS: [&str; 10] = ["development", "dev", "lag", "age", "delay", "period", "dy", "d", "x", "p"];
const UNITS: [(&[&str], f64); 3] = [
    (&["m", "mo", "mos", "mth", "mths", "month", "months"], 1.0),
    (&["q", "qtr", "quarter", "quarters"], 3.0),
    (&["y", "yr", "yrs", "year", "years"], 12.0),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Development {
    /// Time since the origin, with the months in its unit if that is stated.
    Age(f64, Option<f64>),
    /// A calendar period or date, from which the age must be worked out.
    Valuation,
}

impl Development {
    /// Reads 3, 12m, "Dev 2", "lag_1", "24 months", 2021 or 2021-12-31.
    pub fn parse(text: &str) -> Option<Self> {
        if Period::parse_in_either_order(text).is_some() || Period::from_excel_serial(text).is_some() {
            return Some(Self::Valuation);
        }
        let is_numeric = |character: char| character.is_ascii_digit() || matches!(character, '.' | ',');
        let (before, rest) = text.split_at(text.find(|character: char| character.is_ascii_digit())?);
        let (number, after) =
            rest.split_at(rest.find(|character| !is_numeric(character)).unwrap_or(rest.len()));
        if before == "-" || after.contains(|character: char| character.is_ascii_digit() || character == '+') {
            return None;
        }
        let words = Heading::key_of(&format!("{before}{after}"));
        let rest = without_axis_words(&words);
        let unit = unit_months(rest);
        (rest.is_empty() || unit.is_some()).then_some(Self::Age(number.replace(',', ".").parse().ok()?, unit))
    }
}

/// The months in the unit that a heading such as "development quarter" states.
pub fn stated_unit(heading: &Heading) -> Option<f64> {
    unit_months(without_axis_words(&heading.key))
}

/// The months in an origin, if a heading such as "accident quarter" says that it is less than a year.
pub fn origin_unit(heading: &Heading) -> Option<f64> {
    [("quarter", 3.0), ("qtr", 3.0), ("month", 1.0)]
        .iter()
        .find(|(word, _)| heading.key.ends_with(word))
        .map(|(_, months)| *months)
}

fn without_axis_words(mut key: &str) -> &str {
    while let Some(rest) = AXIS_WORDS.iter().find_map(|word| key.strip_prefix(word)) {
        key = rest;
    }
    key
}

fn unit_months(word: &str) -> Option<f64> {
    UNITS.iter().find(|(names, _)| names.contains(&word)).map(|(_, months)| *months)
}

#[cfg(test)]
mod tests {
    use super::Development::{Age, Valuation};
    use super::*;

    #[test]
    fn ages_and_valuations_are_told_from_other_headings() {
        for (text, expected) in [
            ("3", Some(Age(3.0, None))),
            ("Dev_02", Some(Age(2.0, None))),
            ("24 months", Some(Age(24.0, Some(1.0)))),
            ("Development year 1", Some(Age(1.0, Some(12.0)))),
            ("31/12/2021", Some(Valuation)),
            ("12-24", None),
            ("10+", None),
            ("Unnamed: 0", None),
            ("Ultimate", None),
        ] {
            assert_eq!(Development::parse(text), expected, "{text}");
        }
    }
}
