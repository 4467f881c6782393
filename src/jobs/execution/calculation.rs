//! Runs a method and says how it ended. Workers and the command line both come through here.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use halley_input::{FailOn, Library, Sources, Warning};
use halley_method::{
    AnyPrepared, Cancelled, ComputePool, Control, Documents, Failure, Limits, Outcome, to_json,
};
use halley_table::{LargeTable, NamedTable};
use serde_json::value::RawValue;

use crate::jobs::chunk_store::LargeHeader;
use crate::jobs::chunk_store::{ChunkStore, Object, table_name};
use crate::jobs::job::parse_stored;
use crate::jobs::problem::Problem;
use crate::registry;
use crate::store::{ChunkedTable, Claim, Ending, StoredTable};

/// The request that a worker is to run.
pub enum JobInput {
    /// A job from the queue has its request as the JSON that was stored.
    Stored(String),
    /// A job on the fast track still has the request that was checked when it was accepted.
    Prepared(Box<dyn AnyPrepared>),
}

/// How a calculation ended, with the large tables that must be stored before that is.
pub struct Calculated {
    pub ending: Ending,
    pub objects: Vec<Object>,
}

impl From<Ending> for Calculated {
    fn from(ending: Ending) -> Self {
        Self { ending, objects: Vec::new() }
    }
}

impl JobInput {
    /// Runs the request on this thread and on `pool`, and returns what is to be stored.
    ///
    /// If the store fails meanwhile, the job is not at fault. It then ends as a cancelled one does, so that
    /// it is handed back to the queue.
    pub fn run(
        self,
        claim: &Claim,
        chunk_store: &ChunkStore,
        pool: &ComputePool,
        control: &Control,
    ) -> Result<Calculated, Cancelled> {
        let prepared = match self {
            Self::Prepared(prepared) => Ok(prepared),
            Self::Stored(request) => catch_panic(|| prepare_stored(claim, &request, chunk_store)),
        };
        let outcome = match prepared {
            Ok(prepared) => calculate(prepared.as_ref(), &claim.warnings, pool, control)?,
            Err(problem) => Err(problem),
        };
        let outcome = match outcome {
            Ok(outcome) => outcome,
            Err(outage) if outage.is_temporary() => {
                tracing::warn!(detail = outage.detail, "storage failed during the job");
                return Err(Cancelled);
            }
            Err(problem) => return Ok(failed(&problem).into()),
        };
        if let Err(problem) = check_fail_on(&claim.fail_on, &outcome.warnings) {
            let warnings = Some(into_text(to_json(&outcome.warnings)));
            return Ok(Ending::Failed { error: into_text(to_json(&problem)), warnings }.into());
        }
        succeeded(outcome, control)
    }
}

/// No limits apply here, since the request's cost was checked when it was accepted.
fn prepare_stored(
    claim: &Claim,
    request: &str,
    chunk_store: &ChunkStore,
) -> Result<Box<dyn AnyPrepared>, Problem> {
    let method =
        registry::find(&claim.method).ok_or_else(|| Problem::unknown_method("worker", &claim.method))?;
    let request = halley_input::parse(request.as_bytes())?;
    let library = HeldTables { chunk_store, failure: Cell::new(None) };
    let outcome = method.prepare(request, &Sources { library: &library, ..Sources::none() }, &Limits::NONE);
    let mut prepared = outcome.map_err(|refusal| library.failure.take().unwrap_or_else(|| refusal.into()))?;
    if let Some(file_rows) = &claim.file_rows {
        *prepared.file_rows() = parse_stored(file_rows)?;
    }
    Ok(prepared)
}

/// All that a stored request can name, which is the large tables that its job holds.
struct HeldTables<'a> {
    chunk_store: &'a ChunkStore,
    failure: Cell<Option<Problem>>,
}

impl Library for HeldTables<'_> {
    fn stored_table(&self, hash: &str) -> Result<LargeTable, String> {
        self.chunk_store.runtime().block_on(self.chunk_store.table(hash)).map_err(|problem| {
            let reason = problem.detail.clone();
            self.failure.set(Some(problem));
            reason
        })
    }
}

pub fn failed(problem: &Problem) -> Ending {
    Ending::Failed { error: into_text(to_json(problem)), warnings: None }
}

/// Writes out a result, its tables and its report. That can take a while, so a cancellation is heeded between
/// one table and the next.
fn succeeded(outcome: Outcome<Documents>, control: &Control) -> Result<Calculated, Cancelled> {
    let Outcome { result: Documents { json, report }, warnings, large_tables, .. } = outcome;
    let mut tables = Vec::new();
    for table in report.tables() {
        control.check()?;
        tables.push(StoredTable { name: table.name.clone(), content: into_text(to_json(table)) });
    }
    if let Some(bulk) = report.bulk() {
        let header = &bulk.header;
        tables.push(StoredTable { name: header.name.clone(), content: into_text(to_json(header)) });
    }
    let mut names = Vec::new();
    let mut objects = Vec::new();
    for NamedTable { name, table } in large_tables {
        let header = LargeHeader { name: name.clone(), stored: table.summary().hash.clone() };
        tables.push(StoredTable { name, content: into_text(to_json(&header)) });
        names.push(table_name(&header.stored));
        objects.push(Object::Table(table));
    }
    let ending = Ending::Succeeded {
        objects: names,
        result: into_text(json),
        report: into_text(to_json(&report)),
        tables,
        chunked_table: report
            .into_bulk()
            .map(|bulk| ChunkedTable { name: bulk.header.name, chunks: bulk.chunks }),
        warnings: into_text(to_json(&warnings)),
    };
    Ok(Calculated { ending, objects })
}

/// Takes the text out of a JSON value without copying it.
fn into_text(json: Box<RawValue>) -> String {
    Box::<str>::from(json).into()
}

/// Runs the method. The outer error means that it was stopped, and the inner error that the job has failed.
///
/// `earlier_warnings` is the JSON list of the warnings that the job was accepted with. The outcome has those
/// first, and then the calculation's own.
pub fn calculate(
    prepared: &dyn AnyPrepared,
    earlier_warnings: &str,
    pool: &ComputePool,
    control: &Control,
) -> Result<Result<Outcome<Documents>, Problem>, Cancelled> {
    let calculated = catch_panic(|| {
        #[cfg(debug_assertions)]
        panic_if_told_to(prepared);
        Ok(prepared.run(pool, control))
    });
    match calculated {
        Ok(Ok(mut outcome)) => {
            let earlier: Vec<Warning> = serde_json::from_str(earlier_warnings).unwrap_or_default();
            outcome.warnings = [earlier, outcome.warnings].concat();
            Ok(Ok(outcome))
        }
        Ok(Err(Failure::Cancelled(cancelled))) => Err(cancelled),
        Ok(Err(Failure::Refused(refusal))) => Ok(Err(refusal.into())),
        Ok(Err(Failure::Storage(error))) => Ok(Err(error.into())),
        Ok(Err(other)) => Ok(Err(Problem::internal(other))),
        Err(panicked) => Ok(Err(panicked)),
    }
}

/// Lets the tests cause a panic inside a real worker. A release build has no such switch.
#[cfg(debug_assertions)]
fn panic_if_told_to(prepared: &dyn AnyPrepared) {
    if let Some(seed) = prepared.seed() {
        assert!(std::env::var("HALLEY_TEST_PANIC_SEED") != Ok(seed.to_string()), "told to panic");
    }
}

/// Fails if any of the warnings is of a kind that the JSON list `fail_on` names.
pub fn check_fail_on(fail_on: &str, warnings: &[Warning]) -> Result<(), Problem> {
    let fail_on: FailOn = serde_json::from_str(fail_on).map_err(Problem::internal)?;
    let faults = fail_on.faults(warnings);
    if faults.is_empty() { Ok(()) } else { Err(Problem::failed_on_warnings(faults)) }
}

/// Turns a panic into a problem, so that it fails its own job and nothing else.
fn catch_panic<T>(calculation: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(calculation))
        .unwrap_or_else(|_| Err(Problem::internal("the calculation panicked")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::problem_code::ProblemCode;

    #[test]
    fn a_panic_becomes_a_failure_that_hides_its_cause() {
        let problem = catch_panic::<()>(|| panic!("a secret")).unwrap_err();
        assert_eq!(problem.code, ProblemCode::InternalError);
        assert!(!to_json(&problem).get().contains("secret"));
    }
}
