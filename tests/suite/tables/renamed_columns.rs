//! End to end, no example gives another figure in silence when one of its columns gets a heading that we do not know.

use std::collections::{BTreeSet, HashSet};

use halley_input::{Severity, Sources};
use halley_method::{AnyMethod, AnyPrepared, ComputePool, Control, Limits};
use serde_json::{Value, json};

use crate::support::methods;

/// Examples that are estimated to take more core-seconds than this are read, but not run.
const QUICK: f64 = 0.5;

/// The pointer of each list of objects.
fn tables_in(value: &Value, pointer: String, found: &mut Vec<String>) {
    match value {
        Value::Array(rows) if rows.first().is_some_and(Value::is_object) => found.push(pointer),
        Value::Object(fields) => {
            for (name, member) in fields {
                tables_in(member, format!("{pointer}/{name}"), found);
            }
        }
        _ => {}
    }
}

fn with_heading_changed(request: &Value, table: &str, field: &str) -> Value {
    let mut changed = request.clone();
    let rows = changed.pointer_mut(table).unwrap();
    for row in rows.as_array_mut().unwrap().iter_mut().filter_map(Value::as_object_mut) {
        if let Some(value) = row.shift_remove(field) {
            row.insert(format!("Revised {}", field.replace('_', " ")), value);
        }
    }
    *rows = json!({"rows": rows.take()});
    changed
}

fn prepare(method: &dyn AnyMethod, request: Value) -> Option<Box<dyn AnyPrepared>> {
    let mut prepared = method.prepare(request, &Sources::none(), &Limits::DEFAULT).ok()?;
    prepared.replace_drawn_seed(1);
    Some(prepared)
}

fn result_of(prepared: &dyn AnyPrepared) -> Value {
    let pool = ComputePool::new(1.try_into().unwrap()).unwrap();
    let outcome = prepared.run(&pool, &Control::default());
    outcome.map_or(Value::Null, |outcome| serde_json::from_str(outcome.result.json.get()).unwrap())
}

/// A figure may be missing from `changed`, and a name may differ.
fn has_another_figure(changed: &Value, original: &Value) -> bool {
    match (changed, original) {
        (Value::Number(changed), Value::Number(original)) => changed != original,
        (Value::Array(changed), Value::Array(original)) => {
            changed.iter().zip(original).any(|(changed, original)| has_another_figure(changed, original))
        }
        (Value::Object(changed), _) => {
            changed.iter().any(|(name, own)| has_another_figure(own, &original[name]))
        }
        _ => false,
    }
}

#[test]
fn a_renamed_column_is_refused_or_changes_no_figure() {
    let mut silent = Vec::new();
    let mut tried = HashSet::new();
    for method in methods() {
        for example in method.info().examples {
            let request: Value = serde_json::from_str(example.request).unwrap();
            let original = prepare(&*method, request.clone()).unwrap();
            let mut expected = None;
            let mut tables = Vec::new();
            tables_in(&request, String::new(), &mut tables);
            for table in tables {
                let rows = request.pointer(&table).unwrap().as_array().unwrap();
                let fields: BTreeSet<&String> =
                    rows.iter().flat_map(|row| row.as_object().unwrap().keys()).collect();
                for field in fields {
                    let place = format!("{} {table}/{field}", method.info().name);
                    let is_new = original.cost().seconds < QUICK && tried.insert(place.clone());
                    if !is_new {
                        continue;
                    }
                    let Some(changed) = prepare(&*method, with_heading_changed(&request, &table, field))
                    else {
                        continue;
                    };
                    let is_doubted =
                        changed.reading_warnings().iter().any(|own| own.severity == Severity::Doubt);
                    let expected = expected.get_or_insert_with(|| result_of(&*original));
                    if has_another_figure(&result_of(&*changed), expected) {
                        silent.push(format!("{place}, doubted: {is_doubted}"));
                    }
                }
            }
        }
    }
    assert!(tried.len() > 100 && silent.is_empty(), "{}: {silent:#?}", tried.len());
}
