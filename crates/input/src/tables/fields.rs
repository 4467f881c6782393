//! The columns that a table's schema asks for.

use halley_table::{Heading, TableError, shortened};
use serde_json::Value;

use super::units;
use crate::schema::Schemas;
use crate::{TableSource, suggestion};

/// In a field's description, this introduces its other headings, each in backticks.
const SYNONYMS_MARKER: &str = "In files also";

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Number,
    Text,
    Date,
    Choice(Vec<String>),
    Numbers,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
    pub required: bool,
    pub default: Option<Value>,
    /// The heading that the caller named in `columns`; empty for none.
    pub chosen: Option<String>,
    /// Heading keys: its own name's, then its synonyms'.
    pub keys: Vec<String>,
    /// Its description, less the synonyms.
    pub meaning: String,
    /// Where rows are of several types, the keys of those that have it.
    pub types: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Fields {
    pub row_type: String,
    pub list: Vec<Field>,
}

impl Field {
    pub fn matches(&self, heading: &Heading) -> bool {
        match &self.chosen {
            Some(chosen) => {
                !heading.key.is_empty()
                    && (Heading::new(chosen).key == heading.key
                        || chosen.split('+').any(|part| Heading::new(part).key == heading.key))
            }
            None => self.is_among(&self.keys, heading),
        }
    }

    /// Whether `heading` is one of `keys`, perhaps with a unit that can be converted.
    pub fn is_among(&self, keys: &[String], heading: &Heading) -> bool {
        // "Maturity month" may be a month of the year.
        let converted = units::stated(&self.name, heading).filter(|_| !heading.key.ends_with("month"));
        keys.contains(&heading.key) || converted.is_some_and(|(stem, _)| keys.iter().any(|key| key == stem))
    }
}

impl Fields {
    /// Rows of several types share one table: it has every field of any, and needs those of all.
    pub fn of(row_type: &str, schemas: &Schemas, source: &TableSource) -> Result<Self, TableError> {
        let variants = schemas.variants(schemas.resolve(row_type));
        let mut list: Vec<Field> = Vec::new();
        for (name, property) in
            variants.iter().flat_map(|variant| variant["properties"].as_object().into_iter().flatten())
        {
            let kind = kind_of(schemas.actual(property));
            if let Some(known) = list.iter_mut().find(|field| field.name == *name) {
                if let (Kind::Choice(known), Kind::Choice(more)) = (&mut known.kind, kind) {
                    known.extend(more);
                }
                continue;
            }
            let description = property["description"].as_str().unwrap_or_default();
            let (meaning, synonyms) = description.split_once(SYNONYMS_MARKER).unwrap_or((description, ""));
            let owners = variants
                .iter()
                .filter(|variant| variants.len() > 1 && variant["properties"].get(name).is_some());
            list.push(Field {
                name: name.clone(),
                kind,
                meaning: meaning.trim().replace('\n', " "),
                types: owners
                    .filter_map(|variant| variant["properties"]["type"]["enum"][0].as_str())
                    .map(Heading::key_of)
                    .collect(),
                default: property.get("default").cloned(),
                required: variants.iter().all(|variant| {
                    variant["required"]
                        .as_array()
                        .is_some_and(|required| required.iter().any(|field| field == name))
                }),
                chosen: source
                    .columns
                    .as_ref()
                    .and_then(|columns| columns.get(name))
                    .map(|heading| heading.0.clone()),
                keys: std::iter::once(name.as_str())
                    .chain(synonyms.split('`').skip(1).step_by(2))
                    .map(Heading::key_of)
                    .collect(),
            });
        }
        if let Some(unknown) = source
            .columns
            .iter()
            .flat_map(|columns| columns.keys())
            .find(|name| list.iter().all(|field| field.name != **name))
        {
            let help = suggestion(unknown, list.iter().map(|field| field.name.as_str()));
            let complaint = format_args!(
                "has `columns.{}`, but the keys of `columns` are our fields and its values your headings; {help}",
                shortened(unknown)
            );
            return Err(TableError::new("unknown_field", complaint));
        }
        Ok(Self { row_type: row_type.to_owned(), list })
    }

    /// Whether `heading` can stand for the field `name`.
    pub fn is(&self, name: &str, heading: &Heading) -> bool {
        self.list.iter().any(|field| field.name == name && field.matches(heading))
    }
}

fn kind_of(schema: &Value) -> Kind {
    match (Schemas::type_of(schema), schema["enum"].as_array()) {
        ("number" | "integer", _) => Kind::Number,
        ("array", _) => Kind::Numbers,
        (_, Some(choices)) => {
            Kind::Choice(choices.iter().filter_map(Value::as_str).map(str::to_owned).collect())
        }
        _ if schema["format"] == "date" => Kind::Date,
        _ => Kind::Text,
    }
}
