//! Tests both sides of the rule for unread columns, on every type of table that any method has.
//!
//! Each table is made up from its schema. A harmless column must change nothing, and a column that could be a
//! field must be read or refused.

use std::collections::BTreeMap;

use halley_input::rules::{ColumnRule, Layout, PlausibleRange, TableRules, Unit};
use halley_input::schema::{Schemas, reference};
use halley_input::{ErrorCode, FieldError, LABELS_FIELD, Reading, Severity, Sources};
use serde_json::{Map, Value, json};

use crate::support::methods;

/// The rank of each sample row's value. The ranks do not rise, so a column that orders the rows makes a
/// difference.
const RANKS: [usize; 4] = [2, 0, 3, 1];
/// Each pair is the heading and the cells of a column that cannot change any answer.
const HARMLESS_COLUMNS: [(&str, [&str; 4]); 5] = [
    ("Notes", ["checked in March", "see memo", "from the old system", "ok"]),
    ("Reference", ["R-1041", "R-2277", "R-0913", "R-5520"]),
    ("Prepared By", ["AB", "CD", "AB", "AB"]),
    ("Source System", ["Ledger", "Ledger", "Ledger", "Ledger"]),
    ("Currency", ["EUR", "EUR", "EUR", "EUR"]),
];

#[derive(Clone)]
struct Column {
    heading: String,
    cells: Vec<Value>,
}

/// A table that was accepted.
#[derive(Debug, PartialEq)]
struct Accepted {
    rows: Value,
    doubt_count: usize,
}

type Outcome = Result<Accepted, Vec<FieldError>>;

/// One kind of row, in a made-up request that has nothing but a table of such rows.
struct RowKind {
    name: String,
    request_schemas: Schemas,
    row_schema: Value,
    rules: TableRules,
}

/// Finds every kind of row that any request has. Each variant of a tagged union is one kind.
fn row_kinds() -> Vec<RowKind> {
    let mut kind_by_name = BTreeMap::new();
    for method in methods() {
        let schemas = method.request_schemas();
        let objects = schemas.components.values().filter_map(|schema| schema["properties"].as_object());
        for row_type in objects.flat_map(Map::values).filter_map(|field| schemas.table_rows(field)) {
            for variant in schemas.variants(schemas.resolve(row_type)) {
                let tag = variant["properties"]["type"]["enum"][0].as_str().unwrap_or_default();
                let name = format!("{row_type} {tag}");
                kind_by_name
                    .entry(name.clone())
                    .or_insert_with(|| RowKind::new(name, row_type, variant, schemas));
            }
        }
    }
    kind_by_name.into_values().collect()
}

impl RowKind {
    fn new(name: String, row_type: &str, variant: &Value, schemas: &Schemas) -> Self {
        // The request has `mortality_bases` so that a column of sexes can make a difference.
        let table = json!({"type": "array", "items": {"$ref": reference(row_type)}});
        let request = json!({"type": "object", "properties": {"table": table, "mortality_bases": {}}});
        let mut request_schemas = schemas.clone();
        request_schemas.root = "OneTable".to_owned();
        request_schemas.components.insert(request_schemas.root.clone(), request);

        let rules = schemas.rules_for(row_type).cloned().unwrap_or_default();
        Self { name, request_schemas, row_schema: variant.clone(), rules }
    }

    fn fields(&self) -> impl Iterator<Item = &String> {
        self.row_schema["properties"].as_object().unwrap().keys().filter(|&field| field != LABELS_FIELD)
    }

    fn is_required(&self, field: &str) -> bool {
        // A triangle's value may be blank, but its column must be there.
        let is_triangles_value = self.rules.layout == Layout::Triangle && ["value", "paid"].contains(&field);
        is_triangles_value
            || self.row_schema["required"].as_array().is_some_and(|names| names.contains(&json!(field)))
    }

    /// Whether the field is declared to have a default that can change the answer.
    fn default_matters(&self, field: &str) -> bool {
        let schema = self.request_schemas.actual(&self.row_schema["properties"][field]);
        let suspicion = self.rules.rule_for(field).suspicion;
        let is_text =
            Schemas::type_of(schema) == "string" && schema["enum"].is_null() && schema["format"].is_null();
        let is_only_a_name = is_text && suspicion.hints.is_empty();
        !self.is_required(field) && !suspicion.is_harmless && !is_only_a_name
    }

    /// Makes the fewest columns that are a table of this kind.
    fn plain_columns(&self) -> Vec<Column> {
        let mut fields: Vec<&String> = self.fields().filter(|field| self.is_required(field)).collect();
        if fields.is_empty() {
            fields.extend(self.fields().last());
        }
        fields
            .into_iter()
            .map(|field| Column { heading: field.clone(), cells: self.sample_cells(field) })
            .collect()
    }

    /// Makes the plain columns without this field, but with any other field that it needs beside it.
    fn columns_around(&self, field: &str) -> Vec<Column> {
        let mut columns = self.plain_columns();
        columns.retain(|column| column.heading != field);
        match self.rules.rule_for(field).suspicion.companion {
            Some(companion) if !self.is_required(companion) => {
                with_column(&columns, companion, self.sample_cells(companion))
            }
            _ => columns,
        }
    }

    /// Makes four values that the field allows, and that are not its default.
    fn sample_cells(&self, field: &str) -> Vec<Value> {
        RANKS.iter().map(|&rank| self.sample_cell(field, rank)).collect()
    }

    fn sample_cell(&self, field: &str, rank: usize) -> Value {
        let property = &self.row_schema["properties"][field];
        let schema = self.request_schemas.actual(property);
        if let Some(choices) = schema["enum"].as_array() {
            return choices.iter().find(|choice| **choice != property["default"]).unwrap().clone();
        }
        let rule = self.rules.rule_for(field);
        match Schemas::type_of(schema) {
            "integer" => json!(sample_number(schema, &rule, rank).ceil()),
            "number" => json!(sample_number(schema, &rule, rank)),
            "array" => {
                let first_choice = self.request_schemas.actual(&schema["items"])["enum"].get(0);
                first_choice.cloned().unwrap_or(json!("1;2"))
            }
            "boolean" => json!(property["default"] != true),
            _ if schema["format"] == "date" => json!(format!("2020-0{}-15", rank + 1)),
            _ if field == "origin" || field == "period" => json!(2015 + rank),
            _ => json!(["north", "south", "east", "west"][rank]),
        }
    }

    /// Reads the columns as a file, with these reading options.
    fn read(&self, columns: &[Column], mut options: Value) -> Outcome {
        let mut rows: Vec<Value> = vec![columns.iter().map(|column| json!(column.heading)).collect()];
        for index in 0..RANKS.len() {
            rows.push(columns.iter().map(|column| column.cells[index].clone()).collect());
        }
        options["rows"] = Value::Array(rows);
        let request = json!({"table": options, "mortality_bases": {}});

        let mut reading = Reading::default();
        let read: Value = halley_input::read(request, &self.request_schemas, &Sources::none(), &mut reading)
            .map_err(|refusal| refusal.errors)?;
        let doubt_count =
            reading.warnings.iter().filter(|warning| warning.severity == Severity::Doubt).count();
        Ok(Accepted { rows: fields_of(&read["table"]), doubt_count })
    }
}

/// A large table keeps its other columns as labels, which change no field. They are left out here.
fn fields_of(table: &Value) -> Value {
    let Some(text) = table["inline_rows"].as_str() else { return table.clone() };
    let mut rows: Vec<Map<String, Value>> = serde_json::from_str(text).unwrap();
    for row in &mut rows {
        row.remove(LABELS_FIELD);
    }
    json!(rows)
}

/// Gives a number well inside the field's range. It is not round, so that it cannot be the default by chance.
fn sample_number(schema: &Value, rule: &ColumnRule, rank: usize) -> f64 {
    let bound = |names: [&str; 2]| names.iter().find_map(|name| schema[name].as_f64());
    let range = match rule.suspicion.plausible {
        Some(range) => range,
        None if rule.unit == Unit::CalendarYear => return 2015.0 + rank as f64,
        None => PlausibleRange {
            least: bound(["minimum", "exclusiveMinimum"]).unwrap_or(0.0).max(0.0),
            greatest: bound(["maximum", "exclusiveMaximum"]).unwrap_or(f64::MAX),
        },
    };
    let width = (range.greatest - range.least).min(20.0);
    range.least + width * (0.31 + 0.05 * rank as f64)
}

fn with_column(columns: &[Column], heading: &str, cells: Vec<Value>) -> Vec<Column> {
    [columns, &[Column { heading: heading.to_owned(), cells }]].concat()
}

/// Whether the table was refused for this column, with the advice that it can be ignored.
fn refuses_column(outcome: &Outcome, heading: &str) -> bool {
    let Err(faults) = outcome else { return false };
    let fault = &faults[0];
    fault.code == ErrorCode::UnreadColumn
        && fault.message.contains(heading)
        && fault.message.contains("`table.ignore`")
}

/// In an assumption, any other column is a key, which the policies must then have too.
fn has_only_its_own_fields(kind: &RowKind) -> bool {
    kind.rules.layout != Layout::Keyed
}

#[test]
fn harmless_columns_change_nothing_unless_the_source_is_strict() {
    let kinds = row_kinds();
    assert!(kinds.len() > 60);
    for kind in kinds.into_iter().filter(has_only_its_own_fields) {
        let plain = kind.plain_columns();
        let expected = kind.read(&plain, json!({"strict": true}));
        assert!(expected.is_ok(), "{}: {expected:?}", kind.name);
        for (heading, cells) in HARMLESS_COLUMNS {
            // A judgement keeps its notes, so there that column is read.
            if heading == "Notes" && kind.rules.rule_for("note").synonyms.contains(&"notes") {
                continue;
            }
            let columns = with_column(&plain, heading, cells.map(Value::from).into());
            assert_eq!(kind.read(&columns, json!({})), expected, "{}, {heading}", kind.name);

            let strictly = kind.read(&columns, json!({"strict": true}));
            assert!(refuses_column(&strictly, heading), "{}, {heading}: {strictly:?}", kind.name);
            assert_eq!(kind.read(&columns, json!({"strict": true, "ignore": [heading]})), expected);
        }
    }
}

#[test]
fn a_column_that_could_be_a_field_is_read_or_refused_and_both_remedies_work() {
    let mut misses = Vec::new();
    let mut tried_count = 0;
    for kind in row_kinds() {
        for field in kind.fields().filter(|field| kind.default_matters(field)) {
            let others = kind.columns_around(field);
            let expected = kind.read(&with_column(&others, field, kind.sample_cells(field)), json!({}));
            assert!(expected.is_ok(), "{}, {field}: {expected:?}", kind.name);

            let heading = format!("Revised {}", field.replace('_', " "));
            let renamed = with_column(&others, &heading, kind.sample_cells(field));
            assert_eq!(kind.read(&renamed, json!({"columns": {field: heading}})), expected);
            tried_count += 1;
            // If the renamed column is the only one, nothing is left to read without it.
            if others.is_empty() {
                continue;
            }
            assert_eq!(kind.read(&renamed, json!({"ignore": [heading]})), kind.read(&others, json!({})));

            let unaided = kind.read(&renamed, json!({}));
            let is_refused = unaided.as_ref().is_err_and(|faults| faults[0].message.contains(&heading));
            if !is_refused && unaided != expected {
                misses.push(format!("{}, {field}: {unaided:?}", kind.name));
            }
        }
    }
    assert!(tried_count > 100, "only {tried_count} fields were tried");
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn no_table_takes_rows_in_several_currencies() {
    let kinds = row_kinds().into_iter().filter(has_only_its_own_fields);
    for kind in kinds.filter(|kind| kind.rules.compared_within.is_none()) {
        let currencies = ["EUR", "USD", "EUR", "EUR"].map(Value::from).into();
        let outcome = kind.read(&with_column(&kind.plain_columns(), "Ccy", currencies), json!({}));
        assert!(refuses_column(&outcome, "Ccy"), "{}: {outcome:?}", kind.name);
    }
}

#[test]
fn rules_name_only_fields_that_exist() {
    for method in methods() {
        let schemas = method.request_schemas();
        for rules in &schemas.rules {
            let existing_fields = schemas.field_names(schemas.resolve(&rules.row_type));
            for rule in &rules.columns {
                let mut named_fields = vec![rule.field];
                named_fields.extend(rule.suspicion.alternatives);
                named_fields.extend(rule.suspicion.companion);
                for field in named_fields {
                    assert!(
                        existing_fields.iter().any(|existing| existing == field),
                        "{}: {field}",
                        rules.row_type
                    );
                }
            }
        }
    }
}
