//! Column headings, reduced to what they mean.

/// Units that say nothing about which column it is, and need no conversion.
const NEUTRAL_UNITS: [&str; 19] = [
    "",
    "000",
    "000s",
    "k",
    "m",
    "thousands",
    "inthousands",
    "millions",
    "inmillions",
    "years",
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

const TOTAL_WORDS: [&str; 9] =
    ["total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totaal", "totale"];

/// Words that end the name of a firm.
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

/// Whether a label reads like a total: "Total", "Motor total" or "All lines", but not "All other".
pub fn names_total(label: &str) -> bool {
    let words =
        || label.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    let is = |word: &str, known: &[&str]| known.iter().any(|known| word.eq_ignore_ascii_case(known));
    words().any(|word| is(word, &TOTAL_WORDS))
        || (words().next().is_some_and(|word| is(word, &["all"]))
            && !words().any(|word| is(word, &["other", "others"])))
}

/// The same with no arithmetic to go by, so "All Nation Ins Co" and "Total Mutual" are firms.
pub fn surely_names_total(label: &str) -> bool {
    let is_of_a_firm = |word: &str| FIRM_WORDS.iter().any(|known| word.eq_ignore_ascii_case(known));
    let last_word =
        label.rsplit(|character: char| !character.is_alphanumeric()).find(|word| !word.is_empty());
    names_total(label) && !last_word.is_some_and(is_of_a_firm)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Heading {
    /// As written.
    pub text: String,
    /// Lower-case letters and digits, so that `Accident Year` and `accident_year` agree.
    pub key: String,
    /// Whether it says that its numbers are percentages.
    pub is_percent: bool,
    /// `thousands` or `millions`, if it says that its numbers count those.
    pub scale: Option<&'static str>,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        // Any other unit stays in the key, so that "tenor (months)" is not taken for years.
        let name = match text.split_once(['(', '[']) {
            Some((name, unit))
                if !name.is_empty()
                    && !unit.contains('‰')
                    && NEUTRAL_UNITS.contains(&Self::key_of(unit).as_str()) =>
            {
                name
            }
            _ => text,
        };
        let scale = match Self::key_of(&text[name.len()..]).as_str() {
            "m" | "millions" | "inmillions" => Some("millions"),
            unit => (unit == "k" || unit.contains("000") || unit.contains("thousand")).then_some("thousands"),
        };
        Self { text: text.to_owned(), key: Self::key_of(name), is_percent: text.contains('%'), scale }
    }

    pub fn key_of(name: &str) -> String {
        name.chars()
            .filter(|&character| character.is_alphanumeric() || character == '‰')
            .flat_map(char::to_lowercase)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_harmless_units_are_dropped() {
        let keys = [" Accident_Year ", "Premium ($000)", "Rate (%)", "Tenor (months)", "q (‰)", "[Origin]"]
            .map(|text| Heading::new(text).key);
        assert_eq!(keys, ["accidentyear", "premium", "rate", "tenormonths", "q‰", "origin"]);
        assert!(Heading::new("rate %").is_percent);
    }
}
