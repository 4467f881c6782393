//! The two routes that every method gets: one to submit a job, and one to read it with a typed result.

use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Json};
use halley_method::AnyMethod;
use utoipa_axum::router::OpenApiRouter;

use super::Api;
use super::body::{Received, Upload};
use super::extract::{IdempotencyKey, JobId};
use super::parameters::{SubmitParameters, WaitParameters};
use super::query::Checked;
use crate::jobs::{Instructions, Job, Jobs, Problem, ProblemCode, Status};

/// The header that marks the answer to a repeat of an earlier request.
pub const REPLAYED: &str = "idempotent-replayed";

/// Returns a method's routes. Their schemas come from the registry, so `openapi::methods` describes them.
pub fn routes(method: &'static dyn AnyMethod) -> OpenApiRouter<Api> {
    let name = method.info().name;
    let submit_job = post(move |jobs, parameters, key, upload| submit(method, jobs, parameters, key, upload));
    let get_job = get(move |jobs, id, parameters| get_typed(name, jobs, id, parameters));
    OpenApiRouter::new()
        .route(&format!("/v1/{name}"), submit_job)
        .route(&format!("/v1/{name}/{{id}}"), get_job)
}

async fn submit(
    method: &'static dyn AnyMethod,
    Extension(jobs): Extension<Jobs>,
    Checked(SubmitParameters { wait, label, fail_on }): Checked<SubmitParameters>,
    IdempotencyKey(key): IdempotencyKey,
    upload: Upload,
) -> Result<Response, Problem> {
    let Received { content: form, permits } =
        upload.into_form(method.request_schemas().has_large_table()).await?;
    let instructions = Instructions { labels: label, fail_on };
    let caller_waits = !wait.is_zero();
    let accepted = jobs.submit(method, form, instructions, key, caller_waits).await?;
    drop(permits);

    let location = [(LOCATION, format!("/v1/jobs/{}", accepted.job.summary.id))];
    let replayed = replayed_header(accepted.is_repeat);
    let job = jobs.wait_for_end(accepted, wait).await;
    Ok((location, replayed, answer_to_submitter(job)).into_response())
}

pub fn replayed_header(is_repeat: bool) -> Option<[(&'static str, &'static str); 1]> {
    is_repeat.then_some([(REPLAYED, "true")])
}

/// To the caller who submitted it, a job that failed or was cancelled is an error, so that `curl --fail`
/// notices.
pub fn answer_to_submitter(job: Job) -> Response {
    let id = job.summary.id;
    if let Some(problem) = job.summary.error {
        return problem.about_job(id).into_response();
    }
    match job.summary.status {
        Status::Succeeded => Json(job).into_response(),
        Status::Cancelled => {
            let problem = Problem::new(ProblemCode::JobCancelled, "The job was cancelled before it ended.");
            problem.about_job(id).into_response()
        }
        _ => (StatusCode::ACCEPTED, Json(job)).into_response(),
    }
}

async fn get_typed(
    method_name: &str,
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
    Checked(WaitParameters { wait }): Checked<WaitParameters>,
) -> Result<Json<Job>, Problem> {
    if jobs.summary(id).await?.method != method_name {
        return Err(Problem::not_found(format_args!("There is no {method_name} job with this id.")));
    }
    jobs.get(id, wait).await.map(Json)
}
