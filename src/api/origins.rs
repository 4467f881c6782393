//! Which web pages may call the API from a browser.

use std::net::IpAddr;
use std::time::Duration;

use axum::http::header::{
    AUTHORIZATION, CONTENT_DISPOSITION, CONTENT_TYPE, HOST, LOCATION, ORIGIN, RETRY_AFTER,
};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, Uri};
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::extract::IDEMPOTENCY_KEY;
use super::observe::REQUEST_ID;
use super::tables::TOTAL_ROWS;
use super::valuations::REPLAYED;
use super::{Openness, Settings};
use crate::jobs::{Problem, ProblemCode};

/// How long a browser may remember our answer to its preflight request.
const PREFLIGHT_MAX_AGE: Duration = Duration::from_secs(600);

/// Puts an origin into the form in which browsers send it: lower case, with no default port and no slash.
pub fn parse_origin(text: &str) -> Result<HeaderValue, &'static str> {
    let wanted =
        "it must be a scheme and a host, with no path or wildcard, such as https://pricing.example.com";
    let uri: Uri = text.trim().to_ascii_lowercase().parse().map_err(|_| wanted)?;
    let (Some(scheme @ ("http" | "https")), Some(authority), "/", None) =
        (uri.scheme_str(), uri.authority(), uri.path(), uri.query())
    else {
        return Err(wanted);
    };
    let origin = format!("{scheme}://{authority}");
    if origin.contains(['*', '@']) {
        return Err(wanted);
    }
    let default_port = if scheme == "http" { ":80" } else { ":443" };
    let origin = origin.strip_suffix(default_port).unwrap_or(&origin);
    HeaderValue::from_str(origin).map_err(|_| wanted)
}

pub fn cors(origins: &[HeaderValue]) -> CorsLayer {
    let named = HeaderName::from_static;
    CorsLayer::new()
        .allow_origin(AllowOrigin::list(origins.iter().cloned()))
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers([AUTHORIZATION, CONTENT_TYPE, named(IDEMPOTENCY_KEY), named(REQUEST_ID)])
        .expose_headers([
            LOCATION,
            RETRY_AFTER,
            CONTENT_DISPOSITION,
            named(REQUEST_ID),
            named(REPLAYED),
            named(TOTAL_ROWS),
        ])
        .max_age(PREFLIGHT_MAX_AGE)
}

/// Refuses a request that a page from another site may have made. It matters only while no key is needed.
///
/// Such a page gives itself away by its `Origin`. If it has pointed its own domain name at this machine,
/// which is called DNS rebinding, it gives itself away by the `Host` instead.
pub fn check_trusted(headers: &HeaderMap, settings: &Settings) -> Result<(), Problem> {
    let host = headers.get(HOST).map(|host| host.to_str().unwrap_or_default());
    if settings.openness == Openness::Local && host.is_some_and(|host| !names_this_machine(host)) {
        let detail = "A server with no keys answers only as localhost. \
                      To use another name, create a key with `halley keys create`.";
        return Err(Problem::new(ProblemCode::ForeignHost, detail));
    }
    if let Some(origin) = headers.get(ORIGIN) {
        let is_own = host.is_some_and(|host| is_origin_of(origin, host));
        if !is_own && !settings.cors_origins.contains(origin) {
            let detail = "Pages from that origin may not call this server; name it in --cors-origin.";
            return Err(Problem::new(ProblemCode::ForeignOrigin, detail));
        }
    }
    Ok(())
}

/// Whether `origin` is that of the pages which are served from `host`, such as the console.
fn is_origin_of(origin: &HeaderValue, host: &str) -> bool {
    let Some((_scheme, authority)) = origin.to_str().unwrap_or_default().split_once("://") else {
        return false;
    };
    authority.eq_ignore_ascii_case(host)
}

fn names_this_machine(host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else { return false };
    let name = authority.host().trim_matches(['[', ']']);
    let is_loopback = name.parse().is_ok_and(|address: IpAddr| address.is_loopback());
    !host.contains('@') && (name.eq_ignore_ascii_case("localhost") || is_loopback)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_names_are_this_machine() {
        for host in ["localhost", "LOCALHOST:8080", "127.0.0.1:1", "127.9.9.9", "[::1]:8080"] {
            assert!(names_this_machine(host), "{host}");
        }
        for host in
            ["", "localhost.example.test", "127.0.0.1.example.test", "a@localhost", "0.0.0.0", "[::2]"]
        {
            assert!(!names_this_machine(host), "{host}");
        }
    }

    #[test]
    fn origins_take_the_form_that_browsers_send() {
        assert_eq!(parse_origin(" HTTPS://App.Example.test:443/").unwrap(), "https://app.example.test");
        assert_eq!(parse_origin("http://localhost:3000").unwrap(), "http://localhost:3000");
        for text in ["*", "null", "app.example.test", "https://*.example.test", "https://example.test/app"] {
            assert!(parse_origin(text).is_err(), "{text}");
        }
    }
}
