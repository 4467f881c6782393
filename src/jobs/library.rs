//! Lets a request that is being checked, off the async threads, read datasets and earlier jobs' tables.

use std::cell::RefCell;

use serde_json::Value;
use tokio::runtime::Handle;

use super::{Jobs, Problem};
use crate::methods::input::Library;

pub struct StoredLibrary {
    jobs: Jobs,
    runtime: Handle,
    outage: RefCell<Option<Problem>>,
}

impl StoredLibrary {
    pub fn new(jobs: Jobs) -> Self {
        Self { jobs, runtime: Handle::current(), outage: RefCell::default() }
    }

    /// A failure of ours during a look-up, which must not be reported as a fault in the request.
    pub fn into_outage(self) -> Option<Problem> {
        self.outage.into_inner()
    }

    fn fetch<T>(&self, lookup: impl Future<Output = Result<T, Problem>>) -> Result<T, String> {
        self.runtime.block_on(lookup).map_err(|problem| {
            let reason = problem.detail.clone();
            if problem.status >= 500 {
                self.outage.replace(Some(problem));
            }
            reason
        })
    }
}

impl Library for StoredLibrary {
    fn dataset(&self, id: &str) -> Result<Vec<u8>, String> {
        self.fetch(self.jobs.datasets().content(id))
    }

    fn job_table(&self, job: &str, table: &str) -> Result<Value, String> {
        let id = job.parse().map_err(|_| Problem::no_such_job().detail)?;
        Ok(self.fetch(self.jobs.table(id, table))?.row_objects().collect())
    }
}
