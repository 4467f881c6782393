//! A job's result tables.

use axum::Extension;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::{IntoParams, ToSchema};

use super::extract::{Checked, JobId, LastPart, Parameters, Query};
use crate::jobs::{Jobs, Problem};

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TableParameters {
    /// `json` or `csv`.
    #[param(default = "json", pattern = "^(json|csv)$")]
    format: Option<String>,
}

impl Parameters for TableParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        Ok(Self {
            format: query.one("format", "json or csv", |name| {
                matches!(name, "json" | "csv").then(|| name.to_owned())
            })?,
        })
    }
}

/// A result table. Saved to a file, it can fill a table field of another request.
#[derive(Serialize, ToSchema)]
pub struct ResultTable<'a> {
    /// Its name.
    name: &'a str,
    /// Its columns, in order. One that would be null throughout is left out.
    columns: &'a [String],
    /// An object for each row, with a number, text, truth value or null for each column.
    #[schema(value_type = Vec<std::collections::BTreeMap<String, Value>>)]
    rows: Vec<Map<String, Value>>,
}

/// Get one of a job's tables
///
/// In CSV, text that a spreadsheet would run as a formula starts with an apostrophe.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/tables/{name}", tag = "jobs",
    params(JobId, ("name" = String, Path, description = "One of the job's `tables`."), TableParameters),
    responses(
        (status = OK, description = "The table.", content((ResultTable = "application/json"), (String = "text/csv"))),
        (status = 404, description = "No such job or table."),
    )
)]
pub async fn get_job_table(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
    LastPart(name): LastPart,
    Checked(parameters): Checked<TableParameters>,
) -> Result<Response, Problem> {
    jobs.table(id, &name, move |table| {
        if parameters.format.as_deref() == Some("csv") {
            let headers = [
                (CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
                (CONTENT_DISPOSITION, format!("attachment; filename=\"{}.csv\"", table.name)),
            ];
            return (headers, table.to_csv()).into_response();
        }
        axum::Json(ResultTable {
            name: &table.name,
            columns: &table.columns,
            rows: table.row_objects().collect(),
        })
        .into_response()
    })
    .await
}
