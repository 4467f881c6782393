//! Delivery of job ids by apalis. `halley_jobs` is the record; the queue only says what to look at.

use std::time::Duration;

use apalis::layers::WorkerBuilderExt;
use apalis::prelude::{BackendExt, BoxDynError, Task, TaskBuilder, TaskId, WorkerBuilder};
use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
use futures_util::future::{BoxFuture, select};
use futures_util::{FutureExt, TryFutureExt};
use sqlx::{AssertSqlSafe, PgConnection, SqliteConnection};
use ulid::Ulid;

use super::{Pools, Store, StoreError};

/// A consumer that misses this many heartbeats is taken for dead, and its entries are delivered again.
const MISSED_HEARTBEATS: u32 = 5;

/// The priority of a job in an empty lane.
const TOP_PRIORITY: i32 = 2_000_000_000;

/// Jobs queue by estimated cost, so that quick ones never wait behind long ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    Quick,
    Long,
}

impl Lane {
    pub const ALL: [Self; 2] = [Self::Quick, Self::Long];

    pub fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Long => "long",
        }
    }

    pub fn queue_name(self) -> &'static str {
        match self {
            Self::Quick => "halley-quick",
            Self::Long => "halley-long",
        }
    }

    /// Entries fetched at once. More raises throughput, but would let one worker hoard long jobs.
    fn batch_size(self) -> usize {
        match self {
            Self::Quick => 16,
            Self::Long => 1,
        }
    }
}

/// A queue entry in the hands of a consumer.
#[derive(Debug, Clone)]
pub struct Delivery {
    pub job_id: String,
    pub lane: Lane,
    pub(super) entry_id: String,
    pub(super) consumer: String,
}

/// The SQL for the priority of a new job. `team` and `lane` are parameters, such as $2.
///
/// It is one below that of the team's last job in the lane, and no higher than the highest that has yet to end. So a
/// team's jobs keep their order, a newcomer's goes next, and teams that all have jobs waiting take turns.
pub(super) fn next_priority(team: &str, lane: &str) -> String {
    let unfinished =
        format!("halley_jobs WHERE finished_at IS NULL AND priority IS NOT NULL AND lane = {lane}");
    format!(
        "(SELECT COALESCE(MIN(priority), {TOP_PRIORITY}) FROM (
            SELECT MIN(priority) - 1 AS priority FROM {unfinished} AND team = {team}
            UNION ALL SELECT MAX(priority) FROM {unfinished}) AS bounds)"
    )
}

/// An entry that is yet to be queued.
pub(super) struct Entry<'a> {
    id: Ulid,
    job_id: &'a str,
    lane: Lane,
    due: i64,
}

impl<'a> Entry<'a> {
    /// Entries are delivered by priority, and then in order of `due`, to the second. None comes before it is due.
    pub fn new(job_id: &'a str, lane: Lane, due: i64) -> Self {
        Self { id: Ulid::generate(), job_id, lane, due }
    }

    pub fn id(&self) -> String {
        self.id.to_string()
    }

    pub fn payload(&self) -> Vec<u8> {
        serde_json::json!(self.job_id).to_string().into_bytes()
    }

    /// A job that took the fast track has no priority, and goes to the front.
    fn task(&self, priority: Option<i32>) -> Task<Vec<u8>> {
        let task = TaskBuilder::new(self.payload()).task_id(TaskId::from_ulid(self.id));
        let task = task.priority(priority.unwrap_or(TOP_PRIORITY).max(0) as usize);
        task.run_at_timestamp(self.due.unsigned_abs() / 1_000_000).build()
    }
}

/// Adds a queue entry inside the caller's transaction.
pub(super) trait Enqueue {
    async fn enqueue(&mut self, entry: &Entry<'_>, priority: Option<i32>) -> Result<(), StoreError>;
}

impl Enqueue for PgConnection {
    async fn enqueue(&mut self, entry: &Entry<'_>, priority: Option<i32>) -> Result<(), StoreError> {
        apalis_postgres::queries::push_tasks(self, entry.lane.queue_name(), vec![entry.task(priority)])
            .await
            .map_err(queue_error)
    }
}

impl Enqueue for SqliteConnection {
    async fn enqueue(&mut self, entry: &Entry<'_>, priority: Option<i32>) -> Result<(), StoreError> {
        apalis_sqlite::queries::push_tasks(self, entry.lane.queue_name(), &[entry.task(priority)])
            .await
            .map_err(queue_error)
    }
}

fn queue_error(error: impl Into<BoxDynError>) -> StoreError {
    StoreError::Queue(error.into())
}

impl Store {
    /// Delivers the lane's entries to `handle`, `concurrency` at a time, until the database fails or
    /// the future is dropped. An entry is done when its handler returns `Ok`. `consumer` names this
    /// call and no other; follow it with [`Self::release`]. Consumers silent for `lease` lose their entries.
    pub fn consume<Handling>(
        &self,
        lane: Lane,
        consumer: &str,
        concurrency: usize,
        lease: Duration,
        handle: impl Fn(Delivery) -> Handling + Clone + Send + Sync + 'static,
    ) -> BoxFuture<'static, Result<(), StoreError>>
    where
        Handling: Future<Output = Result<(), BoxDynError>> + Send + 'static,
    {
        let name = consumer.to_owned();
        let service = move |job_id: String, entry_id: TaskId| {
            handle(Delivery { job_id, lane, entry_id: entry_id.to_string(), consumer: name.clone() })
        };
        macro_rules! run {
            ($storage:ident, $config:ty, $pool:expr) => {{
                let config = <$config>::default()
                    .queue(lane.queue_name())
                    .batch_size(lane.batch_size())
                    .heartbeat_interval(lease / MISSED_HEARTBEATS)
                    .missed_heartbeats(MISSED_HEARTBEATS as usize)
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
        let connections = self.connections();
        let consuming = match &connections.pools {
            Pools::Postgres { hasty: pool, .. } => run!(PostgresStorage, apalis_postgres::Config, pool),
            Pools::Sqlite { writer, .. } => run!(SqliteStorage, apalis_sqlite::Config, writer),
        };
        // The queue's own calls have no deadline, so they end when their connections are given up for dead.
        let consuming = async move {
            connections.abandoned.run_until_cancelled(consuming).await.unwrap_or(Err(StoreError::NoAnswer))
        };
        let consuming = consuming.boxed();
        if lane.batch_size() == 1 {
            return consuming;
        }
        let beating = self.clone().keep_alive(consumer.to_owned(), lease / MISSED_HEARTBEATS).boxed();
        select(consuming, beating).map(|first| first.factor_first().0).boxed()
    }

    /// apalis sends no heartbeat while entries that it has fetched wait for their turn.
    async fn keep_alive(self, consumer: String, interval: Duration) -> Result<(), StoreError> {
        let sql = match self.connections().pools {
            Pools::Postgres { .. } => "UPDATE apalis.workers SET last_seen = now() WHERE id = $1",
            Pools::Sqlite { .. } => "UPDATE Workers SET last_seen = unixepoch('now') WHERE id = $1",
        };
        loop {
            tokio::time::sleep(interval).await;
            on_pool!(self, hasty_writer, |pool| sqlx::query(sql)
                .bind(&consumer)
                .execute(pool)
                .await
                .map(drop)?)?;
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
        })
    }

    /// Gives the job a new entry, for any worker to take from the time `due`. The delivered one becomes void.
    pub async fn pass_on(&self, delivery: &Delivery, due: i64) -> Result<(), StoreError> {
        self.replace_entry(&delivery.entry_id, &Entry::new(&delivery.job_id, delivery.lane, due)).await
    }

    /// Does nothing if the job has ended, or its entry is no longer `old_id`.
    pub(super) async fn replace_entry(&self, old_id: &str, entry: &Entry<'_>) -> Result<(), StoreError> {
        let sql = "UPDATE halley_jobs SET entry_id = $3 WHERE id = $1 AND entry_id = $2 AND finished_at IS NULL RETURNING priority";
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            let update = sqlx::query_scalar(sql).bind(entry.job_id).bind(old_id).bind(entry.id());
            if let Some(priority) = update.fetch_all(&mut *transaction).await?.pop() {
                transaction.enqueue(entry, priority).await?;
            }
            transaction.commit().await?;
        })
    }

    pub(super) fn queue_table(&self) -> &'static str {
        match self.connections().pools {
            Pools::Postgres { .. } => "apalis.jobs",
            Pools::Sqlite { .. } => "Jobs",
        }
    }
}
