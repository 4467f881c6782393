//! The job document that callers see.

use std::collections::BTreeMap;

use halley_input::{ControlTotals, FailOn, Warning, suggestion};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;
use uuid::Uuid;

use super::problem::Problem;
use crate::store::{JobRecord, Status};

pub type Labels = BTreeMap<String, String>;

/// What the caller says of a job or a batch, beside its request.
#[derive(Debug, Clone, Default)]
pub struct Instructions {
    pub labels: Labels,
    pub fail_on: FailOn,
}

/// A job without its result.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct JobSummary {
    /// The job's id.
    pub id: Uuid,
    /// The method's name, such as `reserve-risk`.
    pub method: String,
    /// Where the job is in its life.
    pub status: Status,
    /// Share of the work done, from 0 to 1.
    pub progress: f64,
    /// When the job was accepted.
    pub created_at: Timestamp,
    /// When its latest attempt started.
    pub started_at: Option<Timestamp>,
    /// When it reached its final status.
    pub finished_at: Option<Timestamp>,
    /// How many times a worker has started it. More than 1 means that a worker was lost.
    pub attempts: u32,
    /// The tags given with `label`.
    pub labels: BTreeMap<String, String>,
    /// The seed, as given or as drawn; null for a method that never simulates.
    pub seed: Option<u64>,
    /// The version of Halley that ran it.
    pub engine_version: String,
    /// SHA-256, in hexadecimal, of the request as it ran: the body of `/v1/jobs/{id}/request`.
    pub request_hash: String,
    /// Names of the result's tables, each at `/v1/jobs/{id}/tables/{name}`.
    pub tables: Vec<String>,
    /// What the reader of the result should know.
    pub warnings: Vec<Warning>,
    /// For each input table: the rows that were read and left out, and the sum of each amount.
    pub control_totals: Vec<ControlTotals>,
    /// Why it failed; null otherwise.
    pub error: Option<Problem>,
}

/// A job, with its result exactly as it was stored.
#[derive(Debug, Clone, Serialize)]
pub struct Job {
    #[serde(flatten)]
    pub summary: JobSummary,
    pub result: Option<Box<RawValue>>,
}

pub(super) fn timestamp(microseconds: i64) -> Result<Timestamp, Problem> {
    Timestamp::from_microsecond(microseconds).map_err(Problem::internal)
}

impl TryFrom<JobRecord> for JobSummary {
    type Error = Problem;

    fn try_from(record: JobRecord) -> Result<Self, Problem> {
        Ok(Self {
            id: record.id.parse().map_err(Problem::internal)?,
            method: record.method,
            status: record.status,
            progress: record.progress,
            created_at: timestamp(record.created_at)?,
            started_at: record.started_at.map(timestamp).transpose()?,
            finished_at: record.finished_at.map(timestamp).transpose()?,
            attempts: record.attempts.try_into().map_err(Problem::internal)?,
            labels: serde_json::from_str(&record.labels).map_err(Problem::internal)?,
            seed: record.seed.map(i64::cast_unsigned),
            engine_version: record.engine_version,
            request_hash: record.request_hash,
            tables: serde_json::from_str(&record.table_names).map_err(Problem::internal)?,
            warnings: serde_json::from_str(&record.warnings).map_err(Problem::internal)?,
            control_totals: serde_json::from_str(&record.control_totals).map_err(Problem::internal)?,
            error: record
                .error
                .as_deref()
                .map(serde_json::from_str)
                .transpose()
                .map_err(Problem::internal)?,
        })
    }
}

impl JobSummary {
    pub(super) fn no_such_table(&self, name: &str) -> Problem {
        let help = suggestion(name, self.tables.iter().map(String::as_str));
        Problem::not_found(format_args!("The job has no such table; {help}"))
    }
}

impl Job {
    pub(super) fn new(record: JobRecord, result: Option<String>) -> Result<Self, Problem> {
        Ok(Self {
            summary: record.try_into()?,
            result: result.map(RawValue::from_string).transpose().map_err(Problem::internal)?,
        })
    }
}
