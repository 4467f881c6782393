//! Structured logs on standard error, filtered by `RUST_LOG`.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;

use super::settings::LogFormat;

pub fn start(format: Option<LogFormat>) {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("warn,halley=info"));
    // sqlx repeats URL parameters that it does not know and lines of a password file that it cannot read.
    let filter = "sqlx_postgres::options=off".parse().into_iter().fold(filter, EnvFilter::add_directive);
    let on_terminal = stderr().is_terminal();
    let logger = tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr).with_target(false);
    // To report that the log cannot be written, as on a full disk, would write to it again and panic.
    let logger = logger.log_internal_errors(false);
    match format.unwrap_or(if on_terminal { LogFormat::Text } else { LogFormat::Json }) {
        LogFormat::Text => logger.with_ansi(on_terminal).init(),
        LogFormat::Json => logger.json().flatten_event(true).with_span_list(false).init(),
    }
    // A panic's message can quote a request's data, so only its place is logged.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(place = panic.location().map(ToString::to_string), "panic")
    }));
}
