//! The list of jobs.

use axum::{Extension, Json};
use jiff::Timestamp;
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use super::extract::{Checked, DEFAULT_LIMIT, Parameters, Query};
use crate::jobs::{Cursor, JobFilter, JobSummary, Jobs, Labels, Problem, Status};
use crate::registry;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ListParameters {
    /// Only jobs of this method.
    method: Option<String>,
    /// Only jobs with this status.
    status: Option<Status>,
    /// Only jobs with this label, as `KEY:VALUE`. Repeat it to require several.
    #[param(value_type = Option<Vec<String>>)]
    label: Labels,
    /// Only jobs created at or after this time: RFC 3339, or a date for its midnight UTC.
    #[param(value_type = Option<String>)]
    created_from: Option<i64>,
    /// Only jobs created before this time, written likewise.
    #[param(value_type = Option<String>)]
    created_before: Option<i64>,
    /// Jobs on a page.
    #[param(minimum = 1, maximum = 500, default = 50)]
    limit: Option<u32>,
    /// The previous page's `next`. Send the same filters with it.
    #[param(value_type = Option<String>)]
    cursor: Option<Cursor>,
}

impl Parameters for ListParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        let time = |name| {
            query.one(name, "a date such as 2026-03-31, or a time such as 2026-03-31T18:00:00Z", microseconds)
        };
        let statuses = format!("one of {}", Status::ALL.map(Status::name).join(", "));
        let (cursor, limit) = query.page()?;
        Ok(Self {
            method: query.one("method", "a name from /v1/methods", |name| {
                registry::find(name).map(|_| name.to_owned())
            })?,
            status: query.one("status", &statuses, |name| name.to_owned().try_into().ok())?,
            label: query.labels()?,
            created_from: time("created_from")?,
            created_before: time("created_before")?,
            limit,
            cursor,
        })
    }
}

fn microseconds(text: &str) -> Option<i64> {
    // The plus of an offset arrives as a space unless it was escaped.
    let spellings = [text.to_owned(), text.replace(' ', "+"), format!("{text}T00:00:00Z")];
    spellings.iter().find_map(|text| text.parse().ok()).map(Timestamp::as_microsecond)
}

/// A page of jobs.
#[derive(Debug, Serialize, ToSchema)]
pub struct JobList {
    /// The jobs, newest first, without their results.
    items: Vec<JobSummary>,
    /// The `cursor` for the next page; null on the last.
    next: Option<String>,
}

/// List jobs
#[utoipa::path(
    get, path = "/v1/jobs", tag = "jobs", params(ListParameters),
    responses((status = OK, description = "A page of jobs.", body = JobList), (status = 422, description = "A parameter is wrong."))
)]
pub async fn list_jobs(
    Extension(jobs): Extension<Jobs>,
    Checked(parameters): Checked<ListParameters>,
) -> Result<Json<JobList>, Problem> {
    let ListParameters { method, status, label, created_from, created_before, limit, cursor } = parameters;
    let filter = JobFilter { method, status, labels: label, created_from, created_before, older_than: None };
    let (items, next) = jobs.list(filter, cursor, limit.unwrap_or(DEFAULT_LIMIT)).await?;
    Ok(Json(JobList { items, next: next.map(|cursor| cursor.to_string()) }))
}
