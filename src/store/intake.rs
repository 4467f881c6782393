//! Storing a new job.

use std::sync::LazyLock;

use sqlx::AssertSqlSafe;

use super::queue::{Enqueue, Entry};
use super::records::{JOB_COLUMNS, LOCK_TEAM, bind_job, job_values, waiting_work};
use super::{NewJob, Pools, Store, StoreError, postgres};

/// Under Postgres, a team's inserts take turns only this near to its limit: more than can be in flight at once.
const CONTENDED_ROOM: i64 = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Intake {
    Stored,
    /// The team already has a job with this idempotency key.
    KeyTaken,
    QueueFull,
    /// Its run already has a job or an outcome.
    RunTaken,
}

/// The job that holds an idempotency key.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct KeyHolder {
    pub id: String,
    pub sent_hash: String,
    pub parsed_hash: String,
}

impl Store {
    /// Stores the job with its queue entry, or its first claim, and returns once that is on disk.
    pub async fn insert(&self, job: &NewJob, most_queued: u32) -> Result<Intake, StoreError> {
        self.check_writable()?;
        let entry = job.owner.is_none().then(|| Entry::new(&job.id, job.lane, job.created_at));
        let intake = if job.run.is_none() && self.insert_at_once(job, entry.as_ref(), most_queued).await? {
            Intake::Stored
        } else {
            self.insert_in_steps(job, entry.as_ref(), most_queued.into()).await?
        };
        if intake == Intake::Stored && entry.is_some() {
            self.signals.queued(job.lane);
        }
        Ok(intake)
    }

    /// Returns whether Postgres stored it in one statement, which it does unless something needs a closer look.
    async fn insert_at_once(
        &self,
        job: &NewJob,
        entry: Option<&Entry<'_>>,
        most: u32,
    ) -> Result<bool, StoreError> {
        let connections = self.connections();
        let Pools::Postgres { durable, .. } = &connections.pools else { return Ok(false) };
        let crowd = i64::from(most) - CONTENDED_ROOM;
        let call = async { Ok(postgres::insert(durable, job, &job.record(), entry, crowd).await?) };
        self.within_deadline(&connections, call).await
    }

    async fn insert_in_steps(
        &self,
        job: &NewJob,
        entry: Option<&Entry<'_>>,
        most: i64,
    ) -> Result<Intake, StoreError> {
        static INSERT: LazyLock<String> = LazyLock::new(|| {
            format!(
                "INSERT INTO halley_jobs ({JOB_COLUMNS}) VALUES ({})
                 ON CONFLICT (team, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING RETURNING priority",
                job_values()
            )
        });
        let record = job.record();
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            if let Some((batch_id, place)) = &job.run {
                let take = sqlx::query(
                    "UPDATE halley_batch_runs SET job_id = $3 WHERE batch_id = $1 AND place = $2 AND job_id IS NULL AND outcome IS NULL",
                );
                let take = take.bind(batch_id).bind(*place as i64).bind(&job.id);
                if take.execute(&mut *transaction).await?.rows_affected() == 0 {
                    return Ok(Intake::RunTaken);
                }
            }
            let insert = bind_job!(sqlx::query_scalar(INSERT.as_str()), job, record, entry);
            let Some(priority) = insert.fetch_all(&mut *transaction).await?.pop() else {
                return Ok(Intake::KeyTaken);
            };

            // A run's place in the queue was counted when its batch was accepted.
            if job.run.is_none() {
                if self.is_postgres() {
                    sqlx::query(LOCK_TEAM).bind(&job.team).execute(&mut *transaction).await?;
                }
                let count = sqlx::query_scalar(AssertSqlSafe(format!("SELECT {}", waiting_work("$1"))));
                let waiting: i64 = count.bind(&job.team).fetch_one(&mut *transaction).await?;
                if waiting > most {
                    return Ok(Intake::QueueFull);
                }
            }

            let request = sqlx::query("INSERT INTO halley_job_requests (job_id, request) VALUES ($1, $2)");
            request.bind(&job.id).bind(&job.request).execute(&mut *transaction).await?;
            for (name, value) in &job.labels {
                let label = sqlx::query(
                    "INSERT INTO halley_job_labels (job_id, name, value, team, created_at) VALUES ($1, $2, $3, $4, $5)",
                );
                let label = label.bind(&job.id).bind(name).bind(value).bind(&job.team).bind(job.created_at);
                label.execute(&mut *transaction).await?;
            }
            if let Some(entry) = entry {
                transaction.enqueue(entry, priority).await?;
            }
            transaction.commit().await?;
            Intake::Stored
        })
    }

    pub async fn key_holder(&self, team: &str, key: &str) -> Result<Option<KeyHolder>, StoreError> {
        let sql =
            "SELECT id, sent_hash, parsed_hash FROM halley_jobs WHERE team = $1 AND idempotency_key = $2";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(team).bind(key).fetch_optional(pool).await?)
    }
}
