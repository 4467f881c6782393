//! The list of methods.

use axum::Json;
use halley_method::Family;
use serde::Serialize;
use utoipa::ToSchema;

use crate::registry;

/// Every method.
#[derive(Debug, Serialize, ToSchema)]
pub struct MethodList {
    /// The methods, by family.
    items: Vec<MethodEntry>,
}

/// A method.
#[derive(Debug, Serialize, ToSchema)]
pub struct MethodEntry {
    /// Its name in routes and on the command line.
    name: &'static str,
    /// Its name for people.
    title: &'static str,
    /// Its field of practice.
    family: Family,
    /// The question that it answers.
    summary: &'static str,
    /// Where to post its requests.
    path: String,
    /// Names of its examples, which the OpenAPI document and `halley example` hold.
    examples: Vec<&'static str>,
    /// Names of the tables that its results can have.
    tables: Vec<&'static str>,
}

/// List the methods
#[utoipa::path(get, path = "/v1/methods", tag = "service", responses((status = OK, description = "The methods.", body = MethodList)))]
pub async fn list_methods() -> Json<MethodList> {
    let items = registry::all().map(|method| method.info()).map(|info| MethodEntry {
        name: info.name,
        title: info.title,
        family: info.family,
        summary: info.summary,
        path: format!("/v1/{}", info.name),
        examples: info.examples.iter().map(|example| example.name).collect(),
        tables: info.tables.to_vec(),
    });
    Json(MethodList { items: items.collect() })
}
