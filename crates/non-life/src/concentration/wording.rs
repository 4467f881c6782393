//! Reads what a row's label says about the row: that it pools small firms, or adds up others, or neither.
//!
//! Words alone settle only the plain cases. `totals` settles the rest by whether the amounts add up.

use std::hash::{DefaultHasher, Hash, Hasher};

use halley_table::names_firm;

const TOTAL_WORDS: &str = "total totals grandtotal subtotal subtotals sum summe gesamt gesamtmarkt insgesamt \
    zwischensumme totaal totale totaux totales";
/// These words name the whole market, unless the label has a name of its own beside them.
const WHOLE_WORDS: &str = "all industry industrywide market aggregate overall";
/// A real firm may be called by one of these words, which otherwise name the whole market.
const WIDE_WORDS: &str = "statewide countrywide nationwide";
/// A label that starts with one of these words pools firms, whatever follows.
const OTHER_WORDS: &str = "other others remaining remainder unlisted sonstige \u{fc}brige andere autres \
    otros otras altri altre overige outros outras dem\u{e1}s demais";
/// These words pool firms only if the label has no name of its own.
const REST_WORDS: &str =
    "rest resto reste balance misc miscellaneous else residual various fringe unallocated";
/// These words pool firms only beside a plural, as in "Smaller insurers".
const SMALL_WORDS: &str = "small smaller minor next under below less not";
const LEADER_WORDS: &str = "top largest leading";
/// These words turn the leaders, or the listed firms, into the rest.
const OUTSIDE_WORDS: &str = "not non outside below beyond excluding";
const RANK_WORDS: &str = "rank ranks ranked";
/// These words end the names of many firms, and also name lines of insurance.
const TRADE_WORDS: &str = "life health casualty specialty indemnity general national state";
const GROUP_WORDS: &str = "group grp groupe gruppe holdings consolidated combined";
const PLURALS: &str = "companies cos insurers reinsurers carriers firms groups writers entities mutuals \
    underwriters plans issuers syndicates players participants providers competitors versicherer \
    assureurs";
/// These words, like those above, are no part of what makes a name a firm's own.
const COMMON_WORDS: &str = "the of for in and a an to by with than each n p c no s du de la les del der \
    company co firm insurer insurance ins mutual inc ltd corp state us premium premiums direct written share \
    grand sub whole entire listed above shown reporting licensed active property casualty life health line \
    lines business sector size u incl including plus everyone everybody unknown domestic foreign \
    three four five six seven eight nine ten fifteen twenty fifty";
/// A number in this range is taken for a year, and not for a count of firms.
const YEARS: std::ops::RangeInclusive<usize> = 1980..=2100;
/// A count outside this range is taken for a mark, as in "Other (1)", or for a code.
const COUNTS: std::ops::RangeInclusive<usize> = 2..=9000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The label says nothing but a name.
    Name,
    /// "All other", "Remaining companies".
    Remainder,
    /// "Other Regional", which may be a firm's name.
    StartsWithOther,
    /// "Total top 10".
    Leaders,
    /// "Industry total", "All companies".
    Total,
    /// The one word "Total", which a firm may also be called.
    BareTotal,
    /// "Subtotal", "Group total".
    Subtotal,
    /// "Alder Total", which is hardly a firm's name.
    EndsInTotal,
    /// "Total Alder", which may be a firm's name.
    StartsWithTotal,
    /// "All Nation", "Statewide" or "Total Risk Mutual", which most likely is one.
    LikelyName,
    /// "Alder Group", which may stand above or below its own companies.
    Group,
}

#[derive(Debug, Clone, Copy)]
pub struct Wording {
    pub form: Form,
    /// A hash of the first word of the label's own name, which related firms share.
    pub stem: Option<u64>,
    pub says_group: bool,
    /// Whether it has only common words and is still a likely name, as "Total Life" and "All State" are.
    pub may_be_name: bool,
    /// The number of firms that the label gives, as "All others (412)" does.
    pub firm_count: Option<usize>,
}

/// A label's words, in lower case.
struct Words(Vec<String>);

fn is_among(word: &str, known: &str) -> bool {
    known.split(' ').any(|known| known == word)
}

impl Words {
    fn of(label: &str) -> Self {
        // A comma between digits is a thousands mark, and any other comma has a space after it.
        let text = label.replace(", ", " ").replace(',', "").to_lowercase();
        let words = text.split(|character: char| !character.is_alphanumeric());
        Self(words.filter(|word| !word.is_empty()).map(str::to_owned).collect())
    }

    fn has(&self, known: &str) -> bool {
        self.0.iter().any(|word| is_among(word, known))
    }

    fn has_at(&self, position: usize, known: &str) -> bool {
        self.0.get(position).is_some_and(|word| is_among(word, known))
    }

    fn ends_in(&self, known: &str) -> bool {
        self.0.last().is_some_and(|last| is_among(last, known))
    }

    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|word| word.parse().ok())
    }

    /// The first word that is neither a number nor one of those that any label may have.
    fn first_own_word(&self) -> Option<&String> {
        let lists = [
            TOTAL_WORDS,
            WHOLE_WORDS,
            WIDE_WORDS,
            OTHER_WORDS,
            REST_WORDS,
            SMALL_WORDS,
            LEADER_WORDS,
            OUTSIDE_WORDS,
            RANK_WORDS,
            GROUP_WORDS,
            PLURALS,
            COMMON_WORDS,
        ];
        let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        self.0.iter().find(|word| !is_number(word) && !lists.iter().any(|list| is_among(word, list)))
    }

    /// Leaves out the market's own name, so that "Other Liability Total" is a total in that line.
    fn without_market(mut self, market: &str) -> Self {
        for part in market.split(" / ").map(Self::of) {
            let length = part.0.len();
            if part.first_own_word().is_some()
                && length < self.0.len()
                && let Some(start) = self.0.windows(length).position(|window| window == part.0)
            {
                self.0.drain(start..start + length);
            }
        }
        self
    }
}

impl Wording {
    pub const NAME: Self =
        Self { form: Form::Name, stem: None, says_group: false, may_be_name: false, firm_count: None };

    pub fn of(label: &str) -> Self {
        let words = Words::of(label);
        let is_pool = words.has(PLURALS) && words.ends_in("combined");
        let is_firm_like = names_firm(label) || (words.ends_in(GROUP_WORDS) && !is_pool);
        Self::of_words(&words, is_firm_like, label)
    }

    /// Reads the label again, knowing its market.
    pub fn in_market(self, label: &str, market: &str) -> Self {
        if matches!(self.form, Form::Name | Form::Group) {
            return self;
        }
        let words = Words::of(label);
        let word_count = words.0.len();
        let words = words.without_market(market);
        if words.0.len() == word_count || words.first_own_word().is_some() {
            return self;
        }
        let wording = Self::of_words(&words, false, label);
        match wording.form {
            Form::BareTotal => Self { form: Form::Total, ..wording },
            _ if self.form == Form::LikelyName && !words.has(TOTAL_WORDS) => self,
            _ if self.form == Form::LikelyName && !words.has("insurance") => self,
            _ => wording,
        }
    }

    fn of_words(words: &Words, is_firm_like: bool, label: &str) -> Self {
        let stem = words.first_own_word().map(|word| {
            let mut hasher = DefaultHasher::new();
            word.hash(&mut hasher);
            hasher.finish()
        });
        let form = form_of(words, stem.is_some(), is_firm_like);
        let has_count = form == Form::Remainder || (form == Form::Total && words.has(PLURALS));
        let firm_count = if has_count { firm_count(words, label) } else { None };
        let may_be_name = words.0.len() == 2 && words.has_at(1, TRADE_WORDS);
        Self { form, stem, says_group: words.has(GROUP_WORDS), may_be_name, firm_count }
    }
}

fn form_of(words: &Words, has_own_name: bool, is_firm_like: bool) -> Form {
    let says_total = words.has(TOTAL_WORDS);
    let has_plural = words.has(PLURALS);
    if !has_own_name
        && !is_firm_like
        && let Some(form) = form_by_rank(words)
    {
        return form;
    }
    if pools_firms(words, has_own_name, is_firm_like) {
        let may_be_name = has_own_name && !has_plural && words.has_at(0, "other");
        return match (may_be_name, words.ends_in(TRADE_WORDS)) {
            (true, true) => Form::Name,
            (true, false) => Form::StartsWithOther,
            (false, _) => Form::Remainder,
        };
    }
    if is_firm_like && !(says_total && words.has("industry market")) {
        return match (says_total, words.has(GROUP_WORDS)) {
            (true, true) if has_own_name => Form::StartsWithTotal,
            (true, _) => Form::LikelyName,
            (false, true) => Form::Group,
            (false, false) => Form::Name,
        };
    }
    let has_size = words.numbers().next().is_some() || (!has_own_name && words.0.len() > 1);
    if words.has(LEADER_WORDS) && has_size && (says_total || has_plural || !has_own_name) {
        return Form::Leaders;
    }

    let starts_with_all = words.has_at(0, "all");
    if has_own_name {
        return match (says_total, words.has_at(0, TOTAL_WORDS)) {
            (true, _) if words.has("industry market grand") => Form::Total,
            (true, true) if !words.has("subtotal") && !has_plural => Form::StartsWithTotal,
            (true, _) => Form::EndsInTotal,
            _ if starts_with_all && has_plural => Form::EndsInTotal,
            _ if starts_with_all => Form::LikelyName,
            _ if words.has(GROUP_WORDS) => Form::Group,
            _ => Form::Name,
        };
    }
    let is_one_word = words.0.len() == 1;
    if says_total && words.has("subtotal subtotals sub zwischensumme group") {
        Form::Subtotal
    } else if is_one_word && (says_total || starts_with_all) {
        Form::BareTotal
    } else if says_total || (words.has(WHOLE_WORDS) && !is_numbered_name(words)) {
        Form::Total
    } else if words.has(WIDE_WORDS) {
        Form::LikelyName
    } else {
        Form::Name
    }
}

/// Reads a label that places its firms in the ranking, such as "Outside top 10" or "Ranks 1-10".
fn form_by_rank(words: &Words) -> Option<Form> {
    let names_leaders = words.has(LEADER_WORDS);
    if words.has(OUTSIDE_WORDS) && (names_leaders || words.has("listed shown")) {
        Some(Form::Remainder)
    } else if names_leaders && words.has(TOTAL_WORDS) && words.has(OTHER_WORDS) {
        Some(Form::Total)
    } else if words.has("ranks ranked") {
        words.numbers().next().map(|first| if first == 1 { Form::Leaders } else { Form::Remainder })
    } else {
        None
    }
}

/// "All 420 insurers" is a total, but "Industry 7" is a name.
fn is_numbered_name(words: &Words) -> bool {
    words.numbers().any(|number| !YEARS.contains(&number)) && !words.has(PLURALS)
}

fn pools_firms(words: &Words, has_own_name: bool, is_firm_like: bool) -> bool {
    let has_plural = words.has(PLURALS);
    if words.has_at(0, "all") && words.has_at(1, OTHER_WORDS) {
        return !is_firm_like || !has_own_name;
    }
    // A total "including others" is no remainder.
    if is_firm_like || words.has("including incl plus") {
        return false;
    }
    let is_pool_of_small = words.has(SMALL_WORDS) && (has_plural || words.has_at(0, "next"));
    words.has_at(0, OTHER_WORDS)
        || (words.has(OTHER_WORDS) && (has_plural || !has_own_name))
        || (!has_own_name && (words.has(REST_WORDS) || (is_pool_of_small && words.0.len() > 1)))
}

/// A label's only number counts its firms, unless it is a share, a rank or a year.
fn firm_count(words: &Words, label: &str) -> Option<usize> {
    let is_something_else = label.contains(['%', '<', '>', '+', '$'])
        || words.has("under below less than")
        || words.has(RANK_WORDS)
        || words.has(LEADER_WORDS);
    let numbers: Vec<usize> = words.numbers().collect();
    match numbers[..] {
        [count] if !is_something_else && COUNTS.contains(&count) && !YEARS.contains(&count) => Some(count),
        _ => None,
    }
}

/// The name of the group whose subtotal has this label, so that "Alder Group Total" gives "Alder Group".
pub fn group_name(label: &str) -> String {
    let is_kept = |word: &&str| {
        let words = Words::of(word);
        !words.0.is_empty() && !words.has(TOTAL_WORDS) && words.0 != ["sub"]
    };
    label.split(' ').filter(is_kept).collect::<Vec<_>>().join(" ").trim_end_matches([',', ':']).to_owned()
}
