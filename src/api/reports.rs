//! A job's report, as a page or as a workbook.

use axum::Extension;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use halley_render::{ReportFormat, content_security_policy};
use utoipa::ToSchema;
use uuid::Uuid;

use super::extract::JobId;
use crate::jobs::{Jobs, Problem};

pub const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// An XLSX file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it only describes the body")]
pub struct Workbook(Vec<u8>);

/// Get a job's report as a page
///
/// One printable file that makes no outside requests: headline figures, warnings, charts, tables,
/// assumptions, and what reproduces the run.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/report.html", tag = "jobs", params(JobId),
    responses(
        (status = OK, description = "The page.", content_type = "text/html", body = String),
        (status = 404, description = "No such job, or it has not succeeded."),
    )
)]
pub async fn get_job_report_page(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
) -> Result<Response, Problem> {
    let (job, page) = jobs.report(id, ReportFormat::Html).await?;
    Ok(answer(&job.method, id, ReportFormat::Html, page))
}

/// Get a job's report as a workbook
///
/// A summary sheet, an assumptions sheet, and a sheet for each result table and input table.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/report.xlsx", tag = "jobs", params(JobId),
    responses(
        (status = OK, description = "The workbook.", content_type = WORKBOOK, body = Workbook),
        (status = 404, description = "No such job, or it has not succeeded."),
    )
)]
pub async fn get_job_report_workbook(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
) -> Result<Response, Problem> {
    let (job, workbook) = jobs.report(id, ReportFormat::Xlsx).await?;
    Ok(answer(&job.method, id, ReportFormat::Xlsx, workbook))
}

/// The file's name holds none of the user's text.
pub fn answer(subject: &str, id: Uuid, format: ReportFormat, content: Vec<u8>) -> Response {
    let (content_type, disposition, policy) = match format {
        ReportFormat::Html => (
            "text/html; charset=utf-8",
            "inline",
            Some([(CONTENT_SECURITY_POLICY, content_security_policy())]),
        ),
        ReportFormat::Xlsx => (WORKBOOK, "attachment", None),
    };
    let name = format!("{disposition}; filename=\"{subject}-{id}.{}\"", format.extension());
    ([(CONTENT_TYPE, content_type.to_owned()), (CONTENT_DISPOSITION, name)], policy, content).into_response()
}
