//! A job's report, as a page or as a workbook.

use axum::Extension;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::IntoResponse;
use utoipa::ToSchema;

use super::extract::JobId;
use crate::jobs::{JobSummary, Jobs, Problem};
use crate::report::{ReportFormat, content_security_policy};

const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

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
) -> Result<impl IntoResponse, Problem> {
    let (job, page) = jobs.report(id, ReportFormat::Html).await?;
    let headers = [
        (CONTENT_TYPE, "text/html; charset=utf-8".to_owned()),
        (CONTENT_DISPOSITION, disposition("inline", &job, ReportFormat::Html)),
        (CONTENT_SECURITY_POLICY, content_security_policy()),
    ];
    Ok((headers, page))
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
) -> Result<impl IntoResponse, Problem> {
    let (job, workbook) = jobs.report(id, ReportFormat::Xlsx).await?;
    Ok((
        [
            (CONTENT_TYPE, WORKBOOK.to_owned()),
            (CONTENT_DISPOSITION, disposition("attachment", &job, ReportFormat::Xlsx)),
        ],
        workbook,
    ))
}

/// The file's name holds none of the user's text.
fn disposition(kind: &str, job: &JobSummary, format: ReportFormat) -> String {
    format!("{kind}; filename=\"{}-{}.{}\"", job.method, job.id, format.extension())
}
