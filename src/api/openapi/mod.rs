//! Assembles the OpenAPI document from the routes' annotations and the methods' schemas.

mod batches;
mod methods;
mod requests;

use halley_input::schema::{Schemas, reference, tidy};
use serde_json::{Map, Value, json};
use utoipa::openapi::OpenApi as Document;
use utoipa::{OpenApi, ToSchema};

use super::error::PROBLEM_JSON;
use crate::jobs::{JobSummary, Problem};
use crate::registry;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Halley",
        description = "An actuarial valuation service. Post a request to a method's route, and get a job that \
                       holds the result. Rates and probabilities are decimals, time is in years, and amounts \
                       are in any one currency unit, unless a field says otherwise. Results may gain fields. Errors are \
                       RFC 9457 problems with a stable `code`. Every answer carries an `x-request-id` header.",
        license(name = "MIT OR Apache-2.0", identifier = "MIT OR Apache-2.0"),
    ),
    tags(
        (name = "valuations", description = "Submit a valuation, and read its typed result."),
        (name = "jobs", description = "Find, follow, cancel, compare, verify and delete jobs of any method."),
        (name = "batches", description = "Many valuations as one: chains of steps, and sweeps."),
        (name = "datasets", description = "Files to upload once and use in many requests."),
        (name = "service", description = "The catalogue, the caller, the probes and the metrics."),
    ),
    components(schemas(JobSummary, Problem)),
)]
struct Outline;

/// Stands for a job of any method in annotations; [`complete`] gives it its fields.
#[derive(ToSchema)]
#[schema(as = Job)]
pub struct AnyJob {}

/// A request to the job's method; that method's route gives its fields.
#[derive(ToSchema)]
#[schema(as = JobRequest)]
pub struct AnyRequest {}

pub fn outline() -> Document {
    Outline::openapi()
}

pub fn complete(annotated: &Document) -> Value {
    let mut document = json!(annotated);
    let mut schemas = take_object(&mut document["components"]["schemas"]);
    tidy(&mut schemas);
    require_nullable_fields(&mut schemas);
    flatten(&mut schemas, "Batch");
    flatten(&mut schemas, "BatchRun");
    schemas.shift_remove("RunOutcome");
    let open_result = json!({"type": ["object", "null"], "additionalProperties": true});
    schemas["Job"] = job_schema(&schemas, "A job of any method.", open_result);
    schemas["JobRequest"]["additionalProperties"] = json!(true);

    let mut paths = Map::new();
    for method in registry::all() {
        methods::describe(method, &mut paths, &mut schemas);
    }
    paths.extend(take_object(&mut document["paths"]));
    batches::describe(&mut paths, &mut schemas);
    paths["/v1/datasets"]["post"]["requestBody"]["content"]["application/octet-stream"] =
        json!({"schema": {"type": "string", "format": "binary"}});
    for operation in paths.values_mut().filter_map(Value::as_object_mut).flat_map(Map::values_mut) {
        describe_problems(&mut operation["responses"]);
    }
    schemas.sort_keys();
    document["paths"] = paths.into();
    document["components"]["schemas"] = schemas.into();
    let description = "A key from `halley keys create`. A server that is open needs none.";
    document["components"]["securitySchemes"] =
        json!({"key": {"type": "http", "scheme": "bearer", "description": description}});
    document["security"] = json!([{"key": []}, {}]);
    document
}

fn take_object(value: &mut Value) -> Map<String, Value> {
    value.as_object_mut().map(std::mem::take).unwrap_or_default()
}

/// A job's summary and its `result`, as one flat object.
fn job_schema(schemas: &Map<String, Value>, description: &str, mut result: Value) -> Value {
    let mut job = schemas["JobSummary"].clone();
    result["description"] = json!("The result, once the job has succeeded; null until then.");
    job["description"] = json!(description);
    job["properties"]["result"] = result;
    if let Value::Array(required) = &mut job["required"] {
        required.push(json!("result"));
    }
    job
}

/// A job always has all of its fields, though some may be null; utoipa takes nullable for optional.
fn require_nullable_fields(schemas: &mut Map<String, Value>) {
    for name in [
        "JobSummary",
        "JobList",
        "Dataset",
        "DatasetList",
        "Caller",
        "BatchSummary",
        "BatchList",
        "Figure",
        "FigureMove",
        "Difference",
    ] {
        require_all(&mut schemas[name]);
    }
}

fn require_all(schema: &mut Value) {
    schema["required"] = schema["properties"].as_object().into_iter().flat_map(Map::keys).cloned().collect();
}

/// A type with a flattened member comes as `allOf`; this makes it one object, which always has all of its fields.
fn flatten(schemas: &mut Map<String, Value>, name: &str) {
    let all = Schemas { root: name.to_owned(), components: schemas.clone(), rules: Vec::new() };
    let members = schemas[name]["allOf"].as_array().into_iter().flatten();
    let properties: Map<String, Value> = members
        .flat_map(|member| all.actual(member)["properties"].as_object().cloned().unwrap_or_default())
        .collect();
    schemas[name] =
        json!({"type": "object", "description": schemas[name]["description"], "properties": properties});
    require_all(&mut schemas[name]);
}

/// Every error, listed or not, is a problem.
fn describe_problems(responses: &mut Value) {
    responses["default"] = json!({"description": "Another problem: 401 or 403 for want of a fit key, 429 past a limit, or 503 while the database is unavailable."});
    for (status, response) in responses.as_object_mut().into_iter().flatten() {
        if !status.starts_with('2') {
            response["content"] = json!({PROBLEM_JSON: {"schema": {"$ref": reference("Problem")}}});
        }
    }
}
