//! The web console: plain files, built into the binary, that call the same API as any other client.

use axum::Router;
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::routing::get;
use halley_render::stylesheet_source;

/// Builds each named file of the `assets` folder into the binary.
macro_rules! assets {
    ($($name:literal),* $(,)?) => {
        &[$(Asset { route: concat!("/console/", $name), content: include_str!(concat!("assets/", $name)) }),*]
    };
}

struct Asset {
    route: &'static str,
    content: &'static str,
}

const PAGE: &str = include_str!("assets/index.html");
const ASSETS: &[Asset] = assets![
    "api.js",
    "base.css",
    "batch-compare-page.js",
    "batch-pages.js",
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
    "results.js",
    "schema.js",
    "sign-in.js",
    "table-field.js"
];

pub fn routes<State: Clone + Send + Sync + 'static>() -> Router<State> {
    let page_headers = [
        (CONTENT_TYPE, "text/html; charset=utf-8".to_owned()),
        (CONTENT_SECURITY_POLICY, content_security_policy()),
    ];
    let mut router = Router::new().route("/", get(async move || (page_headers, PAGE)));
    for &Asset { route, content } in ASSETS {
        router = router.route(route, get(async move || ([(CONTENT_TYPE, content_type(route))], content)));
    }
    router
}

/// The console may load only its own files, and the stylesheet of the reports that it shows inside its page.
fn content_security_policy() -> String {
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self' {}; img-src 'self' data:; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        stylesheet_source()
    )
}

fn content_type(route: &str) -> &'static str {
    match route.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
