//! The HTTP interface. It is thin: a handler reads its request, calls `jobs`, and writes the answer.
//!
//! A request passes through these modules in turn:
//!
//! 1. `server` accepts the connection, and `observe` gives the request an id and logs it.
//! 2. `access` finds the caller's team, with help from `origins`.
//! 3. `extract` and `query` read the path and the parameters. `receiver` and `body` read the body.
//! 4. A handler runs. `valuations` has the routes of the methods, and the other routes are in modules that
//!    are named after them.
//! 5. `error` writes any problem, `sender` paces a large answer, and `security` adds headers for browsers.
//!
//! Each route is registered together with its description, from which `openapi` assembles the document.

mod access;
mod batches;
mod body;
mod catalogue;
mod comparisons;
mod datasets;
mod error;
mod events;
mod extract;
mod jobs;
mod listing;
mod observe;
mod openapi;
mod origins;
mod parameters;
mod previews;
mod probes;
mod query;
mod receiver;
mod reports;
mod security;
mod sender;
mod server;
mod settings;
mod tables;
mod valuations;

use std::num::NonZeroU32;
use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::extract::DefaultBodyLimit;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::routing::get;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
pub use origins::parse_origin;
use serde_json::Value;
pub use server::serve;
pub use settings::{Openness, Settings};
use tower_http::catch_panic::CatchPanicLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use utoipa_swagger_ui::{Config, SwaggerUi};

use crate::jobs::Service;
use crate::registry;

/// What the handlers of one server share.
#[derive(Clone)]
pub struct Api {
    service: Service,
    settings: Arc<Settings>,
    receiver: receiver::BodyReceiver,
    /// This counts each team's requests. There is none if their rate is unlimited.
    rate_limiter: Option<Arc<DefaultKeyedRateLimiter<String>>>,
}

impl Api {
    pub fn new(service: Service, settings: Settings) -> Self {
        let rate = NonZeroU32::new(settings.requests_per_second);
        let rate_limiter = rate.map(|rate| Arc::new(RateLimiter::keyed(Quota::per_second(rate))));
        let receiver = receiver::BodyReceiver::new(&settings);
        Self { service, settings: Arc::new(settings), receiver, rate_limiter }
    }

    /// Returns the routes of a server: the API, its documentation and the console.
    pub fn all_routes(self) -> Router {
        let (api_routes, description) = described_routes().split_for_parts();
        let document = Bytes::from(openapi::complete(&description).to_string());
        let get_document = get(async move || ([(CONTENT_TYPE, "application/json")], document));
        // A validator of "none" keeps the page from calling one on the internet.
        let swagger_config = Config::from("/openapi.json").use_base_layout().validator_url("none");
        let routes = api_routes
            .route("/openapi.json", get_document)
            .merge(crate::console::routes())
            .merge(SwaggerUi::new("/docs").config(swagger_config));
        self.with_middleware(routes)
    }

    /// Returns the routes of a worker, which has no API: only the probes and the metrics.
    pub fn probes_only(self) -> Router {
        self.with_middleware(probe_routes().into())
    }

    /// Each layer wraps those before it, so a request meets them from the last to the first.
    fn with_middleware(self, routes: Router<Self>) -> Router {
        let mut router = routes
            .fallback(error::unknown_route)
            .method_not_allowed_fallback(error::wrong_verb)
            .layer(map_response(error::ensure_problem))
            // The receiver has a limit of its own.
            .layer(DefaultBodyLimit::disable())
            .layer(from_fn_with_state(self.clone(), access::guard))
            .layer(CatchPanicLayer::custom(error::panicked));
        if !self.settings.cors_origins.is_empty() {
            router = router.layer(origins::cors(&self.settings.cors_origins));
        }
        let metrics = Arc::clone(&self.service.metrics);
        let router = router.layer(from_fn(security::add_headers)).with_state(self);
        observe::observed(router, metrics)
    }
}

/// Returns the OpenAPI 3.1 document.
pub fn specification() -> Value {
    openapi::complete(&described_routes().into_openapi())
}

fn described_routes() -> OpenApiRouter<Api> {
    let mut router = OpenApiRouter::with_openapi(openapi::base_document());
    for method in registry::all() {
        router = router.merge(valuations::routes(method));
    }
    router
        .routes(routes!(catalogue::list_methods))
        .routes(routes!(access::get_caller))
        .routes(routes!(previews::preview_request))
        .routes(routes!(listing::list_jobs))
        .routes(routes!(jobs::get_job, jobs::delete_job))
        .routes(routes!(events::follow_job))
        .routes(routes!(jobs::get_job_request))
        .routes(routes!(tables::get_job_table))
        .routes(routes!(tables::get_job_input))
        .routes(routes!(reports::get_job_report_page))
        .routes(routes!(reports::get_job_report_workbook))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(comparisons::verify_job))
        .routes(routes!(comparisons::compare_jobs))
        .routes(routes!(batches::submit_batch, batches::list_batches))
        .routes(routes!(batches::get_batch, batches::delete_batch))
        .routes(routes!(batches::get_batch_request))
        .routes(routes!(batches::cancel_batch))
        .routes(routes!(comparisons::verify_batch))
        .routes(routes!(comparisons::compare_batches))
        .routes(routes!(batches::get_batch_table))
        .routes(routes!(batches::get_batch_report_page))
        .routes(routes!(batches::get_batch_report_workbook))
        .routes(routes!(datasets::upload_dataset, datasets::list_datasets))
        .routes(routes!(datasets::get_dataset, datasets::delete_dataset))
        .merge(probe_routes())
}

fn probe_routes() -> OpenApiRouter<Api> {
    OpenApiRouter::new()
        .routes(routes!(probes::check_health))
        .routes(routes!(probes::check_readiness))
        .routes(routes!(probes::get_metrics))
}
