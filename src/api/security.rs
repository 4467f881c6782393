//! Headers that tell a browser what an answer may do.

use axum::extract::Request;
use axum::http::HeaderValue;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS, X_FRAME_OPTIONS,
};
use axum::middleware::Next;
use axum::response::Response;

/// For anything that is not a page. The console and the report send their own.
const NOTHING: &str = "default-src 'none'; frame-ancestors 'none'";
/// Swagger UI sets styles on its elements, and draws icons from data URLs.
const SWAGGER: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; \
                       connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub async fn add_headers(request: Request, next: Next) -> Response {
    let is_swagger = request.uri().path().starts_with("/docs/");
    let mut response = next.run(request).await;
    let defaults = [
        (CONTENT_SECURITY_POLICY, if is_swagger { SWAGGER } else { NOTHING }),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (X_FRAME_OPTIONS, "DENY"),
        (REFERRER_POLICY, "same-origin"),
        (CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in defaults {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
