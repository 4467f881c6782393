//! Storing a new job, together with its request, its labels and its queue entry.

use std::sync::LazyLock;

use super::job_row::{JOB_COLUMNS, bind_job, job_values};
use super::objects::hold_objects;
use super::queue::{Enqueue, Entry};
use super::queue_limit::CountWaiting;
use super::{NewJob, Pools, Store, StoreError, now, postgres};

/// Postgres stores a job without locking its team while the team is at least this many jobs short of its
/// limit. That is more inserts than can be in flight at once, so they cannot pass the limit together.
const UNLOCKED_MARGIN: i64 = 256;

/// Gives a batch's run its job, unless another process has given it a job or an outcome.
const ASSIGN_RUN: &str = "
    UPDATE halley_batch_runs SET job_id = $3
    WHERE batch_id = $1 AND place = $2 AND job_id IS NULL AND outcome IS NULL";
/// Adds the job's row and returns its priority, or returns no row if its idempotency key is taken.
static ADD_JOB: LazyLock<String> = LazyLock::new(|| {
    format!(
        "INSERT INTO halley_jobs ({JOB_COLUMNS}) VALUES ({})
         ON CONFLICT (team, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING RETURNING priority",
        job_values()
    )
});
const ADD_REQUEST: &str = "INSERT INTO halley_job_requests (job_id, request, file_rows) VALUES ($1, $2, $3)";
const ADD_LABEL: &str =
    "INSERT INTO halley_job_labels (job_id, name, value, team, created_at) VALUES ($1, $2, $3, $4, $5)";

/// What became of an attempt to store a job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Intake {
    Stored,
    /// The team already has a job with this idempotency key.
    KeyTaken,
    /// The job would take the team past its limit of queued jobs.
    QueueFull,
    /// The job is for a run of a batch, and that run already has a job or an outcome.
    RunTaken,
}

/// The job that has an idempotency key, with the hashes that [`super::Idempotency`] describes.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct KeyedJob {
    pub id: String,
    pub sent_hash: String,
    pub parsed_hash: String,
}

impl Store {
    /// Stores the job, and returns once it is on disk. A job that has an `owner` is stored as running.
    /// Any other job gets a queue entry.
    pub async fn insert(&self, job: &NewJob, most_queued: u32) -> Result<Intake, StoreError> {
        self.check_writable()?;
        let entry = job.owner.is_none().then(|| Entry::new(&job.id, job.queue, job.created_at));
        let entry = entry.as_ref();
        let most_queued = i64::from(most_queued);

        let is_plain = job.run.is_none() && job.objects.is_empty() && job.file_rows.is_none();
        let intake = if is_plain && self.insert_in_one_statement(job, entry, most_queued).await? {
            Intake::Stored
        } else {
            self.insert_in_transaction(job, entry, most_queued).await?
        };
        if intake == Intake::Stored && entry.is_some() {
            self.signals.queued(job.queue);
        }
        Ok(intake)
    }

    /// Tries Postgres's shortcut, and returns whether it stored the job. It does not do so on SQLite, for an
    /// idempotency key that is taken, or for a team that is near its limit.
    async fn insert_in_one_statement(
        &self,
        job: &NewJob,
        entry: Option<&Entry<'_>>,
        most_queued: i64,
    ) -> Result<bool, StoreError> {
        let connections = self.connections();
        let Pools::Postgres { durable, .. } = &connections.pools else { return Ok(false) };
        let waiting_limit = most_queued - UNLOCKED_MARGIN;
        let call = async { Ok(postgres::insert(durable, job, entry, waiting_limit).await?) };
        self.within_deadline(&connections, call).await
    }

    /// Every early return here drops the transaction, which rolls it back.
    async fn insert_in_transaction(
        &self,
        job: &NewJob,
        entry: Option<&Entry<'_>>,
        most_queued: i64,
    ) -> Result<Intake, StoreError> {
        let record = job.record();
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            if let Some(run) = &job.run {
                let update = sqlx::query(ASSIGN_RUN).bind(&run.batch_id).bind(run.index as i64).bind(&job.id);
                if update.execute(&mut *transaction).await?.rows_affected() == 0 {
                    return Ok(Intake::RunTaken);
                }
            }

            let insert = bind_job!(sqlx::query_scalar(ADD_JOB.as_str()), job, record, entry);
            let Some(priority) = insert.fetch_all(&mut *transaction).await?.pop() else {
                return Ok(Intake::KeyTaken);
            };
            // A run was counted against the limit when its batch was accepted.
            if job.run.is_none() && transaction.lock_team_and_count_waiting(&job.team).await? > most_queued {
                return Ok(Intake::QueueFull);
            }

            let insert = sqlx::query(ADD_REQUEST).bind(&job.id).bind(&job.request).bind(&job.file_rows);
            insert.execute(&mut *transaction).await?;
            hold_objects!(transaction, &job.team, &job.objects, "job_id", &job.id);
            for (name, value) in &job.labels {
                let insert = sqlx::query(ADD_LABEL).bind(&job.id).bind(name).bind(value);
                insert.bind(&job.team).bind(job.created_at).execute(&mut *transaction).await?;
            }
            if let Some(entry) = entry {
                transaction.enqueue(entry, priority).await?;
            }
            transaction.commit().await?;
            Intake::Stored
        })
    }

    /// Returns the team's job that has this idempotency key.
    pub async fn job_with_key(&self, team: &str, key: &str) -> Result<Option<KeyedJob>, StoreError> {
        let sql =
            "SELECT id, sent_hash, parsed_hash FROM halley_jobs WHERE team = $1 AND idempotency_key = $2";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(team).bind(key).fetch_optional(pool).await?)
    }
}
