//! The batch document that callers see.

use std::collections::BTreeMap;

use halley_table::Scalar;
use jiff::Timestamp;
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;
use uuid::Uuid;

use super::check::{CheckOutcome, CheckStatus};
use super::checks::waiting_outcomes;
use super::outcome::{RunOutcome, RunStatus};
use super::outline::{Outline, Step};
use crate::jobs::job::{parse_stored, timestamp};
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::store::{BatchRecord, RunRecord, Status};

/// The HTTP status of a batch that failed through a fault of Halley's own.
const INTERNAL_SERVER_ERROR: u16 = 500;

/// A batch without its steps.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct BatchSummary {
    /// The batch's id. Its jobs have the label `batch` with this value.
    pub id: Uuid,
    /// The batch is `running` until every run has ended. It has `succeeded` only if every run has, and every
    /// check has passed.
    pub status: Status,
    /// When the batch was accepted.
    pub created_at: Timestamp,
    /// When the batch reached its final status. It is null until then.
    pub finished_at: Option<Timestamp>,
    /// The tags that were given with `label`. The batch's jobs have them too.
    pub labels: BTreeMap<String, String>,
    /// The random seed, as it was given or drawn, of every simulation that has none of its own.
    pub seed: u64,
}

/// Valuations that run as one.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Batch {
    #[serde(flatten)]
    pub summary: BatchSummary,
    /// The mean progress of the batch's runs, from 0 to 1.
    pub progress: f64,
    /// Each parameter as it was set, and each field that was set inside one. A list or an object is given as
    /// its JSON text, cut short if it is long, and a file by its size and hash.
    #[schema(value_type = BTreeMap<String, Scalar>)]
    pub parameters: Map<String, Value>,
    /// The batch's steps, in the order in which they were given.
    pub steps: Vec<StepState>,
    /// The outcome of each check, on each run that it covers.
    pub checks: Vec<CheckOutcome>,
    /// The names of the batch's tables, once it has ended. Each is at `/v1/batches/{id}/tables/{name}`.
    pub tables: Vec<String>,
    /// What failed, and what was skipped because of it. It is null unless the batch failed.
    pub error: Option<Problem>,
}

/// The state of one step of a batch.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct StepState {
    /// The step's name.
    pub name: String,
    /// The method that the step runs.
    pub method: String,
    /// The names of the steps whose results this step uses.
    pub needs: Vec<String>,
    /// The status is final once all of the step's runs have ended. It is `succeeded` only if they all did.
    pub status: RunStatus,
    /// The step's single run or, if it has a sweep, one run for each combination of values.
    pub runs: Vec<BatchRun>,
}

/// One valuation of a batch.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct BatchRun {
    /// The value of each swept field in this run. It is empty if the step has no sweep. A list or an object
    /// is given as its JSON text, cut short if it is long.
    #[schema(value_type = BTreeMap<String, Scalar>)]
    pub values: Map<String, Value>,
    /// The job that holds the run's request and full result. It is null if the run has no job.
    pub job_id: Option<Uuid>,
    /// The share of the work that is done, from 0 to 1. It is 1 once the run has ended in any way.
    pub progress: f64,
    #[serde(flatten)]
    pub outcome: RunOutcome,
}

impl BatchRun {
    pub(super) fn ended(job_id: Option<Uuid>, outcome: RunOutcome) -> Self {
        Self { values: Map::new(), job_id, progress: 1.0, outcome }
    }

    pub(super) fn unfinished(job_id: Option<Uuid>, status: RunStatus, progress: f64) -> Self {
        Self { values: Map::new(), job_id, progress, outcome: RunOutcome::without_result(status, None) }
    }

    pub(super) fn has_succeeded(&self) -> bool {
        self.outcome.status == RunStatus::Succeeded
    }
}

impl TryFrom<&RunRecord> for BatchRun {
    type Error = Problem;

    fn try_from(record: &RunRecord) -> Result<Self, Problem> {
        let job_id = record.job_id.as_deref().map(str::parse).transpose().map_err(Problem::internal)?;
        if let Some(outcome) = &record.outcome {
            return Ok(Self::ended(job_id, parse_stored(outcome)?));
        }
        let status = match record.job_status.as_deref() {
            None => RunStatus::Waiting,
            Some(name) if name == Status::Queued.name() => RunStatus::Queued,
            // A run whose job has ended counts as running until the scheduler has recorded its outcome.
            Some(_) => RunStatus::Running,
        };
        Ok(Self::unfinished(job_id, status, record.job_progress.unwrap_or_default()))
    }
}

impl TryFrom<BatchRecord> for BatchSummary {
    type Error = Problem;

    fn try_from(record: BatchRecord) -> Result<Self, Problem> {
        Ok(Self {
            id: record.id.parse().map_err(Problem::internal)?,
            status: record.status,
            created_at: timestamp(record.created_at)?,
            finished_at: record.finished_at.map(timestamp).transpose()?,
            labels: parse_stored(&record.labels)?,
            seed: record.seed.cast_unsigned(),
        })
    }
}

impl StepState {
    /// `runs` are the step's own, and are yet to be given the values of its sweep.
    fn new(step: &Step, outline: &Outline, mut runs: Vec<BatchRun>) -> Self {
        for (index, run) in runs.iter_mut().enumerate() {
            run.values = step.shown_values(index);
        }
        let statuses: Vec<RunStatus> = runs.iter().map(|run| run.outcome.status).collect();
        Self {
            name: step.name.clone(),
            method: step.method.clone(),
            needs: step.needs.iter().map(|&needed| outline.steps[needed].name.clone()).collect(),
            status: RunStatus::of_step(&statuses),
            runs,
        }
    }

    /// Says why a step that has ended did not succeed. It quotes the first run that has the step's status.
    fn failure_message(&self, step: &Step) -> Option<String> {
        if self.status == RunStatus::Succeeded {
            return None;
        }
        let mut culprits = (0..self.runs.len()).filter(|&run| self.runs[run].outcome.status == self.status);
        let first = culprits.next()?;
        let others = culprits.count();
        let error = self.runs[first].outcome.error.as_ref();
        let reason = error.map_or("", |problem| problem.detail.trim_end_matches('.'));
        Some(match self.status {
            RunStatus::Skipped => format!("The step `{}` was skipped. {reason}.", step.name),
            RunStatus::Cancelled => format!("The step `{}` was cancelled.", step.name),
            _ if others == 0 => format!("The {} failed: {reason}.", step.describe(first)),
            _ => format!("The {} failed, as did {others} more of its runs: {reason}.", step.describe(first)),
        })
    }
}

impl Batch {
    /// `runs` are those of every step, in order. There are no `checks` until the batch has ended.
    pub(super) fn new(
        summary: BatchSummary,
        outline: &Outline,
        runs: Vec<BatchRun>,
        checks: Option<Vec<CheckOutcome>>,
    ) -> Self {
        let total_progress: f64 = runs.iter().map(|run| run.progress).sum();
        let progress = total_progress / runs.len().max(1) as f64;

        let mut remaining_runs = runs.into_iter();
        let mut steps = Vec::new();
        for step in &outline.steps {
            let own_runs = remaining_runs.by_ref().take(step.run_count()).collect();
            steps.push(StepState::new(step, outline, own_runs));
        }

        let parameters = outline.parameters.clone();
        let checks = checks.unwrap_or_else(|| waiting_outcomes(outline));
        let mut batch =
            Self { summary, progress, parameters, steps, checks, tables: Vec::new(), error: None };
        if batch.summary.status.is_final() {
            batch.tables = batch.overview(outline).table_names();
        }
        if batch.summary.status == Status::Failed {
            batch.error = Some(batch.failure(outline));
        }
        batch
    }

    /// Returns a batch that has just been accepted, whose runs are all waiting.
    pub(super) fn unstarted(summary: BatchSummary, outline: &Outline) -> Self {
        let waiting = BatchRun::unfinished(None, RunStatus::Waiting, 0.0);
        Self::new(summary, outline, vec![waiting; outline.run_count()], None)
    }

    /// Returns a sentence for each step that did not succeed, and for each check that did not pass.
    pub(super) fn failure_messages(&self, outline: &Outline) -> Vec<String> {
        let steps = self.steps.iter().zip(&outline.steps);
        let mut messages: Vec<String> =
            steps.filter_map(|(state, step)| state.failure_message(step)).collect();
        let checked_runs = outline.checked_runs();
        let outcomes: Vec<_> = checked_runs.iter().zip(&self.checks).collect();
        for of_one_check in outcomes.chunk_by(|(left, _), (right, _)| left.check == right.check) {
            let mut unmet = of_one_check.iter().filter(|(_, outcome)| !outcome.has_passed());
            if let Some((checked, first)) = unmet.next() {
                let run = outline.steps[checked.step].describe(checked.run);
                messages.push(unmet_check_message(first, &run, unmet.count()));
            }
        }
        messages
    }

    /// Returns the error of a batch that has failed. It blames the request, unless a run failed through a
    /// fault of Halley's own.
    fn failure(&self, outline: &Outline) -> Problem {
        let only_checks_failed = self.steps.iter().all(|step| step.status == RunStatus::Succeeded);
        let code = if only_checks_failed { ProblemCode::CheckFailed } else { ProblemCode::BatchFailed };
        let mut problem = Problem::new(code, self.failure_messages(outline).join(" "));
        let mut runs = self.steps.iter().flat_map(|step| &step.runs);
        if runs.any(|run| run.outcome.error.as_ref().is_some_and(Problem::is_server_error)) {
            problem.status = INTERNAL_SERVER_ERROR;
        }
        problem.about_batch(self.summary.id)
    }
}

/// Says why a check did not pass on `run`, which is the first of the runs on which it did not.
fn unmet_check_message(outcome: &CheckOutcome, run: &str, other_runs: usize) -> String {
    let what_happened =
        if outcome.status == CheckStatus::Failed { "failed" } else { "could not be evaluated" };
    let others =
        if other_runs == 0 { String::new() } else { format!(", and did not pass on {other_runs} more") };
    let finding = outcome.message.as_deref().unwrap_or_default();
    format!("The check \"{}\" {what_happened} on {run}{others}. {finding}", outcome.name)
}
