//! Gives each policy of a book its values of one assumption, a value for each policy year.
//!
//! Policies whose keys fall in the same places share one list of values, so the table is searched only once
//! for them all.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use foldhash::fast::RandomState;
use halley_actuarial::assumptions::{Band, Miss, Place};
use halley_input::{Records, field_name, label_key};
use halley_table::{Chunk, Column, Datum, Heading, TextMap, shortened};

use super::check::{CheckedAssumption, MOST_KEYS, Source};
use crate::ErrorCode;

/// A key's places are remembered for this many spellings, since a column may differ in every row.
const MOST_SPELLINGS: usize = 10_000;

/// What the keys can ask of a policy, besides its columns.
#[derive(Debug, Clone)]
pub struct PolicyFacts {
    pub entry_age: u32,
    /// The term in years, if the policy has one.
    pub term: Option<f64>,
    /// This is known whenever a key needs it.
    pub issue_year: i32,
    pub type_name: &'static str,
    /// The policy years whose values are needed, counted from 0.
    pub years: Range<u32>,
}

/// Where a policy's values lie in a list that many policies share.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct YearlyValues {
    start: u32,
    /// The last value serves for any later year.
    count: u32,
}

impl YearlyValues {
    /// Adds some values, of which there must be at least one, to the shared list.
    pub fn push(values: &[f64], shared: &mut Vec<f64>) -> Self {
        let repeats = values.windows(2).rev().take_while(|pair| pair[0] == pair[1]).count();
        let start = shared.len() as u32;
        shared.extend_from_slice(&values[..values.len() - repeats]);
        Self { start, count: (values.len() - repeats) as u32 }
    }

    /// The values from the first year that was asked for, up to the last year in which they change.
    #[inline]
    pub fn in_list(self, shared: &[f64]) -> &[f64] {
        &shared[self.start as usize..(self.start + self.count) as usize]
    }
}

pub struct AssumptionLookup<'a> {
    assumption: &'a CheckedAssumption,
    changes_yearly: bool,
    /// For each key, the index of its column in the current chunk, if it has one.
    columns: Vec<Option<usize>>,
    /// For each key, the place of each spelling that has been met.
    places: Vec<TextMap<Place>>,
    known: HashMap<Class, YearlyValues, RandomState>,
    /// Most tables go by policy year alone. Their values are also kept here, by a policy's last year and then
    /// its first, which is quicker than a hash. It is `None` for any other table.
    known_by_years: Option<Vec<Vec<Option<YearlyValues>>>>,
}

/// The places of a policy's keys, and then the first and the last of its years if they matter.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Class([u32; MOST_KEYS + 2]);

impl Hash for Class {
    /// Most of the places are not in use, so one word that mixes them all is quicker to hash.
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.iter().fold(0, |word: u64, &place| word.rotate_left(13) ^ u64::from(place)));
    }
}

impl<'a> AssumptionLookup<'a> {
    pub fn new(assumption: &'a CheckedAssumption) -> Self {
        let counts_years = |source| matches!(source, &Source::PolicyYear | &Source::CompletedYears);
        Self {
            assumption,
            changes_yearly: assumption.changes_yearly(),
            columns: Vec::new(),
            places: vec![TextMap::default(); assumption.sources.len()],
            known: HashMap::default(),
            known_by_years: assumption.sources.iter().all(counts_years).then(Vec::new),
        }
    }

    /// Call this before looking up the rows of a chunk.
    pub fn start_chunk(&mut self, book: &Records, chunk: &Chunk) {
        let column_of = |source: &Source| {
            let Source::Column(name) = source else { return None };
            let summary = book.column_named(name)?;
            chunk.columns.iter().position(|(name, _)| *name == summary.name)
        };
        self.columns = self.assumption.sources.iter().map(column_of).collect();
    }

    /// Call this whenever the shared list is emptied.
    pub fn forget(&mut self) {
        self.known.clear();
        if let Some(by_end) = &mut self.known_by_years {
            by_end.clear();
        }
    }

    /// A fault is its code, and words that continue a sentence about the policy.
    #[inline(always)]
    pub fn values_of(
        &mut self,
        chunk: &Chunk,
        row: usize,
        facts: &PolicyFacts,
        shared: &mut Vec<f64>,
    ) -> Result<YearlyValues, (ErrorCode, String)> {
        let first = facts.years.start as usize;
        let end = facts.years.end as usize;
        let known = self.known_by_years.as_ref().and_then(|by_end| *by_end.get(end)?.get(first)?);
        if let Some(values) = known {
            return Ok(values);
        }
        let values = self.values_by_class(chunk, row, facts, shared)?;
        if let Some(by_end) = &mut self.known_by_years {
            by_end.resize(by_end.len().max(end + 1), Vec::new());
            by_end[end].resize(end.max(first + 1), None);
            by_end[end][first] = Some(values);
        }
        Ok(values)
    }

    fn values_by_class(
        &mut self,
        chunk: &Chunk,
        row: usize,
        facts: &PolicyFacts,
        shared: &mut Vec<f64>,
    ) -> Result<YearlyValues, (ErrorCode, String)> {
        let mut class = Class([0; MOST_KEYS + 2]);
        for (key, source) in self.assumption.sources.iter().enumerate() {
            // A key that changes yearly stands here for the number that it counts from.
            let place = match source {
                Source::PolicyYear | Source::CompletedYears => Place::default(),
                Source::Age => Place(facts.entry_age),
                Source::CalendarYear => Place(facts.issue_year as u32),
                Source::Type => self.place_of_label(key, facts.type_name.into(), Heading::key_of),
                Source::Column(_) => self.place_in_column(key, chunk, row),
                _ => self.place_of_fact(key, facts, 0),
            };
            class.0[key] = place.0;
        }
        if self.changes_yearly {
            class.0[MOST_KEYS..].copy_from_slice(&[facts.years.start, facts.years.end]);
        }
        if let Some(&values) = self.known.get(&class) {
            return Ok(values);
        }
        let values = YearlyValues::push(&self.search(class, chunk, row, facts)?, shared);
        self.known.insert(class, values);
        Ok(values)
    }

    fn place_of_fact(&self, key: usize, facts: &PolicyFacts, year: u32) -> Place {
        let number = fact(&self.assumption.sources[key], facts, year);
        number.map(|number| self.assumption.table.place_of_number(key, number)).unwrap_or_default()
    }

    #[inline]
    fn place_in_column(&mut self, key: usize, chunk: &Chunk, row: usize) -> Place {
        match self.columns[key].map(|index| &chunk.columns[index].1) {
            Some(Column::Labels(labels)) => self.place_of_label(key, labels.span(row), label_key),
            Some(Column::Numbers(numbers)) => self.assumption.table.place_of_number(key, numbers[row]),
            _ => Place::default(),
        }
    }

    #[inline]
    fn place_of_label(&mut self, key: usize, label: halley_table::Span, folded: fn(&str) -> String) -> Place {
        if let Some(place) = self.places[key].get(label) {
            return place;
        }
        let table = &self.assumption.table;
        let place = match Band::parse(label.text()) {
            Some(band) if band.least == band.greatest => table.place_of_number(key, band.least),
            _ => table.place_of_text(key, &folded(label.text())),
        };
        if self.places[key].count() < MOST_SPELLINGS {
            self.places[key].insert(label, place);
        }
        place
    }

    #[cold]
    fn search(
        &self,
        class: Class,
        chunk: &Chunk,
        row: usize,
        facts: &PolicyFacts,
    ) -> Result<Vec<f64>, (ErrorCode, String)> {
        let CheckedAssumption { sources, table, .. } = self.assumption;
        let mut places = class.0.map(Place)[..sources.len()].to_vec();
        let mut values = Vec::new();
        for year in facts.years.clone().take(if self.changes_yearly { usize::MAX } else { 1 }) {
            for (key, source) in sources.iter().enumerate() {
                if source.changes_yearly() {
                    places[key] = self.place_of_fact(key, facts, year);
                }
            }
            let found = table.find(&places);
            values
                .push(found.map_err(|miss| self.fault(miss, &self.keys_in_words(chunk, row, facts, year)))?);
        }
        Ok(values)
    }

    fn keys_in_words(&self, chunk: &Chunk, row: usize, facts: &PolicyFacts, year: u32) -> String {
        let mut words = Vec::new();
        for (key, (name, source)) in self.assumption.names.iter().zip(&self.assumption.sources).enumerate() {
            let datum = match (source, self.columns[key]) {
                (Source::Type, _) => Datum::Label(facts.type_name),
                (_, Some(index)) => chunk.columns[index].1.get(row),
                _ => fact(source, facts, year).map_or(Datum::Blank, Datum::Number),
            };
            let name = shortened(name);
            words.push(match datum {
                Datum::Label(label) => format!("{name} \"{}\"", shortened(label)),
                Datum::Number(number) => format!("{name} {number}"),
                Datum::Blank | Datum::Date(_) => format!("no {name}"),
            });
        }
        if words.is_empty() { "every policy".to_owned() } else { words.join(", ") }
    }

    fn fault(&self, miss: Miss, keys: &str) -> (ErrorCode, String) {
        let field = field_name(&self.assumption.pointer);
        match miss {
            Miss::NoRow => {
                let remedy =
                    if self.changes_yearly { ", or end the table with a band such as 6+" } else { "" };
                (ErrorCode::MissingRate, format!("has no row in `{field}` for {keys}; add one{remedy}"))
            }
            Miss::TwoRows(first, second) => {
                let rows = format!("rows {} and {} of the data in `{field}`", first + 1, second + 1);
                (ErrorCode::Conflict, format!("gets different values from {rows}, for {keys}; keep one"))
            }
        }
    }
}

/// The value of a key that is no column, in the policy year that starts `year` years after issue.
fn fact(source: &Source, facts: &PolicyFacts, year: u32) -> Option<f64> {
    match source {
        Source::PolicyYear => Some(f64::from(year + 1)),
        Source::CompletedYears => Some(year.into()),
        Source::Age => Some(f64::from(facts.entry_age + year)),
        Source::EntryAge => Some(facts.entry_age.into()),
        Source::Term => facts.term,
        Source::CalendarYear => Some(f64::from(facts.issue_year) + f64::from(year)),
        Source::IssueYear => Some(facts.issue_year.into()),
        Source::Type | Source::Column(_) => None,
    }
}
