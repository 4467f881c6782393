//! Runs a calculation and says how it ended, whether for a worker or for the command line.

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde_json::value::RawValue;

use super::{Job, Problem, Status, Submission};
use crate::methods::input::{self, Sources};
use crate::methods::registry::{self, AnyPrepared, to_json};
use crate::methods::{Cancelled, ComputePool, Control, Failure, Limits, Outcome, Table, Warning};
use crate::store::{Claim, Ending, JobRecord, now};

/// Runs a stored request. Its cost was admitted when it was accepted.
pub fn run_stored(
    claim: &Claim,
    request: &str,
    pool: &ComputePool,
    control: &Control,
) -> Result<Ending, Cancelled> {
    without_panic(|| {
        let prepare = || {
            let unknown = || {
                Problem::internal(format_args!("this worker is too old to know the method {}", claim.method))
            };
            let method = registry::find(&claim.method).ok_or_else(unknown)?;
            Ok(method.prepare(input::parse(request.as_bytes())?, &Sources::none(), &Limits::NONE)?)
        };
        prepare().map_or_else(
            |problem| Ok(failed(&problem)),
            |prepared| run(prepared.as_ref(), &claim.warnings, pool, control),
        )
    })
}

/// Runs a job to its end on this thread and `pool`, with no store. Returns it with the table named `wanted`.
pub fn run_here(
    submission: &Submission,
    wanted: Option<&str>,
    pool: &ComputePool,
    control: &Control,
) -> Result<(Job, Option<Table>), Problem> {
    let started_at = Some(now());
    let ending = without_panic(|| run(submission.prepared.as_ref(), &submission.job.warnings, pool, control))
        .map_err(Problem::internal)?;
    let record = JobRecord {
        started_at,
        finished_at: Some(now()),
        attempts: 1,
        progress: control.progress(),
        table_names: ending.table_names(),
        ..submission.job.record()
    };
    match ending {
        Ending::Succeeded { result, tables, warnings } => {
            let table = tables
                .iter()
                .find(|(name, _)| Some(name.as_str()) == wanted)
                .map(|(_, content)| serde_json::from_str(content));
            let job = Job::new(
                JobRecord { status: Status::Succeeded, progress: 1.0, warnings, ..record },
                Some(result),
            )?;
            Ok((job, table.transpose().map_err(Problem::internal)?))
        }
        Ending::Failed { error } => {
            Ok((Job::new(JobRecord { status: Status::Failed, error: Some(error), ..record }, None)?, None))
        }
    }
}

pub fn failed(problem: &Problem) -> Ending {
    Ending::Failed { error: to_json(problem).to_string() }
}

/// `accepted_with` is the JSON list of the warnings that the job already has.
fn run(
    prepared: &dyn AnyPrepared,
    accepted_with: &str,
    pool: &ComputePool,
    control: &Control,
) -> Result<Ending, Cancelled> {
    let text = |json: Box<RawValue>| String::from(Box::<str>::from(json));
    match prepared.run(pool, control) {
        Ok(Outcome { result, warnings }) => {
            let earlier: Vec<Warning> = serde_json::from_str(accepted_with).unwrap_or_default();
            Ok(Ending::Succeeded {
                result: text(result.json),
                tables: result
                    .tables
                    .into_iter()
                    .map(|table| (table.name.clone(), text(to_json(&table))))
                    .collect(),
                warnings: text(to_json(&[earlier, warnings].concat())),
            })
        }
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
