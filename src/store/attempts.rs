//! A worker's attempt at a job. The queue delivers at least once, so every write here is conditional
//! on still owning the attempt: a job ends exactly once, whoever else is running it.

use sqlx::AssertSqlSafe;

use super::{Claim, Delivery, Ending, Pools, Status, Store, StoreError, now, postgres};

/// A job between attempts.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct Standing {
    pub method: String,
    pub lost_attempts: i64,
    pub created_at: i64,
    pub memory_bytes: i64,
}

/// The most that a worker is ready to take on.
#[derive(Debug, Clone, Copy)]
pub struct Readiness {
    pub lost_attempts: i64,
    pub memory_bytes: usize,
}

impl Store {
    /// The condition that job $1 has not ended, and that its entry is still $2 and in the hands of consumer $3.
    fn still_delivered(&self) -> String {
        format!(
            "id = $1 AND finished_at IS NULL AND entry_id = $2
             AND EXISTS (SELECT 1 FROM {} AS entry WHERE entry.id = $2 AND entry.lock_by = $3)",
            self.queue_table()
        )
    }

    /// Starts an attempt, provided that the delivery holds and that the job is within `most`.
    /// `owner` names this attempt and no other, so that a claim whose answer went missing can be repeated.
    pub async fn claim(
        &self,
        delivery: &Delivery,
        owner: &str,
        most: Readiness,
        engine_version: &str,
    ) -> Result<Option<Claim>, StoreError> {
        let sql = format!(
            "UPDATE halley_jobs
             SET status = 'running', progress = 0, owner = $4, started_at = $6, engine_version = $7,
                 attempts = attempts + CASE WHEN owner = $4 THEN 0 ELSE 1 END
             WHERE {} AND ((attempts <= $5 AND memory_bytes <= $8) OR owner = $4)
             RETURNING id AS job_id, method, attempts AS attempt, created_at, warnings, fail_on, owner, memory_bytes,
                       (SELECT request FROM halley_job_requests WHERE job_id = $1) AS request",
            self.still_delivered()
        );
        on_pool!(self, hasty_writer, |pool| {
            let query = sqlx::query_as(AssertSqlSafe(sql)).bind(&delivery.job_id).bind(&delivery.entry_id);
            let query = query.bind(&delivery.consumer).bind(owner).bind(most.lost_attempts).bind(now());
            let query = query.bind(engine_version).bind(i64::try_from(most.memory_bytes).unwrap_or(i64::MAX));
            // SQLite commits when the statement is run to its end, so read all of the (one) row.
            query.fetch_all(pool).await?.pop()
        })
    }

    /// Voids any attempt that was under way, and says how the job stands. None if the delivery no longer holds.
    pub async fn take_over(&self, delivery: &Delivery) -> Result<Option<Standing>, StoreError> {
        let sql = format!(
            "UPDATE halley_jobs SET status = 'queued', progress = 0, owner = NULL WHERE {}
             RETURNING method, attempts AS lost_attempts, created_at, memory_bytes",
            self.still_delivered()
        );
        on_pool!(self, writer, |pool| {
            let query = sqlx::query_as(AssertSqlSafe(sql)).bind(&delivery.job_id).bind(&delivery.entry_id);
            query.bind(&delivery.consumer).fetch_all(pool).await?.pop()
        })
    }

    /// Fails the job without another attempt. Returns whether the delivery still held.
    pub async fn give_up(&self, delivery: &Delivery, error: &str) -> Result<bool, StoreError> {
        let sql = format!(
            "UPDATE halley_jobs SET status = 'failed', finished_at = $4, error = $5, owner = NULL WHERE {}",
            self.still_delivered()
        );
        let changed = on_pool!(self, writer, |pool| {
            let query = sqlx::query(AssertSqlSafe(sql)).bind(&delivery.job_id).bind(&delivery.entry_id);
            query.bind(&delivery.consumer).bind(now()).bind(error).execute(pool).await?.rows_affected()
        })?;
        self.signals.ended(&delivery.job_id);
        Ok(changed == 1)
    }

    /// Returns whether the claim still holds.
    pub async fn record_progress(&self, claim: &Claim, progress: f64) -> Result<bool, StoreError> {
        let sql = "UPDATE halley_jobs SET progress = $3, heard_at = $4 WHERE id = $1 AND owner = $2";
        on_pool!(self, hasty_writer, |pool| {
            sqlx::query(sql)
                .bind(&claim.job_id)
                .bind(&claim.owner)
                .bind(progress)
                .bind(now())
                .execute(pool)
                .await?
                .rows_affected()
                == 1
        })
    }

    /// Returns whether the claim still held, and so whether this ending is the job's.
    pub async fn finish(&self, claim: &Claim, ending: &Ending, time: i64) -> Result<bool, StoreError> {
        let connections = self.connections();
        if let (Pools::Postgres { durable, .. }, Ending::Succeeded { chunks: None, .. }) =
            (&connections.pools, ending)
        {
            let call = async { Ok(postgres::finish(durable, claim, ending, time).await?) };
            let is_recorded = self.within_deadline(&connections, call).await?;
            self.signals.ended(&claim.job_id);
            return Ok(is_recorded);
        }
        const CHUNK_INSERT: &str =
            "INSERT INTO halley_job_chunks (job_id, name, place, content) VALUES ($1, $2, $3, $4)";
        let (status, progress, warnings, error) = match ending {
            Ending::Succeeded { warnings, .. } => (Status::Succeeded, Some(1.0), warnings, None),
            Ending::Failed { error, warnings } => {
                (Status::Failed, None, warnings.as_ref().unwrap_or(&claim.warnings), Some(error))
            }
        };
        let sql = "UPDATE halley_jobs
                   SET status = $3, progress = COALESCE($4, progress), finished_at = $5, warnings = $6, error = $7,
                       table_names = $8, owner = NULL
                   WHERE id = $1 AND owner = $2";
        let is_recorded = on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            let update =
                sqlx::query(sql).bind(&claim.job_id).bind(&claim.owner).bind(status.name()).bind(progress);
            let update = update.bind(time).bind(warnings).bind(error).bind(ending.table_names());
            if update.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            if let Ending::Succeeded { result, report, tables, chunks, .. } = ending {
                let insert = sqlx::query(
                    "INSERT INTO halley_job_results (job_id, result, report) VALUES ($1, $2, $3)",
                );
                insert.bind(&claim.job_id).bind(result).bind(report).execute(&mut *transaction).await?;
                for (name, content) in tables {
                    let insert = sqlx::query(
                        "INSERT INTO halley_job_tables (job_id, name, content) VALUES ($1, $2, $3)",
                    );
                    insert.bind(&claim.job_id).bind(name).bind(content).execute(&mut *transaction).await?;
                }
                if let Some((name, chunks)) = chunks {
                    for (place, content) in (0i64..).zip(chunks) {
                        let insert = sqlx::query(CHUNK_INSERT).bind(&claim.job_id).bind(name).bind(place);
                        insert.bind(content).execute(&mut *transaction).await?;
                    }
                }
            }
            transaction.commit().await?;
            true
        })?;
        self.signals.ended(&claim.job_id);
        Ok(is_recorded)
    }

    /// Takes back the attempt: it does not count, and the job is queued again if the claim still holds.
    pub async fn hand_back(&self, claim: &Claim) -> Result<(), StoreError> {
        let sql = "UPDATE halley_jobs SET status = 'queued', progress = 0, attempts = attempts - 1, started_at = NULL, owner = NULL
                   WHERE id = $1 AND owner = $2";
        on_pool!(self, writer, |pool| {
            sqlx::query(sql).bind(&claim.job_id).bind(&claim.owner).execute(pool).await?;
        })
    }
}
