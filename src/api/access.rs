//! Decides who may call, and how often.
//!
//! [`guard`] gives each handler the jobs of its caller's team. A handler has no other way to reach a job.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::http::header::AUTHORIZATION;
use axum::middleware::Next;
use axum::response::Response;
use axum::{Extension, Json};

use super::previews::PREVIEWS;
use super::{Api, Openness, origins, sender};
use crate::jobs::{Caller, Jobs, OPEN_TEAM, Problem, ProblemCode};

/// The middleware that every request passes before it reaches its handler.
pub async fn guard(State(api): State<Api>, mut request: Request, next: Next) -> Result<Response, Problem> {
    // While no key is needed, a page from another site could use its reader's browser to get in.
    if let Err(problem) = origins::check_trusted(request.headers(), &api.settings)
        && is_open(&api).await?
    {
        return Err(problem);
    }
    if is_public(request.uri().path()) {
        return Ok(next.run(request).await);
    }

    let caller = identify(&api, request.headers()).await?;
    tracing::Span::current().record("key_id", caller.key_id.as_deref());
    check_rate(&api, &caller)?;
    let changes_nothing = request.method().is_safe() || request.uri().path().starts_with(PREVIEWS);
    if caller.read_only && !changes_nothing {
        let detail = "This key may read, but not submit, cancel or delete.";
        return Err(Problem::new(ProblemCode::ReadOnlyKey, detail));
    }

    let jobs = Jobs::of_team(&api.service, &caller.team);
    let memory = Arc::clone(&jobs.memory);
    request.extensions_mut().insert(jobs);
    request.extensions_mut().insert(caller);
    Ok(sender::answer_within(memory, next.run(request)).await)
}

/// Whether the server lets callers in without a key.
async fn is_open(api: &Api) -> Result<bool, Problem> {
    Ok(api.settings.openness != Openness::Closed && !api.service.keys.exist().await?)
}

/// The probes, the OpenAPI document and the files of the console need no key.
fn is_public(path: &str) -> bool {
    !path.starts_with("/v1/") && path != "/metrics"
}

async fn identify(api: &Api, headers: &HeaderMap) -> Result<Caller, Problem> {
    if let Some(key) = presented_key(headers)? {
        let caller = api.service.keys.caller_with(key).await?;
        return caller.ok_or_else(|| unauthorized("The key is unknown or has been revoked."));
    }
    if is_open(api).await? {
        return Ok(Caller { team: OPEN_TEAM.to_owned(), read_only: false, key_id: None });
    }
    Err(unauthorized("Send a key as `Authorization: Bearer KEY`; `halley keys create` makes one."))
}

fn presented_key(headers: &HeaderMap) -> Result<Option<&str>, Problem> {
    let Some(value) = headers.get(AUTHORIZATION) else { return Ok(None) };
    match value.to_str().ok().and_then(|text| text.split_once(' ')) {
        Some((scheme, key)) if scheme.eq_ignore_ascii_case("bearer") => Ok(Some(key.trim())),
        _ => Err(unauthorized("The Authorization header must be `Bearer KEY`.")),
    }
}

/// Counts this request towards its team's rate, and refuses it if the team is past its limit.
fn check_rate(api: &Api, caller: &Caller) -> Result<(), Problem> {
    if let Some(rate_limiter) = &api.rate_limiter
        && rate_limiter.check_key(&caller.team).is_err()
    {
        let limit = api.settings.requests_per_second;
        let detail = format_args!("Your team may send {limit} requests a second.");
        return Err(Problem::new(ProblemCode::RateLimit, detail));
    }
    Ok(())
}

fn unauthorized(detail: &str) -> Problem {
    Problem::new(ProblemCode::Unauthorized, detail)
}

/// Say who is calling
#[utoipa::path(
    get, path = "/v1/caller", tag = "service",
    responses(
        (status = OK, description = "The caller.", body = Caller),
        (status = 401, description = "The key is missing or not valid."),
    )
)]
pub async fn get_caller(Extension(caller): Extension<Caller>) -> Json<Caller> {
    Json(caller)
}
