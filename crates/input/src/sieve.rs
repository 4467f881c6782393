//! Lets the plainly right rows of a table through quickly. All others go to the full check, which alone words a fault.

use serde_json::Value;

use crate::number::Range;
use crate::schema::Schemas;
use crate::tables::Entry;

/// For one type of row.
pub struct Sieve<'a> {
    fields: Vec<Field<'a>>,
    /// How many fields are required, and how many have a default.
    counts: [usize; 2],
}

struct Field<'a> {
    name: &'a str,
    mesh: Mesh<'a>,
    is_required: bool,
    default: Option<&'a Value>,
}

enum Mesh<'a> {
    Number { range: Range, is_whole: bool },
    Choice(&'a [Value]),
    Text { most_bytes: u64 },
    Closed,
}

impl<'a> Sieve<'a> {
    /// None unless `schema` is that of a plain object.
    pub fn new(schema: &'a Value, schemas: &'a Schemas) -> Option<Self> {
        let required = schema["required"].as_array().map_or(&[][..], Vec::as_slice);
        let field = |(name, property): (&'a String, &'a Value)| Field {
            name,
            mesh: Mesh::new(schemas.actual(property)),
            is_required: required.iter().any(|field| field == name),
            default: property.get("default"),
        };
        let fields: Vec<Field> = schema.get("properties")?.as_object()?.iter().map(field).collect();
        let counts = [required.len(), fields.iter().filter(|field| field.default.is_some()).count()];
        // A default that is an object has defaults of its own to fill in.
        let is_flat = fields.iter().all(|field| field.default.is_none_or(|default| !default.is_object()));
        is_flat.then_some(Self { fields, counts })
    }

    pub fn defaults(&self) -> Vec<(String, Value)> {
        self.fields.iter().filter_map(|field| Some((field.name.to_owned(), field.default?.clone()))).collect()
    }

    /// Whether the row needs nothing but, perhaps, the defaults.
    pub fn passes<'r>(&self, row: impl Iterator<Item = (&'r str, Entry<'r>)>) -> bool {
        self.tally(row).is_some_and(|[required, _]| required == self.counts[0])
    }

    /// Whether the row needs no change at all.
    pub fn passes_as_it_is(&self, row: &Value) -> bool {
        let entries = |row: &'_ serde_json::Map<String, Value>| {
            self.tally(row.iter().map(|(name, value)| (name.as_str(), value.into())))
        };
        row.as_object().and_then(entries) == Some(self.counts)
    }

    fn tally<'r>(&self, mut row: impl Iterator<Item = (&'r str, Entry<'r>)>) -> Option<[usize; 2]> {
        row.try_fold([0, 0], |[required, defaulted], (name, entry)| {
            let field = self
                .fields
                .iter()
                .find(|field| field.name == name)
                .filter(|field| field.mesh.passes(entry))?;
            Some([
                required + usize::from(field.is_required),
                defaulted + usize::from(field.default.is_some()),
            ])
        })
    }
}

impl<'a> Mesh<'a> {
    fn new(schema: &'a Value) -> Self {
        match (Schemas::type_of(schema), schema["enum"].as_array()) {
            (kind @ ("number" | "integer"), _) => {
                Self::Number { range: Range::of(schema), is_whole: kind == "integer" }
            }
            ("string", Some(choices)) => Self::Choice(choices),
            ("string", None) if schema.get("format").or(schema.get("minLength")).is_none() => {
                Self::Text { most_bytes: schema["maxLength"].as_u64().unwrap_or(u64::MAX) }
            }
            _ => Self::Closed,
        }
    }

    fn passes(&self, entry: Entry) -> bool {
        match (self, entry) {
            (Self::Number { range, is_whole }, Entry::Number(number)) => {
                range.allows(number) && (!is_whole || number.fract() == 0.0)
            }
            (Self::Choice(choices), Entry::Text(text)) => choices.iter().any(|choice| choice == text),
            (Self::Text { most_bytes }, Entry::Text(text)) => text.len() as u64 <= *most_bytes,
            _ => false,
        }
    }
}
