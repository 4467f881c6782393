//! Looks for a column which says that a table's amounts are in several currencies, and so cannot be added up.

use std::collections::HashMap;

use super::column::{Finding, MappedTable, UnreadColumn};
use super::summary::DistinctCell;
use crate::label::label_key;
use crate::tables::units::CURRENCY_CODES;
use crate::tables::words::Words;

/// The words for a currency in English and in other European languages.
const CURRENCY_HEADINGS: [&str; 6] = ["currency", "devise", "wahrung", "moneda", "valuta", "divisa"];
/// A column of exchange rates also shows that there are several currencies.
const EXCHANGE_RATE_HEADINGS: [&str; 2] = ["fx", "exchange rate"];
/// After "Cur" or "Curr", one of these words shows that it is short for currency, and not for current.
const WORDS_AFTER_CURRENCY: [&str; 6] = ["type", "unit", "symbol", "iso", "of", "used"];
const CURRENCY_SIGNS: [&str; 5] = ["$", "€", "£", "¥", "₹"];
/// The ISO 4217 numbers of the currencies in `CURRENCY_CODES`, such as 840 for the US dollar and 978 for the
/// euro.
const CURRENCY_NUMBERS: &[u16] = &[
    32, 36, 60, 124, 152, 156, 170, 203, 208, 344, 348, 352, 356, 360, 376, 392, 404, 410, 458, 484, 554,
    566, 578, 604, 608, 643, 682, 702, 704, 710, 752, 756, 764, 784, 818, 826, 840, 901, 946, 949, 975, 978,
    985, 986,
];
/// An ISO 4217 number is written with this many digits, although a spreadsheet drops the zero of 036.
const CURRENCY_NUMBER_DIGITS: usize = 3;
/// The name of a currency ends with one of these words, as "Euro" and "US Dollar" do.
const CURRENCY_NAMES: &[&str] = &[
    "baht", "dinar", "dirham", "dollar", "dong", "euro", "forint", "franc", "koruna", "krona", "krone",
    "kroner", "kronor", "leu", "lev", "lira", "naira", "peso", "pound", "rand", "real", "renminbi",
    "ringgit", "riyal", "rouble", "ruble", "rupee", "rupiah", "shekel", "sheqel", "shilling", "sol",
    "sterling", "won", "yen", "yuan", "zloty", "złoty",
];
/// With one of these words, as in "Curr Salary", a column's numbers are quantities, even if some of them
/// happen to be the numbers of currencies.
const QUANTITY_WORDS: &[&str] = &[
    "age", "term", "duration", "count", "salary", "pay", "wage", "earning", "income", "pension", "benefit",
    "premium", "amount", "balance", "value", "price", "reserve",
];

pub fn check(unread: &UnreadColumn, table: MappedTable) -> Option<Finding> {
    if !unread.cells.is_varied()
        || !gives_currency_of_amounts(unread, table)
        || is_one_in_each_group(unread, table)
    {
        return None;
    }
    // "Original currency" suggests that the amounts have since been converted.
    if unread.heading.has("original") {
        return Some(Finding::Doubt(format!(
            "has several currencies under {}, and its amounts were taken as converted to one",
            unread.quoted_name()
        )));
    }
    Some(unread.refuse_mixture("its amounts are in several currencies, which must first be converted to one"))
}

/// Gives the code of the currency, if the column gives the same one for every row.
pub fn only_currency(unread: &UnreadColumn, table: MappedTable) -> Option<String> {
    let [only] = unread.cells.distinct[..] else { return None };
    let code = label_key(&only.cell.text());
    (CURRENCY_CODES.contains(&code.as_str()) && gives_currency_of_amounts(unread, table))
        .then(|| code.to_uppercase())
}

/// Leaves out any currency code, such as the EUR of "EUR thousands".
pub fn without_currency_codes(words: &Words) -> Words {
    words.without(CURRENCY_CODES)
}

fn gives_currency_of_amounts(unread: &UnreadColumn, table: MappedTable) -> bool {
    let holds_currencies = !unread.heading.is_descriptive() && unread.cells.all(is_code_or_sign);
    (is_headed_as_currency(unread) || holds_currencies) && !amounts_are_converted(table)
}

fn is_headed_as_currency(unread: &UnreadColumn) -> bool {
    if unread.heading.has_any(&EXCHANGE_RATE_HEADINGS) {
        return true;
    }
    // If the heading could be short for either word, the values decide.
    unread.heading.has_any(&CURRENCY_HEADINGS)
        && (!short_form_may_mean_current(unread) || holds_several_currencies(unread))
}

/// In "Curr Reserve", the short form means current. In "Curr Type" or "Curr Code", it does not.
fn short_form_may_mean_current(unread: &UnreadColumn) -> bool {
    let as_written = Words::of_cell(&unread.name);
    (as_written.starts_with("cur") || as_written.starts_with("curr"))
        && !unread.heading.has_any(&WORDS_AFTER_CURRENCY)
        && !unread.heading.is_descriptive()
}

/// Whether at least two of the column's values, and more than half of them, are currencies in some spelling.
///
/// This is too weak a sign for just any column, since Won may be the outcome of a tender, and 840 an amount.
fn holds_several_currencies(unread: &UnreadColumn) -> bool {
    // Ages of 32, 36 and 60 are all the numbers of currencies, so one number must have all its digits.
    let has_full_number = |value: &DistinctCell| is_currency_number(value) && has_three_digits(value);
    let numbers_may_be_currencies =
        !unread.heading.has_any(QUANTITY_WORDS) && unread.cells.find(has_full_number).is_some();

    let is_currency = |value: &&DistinctCell| {
        is_code_or_sign(value)
            || value.words().ends_with_any(CURRENCY_NAMES)
            || (numbers_may_be_currencies && is_currency_number(value))
    };
    let currency_count = unread.cells.distinct.iter().filter(is_currency).count();
    currency_count >= 2 && 2 * currency_count > unread.cells.distinct.len()
}

fn is_currency_number(value: &DistinctCell) -> bool {
    let Ok(number) = value.cell.text().parse::<f64>() else { return false };
    CURRENCY_NUMBERS.iter().any(|&known| f64::from(known) == number)
}

fn has_three_digits(value: &DistinctCell) -> bool {
    value.cell.text().bytes().take_while(u8::is_ascii_digit).count() == CURRENCY_NUMBER_DIGITS
}

fn is_code_or_sign(value: &DistinctCell) -> bool {
    let key = label_key(&value.cell.text());
    CURRENCY_CODES.contains(&key.as_str()) || CURRENCY_SIGNS.contains(&key.as_str())
}

/// Whether the heading of some amount names its own currency, as "Amount (USD)" does.
fn amounts_are_converted(table: MappedTable) -> bool {
    let amount_fields = table.fields().list.iter().filter(|field| field.rule.is_amount);
    let mut amount_columns = amount_fields.filter_map(|field| table.columns.first(&field.name));
    amount_columns.any(|column| {
        let heading = &table.reader.headings[column].text;
        Words::of_cell(heading).has_any(CURRENCY_CODES)
            || CURRENCY_SIGNS.iter().any(|sign| heading.contains(sign))
    })
}

/// Whether the method adds amounts up only within groups, such as markets, and each group has one currency.
fn is_one_in_each_group(unread: &UnreadColumn, table: MappedTable) -> bool {
    let Some(group_field) = table.fields().rules.compared_within else { return false };
    let mut currency_by_group = HashMap::new();
    for row in table.rows() {
        let group = label_key(&table.columns.text(group_field, row).unwrap_or_default());
        let currency = label_key(&row.get(unread.index).text());
        if *currency_by_group.entry(group).or_insert_with(|| currency.clone()) != currency {
            return false;
        }
    }
    true
}
