//! Recognises the labels of rows that total other rows, so that they are not counted as data.

use crate::Heading;

/// The letters of the labels by which files say that a company is in no group.
const NO_GROUP_KEYS: [&str; 14] = [
    "na",
    "nan",
    "null",
    "none",
    "nil",
    "blank",
    "nogroup",
    "nongroup",
    "ungrouped",
    "unaffiliated",
    "notaffiliated",
    "notapplicable",
    "independent",
    "standalone",
];

/// The words for a total in English, German, Dutch and Italian.
const TOTAL_WORDS: [&str; 9] =
    ["total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];

/// A label that ends with one of these words is the name of a firm.
const FIRM_WORDS: [&str; 22] = [
    "co",
    "company",
    "corp",
    "corporation",
    "inc",
    "ins",
    "insurance",
    "assurance",
    "mutual",
    "mut",
    "ltd",
    "limited",
    "plc",
    "llc",
    "ag",
    "sa",
    "nv",
    "re",
    "grp",
    "exchange",
    "rrg",
    "assn",
];

/// Whether a label reads like a total. "Total", "Motor total" and "All lines" do, but "All other" does not.
pub fn names_total(label: &str) -> bool {
    if words_of(label).any(|word| is_among(word, &TOTAL_WORDS)) {
        return true;
    }
    let starts_with_all = words_of(label).next().is_some_and(|word| word.eq_ignore_ascii_case("all"));
    starts_with_all && !words_of(label).any(|word| is_among(word, &["other", "others"]))
}

/// Whether a label reads like a total, and not like a firm such as "All Nation Ins Co" or "Total Mutual".
///
/// This stricter test is for callers that do not go on to check whether the row's amounts add up.
pub fn surely_names_total(label: &str) -> bool {
    names_total(label) && !names_firm(label)
}

/// Whether a label ends as the name of one firm does, in a word such as "Co" or "Mutual".
pub fn names_firm(label: &str) -> bool {
    words_of(label).next_back().is_some_and(|word| is_among(word, &FIRM_WORDS))
}

/// Whether a group's code says that the company is in no group, as a blank, 0000 or "N/A" does.
pub fn names_no_group(code: &str) -> bool {
    let key = Heading::key_of(code);
    key.bytes().all(|byte| byte == b'0') || NO_GROUP_KEYS.contains(&key.as_str())
}

fn words_of(label: &str) -> impl DoubleEndedIterator<Item = &str> {
    label.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn is_among(word: &str, known_words: &[&str]) -> bool {
    known_words.iter().any(|known| word.eq_ignore_ascii_case(known))
}
