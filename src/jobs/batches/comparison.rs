//! Two batches side by side. Verifying a batch uses this too, to compare the batch with its repeat.

use std::time::Duration;

use halley_table::Scalar;
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Map, Value};
use tokio::time::Instant;
use utoipa::ToSchema;
use uuid::Uuid;

use super::as_sent::as_document;
use super::check::CheckOutcome;
use super::document::BatchRun;
use super::inputs::cell_key;
use super::outcome::RunStatus;
use super::outline::{Outline, Step};
use super::parameters::described_file;
use super::repeating::not_finished;
use super::stored_parts::StoredParts;
use super::{Batch, BatchSummary, Batches};
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::jobs::queries::{Comparison, Differences, FigureMove, differences, figure_moves};
use crate::jobs::team::TREE_MEMORY_FACTOR;

/// A run lists this many of its differences. The comparison of its two jobs lists more.
const MOST_LISTED_PER_RUN: usize = 20;

/// What changed from one batch to another.
#[derive(Debug, Serialize, ToSchema)]
pub struct BatchComparison {
    /// Whether the batches have the same runs and checks, and each is known to be `identical`.
    identical: bool,
    /// Whether different versions of Halley ran any pair of jobs.
    engine_version_changed: bool,
    /// Where the batches' requests differ, with each file given by its hash. It is null if version 0.1.0 did
    /// not keep one of them.
    request: Option<Differences>,
    /// Each run of either batch. Runs are matched by the name of their step and by their swept values.
    runs: Vec<RunComparison>,
    /// Each check of either batch, on each run. Checks are matched by their names.
    checks: Vec<CheckComparison>,
    /// The first batch.
    before: BatchSummary,
    /// The second batch.
    after: BatchSummary,
}

/// A run in two batches.
#[derive(Debug, Serialize, ToSchema)]
pub struct RunComparison {
    /// The name of the run's step.
    step: String,
    /// The value of each swept field in the run.
    #[schema(value_type = BTreeMap<String, Scalar>)]
    values: Map<String, Value>,
    /// Whether both runs have the same result to the last digit, or ended without one for the same reason. It
    /// is null if that cannot be told, because a job has been removed.
    identical: Option<bool>,
    /// Why the results were not compared. It is null if they were.
    note: Option<String>,
    /// The run in the first batch. It is null if that batch has no such run.
    before: Option<ComparedRun>,
    /// The run in the second batch. It is null if that batch has no such run.
    after: Option<ComparedRun>,
    /// How each headline figure moved.
    figures: Vec<FigureMove>,
    /// Where the two jobs' requests differ, with the first 20 differences. It is null if there is a `note`.
    request: Option<Differences>,
    /// Where their results differ, in the same way.
    result: Option<Differences>,
}

/// How a run ended in one of two batches.
#[derive(Debug, Serialize, ToSchema)]
pub struct ComparedRun {
    /// The run's final status.
    status: RunStatus,
    /// The run's job. It is null if the run had none.
    job_id: Option<Uuid>,
}

/// A check in two batches.
#[derive(Debug, Serialize, ToSchema)]
pub struct CheckComparison {
    /// Whether the check has the same status and the same observed value in both.
    identical: bool,
    /// The outcome in the first batch. It is null if that batch has no such check.
    before: Option<CheckOutcome>,
    /// The outcome in the second batch. It is null if that batch has no such check.
    after: Option<CheckOutcome>,
}

/// One of the two batches that are compared.
struct Side {
    batch: Batch,
    outline: Outline,
}

/// A run's step, and each swept field with the key of its value, in the order of the fields' names.
type RunKey<'a> = (&'a str, Vec<(&'a str, String)>);

impl Batches {
    /// Compares two batches, after waiting up to `max_wait` for both to end. They need not have succeeded.
    pub async fn compare(
        &self,
        first: Uuid,
        second: Uuid,
        max_wait: Duration,
    ) -> Result<BatchComparison, Problem> {
        let deadline = Instant::now() + max_wait;
        self.record(&second.to_string()).await?;
        let before = self.ended_side(first, deadline).await?;
        let after = self.ended_side(second, deadline).await?;

        let mut runs = Vec::new();
        let mut engine_version_changed = false;
        for pair in paired(before.runs(), after.runs()) {
            let mut run = RunComparison::of_outcomes(pair);
            if let [Some((_, old)), Some((_, new))] = pair
                && old.has_succeeded()
                && new.has_succeeded()
                && let Some(jobs) = self.compare_jobs(old, new, &mut run).await?
            {
                engine_version_changed |= jobs.engine_version_changed;
                run.take_differences(jobs);
            }
            runs.push(run);
        }
        let checks: Vec<_> = paired(before.checks(), after.checks()).map(CheckComparison::new).collect();
        let identical =
            runs.iter().all(|run| run.identical == Some(true)) && checks.iter().all(|check| check.identical);
        Ok(BatchComparison {
            identical,
            engine_version_changed,
            runs,
            checks,
            before: before.batch.summary.clone(),
            after: after.batch.summary.clone(),
            request: self.request_differences(before, after).await?,
        })
    }

    async fn ended_side(&self, id: Uuid, deadline: Instant) -> Result<Side, Problem> {
        let batch = self.get(id, deadline.saturating_duration_since(Instant::now())).await?;
        if !batch.summary.status.is_final() {
            return Err(not_finished(id, "comparing"));
        }
        Ok(Side { batch, outline: self.outline(&id.to_string()).await? })
    }

    /// Returns None, and notes why in `run`, if the jobs cannot be compared.
    async fn compare_jobs(
        &self,
        old: &BatchRun,
        new: &BatchRun,
        run: &mut RunComparison,
    ) -> Result<Option<Comparison>, Problem> {
        let (Some(first), Some(second)) = (old.job_id, new.job_id) else { return Ok(None) };
        let compared = self.jobs.compare(first, second, Duration::ZERO).await;
        self.jobs.memory.release();
        match compared {
            Ok(comparison) => return Ok(Some(comparison)),
            Err(problem) if problem.code == ProblemCode::MethodsDiffer => run.note = Some(problem.detail),
            Err(problem) if problem.code == ProblemCode::NotFound => {
                run.note =
                    Some("A job has been removed, so only the headline figures are compared.".to_owned());
                if old.outcome.figures == new.outcome.figures {
                    run.identical = None;
                }
            }
            Err(problem) => return Err(problem),
        }
        Ok(None)
    }

    async fn request_differences(&self, before: Side, after: Side) -> Result<Option<Differences>, Problem> {
        let Some(before) = self.request_with_hashes(before).await? else { return Ok(None) };
        let Some(after) = self.request_with_hashes(after).await? else { return Ok(None) };
        if before != after {
            self.jobs.memory.grow(TREE_MEMORY_FACTOR * (before.len() + after.len())).await?;
        }
        self.jobs.run_blocking(move || differences(&before, &after).map(Some)).await
    }

    async fn request_with_hashes(&self, Side { batch, outline }: Side) -> Result<Option<String>, Problem> {
        let memory_before = self.jobs.memory.held();
        let stored =
            StoredParts { jobs: &self.jobs, batch_id: &batch.summary.id.to_string(), outline: &outline };
        let Some(parts) = stored.all().await? else { return Ok(None) };
        let request = self.jobs.run_blocking(move || as_document(&outline, parts, described_file)).await?;
        self.jobs.memory.resize(memory_before + request.len());
        Ok(Some(request))
    }
}

impl Side {
    fn runs(&self) -> Vec<(RunKey<'_>, (&str, &BatchRun))> {
        let mut runs = Vec::new();
        for (state, step) in self.batch.steps.iter().zip(&self.outline.steps) {
            for (index, run) in state.runs.iter().enumerate() {
                runs.push((run_key(step, index), (step.name.as_str(), run)));
            }
        }
        runs
    }

    fn checks(&self) -> Vec<((&str, RunKey<'_>), &CheckOutcome)> {
        let runs = self.outline.checked_runs();
        let keys = runs.iter().map(|checked| run_key(&self.outline.steps[checked.step], checked.run));
        keys.zip(&self.batch.checks).map(|(key, check)| ((check.name.as_str(), key), check)).collect()
    }
}

/// A swept list or object, such as a curve, is known by its position, so that a new curve meets the old one.
fn run_key(step: &Step, run: usize) -> RunKey<'_> {
    let mut values = Vec::new();
    for choice in step.choices(run) {
        let is_plain = !choice.value.is_array() && !choice.value.is_object();
        let key =
            if is_plain { format!("= {}", cell_key(choice.value)) } else { choice.position.to_string() };
        values.push((choice.field, key));
    }
    values.sort();
    (&step.name, values)
}

/// Pairs the items that have the same key. Those of the first list come first, and then those that only the
/// second has. Items of one list that share a key are paired in their order.
fn paired<Key: Eq + std::hash::Hash, Item: Copy>(
    before: Vec<(Key, Item)>,
    after: Vec<(Key, Item)>,
) -> impl Iterator<Item = [Option<Item>; 2]> {
    let mut lists: IndexMap<Key, [Vec<Item>; 2]> = IndexMap::new();
    for (side, items) in [before, after].into_iter().enumerate() {
        for (key, item) in items {
            lists.entry(key).or_default()[side].push(item);
        }
    }
    let mut pairs = Vec::new();
    for [old, new] in lists.into_values() {
        for index in 0..old.len().max(new.len()) {
            pairs.push([old.get(index).copied(), new.get(index).copied()]);
        }
    }
    pairs.into_iter()
}

impl RunComparison {
    /// Compares what the batches themselves record of a run, which outlasts its jobs.
    fn of_outcomes(pair: [Option<(&str, &BatchRun)>; 2]) -> Self {
        let (step, latest) = pair[1].or(pair[0]).expect("a pair has at least one run");
        let [old, new] = pair.map(|side| side.map(|(_, run)| run));
        let error_of = |run: &BatchRun| run.outcome.error.as_ref().map(|error| error.detail.clone());
        let (identical, note) = match (old, new) {
            (None, _) => (false, Some("Only the second batch has this run.")),
            (_, None) => (false, Some("Only the first batch has this run.")),
            (Some(old), Some(new)) if old.has_succeeded() && new.has_succeeded() => (false, None),
            (Some(old), Some(new)) => {
                let ended_alike = old.outcome.status == new.outcome.status && error_of(old) == error_of(new);
                (ended_alike, Some("A run did not succeed, so it has no result to compare."))
            }
        };
        let [old_figures, new_figures] =
            [old, new].map(|run| run.map_or(&[][..], |run| &run.outcome.figures));
        let to_compared = |run: &BatchRun| ComparedRun { status: run.outcome.status, job_id: run.job_id };
        Self {
            step: step.to_owned(),
            values: latest.values.clone(),
            identical: Some(identical),
            note: note.map(str::to_owned),
            before: old.map(to_compared),
            after: new.map(to_compared),
            figures: figure_moves(old_figures, new_figures),
            request: None,
            result: None,
        }
    }

    fn take_differences(&mut self, Comparison { identical, mut request, mut result, .. }: Comparison) {
        request.items.truncate(MOST_LISTED_PER_RUN);
        result.items.truncate(MOST_LISTED_PER_RUN);
        self.identical = Some(identical);
        self.request = Some(request);
        self.result = Some(result);
    }
}

impl CheckComparison {
    fn new([before, after]: [Option<&CheckOutcome>; 2]) -> Self {
        let [old, new] = [before, after].map(|check| check.map(|check| (check.status, &check.observed)));
        Self { identical: old == new, before: before.cloned(), after: after.cloned() }
    }
}
