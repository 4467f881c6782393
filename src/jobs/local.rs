//! A job that runs in the caller's own process, with no database, as in `halley run`.

use std::sync::Arc;

use halley_input::{EarlierJob, JobTable};
use halley_method::{ComputePool, Control, Outcome, to_json};
use halley_render::ReportFormat;
use halley_report::{Figure, Report};
use halley_table::{
    BulkParts, NamedTable, Parts, StorageError, Table, TableEncoder, TableFile, TableFormat, TableQuery,
};

use super::execution::{calculate, check_fail_on};
use super::intake::{ONLY_AS_A_WHOLE, Submission, TOO_LARGE_TO_FEED};
use super::job::{Job, JobSummary, parse_stored};
use super::problem::Problem;
use super::queries::ReportSources;
use crate::store::{JobRecord, Status, now};

/// A table as a file. A large table comes in several pieces, so that it is never all in memory as text.
pub type TablePieces = Box<dyn Iterator<Item = Result<Vec<u8>, StorageError>>>;

/// A job that has ended, with its request and report.
pub struct LocalJob {
    pub job: Job,
    /// The request as it ran, as JSON.
    pub request: String,
    pub(super) report: Report,
    large_tables: Vec<NamedTable>,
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

        let Outcome { result, warnings, large_tables, .. } = match outcome {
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
        summary.tables.extend(large_tables.iter().map(|large| large.name.clone()));
        Ok(Self {
            job: Job { summary, result: Some(result.json) },
            request: job.request,
            report: result.report,
            large_tables,
        })
    }

    fn failed(mut summary: JobSummary, request: String, problem: Problem, control: &Control) -> Self {
        summary.status = Status::Failed;
        summary.progress = control.progress();
        summary.error = Some(problem);
        Self {
            job: Job { summary, result: None },
            request,
            report: Report::default(),
            large_tables: Vec::new(),
        }
    }

    pub fn table_file(&self, name: &str, format: TableFormat) -> Result<TablePieces, Problem> {
        let parts: Box<dyn Parts> = match (self.report.bulk(), self.large_table(name)) {
            (Some(bulk), _) if bulk.header.name == name => {
                Box::new(BulkParts { header: bulk.header.clone(), source: Arc::clone(bulk) })
            }
            (_, Some(large)) => Box::new(large.clone()),
            _ => return Ok(whole_file(self.table(name)?, format)),
        };
        Ok(Box::new(TableFile::new(parts, format, TableQuery::default())?))
    }

    fn large_table(&self, name: &str) -> Option<&NamedTable> {
        self.large_tables.iter().find(|large| large.name == name)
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
        if self.large_table(name).is_some() {
            return Err(ONLY_AS_A_WHOLE.to_owned());
        }
        self.table(name).map_err(|problem| problem.detail)
    }

    /// Returns a table to fill a field of a later step.
    pub(super) fn feed(&self, name: &str) -> Result<JobTable, String> {
        match self.large_table(name) {
            Some(large) => Ok(JobTable::Large(large.table.clone())),
            None => Ok(JobTable::Rows(to_json(&self.whole_table(name)?.lazy_row_objects()).to_string())),
        }
    }

    pub(super) fn as_earlier_job(&self) -> EarlierJob {
        let result = self.job.result.as_ref().map_or("null", |result| result.get()).to_owned();
        EarlierJob { method: self.job.summary.method.clone(), request: self.request.clone(), result }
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

pub(super) fn whole_file(table: &Table, format: TableFormat) -> TablePieces {
    Box::new(std::iter::once(TableEncoder::whole(format, table, None)))
}
