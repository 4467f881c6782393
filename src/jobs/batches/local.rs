//! A batch that runs in the caller's own process, one run after another, with no database.

use std::collections::HashMap;

use halley_input::{EarlierJob, JobTable, Library, NoLibrary};
use halley_render::ReportFormat;
use halley_table::TableFormat;
use uuid::Uuid;

use super::check::CheckOutcome;
use super::checks::{Observations, judge, wanted_figures};
use super::document::BatchRun;
use super::inputs::Linker;
use super::order::running_order;
use super::outcome::{RunOutcome, RunStatus};
use super::outline::{BATCH_LABEL, Outline, Readiness};
use super::overview::{BatchWarning, StepSources};
use super::stored_parts::SentParts;
use super::{Batch, BatchSummary, CheckedBatch};
use crate::jobs::intake::Submission;
use crate::jobs::job::{Labels, timestamp};
use crate::jobs::local::{LocalJob, TablePieces, whole_file};
use crate::jobs::problem::Problem;
use crate::store::{Status, now};

/// A batch that has ended.
pub struct LocalBatch {
    pub batch: Batch,
    outline: Outline,
    jobs: KeptJobs,
}

/// The first job that succeeded in each step, by the step's name. Later steps and the report need no other,
/// so the rest of a sweep's jobs are dropped to save memory.
#[derive(Default)]
struct KeptJobs(HashMap<String, LocalJob>);

/// A batch that is running.
struct Runner<'a> {
    outline: &'a Outline,
    parts: &'a SentParts,
    labels: Labels,
    /// The runs of every step, in the order in which the steps were listed.
    runs: Vec<BatchRun>,
    jobs: KeptJobs,
    observations: Observations,
}

impl Runner<'_> {
    fn run_step(
        &mut self,
        step_index: usize,
        run_job: &mut impl FnMut(&str, Submission) -> Result<LocalJob, Problem>,
    ) {
        let Self { outline, parts, .. } = *self;
        let step = &outline.steps[step_index];
        let indices = outline.run_indices(step_index);
        if let Readiness::Blocked(skipped) =
            outline.readiness(step_index, |index| self.runs[index].outcome.status)
        {
            return self.runs[indices].fill(BatchRun::ended(None, *skipped));
        }
        let linker = Linker {
            steps: &outline.steps,
            parameters: &parts.parameters,
            shown_parameters: &outline.parameters,
            jobs: Some(&self.jobs.0),
            library: &NoLibrary,
        };
        let linked = match linker.link(step_index, parts.forms[step_index].clone()) {
            Ok(linked) => linked,
            Err(problem) => {
                return self.runs[indices].fill(BatchRun::ended(None, RunOutcome::refused(problem)));
            }
        };
        for (run, index) in indices.enumerate() {
            let library = parts.copies.before(&self.jobs);
            let submission = outline
                .submission(step_index, run, &linked.form, &library, self.labels.clone())
                .map_err(|problem| linked.locate_all(problem, step, run));
            match submission.and_then(|submission| run_job(&step.name_of_run(run), submission)) {
                Ok(local) => self.record(&step.name, index, local),
                Err(problem) => self.runs[index] = BatchRun::ended(None, RunOutcome::refused(problem)),
            }
        }
    }

    fn record(&mut self, step: &str, index: usize, local: LocalJob) {
        let summary = &local.job.summary;
        self.runs[index] = BatchRun::ended(Some(summary.id), RunOutcome::of_job(summary, local.figures()));
        if summary.status == Status::Succeeded {
            for wanted in wanted_figures(self.outline, step) {
                self.observations.record(&wanted, index, wanted.read(self.outline, &local));
            }
            self.jobs.0.entry(step.to_owned()).or_insert(local);
        }
    }
}

impl LocalBatch {
    /// Runs the batch. `run_job` is called for each run, with the run's name and its checked request.
    pub fn run(
        CheckedBatch { outline, parts }: CheckedBatch,
        mut run_job: impl FnMut(&str, Submission) -> Result<LocalJob, Problem>,
    ) -> Result<Self, Problem> {
        let id = Uuid::now_v7();
        let created_at = timestamp(now())?;
        let mut runner = Runner {
            outline: &outline,
            parts: &parts,
            labels: Labels::from([(BATCH_LABEL.to_owned(), id.to_string())]),
            runs: vec![BatchRun::unfinished(None, RunStatus::Waiting, 0.0); outline.run_count()],
            jobs: KeptJobs::default(),
            observations: Observations::default(),
        };
        for step_index in running_order(&outline.steps) {
            runner.run_step(step_index, &mut run_job);
        }
        let Runner { runs, jobs, observations, .. } = runner;
        let outcomes: Vec<&RunOutcome> = runs.iter().map(|run| &run.outcome).collect();
        let checks = judge(&outline, &outcomes, &observations);

        let has_succeeded =
            runs.iter().all(BatchRun::has_succeeded) && checks.iter().all(CheckOutcome::has_passed);
        let status = if has_succeeded { Status::Succeeded } else { Status::Failed };
        let finished_at = Some(timestamp(now())?);
        let summary =
            BatchSummary { id, status, created_at, finished_at, labels: Labels::new(), seed: outline.seed };
        Ok(Self { batch: Batch::new(summary, &outline, runs, Some(checks)), outline, jobs })
    }

    pub fn warnings(&self) -> Vec<BatchWarning> {
        self.batch.warnings(&self.outline)
    }

    /// Returns one of the batch's own tables or, for a name such as `STEP.TABLE`, a table of a step.
    pub fn table_file(&self, name: &str, format: TableFormat) -> Result<TablePieces, Problem> {
        let Some((step_name, table)) = name.split_once('.') else {
            return Ok(whole_file(&self.batch.table(&self.outline, name)?, format));
        };
        let has_one_run = self.outline.steps.iter().any(|step| step.name == step_name && !step.is_swept());
        match self.jobs.0.get(step_name) {
            Some(job) if has_one_run => job.table_file(table, format),
            _ => {
                Err(Problem::not_found("The batch has no step of that name that succeeded and has no sweep."))
            }
        }
    }

    pub fn report(&self, format: ReportFormat) -> Result<Vec<u8>, Problem> {
        let mut steps = Vec::new();
        for (step_index, step) in self.outline.steps.iter().enumerate() {
            if let Some(job) = self.jobs.0.get(&step.name) {
                let sources = job.report_sources(step.format_for_tables(format))?;
                steps.push(StepSources { step_index, sources });
            }
        }
        self.batch.render(&self.outline, steps, Vec::new(), format)
    }
}

impl KeptJobs {
    fn of_step(&self, step: &str) -> Result<&LocalJob, &'static str> {
        self.0.get(step).ok_or("that step did not succeed")
    }
}

impl Library for KeptJobs {
    fn step_table(&self, step: &str, table: &str) -> Result<Option<JobTable>, String> {
        self.of_step(step)?.feed(table).map(Some)
    }

    fn earlier_step(&self, step: &str) -> Result<Option<EarlierJob>, String> {
        Ok(Some(self.of_step(step)?.as_earlier_job()))
    }
}
