//! How to connect to Postgres: as libpq would for the same URL, and through a pooler.

use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgPoolOptions, PgSslMode};
use sqlx::{Connection, PgPool};

use super::Pools;

/// In each of the two pools.
const CONNECTIONS: u32 = 8;
pub const CONNECT_WAIT: Duration = Duration::from_secs(5);
/// A connection that was used this recently is not tested before it is used again.
const TRUSTED_IDLE: Duration = Duration::from_millis(200);
const TEST_DEADLINE: Duration = Duration::from_secs(2);
/// A process that is paused inside a transaction must not keep its job's row from the next worker, and a statement
/// that we have stopped waiting for must not run on.
const TIMEOUTS: &str = "SET idle_in_transaction_session_timeout = '10s'; SET statement_timeout = '60s'";
const HASTE: &str = "SET synchronous_commit = off";
/// The queue names the type `hstore` without its schema, and the extension may be installed in any.
pub const FIND_HSTORE: &str = "
    SELECT set_config('search_path', concat_ws(', ', nullif(current_setting('search_path'), ''), extnamespace::regnamespace), false)
    FROM pg_extension WHERE extname = 'hstore' AND to_regtype('hstore') IS NULL";

pub fn parse(url: &str) -> sqlx::Result<PgConnectOptions> {
    // PgBouncer refuses this parameter, and we read numbers in binary.
    let mut options = url.parse::<PgConnectOptions>()?.extra_float_digits(None);
    if options.get_application_name().is_none() {
        options = options.application_name("halley");
    }
    // With a root certificate, libpq takes `require` to mean `verify-ca`.
    if matches!(options.get_ssl_mode(), PgSslMode::Require) && names_root_certificate(url) {
        options = options.ssl_mode(PgSslMode::VerifyCa);
    }
    Ok(options)
}

fn names_root_certificate(url: &str) -> bool {
    let query = url.split_once('?').unwrap_or_default().1;
    let mut names = form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name);
    names.any(|name| ["sslrootcert", "ssl-root-cert", "ssl-ca"].contains(&&*name))
        || std::env::var_os("PGSSLROOTCERT").is_some()
}

/// What to change, for a failure to connect that psql would not have met or would explain better.
pub fn remedy(error: &sqlx::Error) -> &'static str {
    let message = error.to_string();
    let remedies = [
        (
            "UnsupportedCertVersion",
            ". The server's certificate is X.509 version 1, which Halley cannot read. Issue it again as version 3, with \
             a subjectAltName, or add sslmode=disable to the URL if the network is private",
        ),
        (
            "CaUsedAsEndEntity",
            ". The server's certificate is marked as an authority's, which Halley cannot check. Issue it again with \
             basicConstraints=CA:FALSE, or use sslmode=require with no sslrootcert to encrypt without checking",
        ),
        ("UnknownIssuer", ". Set sslrootcert to the certificate of the authority that signed the server's"),
        (
            "not valid for name",
            ". The certificate needs the URL's host in its subjectAltName, since its common name is not read; \
             sslmode=verify-ca does not check the name",
        ),
        (
            "unsupported startup parameter",
            ". Add that parameter to ignore_startup_parameters in the pooler's settings",
        ),
    ];
    remedies.iter().find(|(sign, _)| message.contains(sign)).map_or("", |(_, remedy)| remedy)
}

pub fn pools(options: &PgConnectOptions) -> Pools {
    Pools::Postgres { durable: pool(options, ""), hasty: pool(options, HASTE) }
}

fn pool(options: &PgConnectOptions, setting: &'static str) -> PgPool {
    PgPoolOptions::new()
        .max_connections(CONNECTIONS)
        .acquire_timeout(CONNECT_WAIT)
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move {
                if about.idle_for >= TRUSTED_IDLE {
                    let answer = tokio::time::timeout(TEST_DEADLINE, connection.ping()).await;
                    answer.map_err(|_| sqlx::Error::PoolTimedOut)??;
                }
                Ok(true)
            })
        })
        .after_connect(move |connection, _| {
            let session = sqlx::AssertSqlSafe(format!("{TIMEOUTS}; {FIND_HSTORE}; {setting}"));
            Box::pin(async move { sqlx::raw_sql(session).execute(connection).await.map(drop) })
        })
        .connect_lazy_with(options.clone())
}
