//! A batch's parameters, which are values that are written once and used by name.
//!
//! A parameter is held as a small form. Its document is its value, and its parts are what was set from
//! outside: a file for the whole of it, and fields inside it. The parts are read only when a step uses the
//! parameter, since only that step's schema says what they mean.

use halley_input::{Checks, ErrorCode, Form, Packed, ParseError, child_pointer, parse, to_text};
use halley_table::{FileData, FileFormat, shortened};
use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::outline::{Step, clipped_text};
use super::step_checks::is_plain_name;
use crate::jobs::problem::Problem;

const MAX_PARAMETERS: usize = 100;
const LONGEST_NAME: usize = 64;
/// These are the names of parts that a form already has.
const RESERVED_NAMES: [&str; 3] = ["parameters", "request", "seed"];
/// The name of the part that is a file for the whole parameter.
pub const WHOLE: &str = "";
/// A parameter that stands for one plain value, in a bound or a `where`, has at most this many bytes.
const LONGEST_PLAIN_VALUE: usize = 200;

/// Each parameter by its name. Its parts are named from inside it, as `flat_rate` is in a curve.
#[derive(Debug, Default)]
pub struct Parameters(pub IndexMap<String, Form>);

impl Parameters {
    /// Reads the batch's field `parameters`. A null there declares a parameter that has yet to be set.
    pub fn read(declared: &Value) -> Result<Self, Problem> {
        let mut checks = Checks::default();
        let mut parameters = IndexMap::new();
        match declared {
            Value::Null => {}
            Value::Object(values) if values.len() > MAX_PARAMETERS => {
                let complaint = format_args!("has {}; it may have at most {MAX_PARAMETERS}", values.len());
                checks.refuse("/parameters", ErrorCode::TooLong, complaint);
            }
            Value::Object(values) if Packed::of(declared).is_none() => {
                for (name, value) in values {
                    let document = if value.is_null() { None } else { Some(to_text(value)?.into_bytes()) };
                    parameters.insert(name.clone(), Form { document, ..Form::default() });
                }
            }
            _ => checks.refuse("/parameters", ErrorCode::WrongType, "must be an object of names and values"),
        }
        checks.passed()?;
        Ok(Self(parameters))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// A part of a form starts with the name of a parameter or of a step, so the two must differ.
    pub fn check_names(&self, steps: &[Step], checks: &mut Checks) {
        for name in self.names() {
            let pointer = parameter_pointer(name);
            if name.is_empty() || name.len() > LONGEST_NAME || !is_plain_name(name) {
                let complaint =
                    format_args!("must be named with 1 to {LONGEST_NAME} letters, digits, _ and -");
                checks.refuse(&pointer, ErrorCode::WrongType, complaint);
            } else if RESERVED_NAMES.contains(&name) {
                checks.refuse(
                    &pointer,
                    ErrorCode::Conflict,
                    "has a name that the batch uses; choose another",
                );
            } else if steps.iter().any(|step| step.name == name) {
                checks.refuse(
                    &pointer,
                    ErrorCode::Duplicate,
                    "has the name of a step; give each its own name",
                );
            }
        }
    }

    /// Refuses each parameter that has no value, and each that was set to faulty JSON. Sound JSON is written
    /// compactly, as that of the batch itself is.
    pub fn check_values(&mut self, checks: &mut Checks) {
        for (name, parameter) in &mut self.0 {
            if let Some(json) = &mut parameter.document {
                match parse(json).and_then(|value| to_text(&value)) {
                    Ok(compact) => *json = compact.into_bytes(),
                    Err(ParseError::Malformed(fault) | ParseError::Unusable(fault)) => {
                        let code = fault.kind().unwrap_or(ErrorCode::InvalidJson);
                        let complaint = format_args!("is set to JSON that cannot be used: {}", fault.message);
                        checks.refuse(&parameter_pointer(name), code, complaint);
                    }
                }
            }
            // A shell's unset variable gives an empty text, which must not bring back the field's default.
            for (inner, _) in parameter.texts.iter().filter(|(_, text)| text.trim().is_empty()) {
                let complaint = format_args!("has `{}` set to nothing; give it a value", shortened(inner));
                checks.refuse(&parameter_pointer(name), ErrorCode::MissingField, complaint);
            }
            if parameter.pieces().next().is_none() {
                let complaint = format_args!(
                    "is not set; give it a value in the batch, in a part named `{name}`, \
                     or with --set or --file"
                );
                checks.refuse(&parameter_pointer(name), ErrorCode::MissingField, complaint);
            }
        }
    }

    /// Whether the parameter is one short number, text or truth value.
    pub fn is_plain(&self, name: &str) -> bool {
        let value = self.0.get(name).and_then(whole_value);
        value.is_some_and(|json| json.len() <= LONGEST_PLAIN_VALUE && !is_list_or_object(json))
    }

    /// Returns each parameter's value, and each of its parts, in a form that fits in the cell of a table.
    pub fn shown(&self) -> Map<String, Value> {
        let mut shown = Map::new();
        for (name, parameter) in &self.0 {
            if let Some(json) = &parameter.document {
                shown.insert(name.clone(), shown_json(json));
            }
            for (inner, text) in &parameter.texts {
                shown.insert(joined(name, inner), clipped_text(text).into());
            }
            for (inner, content) in &parameter.files {
                shown.insert(joined(name, inner), described_file(content).into());
            }
        }
        shown
    }
}

/// Sets a parameter, or the field `inner` of it, from text.
pub fn set_text(parameter: &mut Form, inner: &str, text: String) {
    let trimmed = text.trim();
    let is_json = FileFormat::of(trimmed.as_bytes()) == FileFormat::Json
        || (trimmed.starts_with('[') && !trimmed.contains('\n'));
    if inner != WHOLE {
        parameter.texts.push((inner.to_owned(), text));
    } else if trimmed.is_empty() || trimmed == "null" {
        // A shell's unset variable gives such a text, and must not bring back a field's default.
        parameter.document = None;
    } else if trimmed.contains('\n') && !is_json {
        parameter.files.push((WHOLE.to_owned(), text.into_bytes().into()));
    } else if is_json || is_number_or_truth(trimmed) {
        parameter.document = Some(trimmed.into());
    } else {
        parameter.document = Some(Value::from(text).to_string().into_bytes());
    }
}

/// Whether the text is exactly how JSON writes a number or a truth value. A code such as 007 is not.
fn is_number_or_truth(text: &str) -> bool {
    let value: Value = serde_json::from_str(text).unwrap_or_default();
    let as_written = value.to_string();
    (value.is_number() || value.is_boolean()) && as_written == text
}

/// Returns the parameter's value as JSON, provided that nothing was set inside it and it has no file.
pub fn whole_value(parameter: &Form) -> Option<&[u8]> {
    let has_parts = !parameter.texts.is_empty() || !parameter.files.is_empty();
    if has_parts { None } else { parameter.document.as_deref() }
}

fn is_list_or_object(json: &[u8]) -> bool {
    matches!(json.first(), Some(b'[' | b'{'))
}

fn shown_json(json: &[u8]) -> Value {
    if is_list_or_object(json) {
        return clipped_text(&String::from_utf8_lossy(json)).into();
    }
    match serde_json::from_slice(json).unwrap_or_default() {
        Value::String(text) => clipped_text(&text).into(),
        other => other,
    }
}

/// Names a file by its size and its hash, which `sha256sum` gives too.
pub fn described_file(file: &FileData) -> String {
    format!("a file of {} bytes, SHA-256 {}", file.len(), file.sha256().unwrap_or_default())
}

/// Joins a field's name and the name of a part inside it.
pub fn joined(field: &str, inner: &str) -> String {
    if inner == WHOLE { field.to_owned() } else { format!("{field}.{inner}") }
}

pub fn parameter_pointer(name: &str) -> String {
    child_pointer("/parameters", name)
}
