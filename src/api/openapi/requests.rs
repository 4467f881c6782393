//! A request's schemas as they are published: with every form that the server accepts.

use halley_input::schema::{Schemas, TABLE_SOURCE, reference};
use halley_method::Example;
use serde_json::{Map, Value, json};

/// Objects have no fields but those named, and any table may be a source object.
pub fn published(schemas: &Schemas) -> Map<String, Value> {
    let mut components = schemas.components.clone();
    for schema in components.values_mut().filter(|schema| schema.get("properties").is_some()) {
        schema["additionalProperties"] = json!(false);
        for property in schema["properties"].as_object_mut().into_iter().flat_map(Map::values_mut) {
            let Some(row_type) = schemas.table_rows(property).map(str::to_owned) else { continue };
            let mut rows = property.as_object().cloned().unwrap_or_default();
            let mut either: Map<String, Value> =
                ["description", "default"].iter().filter_map(|key| rows.shift_remove_entry(*key)).collect();
            // One list with two kinds of row, since a generated client cannot tell two kinds of list apart.
            if row_type == "TriangleCell" {
                rows["items"] = json!({"anyOf": [rows["items"], {"type": "array", "items": {"type": ["number", "string", "null"]}}]});
            }
            either.insert("anyOf".to_owned(), json!([rows, {"$ref": reference(TABLE_SOURCE)}]));
            *property = either.into();
        }
    }
    let cell = json!({"$ref": reference("Scalar")});
    components[TABLE_SOURCE]["properties"]["rows"]["items"] = json!({"anyOf": [{"type": "object", "additionalProperties": cell}, {"type": "array", "items": cell}]});
    components
}

/// The parts of a multipart request: the JSON, and a file for each top-level table.
pub fn form(schemas: &Schemas) -> Value {
    let mut parts = Map::from_iter([(
        "request".to_owned(),
        json!({"type": "string", "description": "The request as JSON. The other parts override it."}),
    )]);
    let fields = schemas.resolve(&schemas.root)["properties"].as_object().into_iter().flatten();
    for (name, _) in fields.filter(|(_, property)| schemas.table_rows(property).is_some()) {
        parts.insert(name.clone(), json!({"type": "string", "format": "binary", "description": "This table as a CSV or TSV file, a workbook or JSON."}));
    }
    json!({
        "type": "object",
        "description": "A file part fills the table of its name, and a text part sets a field. Dots reach nested fields.",
        "properties": parts,
        "additionalProperties": {"type": "string"},
    })
}

pub fn examples(examples: &[Example]) -> Value {
    let named = examples.iter().map(|example| {
        let value: Value = serde_json::from_str(example.request).unwrap_or_default();
        (example.name.to_owned(), json!({"summary": example.summary, "value": value}))
    });
    Value::Object(named.collect())
}
