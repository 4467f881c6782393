//! The writes that a worker makes during one attempt at a job.
//!
//! The queue may deliver a job more than once, so two workers can be running the same job. A worker therefore
//! first claims the job, by writing a fresh token into its `owner` column. Every later write requires that
//! token, so a job ends exactly once, whoever else is running it.

use sqlx::AssertSqlSafe;

use super::objects::hold_objects;
use super::{Claim, Delivery, Ending, Pools, Status, Store, StoreError, now, postgres};

/// What a worker needs to know about a job before it decides to claim it.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct UnclaimedJob {
    pub method: String,
    /// The number of earlier attempts, each of which lost its worker.
    pub lost_attempts: i64,
    pub created_at: i64,
    pub memory_bytes: i64,
}

/// The most demanding job that a worker is ready to claim.
#[derive(Debug, Clone, Copy)]
pub struct ClaimLimits {
    pub lost_attempts: i64,
    pub memory_bytes: usize,
}

impl Store {
    /// Returns the SQL condition that a delivery is still valid: job $1 has not ended, its queue entry is
    /// still $2, and consumer $3 still holds that entry.
    fn delivery_is_valid(&self) -> String {
        format!(
            "id = $1 AND finished_at IS NULL AND entry_id = $2
             AND EXISTS (SELECT 1 FROM {} AS entry WHERE entry.id = $2 AND entry.lock_by = $3)",
            self.queue_table()
        )
    }

    /// Starts an attempt, provided that the delivery is still valid and that the job is within `limits`.
    ///
    /// `owner` is a token that no other attempt has. If the database's answer goes missing, the call can be
    /// repeated with the same token, and that does not count as another attempt.
    pub async fn claim(
        &self,
        delivery: &Delivery,
        owner: &str,
        limits: ClaimLimits,
        engine_version: &str,
    ) -> Result<Option<Claim>, StoreError> {
        let sql = format!(
            "UPDATE halley_jobs
             SET status = 'running', progress = 0, owner = $4, started_at = $6, engine_version = $7,
                 attempts = attempts + CASE WHEN owner = $4 THEN 0 ELSE 1 END
             WHERE {} AND ((attempts <= $5 AND memory_bytes <= $8) OR owner = $4)
             RETURNING id AS job_id, team, method, attempts AS attempt, created_at, warnings, fail_on, owner,
                       memory_bytes, (SELECT request FROM halley_job_requests WHERE job_id = $1) AS request,
                       (SELECT file_rows FROM halley_job_requests WHERE job_id = $1) AS file_rows",
            self.delivery_is_valid()
        );
        let most_bytes = i64::try_from(limits.memory_bytes).unwrap_or(i64::MAX);
        on_pool!(self, unsynced_writer, |pool| {
            let update = sqlx::query_as(AssertSqlSafe(sql))
                .bind(&delivery.job_id)
                .bind(&delivery.entry_id)
                .bind(&delivery.consumer)
                .bind(owner)
                .bind(limits.lost_attempts)
                .bind(now())
                .bind(engine_version)
                .bind(most_bytes);
            // There is at most one row, but SQLite commits only when the statement is read to its end.
            update.fetch_all(pool).await?.pop()
        })
    }

    /// Takes the job away from any attempt that was under way, and leaves it queued. Returns None if the
    /// delivery is no longer valid.
    pub async fn take_over(&self, delivery: &Delivery) -> Result<Option<UnclaimedJob>, StoreError> {
        let sql = format!(
            "UPDATE halley_jobs SET status = 'queued', progress = 0, owner = NULL WHERE {}
             RETURNING method, attempts AS lost_attempts, created_at, memory_bytes",
            self.delivery_is_valid()
        );
        on_pool!(self, writer, |pool| {
            let update = sqlx::query_as(AssertSqlSafe(sql))
                .bind(&delivery.job_id)
                .bind(&delivery.entry_id)
                .bind(&delivery.consumer);
            update.fetch_all(pool).await?.pop()
        })
    }

    /// Fails the job without another attempt. Returns whether the delivery was still valid.
    pub async fn give_up(&self, delivery: &Delivery, error: &str) -> Result<bool, StoreError> {
        let sql = format!(
            "UPDATE halley_jobs SET status = 'failed', finished_at = $4, error = $5, owner = NULL WHERE {}",
            self.delivery_is_valid()
        );
        let changed = on_pool!(self, writer, |pool| {
            let update = sqlx::query(AssertSqlSafe(sql))
                .bind(&delivery.job_id)
                .bind(&delivery.entry_id)
                .bind(&delivery.consumer)
                .bind(now())
                .bind(error);
            update.execute(pool).await?.rows_affected()
        })?;
        self.signals.ended(&delivery.job_id);
        Ok(changed == 1)
    }

    /// Stores the job's progress, which also shows that its worker is alive. Returns whether the claim still
    /// holds.
    pub async fn record_progress(&self, claim: &Claim, progress: f64) -> Result<bool, StoreError> {
        let sql = "UPDATE halley_jobs SET progress = $3, heard_at = $4 WHERE id = $1 AND owner = $2";
        on_pool!(self, unsynced_writer, |pool| {
            let update = sqlx::query(sql).bind(&claim.job_id).bind(&claim.owner).bind(progress).bind(now());
            update.execute(pool).await?.rows_affected() == 1
        })
    }

    /// Ends the job, and stores its result or its error. Returns false, and stores nothing, if the claim no
    /// longer holds.
    pub async fn finish(&self, claim: &Claim, ending: &Ending, time: i64) -> Result<bool, StoreError> {
        let connections = self.connections();
        let is_recorded = match (&connections.pools, ending) {
            (Pools::Postgres { durable, .. }, Ending::Succeeded { chunked_table: None, objects, .. })
                if objects.is_empty() =>
            {
                let call = async { Ok(postgres::finish(durable, claim, ending, time).await?) };
                self.within_deadline(&connections, call).await?
            }
            _ => self.finish_in_transaction(claim, ending, time).await?,
        };
        self.signals.ended(&claim.job_id);
        Ok(is_recorded)
    }

    async fn finish_in_transaction(
        &self,
        claim: &Claim,
        ending: &Ending,
        time: i64,
    ) -> Result<bool, StoreError> {
        const END_JOB: &str = "
            UPDATE halley_jobs
            SET status = $3, progress = COALESCE($4, progress), finished_at = $5, warnings = $6, error = $7,
                table_names = $8, owner = NULL
            WHERE id = $1 AND owner = $2";
        const ADD_RESULT: &str =
            "INSERT INTO halley_job_results (job_id, result, report) VALUES ($1, $2, $3)";
        const ADD_TABLE: &str = "INSERT INTO halley_job_tables (job_id, name, content) VALUES ($1, $2, $3)";
        const ADD_CHUNK: &str =
            "INSERT INTO halley_job_chunks (job_id, name, place, content) VALUES ($1, $2, $3, $4)";

        let job_id = &claim.job_id;
        let status = ending.status();
        // A job that fails keeps the progress that it had made.
        let progress = (status == Status::Succeeded).then_some(1.0);
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            let update = sqlx::query(END_JOB)
                .bind(job_id)
                .bind(&claim.owner)
                .bind(status.name())
                .bind(progress)
                .bind(time)
                .bind(ending.warnings().unwrap_or(&claim.warnings))
                .bind(ending.error())
                .bind(ending.table_names());
            if update.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            if let Ending::Succeeded { result, report, tables, chunked_table, objects, .. } = ending {
                hold_objects!(transaction, &claim.team, objects, "job_id", job_id);
                let insert = sqlx::query(ADD_RESULT).bind(job_id).bind(result).bind(report);
                insert.execute(&mut *transaction).await?;
                for table in tables {
                    let insert = sqlx::query(ADD_TABLE).bind(job_id).bind(&table.name).bind(&table.content);
                    insert.execute(&mut *transaction).await?;
                }
                if let Some(table) = chunked_table {
                    for (index, chunk) in (0i64..).zip(&table.chunks) {
                        let insert = sqlx::query(ADD_CHUNK).bind(job_id).bind(&table.name).bind(index);
                        insert.bind(chunk).execute(&mut *transaction).await?;
                    }
                }
            }
            transaction.commit().await?;
            true
        })
    }

    /// Undoes the claim, if it still holds. The job is queued again, and the attempt does not count.
    pub async fn hand_back(&self, claim: &Claim) -> Result<(), StoreError> {
        let sql = "
            UPDATE halley_jobs
            SET status = 'queued', progress = 0, attempts = attempts - 1, started_at = NULL, owner = NULL
            WHERE id = $1 AND owner = $2";
        on_pool!(self, writer, |pool| {
            sqlx::query(sql).bind(&claim.job_id).bind(&claim.owner).execute(pool).await?;
        })
    }
}
