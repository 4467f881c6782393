//! The web console: plain files, built into the binary, that call the same API as any other client.

use axum::Router;
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::routing::get;
use halley_render::stylesheet_source;

macro_rules! assets {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("/console/", $name), include_str!(concat!("assets/", $name)))),*]
    };
}

const PAGE: &str = include_str!("assets/index.html");
/// (route, content).
const ASSETS: &[(&str, &str)] = assets![
    "api.js",
    "base.css",
    "compare-page.js",
    "controls.js",
    "curl.js",
    "dom.js",
    "draft.js",
    "faults.js",
    "form.js",
    "grid.js",
    "home-page.js",
    "icon.svg",
    "job-page.js",
    "job-status.js",
    "jobs-page.js",
    "jobs.css",
    "main.js",
    "media.css",
    "request.css",
    "request-page.js",
    "schema.js",
    "sign-in.js",
    "table-field.js"
];

pub fn routes<State: Clone + Send + Sync + 'static>() -> Router<State> {
    // The console shows a report inside its own page, so it admits that one stylesheet too.
    let policy = format!(
        "default-src 'none'; script-src 'self'; style-src 'self' {}; img-src 'self' data:; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        stylesheet_source()
    );
    let page =
        ([(CONTENT_TYPE, "text/html; charset=utf-8".to_owned()), (CONTENT_SECURITY_POLICY, policy)], PAGE);
    ASSETS.iter().fold(Router::new().route("/", get(async move || page)), |router, &(route, content)| {
        router.route(route, get(async move || ([(CONTENT_TYPE, content_type(route))], content)))
    })
}

fn content_type(route: &str) -> &'static str {
    match route.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
