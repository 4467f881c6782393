//! A job that runs in the caller's own process, with no database, as in `halley run`.

use halley_method::{ComputePool, Control, Outcome, to_json};
use halley_render::ReportFormat;
use halley_report::{Figure, Report};
use halley_table::Table;

use super::execution::{calculate, check_fail_on};
use super::intake::{Submission, TOO_LARGE_TO_FEED};
use super::job::{Job, JobSummary, parse_stored};
use super::problem::Problem;
use super::queries::ReportSources;
use crate::store::{JobRecord, Status, now};

/// A table as CSV. A large table comes in several parts, so that it is never all in memory as text.
pub type CsvParts<'a> = Box<dyn Iterator<Item = std::io::Result<Vec<u8>>> + 'a>;

/// A job that has ended, with its request and report.
pub struct LocalJob {
    pub job: Job,
    pub(super) request: String,
    pub(super) report: Report,
}

impl LocalJob {
    /// Runs the job on this thread and on `pool`. A job that fails is still `Ok`, and holds its error.
    pub fn run(submission: Submission, pool: &ComputePool, control: &Control) -> Result<Self, Problem> {
        let Submission { job, prepared } = submission;
        let started_at = Some(now());
        let outcome =
            calculate(prepared.as_ref(), &job.warnings, pool, control).map_err(Problem::internal)?;
        let record = JobRecord { started_at, finished_at: Some(now()), attempts: 1, ..job.record() };
        let mut summary = JobSummary::try_from(record)?;

        let Outcome { result, warnings, .. } = match outcome {
            Ok(outcome) => outcome,
            Err(problem) => return Ok(Self::failed(summary, job.request, problem, control)),
        };
        summary.warnings = warnings;
        if let Err(problem) = check_fail_on(&job.fail_on, &summary.warnings) {
            return Ok(Self::failed(summary, job.request, problem, control));
        }
        summary.status = Status::Succeeded;
        summary.progress = 1.0;
        summary.tables = result.report.table_names();
        Ok(Self {
            job: Job { summary, result: Some(result.json) },
            request: job.request,
            report: result.report,
        })
    }

    fn failed(mut summary: JobSummary, request: String, problem: Problem, control: &Control) -> Self {
        summary.status = Status::Failed;
        summary.progress = control.progress();
        summary.error = Some(problem);
        Self { job: Job { summary, result: None }, request, report: Report::default() }
    }

    pub fn csv(&self, name: &str) -> Result<CsvParts<'_>, Problem> {
        if let Some(bulk) = self.report.bulk()
            && bulk.header.name == name
        {
            let chunks = bulk.chunks.iter().enumerate();
            return Ok(Box::new(chunks.map(|(index, chunk)| bulk.header.csv_part(index, chunk))));
        }
        let whole = self.table(name)?.to_csv();
        Ok(Box::new(std::iter::once(Ok(whole))))
    }

    fn table(&self, name: &str) -> Result<&Table, Problem> {
        let table = self.report.tables().iter().find(|table| table.name == name);
        table.ok_or_else(|| self.job.summary.no_such_table(name))
    }

    pub(super) fn figures(&self) -> &[Figure] {
        self.report.figures()
    }

    /// Returns a table for a later step of a batch to use, which a table in chunks cannot be.
    pub(super) fn whole_table(&self, name: &str) -> Result<&Table, String> {
        if self.report.bulk().is_some_and(|bulk| bulk.header.name == name) {
            return Err(TOO_LARGE_TO_FEED.to_owned());
        }
        self.table(name).map_err(|problem| problem.detail)
    }

    /// Returns such a table as a JSON list of rows.
    pub(super) fn rows(&self, table: &str) -> Result<String, String> {
        Ok(to_json(&self.whole_table(table)?.lazy_row_objects()).to_string())
    }

    pub fn report(&self, format: ReportFormat) -> Result<Vec<u8>, Problem> {
        self.report_sources(Some(format))?.render(&self.job.summary, format)
    }

    /// Returns what a report is drawn from, with the tables that `format` shows if one is given.
    pub(super) fn report_sources(&self, format: Option<ReportFormat>) -> Result<ReportSources, Problem> {
        // The report is written as JSON and read back, so that it is exactly what a server would have stored.
        let report: Report = parse_stored(to_json(&self.report).get())?;
        let mut tables = Vec::new();
        if let Some(format) = format {
            for name in format.tables_of(&report) {
                tables.push(to_json(self.table(name)?).to_string());
            }
        }
        let control_totals = self.job.summary.control_totals.clone();
        Ok(ReportSources { report, request: self.request.clone(), tables, control_totals })
    }
}
