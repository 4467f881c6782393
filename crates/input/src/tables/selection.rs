//! The reading options that act on a file's cells before its fields are looked for.
//!
//! They apply in the order `keep`, `drop`, `translate`, `ignore`. So rows are chosen by the values that the
//! file has, and may be chosen by a column that is then ignored.

use std::collections::{BTreeMap, HashMap, HashSet};

use halley_table::{Cell, Grid, Heading, Period, TableError, quoted_list, shortened};

use super::body::{columns_where, headings_of, quoted_headings};
use super::fields::Fields;
use crate::label::label_key;
use crate::{ErrorCode, Label, TableSource};

/// A number of this many characters may have more digits than a double holds, so it is compared as text.
const LONG_NUMBER_BYTES: usize = 16;

/// What came of those options.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub ruled_out: Vec<RuledOut>,
    /// The columns by which `keep` chose rows.
    pub keep_columns: Vec<usize>,
    /// The columns by which `drop` chose rows.
    pub drop_columns: Vec<usize>,
    pub translated_columns: Vec<usize>,
    pub ignored_columns: Vec<usize>,
    pub ignored_headings: Vec<String>,
    /// There is one of these for each entry of `keep` and `drop`.
    pub unmatched: Vec<UnmatchedValues>,
    /// There is a doubt for each entry of another option that matched nothing.
    pub other_doubts: Vec<String>,
}

/// The values in one entry of `keep` or `drop` that no row has.
#[derive(Debug, Clone)]
pub struct UnmatchedValues {
    option: &'static str,
    column_name: String,
    values: Vec<String>,
}

impl Selection {
    pub fn chooses_rows(&self) -> bool {
        !self.unmatched.is_empty()
    }

    /// Gives a doubt for each entry of an option that matched nothing, or not all that it lists.
    pub fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        for UnmatchedValues { option, column_name, values } in &self.unmatched {
            if !values.is_empty() {
                let values = quoted_list(values);
                doubts.push(format!(
                    "has no row with {values} under \"{column_name}\", which `{option}` lists"
                ));
            }
        }
        [doubts, self.other_doubts.clone()].concat()
    }

    /// Drops each doubt that another piece of the same file has cleared up.
    pub fn keep_doubts_shared_with(&mut self, other: &Self) {
        for (own, others) in self.unmatched.iter_mut().zip(&other.unmatched) {
            let also_unmatched: HashSet<&String> = others.values.iter().collect();
            own.values.retain(|value| also_unmatched.contains(value));
        }
        self.other_doubts.retain(|doubt| other.other_doubts.contains(doubt));
    }

    pub fn no_rows_left(&self) -> TableError {
        let mut complaint = "has no rows left after `keep` and `drop`".to_owned();
        for doubt in self.doubts() {
            complaint += &format!("; it {doubt}");
        }
        TableError::new(ErrorCode::TooShort, complaint)
    }
}

/// The rows that one entry of `keep` or `drop` rules out.
#[derive(Debug, Clone)]
pub struct RuledOut {
    pub reason: String,
    /// The numbers are in rising order.
    pub row_numbers: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Filter {
    Keep,
    Drop,
}

impl Filter {
    fn option_name(self) -> &'static str {
        match self {
            Self::Keep => "keep",
            Self::Drop => "drop",
        }
    }
}

/// Applies the options to the rows below the header.
///
/// Translated cells are rewritten in the grid, and ignored columns are emptied. The rows that are ruled out
/// stay in the grid, so that their amounts can be summed later.
pub fn apply(
    grid: &mut Grid,
    header_index: usize,
    fields: &Fields,
    source: &TableSource,
) -> Result<Selection, TableError> {
    let headings = grid.rows().nth(header_index).map(|row| headings_of(&row)).unwrap_or_default();
    let mut selector = Selector { grid, header_index, headings, fields, selection: Selection::default() };
    for (filter, option) in [(Filter::Keep, &source.keep), (Filter::Drop, &source.drop)] {
        let Some(values_by_column) = option else { continue };
        for (name, values) in values_by_column {
            selector.filter(filter, name, values)?;
        }
    }
    if let Some(translations_by_column) = &source.translate {
        for (name, translations) in translations_by_column {
            selector.translate(name, translations)?;
        }
    }
    for Label(name) in source.ignore.as_deref().unwrap_or_default() {
        selector.ignore(name)?;
    }
    Ok(selector.selection)
}

/// In each of its methods, `name` is the heading or the field by which the user named a column.
struct Selector<'a> {
    grid: &'a mut Grid,
    header_index: usize,
    headings: Vec<Heading>,
    fields: &'a Fields,
    selection: Selection,
}

impl Selector<'_> {
    fn column_named(&self, option: &str, name: &str) -> Result<usize, TableError> {
        find_column(name, &self.headings, self.fields)
            .ok_or_else(|| no_such_column(option, name, &self.headings))
    }

    fn filter(&mut self, filter: Filter, name: &str, values: &[Label]) -> Result<(), TableError> {
        let option = filter.option_name();
        let column = self.column_named(option, name)?;
        match filter {
            Filter::Keep => self.selection.keep_columns.push(column),
            Filter::Drop => self.selection.drop_columns.push(column),
        }

        let listed_keys: HashSet<String> = values.iter().map(|value| value_key(&value.0)).collect();
        let mut cell_keys = CellKeys::default();
        let mut row_numbers = Vec::new();
        for row in self.grid.rows().skip(self.header_index + 1) {
            let is_listed = listed_keys.contains(cell_keys.key_of(row.get(column)));
            let is_ruled_out = if filter == Filter::Keep { !is_listed } else { is_listed };
            if is_ruled_out {
                row_numbers.push(row.number);
            }
        }

        let name = shortened(name);
        let values = cell_keys.never_met(values);
        self.selection.unmatched.push(UnmatchedValues { option, column_name: name.clone(), values });
        let reason = format!("ruled out by `{option}` for \"{name}\"");
        self.selection.ruled_out.push(RuledOut { reason, row_numbers });
        Ok(())
    }

    fn translate(&mut self, name: &str, translations: &BTreeMap<String, Label>) -> Result<(), TableError> {
        let column = self.column_named("translate", name)?;
        self.selection.translated_columns.push(column);
        let by_key: HashMap<String, &Label> =
            translations.iter().map(|(from, to)| (value_key(from), to)).collect();
        let mut cell_keys = CellKeys::default();
        let mut has_matched = false;
        self.grid.rewrite(column, self.header_index + 1, |cell| {
            // An exact match comes first, in case two codes differ only in case.
            let exact_match = translations.get(&*cell.text());
            let Label(translation) = exact_match.or_else(|| by_key.get(cell_keys.key_of(cell)).copied())?;
            has_matched = true;
            Some(translation.clone())
        })?;
        if !has_matched {
            let name = shortened(name);
            self.selection
                .other_doubts
                .push(format!("has none of the values that `translate` lists for \"{name}\""));
        }
        Ok(())
    }

    fn ignore(&mut self, name: &str) -> Result<(), TableError> {
        let columns = columns_headed(name, &self.headings);
        if columns.is_empty() {
            self.selection
                .other_doubts
                .push(format!("has no column \"{}\", which `ignore` lists", shortened(name)));
            return Ok(());
        }
        self.selection.ignored_headings.push(name.to_owned());
        self.selection.ignored_columns.extend(&columns);
        for column in columns {
            self.grid.rewrite(column, self.header_index, |_| Some(String::new()))?;
        }
        Ok(())
    }
}

/// Remembers the key of each spelling in a column, since a column repeats a few values many times.
#[derive(Default)]
struct CellKeys {
    key_by_spelling: HashMap<String, String>,
}

impl CellKeys {
    fn key_of(&mut self, cell: Cell) -> &str {
        let text = cell.text();
        if !self.key_by_spelling.contains_key(&*text) {
            self.key_by_spelling.insert(text.to_string(), value_key(&text));
        }
        &self.key_by_spelling[&*text]
    }

    /// Gives those of the values that no cell has matched.
    fn never_met(&self, values: &[Label]) -> Vec<String> {
        let keys_met: HashSet<&String> = self.key_by_spelling.values().collect();
        values
            .iter()
            .map(|value| value.0.clone())
            .filter(|value| !keys_met.contains(&value_key(value)))
            .collect()
    }
}

/// Gives the key by which a listed value matches a cell.
///
/// Numbers match by value, and dates by their day if that is not in doubt. Other text matches in any case.
fn value_key(text: &str) -> String {
    if text.len() < LONG_NUMBER_BYTES
        && let Ok(number) = text.trim().parse::<f64>()
    {
        return number.to_string();
    }
    match Period::parse_beyond_doubt(text) {
        Some(period) if period.is_date() => period.to_string(),
        _ => label_key(text),
    }
}

/// Finds the one column that an option names, by its heading or by its field.
///
/// A heading comes first, unless the name is a field for which the user has chosen a column.
pub fn find_column(name: &str, headings: &[Heading], fields: &Fields) -> Option<usize> {
    let column_of_field = || headings.iter().position(|heading| fields.is_heading_of(name, heading));
    let chosen_heading = fields.get(name).and_then(|field| field.chosen_heading.as_deref());
    if chosen_heading.is_some_and(|heading| !heading.is_empty()) {
        return column_of_field();
    }
    match columns_headed(name, headings)[..] {
        [] => column_of_field(),
        [only] => Some(only),
        _ => None,
    }
}

/// Finds the columns whose heading is spelt exactly like `name`, or else those that have its key.
///
/// A column may also be named as messages name one that has no heading, such as "column 3".
fn columns_headed(name: &str, headings: &[Heading]) -> Vec<usize> {
    let spelt_alike =
        columns_where(headings, |heading| !heading.text.is_empty() && heading.text == name.trim());
    if !spelt_alike.is_empty() {
        return spelt_alike;
    }
    let key = Heading::new(name).key;
    let keyed_alike = columns_where(headings, |heading| !key.is_empty() && heading.key == key);
    if !keyed_alike.is_empty() {
        return keyed_alike;
    }
    match name.strip_prefix("column ").map(str::parse::<usize>) {
        Some(Ok(number)) if number > 0 => vec![number - 1],
        _ => Vec::new(),
    }
}

pub fn no_such_column(option: &str, name: &str, headings: &[Heading]) -> TableError {
    let complaint = format!(
        "has no single column \"{}\", which `{option}` names; its headings are {}",
        shortened(name),
        quoted_headings(headings)
    );
    TableError::new(ErrorCode::UnknownValue, complaint)
}
