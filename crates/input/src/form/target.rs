//! Follows a dotted name, such as `contracts.0.term`, to the place in the request that it sets.

use serde_json::{Map, Value};

use crate::json::{Packed, is_list};
use crate::schema::{Schemas, TABLE_SOURCE};
use crate::{ErrorCode, ParseError, child_pointer};

/// No field lies deeper than this. Without a limit, a long name could nest a value without bound.
const MAX_DEPTH: usize = 12;

/// A place in the request that a part of a form is to fill.
pub struct Target<'a> {
    pub value: &'a mut Value,
    /// The schema is null if the field is unknown. The check against the schema reports that later.
    pub schema: &'a Value,
    pub pointer: String,
}

impl<'a> Target<'a> {
    /// Finds the place that a dotted name means, and makes any objects and lists that it needs on the way.
    pub fn find(request: &'a mut Value, name: &str, schemas: &'a Schemas) -> Result<Self, ParseError> {
        let mut target =
            Self { value: request, schema: schemas.resolve(&schemas.root), pointer: String::new() };
        for step in name.splitn(MAX_DEPTH, '.') {
            target = target.member(step, schemas)?;
        }
        Ok(target)
    }

    /// Goes one step further, to an item of a list or to a field of an object.
    pub fn member(self, step: &str, schemas: &'a Schemas) -> Result<Self, ParseError> {
        let schema = schemas.to_check_by(self.schema);
        if let Ok(index) = step.parse::<usize>()
            && let Some(item_schema) = schema.get("items")
        {
            let pointer = child_pointer(&self.pointer, step);
            let Some(item) = item_of(self.value, index)? else {
                let complaint = "does not exist; items count from 0, and only the next can be added";
                return Err(ParseError::unusable(&pointer, ErrorCode::OutOfRange, complaint));
            };
            return Ok(Self { value: item, schema: item_schema, pointer });
        }
        if schemas.table_rows(schema).is_none() {
            return self.field(step, schema, schemas);
        }
        // A name after a table is a reading option, as in `triangle.sheet`. Any rows move into a source
        // object.
        if is_list(self.value) {
            *self.value = Value::Object(Map::from_iter([("rows".to_owned(), self.value.take())]));
        }
        self.field(step, schemas.resolve(TABLE_SOURCE), schemas)
    }

    fn field(self, name: &str, object_schema: &'a Value, schemas: &'a Schemas) -> Result<Self, ParseError> {
        let can_have_fields = self.value.is_null() || (self.value.is_object() && !is_list(self.value));
        if !can_have_fields {
            let complaint = "is not an object, so it has no fields to set";
            return Err(ParseError::unusable(&self.pointer, ErrorCode::WrongType, complaint));
        }
        let variants = schemas.variants(object_schema);
        let property_in = |variant: &'a Value| {
            let properties = variant["properties"].as_object()?;
            properties.get(Schemas::field_with_alias(properties, name).map_or(name, String::as_str))
        };
        let property = variants.into_iter().find_map(property_in);
        Ok(Self {
            value: &mut self.value[name],
            schema: property.unwrap_or(&object_schema["additionalProperties"]),
            pointer: child_pointer(&self.pointer, name),
        })
    }
}

/// Gives the item of a list at `index`. An index just past the end adds a null item, and a later one has
/// none.
fn item_of(list: &mut Value, index: usize) -> Result<Option<&mut Value>, ParseError> {
    if list.is_null() {
        *list = Value::Array(Vec::new());
    }
    if let Value::Array(items) = list {
        if index == items.len() {
            items.push(Value::Null);
        }
        return Ok(items.get_mut(index));
    }

    // A packed list keeps its text as it is, and holds each changed item beside it under its index.
    let Some(packed) = Packed::of(list) else { return Ok(None) };
    let name = index.to_string();
    if list.get(&name).is_none() {
        if index > packed.count() {
            return Ok(None);
        }
        list[&name] = packed.item(index)?;
    }
    Ok(list.get_mut(&name))
}
