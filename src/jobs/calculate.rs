//! Runs a calculation and says how it ended, whether for a worker or for the command line.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Job, Problem, Status, Submission};
use crate::methods::registry::{self, AnyPrepared, to_json};
use crate::methods::{Cancelled, ComputePool, Control, Failure, Limits, input};
use crate::store::{Ending, JobRecord, now};

/// Runs a stored request. Its cost was admitted when it was accepted.
pub fn run_stored(
    method: &str,
    request: &str,
    pool: &ComputePool,
    control: &Control,
) -> Result<Ending, Cancelled> {
    without_panic(|| {
        let prepare = || {
            let unknown =
                || Problem::internal(format_args!("this worker is too old to know the method {method}"));
            let method = registry::find(method).ok_or_else(unknown)?;
            Ok(method.prepare(input::parse(request.as_bytes())?, &Limits::NONE)?)
        };
        prepare()
            .map_or_else(|problem| Ok(failed(&problem)), |prepared| run(prepared.as_ref(), pool, control))
    })
}

/// Runs a job to its end on this thread and `pool`, with no store.
pub fn run_here(submission: &Submission, pool: &ComputePool, control: &Control) -> Result<Job, Problem> {
    let started_at = Some(now());
    let ending = without_panic(|| run(submission.prepared.as_ref(), pool, control));
    let record = JobRecord {
        started_at,
        finished_at: Some(now()),
        attempts: 1,
        progress: control.progress(),
        ..submission.job.record()
    };
    match ending {
        Ok(Ending::Succeeded { result, warnings }) => {
            Job::new(JobRecord { status: Status::Succeeded, progress: 1.0, warnings, ..record }, Some(result))
        }
        Ok(Ending::Failed { error }) => {
            Job::new(JobRecord { status: Status::Failed, error: Some(error), ..record }, None)
        }
        Err(Cancelled) => Job::new(JobRecord { status: Status::Cancelled, ..record }, None),
    }
}

pub fn failed(problem: &Problem) -> Ending {
    Ending::Failed { error: to_json(problem).to_string() }
}

fn run(prepared: &dyn AnyPrepared, pool: &ComputePool, control: &Control) -> Result<Ending, Cancelled> {
    match prepared.run(pool, control) {
        Ok(outcome) => Ok(Ending::Succeeded {
            result: Box::<str>::from(outcome.result).into(),
            warnings: to_json(&outcome.warnings).to_string(),
        }),
        Err(Failure::Refused(refusal)) => Ok(failed(&refusal.into())),
        Err(Failure::Cancelled(cancelled)) => Err(cancelled),
    }
}

/// A panic fails its own job and nothing else.
fn without_panic(calculation: impl FnOnce() -> Result<Ending, Cancelled>) -> Result<Ending, Cancelled> {
    catch_unwind(AssertUnwindSafe(calculation))
        .unwrap_or_else(|_| Ok(failed(&Problem::internal("the calculation panicked"))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure_that_hides_its_cause() {
        let Ok(Ending::Failed { error }) = without_panic(|| panic!("a secret")) else {
            panic!("the job did not fail")
        };
        assert!(error.contains("internal_error") && !error.contains("secret"));
    }
}
