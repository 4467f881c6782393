//! Headings and cells that state a unit other than their field's.

use halley_table::Heading;

/// Fields that count years.
const IN_YEARS: [&str; 4] = ["time", "tenor", "maturity", "exposure"];
/// Fields that are decimal rates.
const RATES: [&str; 2] = ["rate", "central_rate"];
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

/// The heading's key without its unit, and the divisor that puts its numbers in the unit of `field`.
pub fn stated<'a>(field: &str, heading: &'a Heading) -> Option<(&'a str, f64)> {
    let units: &[(&str, f64)] = match field {
        _ if IN_YEARS.contains(&field) => &PARTS_OF_A_YEAR,
        _ if RATES.contains(&field) => &PARTS_OF_ONE,
        _ => &[],
    };
    units.iter().find_map(|&(unit, divisor)| Some((heading.key.strip_suffix(unit)?, divisor)))
}

/// Years, from a cell such as 3M or 10Y.
pub fn years_in_cell(field: &str, text: &str) -> Option<f64> {
    // An exposure of 3M is more likely millions.
    (IN_YEARS.contains(&field) && field != "exposure" && text.ends_with(char::is_alphabetic))
        .then(|| tenor(text))?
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
