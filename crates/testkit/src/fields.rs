//! Finds fields in a method's schemas, so that tests can check that its messages name fields that exist.

use halley_input::schema::{Schemas, TABLE_SOURCE};
use serde_json::Value;

/// Whether a JSON Pointer leads to a field of the request, or to a reading option of one of its tables.
pub fn has_pointer(schemas: &Schemas, pointer: &str) -> bool {
    let steps: Vec<&str> = pointer.split('/').skip(1).collect();
    leads_to_a_field(schemas, schemas.resolve(&schemas.root), &steps)
}

fn leads_to_a_field(schemas: &Schemas, schema: &Value, steps: &[&str]) -> bool {
    let Some((step, rest)) = steps.split_first() else { return true };
    inside(schemas, schema, step).into_iter().any(|inner| leads_to_a_field(schemas, inner, rest))
}

/// The schemas that one step of a pointer can reach from `schema`. The step is a field's name, an index into
/// a list, or a key of a map. There can be several, because a value may have one of several types.
pub fn inside<'a>(schemas: &'a Schemas, schema: &'a Value, step: &str) -> Vec<&'a Value> {
    // An earlier job's request has the fields of the method's own.
    let schema = if schema.get("x-own-request").is_some() { schemas.resolve(&schemas.root) } else { schema };
    let mut holders = schemas.variants(schema);

    // A table may be given as an object that names a file and says how to read it.
    if schemas.table_rows(schema).is_some() {
        holders.push(schemas.resolve(TABLE_SOURCE));
    }

    let mut reached = Vec::new();
    for holder in holders {
        reached.push(&holder["properties"][step]);
        reached.push(&holder["additionalProperties"]);
        if step.parse::<usize>().is_ok() {
            reached.push(&holder["items"]);
        }
    }

    // Looking up a member that a schema does not have gives a null.
    reached.retain(|inner| inner.is_object());
    reached
}
