//! Storing a new job.

use super::queue::{Enqueue, Entry};
use super::records::bind_job;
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
        let (record, most) = (job.record(), i64::from(most_queued));
        let entry = job.owner.is_none().then(|| Entry::new(&job.id, job.lane, job.created_at));
        let entry = entry.as_ref();
        let stored = || {
            entry.inspect(|_| self.signals.queued(job.lane));
            Ok(Intake::Stored)
        };
        if let Pools::Postgres { durable, .. } = &self.pools
            && job.run.is_none()
            && postgres::insert(durable, job, &record, entry, most - CONTENDED_ROOM).await?
        {
            return stored();
        }
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            if let Some((batch_id, place)) = &job.run {
                let take = sqlx::query(
                    "UPDATE halley_batch_runs SET job_id = $3 WHERE batch_id = $1 AND place = $2 AND job_id IS NULL AND outcome IS NULL",
                );
                if take
                    .bind(batch_id)
                    .bind(*place as i64)
                    .bind(&job.id)
                    .execute(&mut *transaction)
                    .await?
                    .rows_affected()
                    == 0
                {
                    return Ok(Intake::RunTaken);
                }
            }
            let insert = sqlx::query(
                "INSERT INTO halley_jobs
                   (id, team, method, created_at, lane, entry_id, labels, seed, engine_version, request_hash, idempotency_key,
                    sent_hash, parsed_hash, warnings, status, attempts, started_at, heard_at, owner,
                    control_totals, fail_on, progress, table_names)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $17, $18,
                         $19, $20, 0, '[]')
                 ON CONFLICT (team, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING",
            );
            let inserted = bind_job!(insert, job, record, entry).execute(&mut *transaction).await?;
            if inserted.rows_affected() == 0 {
                return Ok(Intake::KeyTaken);
            }

            let count = || {
                sqlx::query_scalar("SELECT COUNT(*) FROM halley_jobs WHERE status = 'queued' AND team = $1")
                    .bind(&job.team)
            };
            let mut queued: i64 = count().fetch_one(&mut *transaction).await?;
            if matches!(self.pools, Pools::Postgres { .. })
                && (most - CONTENDED_ROOM..=most).contains(&queued)
            {
                sqlx::query("SELECT pg_advisory_xact_lock(hashtext($1), 0)")
                    .bind(&job.team)
                    .execute(&mut *transaction)
                    .await?;
                queued = count().fetch_one(&mut *transaction).await?;
            }
            if queued > most {
                return Ok(Intake::QueueFull);
            }

            let request = sqlx::query("INSERT INTO halley_job_requests (job_id, request) VALUES ($1, $2)");
            request.bind(&job.id).bind(&job.request).execute(&mut *transaction).await?;
            for (name, value) in &job.labels {
                let label = sqlx::query(
                    "INSERT INTO halley_job_labels (job_id, name, value, team, created_at) VALUES ($1, $2, $3, $4, $5)",
                );
                label
                    .bind(&job.id)
                    .bind(name)
                    .bind(value)
                    .bind(&job.team)
                    .bind(job.created_at)
                    .execute(&mut *transaction)
                    .await?;
            }
            if let Some(entry) = entry {
                transaction.enqueue(entry).await?;
            }
            transaction.commit().await?;
        });
        stored()
    }

    pub async fn key_holder(&self, team: &str, key: &str) -> Result<Option<KeyHolder>, StoreError> {
        let sql =
            "SELECT id, sent_hash, parsed_hash FROM halley_jobs WHERE team = $1 AND idempotency_key = $2";
        Ok(on_pool!(self, reader, |pool| sqlx::query_as(sql)
            .bind(team)
            .bind(key)
            .fetch_optional(pool)
            .await?))
    }
}
