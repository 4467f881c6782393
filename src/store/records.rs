//! What the store keeps. Documents are JSON text that it never looks into.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Lane;
use super::queue::next_priority;

/// Where a job is in its life. `succeeded`, `failed` and `cancelled` are final.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = JobStatus)]
pub enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    pub const ALL: [Self; 5] = [Self::Queued, Self::Running, Self::Succeeded, Self::Failed, Self::Cancelled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn is_final(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

impl TryFrom<String> for Status {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::ALL.into_iter().find(|status| status.name() == name).ok_or(name)
    }
}

#[derive(Debug, Clone)]
pub struct NewJob {
    pub id: String,
    pub team: String,
    pub method: String,
    pub created_at: i64,
    pub labels: BTreeMap<String, String>,
    pub seed: Option<i64>,
    pub engine_version: String,
    pub request_hash: String,
    pub request: String,
    /// From reading its tables, which the stored request no longer shows.
    pub warnings: String,
    pub control_totals: String,
    /// The warnings that are to fail it.
    pub fail_on: String,
    pub lane: Lane,
    /// What a worker sets aside to read and run it.
    pub memory_bytes: usize,
    pub idempotency: Option<Idempotency>,
    /// Names the first attempt, if that starts at once and the job bypasses the queue.
    pub owner: Option<String>,
    /// The batch, and the place of the run in it, that this job carries out.
    pub run: Option<(String, usize)>,
}

/// The caller's key for a request, and what tells a repeat of it from another request.
#[derive(Debug, Clone)]
pub struct Idempotency {
    pub key: String,
    /// Of the bytes sent. It still matches after a dataset has gone or a default has changed.
    pub sent_hash: String,
    /// Of the request with its tables and defaults, before any seed is drawn.
    pub parsed_hash: String,
}

/// A job without its request and result. Times are microseconds since 1970 UTC.
#[derive(Debug, Clone, PartialEq, sqlx::FromRow)]
pub struct JobRecord {
    pub id: String,
    pub method: String,
    #[sqlx(try_from = "String")]
    pub status: Status,
    pub progress: f64,
    pub created_at: i64,
    pub started_at: Option<i64>,
    pub finished_at: Option<i64>,
    pub attempts: i64,
    pub labels: String,
    pub seed: Option<i64>,
    pub engine_version: String,
    pub request_hash: String,
    pub table_names: String,
    pub warnings: String,
    pub control_totals: String,
    pub error: Option<String>,
}

/// The right to run and finish a job, until it is cancelled or delivered again.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct Claim {
    pub job_id: String,
    pub method: String,
    /// Counted from 1.
    pub attempt: i64,
    pub created_at: i64,
    /// Those that the job was accepted with.
    pub warnings: String,
    /// The warnings that are to fail it.
    pub fail_on: String,
    /// As JSON.
    pub request: String,
    pub memory_bytes: i64,
    pub(super) owner: String,
}

/// How a calculation ended, as JSON documents.
#[derive(Debug, Clone)]
pub enum Ending {
    /// `tables` holds (name, content).
    Succeeded {
        result: String,
        report: String,
        tables: Vec<(String, String)>,
        /// The name and the chunks of a table whose entry in `tables` is only its header.
        chunks: Option<(String, Vec<Vec<u8>>)>,

        warnings: String,
    },
    Failed {
        error: String,
        /// Those of its calculation too, if they are what failed it. Otherwise it keeps those that it was accepted with.
        warnings: Option<String>,
    },
}

impl Ending {
    /// As a JSON list.
    pub fn table_names(&self) -> String {
        let tables = if let Self::Succeeded { tables, .. } = self { tables.as_slice() } else { &[] };
        serde_json::Value::from_iter(tables.iter().map(|(name, _)| name.as_str())).to_string()
    }
}

impl NewJob {
    /// The claim that it is stored with, if it has an `owner`. Its holder already has the request.
    pub fn claim(&self) -> Option<Claim> {
        Some(Claim {
            owner: self.owner.clone()?,
            job_id: self.id.clone(),
            method: self.method.clone(),
            attempt: 1,
            created_at: self.created_at,
            warnings: self.warnings.clone(),
            fail_on: self.fail_on.clone(),
            request: String::new(),
            memory_bytes: self.memory_bytes as i64,
        })
    }

    /// The job as it stands when accepted.
    pub fn record(&self) -> JobRecord {
        JobRecord {
            id: self.id.clone(),
            method: self.method.clone(),
            status: if self.owner.is_some() { Status::Running } else { Status::Queued },
            progress: 0.0,
            created_at: self.created_at,
            started_at: self.owner.as_ref().map(|_| self.created_at),
            finished_at: None,
            attempts: self.owner.is_some().into(),
            labels: serde_json::json!(self.labels).to_string(),
            seed: self.seed,
            engine_version: self.engine_version.clone(),
            request_hash: self.request_hash.clone(),
            table_names: "[]".to_owned(),
            warnings: self.warnings.clone(),
            control_totals: self.control_totals.clone(),
            error: None,
        }
    }
}

/// The columns that a new job fills.
pub(super) const JOB_COLUMNS: &str =
    "id, team, method, created_at, lane, entry_id, labels, seed, engine_version, request_hash, idempotency_key, sent_hash,
     parsed_hash, warnings, status, attempts, started_at, heard_at, owner, control_totals, fail_on, memory_bytes, progress,
     table_names, priority";

/// The SQL for their values. A job with no queue entry has no priority.
pub(super) fn job_values() -> String {
    format!(
        "$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $17, $18, $19, $20, $21, 0, '[]',
         CASE WHEN $6 <> '' THEN {} END",
        next_priority("$2", "$5")
    )
}

/// The SQL that counts a team's queued jobs, and its batches' runs that are yet to become jobs.
pub(super) fn waiting_work(team: &str) -> String {
    format!(
        "((SELECT COUNT(*) FROM halley_jobs WHERE status = 'queued' AND team = {team})
          + (SELECT COUNT(*) FROM halley_batches JOIN halley_batch_runs ON batch_id = id
             WHERE finished_at IS NULL AND team || '' = {team} AND job_id IS NULL AND outcome IS NULL))"
    )
}

/// On Postgres, it makes a team's transactions take turns. On SQLite, all writers do.
pub(super) const LOCK_TEAM: &str = "SELECT pg_advisory_xact_lock(hashtext($1), 0)";

/// Binds $1 to $21 of a statement that inserts into `halley_jobs`, on either database.
macro_rules! bind_job {
    ($query:expr, $job:ident, $record:ident, $entry:ident) => {{
        let repeat = $job.idempotency.as_ref();
        $query
            .bind(&$job.id)
            .bind(&$job.team)
            .bind(&$job.method)
            .bind($job.created_at)
            .bind($job.lane.name())
            .bind($entry.map(Entry::id).unwrap_or_default())
            .bind(&$record.labels)
            .bind($job.seed)
            .bind(&$job.engine_version)
            .bind(&$job.request_hash)
            .bind(repeat.map(|repeat| &repeat.key))
            .bind(repeat.map(|repeat| &repeat.sent_hash))
            .bind(repeat.map(|repeat| &repeat.parsed_hash))
            .bind(&$job.warnings)
            .bind($record.status.name())
            .bind($record.attempts)
            .bind($record.started_at)
            .bind(&$job.owner)
            .bind(&$job.control_totals)
            .bind(&$job.fail_on)
            .bind($job.memory_bytes as i64)
    }};
}
pub(super) use bind_job;
