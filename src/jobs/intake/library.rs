//! Lets a request that is being checked, off the async threads, read its team's datasets and earlier jobs' tables.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use halley_input::{Library, NoLibrary};
use halley_table::{BulkHeader, Table};
use serde_json::Value;
use tokio::runtime::Handle;
use tokio::sync::OwnedSemaphorePermit;
use uuid::Uuid;

use crate::jobs::problem::Problem;
use crate::jobs::queries::Jobs;

pub const TOO_LARGE_TO_FEED: &str = "that table is too large to feed another job; download it instead";

pub struct StoredLibrary {
    jobs: Jobs,
    runtime: Handle,
    /// In a batch, the job of each step that the request needs.
    steps: HashMap<String, Uuid>,
    /// The request's one turn at large work, taken as soon as any part of it proves large.
    turn: OnceCell<OwnedSemaphorePermit>,
    /// Why the last look-up failed.
    failure: RefCell<Option<Problem>>,
}

impl StoredLibrary {
    /// For a request whose body has `bytes`.
    pub async fn new(jobs: Jobs, bytes: usize) -> Self {
        let turn = jobs.service.turn_for(bytes).await.map_or_else(OnceCell::new, OnceCell::from);
        Self { jobs, runtime: Handle::current(), steps: HashMap::new(), turn, failure: RefCell::default() }
    }

    pub fn with_steps(self, steps: HashMap<String, Uuid>) -> Self {
        Self { steps, ..self }
    }

    /// A reference to what the team does not have is 404, and a failure of ours is no fault in the request.
    pub fn explain<T>(&self, outcome: Result<T, Problem>) -> Result<T, Problem> {
        outcome.map_err(|refusal| match self.failure.take() {
            Some(outage) if outage.status >= 500 => outage,
            Some(missing) if missing.status == 404 => {
                Problem { detail: refusal.detail, errors: refusal.errors, ..missing }
            }
            _ => refusal,
        })
    }

    fn fetch<T: AsRef<[u8]>>(&self, lookup: impl Future<Output = Result<T, Problem>>) -> Result<T, String> {
        let content = self.runtime.block_on(lookup).map_err(|problem| {
            let reason = problem.detail.clone();
            self.failure.borrow_mut().take_if(|earlier| earlier.status < 500);
            self.failure.borrow_mut().get_or_insert(problem);
            reason
        })?;
        if self.turn.get().is_none()
            && let Some(turn) = self.runtime.block_on(self.jobs.service.turn_for(content.as_ref().len()))
        {
            self.turn.get_or_init(|| turn);
        }
        Ok(content)
    }
}

impl Library for StoredLibrary {
    fn dataset(&self, id: &str) -> Result<Vec<u8>, String> {
        self.fetch(self.jobs.datasets().content(id))
    }

    fn job_table(&self, job: &str, table: &str) -> Result<Value, String> {
        let content = self.fetch(async {
            self.jobs.table_text(job.parse().map_err(|_| Problem::no_such_job())?, table).await
        })?;
        if serde_json::from_str::<BulkHeader>(&content).is_ok() {
            return Err(TOO_LARGE_TO_FEED.to_owned());
        }
        let table: Table = serde_json::from_str(&content).map_err(|error| Problem::internal(error).detail)?;
        Ok(table.row_objects().collect())
    }

    fn step_table(&self, step: &str, table: &str) -> Result<Option<Value>, String> {
        self.steps.get(step).map_or_else(
            || NoLibrary.step_table(step, table),
            |job| self.job_table(&job.to_string(), table).map(Some),
        )
    }
}
