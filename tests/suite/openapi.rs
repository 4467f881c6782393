//! The committed OpenAPI document is current, complete and true.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use serde_json::{Value, json};

use crate::cli::run;
use crate::support::halley;
use crate::support::source::{files_under, root};

fn committed_text() -> String {
    std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json")).unwrap()
}

pub fn committed() -> &'static Value {
    static DOCUMENT: LazyLock<Value> = LazyLock::new(|| serde_json::from_str(&committed_text()).unwrap());
    &DOCUMENT
}

/// Checks `value` against a named schema, with a validator that is not ours.
#[track_caller]
pub fn assert_conforms(value: &Value, name: &str) {
    assert_conforms_in(committed(), value, name);
}

#[track_caller]
fn assert_conforms_in(document: &Value, value: &Value, name: &str) {
    let schema =
        json!({"$ref": format!("#/components/schemas/{name}"), "components": document["components"]});
    let validator = jsonschema::draft202012::new(&schema).unwrap();
    let faults: Vec<String> = validator
        .iter_errors(value)
        .map(|error| format!("{}: {}", error.instance_path(), error.masked()))
        .collect();
    assert!(faults.is_empty(), "not a {name}: {faults:?}");
}

#[test]
fn the_committed_document_is_current() {
    let printed = halley().arg("openapi").output().unwrap().stdout;
    assert!(
        printed == committed_text().as_bytes(),
        "it is stale; run: cargo run -- openapi > openapi/openapi.json"
    );
    assert_eq!(committed()["openapi"], "3.1.0");
}

#[test]
fn every_schema_and_field_is_described() {
    for (name, schema) in committed()["components"]["schemas"].as_object().unwrap() {
        assert!(schema["description"].is_string(), "{name}");
        let Some(properties) = schema["properties"].as_object() else { continue };
        for (field, property) in properties {
            assert!(property["description"].is_string(), "{name}.{field}");
        }
    }
}

/// Returns the pointers of the schemas at or under `schema` that allow any value, or any fields.
fn untyped(schema: &Value, pointer: &str) -> Vec<String> {
    let allows_any_fields = schema["type"].to_string().contains("object")
        && schema["properties"].is_null()
        && !schema["additionalProperties"].is_object();
    let allows_any_value = ["type", "$ref", "oneOf", "anyOf"].iter().all(|key| schema[key].is_null());

    let mut pointers = Vec::new();
    if allows_any_fields || allows_any_value {
        pointers.push(pointer.to_owned());
    }
    for (name, inner) in inner_schemas(schema) {
        pointers.extend(untyped(inner, &format!("{pointer}/{name}")));
    }
    pointers
}

/// Returns the schemas of a schema's fields, choices and items, each with a name for a pointer.
fn inner_schemas(schema: &Value) -> Vec<(&str, &Value)> {
    let mut inner = Vec::new();
    if let Some(properties) = schema["properties"].as_object() {
        inner.extend(properties.iter().map(|(name, field)| (name.as_str(), field)));
    }
    for key in ["oneOf", "anyOf"] {
        if let Some(choices) = schema[key].as_array() {
            inner.extend(choices.iter().map(|choice| (key, choice)));
        }
    }
    for key in ["items", "additionalProperties"] {
        if schema[key].is_object() {
            inner.push((key, &schema[key]));
        }
    }
    inner
}

#[test]
fn only_what_differs_by_method_or_field_is_untyped() {
    let schemas = committed()["components"]["schemas"].as_object().unwrap();
    let mut pointers: Vec<String> = schemas.iter().flat_map(|(name, schema)| untyped(schema, name)).collect();
    // A swept value has the type of whichever field is swept.
    pointers.retain(|pointer| !(pointer.contains("BatchStep/") && pointer.contains("/sweep/")));
    // A previous job's request is a request of the same method, which a schema could only repeat.
    let expected = [
        "BatchRequest/parameters/additionalProperties",
        "Job/result",
        "JobRequest",
        "Preview/request",
        "Preview/result",
        "Preview/tables",
        "PreviousPensionValuation/request",
        "PreviousProjection/request",
        "PreviousReview/request",
        "StepRequest",
        "StepSweep/additionalProperties/items",
        "StoredBatchRequest",
    ];
    assert_eq!(pointers, expected);
}

#[test]
fn every_example_runs_and_keeps_to_its_schemas() {
    let files = files_under(&root().join("examples"), "json").len();
    assert_eq!(run_examples(committed()), files, "an example file is not registered");
}

/// Runs the examples of an OpenAPI document, checks them and their results against it, and returns how many
/// there were.
pub fn run_examples(document: &Value) -> usize {
    let mut count = 0;
    for (path, item) in document["paths"].as_object().unwrap() {
        let request = &item["post"]["requestBody"]["content"]["application/json"];
        let answer = &item["post"]["responses"]["200"]["content"]["application/json"];
        let Some(examples) = request["examples"].as_object() else { continue };
        let what_to_run = if path == "/v1/batches" { "--batch=-" } else { path.trim_start_matches("/v1/") };
        for example in examples.values() {
            assert_conforms_in(document, &example["value"], schema_name(request));
            assert_conforms_in(document, &answer_to(what_to_run, &example["value"]), schema_name(answer));
            count += 1;
        }
    }
    count
}

/// Returns the name of the schema to which a request's or a response's content refers.
fn schema_name(content: &Value) -> &str {
    content["schema"]["$ref"].as_str().unwrap().rsplit('/').next().unwrap()
}

/// Returns what `halley run` prints. The releases' documents share most of their examples with the current
/// one, so each answer is kept, and no example runs twice.
fn answer_to(what_to_run: &str, request: &Value) -> Value {
    static ANSWERS: Mutex<BTreeMap<String, Arc<OnceLock<Value>>>> = Mutex::new(BTreeMap::new());
    let answer = Arc::clone(ANSWERS.lock().unwrap().entry(format!("{what_to_run} {request}")).or_default());
    let run_it = || {
        let ran = run(&["run", what_to_run], request.to_string().as_bytes());
        assert_eq!(ran.code, 0, "{}", ran.errors);
        ran.json()
    };
    answer.get_or_init(run_it).clone()
}

/// The document has one schema for each name, so a second type with that name would be published as the
/// first.
#[test]
fn no_two_methods_give_one_name_to_different_types() {
    let mut schema_by_name = BTreeMap::new();
    for method in crate::support::methods() {
        let result = method.result_schemas();
        for (side, schemas) in [("request", method.request_schemas()), ("result", &result)] {
            for (name, schema) in &schemas.components {
                let first = schema_by_name.entry((side, name.clone())).or_insert_with(|| schema.clone());
                assert_eq!(first, schema, "{name} in the {side} of {}", method.info().name);
            }
        }
    }
}
