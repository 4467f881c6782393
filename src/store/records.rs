//! What the store keeps about a job. Requests, results, warnings and errors are all JSON text.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Queue;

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

/// A job that is about to be stored.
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
    /// The warnings from reading its files. The stored request holds only rows, so it cannot give them again.
    pub warnings: String,
    pub control_totals: String,
    /// The kinds of warning on which the caller wants the job to fail.
    pub fail_on: String,
    pub queue: Queue,
    /// The memory that a worker reserves to read the request and run it.
    pub memory_bytes: usize,
    pub idempotency: Option<Idempotency>,
    /// The token of the first attempt, if the job takes the fast track and so starts without being queued.
    pub owner: Option<String>,
    /// The run that this job carries out, if it is part of a batch.
    pub run: Option<RunId>,
    /// The names of the objects that hold the request's large tables.
    pub objects: Vec<String>,
    /// Where in their files the rows of its large tables were, if any came from a file.
    pub file_rows: Option<String>,
}

/// Identifies one run of a batch.
#[derive(Debug, Clone)]
pub struct RunId {
    pub batch_id: String,
    /// The run's index among all of the batch's runs.
    pub index: usize,
}

/// The caller's key for a request. A later request with this key is a repeat if either hash matches.
#[derive(Debug, Clone)]
pub struct Idempotency {
    pub key: String,
    /// The hash of the bytes that were sent. It still matches after a dataset has been deleted, or after an
    /// upgrade has changed a default.
    pub sent_hash: String,
    /// The hash of the request with its tables and defaults, before any seed is drawn. It still matches when
    /// the request is laid out differently.
    pub parsed_hash: String,
}

/// The position of a job, a batch or a dataset in a list that runs from newest to oldest.
#[derive(Debug, Clone)]
pub struct PageKey {
    pub created_at: i64,
    pub id: String,
}

impl PageKey {
    /// The position at which the first page starts.
    pub(super) const NEWER_THAN_ALL: Self = Self { created_at: i64::MAX, id: String::new() };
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
    pub team: String,
    pub method: String,
    /// The number of this attempt, counted from 1.
    pub attempt: i64,
    pub created_at: i64,
    /// The warnings that the job had when it was accepted.
    pub warnings: String,
    /// The kinds of warning on which the caller wants the job to fail.
    pub fail_on: String,
    pub request: String,
    pub file_rows: Option<String>,
    pub memory_bytes: i64,
    /// The token that every write of this attempt must present.
    pub(super) owner: String,
}

/// How a calculation ended.
#[derive(Debug, Clone)]
pub enum Ending {
    Succeeded {
        result: String,
        report: String,
        tables: Vec<StoredTable>,
        /// A table that is too large to store whole. Its header is among `tables`, under the same name.
        chunked_table: Option<ChunkedTable>,
        /// The names of the objects that hold the result's large tables. Their headers are among `tables`
        /// too.
        objects: Vec<String>,
        warnings: String,
    },
    Failed {
        error: String,
        /// All of the job's warnings, if it failed because of one. Otherwise the job keeps the warnings that
        /// it had when it was accepted.
        warnings: Option<String>,
    },
}

/// A result table, as JSON.
#[derive(Debug, Clone)]
pub struct StoredTable {
    pub name: String,
    pub content: String,
}

/// The rows of a large result table, in compressed chunks.
#[derive(Debug, Clone)]
pub struct ChunkedTable {
    pub name: String,
    pub chunks: Vec<Vec<u8>>,
}

impl Ending {
    pub fn status(&self) -> Status {
        match self {
            Self::Succeeded { .. } => Status::Succeeded,
            Self::Failed { .. } => Status::Failed,
        }
    }

    /// Returns the names of the result's tables, as a JSON list.
    pub fn table_names(&self) -> String {
        let names: Vec<&str> = match self {
            Self::Succeeded { tables, .. } => tables.iter().map(|table| table.name.as_str()).collect(),
            Self::Failed { .. } => Vec::new(),
        };
        serde_json::json!(names).to_string()
    }

    /// Returns the warnings that replace the job's earlier ones, if any do.
    pub(super) fn warnings(&self) -> Option<&str> {
        match self {
            Self::Succeeded { warnings, .. } => Some(warnings),
            Self::Failed { warnings, .. } => warnings.as_deref(),
        }
    }

    pub(super) fn error(&self) -> Option<&str> {
        match self {
            Self::Succeeded { .. } => None,
            Self::Failed { error, .. } => Some(error),
        }
    }
}

impl NewJob {
    /// Returns the claim that a job on the fast track is stored with. The claim's `request` is empty, since
    /// the process that accepted the job has already parsed it.
    pub fn claim(&self) -> Option<Claim> {
        Some(Claim {
            owner: self.owner.clone()?,
            job_id: self.id.clone(),
            team: self.team.clone(),
            method: self.method.clone(),
            attempt: 1,
            created_at: self.created_at,
            warnings: self.warnings.clone(),
            fail_on: self.fail_on.clone(),
            request: String::new(),
            file_rows: None,
            memory_bytes: self.memory_bytes as i64,
        })
    }

    /// Returns the job as it will be when it has just been stored.
    pub fn record(&self) -> JobRecord {
        let is_started = self.owner.is_some();
        JobRecord {
            id: self.id.clone(),
            method: self.method.clone(),
            status: if is_started { Status::Running } else { Status::Queued },
            progress: 0.0,
            created_at: self.created_at,
            started_at: is_started.then_some(self.created_at),
            finished_at: None,
            attempts: if is_started { 1 } else { 0 },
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
