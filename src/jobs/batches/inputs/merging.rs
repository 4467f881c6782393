//! Joins an input's value with what the step's own request has in the same field.
//!
//! One file can then serve several steps, each with reading options of its own. Nothing is overridden: a
//! value that is given in both places is refused.

use halley_input::schema::Schemas;
use halley_input::{Packed, ParseError, child_pointer, to_text};
use serde_json::{Map, Value};

use super::fields::request_field;
use crate::jobs::batches::outline::as_text;
use crate::jobs::batches::parameters::WHOLE;

/// These fields of a source object say where a table's rows come from. The others are reading options.
const SOURCE_FIELDS: [&str; 5] = ["rows", "dataset", "job", "step", "table"];

/// A curve and a mortality basis each take their rates from exactly one of these fields. A file for the whole
/// object fills the first.
const RATE_SOURCES: [[&str; 3]; 2] = [["zero_rates", "flat_rate", "bonds"], ["table", "builtin", "law"]];

/// Returns the fields of an object. A packed list is held as an object, and is not one.
pub fn fields_of(value: &Value) -> Option<&Map<String, Value>> {
    if Packed::of(value).is_some() { None } else { value.as_object() }
}

pub fn is_list(value: &Value) -> bool {
    value.is_array() || Packed::of(value).is_some()
}

/// Returns what a request has in a field, which is null if it has nothing there.
pub fn written_at(request: &Value, field: &str) -> Result<Value, ParseError> {
    let (name, rest) = field.split_once('.').map_or((field, None), |(name, rest)| (name, Some(rest)));
    let unpacked;
    let member = match (name.parse::<usize>(), Packed::of(request)) {
        (Ok(index), Some(packed)) => {
            unpacked = packed.item(index)?;
            &unpacked
        }
        (Ok(index), None) if request.is_array() => &request[index],
        _ => &request[name],
    };
    rest.map_or_else(|| Ok(member.clone()), |rest| written_at(member, rest))
}

/// Adds the request's own value, `written`, to the input's. The error is the pointer, from the field, of
/// something that both have.
pub fn merge(value: &mut Value, written: &Value, is_table: bool) -> Result<(), String> {
    if written.is_null() {
        return Ok(());
    }
    let Some(written_fields) = fields_of(written) else {
        return Err(String::new());
    };
    if is_table {
        if let Some(name) = SOURCE_FIELDS.into_iter().find(|&name| !written[name].is_null()) {
            return Err(child_pointer("", name));
        }
        if is_list(value) {
            *value = Value::Object(Map::from_iter([("rows".to_owned(), value.take())]));
        }
    }
    if !value.is_null() && fields_of(value).is_none() {
        return Err(String::new());
    }
    for (name, member) in written_fields {
        if value[name].is_null() {
            value[name] = member.clone();
        } else {
            merge(&mut value[name], member, false).map_err(|rest| child_pointer("", name) + &rest)?;
        }
    }
    Ok(())
}

/// Removes the rates from a parameter's value if the part `inner` gives rates of another kind. A file of zero
/// rates then replaces a flat rate, and does not clash with it. `schema` is that of the field.
pub fn remove_replaced_rates(value: &mut Value, inner: &str, schema: &Value) {
    let Some(fields) = value.as_object_mut() else { return };
    for sources in RATE_SOURCES {
        let chosen = if inner == WHOLE { sources[0] } else { inner };
        let is_of_this_kind = sources.iter().all(|&name| schema["properties"][name].is_object());
        if is_of_this_kind && sources.contains(&chosen) {
            fields.retain(|name, _| name == chosen || !sources.contains(&name.as_str()));
        }
    }
}

/// Returns what is left of a field's value when a file takes the place of its rows, as the parts of a form.
/// That is a table's reading options, and the other fields of an object such as a curve.
pub fn parts_beside_file(
    schemas: &Schemas,
    field: &str,
    value: &Value,
) -> Result<Vec<(String, String)>, ParseError> {
    let is_table =
        |field: &str| request_field(schemas, field).is_ok_and(|it| schemas.table_rows(it).is_some());
    let mut parts = Vec::new();
    for (name, member) in fields_of(value).into_iter().flatten() {
        let inner_field = format!("{field}.{name}");
        if member.is_null() || (is_table(field) && SOURCE_FIELDS.contains(&name.as_str())) {
            continue;
        }
        if is_table(&inner_field) {
            parts.extend(parts_beside_file(schemas, &inner_field, member)?);
        } else if name == "ignore" && !is_list(member) {
            // As text, a lone heading would be split at its commas.
            parts.push((inner_field, format!("[{member}]")));
        } else {
            parts.push((inner_field, text_of(member)?));
        }
    }
    Ok(parts)
}

/// Writes a value, whose long lists may be packed, as a form's text part.
pub fn text_of(value: &Value) -> Result<String, ParseError> {
    if value.is_string() { Ok(as_text(value)) } else { to_text(value) }
}
