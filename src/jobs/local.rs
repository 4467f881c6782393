//! A job that runs in the caller's own process, with no store.

use super::calculate::{run, without_panic};
use super::{Job, Problem, Status, Submission, reports};
use crate::methods::{ComputePool, Control, Table};
use crate::report::ReportFormat;
use crate::store::{Ending, JobRecord, now};

/// A job that has ended, with the documents that a store would hold.
pub struct LocalJob {
    pub job: Job,
    request: String,
    report: String,
    /// (name, content).
    tables: Vec<(String, String)>,
}

impl LocalJob {
    /// Runs on this thread and `pool`.
    pub fn run(submission: Submission, pool: &ComputePool, control: &Control) -> Result<Self, Problem> {
        let (Submission { job, prepared }, started_at) = (submission, Some(now()));
        let ending = without_panic(|| run(prepared.as_ref(), &job.warnings, pool, control))
            .map_err(Problem::internal)?;
        let record = JobRecord {
            started_at,
            finished_at: Some(now()),
            attempts: 1,
            progress: control.progress(),
            table_names: ending.table_names(),
            ..job.record()
        };
        let request = job.request;
        Ok(match ending {
            Ending::Succeeded { result, report, tables, warnings } => {
                let record = JobRecord { status: Status::Succeeded, progress: 1.0, warnings, ..record };
                Self { job: Job::new(record, Some(result))?, request, report, tables }
            }
            Ending::Failed { error } => {
                let record = JobRecord { status: Status::Failed, error: Some(error), ..record };
                Self { job: Job::new(record, None)?, request, report: String::new(), tables: Vec::new() }
            }
        })
    }

    pub fn table(&self, name: &str) -> Result<Table, Problem> {
        let content = self.content(name).ok_or_else(|| self.job.summary.no_such_table(name))?;
        serde_json::from_str(content).map_err(Problem::internal)
    }

    pub fn report(&self, format: ReportFormat) -> Result<Vec<u8>, Problem> {
        let report = reports::parse(&self.report)?;
        let tables = report.tables_for(format).filter_map(|name| self.content(name).cloned()).collect();
        reports::render(&self.job.summary, report, self.request.clone(), tables, format)
    }

    fn content(&self, name: &str) -> Option<&String> {
        self.tables.iter().find(|(own, _)| own == name).map(|(_, content)| content)
    }
}
