//! Two jobs of one method side by side. Verifying a job uses this too, to compare the job with its repeat.

use std::time::Duration;

use halley_render::ReportFormat;
use halley_report::Figure;
use halley_table::BulkHeader;
use serde::Serialize;
use serde_json::Value;
use tokio::time::Instant;
use utoipa::ToSchema;
use uuid::Uuid;

use super::differences::{Change, Differences};
use super::reports::ReportSources;
use super::tables::StoredForm;
use crate::jobs::job::{Job, JobSummary, parse_stored};
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::jobs::team::{Jobs, TREE_MEMORY_FACTOR};
use crate::store::Status;

/// What changed from one job to another.
#[derive(Debug, Serialize, ToSchema)]
pub struct Comparison {
    /// Whether the two results are the same to the last digit. A field that the first job's version of Halley
    /// did not have is listed in `result`, but does not count here.
    pub(in crate::jobs) identical: bool,
    /// Whether different versions of Halley ran the two jobs.
    pub(in crate::jobs) engine_version_changed: bool,
    /// How each headline figure moved.
    figures: Vec<FigureMove>,
    /// Where the requests differ. They are compared as they ran, with their tables, defaults and seeds.
    pub(in crate::jobs) request: Differences,
    /// Where the results differ.
    pub(in crate::jobs) result: Differences,
    /// The first job.
    before: JobSummary,
    /// The second job.
    after: JobSummary,
}

/// A headline figure in two jobs.
#[derive(Debug, Serialize, ToSchema)]
pub struct FigureMove {
    /// The figure's label.
    label: String,
    /// The figure in the first job. It is null if that job has no figure with this label.
    before: Option<Figure>,
    /// The figure in the second job. It is null if that job has no figure with this label.
    after: Option<Figure>,
    /// The second value minus the first, in the figure's unit. It is null unless both are numbers.
    change: Option<f64>,
    /// `change` divided by the absolute value of the first figure, as a decimal. It is null if that is zero.
    relative_change: Option<f64>,
}

/// One of the two jobs that are compared.
struct Side {
    job: Job,
    sources: ReportSources,
}

/// A difference in a table that is stored in chunks. Such a table is no part of the job's `result`.
struct ChunkedTableChange {
    name: String,
    change: Change,
}

impl Jobs {
    /// Compares two jobs, after waiting up to `max_wait` for both to end.
    pub async fn compare(
        &self,
        first: Uuid,
        second: Uuid,
        max_wait: Duration,
    ) -> Result<Comparison, Problem> {
        let deadline = Instant::now() + max_wait;
        let time_left = || deadline.saturating_duration_since(Instant::now());
        require_one_method(&self.summary(first).await?, &self.summary(second).await?)?;
        let first_job = self.get(first, time_left()).await?;
        let second_job = self.get(second, time_left()).await?;
        require_result(&first_job.summary)?;
        require_result(&second_job.summary)?;

        let before = Side { job: first_job, sources: self.report_sources(first, None).await? };
        let after = Side { job: second_job, sources: self.report_sources(second, None).await? };
        let table_changes = self.chunked_table_changes(&before, &after).await?;
        // Results with the same text are never parsed, and so need no more memory.
        if before.result() != after.result() {
            self.memory.grow(TREE_MEMORY_FACTOR * (before.result().len() + after.result().len())).await?;
        }
        self.run_blocking(move || Comparison::new(before, after, table_changes)).await
    }

    async fn chunked_table_changes(
        &self,
        before: &Side,
        after: &Side,
    ) -> Result<Vec<ChunkedTableChange>, Problem> {
        let names_before = before.chunked_table_names();
        let names_after = after.chunked_table_names();
        let mut changes = Vec::new();
        for name in &names_after {
            if !names_before.contains(name) {
                changes.push(ChunkedTableChange { name: name.clone(), change: Change::Added });
            }
        }
        for name in names_before {
            if !names_after.contains(&name) {
                changes.push(ChunkedTableChange { name, change: Change::Removed });
            } else if !self.have_same_chunks(before.job.summary.id, after.job.summary.id, &name).await? {
                changes.push(ChunkedTableChange { name, change: Change::Changed });
            }
        }
        Ok(changes)
    }

    async fn have_same_chunks(&self, first: Uuid, second: Uuid, table: &str) -> Result<bool, Problem> {
        let header_json = self.table_text(first, table).await?;
        if header_json != self.table_text(second, table).await? {
            return Ok(false);
        }
        // The header of a table in the chunk store has its hash, so only a bulk table needs reading.
        let StoredForm::Bulk(header) = StoredForm::parse(&header_json)? else { return Ok(true) };
        for index in 0..header.chunks {
            let before = self.chunk(first, table, index).await?;
            let after = self.chunk(second, table, index).await?;
            let header = header.clone();
            if !self.run_blocking(move || have_same_rows(&header, &before, &after)).await? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Chunks whose bytes differ are unpacked, since another version may compress the same numbers differently.
fn have_same_rows(header: &BulkHeader, before: &[u8], after: &[u8]) -> Result<bool, Problem> {
    let rows_of = |chunk| header.part(chunk).map_err(Problem::internal);
    Ok(before == after || rows_of(before)? == rows_of(after)?)
}

impl Side {
    fn result(&self) -> &str {
        self.job.result.as_ref().map_or("null", |result| result.get())
    }

    /// A workbook shows every table that is stored whole, so the job's other tables are those in chunks.
    fn chunked_table_names(&self) -> Vec<String> {
        let whole: Vec<&str> = ReportFormat::Xlsx.tables_of(&self.sources.report).collect();
        self.job.summary.tables.iter().filter(|name| !whole.contains(&name.as_str())).cloned().collect()
    }
}

impl Comparison {
    fn new(before: Side, after: Side, table_changes: Vec<ChunkedTableChange>) -> Result<Self, Problem> {
        let mut result = differences(before.result(), after.result())?;
        for ChunkedTableChange { name, change } in table_changes {
            result.note_without_values(&format!("/tables/{name}"), change);
        }
        let engine_version_changed = before.job.summary.engine_version != after.job.summary.engine_version;
        let excused_count = if engine_version_changed { result.new_field_count } else { 0 };
        Ok(Self {
            identical: result.count == excused_count,
            engine_version_changed,
            figures: figure_moves(before.sources.report.figures(), after.sources.report.figures()),
            request: differences(&before.sources.request, &after.sources.request)?,
            result,
            before: before.job.summary,
            after: after.job.summary,
        })
    }
}

/// Finds where two stored JSON documents differ.
pub fn differences(before: &str, after: &str) -> Result<Differences, Problem> {
    if before == after {
        return Ok(Differences::default());
    }
    let before: Value = parse_stored(before)?;
    let after: Value = parse_stored(after)?;
    Ok(Differences::between(&before, &after))
}

/// Matches figures by label. Those of the first job come first, and then those that only the second has.
pub fn figure_moves(before: &[Figure], after: &[Figure]) -> Vec<FigureMove> {
    let find = |figures: &[Figure], label: &str| figures.iter().find(|figure| figure.label == label).cloned();
    let only_after = after.iter().filter(|figure| find(before, &figure.label).is_none());
    let labels = before.iter().chain(only_after).map(|figure| &figure.label);
    labels.map(|label| FigureMove::new(label, find(before, label), find(after, label))).collect()
}

impl FigureMove {
    fn new(label: &str, before: Option<Figure>, after: Option<Figure>) -> Self {
        let number_of = |figure: &Option<Figure>| figure.as_ref()?.value.as_f64();
        let if_finite = |number: f64| number.is_finite().then_some(number);
        let mut change = None;
        let mut relative_change = None;
        if let Some(old) = number_of(&before)
            && let Some(new) = number_of(&after)
        {
            change = if_finite(new - old);
            relative_change = if_finite((new - old) / old.abs());
        }
        Self { label: label.to_owned(), before, after, change, relative_change }
    }
}

fn require_one_method(first: &JobSummary, second: &JobSummary) -> Result<(), Problem> {
    if first.method == second.method {
        return Ok(());
    }
    let detail = format_args!(
        "The jobs are of {} and {}; only jobs of one method can be compared.",
        first.method, second.method
    );
    Err(Problem::new(ProblemCode::MethodsDiffer, detail))
}

/// Fails unless the job has succeeded, and so has a result to compare.
pub fn require_result(job: &JobSummary) -> Result<(), Problem> {
    let code = match job.status {
        Status::Succeeded => return Ok(()),
        Status::Queued | Status::Running => ProblemCode::JobNotFinished,
        Status::Failed | Status::Cancelled => ProblemCode::JobHasNoResult,
    };
    let mut detail = format!("The job is {}, so it has no result to compare.", job.status.name());
    if let Some(error) = &job.error {
        detail += &format!(" Its error: {}", error.detail);
    }
    Err(Problem::new(code, detail).about_job(job.id))
}
