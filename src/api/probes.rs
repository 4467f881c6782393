//! Probes for load balancers and orchestrators.

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use crate::jobs::{ENGINE_VERSION, Jobs, Problem};

/// The answer to a probe.
#[derive(Debug, Serialize, ToSchema)]
pub struct Health {
    /// Always `ok`.
    status: &'static str,
    /// The version of Halley.
    engine_version: &'static str,
}

const HEALTHY: Json<Health> = Json(Health { status: "ok", engine_version: ENGINE_VERSION });

/// Check that the process is alive
#[utoipa::path(get, path = "/healthz", tag = "service", responses((status = OK, description = "It is.", body = Health)))]
pub async fn check_health() -> Json<Health> {
    HEALTHY
}

/// Check that the database answers
#[utoipa::path(
    get, path = "/readyz", tag = "service",
    responses((status = OK, description = "It does.", body = Health), (status = 503, description = "It does not."))
)]
pub async fn check_readiness(State(jobs): State<Jobs>) -> Result<Json<Health>, Problem> {
    jobs.check_ready().await.map(|()| HEALTHY)
}
