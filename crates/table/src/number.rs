//! Finds the numbers that the text of one cell can stand for.
//!
//! Some texts have two readings: 1,234 is a little over a thousand with a decimal point, and a little over
//! one with a decimal comma. Both are given here, and [`crate::NumberStyle`] chooses for the whole table.

use crate::quick_number;

/// A longer sign comes before any shorter one that it contains, so that US$ is not read as $.
const CURRENCIES: [&str; 22] = [
    "US$", "NT$", "HK$", "R$", "A$", "C$", "$", "€", "£", "¥", "₹", "₩", "USD", "EUR", "GBP", "CHF", "JPY",
    "CAD", "AUD", "kr.", "kr", "zł",
];
/// These marks stand for a value that is not known, whatever their case.
const UNKNOWN_MARKS: [&str; 11] =
    ["na", "n/a", "n.a.", "#n/a", "#n/a n/a", "nd", "nan", "null", "none", ".", "xxx"];
/// A negative number may have a hyphen, a true minus sign or an en dash.
const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
const EM_DASH: &str = "\u{2014}";
/// These spaces and apostrophes separate thousands, and are never decimal marks.
const OTHER_THOUSANDS_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
/// A group of thousands has three digits.
const GROUP_DIGITS: usize = 3;
/// In the Indian style, as in 12,34,567, the groups before the last have two digits.
const INDIAN_GROUP_DIGITS: usize = 2;

/// What the text of a cell spells.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Spelling {
    /// A mark such as N/A.
    Unknown,
    /// A lone dash is zero in an accounting format, but is also a common mark for "no value".
    Dash,
    Number(Readings),
    /// Any other text.
    Other,
}

/// The values that a number may have. At least one of the two is present.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Readings {
    /// The value if the decimal mark is a point, provided that the text makes sense that way.
    pub with_point: Option<f64>,
    /// The value if the decimal mark is a comma, provided that the text makes sense that way.
    pub with_comma: Option<f64>,
    pub currency: Option<&'static str>,
    /// Whether the text has a percent sign. The values are then already divided by 100.
    pub is_percent: bool,
}

/// The roles that the point and the comma have in one way of writing numbers.
#[derive(Clone, Copy)]
struct Marks {
    decimal: char,
    thousands: char,
}

const DECIMAL_POINT: Marks = Marks { decimal: '.', thousands: ',' };
const DECIMAL_COMMA: Marks = Marks { decimal: ',', thousands: '.' };

#[inline]
pub fn spelling(text: &str) -> Spelling {
    // Nearly every cell has only digits and marks, so that is tried first.
    if let Some([with_point, with_comma]) = quick_number::readings(text) {
        return Spelling::Number(Readings { with_point, with_comma, currency: None, is_percent: false });
    }
    spelling_in_full(text)
}

fn spelling_in_full(text: &str) -> Spelling {
    if let Some(value) = plain_decimal(text) {
        return Spelling::Number(Readings {
            with_point: Some(value),
            with_comma: None,
            currency: None,
            is_percent: false,
        });
    }
    if UNKNOWN_MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark)) {
        return Spelling::Unknown;
    }

    let parts = NumberParts::of(text);
    let is_lone_minus = parts.digits.is_empty() && parts.minus_signs > 0 && !text.contains('(');
    if is_lone_minus || parts.digits == EM_DASH {
        return Spelling::Dash;
    }
    let with_point = parts.value(DECIMAL_POINT);
    let with_comma = parts.value(DECIMAL_COMMA);
    if with_point.is_none() && with_comma.is_none() {
        return Spelling::Other;
    }
    Spelling::Number(Readings {
        with_point,
        with_comma,
        currency: parts.currency,
        is_percent: parts.is_percent,
    })
}

/// Reads a decimal as most programs write it, such as -12.5, if its point cannot be a thousands mark.
fn plain_decimal(text: &str) -> Option<f64> {
    let (whole, fraction) = text.strip_prefix('-').unwrap_or(text).split_once('.')?;
    let may_be_thousands = fraction.len() == GROUP_DIGITS;
    if fraction.is_empty() || may_be_thousands || !is_all_digits(whole) || !is_all_digits(fraction) {
        return None;
    }
    // Adding zero turns a negative zero into a plain one.
    Some(finite_number(text)? + 0.0)
}

/// The text of a number, taken apart into its digits and the signs around them.
struct NumberParts<'a> {
    /// The digits still have their decimal mark, thousands marks and exponent.
    digits: &'a str,
    /// A pair of brackets counts as a minus sign, as it does in accounts.
    minus_signs: usize,
    currency: Option<&'static str>,
    is_percent: bool,
}

impl<'a> NumberParts<'a> {
    /// Peels signs, brackets, a currency and a percent sign off both ends, in any order.
    fn of(text: &'a str) -> Self {
        let mut parts = Self { digits: text, minus_signs: 0, currency: None, is_percent: false };
        loop {
            let rest = parts.digits.trim();
            if let Some(inner) = without_minus_sign(rest) {
                parts.digits = inner;
                parts.minus_signs += 1;
            } else if !parts.is_percent
                && let Some(inner) = rest.strip_suffix('%')
            {
                parts.digits = inner;
                parts.is_percent = true;
            } else if let Some(inner) = rest.strip_prefix(['+', '\'']) {
                // A spreadsheet puts an apostrophe before a number that it holds as text.
                parts.digits = inner;
            } else if parts.currency.is_none()
                && let Some((currency, inner)) = split_currency(rest)
            {
                parts.digits = inner;
                parts.currency = Some(currency);
            } else {
                return Self { digits: rest, ..parts };
            }
        }
    }

    /// Gives the number's value, if it is well written with these marks.
    fn value(&self, marks: Marks) -> Option<f64> {
        let (mantissa, exponent) = self.digits.split_once(['e', 'E']).unwrap_or((self.digits, "0"));
        let mut exponent = i32::from(exponent.parse::<i16>().ok()?);
        if self.is_percent {
            // Lowering the exponent, in place of dividing by 100, keeps 1.1% equal to 0.011 to the last bit.
            exponent -= 2;
        }
        let size = finite_number(&format!("{}e{exponent}", without_thousands_marks(mantissa, marks)?))?;
        match self.minus_signs {
            0 => Some(size),
            // Subtracting from zero, unlike negating, never gives a negative zero.
            1 => Some(0.0 - size),
            _ => None,
        }
    }
}

fn without_minus_sign(text: &str) -> Option<&str> {
    let in_brackets = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    in_brackets.or_else(|| text.strip_prefix(MINUS_SIGNS)).or_else(|| text.strip_suffix(MINUS_SIGNS))
}

/// Splits a currency off either end of the text, and returns it with the rest.
fn split_currency(text: &str) -> Option<(&'static str, &str)> {
    for currency in CURRENCIES {
        if let Some(rest) = text.strip_prefix(currency).or_else(|| text.strip_suffix(currency)) {
            return Some((currency, rest));
        }
    }
    None
}

/// Rewrites a number such as 1.234,5 as 1234.5, provided that its thousands marks are in the right places.
fn without_thousands_marks(mantissa: &str, marks: Marks) -> Option<String> {
    let (whole, fraction) = mantissa.split_once(marks.decimal).unwrap_or((mantissa, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    // The first thousands mark decides, so a number that mixes two kinds is not read.
    let is_thousands_mark = |mark: &char| *mark == marks.thousands || OTHER_THOUSANDS_MARKS.contains(mark);
    let thousands_mark = whole.chars().find(is_thousands_mark).unwrap_or(marks.thousands);
    let groups: Vec<&str> = whole.split(thousands_mark).collect();

    let has_only_digits = groups.iter().all(|group| is_all_digits(group)) && is_all_digits(fraction);
    if !has_only_digits || !are_well_grouped(&groups) {
        return None;
    }
    Some(format!("{}.{fraction}", groups.concat()))
}

/// Whether the digits are grouped as in 1,234,567 or 12,34,567, or are not grouped at all.
fn are_well_grouped(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else { return true };
    let has_groups_of = |digits: usize| {
        (1..=digits).contains(&first.len()) && middle.iter().all(|group| group.len() == digits)
    };
    !first.starts_with('0')
        && last.len() == GROUP_DIGITS
        && (has_groups_of(GROUP_DIGITS) || has_groups_of(INDIAN_GROUP_DIGITS))
}

fn is_all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn finite_number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|value| value.is_finite())
}

/// Divides by 100 by moving the decimal point in the text, so that 2.2 becomes 0.022 to the last bit.
pub fn hundredth(value: f64) -> f64 {
    format!("{value}e-2").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_readings() {
        for (text, with_point, with_comma) in [
            ("0", Some(0.0), Some(0.0)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("1.234", Some(1.234), Some(1234.0)),
            ("0,123", None, Some(0.123)),
            ("1234.567", Some(1234.567), None),
            ("1,234,567.5", Some(1_234_567.5), None),
            ("1.234.567,5 €", None, Some(1_234_567.5)),
            ("1\u{202f}234,567", None, Some(1234.567)),
            ("1'234.50", Some(1234.5), None),
            ("12,34,567", Some(1_234_567.0), None),
            ("($1,200.00)", Some(-1200.0), None),
            ("$ (45)", Some(-45.0), Some(-45.0)),
            ("45-", Some(-45.0), Some(-45.0)),
            ("\u{2212}.5", Some(-0.5), None),
            ("1.1 %", Some(0.011), None),
            ("1,5E-03", None, Some(0.0015)),
        ] {
            let Spelling::Number(readings) = spelling(text) else { panic!("{text}") };
            assert_eq!(readings.with_point, with_point, "{text}");
            assert_eq!(readings.with_comma, with_comma, "{text}");
        }
    }

    #[test]
    fn the_quick_reading_is_the_full_one() {
        // These are all the texts of up to seven characters from this alphabet.
        let alphabet = ['0', '7', '.', ',', '-'];
        let mut texts = vec![String::new()];
        for _ in 0..7 {
            texts = texts.iter().flat_map(|text| alphabet.map(|last| format!("{text}{last}"))).collect();
            for text in &texts {
                assert_eq!(spelling(text), spelling_in_full(text), "{text}");
            }
        }
        for text in ["999999999999999", "9007199254740993", "123,456,789.012345", "0.000000000000001", "4.35"]
        {
            assert_eq!(spelling(text), spelling_in_full(text), "{text}");
        }
    }

    #[test]
    fn the_rest_are_not_numbers() {
        for text in
            ["1,23,4", "12 34", "1.2.3", "(-5)", "5k", "1e999", "inf", "#DIV/0!", "2019-03", "$", "e5", "()"]
        {
            assert_eq!(spelling(text), Spelling::Other, "{text}");
        }
        assert_eq!(spelling("N/A"), Spelling::Unknown);
        for text in ["-", "$ -", EM_DASH] {
            assert_eq!(spelling(text), Spelling::Dash, "{text}");
        }
    }
}
