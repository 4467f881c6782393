//! Checks the fields of an object, and reads those of them that are tables.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::SchemaChecker;
use super::across_tables::TableField;
use crate::json::{Packed, is_list};
use crate::records::LABELS_FIELD;
use crate::rules::Layout;
use crate::schema::{EARLIER_JOB, Schemas, TABLE_SOURCE};
use crate::tables::{self, ParsedTable, Rows};
use crate::typed::placeholder;
use crate::{ErrorCode, TableSource, child_pointer, suggestion};

/// The rows that were read for each field of an object that had a file or a source object. A field has `None`
/// if its table could not be read.
type TablesRead<'a> = BTreeMap<&'a str, Option<Rows>>;

impl SchemaChecker<'_> {
    pub(super) fn check_object(&mut self, fields: &mut Map<String, Value>, schema: &Value) {
        let Some(properties) = schema["properties"].as_object() else {
            return self.check_map(fields, &schema["additionalProperties"]);
        };
        if schema.get(EARLIER_JOB).is_some() && !self.fill_in_earlier_job(fields, schema) {
            return;
        }
        self.resolve_aliases(fields, properties);
        self.refuse_unknown_fields(fields, properties);

        self.expand_lone_numbers(fields, properties);

        // Tables are read first, because a file may imply the value of another field.
        let mut tables_read = self.read_tables(fields, properties);
        for (name, property) in properties {
            match tables_read.remove(name.as_str()) {
                Some(Some(rows)) => {
                    let checked = self.within(name, |checker| checker.check_rows(rows, property));
                    fields[name] = self.hold_table(name, property, checked);
                }
                // The faults of a table that could not be read have been recorded already.
                Some(None) => {}
                None if self.schemas.is_large_table(property)
                    && fields.get(name).is_some_and(is_list_or_object) =>
                {
                    self.check_large_table(fields, name, property);
                }
                None => self.check_field(fields, name, property, schema),
            }
        }
    }

    /// Moves each field that was given under an alias to its own name.
    fn resolve_aliases(&mut self, fields: &mut Map<String, Value>, properties: &Map<String, Value>) {
        let renaming = |name: &String| Some((name.clone(), Schemas::field_with_alias(properties, name)?));
        for (alias, field) in fields.keys().filter_map(renaming).collect::<Vec<_>>() {
            let Some(value) = fields.swap_remove(&alias).filter(|value| !value.is_null()) else { continue };
            if fields.get(field).is_some_and(|own| !own.is_null()) {
                self.refuse_field(
                    &alias,
                    ErrorCode::Conflict,
                    format_args!("is another name for `{field}`; give only one"),
                );
            } else {
                fields.insert(field.clone(), value);
            }
        }
    }

    /// A number in place of an assumption's table becomes its only row. A form sends that number as text.
    fn expand_lone_numbers(&self, fields: &mut Map<String, Value>, properties: &Map<String, Value>) {
        for (name, value) in fields {
            let row_type = properties.get(name).and_then(|property| self.schemas.table_rows(property));
            if row_type.is_some_and(|row_type| self.schemas.layout_of(row_type) == Layout::Keyed)
                && let Some(number) = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
            {
                *value = json!([{"value": number}]);
            }
        }
    }

    /// Checks an object whose names the user chooses, such as `mortality_bases`.
    fn check_map(&mut self, entries: &mut Map<String, Value>, value_schema: &Value) {
        if self.pointer.rsplit('/').next() == Some(LABELS_FIELD) {
            self.label_names.extend(entries.keys().cloned());
        }
        for (name, value) in entries {
            let escaped_name = &child_pointer("", name)[1..];
            self.check_member(escaped_name, value, value_schema);
        }
    }

    fn refuse_unknown_fields(&mut self, fields: &Map<String, Value>, properties: &Map<String, Value>) {
        for name in fields.keys() {
            if !properties.contains_key(name) {
                let help = suggestion(name, properties.keys().map(String::as_str));
                self.refuse_field(
                    name,
                    ErrorCode::UnknownField,
                    format_args!("is not a known field; {help}"),
                );
            }
        }
    }

    /// Checks a field whose value stands in the request itself, or gives it its default.
    fn check_field(&mut self, fields: &mut Map<String, Value>, name: &str, property: &Value, schema: &Value) {
        if let Some(value) = fields.get(name) {
            if let Some(packed) = Packed::of(value)
                && self.schemas.table_rows(property).is_some()
            {
                let checked = self.within(name, |checker| checker.check_packed_rows(packed, property));
                fields[name] = self.hold_table(name, property, checked);
                return;
            }
            let has_row_objects = value.get(0).is_some_and(Value::is_object);
            if has_row_objects && property.get("default") != Some(value) {
                self.note_table_field(name, property, None);
            }
        }

        // Null means "not given", because that is how generated clients send it.
        if fields.get(name).is_none_or(Value::is_null) {
            match property.get("default") {
                Some(default) => fields.insert(name.to_owned(), default.clone()),
                None => fields.swap_remove(name),
            };
        }
        match fields.get_mut(name) {
            Some(value) => self.check_member(name, value, property),
            None if Schemas::requires(schema, name) => {
                self.refuse_field(name, ErrorCode::MissingField, "is required");
            }
            None => {}
        }
    }

    /// Keeps a table's compact rows, and returns the placeholder that stands for them in the request.
    fn hold_table(&mut self, name: &str, property: &Value, rows: Rows) -> Value {
        let index = self.tables.len();
        self.tables.push(rows);
        self.note_table_field(name, property, Some(index));
        placeholder(index)
    }

    fn note_table_field(&mut self, name: &str, property: &Value, held_at: Option<usize>) {
        if let Some(row_type) = self.schemas.table_rows(property) {
            let pointer = child_pointer(&self.pointer, name);
            self.table_fields.push(TableField { pointer, rules: self.schemas.rules_for(row_type), held_at });
        }
    }

    /// Reads each of the object's tables that is not already a list of row objects.
    fn read_tables<'p>(
        &mut self,
        fields: &mut Map<String, Value>,
        properties: &'p Map<String, Value>,
    ) -> TablesRead<'p> {
        let mut tables_read = TablesRead::new();
        for (name, property) in properties {
            let Some(value) = fields.get_mut(name).filter(|value| is_list_or_object(value)) else { continue };
            if self.schemas.is_large_table(property) {
                continue;
            }
            let Some(row_type) = self.schemas.table_rows(property) else { continue };
            if is_list(value) && !tables::needs_reading(self.schemas.layout_of(row_type), value) {
                continue;
            }
            let Some(mut table) = self.read_table(name, value.take(), row_type) else {
                tables_read.insert(name, None);
                continue;
            };
            tables_read.insert(name, Some(std::mem::take(&mut table.rows)));

            let implied_values = std::mem::take(&mut table.implied);
            self.reading.record(&child_pointer(&self.pointer, name), table, fields, self.checks);
            for (field, implied) in implied_values {
                if properties.contains_key(&field) && fields.get(&field).is_none_or(Value::is_null) {
                    fields.insert(field, implied);
                }
            }
        }
        tables_read
    }

    /// Reads one table, which is `given` as a source object or as a bare list of rows.
    fn read_table(&mut self, name: &str, given: Value, row_type: &str) -> Option<ParsedTable> {
        let source = self.check_source(name, given)?;
        let pointer = child_pointer(&self.pointer, name);
        match tables::read_table(&source, &pointer, row_type, self.schemas, self.sources, self.facts) {
            Ok(table) => Some(table),
            Err(faults) => {
                faults.report(&pointer, self.checks);
                None
            }
        }
    }

    /// Checks a table's reading options against their own schema, and gives them their type.
    pub(super) fn check_source(&mut self, name: &str, mut given: Value) -> Option<TableSource> {
        // Inline rows may be many, so they are set aside while the options are walked and copied.
        let rows = if is_list(&given) {
            Some(std::mem::replace(&mut given, Value::Object(Map::new())))
        } else {
            given.get_mut("rows").map(Value::take).filter(|rows| !rows.is_null())
        };
        wrap_lone_values(&mut given);

        let faults_before = self.checks.fault_count();
        self.check_member(name, &mut given, self.schemas.resolve(TABLE_SOURCE));
        if self.checks.fault_count() > faults_before {
            return None;
        }
        let options: TableSource = serde_json::from_value(given).ok()?;
        Some(TableSource { rows, ..options })
    }
}

fn is_list_or_object(value: &Value) -> bool {
    value.is_object() || value.is_array()
}

/// `ignore`, and each entry of `keep` and `drop`, may be one value in place of a list. This makes them lists.
fn wrap_lone_values(source: &mut Value) {
    for option in ["keep", "drop"] {
        if let Some(Value::Object(values_by_column)) = source.get_mut(option) {
            for values in values_by_column.values_mut() {
                wrap_in_list(values);
            }
        }
    }
    if let Some(headings) = source.get_mut("ignore") {
        wrap_in_list(headings);
    }
}

fn wrap_in_list(value: &mut Value) {
    if value.is_string() || value.is_number() {
        *value = Value::Array(vec![value.take()]);
    }
}
