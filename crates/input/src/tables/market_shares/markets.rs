//! Works out where the label of a row's market comes from: one column, several, the headings, or nowhere.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use halley_table::{Cell, NumberStyle, Row, TableError, names_firm, names_total, shortened};

use super::across::{Across, Subject};
use super::firms::{column_under, is_chosen};
use crate::ErrorCode;
use crate::tables::body::quoted_headings;
use crate::tables::columns::{Columns, label_of, only_column_headed};
use crate::tables::reader::TableReader;
use crate::tables::words::Words;

/// The label of the market in a file that has no column for it.
const ONLY_MARKET: &str = "market";
/// This stands between the dimensions in a market's label.
const SEPARATOR: &str = " / ";
/// The heading keys of a column that says where the business was written.
const STATE_KEYS: [&str; 9] =
    ["state", "statecode", "st", "jurisdiction", "province", "territory", "region", "country", "county"];
/// A column with one of these words in its heading may sort the rows into markets.
const MARKET_WORDS: [&str; 12] = [
    "market", "line", "class", "product", "branch", "business", "cover", "coverage", "sector", "segment",
    "peril", "sparte",
];
/// A label with one of these words may stand for several firms. The method decides whether it does.
const POOLING_WORDS: [&str; 8] =
    ["other", "remaining", "remainder", "rest", "unlisted", "industry", "top", "statewide"];

pub fn may_be_several_firms(label: &str) -> bool {
    (names_total(label) || Words::of_cell(label).has_any(&POOLING_WORDS)) && !names_firm(label)
}

/// Gives the text that stands in for a cell, if there is any.
pub trait CellLabels {
    fn in_place_of(&self, row: &Row, column: usize) -> Option<&str>;
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Column(usize),
    /// The heading of the column that holds the premium.
    Heading,
    /// The file has one market, and does not name it.
    Unnamed,
}

/// The parts of a market's label, in order. There are none if the label is a constant, or cannot be found.
pub struct MarketLabel {
    parts: Vec<Part>,
    /// Whether the method will take the label apart again, so that no part may have the separator in it.
    has_dimensions: bool,
}

/// The column that each of the request's `dimensions` heads, if any does.
pub fn dimension_columns(reader: &TableReader) -> Vec<Option<usize>> {
    if is_chosen("market", reader) {
        return Vec::new();
    }
    let names = reader.context.request.texts_of("dimensions");
    names.iter().map(|name| only_column_headed(name, &reader.headings)).collect()
}

impl MarketLabel {
    pub fn choose(
        columns: &mut Columns,
        across: Option<&Across>,
        reader: &mut TableReader,
    ) -> Result<Self, TableError> {
        let subject = across.map(|across| across.subject).filter(|&subject| subject != Subject::Year);
        let mut parts: Vec<Part> = columns.all("market").iter().copied().map(Part::Column).collect();
        let mut has_dimensions = !reader.context.request.texts_of("dimensions").is_empty();
        let named_columns = dimension_columns(reader);

        if named_columns.iter().any(Option::is_some) {
            let unnamed_part = if subject.is_some() { Some(Part::Heading) } else { parts.first().copied() };
            parts = parts_of_dimensions(&named_columns, unnamed_part, reader)?;
        } else if let Some(subject) = subject {
            if parts.is_empty() {
                parts.extend(state_column(columns, reader).map(Part::Column));
            }
            parts.push(Part::Heading);
            if parts.len() > 1 {
                imply_dimensions(&parts, subject, reader);
                has_dimensions = true;
            }
        } else {
            add_states_or_one_market(&mut parts, columns, reader);
        }

        let column_of = |part: &Part| if let Part::Column(column) = part { Some(*column) } else { None };
        columns.replace("market", parts.iter().filter_map(column_of).collect());
        Ok(Self { has_dimensions: has_dimensions && parts.len() > 1, parts })
    }

    pub fn is_known(&self) -> bool {
        !self.parts.is_empty()
    }

    /// Gives the market of a row, or of its cell under `heading`. It has none if any part is blank.
    pub fn label<'a>(
        &self,
        row: &Row<'a>,
        labels: &'a impl CellLabels,
        heading: Option<&'a str>,
    ) -> Option<Cow<'a, str>> {
        let text_of = |part: Part| {
            let text = match part {
                Part::Column(column) => {
                    labels.in_place_of(row, column).map(Cow::from).or_else(|| label_of(row.get(column)))?
                }
                Part::Heading => heading?.into(),
                Part::Unnamed => ONLY_MARKET.into(),
            };
            let has_separator = self.has_dimensions && text.contains('/') && text.contains(SEPARATOR);
            Some(if has_separator { text.replace(SEPARATOR, "/").into() } else { text })
        };
        let (&first, others) = self.parts.split_first()?;
        let mut label = text_of(first)?;
        for &part in others {
            label = [&*label, SEPARATOR, &*text_of(part)?].concat().into();
        }
        Some(label)
    }
}

/// One dimension may have no column of its name. It is then `unnamed_part`.
fn parts_of_dimensions(
    named_columns: &[Option<usize>],
    mut unnamed_part: Option<Part>,
    reader: &TableReader,
) -> Result<Vec<Part>, TableError> {
    let mut parts = Vec::new();
    for (column, name) in named_columns.iter().zip(reader.context.request.texts_of("dimensions")) {
        let Some(part) = column.map(Part::Column).or_else(|| unnamed_part.take()) else {
            let complaint = format!(
                "has no column \"{}\", which `dimensions` names; its headings are {}",
                shortened(name),
                quoted_headings(&reader.headings)
            );
            return Err(TableError::new(ErrorCode::MissingField, complaint));
        };
        parts.push(part);
    }
    if unnamed_part == Some(Part::Heading) {
        let complaint = "has a column of premiums for each market; add a name for those to `dimensions`";
        return Err(TableError::ambiguous(complaint));
    }
    Ok(parts)
}

fn imply_dimensions(parts: &[Part], subject: Subject, reader: &mut TableReader) {
    let name_of = |part: &Part| match part {
        Part::Column(column) => reader.headings[*column].text.clone(),
        Part::Heading | Part::Unnamed => subject.name().to_owned(),
    };
    let names: Vec<String> = parts.iter().map(name_of).collect();
    reader.imply("dimensions", names);
}

/// Beside a column of markets, states are added together unless `dimensions` names them. With no such
/// column, the states are the markets, or else the file is of one market.
fn add_states_or_one_market(parts: &mut Vec<Part>, columns: &Columns, reader: &mut TableReader) {
    let states = state_column(columns, reader);
    if !parts.is_empty() || reader.context.fields.has_constant("market") {
        if let Some(column) = states {
            let heading = reader.quoted_heading(column);
            reader.doubt(format!(
                "has the column {heading}, whose values were added together; if each is a market of its \
                 own, list that heading and the one of the lines in the request's `dimensions`"
            ));
        }
    } else if !is_chosen("market", reader) && !may_have_unknown_markets(columns, reader) {
        if let Some(column) = states {
            parts.push(Part::Column(column));
            reader.note(format!("takes `market` from the column {}", reader.quoted_heading(column)));
        } else if lists_each_firm_once(columns, reader) {
            parts.push(Part::Unnamed);
            reader.note("has no column of markets, and was read as one; to name it, set `constants.market`");
        }
    }
}

/// A column of states divides the markets only if some firm is in several of them. Otherwise it may just as
/// well say where each firm has its home.
fn state_column(columns: &Columns, reader: &TableReader) -> Option<usize> {
    let column = column_under(&STATE_KEYS, reader).filter(|&column| !columns.uses(column))?;
    let mut first_state_by_firm = HashMap::new();
    let has_firm_in_two = reader.rows.iter().any(|row| {
        let state = row.get(column);
        let Some(firm) = columns.text("firm", row) else { return false };
        state != Cell::Empty && *first_state_by_firm.entry(firm).or_insert(state) != state
    });
    has_firm_in_two.then_some(column)
}

/// Whether a column that is not read looks like the markets under another heading.
fn may_have_unknown_markets(columns: &Columns, reader: &TableReader) -> bool {
    (0..reader.headings.len()).any(|column| {
        let mut cells = reader.rows.iter().map(|row| row.get(column)).filter(|&cell| cell != Cell::Empty);
        let first = cells.next();
        let heading = Words::of_heading(&reader.headings[column].text);
        !columns.uses(column)
            && heading.has_any(&MARKET_WORDS)
            && !heading.has_any(&["share", "rank"])
            && first.is_some_and(|first| heading.is_descriptive() || !NumberStyle::is_number(first))
            && cells.any(|cell| Some(cell) != first)
    })
}

fn lists_each_firm_once(columns: &Columns, reader: &TableReader) -> bool {
    let mut seen = HashSet::new();
    reader.rows.iter().all(|row| {
        let identity = ["firm", "name", "group", "year"].map(|field| columns.text(field, row));
        let [firm, name, ..] = &identity;
        let names_nobody = firm.as_deref().is_none_or(halley_table::names_no_group);
        let is_aggregate = firm.iter().chain(name).any(|label| may_be_several_firms(label));
        names_nobody || is_aggregate || seen.insert(identity)
    })
}
