//! Describes a batch's request, so that a generated client knows the type of each step's request.

use halley_input::schema::reference;
use halley_method::AnyMethod;
use serde_json::{Map, Value, json};

use super::requests;
use crate::jobs::BATCH_EXAMPLES;
use crate::registry;

pub fn describe(paths: &mut Map<String, Value>, schemas: &mut Map<String, Value>) {
    type_steps_by_method(schemas);
    type_references(schemas);
    for name in ["BatchRequest", "BatchCheck", "StepInput", "StepTable"] {
        schemas[name]["additionalProperties"] = json!(false);
    }

    let content = &mut paths["/v1/batches"]["post"]["requestBody"]["content"];
    content["application/json"]["examples"] = requests::examples(BATCH_EXAMPLES);
    content["multipart/form-data"] = json!({"schema": form_schema()});
}

/// States the types of the fields that may have several, which their Rust types leave open.
fn type_references(schemas: &mut Map<String, Value>) {
    schemas["BatchRequest"]["properties"]["parameters"]["additionalProperties"] =
        json!({"description": "A value of the type of the fields that use it."});

    let plain_value = json!({"$ref": reference("Scalar")});
    let input = json!({"$ref": reference("StepInput")});
    for name in ["StepInput", "BatchCheck"] {
        schemas[name]["properties"]["where"]["additionalProperties"] = json!({"anyOf": [plain_value, input]});
    }
    let check = &mut schemas["BatchCheck"]["properties"];
    check["equals"]["$ref"] = json!(reference("Scalar"));
    for bound in ["minimum", "maximum"] {
        check[bound]["anyOf"] = json!([{"type": ["number", "null"], "x-unit": "number"}, input]);
    }
}

/// Replaces the schema `BatchStep` by a choice of one schema for each method, which `method` selects, and one
/// more for a step that has `inputs`.
fn type_steps_by_method(schemas: &mut Map<String, Value>) {
    let mut any_step = schemas["BatchStep"].take();
    any_step["additionalProperties"] = json!(false);
    any_step["properties"]["sweep"]["additionalProperties"] = json!({
        "type": "array",
        "minItems": 1,
        "items": {"description": "A value of the field, of the field's own type."},
    });

    let mut references_by_method = Map::new();
    for method in registry::all() {
        let schema_name = format!("{}BatchStep", method.request_schemas().root.trim_end_matches("Request"));
        references_by_method.insert(method.info().name.to_owned(), json!(reference(&schema_name)));
        schemas.insert(schema_name, typed_step(&any_step, method));
    }
    // It comes first, since a generated client takes the first choice that it can read.
    let mut choices = vec![step_with_inputs(&any_step, schemas)];
    choices.extend(references_by_method.values().map(|target| json!({"$ref": target})));
    schemas["BatchStep"] = json!({
        "description": any_step["description"],
        "oneOf": choices,
        "discriminator": {"propertyName": "method", "mapping": references_by_method},
    });
}

/// The request of such a step lacks the fields that its inputs fill, so its method's schema does not describe
/// it. The choice has no name, and so the discriminator passes it over.
fn step_with_inputs(any_step: &Value, schemas: &mut Map<String, Value>) -> Value {
    let mut step = any_step.clone();
    step["title"] = json!("BatchStepWithInputs");
    step["description"] = json!("A step of any method, some of whose fields come from `inputs`.");
    step["required"] = json!(["name", "method", "inputs"]);
    step["properties"]["request"]["additionalProperties"] = json!(true);
    // The Python generator cannot make an unnamed object inside another, so these get names.
    for (field, name) in [("request", "StepRequest"), ("inputs", "StepInputs"), ("sweep", "StepSweep")] {
        let mut object = step["properties"][field].take();
        object["type"] = json!("object");
        step["properties"][field] = json!({"$ref": reference(name), "description": object["description"]});
        schemas.insert(name.to_owned(), object);
    }
    step
}

fn typed_step(any_step: &Value, method: &dyn AnyMethod) -> Value {
    let name = method.info().name;
    let mut step = any_step.clone();
    if let Value::Object(properties) = &mut step["properties"] {
        properties.shift_remove("inputs");
    }
    step["description"] = json!(format!("A step of a batch that runs `{name}`."));
    step["properties"]["method"] =
        json!({"type": "string", "enum": [name], "description": format!("This is always `{name}`.")});
    step["properties"]["request"] = json!({
        "$ref": reference(&method.request_schemas().root),
        "description": any_step["properties"]["request"]["description"],
    });
    step
}

fn form_schema() -> Value {
    json!({
        "type": "object",
        "description": "A part named `STEP.FIELD` fills that step's table from a file, \
                        or sets its field from text. A part named after a parameter sets it in the same way.",
        "properties": {
            "request": {"type": "string", "description": "The batch as JSON. The other parts override it."},
        },
        "additionalProperties": {"type": "string"},
    })
}
