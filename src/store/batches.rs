//! Stored batches. A batch has a row of its own, the parts that were sent, and a row for each run.
//!
//! The parts are in numbered slots, such as one for each step. The column `step` holds the slot's number.
//!
//! A run's row starts empty. It gets a `job_id` when its job is queued, and an `outcome` when it has ended.
//! The column `place` holds its index in the batch.
//!
//! The functions that take no `team` do not check whose batch it is. Their callers must have done so.

use super::objects::hold_objects;
use super::queue_limit::CountWaiting;
use super::{PageKey, RunId, Status, Store, StoreError, now};

/// The SQL condition that a row of `halley_jobs` belongs to no open batch, which is one that has not ended.
/// An open batch's jobs must be kept, since its later steps may need their tables.
pub(super) const NOT_IN_OPEN_BATCH: &str = "NOT EXISTS (
    SELECT 1 FROM halley_batch_runs AS run JOIN halley_batches AS batch ON batch.id = run.batch_id
    WHERE run.job_id = halley_jobs.id AND batch.finished_at IS NULL)";

/// A batch without its steps and runs.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct BatchRecord {
    pub id: String,
    #[sqlx(try_from = "String")]
    pub status: Status,
    pub created_at: i64,
    pub finished_at: Option<i64>,
    pub labels: String,
    pub seed: i64,
    /// The hash that tells a repeat of this batch from another batch with the same idempotency key.
    pub sent_hash: String,
}

#[derive(Debug)]
pub struct NewBatch {
    pub record: BatchRecord,
    pub idempotency_key: Option<String>,
    /// The batch's steps and sweeps, as JSON.
    pub outline: String,
    pub run_count: usize,
    /// What was sent, in the order of the slots.
    pub parts_by_slot: Vec<Vec<BatchPart>>,
    /// The names of the objects that hold its large files, and the large tables that it names.
    pub objects: Vec<String>,
}

/// What became of an attempt to store a batch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BatchIntake {
    Stored,
    /// The team already has a batch with this idempotency key.
    KeyTaken,
    /// The batch's runs would take the team past its limit of queued jobs.
    QueueFull,
}

/// One part of what was sent for a step or a parameter: its JSON, a text field or a file.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct BatchPart {
    pub kind: String,
    pub name: Vec<u8>,
    pub content: Vec<u8>,
}

/// A run, with the state of its job if it has one.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct RunRecord {
    pub job_id: Option<String>,
    pub outcome: Option<String>,
    pub job_status: Option<String>,
    pub job_progress: Option<f64>,
}

/// A batch that has not ended.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct OpenBatch {
    pub id: String,
    pub team: String,
    /// Whether one of its jobs has ended and has yet to be recorded, or none of its jobs is under way.
    pub needs_attention: bool,
}

/// A job that was cancelled with its batch.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct CancelledJob {
    id: String,
    pub method: String,
}

impl Store {
    /// Stores the batch with its inputs and its runs, in one transaction.
    pub async fn insert_batch(
        &self,
        team: &str,
        batch: &NewBatch,
        most_queued: u32,
    ) -> Result<BatchIntake, StoreError> {
        const ADD_BATCH: &str = "
            INSERT INTO halley_batches
                (id, team, status, is_cancelled, created_at, labels, seed, idempotency_key, sent_hash,
                 outline)
            VALUES ($1, $2, 'running', FALSE, $3, $4, $5, $6, $7, $8)
            ON CONFLICT (team, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING";
        const ADD_PART: &str = "
            INSERT INTO halley_batch_parts (batch_id, step, place, kind, name, content)
            VALUES ($1, $2, $3, $4, $5, $6)";
        const ADD_RUN: &str = "INSERT INTO halley_batch_runs (batch_id, place) VALUES ($1, $2)";

        self.check_writable()?;
        let record = &batch.record;
        let run_count = batch.run_count as i64;
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(ADD_BATCH)
                .bind(&record.id)
                .bind(team)
                .bind(record.created_at)
                .bind(&record.labels)
                .bind(record.seed)
                .bind(&batch.idempotency_key)
                .bind(&record.sent_hash)
                .bind(&batch.outline);
            if insert.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(BatchIntake::KeyTaken);
            }
            if transaction.lock_team_and_count_waiting(team).await? + run_count > most_queued.into() {
                return Ok(BatchIntake::QueueFull);
            }
            for (slot, parts) in (0i64..).zip(&batch.parts_by_slot) {
                for (index, part) in (0i64..).zip(parts) {
                    let insert = sqlx::query(ADD_PART).bind(&record.id).bind(slot).bind(index);
                    let insert = insert.bind(&part.kind).bind(&part.name).bind(&part.content);
                    insert.execute(&mut *transaction).await?;
                }
            }
            hold_objects!(transaction, team, &batch.objects, "batch_id", &record.id);
            for index in 0..run_count {
                sqlx::query(ADD_RUN).bind(&record.id).bind(index).execute(&mut *transaction).await?;
            }
            transaction.commit().await?;
            BatchIntake::Stored
        })
    }

    pub async fn batch(&self, team: &str, id: &str) -> Result<Option<BatchRecord>, StoreError> {
        // The module `jobs` explains `team || ''`.
        let sql = "
            SELECT id, status, created_at, finished_at, labels, seed, sent_hash FROM halley_batches
            WHERE team || '' = $1 AND id = $2";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(team).bind(id).fetch_optional(pool).await?)
    }

    /// Returns the team's batch that has this idempotency key.
    pub async fn batch_with_key(&self, team: &str, key: &str) -> Result<Option<BatchRecord>, StoreError> {
        let sql = "
            SELECT id, status, created_at, finished_at, labels, seed, sent_hash FROM halley_batches
            WHERE team = $1 AND idempotency_key = $2";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(team).bind(key).fetch_optional(pool).await?)
    }

    /// Returns a page of the team's batches, newest first.
    pub async fn batches(
        &self,
        team: &str,
        older_than: Option<PageKey>,
        limit: u32,
    ) -> Result<Vec<BatchRecord>, StoreError> {
        let sql = "
            SELECT id, status, created_at, finished_at, labels, seed, sent_hash FROM halley_batches
            WHERE team = $1 AND (created_at, id) < ($2, $3) ORDER BY created_at DESC, id DESC LIMIT $4";
        let PageKey { created_at, id } = older_than.unwrap_or(PageKey::NEWER_THAN_ALL);
        on_pool!(self, reader, |pool| {
            let select = sqlx::query_as(sql).bind(team).bind(created_at).bind(&id).bind(i64::from(limit));
            select.fetch_all(pool).await?
        })
    }

    /// Returns every team's open batches, oldest first.
    pub async fn open_batches(&self) -> Result<Vec<OpenBatch>, StoreError> {
        let sql = "
            SELECT id, team, (
                SELECT COUNT(*) = 0 OR COUNT(job.finished_at) > 0
                FROM halley_batch_runs AS run JOIN halley_jobs AS job ON job.id = run.job_id
                WHERE run.batch_id = batch.id AND run.outcome IS NULL) AS needs_attention
            FROM halley_batches AS batch WHERE finished_at IS NULL ORDER BY created_at";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).fetch_all(pool).await?)
    }

    pub async fn batch_outline(&self, id: &str) -> Result<Option<String>, StoreError> {
        let sql = "SELECT outline FROM halley_batches WHERE id = $1";
        on_pool!(self, reader, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await?)
    }

    /// Returns the outcomes of the batch's checks as a JSON list, which is empty until the batch has ended.
    pub async fn batch_checks(&self, id: &str) -> Result<Option<String>, StoreError> {
        let sql = "SELECT checks FROM halley_batches WHERE id = $1";
        on_pool!(self, reader, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await?)
    }

    pub async fn batch_parts(&self, id: &str, slot: usize) -> Result<Vec<BatchPart>, StoreError> {
        let sql = "
            SELECT kind, name, content FROM halley_batch_parts
            WHERE batch_id = $1 AND step = $2 ORDER BY place";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(id).bind(slot as i64).fetch_all(pool).await?)
    }

    pub async fn batch_runs(&self, id: &str) -> Result<Vec<RunRecord>, StoreError> {
        let sql = "
            SELECT job_id, outcome, job.status AS job_status, job.progress AS job_progress
            FROM halley_batch_runs LEFT JOIN halley_jobs AS job ON job.id = job_id
            WHERE batch_id = $1 ORDER BY place";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(id).fetch_all(pool).await?)
    }

    /// Records a run's outcome. `job_id` is the job that the caller believes the run to have, if any.
    ///
    /// Returns false if another process has meanwhile given the run a job or an outcome.
    pub async fn end_run(
        &self,
        run: &RunId,
        job_id: Option<&str>,
        outcome: &str,
    ) -> Result<bool, StoreError> {
        let sql = "
            UPDATE halley_batch_runs SET outcome = $4
            WHERE batch_id = $1 AND place = $2 AND COALESCE(job_id, '') = $3 AND outcome IS NULL";
        on_pool!(self, writer, |pool| {
            let update = sqlx::query(sql)
                .bind(&run.batch_id)
                .bind(run.index as i64)
                .bind(job_id.unwrap_or_default())
                .bind(outcome);
            update.execute(pool).await?.rows_affected() == 1
        })
    }

    /// Ends a batch whose runs all have an outcome. `checks` are the outcomes of its checks, as a JSON list.
    pub async fn end_batch(&self, id: &str, has_succeeded: bool, checks: &str) -> Result<(), StoreError> {
        let sql = "
            UPDATE halley_batches
            SET finished_at = $3, checks = $4,
                status = CASE WHEN $2 THEN 'succeeded' WHEN is_cancelled THEN 'cancelled' ELSE 'failed' END
            WHERE id = $1 AND finished_at IS NULL";
        on_pool!(self, writer, |pool| {
            sqlx::query(sql).bind(id).bind(has_succeeded).bind(now()).bind(checks).execute(pool).await?;
        })?;
        self.signals.ended(id);
        Ok(())
    }

    /// Gives `outcome` to the runs that have no job, and then cancels the jobs of the others.
    ///
    /// In the opposite order, a run could be given a job between the two statements, and escape both.
    pub async fn cancel_batch(&self, id: &str, outcome: &str) -> Result<Vec<CancelledJob>, StoreError> {
        const MARK_BATCH: &str =
            "UPDATE halley_batches SET is_cancelled = TRUE WHERE id = $1 AND finished_at IS NULL";
        const END_WAITING_RUNS: &str = "
            UPDATE halley_batch_runs SET outcome = $2
            WHERE batch_id = $1 AND job_id IS NULL AND outcome IS NULL";
        const CANCEL_JOBS: &str = "
            UPDATE halley_jobs SET status = 'cancelled', finished_at = $2, owner = NULL
            WHERE id IN (SELECT job_id FROM halley_batch_runs WHERE batch_id = $1) AND finished_at IS NULL
            RETURNING id, method";

        let cancelled: Vec<CancelledJob> = on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            sqlx::query(MARK_BATCH).bind(id).execute(&mut *transaction).await?;
            sqlx::query(END_WAITING_RUNS).bind(id).bind(outcome).execute(&mut *transaction).await?;
            let update = sqlx::query_as(CANCEL_JOBS).bind(id).bind(now());
            let cancelled = update.fetch_all(&mut *transaction).await?;
            transaction.commit().await?;
            cancelled
        })?;
        for job in &cancelled {
            self.signals.ended(&job.id);
        }
        Ok(cancelled)
    }

    /// Deletes a batch and its jobs. The caller must have checked that the batch has ended.
    pub async fn delete_batch(&self, id: &str) -> Result<(), StoreError> {
        const DELETE_JOBS: &str =
            "DELETE FROM halley_jobs WHERE id IN (SELECT job_id FROM halley_batch_runs WHERE batch_id = $1)";
        const DELETE_BATCH: &str = "DELETE FROM halley_batches WHERE id = $1";

        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            sqlx::query(DELETE_JOBS).bind(id).execute(&mut *transaction).await?;
            sqlx::query(DELETE_BATCH).bind(id).execute(&mut *transaction).await?;
            transaction.commit().await?;
        })
    }
}
