//! A job that runs in the caller's own process, with no store.

use super::calculate::outcome;
use super::{Job, JobSummary, Problem, Status, Submission, reports};
use crate::methods::registry::to_json;
use crate::methods::{ComputePool, Control, Outcome, Report, Table};
use crate::report::ReportFormat;
use crate::store::{JobRecord, now};

/// A job that has ended, with its request and report.
pub struct LocalJob {
    pub job: Job,
    request: String,
    report: Report,
}

impl LocalJob {
    /// Runs on this thread and `pool`.
    pub fn run(submission: Submission, pool: &ComputePool, control: &Control) -> Result<Self, Problem> {
        let (Submission { job, prepared }, started_at) = (submission, Some(now()));
        let outcome = outcome(prepared.as_ref(), &job.warnings, pool, control).map_err(Problem::internal)?;
        let record = JobRecord { started_at, finished_at: Some(now()), attempts: 1, ..job.record() };
        let (summary, request) = (JobSummary::try_from(record)?, job.request);
        Ok(match outcome {
            Ok(Outcome { result, warnings }) => {
                let tables = result.report.table_names();
                let summary =
                    JobSummary { status: Status::Succeeded, progress: 1.0, tables, warnings, ..summary };
                Self { job: Job { summary, result: Some(result.json) }, request, report: result.report }
            }
            Err(problem) => {
                let summary = JobSummary {
                    status: Status::Failed,
                    progress: control.progress(),
                    error: Some(problem),
                    ..summary
                };
                Self { job: Job { summary, result: None }, request, report: Report::default() }
            }
        })
    }

    /// A table as CSV, in as many pieces as it needs.
    pub fn csv(
        &self,
        name: &str,
    ) -> Result<Box<dyn Iterator<Item = std::io::Result<Vec<u8>>> + '_>, Problem> {
        Ok(match self.report.bulk.as_deref().filter(|bulk| bulk.header.name == name) {
            Some(bulk) => Box::new(
                bulk.chunks.iter().enumerate().map(|(place, chunk)| bulk.header.csv_part(place, chunk)),
            ),
            None => Box::new(std::iter::once(Ok(self.table(name)?.to_csv()))),
        })
    }

    fn table(&self, name: &str) -> Result<&Table, Problem> {
        let table = self.report.tables().iter().find(|table| table.name == name);
        table.ok_or_else(|| self.job.summary.no_such_table(name))
    }

    /// By way of the stored form, so that it is what a server would give.
    pub fn report(&self, format: ReportFormat) -> Result<Vec<u8>, Problem> {
        let report = reports::parse(to_json(&self.report).get())?;
        let tables = report.tables_for(format).map(|name| Ok(to_json(self.table(name)?).to_string()));
        let tables = tables.collect::<Result<_, Problem>>()?;
        reports::render(&self.job.summary, report, self.request.clone(), tables, format)
    }
}
