//! Reads headings and cells that write a field in another unit, or in words.

use std::ops::RangeInclusive;

use halley_table::{Cell, Heading, NumberStyle, Row};

use crate::rules::Unit;

const MONTHS_PER_YEAR: f64 = 12.0;

/// Each pair is the end of a heading's key, and how many of that unit make a year. A longer ending comes
/// before any shorter one that it contains.
const PARTS_OF_A_YEAR: [(&str, f64); 4] = [
    ("inmonths", MONTHS_PER_YEAR),
    ("months", MONTHS_PER_YEAR),
    ("month", MONTHS_PER_YEAR),
    ("mths", MONTHS_PER_YEAR),
];
/// Each pair is the end of a heading's key, and how many of that unit make a rate of 1.
const PARTS_OF_ONE: [(&str, f64); 7] = [
    ("perthousand", 1e3),
    ("permille", 1e3),
    ("per100000", 1e5),
    ("per1000", 1e3),
    ("‰", 1e3),
    ("bps", 1e4),
    ("bp", 1e4),
];
/// Each pair is a number of payments in a year, and the keys of the words for it.
const FREQUENCIES: [(f64, &[&str]); 5] = [
    (0.0, &["zero", "zerocoupon", "atmaturity", "z"]),
    (1.0, &["annual", "annually", "yearly", "a", "12m", "1y"]),
    (2.0, &["semiannual", "semiannually", "semi", "halfyearly", "twiceayear", "sa", "s", "6m"]),
    (4.0, &["quarterly", "q", "3m"]),
    (12.0, &["monthly", "m", "1m"]),
];

/// These codes are taken for currencies under any heading.
pub const CURRENCY_CODES: &[&str] = &[
    "aed", "ars", "aud", "bgn", "bmd", "brl", "cad", "chf", "clp", "cny", "cop", "czk", "dkk", "egp", "eur",
    "gbp", "hkd", "huf", "idr", "ils", "inr", "isk", "jpy", "kes", "krw", "mxn", "myr", "ngn", "nok", "nzd",
    "pen", "php", "pln", "ron", "rub", "sar", "sek", "sgd", "thb", "try", "twd", "usd", "vnd", "zar",
];

/// In a row of units, these keys are added to the heading above them. An empty key is a sign, such as % or £.
const MEANINGFUL_UNITS: &[&str] = &[
    "",
    "000",
    "000s",
    "k",
    "m",
    "thousands",
    "millions",
    "years",
    "months",
    "days",
    "permonth",
    "perweek",
    "bp",
    "bps",
    "‰",
    "per1000",
    "permille",
    "perthousand",
    "per100000",
    "usd",
    "eur",
    "gbp",
    "chf",
    "jpy",
    "cad",
    "aud",
    "usd000",
    "eur000",
];
/// These keys may also stand in a row of units, but they add nothing to the heading.
const UNINFORMATIVE_UNITS: &[&str] = &[
    "year", "yrs", "pa", "peryear", "perannum", "decimal", "number", "count", "text", "date", "yyyy",
    "yyyymmdd", "ddmmyyyy", "mmddyyyy", "per100", "percent", "units",
];

/// These may stand before a year: the financial, the calendar and the policy year.
const YEAR_PREFIXES: [&str; 3] = ["fy", "cy", "py"];
/// A number outside this range is not taken for a calendar year.
const CALENDAR_YEARS: RangeInclusive<u32> = 1700..=2300;
/// A span such as 2015-2019 covers fewer years than this.
const LONGEST_SPAN: u32 = 100;

/// A bond's price may be quoted in thirty-seconds, and each of those may be divided into eighths.
const THIRTY_SECONDS_PER_POINT: u8 = 32;
const EIGHTHS_PER_THIRTY_SECOND: u8 = 8;
/// With a smaller whole number, a text such as 3-15 is unlikely to be a price.
const LOWEST_QUOTED_PRICE: u8 = 10;

/// A unit that a heading states, and that can be converted to its field's.
pub struct StatedUnit<'a> {
    pub key_without_unit: &'a str,
    /// The column's numbers are divided by this, such as 12 for months.
    pub divisor: f64,
}

/// Finds a unit at the end of a heading, such as "Tenor (months)" or "q per 1000".
pub fn stated_unit(field_unit: Unit, heading: &Heading) -> Option<StatedUnit<'_>> {
    let convertible_units: &[(&str, f64)] = match field_unit {
        Unit::Years | Unit::Exposure => &PARTS_OF_A_YEAR,
        Unit::Rate => &PARTS_OF_ONE,
        _ => return None,
    };
    for &(ending, divisor) in convertible_units {
        if let Some(key_without_unit) = heading.key.strip_suffix(ending) {
            return Some(StatedUnit { key_without_unit, divisor });
        }
    }
    None
}

/// Whether a row is a second line of the headings, which holds only units such as years, % or EUR.
pub fn is_row_of_units(row: &Row) -> bool {
    let is_unit = |cell: Cell| {
        let Cell::Text(text) = cell else { return false };
        let key = Heading::key_of(text);
        MEANINGFUL_UNITS.contains(&key.as_str()) || UNINFORMATIVE_UNITS.contains(&key.as_str())
    };
    // A row of nothing but dashes or 000 has the keys of units, but is data.
    let could_be_data = |cell: Cell| NumberStyle::is_blank(cell) || NumberStyle::is_number(cell);
    row.filled().all(|(_, cell)| is_unit(cell)) && !row.filled().all(|(_, cell)| could_be_data(cell))
}

/// Adds the unit that stands below a heading to that heading, in brackets.
pub fn with_unit(heading: &Heading, unit: &str) -> Heading {
    let key = Heading::key_of(unit);
    if unit.contains('%') || key == "percent" {
        Heading::new(&format!("{} (%)", heading.text))
    } else if !key.is_empty() && MEANINGFUL_UNITS.contains(&key.as_str()) {
        Heading::new(&format!("{} ({})", heading.text, unit.trim_matches(['(', ')', '[', ']'])))
    } else {
        heading.clone()
    }
}

/// Reads a cell that spells a number in a way which only its field's unit explains, such as 3M or Quarterly.
pub fn spelt_number(unit: Unit, text: &str) -> Option<f64> {
    match unit {
        Unit::Years if text.ends_with(char::is_alphabetic) => tenor(text),
        Unit::Years if text.starts_with(char::is_alphabetic) => calendar_year(text),
        Unit::CalendarYear if !text.bytes().all(|byte| byte.is_ascii_digit()) => calendar_year(text),
        Unit::PaymentsPerYear => payments_per_year(text),
        Unit::BondPrice => price_in_thirty_seconds(text),
        _ => None,
    }
}

/// Reads a tenor such as 5, 5y, 0.25 or 3m, and gives it in years.
pub fn tenor(text: &str) -> Option<f64> {
    let number_length =
        text.bytes().take_while(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b',')).count();
    let (number, unit) = text.split_at(number_length);
    let units_per_year = match Heading::key_of(unit).as_str() {
        "" | "y" | "yr" | "yrs" | "year" | "years" => 1.0,
        "m" | "mo" | "month" | "months" => MONTHS_PER_YEAR,
        _ => return None,
    };
    let number: f64 = number.replace(',', ".").parse().ok()?;
    Some(number / units_per_year)
}

/// Whether a heading is a tenor that states its unit, such as "1 Mo" or "30 Yr".
pub fn is_tenor_with_unit(heading: &Heading) -> bool {
    tenor(&heading.text).is_some() && heading.text.ends_with(char::is_alphabetic)
}

/// Reads a year such as 2026, FY2026 or FY26. A span such as 2026/27 or 2015-2019 gives its first year.
pub fn calendar_year(text: &str) -> Option<f64> {
    if text.starts_with('-') {
        return None;
    }
    // The Human Mortality Database marks the year after a change of territory with a plus.
    let text = text.trim_end_matches('+');
    let (prefix, years) = text.split_at(text.find(|character: char| character.is_ascii_digit())?);
    let Some((first, last)) = years.split_once(['/', '-', '–']) else {
        return year_after_prefix(prefix, years).map(f64::from);
    };
    let first_year = year_after_prefix(prefix, first.trim())?;
    let last_year: u32 = last.trim().parse().ok()?;
    // Anything else, such as 2026-07, is a month.
    let is_span =
        last_year == (first_year + 1) % 100 || (first_year..first_year + LONGEST_SPAN).contains(&last_year);
    is_span.then_some(first_year.into())
}

/// A year may have two digits only after a prefix such as FY, and it is then in this century.
fn year_after_prefix(prefix: &str, digits: &str) -> Option<u32> {
    let prefix = Heading::key_of(prefix);
    let has_known_prefix = YEAR_PREFIXES.contains(&prefix.as_str());
    let number: u32 = digits.parse().ok()?;
    let year = match digits.len() {
        4 if has_known_prefix || prefix.is_empty() => number,
        2 if has_known_prefix => 2000 + number,
        _ => return None,
    };
    CALENDAR_YEARS.contains(&year).then_some(year)
}

/// Reads a word such as Quarterly or Semi-annual.
pub fn payments_per_year(text: &str) -> Option<f64> {
    let key = Heading::key_of(text);
    let (payments, _) = FREQUENCIES.iter().find(|(_, words)| words.contains(&key.as_str()))?;
    Some(*payments)
}

/// Reads a price in thirty-seconds, so that 99-16 and 99 16/32 are both 99.5.
///
/// A third digit counts eighths of a thirty-second, and a plus stands for four of those. So 99-162 is
/// 99 + (16 + 2/8) / 32, and 99-16+ is 99 + 16.5 / 32.
fn price_in_thirty_seconds(text: &str) -> Option<f64> {
    let (whole, fraction) = if let Some(mixed_number) = text.strip_suffix("/32") {
        let (whole, numerator) = mixed_number.split_once([' ', '-'])?;
        (whole, format!("{numerator:0>2}"))
    } else {
        let (whole, fraction) = text.split_once(['-', '\'', ':'])?;
        (whole, fraction.replace('+', "4"))
    };
    let (first_two_digits, third_digit) = fraction.split_at_checked(2)?;

    let whole: u8 = whole.parse().ok()?;
    let thirty_seconds: u8 = first_two_digits.parse().ok()?;
    let eighths: u8 = match third_digit.len() {
        0 => 0,
        1 => third_digit.parse().ok()?,
        _ => return None,
    };
    if whole < LOWEST_QUOTED_PRICE
        || thirty_seconds >= THIRTY_SECONDS_PER_POINT
        || eighths >= EIGHTHS_PER_THIRTY_SECOND
    {
        return None;
    }
    let thirty_seconds =
        f64::from(thirty_seconds) + f64::from(eighths) / f64::from(EIGHTHS_PER_THIRTY_SECOND);
    Some(f64::from(whole) + thirty_seconds / f64::from(THIRTY_SECONDS_PER_POINT))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_in_words_have_their_numbers() {
        for (unit, text, expected) in [
            (Unit::BondPrice, "99-16", Some(99.5)),
            (Unit::BondPrice, "101-08+", Some(101.265_625)),
            (Unit::BondPrice, "99-162", Some(99.507_812_5)),
            (Unit::BondPrice, "98 4/32", Some(98.125)),
            (Unit::BondPrice, "99-40", None),
            (Unit::BondPrice, "99.16", None),
            (Unit::CalendarYear, "FY2026", Some(2026.0)),
            (Unit::CalendarYear, "2026/27", Some(2026.0)),
            (Unit::CalendarYear, "2015-2019", Some(2015.0)),
            (Unit::CalendarYear, "2026-07", None),
            (Unit::PaymentsPerYear, "Semi-Annual", Some(2.0)),
            (Unit::Years, "18M", Some(1.5)),
            (Unit::Exposure, "3M", None),
        ] {
            assert_eq!(spelt_number(unit, text), expected, "{text}");
        }
    }
}
