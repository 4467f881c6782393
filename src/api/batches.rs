//! The routes under `/v1/batches`.

use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, LOCATION};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use halley_render::ReportFormat;
use serde::Serialize;
use utoipa::ToSchema;

use super::body::{Received, Upload};
use super::extract::{BatchId, IdempotencyKey, LastSegment};
use super::openapi::AnyBatchRequest;
use super::parameters::{PageParameters, SubmitParameters, WaitParameters};
use super::query::Checked;
use super::reports::{self, WORKBOOK, Workbook};
use super::tables::{ResultTable, TableParameters};
use super::valuations::replayed_header;
use crate::jobs::{
    AcceptedBatch, Batch, BatchRequest, BatchSummary, Instructions, Jobs, Problem, ProblemCode, Status,
};

/// Submit a batch
///
/// A batch is a list of named steps, each with a method and a request. A step may use the batch's parameters,
/// and the figures and tables of other steps, and may sweep fields over lists of values. Every run is checked
/// before anything is queued. In a form, each part is named after a parameter, or `STEP.FIELD`.
#[utoipa::path(
    post, path = "/v1/batches", tag = "batches",
    params(SubmitParameters, IdempotencyKey),
    request_body = BatchRequest,
    responses(
        (status = OK, description = "Every run succeeded and every check passed within `wait`.",
            body = Batch),
        (status = ACCEPTED, description = "The batch is stored, and is running.", body = Batch,
            headers(("Location" = String, description = "The batch's route."))),
        (status = 400, description = "The body is not JSON or a form."),
        (status = 404,
            description = "A step names a dataset, a job or a table that your team does not have."),
        (status = 409, description = "The batch was cancelled within `wait`."),
        (status = 413, description = "The body is too large."),
        (status = 422,
            description = "The batch was refused, and nothing was queued. If the problem has a `batch_id`, \
                           either a step or a check failed, or the idempotency key belongs to another \
                           batch."),
        (status = 429,
            description = "Your team is past its limit of queued jobs or of requests; \
                           try again after `Retry-After`."),
    )
)]
pub async fn submit_batch(
    Extension(jobs): Extension<Jobs>,
    Checked(SubmitParameters { wait, label, fail_on }): Checked<SubmitParameters>,
    IdempotencyKey(key): IdempotencyKey,
    upload: Upload,
) -> Result<Response, Problem> {
    let Received { content: form, permits } = upload.into_form(true).await?;
    let instructions = Instructions { labels: label, fail_on };
    let AcceptedBatch { mut batch, is_repeat } = jobs.batches().submit(form, instructions, key).await?;
    drop(permits);

    let id = batch.summary.id;
    if !wait.is_zero() {
        // The batch is stored, so its caller must learn its id even if it cannot be read back.
        batch = jobs.batches().get(id, wait).await.unwrap_or(batch);
    }
    let location = [(LOCATION, format!("/v1/batches/{id}"))];
    Ok((location, replayed_header(is_repeat), answer_to_submitter(batch)).into_response())
}

/// To the caller who submitted it, a batch that failed or was cancelled is an error.
pub fn answer_to_submitter(batch: Batch) -> Response {
    if let Some(problem) = batch.error {
        return problem.into_response();
    }
    match batch.summary.status {
        Status::Succeeded => Json(batch).into_response(),
        Status::Cancelled => {
            let problem =
                Problem::new(ProblemCode::BatchCancelled, "The batch was cancelled before it ended.");
            problem.about_batch(batch.summary.id).into_response()
        }
        _ => (StatusCode::ACCEPTED, Json(batch)).into_response(),
    }
}

/// A page of batches.
#[derive(Debug, Serialize, ToSchema)]
pub struct BatchList {
    /// The batches, newest first, without their steps.
    items: Vec<BatchSummary>,
    /// The `cursor` for the next page. It is null on the last page.
    next: Option<String>,
}

/// List batches
#[utoipa::path(
    get, path = "/v1/batches", tag = "batches", params(PageParameters),
    responses((status = OK, description = "A page of batches.", body = BatchList))
)]
pub async fn list_batches(
    Extension(jobs): Extension<Jobs>,
    Checked(PageParameters { limit, cursor }): Checked<PageParameters>,
) -> Result<Json<BatchList>, Problem> {
    let page = jobs.batches().list(cursor, limit).await?;
    Ok(Json(BatchList { items: page.items, next: page.next.map(|cursor| cursor.to_string()) }))
}

/// Get a batch
#[utoipa::path(
    get, path = "/v1/batches/{id}", tag = "batches", params(BatchId, WaitParameters),
    responses(
        (status = OK, description = "The batch, whatever its status.", body = Batch),
        (status = 404, description = "No such batch."),
    )
)]
pub async fn get_batch(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
    Checked(WaitParameters { wait }): Checked<WaitParameters>,
) -> Result<Json<Batch>, Problem> {
    jobs.batches().get(id, wait).await.map(Json)
}

/// Get a batch's request as it ran
///
/// It has the parameters as they were set, the files and the seed, so posting it again gives the same
/// results.
#[utoipa::path(
    get, path = "/v1/batches/{id}/request", tag = "batches", params(BatchId),
    responses(
        (status = OK, description = "The request.", body = AnyBatchRequest),
        (status = 404, description = "No such batch."),
        (status = 409, description = "Version 0.1.0 did not keep the request, and it cannot be rebuilt."),
    )
)]
pub async fn get_batch_request(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
) -> Result<impl IntoResponse, Problem> {
    Ok(([(CONTENT_TYPE, "application/json")], jobs.batches().request(id).await?))
}

/// Delete a batch that has ended, and its jobs
#[utoipa::path(
    delete, path = "/v1/batches/{id}", tag = "batches", params(BatchId),
    responses(
        (status = NO_CONTENT, description = "The batch and its jobs are gone."),
        (status = 404, description = "No such batch."),
        (status = 409, description = "The batch is running."),
    )
)]
pub async fn delete_batch(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
) -> Result<StatusCode, Problem> {
    jobs.batches().delete(id).await.map(|()| StatusCode::NO_CONTENT)
}

/// Cancel a batch
///
/// Its jobs stop, and no more start. Runs that have ended keep their results.
#[utoipa::path(
    post, path = "/v1/batches/{id}/cancel", tag = "batches", params(BatchId),
    responses(
        (status = OK, description = "The batch, cancelled now or earlier.", body = Batch),
        (status = 404, description = "No such batch."),
        (status = 409, description = "The batch had already succeeded or failed."),
    )
)]
pub async fn cancel_batch(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
) -> Result<Json<Batch>, Problem> {
    jobs.batches().cancel(id).await.map(Json)
}

/// Get one of a batch's tables
///
/// A batch that has ended has the tables `steps` and `figures`, and a table `sweep_STEP` for each sweep.
/// It also has `checks` and `parameters`, if it has any.
#[utoipa::path(
    get, path = "/v1/batches/{id}/tables/{name}", tag = "batches",
    params(BatchId, ("name" = String, Path, description = "One of the batch's `tables`."), TableParameters),
    responses(
        (status = OK, description = "The table.",
            content(
                (ResultTable = "application/json"),
                (String = "text/csv"),
                ("application/vnd.apache.parquet"),
            )),
        (status = 404, description = "No such batch or table, or the batch has not ended."),
    )
)]
pub async fn get_batch_table(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
    LastSegment(name): LastSegment,
    Checked(parameters): Checked<TableParameters>,
) -> Result<Response, Problem> {
    let table = jobs.batches().table(id, &name).await?;
    Ok(parameters.answer(&name, parameters.request().apply(table)?))
}

/// Get a batch's report as a page
///
/// The page has the checks, every step's headline figures, warnings, charts and assumptions, and each sweep's
/// table and charts.
#[utoipa::path(
    get, path = "/v1/batches/{id}/report.html", tag = "batches", params(BatchId),
    responses(
        (status = OK, description = "The page.", content_type = "text/html", body = String),
        (status = 404, description = "No such batch, or it has not ended."),
    )
)]
pub async fn get_batch_report_page(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
) -> Result<Response, Problem> {
    let page = jobs.batches().report(id, ReportFormat::Html).await?;
    Ok(reports::answer("batch", id, ReportFormat::Html, page))
}

/// Get a batch's report as a workbook
///
/// The workbook also holds the tables of each step that has no sweep.
#[utoipa::path(
    get, path = "/v1/batches/{id}/report.xlsx", tag = "batches", params(BatchId),
    responses(
        (status = OK, description = "The workbook.", content_type = WORKBOOK, body = Workbook),
        (status = 404, description = "No such batch, or it has not ended."),
    )
)]
pub async fn get_batch_report_workbook(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
) -> Result<Response, Problem> {
    let workbook = jobs.batches().report(id, ReportFormat::Xlsx).await?;
    Ok(reports::answer("batch", id, ReportFormat::Xlsx, workbook))
}
