//! How a server admits its callers.

use std::time::Duration;

use axum::http::HeaderValue;

#[derive(Debug, Clone)]
pub struct Settings {
    pub openness: Openness,
    pub cors_origins: Vec<HeaderValue>,
    pub body_mib: usize,
    /// For each team, which may also send that many at once. Zero is no limit.
    pub requests_per_second: u32,
    pub client_timeout: Duration,
}

/// Who needs no key, for as long as none has been created.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Openness {
    /// Programs on this machine, and pages from this server.
    Local,
    /// Anyone who can reach the port, other than pages from other sites.
    Network,
    Closed,
}
