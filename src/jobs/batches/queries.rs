//! Reading, listing, cancelling and deleting a team's stored batches.

use std::time::Duration;

use halley_method::to_json;
use halley_render::ReportFormat;
use halley_table::Table;
use tokio::time::Instant;
use uuid::Uuid;

use super::document::BatchRun;
use super::outcome::{RunOutcome, RunStatus};
use super::outline::Outline;
use super::overview::StepSources;
use super::{Batch, BatchSummary};
use crate::jobs::job::parse_stored;
use crate::jobs::memory::MEBIBYTE;
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::jobs::queries::{Cursor, Page};
use crate::jobs::team::{Jobs, POLL_INTERVAL};
use crate::store::{BatchRecord, Status};

/// A batch's report takes in at most this many bytes of its steps' own requests and tables.
const MOST_REPORTED_BYTES: usize = 128 * MEBIBYTE;

/// One team's batches. Another team's batch looks exactly like one that does not exist.
#[derive(Debug, Clone)]
pub struct Batches {
    pub(super) jobs: Jobs,
}

impl Jobs {
    pub fn batches(&self) -> Batches {
        Batches { jobs: self.clone() }
    }
}

impl Batches {
    /// Reads the batch's own row. This is also the check that the batch is the team's.
    pub(super) async fn record(&self, id: &str) -> Result<BatchRecord, Problem> {
        self.jobs.service.store.batch(&self.jobs.team, id).await?.ok_or_else(Problem::no_such_batch)
    }

    pub(super) async fn outline(&self, id: &str) -> Result<Outline, Problem> {
        let json = self.jobs.service.store.batch_outline(id).await?.ok_or_else(Problem::no_such_batch)?;
        parse_stored(&json)
    }

    /// Reads the steps and the runs of a batch whose own row has been read.
    pub(super) async fn with_steps(&self, record: BatchRecord) -> Result<(Batch, Outline), Problem> {
        let outline = self.outline(&record.id).await?;
        let runs = self.jobs.service.store.batch_runs(&record.id).await?;
        // Every batch has a run, so this one has been deleted meanwhile.
        if runs.is_empty() {
            return Err(Problem::no_such_batch());
        }
        let runs = runs.iter().map(BatchRun::try_from).collect::<Result<_, _>>()?;
        let mut checks = None;
        if record.status.is_final() && !outline.checks.is_empty() {
            let json = self.jobs.service.store.batch_checks(&record.id).await?;
            checks = Some(parse_stored(&json.ok_or_else(Problem::no_such_batch)?)?);
        }
        Ok((Batch::new(record.try_into()?, &outline, runs, checks), outline))
    }

    /// Returns the batch once it has ended, or as it is when `max_wait` has passed.
    pub async fn get(&self, id: Uuid, max_wait: Duration) -> Result<Batch, Problem> {
        let service = &self.jobs.service;
        let id = id.to_string();
        let mut end_watch = service.store.watch_end(&id);
        let deadline = Instant::now() + max_wait;
        loop {
            let record = self.record(&id).await?;
            let time_left = deadline.saturating_duration_since(Instant::now());
            if record.status.is_final() || time_left.is_zero() || service.shutdown.is_cancelled() {
                let (batch, _) = self.with_steps(record).await?;
                return Ok(batch);
            }
            service.shutdown.run_until_cancelled(end_watch.wait(time_left.min(POLL_INTERVAL))).await;
        }
    }

    pub async fn list(&self, cursor: Option<Cursor>, limit: u32) -> Result<Page<BatchSummary>, Problem> {
        let store = &self.jobs.service.store;
        let records = store.batches(&self.jobs.team, cursor.map(Cursor::into_key), limit + 1).await?;
        Page::from_records(records, limit, |record| Cursor::at(record.created_at, &record.id))
    }

    /// Cancels the batch. Runs that have ended keep their outcomes. Cancelling twice is no error, so that a
    /// caller can retry.
    pub async fn cancel(&self, id: Uuid) -> Result<Batch, Problem> {
        let service = &self.jobs.service;
        let record = self.record(&id.to_string()).await?;
        let outcome = to_json(&RunOutcome::without_result(RunStatus::Cancelled, None));
        for job in service.store.cancel_batch(&record.id, outcome.get()).await? {
            service.metrics.count_ending(&job.method, Status::Cancelled);
        }
        // The batch is ended here, so that the caller need not wait for the scheduler.
        self.advance(&record.id).await?;

        let batch = self.get(id, Duration::ZERO).await?;
        let status = batch.summary.status;
        if matches!(status, Status::Succeeded | Status::Failed) {
            let detail = format_args!("The batch has already {}, so it cannot be cancelled.", status.name());
            return Err(Problem::new(ProblemCode::BatchFinished, detail).about_batch(id));
        }
        Ok(batch)
    }

    pub async fn delete(&self, id: Uuid) -> Result<(), Problem> {
        let record = self.record(&id.to_string()).await?;
        if !record.status.is_final() {
            let detail = "The batch has not ended; cancel it, or wait for it, before deleting it.";
            return Err(Problem::new(ProblemCode::BatchNotFinished, detail).about_batch(id));
        }
        Ok(self.jobs.service.store.delete_batch(&record.id).await?)
    }

    /// Returns the batch if it has ended. Otherwise the problem says that it has no `wanted` yet.
    async fn require_ended(&self, id: Uuid, wanted: &str) -> Result<(Batch, Outline), Problem> {
        let record = self.record(&id.to_string()).await?;
        if !record.status.is_final() {
            return Err(Problem::not_found(format_args!("The batch is running, so it has no {wanted} yet.")));
        }
        self.with_steps(record).await
    }

    pub async fn table(&self, id: Uuid, name: &str) -> Result<Table, Problem> {
        let (batch, outline) = self.require_ended(id, "tables").await?;
        batch.table(&outline, name)
    }

    /// Draws the batch's report, with the documents of the first job that succeeded in each step.
    pub async fn report(&self, id: Uuid, format: ReportFormat) -> Result<Vec<u8>, Problem> {
        let (batch, outline) = self.require_ended(id, "report").await?;
        let mut total_bytes = 0;
        let mut steps = Vec::new();
        let mut omissions = Vec::new();
        for (step_index, (state, step)) in batch.steps.iter().zip(&outline.steps).enumerate() {
            let first_success = state.runs.iter().find(|run| run.has_succeeded());
            let Some(job_id) = first_success.and_then(|run| run.job_id) else { continue };
            match self.jobs.report_sources(job_id, step.format_for_tables(format)).await {
                Ok(sources) if total_bytes + sources.size() <= MOST_REPORTED_BYTES => {
                    total_bytes += sources.size();
                    steps.push(StepSources { step_index, sources });
                }
                Ok(_) => {
                    omissions
                        .push(omission(&step.name, "the rest is too large, and is in its job's own report"));
                }
                Err(problem) if problem.code == ProblemCode::NotFound => {
                    omissions.push(omission(&step.name, "its job has been removed"));
                }
                Err(problem) => return Err(problem),
            }
        }
        self.jobs.run_blocking(move || batch.render(&outline, steps, omissions, format)).await
    }
}

fn omission(step: &str, reason: &str) -> String {
    format!("The report has only the headline figures of step `{step}`: {reason}.")
}
