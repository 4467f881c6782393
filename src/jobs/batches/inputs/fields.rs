//! Follows a dotted name through the schema of a method's request or of its result.

use halley_input::schema::{Schemas, TABLE_SOURCE};
use halley_input::suggestion;
use halley_table::shortened;
use serde_json::Value;

use crate::jobs::batches::reference::names_in_path;

/// Returns the schema of a request's field, reached as a part of a form reaches it. A name after a table is
/// one of its reading options.
pub fn request_field<'a>(schemas: &'a Schemas, field: &str) -> Result<&'a Value, String> {
    let mut schema = schemas.resolve(&schemas.root);
    for name in field.split('.') {
        if schemas.table_rows(schema).is_some() && name.parse::<usize>().is_err() {
            schema = schemas.resolve(TABLE_SOURCE);
        }
        let members = member_schemas(schemas, &[schema], name)?;
        schema = schemas.actual(members[0]);
    }
    Ok(schema)
}

/// Checks that a result can have one plain value at this place.
pub fn check_result_path(schemas: &Schemas, path: &str) -> Result<(), String> {
    let mut candidates = vec![schemas.resolve(&schemas.root)];
    for name in names_in_path(path) {
        candidates = member_schemas(schemas, &candidates, &name)?;
    }
    let shapes = shapes_of(schemas, &candidates);
    if shapes.iter().any(|shape| is_plain(shape)) {
        return Ok(());
    }
    let names = field_names(&shapes);
    if names.is_empty() {
        Err("it is a list, and not one figure; add the position of an item, counted from 0".to_owned())
    } else {
        Err(format!("it is an object, and not one figure; for the next name, {}", suggestion("", names)))
    }
}

/// Whether a schema allows a number, a text or a truth value.
pub fn is_plain(schema: &Value) -> bool {
    !matches!(Schemas::type_of(schema), "object" | "array") && schema.get("oneOf").is_none()
}

/// Returns the schemas, of which there is at least one, that a member of any of `parents` may have.
fn member_schemas<'a>(
    schemas: &'a Schemas,
    parents: &[&'a Value],
    name: &str,
) -> Result<Vec<&'a Value>, String> {
    let shapes = shapes_of(schemas, parents);
    let mut members = Vec::new();
    for &shape in &shapes {
        let member = match name.parse::<usize>() {
            Ok(index) if shape["prefixItems"].is_array() => &shape["prefixItems"][index],
            Ok(_) if shape["items"].is_object() => &shape["items"],
            _ => shape["properties"].get(name).unwrap_or(&shape["additionalProperties"]),
        };
        if member.is_object() {
            members.push(member);
        }
    }
    if !members.is_empty() {
        return Ok(members);
    }
    let shown = shortened(name);
    if shapes.iter().any(|shape| Schemas::type_of(shape) == "array") {
        return Err(format!(
            "`{shown}` follows a list; put the position of an item before it, counted from 0"
        ));
    }
    Err(format!("there is no `{shown}` there; {}", suggestion(name, field_names(&shapes))))
}

/// Follows every reference and every choice, down to the schemas that state a type or fields of their own.
fn shapes_of<'a>(schemas: &'a Schemas, candidates: &[&'a Value]) -> Vec<&'a Value> {
    let mut shapes = Vec::new();
    for &candidate in candidates {
        let schema = schemas.actual(candidate);
        match ["oneOf", "anyOf", "allOf"].into_iter().find_map(|key| schema[key].as_array()) {
            Some(parts) => shapes.extend(shapes_of(schemas, &parts.iter().collect::<Vec<_>>())),
            None => shapes.push(schema),
        }
    }
    shapes
}

fn field_names<'a>(shapes: &[&'a Value]) -> Vec<&'a str> {
    let mut names = Vec::new();
    for fields in shapes.iter().filter_map(|shape| shape["properties"].as_object()) {
        for name in fields.keys() {
            if !names.contains(&name.as_str()) {
                names.push(name.as_str());
            }
        }
    }
    names
}
