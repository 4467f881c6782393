//! Jobs and their queue, on Postgres or SQLite. Both run the same SQL, but for two shortcuts on Postgres.

/// Runs `$body` with `$pool` bound to the database's pool for a `reader`, a `writer` or a `hasty_writer`, whatever its type.
macro_rules! on_pool {
    ($store:expr, hasty_writer, |$pool:ident| $body:expr) => {
        match &$store.pools {
            $crate::store::Pools::Postgres { hasty: $pool, .. } => $body,
            $crate::store::Pools::Sqlite { writer: $pool, .. } => $body,
        }
    };
    ($store:expr, $role:ident, |$pool:ident| $body:expr) => {
        match &$store.pools {
            $crate::store::Pools::Postgres { durable: $pool, .. } => $body,
            $crate::store::Pools::Sqlite { $role: $pool, .. } => $body,
        }
    };
}

mod attempts;
mod batches;
mod connect;
mod datasets;
mod intake;
mod jobs;
mod keys;
mod listing;
mod postgres;
mod queue;
mod records;
mod signals;
#[cfg(test)]
mod tests;
mod upkeep;

use std::sync::Arc;

use sqlx::{PgPool, SqlitePool};

pub use attempts::Standing;
pub use batches::{BatchPart, BatchRecord, NewBatch, RunRecord};
pub use datasets::DatasetRecord;
pub use intake::{Intake, KeyHolder};
pub use keys::KeyRecord;
pub use listing::JobFilter;
pub use queue::{Delivery, Lane};
pub use records::{Claim, Ending, Idempotency, JobRecord, NewJob, Status};
pub use signals::EndWatch;
pub use upkeep::Backlog;

/// A database operation failed. Nothing that it began is left half done.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("the queue failed: {0}")]
    Queue(Box<dyn std::error::Error + Send + Sync>),
}

#[derive(Debug, Clone)]
pub struct Store {
    pools: Pools,
    signals: Arc<signals::Signals>,
}

#[derive(Debug, Clone)]
enum Pools {
    /// A hasty commit does not wait for the disk. It is for deliveries, claims and progress: if a crash
    /// undoes those, the job is simply delivered again.
    Postgres { durable: PgPool, hasty: PgPool },
    /// SQLite has one writer at a time. With a single write connection, writers queue in turn
    /// instead of sleeping on the file's lock.
    Sqlite { reader: SqlitePool, writer: SqlitePool },
}

impl Store {
    pub fn kind(&self) -> &'static str {
        match self.pools {
            Pools::Postgres { .. } => "postgres",
            Pools::Sqlite { .. } => "sqlite",
        }
    }

    /// Succeeds if the jobs can be read.
    pub async fn ping(&self) -> Result<(), StoreError> {
        on_pool!(self, reader, |pool| {
            sqlx::query("SELECT 1 FROM halley_jobs LIMIT 1").execute(pool).await?;
        });
        Ok(())
    }

    /// Waits for work in progress, then closes every connection. SQLite folds its log into the file.
    pub async fn close(&self) {
        on_pool!(self, reader, |pool| pool.close().await);
        on_pool!(self, hasty_writer, |pool| pool.close().await);
    }
}

/// Microseconds since 1970 UTC.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_microsecond()
}
