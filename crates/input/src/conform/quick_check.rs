//! A quick check of one row of a table.
//!
//! A table may have a million rows, and nearly all of them are right. Each row first gets a quick check of
//! its types and ranges, which needs no look-up in the schema. Only a row that fails it goes through the full
//! check, which writes the error message. So the quick check may fail a good row, but must never pass a bad
//! one.

use halley_table::Day;
use serde_json::Value;

use crate::bounds::Bounds;
use crate::schema::Schemas;
use crate::tables::Entry;

/// The quick check for one type of row.
pub struct QuickCheck<'a> {
    /// This is `None` if the rows are not plain objects, and then no row passes.
    fields: Option<Vec<FieldCheck<'a>>>,
    /// The counts of a row that gives every field.
    complete: FieldCounts,
}

struct FieldCheck<'a> {
    name: &'a str,
    value_check: ValueCheck<'a>,
    is_required: bool,
    default: Option<&'a Value>,
}

enum ValueCheck<'a> {
    Number {
        bounds: Bounds,
        is_whole: bool,
    },
    Choice(&'a [Value]),
    /// Bytes are quicker to count than characters, and a text never has fewer of them.
    Text {
        most_bytes: u64,
    },
    Date,
    /// Lists and objects always go to the full check.
    NeverPasses,
}

/// How many of the fields that a row gives are required, and how many have a default.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct FieldCounts {
    required: usize,
    with_default: usize,
}

impl<'a> QuickCheck<'a> {
    pub fn new(row_schema: &'a Value, schemas: &'a Schemas) -> Self {
        let row_schema = schemas.actual(row_schema);
        let passes_nothing = Self { fields: None, complete: FieldCounts::default() };
        let Some(properties) = row_schema["properties"].as_object() else { return passes_nothing };

        let mut fields = Vec::new();
        for (name, property) in properties {
            let default = property.get("default");
            // A default that is an object has defaults of its own, which only the full check fills in.
            if default.is_some_and(Value::is_object) {
                return passes_nothing;
            }
            fields.push(FieldCheck {
                name,
                value_check: ValueCheck::new(schemas.actual(property)),
                is_required: Schemas::requires(row_schema, name),
                default,
            });
        }
        let complete = FieldCounts {
            required: row_schema["required"].as_array().map_or(0, Vec::len),
            with_default: fields.iter().filter(|field| field.default.is_some()).count(),
        };
        Self { fields: Some(fields), complete }
    }

    /// Gives the name and the default of each field that has one.
    pub fn defaults(&self) -> Vec<(String, Value)> {
        let Some(fields) = &self.fields else { return Vec::new() };
        fields.iter().filter_map(|field| Some((field.name.to_owned(), field.default?.clone()))).collect()
    }

    /// Whether the row is right, although it may still lack fields that have defaults.
    pub fn passes<'r>(&self, row: impl Iterator<Item = (&'r str, Entry<'r>)>) -> bool {
        self.count_fields(row).is_some_and(|counts| counts.required == self.complete.required)
    }

    /// Whether the row is right, and needs no default filled in.
    pub fn passes_unchanged(&self, row: &Value) -> bool {
        let Some(row) = row.as_object() else { return false };
        let entries = row.iter().map(|(name, value)| (name.as_str(), Entry::from(value)));
        self.count_fields(entries) == Some(self.complete)
    }

    /// Counts the row's fields, or gives `None` if any of them is unknown or fails its check.
    fn count_fields<'r>(&self, row: impl Iterator<Item = (&'r str, Entry<'r>)>) -> Option<FieldCounts> {
        let fields = self.fields.as_ref()?;
        let mut counts = FieldCounts::default();
        for (name, entry) in row {
            let field = fields.iter().find(|field| field.name == name)?;
            if !field.value_check.passes(entry) {
                return None;
            }
            counts.required += usize::from(field.is_required);
            counts.with_default += usize::from(field.default.is_some());
        }
        Some(counts)
    }
}

impl<'a> ValueCheck<'a> {
    fn new(schema: &'a Value) -> Self {
        match (Schemas::type_of(schema), schema["enum"].as_array()) {
            ("number", _) => Self::Number { bounds: Bounds::of(schema), is_whole: false },
            ("integer", _) => Self::Number { bounds: Bounds::of(schema), is_whole: true },
            ("string", Some(choices)) => Self::Choice(choices),
            ("string", None) if schema.get("format").is_none() && schema.get("minLength").is_none() => {
                Self::Text { most_bytes: schema["maxLength"].as_u64().unwrap_or(u64::MAX) }
            }
            ("string", None) if schema["format"] == "date" => Self::Date,
            _ => Self::NeverPasses,
        }
    }

    fn passes(&self, entry: Entry) -> bool {
        match (self, entry) {
            (Self::Number { bounds, is_whole }, Entry::Number(number)) => {
                bounds.allows(number) && (!is_whole || number.fract() == 0.0)
            }
            (Self::Choice(choices), Entry::Text(text)) => choices.iter().any(|choice| choice == text),
            (Self::Date, Entry::Text(text)) => Day::parse_standard(text).is_some(),
            (Self::Text { most_bytes }, Entry::Text(text)) => text.len() as u64 <= *most_bytes,
            _ => false,
        }
    }
}
