//! A request's schemas as they are published, which is with every form that the server accepts.

use halley_input::rules::Layout;
use halley_input::schema::{Schemas, TABLE_SOURCE, reference};
use halley_method::Example;
use serde_json::{Map, Value, json};

/// Returns the request's schemas with two changes. An object may have no fields but those that are named,
/// and any table may be a source object in place of a list of rows. An assumption may also be a number.
pub fn published(schemas: &Schemas) -> Map<String, Value> {
    let mut components = schemas.components.clone();
    for schema in components.values_mut() {
        let Some(Value::Object(properties)) = schema.get_mut("properties") else { continue };
        for property in properties.values_mut() {
            if let Some(row_type) = schemas.table_rows(property) {
                *property = rows_or_source(property, schemas.layout_of(row_type));
            }
        }
        schema["additionalProperties"] = json!(false);
    }

    let cell = json!({"$ref": reference("Scalar")});
    let row_as_object = json!({"type": "object", "additionalProperties": cell});
    let row_as_list = json!({"type": "array", "items": cell});
    components[TABLE_SOURCE]["properties"]["rows"]["items"] = json!({"anyOf": [row_as_object, row_as_list]});
    components
}

/// Turns the schema of a table's rows into a choice between those rows and a source object.
fn rows_or_source(table: &Value, layout: Layout) -> Value {
    let mut rows = table.as_object().cloned().unwrap_or_default();
    let mut choice = Map::new();
    for key in ["description", "default"] {
        if let Some(value) = rows.shift_remove(key) {
            choice.insert(key.to_owned(), value);
        }
    }
    // A triangle may also be a list of lists. That is described as one list with two kinds of row, since a
    // generated client cannot tell two kinds of list apart.
    if layout == Layout::Triangle {
        let row_of_values = json!({"type": "array", "items": {"type": ["number", "string", "null"]}});
        rows["items"] = json!({"anyOf": [rows["items"], row_of_values]});
    }
    let mut forms = vec![rows.into(), json!({"$ref": reference(TABLE_SOURCE)})];
    if layout == Layout::Keyed {
        forms.push(json!({"type": "number"}));
    }
    choice.insert("anyOf".to_owned(), forms.into());
    choice.into()
}

/// Returns the schema of a multipart request. It has a JSON part, and a file for each top-level table.
pub fn form(schemas: &Schemas) -> Value {
    let json_part =
        json!({"type": "string", "description": "The request as JSON. The other parts override it."});
    let file_part = json!({
        "type": "string",
        "format": "binary",
        "description": "This table as a CSV or TSV file, a workbook, Parquet or JSON.",
    });
    let mut parts = Map::new();
    parts.insert("request".to_owned(), json_part);
    if let Some(fields) = schemas.resolve(&schemas.root)["properties"].as_object() {
        for (name, property) in fields {
            if schemas.table_rows(property).is_some() {
                parts.insert(name.clone(), file_part.clone());
            }
        }
    }
    json!({
        "type": "object",
        "description": "A file part fills the table of its name, and a text part sets a field. \
                        Dots reach nested fields.",
        "properties": parts,
        "additionalProperties": {"type": "string"},
    })
}

/// Returns the examples in OpenAPI's form, by their names.
pub fn examples(examples: &[Example]) -> Value {
    let mut by_name = Map::new();
    for example in examples {
        let request: Value = serde_json::from_str(example.request).unwrap_or_default();
        by_name.insert(example.name.to_owned(), json!({"summary": example.summary, "value": request}));
    }
    by_name.into()
}
