//! Headings and cells that write a field in another unit, or in words.

use halley_table::{Cell, Heading, NumberStyle, Row};

use crate::rules::Unit;

/// The ends of heading keys, longest first, and how many of that unit make one of ours.
const PARTS_OF_A_YEAR: [(&str, f64); 4] =
    [("inmonths", 12.0), ("months", 12.0), ("month", 12.0), ("mths", 12.0)];
const PARTS_OF_ONE: [(&str, f64); 7] = [
    ("perthousand", 1e3),
    ("permille", 1e3),
    ("per100000", 1e5),
    ("per1000", 1e3),
    ("‰", 1e3),
    ("bps", 1e4),
    ("bp", 1e4),
];
/// Payments in a year, and the keys of the words for them.
const FREQUENCIES: [(f64, &[&str]); 5] = [
    (0.0, &["zero", "zerocoupon", "atmaturity", "z"]),
    (1.0, &["annual", "annually", "yearly", "a", "12m", "1y"]),
    (2.0, &["semiannual", "semiannually", "semi", "halfyearly", "twiceayear", "sa", "s", "6m"]),
    (4.0, &["quarterly", "q", "3m"]),
    (12.0, &["monthly", "m", "1m"]),
];
/// In a row of units, the keys that say how to read a column. An empty key is a sign, such as % or £.
const TELLING_UNITS: &[&str] = &[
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
/// Those that add nothing to the heading.
const IDLE_UNITS: &[&str] = &[
    "year", "yrs", "pa", "peryear", "perannum", "decimal", "number", "count", "text", "date", "yyyy",
    "yyyymmdd", "ddmmyyyy", "mmddyyyy", "per100", "percent", "units",
];

/// The heading's key without its unit, and the divisor that puts its numbers in `unit`.
pub fn stated(unit: Unit, heading: &Heading) -> Option<(&str, f64)> {
    let units: &[(&str, f64)] = match unit {
        Unit::Years | Unit::Exposure => &PARTS_OF_A_YEAR,
        Unit::Rate => &PARTS_OF_ONE,
        _ => &[],
    };
    units.iter().find_map(|&(unit, divisor)| Some((heading.key.strip_suffix(unit)?, divisor)))
}

/// Whether the row is a second line of the headings, with units such as years, % or EUR.
pub fn is_row_of_units(row: &Row) -> bool {
    let is_unit = |cell: Cell| {
        let key = Heading::key_of(&cell.text());
        matches!(cell, Cell::Text(_))
            && (TELLING_UNITS.contains(&key.as_str()) || IDLE_UNITS.contains(&key.as_str()))
    };
    let is_wordy = |cell: Cell| !NumberStyle::is_blank(cell) && !NumberStyle::is_number(cell);
    row.filled().all(|(_, cell)| is_unit(cell)) && row.filled().any(|(_, cell)| is_wordy(cell))
}

/// The heading with the unit that stands below it.
pub fn with_unit(heading: &Heading, unit: &str) -> Heading {
    let key = Heading::key_of(unit);
    if unit.contains('%') || key == "percent" {
        Heading::new(&format!("{} (%)", heading.text))
    } else if !key.is_empty() && TELLING_UNITS.contains(&key.as_str()) {
        Heading::new(&format!("{} ({})", heading.text, unit.trim_matches(['(', ')', '[', ']'])))
    } else {
        heading.clone()
    }
}

/// The number that a cell spells out in a way that only its field's unit explains.
pub fn spelt_number(unit: Unit, text: &str) -> Option<f64> {
    match unit {
        Unit::Years if text.ends_with(char::is_alphabetic) => tenor(text),
        Unit::Years if text.starts_with(char::is_alphabetic) => calendar_year(text),
        Unit::CalendarYear if !text.bytes().all(|byte| byte.is_ascii_digit()) => calendar_year(text),
        Unit::PaymentsPerYear => payments_per_year(text),
        Unit::BondPrice => thirty_seconds(text),
        _ => None,
    }
}

/// Years, from text such as 5, 5y, 0.25 or 3m.
pub fn tenor(text: &str) -> Option<f64> {
    let number_length =
        text.bytes().take_while(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b',')).count();
    let (number, unit) = text.split_at(number_length);
    let per_year = match Heading::key_of(unit).as_str() {
        "" | "y" | "yr" | "yrs" | "year" | "years" => 1.0,
        "m" | "mo" | "month" | "months" => 12.0,
        _ => return None,
    };
    Some(number.replace(',', ".").parse::<f64>().ok()? / per_year)
}

/// The first year of 2026, FY2026, FY26, 2026/27 or 2015-2019.
pub fn calendar_year(text: &str) -> Option<f64> {
    // The Human Mortality Database marks the year after a change of territory with a plus.
    let text = text.trim_end_matches('+');
    let (prefix, rest) = text.split_at(text.find(|character: char| character.is_ascii_digit())?);
    let prefix = Heading::key_of(prefix);
    let (first, last) = match rest.split_once(['/', '-', '–']) {
        Some((first, last)) => (first.trim(), Some(last.trim().parse::<u32>().ok()?)),
        None => (rest, None),
    };
    let year = match (prefix.as_str(), first.len()) {
        ("" | "fy" | "cy" | "py", 4) => first.parse::<u32>().ok()?,
        ("fy" | "cy" | "py", 2) => 2000 + first.parse::<u32>().ok()?,
        _ => return None,
    };
    let spans_years = last.is_none_or(|last| last == (year + 1) % 100 || (year..year + 100).contains(&last));
    (spans_years && (1700..=2300).contains(&year) && !text.starts_with('-')).then_some(year.into())
}

pub fn payments_per_year(text: &str) -> Option<f64> {
    let key = Heading::key_of(text);
    FREQUENCIES.iter().find(|(_, words)| words.contains(&key.as_str())).map(|(times, _)| *times)
}

/// 99-16 and 99 16/32 are 99.5. A plus adds half of a thirty-second, and a third digit that many eighths of one.
fn thirty_seconds(text: &str) -> Option<f64> {
    let (whole, ticks) = match text.strip_suffix("/32") {
        Some(mixed) => mixed.split_once([' ', '-']).map(|(whole, ticks)| (whole, format!("{ticks:0>2}")))?,
        None => text.split_once(['-', '\'', ':']).map(|(whole, ticks)| (whole, ticks.replace('+', "4")))?,
    };
    let (ticks, eighths) = ticks.split_at_checked(2)?;
    let ticks = ticks.parse::<u8>().ok().filter(|ticks| *ticks < 32)?;
    let eighths = if eighths.is_empty() {
        0
    } else {
        eighths.parse::<u8>().ok().filter(|own| *own < 8 && eighths.len() == 1)?
    };
    let whole = whole.parse::<u8>().ok().filter(|whole| *whole >= 10)?;
    Some(f64::from(whole) + (f64::from(ticks) + f64::from(eighths) / 8.0) / 32.0)
}

pub fn is_tenor_with_unit(heading: &Heading) -> bool {
    tenor(&heading.text).is_some() && heading.text.ends_with(char::is_alphabetic)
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
