//! The HTTP interface. Each route is registered together with its OpenAPI description.

mod body;
mod catalogue;
mod datasets;
mod error;
mod events;
mod extract;
mod jobs;
mod listing;
mod observe;
mod openapi;
mod probes;
mod reports;
mod security;
mod tables;
mod valuations;

use axum::extract::DefaultBodyLimit;

use axum::routing::get;
use axum::{Json, Router};
use serde_json::Value;
use tower_http::catch_panic::CatchPanicLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use utoipa_swagger_ui::{Config, SwaggerUi};

use crate::jobs::Jobs;
use crate::methods::registry;

pub fn router(jobs: Jobs) -> Router {
    let (routes, description) = described_routes().split_for_parts();
    let document = openapi::complete(&description);
    // "none" keeps the page from calling an online validator.
    let swagger =
        SwaggerUi::new("/docs").config(Config::from("/openapi.json").use_base_layout().validator_url("none"));
    let router = routes
        .route("/openapi.json", get(async move || Json(document)))
        .merge(crate::console::routes())
        .merge(swagger)
        .fallback(error::unknown_route)
        .method_not_allowed_fallback(error::wrong_verb)
        .layer(axum::middleware::map_response(error::ensure_problem))
        .layer(DefaultBodyLimit::max(body::MAX_BODY_BYTES))
        .layer(CatchPanicLayer::custom(error::panicked))
        .layer(axum::middleware::from_fn(security::add_headers))
        .with_state(jobs);
    observe::observed(router)
}

/// The OpenAPI 3.1 document.
pub fn specification() -> Value {
    openapi::complete(&described_routes().into_openapi())
}

fn described_routes() -> OpenApiRouter<Jobs> {
    registry::all()
        .fold(OpenApiRouter::with_openapi(openapi::outline()), |router, method| {
            router.merge(valuations::routes(method))
        })
        .routes(routes!(catalogue::list_methods))
        .routes(routes!(listing::list_jobs))
        .routes(routes!(jobs::get_job, jobs::delete_job))
        .routes(routes!(events::follow_job))
        .routes(routes!(jobs::get_job_request))
        .routes(routes!(tables::get_job_table))
        .routes(routes!(reports::get_job_report_page))
        .routes(routes!(reports::get_job_report_workbook))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(datasets::upload_dataset, datasets::list_datasets))
        .routes(routes!(datasets::get_dataset, datasets::delete_dataset))
        .routes(routes!(probes::check_health))
        .routes(routes!(probes::check_readiness))
}
