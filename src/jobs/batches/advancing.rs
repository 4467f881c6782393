//! Moves one open batch on: it records the jobs that have ended, starts the runs that are ready, and at the
//! last evaluates the checks.
//!
//! Each write takes effect only if the run is still as this process last read it. Any number of processes may
//! therefore work on one batch, or die midway.

use std::collections::HashMap;
use std::sync::Arc;

use halley_input::Library;
use halley_method::to_json;
use halley_report::Report;
use uuid::Uuid;

use super::Batches;
use super::check::CheckOutcome;
use super::checks::{Observations, WantedFigure, judge, wanted_figures};
use super::copies::Copies;
use super::document::BatchRun;
use super::inputs::{LinkedForm, Linker};
use super::job_documents::StoredJob;
use super::order::{running_order, steps_behind};
use super::outcome::{RunOutcome, RunStatus};
use super::outline::{BATCH_LABEL, Outline, Readiness};
use super::stored_parts::StoredParts;
use crate::jobs::intake::StoredLibrary;
use crate::jobs::job::{Labels, parse_stored};
use crate::jobs::problem::Problem;
use crate::jobs::team::{Jobs, TEXT_MEMORY_FACTOR};
use crate::store::{Intake, NewJob, RunId, RunRecord, Status};

impl Batches {
    /// Records the batch's jobs that have ended, and starts or skips the runs that were waiting for them.
    /// If no run is left, it ends the batch.
    pub(super) async fn advance(&self, id: &str) -> Result<(), Problem> {
        let store = &self.jobs.service.store;
        let record = self.record(id).await?;
        if record.status.is_final() {
            return Ok(());
        }
        let outline = Arc::new(self.outline(id).await?);
        let run_records = store.batch_runs(id).await?;
        // The runs are missing if the batch has been deleted since it was read.
        if run_records.len() != outline.run_count() {
            return Err(Problem::no_such_batch());
        }
        let mut labels: Labels = parse_stored(&record.labels)?;
        labels.insert(BATCH_LABEL.to_owned(), record.id);
        let runs = run_records.iter().map(BatchRun::try_from).collect::<Result<_, _>>()?;
        let mut batch = BatchSnapshot { jobs: &self.jobs, id, outline, labels, runs };

        for (index, run) in run_records.iter().enumerate() {
            if has_unrecorded_end(run) {
                batch.record_job(index).await?;
            }
        }
        for step in running_order(&batch.outline.steps) {
            if batch.advance_step(step).await? == Snapshot::Stale {
                // The process that got there first will carry on.
                return Ok(());
            }
        }
        if batch.runs.iter().all(|run| run.outcome.status.is_final()) {
            let checks = batch.evaluate_checks().await?;
            let has_succeeded =
                batch.runs.iter().all(BatchRun::has_succeeded) && checks.iter().all(CheckOutcome::has_passed);
            store.end_batch(id, has_succeeded, to_json(&checks).get()).await?;
        }
        Ok(())
    }
}

/// Whether the run's job has ended, and the run has yet to be given its outcome.
fn has_unrecorded_end(run: &RunRecord) -> bool {
    let job_status = run.job_status.clone().and_then(|name| Status::try_from(name).ok());
    run.outcome.is_none() && job_status.is_some_and(Status::is_final)
}

/// An open batch as it was read, with the changes that this process has made since.
struct BatchSnapshot<'a> {
    jobs: &'a Jobs,
    id: &'a str,
    outline: Arc<Outline>,
    /// The labels that every job of the batch gets.
    labels: Labels,
    runs: Vec<BatchRun>,
}

/// What every run of a step is made from.
struct StepMaterial {
    linked: LinkedForm,
    copies: Copies,
}

/// What a conditional write has shown about a [`BatchSnapshot`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Snapshot {
    Current,
    /// Another process has changed the run since it was read, so the write did nothing.
    Stale,
}

impl BatchSnapshot<'_> {
    /// Copies the status, figures and warnings of a job that has ended into its run.
    async fn record_job(&mut self, index: usize) -> Result<(), Problem> {
        let Some(job_id) = self.runs[index].job_id else { return Ok(()) };
        let job = self.jobs.summary(job_id).await?;
        let report = match job.status {
            Status::Succeeded => self.jobs.stored_report(job_id).await?,
            _ => Report::default(),
        };
        let outcome = RunOutcome::of_job(&job, report.figures());
        self.jobs.memory.release();
        // If another process records this job first, it records the same outcome, so we can carry on.
        self.end_run(index, outcome).await?;
        Ok(())
    }

    /// Starts the step's waiting runs if the steps that it needs have succeeded, or skips them if one of
    /// those has ended in another way.
    async fn advance_step(&mut self, step: usize) -> Result<Snapshot, Problem> {
        let status_of = |index: usize| self.runs[index].outcome.status;
        let waiting: Vec<usize> =
            self.outline.run_indices(step).filter(|&index| status_of(index) == RunStatus::Waiting).collect();
        if waiting.is_empty() {
            return Ok(Snapshot::Current);
        }
        match self.outline.readiness(step, status_of) {
            Readiness::Ready => self.start_runs(step, &waiting).await,
            Readiness::Blocked(outcome) => self.end_runs(&waiting, &outcome).await,
            Readiness::Waiting => Ok(Snapshot::Current),
        }
    }

    async fn end_runs(&mut self, indices: &[usize], outcome: &RunOutcome) -> Result<Snapshot, Problem> {
        for &index in indices {
            if self.end_run(index, outcome.clone()).await? == Snapshot::Stale {
                return Ok(Snapshot::Stale);
            }
        }
        Ok(Snapshot::Current)
    }

    async fn start_runs(&mut self, step: usize, indices: &[usize]) -> Result<Snapshot, Problem> {
        // If this process does not know the method, the step is left to one that does, and does not fail.
        self.outline.steps[step].method()?;

        let jobs = self.jobs;
        let material = match self.material_of(step).await? {
            Ok(material) => Arc::new(material),
            Err(refusal) => {
                jobs.memory.release();
                return self.end_runs(indices, &RunOutcome::refused(refusal)).await;
            }
        };
        let material_bytes = TEXT_MEMORY_FACTOR * (material.linked.form.size() + material.copies.size());
        for &index in indices {
            jobs.memory.resize(material_bytes);
            if self.start_run(step, index, Arc::clone(&material)).await? == Snapshot::Stale {
                return Ok(Snapshot::Stale);
            }
        }
        jobs.memory.release();
        Ok(Snapshot::Current)
    }

    /// Reads what was sent for a step, and fills in its inputs. The inner error fails the step. The outer one
    /// leaves it to be tried again.
    async fn material_of(&self, step: usize) -> Result<Result<StepMaterial, Problem>, Problem> {
        let stored = StoredParts { jobs: self.jobs, batch_id: self.id, outline: &self.outline };
        let inputs = &self.outline.steps[step].inputs;
        let is_used = |name: &str| inputs.values().any(|input| input.parameter.as_deref() == Some(name));
        let form = stored.step(step).await?;
        let parameters = stored.parameters(is_used).await?;
        let copies = stored.copies().await?;

        let outline = Arc::clone(&self.outline);
        let library = StoredLibrary::new(self.jobs.clone());
        let job_ids = self.jobs_needed_by(step);
        let linking = move || {
            let jobs: HashMap<String, StoredJob> =
                job_ids.into_iter().map(|(name, id)| (name, StoredJob { library: &library, id })).collect();
            let linker = Linker {
                steps: &outline.steps,
                parameters: &parameters,
                shown_parameters: &outline.parameters,
                jobs: Some(&jobs),
                library: &library,
            };
            let linked = library.with_server_failure(linker.link(step, form))?;
            Ok(StepMaterial { linked, copies })
        };
        match self.jobs.run_blocking(linking).await {
            Err(outage) if outage.is_temporary() => Err(outage),
            outcome => Ok(outcome),
        }
    }

    /// Gives a run its job. The run fails if its request is refused, now that all of it is known.
    async fn start_run(
        &mut self,
        step: usize,
        index: usize,
        material: Arc<StepMaterial>,
    ) -> Result<Snapshot, Problem> {
        let outline = Arc::clone(&self.outline);
        let labels = self.labels.clone();
        let stored = StoredLibrary::new(self.jobs.clone()).with_steps(self.jobs_needed_by(step));
        let run = index - outline.run_indices(step).start;
        let preparing = move || {
            let StepMaterial { linked, copies } = material.as_ref();
            let submission = outline
                .submission(step, run, &linked.form, &copies.before(&stored), labels)
                .map_err(|problem| linked.locate_all(problem, &outline.steps[step], run));
            let submission = stored.with_true_cause(submission)?;
            Ok((submission.objects(), submission.job))
        };
        let job = match self.jobs.run_blocking(preparing).await {
            Ok((objects, job)) => {
                let objects = self.jobs.chunk_store().keep(&objects).await?;
                NewJob { team: self.jobs.team.to_string(), run: Some(self.run_id(index)), objects, ..job }
            }
            Err(outage) if outage.is_temporary() => return Err(outage),
            Err(problem) => return self.end_run(index, RunOutcome::refused(problem)).await,
        };

        self.runs[index].outcome.status = RunStatus::Queued;
        // No limit applies, since the run was counted against its team's limit when the batch was accepted.
        let intake = self.jobs.service.store.insert(&job, u32::MAX).await?;
        Ok(if intake == Intake::Stored { Snapshot::Current } else { Snapshot::Stale })
    }

    /// Returns the outcomes of the checks. Call it once every run has ended.
    async fn evaluate_checks(&self) -> Result<Vec<CheckOutcome>, Problem> {
        let mut observations = Observations::default();
        for (step_index, step) in self.outline.steps.iter().enumerate() {
            let wanted = wanted_figures(&self.outline, &step.name);
            for index in self.outline.run_indices(step_index) {
                let run = &self.runs[index];
                if let Some(job_id) = run.job_id
                    && run.has_succeeded()
                    && !wanted.is_empty()
                {
                    observations = self.observe(job_id, index, wanted.clone(), observations).await?;
                }
            }
        }
        let outcomes: Vec<&RunOutcome> = self.runs.iter().map(|run| &run.outcome).collect();
        Ok(judge(&self.outline, &outcomes, &observations))
    }

    /// Adds one run's figures to the observations. An outage is an error, so that it decides no check.
    async fn observe(
        &self,
        job_id: Uuid,
        index: usize,
        wanted: Vec<WantedFigure>,
        mut observations: Observations,
    ) -> Result<Observations, Problem> {
        let outline = Arc::clone(&self.outline);
        let library = StoredLibrary::new(self.jobs.clone());
        let reading = move || {
            for wanted in &wanted {
                let figure = wanted.read(&outline, &StoredJob { library: &library, id: job_id });
                library.keep_only(0);
                if let Some(outage) = library.take_failure().filter(Problem::is_temporary) {
                    return Err(outage);
                }
                observations.record(wanted, index, figure);
            }
            Ok(observations)
        };
        self.jobs.run_blocking(reading).await
    }

    /// Returns the job of each step that this step needs, directly or through others, by the step's name.
    fn jobs_needed_by(&self, step: usize) -> HashMap<String, Uuid> {
        let mut jobs = HashMap::new();
        for needed in steps_behind(&self.outline.steps, step) {
            if let Some(job_id) = self.runs[self.outline.run_indices(needed).start].job_id {
                jobs.insert(self.outline.steps[needed].name.clone(), job_id);
            }
        }
        jobs
    }

    async fn end_run(&mut self, index: usize, outcome: RunOutcome) -> Result<Snapshot, Problem> {
        let outcome_json = to_json(&outcome);
        let job_id = self.runs[index].job_id.map(|id| id.to_string());
        self.runs[index].outcome = outcome;
        let store = &self.jobs.service.store;
        let is_recorded = store.end_run(&self.run_id(index), job_id.as_deref(), outcome_json.get()).await?;
        Ok(if is_recorded { Snapshot::Current } else { Snapshot::Stale })
    }

    fn run_id(&self, index: usize) -> RunId {
        RunId { batch_id: self.id.to_owned(), index }
    }
}
