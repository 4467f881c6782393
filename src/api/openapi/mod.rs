//! Assembles the OpenAPI document.
//!
//! utoipa derives most of it from the routes' annotations. [`complete`] then adds what only the registry
//! knows, through `methods` and `batches`, and puts the schemas into forms that suit client generators.

mod batches;
mod methods;
mod requests;

use halley_input::schema::{Schemas, reference, tidy};
use serde_json::{Map, Value, json};
use utoipa::openapi::OpenApi as OpenApiDocument;
use utoipa::{OpenApi, ToSchema};

use super::error::PROBLEM_JSON;
use crate::jobs::{JobSummary, Problem};
use crate::registry;

/// These types always send every field, though some may be null. utoipa takes a nullable field for optional.
const ALWAYS_COMPLETE: [&str; 15] = [
    "JobSummary",
    "JobList",
    "Dataset",
    "DatasetList",
    "Caller",
    "BatchSummary",
    "BatchList",
    "BatchComparison",
    "RunComparison",
    "ComparedRun",
    "CheckComparison",
    "CheckOutcome",
    "Figure",
    "FigureMove",
    "Difference",
];

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Halley",
        description = "An actuarial valuation service. Post a request to a method's route, and get a job \
                       that holds the result. Rates and probabilities are decimals, time is in years, and \
                       amounts are in any one currency unit, unless a field says otherwise. Results may gain \
                       fields. Errors are RFC 9457 problems with a stable `code`. Every answer carries an \
                       `x-request-id` header.",
        license(name = "MIT OR Apache-2.0", identifier = "MIT OR Apache-2.0"),
    ),
    tags(
        (name = "valuations", description = "Submit a valuation, and read its typed result."),
        (name = "jobs", description = "Find, follow, cancel, compare, verify and delete jobs of any method."),
        (name = "batches", description = "Many valuations as one: steps, parameters, sweeps and checks."),
        (name = "previews", description = "Quick valuations that are not stored."),
        (name = "datasets", description = "Files to upload once and use in many requests."),
        (name = "service", description = "The catalogue, the caller, the probes and the metrics."),
    ),
    components(schemas(JobSummary, Problem)),
)]
struct BaseDocument;

/// Stands for a job of any method in the routes' annotations. [`complete`] gives it its fields.
#[derive(ToSchema)]
#[schema(as = Job)]
pub struct AnyJob {}

/// A request to the job's method. That method's own route describes its fields.
#[derive(ToSchema)]
#[schema(as = JobRequest)]
pub struct AnyRequest {}

/// A batch as it is posted to `/v1/batches`. A step's request may lack the fields that `settings` and `files`
/// fill.
#[derive(ToSchema)]
#[schema(as = StoredBatchRequest)]
pub struct AnyBatchRequest {}

/// Returns the document's title and tags, to which the routes are added.
pub fn base_document() -> OpenApiDocument {
    BaseDocument::openapi()
}

/// Turns what the annotations describe into the document that is published.
pub fn complete(annotated: &OpenApiDocument) -> Value {
    let mut document = json!(annotated);
    let mut schemas = take_object(&mut document["components"]["schemas"]);
    complete_service_schemas(&mut schemas);

    // The methods' routes come first in the document.
    let mut paths = Map::new();
    for method in registry::all() {
        methods::describe(method, &mut paths, &mut schemas);
    }
    paths.extend(take_object(&mut document["paths"]));
    batches::describe(&mut paths, &mut schemas);
    paths["/v1/datasets"]["post"]["requestBody"]["content"]["application/octet-stream"] =
        json!({"schema": {"type": "string", "format": "binary"}});
    for operations in paths.values_mut().filter_map(Value::as_object_mut) {
        for operation in operations.values_mut() {
            describe_problems(&mut operation["responses"]);
        }
    }

    schemas.sort_keys();
    document["paths"] = paths.into();
    document["components"]["schemas"] = schemas.into();
    describe_keys(&mut document);
    document
}

fn take_object(value: &mut Value) -> Map<String, Value> {
    value.as_object_mut().map(std::mem::take).unwrap_or_default()
}

/// Corrects and completes the schemas that belong to no one method.
fn complete_service_schemas(schemas: &mut Map<String, Value>) {
    tidy(schemas);
    for name in ALWAYS_COMPLETE {
        require_every_field(&mut schemas[name]);
    }
    flatten(schemas, "Batch");
    flatten(schemas, "BatchRun");
    // Its fields have gone into `BatchRun`, and nothing else refers to it.
    schemas.shift_remove("RunOutcome");

    let any_result = json!({"type": ["object", "null"], "additionalProperties": true});
    schemas["Job"] = job_schema(schemas, "A job of any method.", any_result);
    schemas["JobRequest"]["additionalProperties"] = json!(true);
    schemas["StoredBatchRequest"]["additionalProperties"] = json!(true);
}

/// Returns the schema of a job: the fields of its summary and its `result`, as one flat object.
fn job_schema(schemas: &Map<String, Value>, description: &str, mut result: Value) -> Value {
    let mut job = schemas["JobSummary"].clone();
    result["description"] = json!("The result, once the job has succeeded. It is null until then.");
    job["description"] = json!(description);
    job["properties"]["result"] = result;
    if let Value::Array(required) = &mut job["required"] {
        required.push(json!("result"));
    }
    job
}

fn require_every_field(schema: &mut Value) {
    let properties = schema["properties"].as_object().cloned().unwrap_or_default();
    schema["required"] = properties.keys().cloned().collect();
}

/// utoipa describes a type with a `#[serde(flatten)]` member as `allOf`. This makes it one plain object, all
/// of whose fields are required.
fn flatten(schemas: &mut Map<String, Value>, name: &str) {
    let resolver = Schemas { root: name.to_owned(), components: schemas.clone(), rules: Vec::new() };
    let mut properties = Map::new();
    if let Some(members) = schemas[name]["allOf"].as_array() {
        for member in members {
            properties.extend(resolver.actual(member)["properties"].as_object().cloned().unwrap_or_default());
        }
    }
    schemas[name] =
        json!({"type": "object", "description": schemas[name]["description"], "properties": properties});
    require_every_field(&mut schemas[name]);
}

/// Says that the body of every error is a problem, whether or not the route lists its status.
fn describe_problems(responses: &mut Value) {
    let description = "Another problem: 401 or 403 if the key is missing or may not do this, 429 past a \
                       limit, or 503 while the database is unavailable.";
    responses["default"] = json!({"description": description});
    let Some(responses) = responses.as_object_mut() else { return };
    for (status, response) in responses {
        if !status.starts_with('2') {
            response["content"] = json!({PROBLEM_JSON: {"schema": {"$ref": reference("Problem")}}});
        }
    }
}

fn describe_keys(document: &mut Value) {
    let description = "A key from `halley keys create`. A server that is open needs none.";
    document["components"]["securitySchemes"] =
        json!({"key": {"type": "http", "scheme": "bearer", "description": description}});
    // The empty choice means that a call may also be made without a key.
    document["security"] = json!([{"key": []}, {}]);
}
