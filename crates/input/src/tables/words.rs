//! A heading or a cell as words, so that "Ann_Prem", "AnnualisedPremium" and "annual premium" agree.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Each word, and the ways in which headings shorten or vary it.
const SPELLINGS: &[(&str, &[&str])] = &[
    ("account", &["acct", "acc"]),
    ("amount", &["amt", "amnt"]),
    ("annual", &["ann", "annl", "annualised", "annualized", "annually", "yearly", "pa"]),
    ("balance", &["bal"]),
    ("benefit", &["ben", "bnft", "benef"]),
    ("calendar", &["cal"]),
    ("code", &["cd", "cde"]),
    ("contribution", &["contrib", "contr", "ctrb", "conts"]),
    ("count", &["cnt", "ct"]),
    ("currency", &["ccy", "curr", "crncy", "cur", "currencies"]),
    ("date", &["dt", "dte"]),
    ("defer", &["deferred", "deferral", "deferment"]),
    ("description", &["desc", "descr"]),
    ("deviation", &["sd", "std", "stdev", "stddev", "dev", "sigma"]),
    ("disability", &["dis", "disab", "disabled", "disablement"]),
    ("escalation", &["esc", "escal", "escalating", "escalator"]),
    ("frequency", &["freq", "frq"]),
    ("guarantee", &["gtd", "gtee", "guar", "guaranteed"]),
    ("holding", &["held", "hldg"]),
    ("increase", &["incr"]),
    ("market", &["mkt"]),
    ("maturity", &["mat"]),
    ("maximum", &["max"]),
    ("minimum", &["min"]),
    ("month", &["mth", "mths"]),
    ("next", &["nxt"]),
    ("number", &["no", "nos", "num", "nbr", "nr", "nb"]),
    ("payment", &["pmt", "pymt", "pmts"]),
    ("pension", &["pen", "pens"]),
    ("policies", &["pols"]),
    ("policy", &["pol", "plcy"]),
    ("premium", &["prem", "prems", "prm"]),
    ("price", &["px", "prc"]),
    ("probability", &["prob"]),
    ("product", &["prod"]),
    ("quantity", &["qty"]),
    ("reference", &["ref"]),
    ("retirement", &["ret", "retire", "retiring", "retiral"]),
    ("salary", &["sal"]),
    ("scenario", &["scen", "scn"]),
    ("service", &["svc", "serv"]),
    ("simulation", &["sim"]),
    ("status", &["stat", "sts"]),
    ("valuation", &["valn"]),
    ("value", &["val"]),
    ("volatility", &["vol"]),
    ("weight", &["wt", "wgt", "weighting"]),
    ("withdrawal", &["wd", "wdl", "wdr", "withdraw"]),
    ("year", &["yr", "yrs"]),
];
/// With the words above, these are the parts into which a heading such as POLCOUNT can be cut.
const OTHER_PARTS: &[&str] = &[
    "age", "ask", "basis", "bid", "clean", "data", "death", "discount", "force", "fund", "gender", "gross",
    "id", "in", "lapse", "lives", "loss", "member", "members", "mid", "modal", "mode", "monthly", "net",
    "normal", "of", "office", "paid", "period", "plan", "rate", "sample", "sex", "start", "sum", "term",
    "total", "type", "units", "valid",
];
/// These look like two such parts, and are one word.
const WHOLE_WORDS: [&str; 5] = ["incur", "incurr", "midterm", "moderate", "pact"];
const LINKING_WORDS: [&str; 8] = ["of", "the", "at", "in", "per", "for", "on", "by"];
/// A heading with one of these words names or describes its row, and holds no figure.
const DESCRIPTIVE: &[&str] = &[
    "id",
    "identifier",
    "reference",
    "code",
    "key",
    "name",
    "surname",
    "forename",
    "title",
    "label",
    "note",
    "comment",
    "remark",
    "description",
    "memo",
    "narrative",
    "text",
    "address",
    "postcode",
    "zip",
    "phone",
    "email",
];
/// Longer text is prose, and only its start is looked at.
const MOST_CHARACTERS: usize = 100;
const LONGEST_COMPOUND: usize = 24;

/// In lower case, with no accents.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Words(Vec<String>);

impl Words {
    /// The words of a heading, with short forms spelt out.
    pub fn of_heading(text: &str) -> Self {
        let Self(words) = Self::of_cell(&text.replace('#', " number "));
        let parts = words.iter().flat_map(|word| parts_of(word).unwrap_or_else(|| vec![word]));
        Self(parts.map(|part| full_form(part).unwrap_or(part).to_owned()).collect())
    }

    /// Words end at punctuation, at a digit, and where a capital starts the next.
    pub fn of_cell(text: &str) -> Self {
        let characters: Vec<char> =
            text.nfkd().filter(|own| !is_combining_mark(*own)).take(MOST_CHARACTERS).collect();
        let mut spaced = String::new();
        for (place, &own) in characters.iter().enumerate() {
            let before = place.checked_sub(1).map_or(' ', |place| characters[place]);
            let after = characters.get(place + 1).copied().unwrap_or(' ');
            let ends_initials = before.is_uppercase() && after.is_lowercase();
            let starts_word = own.is_uppercase() && (before.is_lowercase() || ends_initials);
            if starts_word || own.is_numeric() != before.is_numeric() {
                spaced.push(' ');
            }
            spaced.extend(if own.is_alphanumeric() { own } else { ' ' }.to_lowercase());
        }
        Self(spaced.split_whitespace().map(str::to_owned).collect())
    }

    /// Whether `word` comes first, with others after it.
    pub fn starts_with(&self, word: &str) -> bool {
        self.count() > 1 && self.0[0] == word
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Whether it has every word of `phrase`, in any order, and in the singular or the plural.
    pub fn has(&self, phrase: &str) -> bool {
        phrase.split(' ').all(|wanted| self.0.iter().any(|own| is_form_of(own, wanted)))
    }

    pub fn has_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.has(phrase))
    }

    /// Whether it has the words of `phrase` and no others.
    pub fn is(&self, phrase: &str) -> bool {
        self.count() == phrase.split(' ').count() && self.has(phrase)
    }

    pub fn is_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.is(phrase))
    }

    pub fn without(&self, unwanted: &[&str]) -> Self {
        let is_wanted = |own: &&String| !unwanted.iter().any(|word| is_form_of(own, word));
        Self(self.0.iter().filter(is_wanted).cloned().collect())
    }

    /// Whether two headings say the same, as "No. of policies" and "number of policies" do.
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|words| words.without(&LINKING_WORDS));
        // "Policy number" is not "number of policies", nor is "policies number".
        own.count() > 0 && own.is(&other.phrase()) && self.is_descriptive() == other.is_descriptive()
    }

    pub fn phrase(&self) -> String {
        self.0.join(" ")
    }

    /// Whether it heads names, references or notes. "Policy no" does, but "No of policies" does not.
    pub fn is_descriptive(&self) -> bool {
        self.has_any(DESCRIPTIVE) || (self.count() > 1 && self.0.last().is_some_and(|last| last == "number"))
    }
}

fn is_form_of(word: &str, singular: &str) -> bool {
    word.strip_prefix(singular)
        .is_some_and(|ending| ending.is_empty() || (singular.len() > 2 && matches!(ending, "s" | "es")))
}

fn full_form(word: &str) -> Option<&'static str> {
    SPELLINGS.iter().find(|(full, others)| *full == word || others.contains(&word)).map(|(full, _)| *full)
}

/// Cuts a word that is wholly made of known ones. Nothing is cut from "account" or "country".
fn parts_of(word: &str) -> Option<Vec<&str>> {
    let is_known = |part: &str| full_form(part).is_some() || OTHER_PARTS.contains(&part);
    if is_known(word) || WHOLE_WORDS.contains(&word) || word.strip_suffix('s').is_some_and(is_known) {
        return Some(vec![word]);
    }
    if !word.is_ascii() || word.len() > LONGEST_COMPOUND {
        return None;
    }
    (2..word.len()).rev().filter(|&cut| is_known(&word[..cut])).find_map(|cut| {
        let mut parts = parts_of(&word[cut..])?;
        parts.insert(0, &word[..cut]);
        Some(parts)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_come_apart_into_full_words() {
        for (heading, words) in [
            ("Ann_Prem", "annual premium"),
            ("AnnualisedPremium", "annual premium"),
            ("SDLoss", "deviation loss"),
            ("POLCNT", "policy count"),
            ("# of policies", "number of policies"),
            ("Währung", "wahrung"),
            ("Account", "account"),
            ("Country", "country"),
            ("Discount", "discount"),
            ("Paid", "paid"),
            ("PREMPAID", "premium paid"),
            ("IncurLoss", "incur loss"),
        ] {
            assert_eq!(Words::of_heading(heading).phrase(), words);
        }
    }

    #[test]
    fn a_number_at_the_end_is_a_reference() {
        assert!(Words::of_heading("Policy No.").is_descriptive());
        assert!(!Words::of_heading("No. of policies").is_descriptive());
    }
}
