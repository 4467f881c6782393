//! Checks a JSON request against its schema, reports every fault, and fills in the defaults.
//!
//! This understands only the part of JSON Schema that [`Schemas`] produces. A general validator would neither
//! fill in defaults nor say which variant of a tagged union was meant.
//!
//! This file checks single values, `objects` checks the fields of an object, and `lists` checks the items of
//! a list or the rows of a table. `large_tables` and `earlier_jobs` deal with those two kinds of field.

mod across_tables;
mod earlier_jobs;
mod large_tables;
mod lists;
mod objects;
mod quick_check;

use std::collections::BTreeSet;
use std::fmt::{Display, Write};

use halley_table::shortened;
use serde_json::{Map, Number, Value};

use self::across_tables::TableField;
use crate::bounds::{OutOfBounds, check_bounds};
use crate::json::{Packed, is_list};
use crate::schema::{Schemas, TYPE_FIELD};
use crate::suggest::listed;
use crate::tables::{Reading, RequestFacts, Rows, Sources};
use crate::{Cause, Checks, Date, ErrorCode, child_pointer};

/// Checks the request in place.
///
/// A table that is given by a file or a source object is read on the way, and then checked like inline rows.
/// Such tables are returned, and a placeholder stands for each of them in the request.
pub fn conform(
    request: &mut Value,
    schemas: &Schemas,
    sources: &Sources,
    reading: &mut Reading,
    checks: &mut Checks,
) -> Vec<Rows> {
    let facts = RequestFacts::of(request);
    let mut checker = SchemaChecker {
        schemas,
        sources,
        facts: &facts,
        reading,
        checks,
        pointer: String::new(),
        tables: Vec::new(),
        table_fields: Vec::new(),
        label_names: BTreeSet::new(),
    };
    checker.check_value(request, schemas.resolve(&schemas.root));

    let SchemaChecker { mut tables, table_fields, reading, checks, .. } = checker;
    if checks.fault_count() == 0 {
        across_tables::add_control_totals(request, &table_fields, &tables, reading);
        if request["exact_labels"] != true {
            across_tables::match_labels(request, &table_fields, &mut tables, reading);
        }
    }
    tables
}

/// The state of one walk through a request.
struct SchemaChecker<'a> {
    schemas: &'a Schemas,
    sources: &'a Sources<'a>,
    facts: &'a RequestFacts,
    reading: &'a mut Reading,
    checks: &'a mut Checks,
    /// The JSON Pointer to the value that is being checked.
    pointer: String,
    /// The tables that are held as compact rows, outside the request.
    tables: Vec<Rows>,
    /// Every table that the request has, whether its rows are in `tables` or still in the request.
    table_fields: Vec<TableField<'a>>,
    /// The names under any `labels` so far, such as the columns of a book on which an assumption is keyed.
    label_names: BTreeSet<String>,
}

/// The fewest and the most items that a list may have, or characters that a text may have.
struct SizeLimits {
    least: Option<u64>,
    most: Option<u64>,
    /// What is counted, as a message names it.
    unit: &'static str,
}

impl SizeLimits {
    fn of_list(schema: &Value) -> Self {
        Self { least: schema["minItems"].as_u64(), most: schema["maxItems"].as_u64(), unit: "items" }
    }

    fn of_text(schema: &Value) -> Self {
        Self { least: schema["minLength"].as_u64(), most: schema["maxLength"].as_u64(), unit: "characters" }
    }
}

impl SchemaChecker<'_> {
    fn check_value(&mut self, value: &mut Value, schema: &Value) {
        let schema = self.schemas.to_check_by(schema);
        if Packed::of(value).is_some() {
            return self.check_packed(value, schema);
        }
        if let Some(variant_by_tag) = schema["discriminator"]["mapping"].as_object() {
            return self.check_tagged_union(value, variant_by_tag);
        }
        let expected_type = Schemas::type_of(schema);
        // A schema may allow a second type, as in ["string", "null"].
        let allows_also = |json_type: &str| schema["type"][1] == json_type;
        match (expected_type, &mut *value) {
            ("object", Value::Object(fields)) => self.check_object(fields, schema),
            ("array", Value::Array(items)) => self.check_list(items, schema),
            ("string", Value::String(text)) => self.check_text(text, schema),
            ("number" | "integer", Value::Number(_)) => self.check_number(value, schema, expected_type),
            // A label may be written as a number, as years and company codes are.
            ("string", Value::Number(number)) if allows_also("integer") || allows_also("number") => {
                *value = label_of(number).into();
            }
            ("boolean", Value::Bool(_)) => {}
            // A schema with no type allows any value.
            ("", _) => self.unpack(value),
            (_, Value::Null) if allows_also("null") => {}
            ("array", Value::String(text)) if self.schemas.table_rows(schema).is_some() => {
                self.refuse_text_for_table(text);
            }
            _ => self.refuse_type(value, expected_type),
        }
    }

    /// Checks an object against the variant that its field `type` names.
    fn check_tagged_union(&mut self, value: &mut Value, variant_by_tag: &Map<String, Value>) {
        if !value.is_object() {
            return self.refuse_type(value, "object");
        }
        let tags = variant_by_tag.keys().map(String::as_str);
        match &value[TYPE_FIELD] {
            Value::String(tag) if variant_by_tag.contains_key(tag) => {
                let variant = self.schemas.resolve(variant_by_tag[tag].as_str().unwrap_or_default());
                self.check_value(value, variant);
            }
            Value::Null => {
                let complaint = format!("is required; use one of {}", listed(tags));
                self.refuse_field(TYPE_FIELD, ErrorCode::MissingField, complaint);
            }
            unknown_tag => {
                let pointer = child_pointer(&self.pointer, TYPE_FIELD);
                let complaint = format!("is {}", described(unknown_tag));
                self.checks.refuse_unlisted(
                    &pointer,
                    complaint,
                    unknown_tag.as_str().unwrap_or_default(),
                    tags,
                );
            }
        }
    }

    fn check_text(&mut self, text: &str, schema: &Value) {
        self.check_size(text.chars().count(), SizeLimits::of_text(schema));
        if schema["format"] == "date"
            && let Err(requirement) = text.parse::<Date>()
        {
            self.refuse(ErrorCode::WrongType, format_args!("is {}; {requirement}", described_text(text)));
        }
        if let Some(choices) = schema["enum"].as_array()
            && !choices.iter().any(|choice| choice == text)
        {
            let complaint = format!("is {}", described_text(text));
            self.checks.refuse_unlisted(
                &self.pointer,
                complaint,
                text,
                choices.iter().filter_map(Value::as_str),
            );
        }
    }

    fn check_number(&mut self, value: &Value, schema: &Value, expected_type: &str) {
        let number = value.as_f64().unwrap_or_default();
        // A whole number may be written as 20.0, as spreadsheets and data frames do.
        if expected_type == "integer" && number.fract() != 0.0 {
            self.refuse_type(value, expected_type);
        } else if let Err(OutOfBounds { cause, requirement }) = check_bounds(number, schema) {
            self.checks.refuse_because(&self.pointer, cause, format_args!("is {value}; {requirement}"));
        }
    }

    /// Returns whether the size is within the limits.
    fn check_size(&mut self, size: usize, limits: SizeLimits) -> bool {
        let size = size as u64;
        let unit = limits.unit;
        if let Some(least) = limits.least
            && size < least
        {
            self.refuse(ErrorCode::TooShort, format_args!("has {size} {unit}; it needs at least {least}"));
            return false;
        }
        if let Some(most) = limits.most
            && size > most
        {
            self.refuse(ErrorCode::TooLong, format_args!("has {size} {unit}; it may have at most {most}"));
            return false;
        }
        true
    }

    /// Checks a field or an item of the current value. `step` is its name or index, as a pointer writes it.
    fn check_member(&mut self, step: impl Display, value: &mut Value, schema: &Value) {
        self.within(step, |checker| checker.check_value(value, schema));
    }

    /// Runs `check` with the pointer moved on to a member of the current value.
    fn within<T>(&mut self, step: impl Display, check: impl FnOnce(&mut Self) -> T) -> T {
        let length_before = self.pointer.len();
        write!(self.pointer, "/{step}").expect("a string can be written to");
        let outcome = check(self);
        self.pointer.truncate(length_before);
        outcome
    }

    fn refuse_type(&mut self, value: &Value, expected_type: &str) {
        let wanted = match expected_type {
            "object" => "an object",
            "array" => "a list",
            "string" => "text",
            "integer" => "a whole number",
            "boolean" => "true or false",
            _ => "a number",
        };
        let complaint = format!("is {}; it must be {wanted}", described(value));
        if expected_type == "integer" {
            self.checks.refuse_because(&self.pointer, Cause::NotWhole, complaint);
        } else {
            self.refuse(ErrorCode::WrongType, complaint);
        }
    }

    /// The text is most likely the name of a file, sent in place of the file.
    fn refuse_text_for_table(&mut self, text: &str) {
        let complaint = format!(
            "is {}; give rows, or attach the file itself (with curl, -F field=@file)",
            described_text(text)
        );
        self.refuse(ErrorCode::WrongType, complaint);
    }

    fn refuse(&mut self, code: ErrorCode, complaint: impl Display) {
        self.checks.refuse(&self.pointer, code, complaint);
    }

    fn refuse_field(&mut self, name: &str, code: ErrorCode, complaint: impl Display) {
        self.checks.refuse(&child_pointer(&self.pointer, name), code, complaint);
    }
}

/// Writes a number as a label. The number 2019.0 gives the same label as 2019.
fn label_of(number: &Number) -> String {
    match number.as_f64() {
        Some(float) if number.is_f64() => float.to_string(),
        _ => number.to_string(),
    }
}

/// Describes a value briefly, to follow the word "is" in a message.
fn described(value: &Value) -> String {
    match value {
        _ if is_list(value) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
        Value::String(text) => described_text(text),
        other => other.to_string(),
    }
}

fn described_text(text: &str) -> String {
    format!("the text \"{}\"", shortened(text))
}
