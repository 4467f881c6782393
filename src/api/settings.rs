//! The settings that decide whom a server lets in, and within what limits.

use std::time::Duration;

use axum::http::HeaderValue;

#[derive(Debug, Clone)]
pub struct Settings {
    pub openness: Openness,
    pub cors_origins: Vec<HeaderValue>,
    pub max_body_mib: usize,
    /// The limit on a body whose large files go to disk.
    pub max_upload_mib: usize,
    /// The limit for each team, which may also send this many in one burst. Zero means no limit.
    pub requests_per_second: u32,
    pub client_timeout: Duration,
}

/// Who may call without a key, for as long as no key has been created.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Openness {
    /// Programs on this machine may call, and so may pages from this server.
    Local,
    /// Anyone who can reach the port may call, apart from pages from other sites.
    Network,
    /// Nobody may call.
    Closed,
}
