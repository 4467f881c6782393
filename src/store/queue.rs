//! Delivery of job ids by apalis. `halley_jobs` is the record; the queue only says what to look at.

use std::time::Duration;

use apalis::layers::WorkerBuilderExt;
use apalis::prelude::{BackendExt, BoxDynError, Task, TaskBuilder, TaskId, WorkerBuilder};
use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
use futures_util::future::BoxFuture;
use futures_util::{FutureExt, TryFutureExt};
use sqlx::{AssertSqlSafe, PgConnection, SqliteConnection};

use super::{Pools, Store, StoreError};

/// A consumer that misses this many heartbeats is taken for dead, and its entries are delivered again.
const MISSED_HEARTBEATS: usize = 5;
const HEARTBEAT: Duration = Duration::from_secs(3);

/// Jobs queue by estimated cost, so that quick ones never wait behind long ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    Quick,
    Long,
}

impl Lane {
    pub const ALL: [Self; 2] = [Self::Quick, Self::Long];

    pub fn queue_name(self) -> &'static str {
        match self {
            Self::Quick => "halley-quick",
            Self::Long => "halley-long",
        }
    }

    /// Entries fetched at once. More raises throughput, but would let one worker hoard long jobs.
    fn batch_size(self) -> usize {
        match self {
            Self::Quick => 8,
            Self::Long => 1,
        }
    }
}

/// A queue entry in the hands of a consumer.
#[derive(Debug, Clone)]
pub struct Delivery {
    pub job_id: String,
    pub(super) entry_id: String,
    pub(super) consumer: String,
}

/// Adds a queue entry inside the caller's transaction.
pub(super) trait Enqueue {
    async fn enqueue(&mut self, lane: Lane, job_id: &str) -> Result<(), StoreError>;
}

impl Enqueue for PgConnection {
    async fn enqueue(&mut self, lane: Lane, job_id: &str) -> Result<(), StoreError> {
        apalis_postgres::queries::push_tasks(self, lane.queue_name(), vec![entry(job_id)])
            .await
            .map_err(queue_error)
    }
}

impl Enqueue for SqliteConnection {
    async fn enqueue(&mut self, lane: Lane, job_id: &str) -> Result<(), StoreError> {
        apalis_sqlite::queries::push_tasks(self, lane.queue_name(), &[entry(job_id)])
            .await
            .map_err(queue_error)
    }
}

fn entry(job_id: &str) -> Task<Vec<u8>> {
    TaskBuilder::new(serde_json::json!(job_id).to_string().into_bytes()).build()
}

fn queue_error(error: impl Into<BoxDynError>) -> StoreError {
    StoreError::Queue(error.into())
}

impl Store {
    /// Delivers the lane's entries to `handle`, `concurrency` at a time, until the database fails or
    /// the future is dropped. An entry is done when its handler returns `Ok`. `consumer` names this
    /// call and no other; follow it with [`Self::release`].
    pub fn consume<Handling>(
        &self,
        lane: Lane,
        consumer: &str,
        concurrency: usize,
        handle: impl Fn(Delivery) -> Handling + Clone + Send + Sync + 'static,
    ) -> BoxFuture<'static, Result<(), StoreError>>
    where
        Handling: Future<Output = Result<(), BoxDynError>> + Send + 'static,
    {
        let name = consumer.to_owned();
        let service = move |job_id: String, entry_id: TaskId| {
            handle(Delivery { job_id, entry_id: entry_id.to_string(), consumer: name.clone() })
        };
        macro_rules! run {
            ($storage:ident, $config:ty, $pool:expr) => {{
                let config = <$config>::default()
                    .queue(lane.queue_name())
                    .batch_size(lane.batch_size())
                    .heartbeat_interval(HEARTBEAT)
                    .missed_heartbeats(MISSED_HEARTBEATS)
                    // Fetching an entry already locks it, and our own table says that it is running.
                    .lock_tasks(false);
                let backend = $storage::<String>::new($pool)
                    .with_config(config)
                    .poll_with_stream(self.signals.wake_ups(lane));
                WorkerBuilder::new(consumer)
                    .backend(backend)
                    .concurrency(concurrency)
                    .build(service)
                    .run()
                    .map_err(queue_error)
                    .boxed()
            }};
        }
        match &self.pools {
            Pools::Postgres(pool) => run!(PostgresStorage, apalis_postgres::Config, pool),
            Pools::Sqlite { writer, .. } => run!(SqliteStorage, apalis_sqlite::Config, writer),
        }
    }

    /// Returns a stopped consumer's unfinished entries at once, without waiting for missed heartbeats.
    pub async fn release(&self, consumer: &str) -> Result<(), StoreError> {
        let sql = format!(
            "UPDATE {} SET status = 'Pending', lock_by = NULL, lock_at = NULL WHERE lock_by = $1 AND status IN ('Queued', 'Running')",
            self.queue_table()
        );
        on_pool!(self, writer, |pool| {
            sqlx::query(AssertSqlSafe(sql)).bind(consumer).execute(pool).await?;
        });
        Ok(())
    }

    pub(super) fn queue_table(&self) -> &'static str {
        match self.pools {
            Pools::Postgres(_) => "apalis.jobs",
            Pools::Sqlite { .. } => "Jobs",
        }
    }
}
