//! The web console: plain files, built into the binary, that call the same API as any other client.

use axum::Router;
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::routing::get;
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use halley_render::{STYLESHEET, stylesheet_source};
use sha2::{Digest, Sha256};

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
    "common/api.js",
    "common/following.js",
    "common/grid-keys.js",
    "common/hooks.js",
    "common/job-status.js",
    "common/paged-list.js",
    "common/server-markup.js",
    "common/session.js",
    "common/widgets.js",
    "common/wording.js",
    "form/controls.js",
    "form/curl.js",
    "form/draft.js",
    "form/editor.js",
    "form/faults.js",
    "form/file-reading.js",
    "form/form.js",
    "form/grid.js",
    "form/json.js",
    "form/running.js",
    "form/schema.js",
    "form/sources.js",
    "form/table-field.js",
    "form/values.js",
    "icon.svg",
    "main.js",
    "pages/batch-compare-page.js",
    "pages/batch-pages.js",
    "pages/batch-start-page.js",
    "pages/compare-page.js",
    "pages/copying.js",
    "pages/dataset-pages.js",
    "pages/explorer.js",
    "pages/home-page.js",
    "pages/job-page.js",
    "pages/jobs-page.js",
    "pages/masthead.js",
    "pages/request-page.js",
    "pages/results.js",
    "pages/sign-in.js",
    "review/claims-panel.js",
    "review/factor-sheet.js",
    "review/judgements.js",
    "review/notes.js",
    "review/number-box.js",
    "review/review-page.js",
    "review/segment.js",
    "review/starting.js",
    "review/tail.js",
    "review/weights.js",
    "styles/base.css",
    "styles/jobs.css",
    "styles/media.css",
    "styles/request.css",
    "styles/review.css",
    "vendor/LICENSE-preact.txt",
    "vendor/hooks.mjs",
    "vendor/preact.mjs",
];
const REPORT_STYLES: Asset = Asset { route: "/console/report.css", content: STYLESHEET };

pub fn routes<State: Clone + Send + Sync + 'static>() -> Router<State> {
    let page_headers = [
        (CONTENT_TYPE, "text/html; charset=utf-8".to_owned()),
        (CONTENT_SECURITY_POLICY, content_security_policy()),
    ];
    let mut router = Router::new().route("/", get(async move || (page_headers, PAGE)));
    for &Asset { route, content } in ASSETS.iter().chain([&REPORT_STYLES]) {
        router = router.route(route, get(async move || ([(CONTENT_TYPE, content_type(route))], content)));
    }
    router
}

/// The console may load only its own files, and the stylesheet of the reports that it shows inside its page.
/// Its one inline script is the import map, which tells the browser where the view library is.
fn content_security_policy() -> String {
    let after_tag = PAGE.split_once("<script type=\"importmap\">").unwrap_or_default().1;
    let import_map = after_tag.split_once("</script>").unwrap_or_default().0;
    format!(
        "default-src 'none'; script-src 'self' 'sha256-{}'; style-src 'self' {}; img-src 'self' data:; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        BASE64.encode(Sha256::digest(import_map)),
        stylesheet_source()
    )
}

fn content_type(route: &str) -> &'static str {
    match route.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("txt") => "text/plain; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
