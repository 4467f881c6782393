//! Puts each text or file of a form into the request, in the way that its field's schema calls for.

use std::collections::HashSet;

use halley_table::{FileData, FileFormat};
use serde_json::{Map, Value};

use super::Files;
use super::target::Target;
use crate::json::{Outliner, is_list, to_text, valid_text};
use crate::schema::Schemas;
use crate::{ErrorCode, ParseError};

/// These fields of a source object say where its rows come from. The others are reading options.
const SOURCE_FIELDS: [&str; 6] = ["rows", "dataset", "stored", "job", "step", "table"];

pub enum Part {
    Text(String),
    File(FileData),
}

/// The state that is shared by all the parts of one form.
pub struct Assembly<'a> {
    schemas: &'a Schemas,
    /// One outliner serves every part, so that its limit applies to the request as a whole.
    outliner: Outliner,
    files: Files,
    filled_pointers: HashSet<String>,
}

impl<'a> Assembly<'a> {
    pub fn new(schemas: &'a Schemas) -> Self {
        Self { schemas, outliner: Outliner::default(), files: Files::new(), filled_pointers: HashSet::new() }
    }

    pub fn parse(&mut self, json: &[u8]) -> Result<Value, ParseError> {
        self.outliner.document(&valid_text(json)?)
    }

    pub fn into_files(self) -> Files {
        self.files
    }

    /// Puts one part into the field that its dotted name means.
    pub fn apply(&mut self, request: &mut Value, name: &str, part: Part) -> Result<(), ParseError> {
        let target = Target::find(request, name, self.schemas)?;
        let is_new = self.filled_pointers.insert(target.pointer.clone());
        if !is_new {
            return Err(ParseError::unusable(
                &target.pointer,
                ErrorCode::Duplicate,
                "is given twice; give it once",
            ));
        }
        match part {
            Part::File(file) => self.attach_file(target, file),
            Part::Text(text) if self.is_table(target.schema) && is_pasted_table(&text) => {
                self.attach_file(target, text.into_bytes().into())
            }
            Part::Text(text) => {
                let value = value_of_text(&text, target.schema, self.schemas, &mut self.outliner);
                *target.value = value.map_err(|error| error.within(&target.pointer))?;
                Ok(())
            }
        }
    }

    /// A file fills a table, or the only table of an object such as `mortality`. A JSON file can fill any
    /// field.
    fn attach_file(&mut self, target: Target, file: FileData) -> Result<(), ParseError> {
        if self.is_table(target.schema) {
            *target.value = Value::Object(reading_options(target.value));
            self.files.insert(target.pointer, file);
            return Ok(());
        }

        let inner_table = self.only_table_in(target.schema);
        if file.format() == FileFormat::Json {
            let bytes = file
                .whole()
                .map_err(|error| ParseError::unusable(&target.pointer, error.code, error.message))?;
            let document = self.parse(&bytes).map_err(|error| error.within(&target.pointer))?;
            let is_whole_object =
                document.is_object() && !is_list(&document) && document.get("rows").is_none();
            if inner_table.is_none() || is_whole_object {
                *target.value = document;
                return Ok(());
            }
        }
        if let Some(name) = inner_table {
            return self.attach_file(target.member(&name, self.schemas)?, file);
        }
        if target.schema.is_null() {
            // The field is unknown. It needs some value, so that the check against the schema can report it.
            *target.value = "a file".into();
            return Ok(());
        }
        let complaint = "is not a table, so a file for it must be JSON";
        Err(ParseError::unusable(&target.pointer, ErrorCode::WrongType, complaint))
    }

    fn is_table(&self, schema: &Value) -> bool {
        self.schemas.table_rows(schema).is_some()
    }

    /// Gives the name of the table that a file fills when it is sent for this whole object.
    fn only_table_in(&self, object_schema: &Value) -> Option<String> {
        let mut tables = Vec::new();
        for (name, property) in self.schemas.actual(object_schema)["properties"].as_object()? {
            if self.is_table(property) {
                tables.push(name.as_str());
            }
        }
        // A curve can hold two tables, and a file for the whole curve gives its zero rates.
        if tables.contains(&"zero_rates") {
            tables.retain(|&name| name != "bonds");
        }
        let [only] = tables[..] else { return None };
        Some(only.to_owned())
    }
}

/// Keeps the reading options that a table already has. A file takes the place of any other source of rows.
fn reading_options(table: &Value) -> Map<String, Value> {
    let mut options = match table {
        Value::Object(source) if !is_list(table) => source.clone(),
        _ => Map::new(),
    };
    options.retain(|name, _| !SOURCE_FIELDS.contains(&name.as_str()));
    options
}

/// Whether a text is the content of a file, as `curl -F 'triangle=<paid.csv'` sends it.
fn is_pasted_table(text: &str) -> bool {
    text.trim().contains('\n') && FileFormat::of(text.as_bytes()) != FileFormat::Json
}

/// Converts a text to its field's type.
///
/// A text that does not fit stays as it is, and the check against the schema then says what would fit.
fn value_of_text(
    text: &str,
    schema: &Value,
    schemas: &Schemas,
    outliner: &mut Outliner,
) -> Result<Value, ParseError> {
    let schema = schemas.actual(schema);
    let trimmed = text.trim();
    // An unknown field keeps an empty text, so that it is not mistaken for a field that was left out.
    let means_null = trimmed == "null" || (trimmed.is_empty() && !schema.is_null());
    Ok(match Schemas::type_of(schema) {
        "string" => text.into(),
        _ if means_null => Value::Null,
        "boolean" if trimmed.eq_ignore_ascii_case("true") => true.into(),
        "boolean" if trimmed.eq_ignore_ascii_case("false") => false.into(),
        "number" | "integer" => number_of_text(trimmed).unwrap_or_else(|| text.into()),
        _ if trimmed.starts_with(['[', '{']) => outliner.document(&valid_text(text.as_bytes())?)?,
        "array" if schemas.table_rows(schema).is_none() => {
            outliner.document(&list_as_json(trimmed, &schema["items"], schemas)?)?
        }
        _ => text.into(),
    })
}

/// A whole number is tried first, so that a large one keeps all its digits.
fn number_of_text(text: &str) -> Option<Value> {
    if let Ok(whole) = text.parse::<u64>() {
        return Some(whole.into());
    }
    text.parse::<f64>().ok().filter(|number| number.is_finite()).map(Value::from)
}

/// Writes a list such as `0.5,0.9` as JSON. It goes by way of text, so that a long list can stay packed.
fn list_as_json(items: &str, item_schema: &Value, schemas: &Schemas) -> Result<String, ParseError> {
    let mut json = String::from("[");
    for (index, item) in items.split(',').enumerate() {
        if index > 0 {
            json.push(',');
        }
        let value = value_of_text(item.trim(), item_schema, schemas, &mut Outliner::default())?;
        json += &to_text(&value)?;
    }
    json.push(']');
    Ok(json)
}
