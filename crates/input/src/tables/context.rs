//! Everything that the reading of one table goes by, besides its cells.

use std::collections::{BTreeSet, HashMap, HashSet};

use halley_table::Century;
use serde_json::Value;

use super::fields::Fields;
use super::selection::Selection;
use super::sources::Library;
use crate::rules::Layout;
use crate::{Date, TableSource};

/// A payment may be this many years overdue before its two-digit year is taken to be in the next century.
const YEARS_OVERDUE: u32 = 10;
/// An earlier valuation date counts as this year when the century of its payments is chosen.
const EARLIEST_VALUATION_YEAR: u32 = 1900;

pub struct ReadContext<'a> {
    /// The name of the request's field that the table fills, such as `deaths`.
    pub table_name: &'a str,
    pub fields: &'a Fields,
    /// The reading options that the user gave.
    pub source: &'a TableSource,
    pub request: &'a RequestFacts,
    /// What came of the options that choose rows and columns.
    pub selection: Selection,
    pub library: &'a dyn Library,
}

impl ReadContext<'_> {
    pub fn layout(&self) -> Layout {
        self.fields.rules.layout
    }
}

/// What the reader of a table needs to know about the rest of the request.
#[derive(Debug, Clone, Default)]
pub struct RequestFacts {
    /// The name of every field that the request gives, at any depth but outside any list.
    field_names: HashSet<String>,
    /// The items of every list of texts that the request gives, under the name of its field. A row that has
    /// a `column` counts as that text.
    texts: HashMap<String, Vec<String>>,
    /// The columns of a large table on which the request's other tables are keyed.
    pub label_names: Vec<String>,
    pub valuation_date: Option<Date>,
}

impl RequestFacts {
    pub fn of(request: &Value) -> Self {
        let mut facts = Self::default();
        facts.gather(request);
        facts
    }

    pub fn with_label_names(&self, names: &BTreeSet<String>) -> Self {
        Self { label_names: names.iter().cloned().collect(), ..self.clone() }
    }

    fn gather(&mut self, value: &Value) {
        let Some(fields) = value.as_object() else { return };
        if self.valuation_date.is_none()
            && let Some(Value::String(date)) = fields.get("valuation_date")
        {
            self.valuation_date = date.parse().ok();
        }
        for (name, member) in fields {
            if !member.is_null() {
                self.field_names.insert(name.clone());
                self.gather(member);
            }
            for item in member.as_array().into_iter().flatten() {
                if let Some(text) = item.get("column").unwrap_or(item).as_str() {
                    self.texts.entry(name.clone()).or_default().push(text.to_owned());
                }
            }
        }
    }

    /// Whether the request gives a field of this name.
    pub fn has(&self, field: &str) -> bool {
        self.field_names.contains(field)
    }

    /// Gives the texts that the request lists under a field of this name.
    pub fn texts_of(&self, field: &str) -> &[String] {
        self.texts.get(field).map_or(&[], Vec::as_slice)
    }

    /// Gives the century for dates that lie ahead of the valuation date, such as those of payments.
    pub fn coming_century(&self) -> Century {
        let Some(date) = self.valuation_date else { return Century::USUAL };
        let valuation_year = u32::from(date.civil().year().unsigned_abs());
        Century { first_year: valuation_year.max(EARLIEST_VALUATION_YEAR) - YEARS_OVERDUE }
    }
}
