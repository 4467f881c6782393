//! The database: jobs, batches, datasets, keys and the queues, on Postgres or SQLite.
//!
//! Both databases run the same SQL, apart from two shortcuts in `postgres`. The store treats requests,
//! results and reports as JSON text, and never looks inside them. Times are microseconds since 1970 UTC.
//!
//! A job passes through these modules in turn:
//!
//! 1. `intake` writes the job and its queue entry in one transaction, within the limit in `queue_limit`.
//! 2. `queue` delivers the entry to a worker. It may deliver an entry more than once.
//! 3. `attempts` lets the worker claim the job, record its progress and store its result.
//! 4. `jobs`, `listing` and `documents` read what was stored.
//! 5. `upkeep` removes what has expired, and queues again a job that has lost its entry.
//!
//! `objects` keeps large tables and large files, apart from the jobs that hold them.
//!
//! `connect` and `migrations` open the database. `health` puts a deadline on every call, and `signals` wakes
//! whoever is waiting for a job.

/// Runs `$body` on whichever database is in use, within the deadline for a call.
///
/// The two databases have different Rust types, so the body is compiled once for each. `$pool` is the pool
/// for the role that is named: `reader`, `writer` or `unsynced_writer` (see [`Pools`]). The body may use `?`,
/// and `return Ok(…)` ends only the body.
macro_rules! on_pool {
    ($store:expr, unsynced_writer, |$pool:ident| $body:expr) => {
        on_pool!($store, unsynced, writer, |$pool| $body)
    };
    ($store:expr, $role:ident, |$pool:ident| $body:expr) => {
        on_pool!($store, durable, $role, |$pool| $body)
    };
    ($store:expr, $on_postgres:ident, $on_sqlite:ident, |$pool:ident| $body:expr) => {{
        let connections = $store.connections();
        let call = async {
            Ok(match &connections.pools {
                $crate::store::Pools::Postgres { $on_postgres: $pool, .. } => $body,
                $crate::store::Pools::Sqlite { $on_sqlite: $pool, .. } => $body,
            })
        };
        $store.within_deadline(&connections, call).await
    }};
}

mod attempts;
mod batches;
mod connect;
mod datasets;
mod documents;
mod error;
mod health;
mod intake;
mod job_row;
mod jobs;
mod keys;
mod listing;
mod migrations;
mod objects;
mod postgres;
mod postgres_options;
mod queue;
mod queue_limit;
mod records;
mod signals;
#[cfg(test)]
mod tests;
mod upkeep;

use std::sync::Arc;

pub use attempts::{ClaimLimits, UnclaimedJob};
pub use batches::{BatchIntake, BatchPart, BatchRecord, NewBatch, OpenBatch, RunRecord};
pub use datasets::DatasetRecord;
pub use documents::StoredDocument;
pub use error::{Fault, StoreError};
pub use intake::{Intake, KeyedJob};
pub use jobs::JobWithResult;
pub use keys::KeyRecord;
pub use listing::JobFilter;
pub use queue::{Delivery, Queue};
pub use records::{
    ChunkedTable, Claim, Ending, Idempotency, JobRecord, NewJob, PageKey, RunId, Status, StoredTable,
};
pub use signals::EndWatch;
use sqlx::{PgPool, SqlitePool};
pub use upkeep::Backlog;

pub const MICROSECONDS_PER_SECOND: i64 = 1_000_000;

/// A handle on the database. Its clones share the same connections.
#[derive(Debug, Clone)]
pub struct Store {
    health: Arc<health::DatabaseHealth>,
    signals: Arc<signals::Signals>,
}

#[derive(Debug, Clone)]
enum Pools {
    /// A `durable` commit waits until it is on disk, and an `unsynced` one does not. Deliveries, claims and
    /// progress are unsynced: if a crash undoes them, the job is simply delivered again.
    Postgres { durable: PgPool, unsynced: PgPool },
    /// SQLite allows one writer at a time. With a single write connection, writers wait in order
    /// instead of sleeping on the file's lock.
    Sqlite { reader: SqlitePool, writer: SqlitePool },
}

impl Store {
    /// Names the kind of database, for the log.
    pub fn kind(&self) -> &'static str {
        if self.is_postgres() { "postgres" } else { "sqlite" }
    }

    fn is_postgres(&self) -> bool {
        matches!(self.connections().pools, Pools::Postgres { .. })
    }

    /// Waits for calls in progress, then closes every connection. SQLite merges its log into the file.
    pub async fn close(&self) {
        self.health.closed.cancel();
        match &self.connections().pools {
            Pools::Postgres { durable, unsynced } => {
                durable.close().await;
                unsynced.close().await;
            }
            Pools::Sqlite { reader, writer } => {
                reader.close().await;
                writer.close().await;
            }
        }
    }
}

/// Returns the time, in microseconds since 1970 UTC.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_microsecond()
}

/// Returns the seconds that have passed since a stored time. Another machine's clock can make them negative.
pub fn seconds_since(time: i64) -> f64 {
    (now() - time) as f64 / MICROSECONDS_PER_SECOND as f64
}
