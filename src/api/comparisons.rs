//! The routes that compare two jobs or two batches, and that verify one by running it again.

use std::time::Duration;

use axum::http::header::LOCATION;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use utoipa::IntoParams;

use super::batches;
use super::extract::{BatchId, JobId, LastSegment};
use super::openapi::AnyJob;
use super::parameters::WaitParameters;
use super::query::{Checked, Parameters, Query};
use super::valuations::answer_to_submitter;
use crate::jobs::{Batch, BatchComparison, Comparison, Jobs, Problem, Repeat, Status};

const DEFAULT_VERIFY_WAIT: Duration = Duration::from_secs(60);

/// Compare two jobs of one method
///
/// The answer says what changed in the request, how each headline figure moved, and where the results
/// differ.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/compare/{other}", tag = "jobs",
    params(JobId, ("other" = uuid::Uuid, Path, description = "The second job's id."), WaitParameters),
    responses(
        (status = OK, description = "The changes from the first job to the second.", body = Comparison),
        (status = 404, description = "No such job."),
        (status = 409, description = "The jobs are of different methods, or one has not succeeded."),
    )
)]
pub async fn compare_jobs(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
    LastSegment(other): LastSegment,
    Checked(WaitParameters { wait }): Checked<WaitParameters>,
) -> Result<Json<Comparison>, Problem> {
    let other = other.parse().map_err(|_| Problem::no_such_job())?;
    jobs.compare(id, other, wait).await.map(Json)
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct VerifyParameters {
    /// How many seconds to wait for the repeat. If it takes longer it carries on, and the answer is 202.
    #[param(value_type = Option<f64>, minimum = 0, maximum = 3600, default = 60)]
    wait: Duration,
}

impl Parameters for VerifyParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        Ok(Self { wait: query.wait()?.unwrap_or(DEFAULT_VERIFY_WAIT) })
    }
}

/// Run a job again, and say whether its result is identical
///
/// The repeat is a new job with the label `verifies`, and the stored one is left as it is.
#[utoipa::path(
    post, path = "/v1/jobs/{id}/verify", tag = "jobs", params(JobId, VerifyParameters),
    responses(
        (status = OK, description = "The stored job beside its repeat.", body = Comparison),
        (status = ACCEPTED, description = "The repeat, which is queued or running.", body = AnyJob,
            headers(("Location" = String, description = "The route that compares the two."))),
        (status = 404, description = "No such job."),
        (status = 409, description = "The job has not succeeded, or its repeat was cancelled."),
        (status = 422,
            description = "This version of Halley, or its limits, refuse the request. \
                           If the problem has a `job_id`, the repeat ran and failed."),
    )
)]
pub async fn verify_job(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
    Checked(VerifyParameters { wait }): Checked<VerifyParameters>,
) -> Result<Response, Problem> {
    let caller_waits = !wait.is_zero();
    let accepted = jobs.submit_again(id, caller_waits).await?;
    let repeat = jobs.wait_for_end(accepted, wait).await;
    let repeat_id = repeat.summary.id;
    let answer = if repeat.summary.status == Status::Succeeded {
        Json(jobs.compare(id, repeat_id, Duration::ZERO).await?).into_response()
    } else {
        answer_to_submitter(repeat)
    };
    Ok(([(LOCATION, format!("/v1/jobs/{id}/compare/{repeat_id}"))], answer).into_response())
}

/// Compare two batches
///
/// The answer says what changed in the request, how each run's figures moved, and how each check came out.
/// Both batches must have ended, and neither need have succeeded.
#[utoipa::path(
    get, path = "/v1/batches/{id}/compare/{other}", tag = "batches",
    params(BatchId, ("other" = uuid::Uuid, Path, description = "The second batch's id."), WaitParameters),
    responses(
        (status = OK, description = "The changes from the first to the second.", body = BatchComparison),
        (status = 404, description = "No such batch."),
        (status = 409, description = "One of the batches has not ended."),
    )
)]
pub async fn compare_batches(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
    LastSegment(other): LastSegment,
    Checked(WaitParameters { wait }): Checked<WaitParameters>,
) -> Result<Json<BatchComparison>, Problem> {
    let other = other.parse().map_err(|_| Problem::no_such_batch())?;
    jobs.batches().compare(id, other, wait).await.map(Json)
}

/// Run a batch again, and say whether its results are identical
///
/// The repeat is a new batch with the label `verifies`, and the stored one is left as it is. A batch that
/// failed can be verified too, and is identical if it fails in the same way.
#[utoipa::path(
    post, path = "/v1/batches/{id}/verify", tag = "batches", params(BatchId, VerifyParameters),
    responses(
        (status = OK, description = "The stored batch beside its repeat.", body = BatchComparison),
        (status = ACCEPTED, description = "The repeat, which is running.", body = Batch,
            headers(("Location" = String, description = "The route that compares the two."))),
        (status = 404, description = "No such batch."),
        (status = 409,
            description = "The batch has not ended, it or its repeat was cancelled, \
                           or its request cannot be rebuilt."),
        (status = 422,
            description = "This version of Halley, or its limits, refuse the request. If the problem has a \
                           `batch_id`, the batch had succeeded and its repeat failed."),
    )
)]
pub async fn verify_batch(
    Extension(jobs): Extension<Jobs>,
    BatchId(id): BatchId,
    Checked(VerifyParameters { wait }): Checked<VerifyParameters>,
) -> Result<Response, Problem> {
    let Repeat { original_status, batch: mut repeat } = jobs.batches().submit_again(id).await?;
    let repeat_id = repeat.summary.id;
    if !wait.is_zero() {
        // The repeat is stored, so its caller must learn its id even if it cannot be read back.
        repeat = jobs.batches().get(repeat_id, wait).await.unwrap_or(repeat);
    }
    let answer = if [Status::Succeeded, original_status].contains(&repeat.summary.status) {
        Json(jobs.batches().compare(id, repeat_id, Duration::ZERO).await?).into_response()
    } else {
        batches::answer_to_submitter(repeat)
    };
    Ok(([(LOCATION, format!("/v1/batches/{id}/compare/{repeat_id}"))], answer).into_response())
}
