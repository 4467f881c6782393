//! Gives the engine its team's datasets and earlier results, and its memory, while it checks a request.
//!
//! The engine is synchronous, and asks for these through the [`Library`] trait. It runs on a blocking thread,
//! so each look-up here can block on the async store.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

use halley_input::{ControlTotals, EarlierJob, ErrorCode, JobTable, Library, NoLibrary};
use halley_method::to_json;
use halley_report::Report;
use halley_table::{FileData, LargeTable, Table};
use tokio::runtime::Handle;
use uuid::Uuid;

use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::jobs::queries::StoredForm;
use crate::jobs::team::Jobs;

pub const TOO_LARGE_TO_FEED: &str = "that table is too large to feed another job; download it instead";
pub const ONLY_AS_A_WHOLE: &str = "that table has a row for each record, so it can only fill a table field";

pub struct StoredLibrary {
    jobs: Jobs,
    runtime: Handle,
    /// For a run of a batch, the job of each step whose tables it needs, by the step's name.
    step_jobs: HashMap<String, Uuid>,
    /// Why a look-up failed. This is the first failure on the server's side, or else the latest failure.
    failure: RefCell<Option<Problem>>,
}

impl StoredLibrary {
    pub fn new(jobs: Jobs) -> Self {
        Self { jobs, runtime: Handle::current(), step_jobs: HashMap::new(), failure: RefCell::default() }
    }

    pub fn with_steps(self, step_jobs: HashMap<String, Uuid>) -> Self {
        Self { step_jobs, ..self }
    }

    /// Corrects a refusal that a failed look-up caused.
    ///
    /// The engine reports every failed look-up as a fault in the request. If the server was at fault, the
    /// caller must be told that instead. If the request names something that the team does not have, the
    /// faults stay and the answer becomes 404.
    pub fn with_true_cause<T>(&self, outcome: Result<T, Problem>) -> Result<T, Problem> {
        outcome.map_err(|refusal| match self.failure.take() {
            Some(failure) if is_server_side(&failure) => failure,
            Some(missing) if missing.code == ProblemCode::NotFound => {
                Problem { detail: refusal.detail, errors: refusal.errors, ..missing }
            }
            _ => refusal,
        })
    }

    /// Corrects a refusal only if the server was at fault.
    pub fn with_server_failure<T>(&self, outcome: Result<T, Problem>) -> Result<T, Problem> {
        outcome.map_err(|refusal| self.take_failure().filter(is_server_side).unwrap_or(refusal))
    }

    /// Returns the problem of a look-up that has failed, and forgets it.
    pub fn take_failure(&self) -> Option<Problem> {
        self.failure.take()
    }

    pub fn job_request(&self, id: Uuid) -> Result<String, String> {
        self.fetch(self.jobs.request(id))
    }

    pub fn job_result(&self, id: Uuid) -> Result<String, String> {
        let job = self.fetch(self.jobs.get(id, Duration::ZERO))?;
        Ok(Box::<str>::from(job.result.ok_or("its job has no result")?).into())
    }

    pub fn job_control_totals(&self, id: Uuid) -> Result<Vec<ControlTotals>, String> {
        Ok(self.fetch(self.jobs.summary(id))?.control_totals)
    }

    /// The caller must know that the job is the team's, and has succeeded.
    pub fn job_report(&self, id: Uuid) -> Result<Report, String> {
        self.fetch(self.jobs.stored_report(id))
    }

    /// Returns a job's table, unless it is stored in chunks.
    pub fn whole_table(&self, id: Uuid, name: &str) -> Result<Table, String> {
        match self.stored_form(id, name)? {
            StoredForm::Whole(table) => Ok(table),
            StoredForm::Bulk(_) => Err(TOO_LARGE_TO_FEED.to_owned()),
            StoredForm::Large(_) => Err(ONLY_AS_A_WHOLE.to_owned()),
        }
    }

    fn stored_form(&self, id: Uuid, name: &str) -> Result<StoredForm, String> {
        let content = self.fetch(self.jobs.table_text(id, name))?;
        StoredForm::parse(&content).map_err(|problem| problem.detail)
    }

    fn job_id(&self, job: &str) -> Result<Uuid, String> {
        self.fetch(async { job.parse().map_err(|_| Problem::no_such_job()) })
    }

    /// Waits for a look-up. The engine takes only a message for a failure, so the whole problem is kept here.
    fn fetch<T>(&self, lookup: impl Future<Output = Result<T, Problem>>) -> Result<T, String> {
        self.runtime.block_on(lookup).map_err(|problem| {
            let message = problem.detail.clone();
            let mut failure = self.failure.borrow_mut();
            if !failure.as_ref().is_some_and(is_server_side) {
                *failure = Some(problem);
            }
            message
        })
    }
}

/// Whether the problem lies with the server's state or its memory, and not with what the request says.
fn is_server_side(problem: &Problem) -> bool {
    problem.is_server_error()
        || problem.is_temporary()
        || problem.errors.iter().any(|error| error.code == ErrorCode::MemoryLimit)
}

impl Library for StoredLibrary {
    fn dataset(&self, id: &str) -> Result<FileData, String> {
        self.fetch(self.jobs.datasets().content(id))
    }

    fn stored_table(&self, hash: &str) -> Result<LargeTable, String> {
        self.fetch(async { self.jobs.chunk_store().table(hash).await })
    }

    fn stored_file(&self, hash: &str) -> Result<FileData, String> {
        self.fetch(async { self.jobs.chunk_store().file(hash).await })
    }

    fn job_table(&self, job: &str, table: &str) -> Result<JobTable, String> {
        match self.stored_form(self.job_id(job)?, table)? {
            StoredForm::Whole(table) => Ok(JobTable::Rows(to_json(&table.lazy_row_objects()).to_string())),
            StoredForm::Bulk(_) => Err(TOO_LARGE_TO_FEED.to_owned()),
            StoredForm::Large(header) => self.stored_table(&header.stored).map(JobTable::Large),
        }
    }

    fn earlier_job(&self, job: &str) -> Result<EarlierJob, String> {
        let id = self.job_id(job)?;
        let method = self.fetch(self.jobs.require_success(id, "result"))?.method;
        Ok(EarlierJob { method, request: self.job_request(id)?, result: self.job_result(id)? })
    }

    fn make_room(&self, bytes: usize) -> Result<(), String> {
        // One such failure dooms the request, so its other tables need not each wait for memory in turn.
        if let Some(failure) = self.failure.borrow().as_ref()
            && is_server_side(failure)
        {
            return Err(failure.detail.clone());
        }
        self.fetch(self.jobs.memory.grow(bytes))
    }

    fn memory_held(&self) -> usize {
        self.jobs.memory.held()
    }

    fn keep_only(&self, bytes: usize) {
        self.jobs.memory.resize(bytes);
    }

    fn step_table(&self, step: &str, table: &str) -> Result<Option<JobTable>, String> {
        match self.step_jobs.get(step) {
            Some(job) => self.job_table(&job.to_string(), table).map(Some),
            None => NoLibrary.step_table(step, table),
        }
    }

    fn earlier_step(&self, step: &str) -> Result<Option<EarlierJob>, String> {
        match self.step_jobs.get(step) {
            Some(job) => self.earlier_job(&job.to_string()).map(Some),
            None => NoLibrary.earlier_step(step),
        }
    }
}
