//! Tables that describe the fields of a request or a result, made from its schema.

use std::collections::{BTreeMap, VecDeque};

use halley_input::schema::Schemas;
use serde_json::Value;

use crate::support::units::unit_words;

/// A bound this large is there only to keep the arithmetic finite, and would tell a reader nothing.
const TECHNICAL_BOUND: f64 = 1e12;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Request,
    Result,
}

pub struct FieldTables<'a> {
    schemas: &'a Schemas,
    side: Side,
    /// The heading of each type that is described on the page of shared fields.
    shared_types: &'a BTreeMap<String, String>,
    shared_page: &'a str,
    /// For each type that has a table here, the first field that holds it.
    first_holders: BTreeMap<String, String>,
    /// The types that still need their table.
    waiting: VecDeque<String>,
}

impl<'a> FieldTables<'a> {
    pub fn new(
        schemas: &'a Schemas,
        side: Side,
        shared_types: &'a BTreeMap<String, String>,
        shared_page: &'a str,
    ) -> Self {
        let first_holders = BTreeMap::new();
        Self { schemas, side, shared_types, shared_page, first_holders, waiting: VecDeque::new() }
    }

    /// A table for the type, and then one for each type inside it.
    pub fn of(mut self, type_name: &str) -> String {
        self.first_holders.insert(type_name.to_owned(), String::new());
        self.waiting.push_back(type_name.to_owned());
        let mut sections = Vec::new();
        while let Some(type_name) = self.waiting.pop_front() {
            let holder = self.first_holders[&type_name].clone();
            for variant in self.schemas.variants(self.schemas.resolve(&type_name)) {
                sections.push(self.section(&holder, variant));
            }
        }
        sections.join("\n")
    }

    fn section(&mut self, holder: &str, object: &Value) -> String {
        let tags = object["properties"]["type"]["enum"].as_array();
        let tag = tags.and_then(|tags| if tags.len() == 1 { tags[0].as_str() } else { None });
        let mut text = match (holder, tag) {
            ("", None) => String::new(),
            ("", Some(tag)) => format!("#### With the `type` `{tag}`\n\n"),
            (_, None) => format!("#### `{holder}`\n\n"),
            (_, Some(tag)) => format!("#### `{holder}` with the `type` `{tag}`\n\n"),
        };
        let introduction = description(object);
        if !introduction.is_empty() {
            text += &format!("{introduction}\n\n");
        }
        text += match self.side {
            Side::Request => "| Field | Holds | Default | Meaning |\n|---|---|---|---|\n",
            Side::Result => "| Field | Holds | Meaning |\n|---|---|---|\n",
        };
        for (name, field) in self.fields(object) {
            if tag.is_none() || name != "type" {
                text += &self.row(holder, object, &name, &field);
            }
        }
        text
    }

    /// A type that is flattened into another comes as one member of an `allOf`.
    fn fields(&self, object: &Value) -> Vec<(String, Value)> {
        let mut fields = Vec::new();
        for member in object["allOf"].as_array().into_iter().flatten() {
            fields.extend(self.fields(self.schemas.actual(member)));
        }
        fields.extend(object["properties"].as_object().cloned().unwrap_or_default());
        fields
    }

    fn row(&mut self, holder: &str, object: &Value, name: &str, field: &Value) -> String {
        let path = if holder.is_empty() { name.to_owned() } else { format!("{holder}.{name}") };
        let mut cells = vec![format!("`{name}`"), self.contents(&path, field, unit_words(field))];
        if self.side == Side::Request {
            cells.push(default(object, name, field));
        }
        let mut meaning = description(field);
        let kind = self.schemas.actual(field);
        let kind = if kind["items"].is_object() { self.schemas.actual(&kind["items"]) } else { kind };
        if kind["enum"].is_array() && description(kind) != meaning {
            meaning = format!("{meaning} {}", description(kind));
        }
        cells.push(meaning.trim().replace('|', "\\|"));
        format!("| {} |\n", cells.join(" | "))
    }

    /// What a field holds, in words.
    fn contents(&mut self, path: &str, field: &Value, unit: Option<&str>) -> String {
        let actual = self.schemas.actual(field);
        if let Some(choices) = actual["enum"].as_array() {
            let choices: Vec<String> = choices.iter().map(code).collect();
            return choices.join(", ");
        }
        if let Some(row_type) = self.schemas.table_rows(field) {
            let noun = if self.side == Side::Request { "table" } else { "list" };
            return self.nested(noun, row_type, &format!("{path}[]"));
        }
        match Schemas::type_of(actual) {
            "number" => format!("{}{}", unit.unwrap_or("number"), self.range(actual)),
            "integer" => format!("{}{}", whole(unit), self.range(actual)),
            "boolean" => "true or false".to_owned(),
            "string" if actual["format"] == "date" => "date".to_owned(),
            "string" => "text".to_owned(),
            "array" => format!("list: {}", self.contents(path, &actual["items"], unit)),
            _ if actual["additionalProperties"].is_object() => {
                let each = self.contents(&format!("{path}.NAME"), &actual["additionalProperties"], unit);
                format!("by name: {each}")
            }
            _ => match referred_type(field) {
                Some(type_name) => self.nested("object", type_name, path),
                None => "any value".to_owned(),
            },
        }
    }

    /// Says where the fields of an inner type are described, and lines it up for a table if it has none.
    fn nested(&mut self, noun: &str, type_name: &str, path: &str) -> String {
        if type_name == "LifeProjectionRequest" {
            return format!("[{noun}](life-projection.md#inputs)");
        }
        if let Some(heading) = self.shared_types.get(type_name) {
            let anchor = heading.to_lowercase().replace(['`', ','], "").replace(' ', "-");
            return format!("[{noun}]({}#{anchor})", self.shared_page);
        }
        if let Some(holder) = self.first_holders.get(type_name) {
            return format!("{noun}, like `{holder}`");
        }
        self.first_holders.insert(type_name.to_owned(), path.to_owned());
        self.waiting.push_back(type_name.to_owned());
        format!("{noun}, below")
    }

    fn range(&self, number: &Value) -> String {
        let bounds = [
            ("minimum", "from"),
            ("exclusiveMinimum", "above"),
            ("maximum", "up to"),
            ("exclusiveMaximum", "below"),
        ];
        let mut words = Vec::new();
        for (keyword, word) in bounds {
            if let Some(bound) = number[keyword].as_f64()
                && bound.abs() < TECHNICAL_BOUND
                && self.side == Side::Request
            {
                words.push(format!("{word} {bound}"));
            }
        }
        if words.is_empty() { String::new() } else { format!(", {}", words.join(" ")) }
    }
}

fn whole(unit: Option<&str>) -> String {
    match unit {
        Some(unit @ ("count" | "calendar year")) => unit.to_owned(),
        _ => format!("whole {}", unit.unwrap_or("number")),
    }
}

fn default(object: &Value, name: &str, field: &Value) -> String {
    let is_required = object["required"].as_array().is_some_and(|names| names.iter().any(|own| own == name));
    match field.get("default") {
        Some(value) => code(value),
        None if is_required => "required".to_owned(),
        None => "optional".to_owned(),
    }
}

fn code(value: &Value) -> String {
    match value.as_str() {
        Some(word) => format!("`{word}`"),
        None => format!("`{}`", value.to_string().replace(',', ", ")),
    }
}

fn description(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ")
}

/// The type that a field refers to, perhaps as one choice beside null.
fn referred_type(field: &Value) -> Option<&str> {
    let choices = field["oneOf"].as_array().into_iter().flatten();
    let reference = std::iter::once(field).chain(choices).find_map(|choice| choice["$ref"].as_str())?;
    reference.rsplit('/').next()
}
