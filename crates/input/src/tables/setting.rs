//! All that reading one table goes by, besides its cells.

use std::collections::HashSet;

use halley_table::Century;
use serde_json::Value;

use super::Library;
use super::fields::Fields;
use super::selection::Selection;
use crate::{Date, TableSource};

/// A payment may be this many years overdue before its two-digit year is taken for the next century.
const YEARS_OVERDUE: u32 = 10;

pub struct Setting<'a> {
    /// The request's field that the table fills, such as `deaths`.
    pub name: &'a str,
    pub fields: &'a Fields,
    pub source: &'a TableSource,
    pub request: &'a RequestFacts,
    pub selection: Selection,
    pub library: &'a dyn Library,
}

/// What the rest of the request tells a reader.
#[derive(Debug, Default)]
pub struct RequestFacts {
    /// Of the fields that are given, outside any list.
    names: HashSet<String>,
    pub valuation_date: Option<Date>,
}

impl RequestFacts {
    pub fn of(request: &Value) -> Self {
        let mut facts = Self::default();
        facts.gather(request);
        facts
    }

    fn gather(&mut self, value: &Value) {
        let Some(fields) = value.as_object() else { return };
        let stated = fields.get("valuation_date").and_then(Value::as_str).and_then(|date| date.parse().ok());
        self.valuation_date = self.valuation_date.or(stated);
        for (name, member) in fields.iter().filter(|(_, member)| !member.is_null()) {
            self.names.insert(name.clone());
            self.gather(member);
        }
    }

    pub fn has(&self, field: &str) -> bool {
        self.names.contains(field)
    }

    /// The century of dates that lie ahead, such as those of payments.
    pub fn coming_century(&self) -> Century {
        let this_year = self.valuation_date.map(|date| u32::from(date.civil().year().unsigned_abs()));
        this_year.map_or(Century::USUAL, |year| Century { first_year: year.max(1900) - YEARS_OVERDUE })
    }
}
