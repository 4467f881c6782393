//! A job's progress as server-sent events.

use axum::Extension;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::StreamExt;
use utoipa::ToSchema;

use super::extract::JobId;
use crate::jobs::{Jobs, Problem};

/// One event of the stream.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the body")]
pub struct JobEvent {
    /// `progress`, `finished` or `problem`.
    event: String,
    /// As JSON, a `JobSummary`, or for `problem` a `Problem`.
    data: String,
}

/// Follow a job's progress
///
/// A `progress` event comes at once and whenever the status or progress changes, then one `finished`
/// event, and the stream ends. Their data is a `JobSummary`. If the job can no longer be read, a
/// `problem` event ends the stream instead.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/events", tag = "jobs", params(JobId),
    responses(
        (status = OK, description = "The events.", content_type = "text/event-stream", body = JobEvent),
        (status = 404, description = "No such job."),
    )
)]
pub async fn follow_job(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
) -> Result<impl IntoResponse, Problem> {
    let events = jobs.changes(jobs.summary(id).await?).map(|change| match change {
        Ok(job) => {
            Event::default().event(if job.status.is_final() { "finished" } else { "progress" }).json_data(job)
        }
        Err(problem) => Event::default().event("problem").json_data(problem),
    });
    // The header asks nginx and its like not to hold events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())))
}
