//! Labels, which are the names and codes in a request, and the rules by which two of them match.

use std::collections::HashMap;

use halley_table::{Heading, shortened};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use utoipa::openapi::schema::{ObjectBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::{Checks, WarningCode, field_name};

/// A label may have at most this many characters.
const LONGEST_LABEL: usize = 200;
/// These are the zero-width space and joiners, the byte-order mark and the soft hyphen.
const INVISIBLE_CHARACTERS: [char; 5] = ['\u{200b}', '\u{200c}', '\u{200d}', '\u{feff}', '\u{ad}'];

/// A name or a code. A number is taken as its text.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Label(pub String);

impl PartialSchema for Label {
    fn schema() -> utoipa::openapi::RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(SchemaType::from_iter([Type::String, Type::Integer]))
            .description(Some("A name or a code. A number is taken as its text."))
            .max_length(Some(LONGEST_LABEL))
            .into()
    }
}

impl ToSchema for Label {}

/// Gives the key that labels share if they differ only in case, spacing or Unicode form.
pub fn label_key(label: &str) -> String {
    let is_one_plain_word =
        label.is_ascii() && !label.contains(|character: char| character.is_ascii_whitespace());
    if is_one_plain_word {
        return label.to_ascii_lowercase();
    }
    let visible = label.nfkc().filter(|character| !INVISIBLE_CHARACTERS.contains(character));
    // Going by way of capitals makes ß and SS alike, and also the two forms of the small sigma.
    let folded: String = visible.flat_map(char::to_uppercase).flat_map(char::to_lowercase).nfkc().collect();
    folded.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Drops the leading zeros of a label that is all digits, as a spreadsheet would. Any other label has no
/// code.
pub(crate) fn code_without_zeros(label: &str) -> Option<&str> {
    let is_code = !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_digit());
    is_code.then(|| label.trim_start_matches('0'))
}

/// Finds the index of the known label that `wanted` means.
///
/// An exact match comes first. Failing that, it is the only label that differs just in case, spacing or
/// Unicode form, or else the only one that differs just in leading zeros.
pub fn find_label<'a>(wanted: &str, known: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    if let Some(index) = known.clone().position(|label| label == wanted) {
        return Some(index);
    }
    let key = label_key(wanted);
    if let Some(index) = only_position(known.clone(), |label| label_key(label) == key) {
        return Some(index);
    }
    let code = code_without_zeros(&key)?;
    only_position(known, |label| code_without_zeros(label) == Some(code))
}

/// Numbers the different labels of a column of a large table, in the order in which they first appear.
///
/// Labels that differ only in case, spacing or Unicode form get one number and the first spelling, unless the
/// request has `exact_labels`.
#[derive(Debug, Default)]
pub struct Spellings {
    is_exact: bool,
    labels: Vec<String>,
    by_spelling: HashMap<String, usize, foldhash::fast::RandomState>,
    by_key: HashMap<String, usize>,
    /// Each spelling that was taken to be another, with the number of that other.
    respelt: Vec<(String, usize)>,
}

impl Spellings {
    pub fn new(is_exact: bool) -> Self {
        Self { is_exact, ..Self::default() }
    }

    #[inline]
    pub fn number_of(&mut self, label: &str) -> usize {
        match self.by_spelling.get(label) {
            Some(&number) => number,
            None => self.add(label),
        }
    }

    fn add(&mut self, label: &str) -> usize {
        let key = if self.is_exact { label.to_owned() } else { label_key(label) };
        let number = *self.by_key.entry(key).or_insert(self.labels.len());
        if number == self.labels.len() {
            self.labels.push(label.to_owned());
        } else {
            self.respelt.push((label.to_owned(), number));
        }
        self.by_spelling.insert(label.to_owned(), number);
        number
    }

    /// The label of each number.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// Does what [`Self::warn`] does, for a method that has no `exact_labels` to offer.
    pub fn warn_without_remedy(&self, table_pointer: &str, checks: &mut Checks) {
        for (given, number) in &self.respelt {
            checks.warn(
                WarningCode::SimilarLabels,
                respelling(table_pointer, given, &self.labels[*number]) + ".",
            );
        }
    }

    /// Warns of each spelling that was taken to be another. `things` says in the plural what the labels name.
    pub fn warn(&self, table_pointer: &str, things: &str, checks: &mut Checks) {
        for (given, number) in &self.respelt {
            warn_of_respelling(table_pointer, given, &self.labels[*number], things, checks);
        }
    }
}

pub(crate) fn warn_of_respelling(
    table_pointer: &str,
    given: &str,
    taken_as: &str,
    things: &str,
    checks: &mut Checks,
) {
    let event = respelling(table_pointer, given, taken_as);
    checks.warn(
        WarningCode::SimilarLabels,
        format_args!("{event}; set `exact_labels` to keep such {things} apart."),
    );
}

fn respelling(table_pointer: &str, given: &str, taken_as: &str) -> String {
    let table = field_name(table_pointer);
    format!("{table} has \"{}\", which was taken to be \"{}\"", shortened(given), shortened(taken_as))
}

/// Gives the index of the item that matches, provided that no other does.
pub(crate) fn only_position<T>(
    mut items: impl Iterator<Item = T>,
    matches: impl Fn(T) -> bool,
) -> Option<usize> {
    let first = items.position(&matches)?;
    if items.any(&matches) { None } else { Some(first) }
}

/// Warns of labels that are counted apart, although they differ only in case, punctuation or Unicode form.
///
/// `things` says in the plural what the labels name, such as "firms".
pub fn warn_of_similar_labels<'a>(things: &str, labels: impl Iterator<Item = &'a str>, checks: &mut Checks) {
    let mut first_by_key = HashMap::new();
    for label in labels {
        let first = *first_by_key.entry(letters_and_digits(label)).or_insert(label);
        if first != label {
            let first = shortened(first);
            let second = shortened(label);
            checks.warn(
                WarningCode::SimilarLabels,
                format_args!(
                    "\"{first}\" and \"{second}\" count as two {things}; spell them alike if they are one."
                ),
            );
        }
    }
}

fn letters_and_digits(label: &str) -> String {
    if label.is_ascii() { Heading::key_of(label) } else { Heading::key_of(&label.nfkc().collect::<String>()) }
}
