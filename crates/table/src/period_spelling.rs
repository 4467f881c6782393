//! Reads one label as a [`Period`], in any of the common spellings.
//!
//! The label is cut into at most three runs of digits or letters, and the pattern of those decides its form.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Period;
use crate::period::{HALF_YEAR, MONTH, QUARTER, YEAR};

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
/// A month's name may be cut down to this many letters, as in "Mar".
const SHORTEST_MONTH_NAME: usize = 3;
/// These stand for the accident, underwriting, policy, calendar and financial year, and for a year alone.
const YEAR_PREFIXES: [&str; 7] = ["ay", "uy", "uwy", "py", "cy", "fy", "y"];
/// These characters may stand between the parts of a label.
const SEPARATORS: [char; 7] = [' ', '-', '/', '.', ',', '_', '\''];
/// No spelling has more parts than a day, a month and a year.
const MOST_TOKENS: usize = 3;

/// Whether 03/04/2020 is the 3rd of April (`day_first`) or March the 4th (`month_first`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// The hundred years in which a year of two digits is taken to lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Century {
    pub first_year: u32,
}

impl Century {
    /// With nothing else to go by, 60 is 1960 and 59 is 2059.
    pub const USUAL: Self = Self { first_year: 1960 };

    /// Completes a year that was written with two digits, and leaves any other as it is.
    fn full_year(self, year: u32, digit_count: usize) -> u32 {
        if digit_count != 2 {
            return year;
        }
        let years_after_first = (year + 100 - self.first_year % 100) % 100;
        self.first_year + years_after_first
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token<'a> {
    /// The value of a run of digits, and how many digits it has.
    Digits(u32, usize),
    Word(&'a str),
}

impl Period {
    /// Reads a label, with years of two digits in the usual century.
    ///
    /// `order` matters only for a date that neither starts with its year nor spells out its month.
    pub fn parse(text: &str, order: DateOrder) -> Option<Self> {
        Self::parse_in(text, order, Century::USUAL)
    }

    /// Reads a label, with years of two digits in the given century.
    pub fn parse_in(text: &str, order: DateOrder, century: Century) -> Option<Self> {
        let text = without_time_of_day(text).to_lowercase();
        // No country writes the month first with points, as in 03.04.2020.
        let order = if text.contains('.') { DateOrder::DayFirst } else { order };
        from_tokens(&tokens(without_zero_fraction(&text))?, order, century)
    }

    /// Reads a label with the day first if it can, and otherwise with the month first. This tells whether a
    /// label is a period at all, before the order of the table's dates is known.
    pub fn parse_in_either_order(text: &str) -> Option<Self> {
        Self::parse(text, DateOrder::DayFirst).or_else(|| Self::parse(text, DateOrder::MonthFirst))
    }

    /// Reads a label, unless it could be two different dates.
    pub fn parse_beyond_doubt(text: &str) -> Option<Self> {
        let day_first = Self::parse(text, DateOrder::DayFirst);
        let month_first = Self::parse(text, DateOrder::MonthFirst);
        if day_first.is_some() && month_first.is_some() && day_first != month_first {
            return None;
        }
        day_first.or(month_first)
    }
}

/// Each pattern has an example of its spelling above it.
fn from_tokens(tokens: &[Token], order: DateOrder, century: Century) -> Option<Period> {
    use Token::{Digits, Word};
    match *tokens {
        // 2019
        [Digits(year, 4)] => Period::part_of_year(year, 1, YEAR),
        // AY 2019
        [Word(prefix), Digits(year, 4)] if YEAR_PREFIXES.contains(&prefix) => {
            Period::part_of_year(year, 1, YEAR)
        }
        // 201903
        [Digits(number, 6)] => Period::part_of_year(number / 100, number % 100, MONTH),
        // 20190331
        [Digits(number, 8)] => Period::date(number / 10_000, number / 100 % 100, number % 100),
        // 2019-03 or 03/2019
        [Digits(year, 4), Digits(month, 1..=2)] | [Digits(month, 1..=2), Digits(year, 4)] => {
            Period::part_of_year(year, month, MONTH)
        }
        // 2019Q1 or 2019-Mar-31
        [Digits(year, 4), Word(word), Digits(number, 1..=2)] => from_word_and_number(year, word, number),
        // 19Q1
        [Digits(year, 2), Word(unit @ ("q" | "h")), Digits(part, 1)] => {
            from_word_and_number(century.full_year(year, 2), unit, part)
        }
        // Q1 2019, March 31 2019, 1Q19 or 31-Mar-19
        [Word(word), Digits(number, 1..=2), Digits(year, digit_count @ (2 | 4))]
        | [Digits(number, 1..=2), Word(word), Digits(year, digit_count @ (2 | 4))] => {
            from_word_and_number(century.full_year(year, digit_count), word, number)
        }
        // Mar-19 or 2019 March
        [Word(name), Digits(year, digit_count @ (2 | 4))] | [Digits(year, digit_count @ 4), Word(name)] => {
            Period::part_of_year(century.full_year(year, digit_count), month_named(name)?, MONTH)
        }
        // 2019-03-31
        [Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)] => Period::date(year, month, day),
        // 31/03/2019 or 3/31/19
        [Digits(first, 1..=2), Digits(second, 1..=2), Digits(year, digit_count @ (2 | 4))] => {
            let year = century.full_year(year, digit_count);
            match order {
                DateOrder::DayFirst => Period::date(year, second, first),
                DateOrder::MonthFirst => Period::date(year, first, second),
            }
        }
        _ => None,
    }
}

/// The word is either a unit that the number counts, as in Q1, or a month of which the number is a day.
fn from_word_and_number(year: u32, word: &str, number: u32) -> Option<Period> {
    match word {
        "q" | "qtr" | "quarter" => Period::part_of_year(year, number, QUARTER),
        // S stands for a semester.
        "h" | "s" => Period::part_of_year(year, number, HALF_YEAR),
        "m" => Period::part_of_year(year, number, MONTH),
        _ => Period::date(year, month_named(word)?, number),
    }
}

/// Gives the number of the month, from 1, whose English name starts with this lower-case word.
pub fn month_named(word: &str) -> Option<u32> {
    if word.len() < SHORTEST_MONTH_NAME {
        return None;
    }
    let index = MONTHS.iter().position(|name| name.starts_with(word))?;
    Some(index as u32 + 1)
}

/// Drops the time from a label such as 2019-03-31T00:00:00 or 3/31/2019 0:00.
pub fn without_time_of_day(text: &str) -> &str {
    let Some((date_and_hour, _)) = text.split_once(':') else { return text };
    date_and_hour.rsplit_once([' ', 'T']).map_or(text, |(date, _)| date)
}

/// A spreadsheet turns the year 2019 into 2019.0.
fn without_zero_fraction(text: &str) -> &str {
    match text.split_once(['.', ',']) {
        Some((whole, fraction)) if fraction.bytes().all(|byte| byte == b'0') => whole,
        _ => text,
    }
}

/// Cuts a label into runs of digits and runs of letters. It fails on any other character but a separator.
fn tokens(text: &str) -> Option<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start_matches(SEPARATORS);
    while !rest.is_empty() {
        let digit_count = rest.bytes().take_while(u8::is_ascii_digit).count();
        let letter_count = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (run, after) = rest.split_at(digit_count.max(letter_count));
        if run.is_empty() || tokens.len() == MOST_TOKENS {
            return None;
        }
        let token =
            if digit_count > 0 { Token::Digits(run.parse().ok()?, digit_count) } else { Token::Word(run) };
        tokens.push(token);
        rest = after.trim_start_matches(SEPARATORS);
    }
    Some(tokens)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Option<Period> {
        Period::parse(text, DateOrder::MonthFirst)
    }

    #[test]
    fn spellings_reduce_to_one() {
        let dates = [
            "2019-03-31T00:00:00",
            "20190331",
            "3/31/19",
            "31.03.2019",
            "31-Mar-19",
            "March 31, 2019",
            "3/31/2019 0:00",
        ];
        for (standard, spellings) in [
            ("2019", &["2019", "2019.0", "AY 2019", "FY2019"][..]),
            ("2019H2", &["2019H2", "H2 2019"]),
            ("2019Q1", &["2019Q1", "2019-q1", "Q1 2019", "1Q19", "Q1/19"]),
            ("2019-03", &["2019-03", "2019/3", "03/2019", "201903", "2019M03", "Mar-19", "March 2019"]),
            ("2019-03-31", &dates),
        ] {
            for text in spellings {
                let written = parsed(text).map(|period| period.to_string());
                assert_eq!(written.as_deref(), Some(standard), "{text}");
            }
        }
        assert_eq!(Period::from_excel_serial("43555"), parsed("2019-03-31"));
    }

    #[test]
    fn other_text_is_no_period() {
        for text in
            ["12", "5012", "2019Q5", "2019-13", "2019-02-30", "Total", "Prior 2019", "é", "", "99999999999"]
        {
            assert_eq!(parsed(text), None, "{text}");
        }
    }
}
