//! How one run of a batch stands, and what it came to.

use halley_input::Warning;
use halley_report::Figure;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::jobs::job::JobSummary;
use crate::jobs::problem::Problem;
use crate::store::Status;

/// What a run came to.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct RunOutcome {
    /// Where the run is in its life.
    pub status: RunStatus,
    /// The headline figures of its report, once it has succeeded.
    pub figures: Vec<Figure>,
    /// What the reader of the figures should know.
    pub warnings: Vec<Warning>,
    /// Why it failed or was skipped; null otherwise.
    pub error: Option<Problem>,
}

/// A run is `waiting` until it has a job, and `skipped` if a step that it needs did not succeed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RunStatus {
    Waiting,
    Queued,
    Running,
    Succeeded,
    Failed,
    Skipped,
    Cancelled,
}

impl RunStatus {
    pub(super) fn is_final(self) -> bool {
        !matches!(self, Self::Waiting | Self::Queued | Self::Running)
    }

    /// The status of a step whose runs have these.
    pub(super) fn of_step(runs: &[Self]) -> Self {
        let statuses = || runs.iter().copied();
        if statuses().all(Self::is_final) {
            let ill = [Self::Failed, Self::Cancelled, Self::Skipped];
            ill.into_iter().find(|ill| statuses().any(|status| status == *ill)).unwrap_or(Self::Succeeded)
        } else if statuses().all(|status| status == Self::Waiting) {
            Self::Waiting
        } else if statuses().all(|status| matches!(status, Self::Waiting | Self::Queued)) {
            Self::Queued
        } else {
            Self::Running
        }
    }
}

impl RunOutcome {
    pub(super) fn without_result(status: RunStatus, error: Option<Problem>) -> Self {
        Self { status, figures: Vec::new(), warnings: Vec::new(), error }
    }

    /// For a job that has ended.
    pub(super) fn of_job(job: &JobSummary, figures: &[Figure]) -> Self {
        let status = match job.status {
            Status::Succeeded => RunStatus::Succeeded,
            Status::Cancelled => RunStatus::Cancelled,
            _ => RunStatus::Failed,
        };
        Self { status, figures: figures.to_vec(), warnings: job.warnings.clone(), error: job.error.clone() }
    }
}
