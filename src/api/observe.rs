//! Request ids, and one log line for each request. Neither bodies nor query strings are logged.

use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::response::Response;
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::trace::TraceLayer;
use tracing::Span;

const REQUEST_ID: &str = "x-request-id";
const MAX_ID_LENGTH: usize = 128;

pub fn observed(router: Router) -> Router {
    let trace =
        TraceLayer::new_for_http().make_span_with(span).on_request(()).on_response(log).on_failure(());
    router
        .layer(trace)
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
        .layer(axum::middleware::map_request(drop_unusable_id))
}

/// A caller's own id is kept if it is short and plain, so that it can be followed across services.
async fn drop_unusable_id(mut request: Request) -> Request {
    let is_usable =
        |id: &[u8]| (1..=MAX_ID_LENGTH).contains(&id.len()) && id.iter().all(u8::is_ascii_graphic);
    if request.headers().get(REQUEST_ID).is_some_and(|id| !is_usable(id.as_bytes())) {
        request.headers_mut().remove(REQUEST_ID);
    }
    request
}

fn span(request: &Request) -> Span {
    let id = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok());
    let (verb, path) = (request.method().as_str(), request.uri().path());
    if matches!(path, "/healthz" | "/readyz") {
        tracing::debug_span!("request", id, verb, path)
    } else {
        tracing::info_span!("request", id, verb, path)
    }
}

fn log(response: &Response, latency: Duration, span: &Span) {
    if !span.is_disabled() {
        tracing::info!(
            status = response.status().as_u16(),
            seconds = latency.as_secs_f64(),
            "request answered"
        );
    }
}
