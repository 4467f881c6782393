//! Finds what a file says of the unit of its amounts: their currency, and whether they count thousands.
//!
//! Nothing is converted. The unit goes into the control totals, so that the results of two files are not
//! added up when their units differ.

use halley_table::{Cell, Heading, NumberStyle};

use super::TableReader;
use crate::tables::units::CURRENCY_CODES;
use crate::tables::words::Words;

/// Each sign, with the currency that it stands for. A sign comes before any shorter one that it contains, and
/// one that several currencies share stands for itself.
const SIGNS: [(&str, &str); 12] = [
    ("US$", "USD"),
    ("NT$", "TWD"),
    ("HK$", "HKD"),
    ("R$", "BRL"),
    ("A$", "AUD"),
    ("C$", "CAD"),
    ("€", "EUR"),
    ("£", "GBP"),
    ("₹", "INR"),
    ("₩", "KRW"),
    ("$", "$"),
    ("¥", "¥"),
];
/// Each scale, with the words that state it.
const SCALES: [(&str, &[&str]); 3] = [
    ("thousands", &["thousand", "thousands", "000"]),
    ("millions", &["million", "millions"]),
    ("billions", &["billion", "billions"]),
];
/// These state a scale only directly after a currency, as in "£m" or "EUR k".
const SHORT_SCALES: [(&str, &str); 3] = [("thousands", "k"), ("millions", "m"), ("billions", "bn")];
/// A cell with more bytes than this is a remark, and not the name of a unit.
const LONGEST_UNIT: usize = 30;

/// Notes the unit of the amounts in `columns`, where no earlier amount of the table has given one.
pub fn note_unit(columns: &[usize], reader: &mut TableReader) {
    let Some(first_row) = reader.rows.first() else { return };
    let mut captions = reader.captions_of(columns);
    for (column, cell) in first_row.filled() {
        if let Cell::Text(text) = cell
            && !NumberStyle::is_number(cell)
            && is_only_a_unit(text)
            && reader.rows.iter().all(|row| row.get(column) == cell)
        {
            captions.push(text.to_uppercase());
        }
    }
    // An amount may name its currency, as "€1,200" does, but its own digits are no scale.
    let amounts = columns.iter().map(|&column| first_row.get(column).text().into_owned());
    let currency = amounts.chain(captions.iter().cloned()).filter_map(|text| currency_in(&text));
    // A code says more than a sign that several currencies share.
    let currency = currency.min_by_key(|name| !name.is_ascii() || name == "$");
    let is_converted = columns.iter().any(|&column| reader.is_scaled(column));
    let scale = if is_converted { None } else { captions.iter().find_map(|text| scale_in(text)) };

    let unit = &mut reader.table.money_unit;
    unit.currency = unit.currency.take().or(currency);
    unit.counted_in = unit.counted_in.take().or(scale.map(str::to_owned));
}

/// Whether a cell holds nothing but a unit, as "EUR", "£" and "USD thousands" do.
fn is_only_a_unit(text: &str) -> bool {
    if text.len() > LONGEST_UNIT {
        return false;
    }
    let mut others = Words::of_cell(text).without(CURRENCY_CODES).without(&["in", "s", "k", "m", "bn"]);
    for (_, words) in SCALES {
        others = others.without(words);
    }
    others.count() == 0
}

/// Returns the one currency that a text names. A code must be in capitals, since "try" and "pen" are words.
fn currency_in(text: &str) -> Option<String> {
    let is_code =
        |word: &&str| *word == word.to_uppercase() && CURRENCY_CODES.contains(&word.to_lowercase().as_str());
    let mut codes = text.split(|character: char| !character.is_alphabetic()).filter(is_code);
    match codes.next() {
        Some(code) => codes.all(|other| other == code).then(|| code.to_owned()),
        None => SIGNS.iter().find(|(sign, _)| text.contains(sign)).map(|&(_, name)| name.to_owned()),
    }
}

fn scale_in(text: &str) -> Option<&'static str> {
    let mut with_codes = text.to_owned();
    for (sign, _) in SIGNS {
        // Any code will do, since only its place before a short scale matters.
        with_codes = with_codes.replace(sign, " usd ");
    }
    let phrase = Words::of_cell(&with_codes).phrase();
    let mut previous = "";
    for word in phrase.split(' ') {
        // In "over 1 million" and "up to 50,000", the word is part of a number. After a year it is not.
        let is_in_number = (1..=3).contains(&previous.len()) && previous.parse::<u16>().is_ok();
        if !is_in_number && let Some((scale, _)) = SCALES.iter().find(|(_, words)| words.contains(&word)) {
            return Some(scale);
        }
        if CURRENCY_CODES.contains(&previous)
            && let Some((scale, _)) = SHORT_SCALES.iter().find(|(_, short)| *short == word)
        {
            return Some(scale);
        }
        previous = word;
    }
    Heading::new(text).scale
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_caption_gives_its_currency_and_its_scale() {
        for (text, currency, scale) in [
            ("Paid claims (£000)", Some("GBP"), Some("thousands")),
            ("Paid at 31 December 2026, in EUR millions", Some("EUR"), Some("millions")),
            ("Motor 2026 $'000s", Some("$"), Some("thousands")),
            ("Paid, US$m", Some("USD"), Some("millions")),
            ("Paid (k)", None, Some("thousands")),
            ("Claims over 1 million", None, None),
            ("Claims up to 50,000, 2000 to 2009", None, None),
            ("Second try", None, None),
            ("EUR claims in USD", None, None),
        ] {
            assert_eq!((currency_in(text).as_deref(), scale_in(text)), (currency, scale), "{text}");
        }
    }
}
