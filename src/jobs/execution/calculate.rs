//! Runs a calculation and says how it ended, whether for a worker or for the command line.

use std::panic::{AssertUnwindSafe, catch_unwind};

use halley_input::{FailOn, Sources, Warning};
use halley_method::{
    AnyPrepared, Cancelled, ComputePool, Control, Documents, Failure, Limits, Outcome, to_json,
};
use serde_json::value::RawValue;

use crate::jobs::problem::Problem;
use crate::registry;
use crate::store::{Claim, Ending};

/// Runs a stored request. Its cost was admitted when it was accepted.
pub fn run_stored(
    claim: &Claim,
    request: &str,
    pool: &ComputePool,
    control: &Control,
) -> Result<Ending, Cancelled> {
    let prepare = || {
        let unknown =
            || Problem::internal(format_args!("this worker is too old to know the method {}", claim.method));
        let method = registry::find(&claim.method).ok_or_else(unknown)?;
        Ok(method.prepare(halley_input::parse(request.as_bytes())?, &Sources::none(), &Limits::NONE)?)
    };
    without_panic(prepare)
        .map_or_else(|problem| Ok(failed(&problem)), |prepared| run(prepared.as_ref(), claim, pool, control))
}

pub fn failed(problem: &Problem) -> Ending {
    Ending::Failed { error: to_json(problem).to_string(), warnings: None }
}

pub fn run(
    prepared: &dyn AnyPrepared,
    claim: &Claim,
    pool: &ComputePool,
    control: &Control,
) -> Result<Ending, Cancelled> {
    let text = |json: Box<RawValue>| String::from(Box::<str>::from(json));
    let outcome = outcome(prepared, &claim.warnings, pool, control)?;
    if let Ok(Outcome { warnings, .. }) = &outcome
        && let Some(problem) = objection(&claim.fail_on, warnings)
    {
        return Ok(Ending::Failed {
            error: text(to_json(&problem)),
            warnings: Some(text(to_json(warnings))),
        });
    }
    let Outcome { result: Documents { json, report }, warnings, .. } = match outcome {
        Ok(outcome) => outcome,
        Err(problem) => return Ok(failed(&problem)),
    };
    let mut tables = Vec::new();
    for table in report.tables() {
        control.check()?;
        tables.push((table.name.clone(), text(to_json(&table))));
    }
    tables.extend(report.bulk().map(|bulk| (bulk.header.name.clone(), text(to_json(&bulk.header)))));
    Ok(Ending::Succeeded {
        result: text(json),
        report: text(to_json(&report)),
        tables,
        chunks: report.into_bulk().map(|bulk| (bulk.header.name, bulk.chunks)),
        warnings: text(to_json(&warnings)),
    })
}

/// `accepted_with` is the JSON list of the warnings that the job already has.
pub fn outcome(
    prepared: &dyn AnyPrepared,
    accepted_with: &str,
    pool: &ComputePool,
    control: &Control,
) -> Result<Result<Outcome<Documents>, Problem>, Cancelled> {
    let calculated = without_panic(|| {
        // Lets the tests panic inside a real worker. A release build has no such switch.
        #[cfg(debug_assertions)]
        assert!(
            prepared
                .seed()
                .is_none_or(|seed| std::env::var("HALLEY_TEST_PANIC_SEED") != Ok(seed.to_string())),
            "told to panic"
        );
        Ok(prepared.run(pool, control))
    });
    match calculated {
        Ok(Ok(mut outcome)) => {
            let earlier: Vec<Warning> = serde_json::from_str(accepted_with).unwrap_or_default();
            outcome.warnings = [earlier, outcome.warnings].concat();
            Ok(Ok(outcome))
        }
        Ok(Err(Failure::Refused(refusal))) => Ok(Err(refusal.into())),
        Ok(Err(Failure::Cancelled(cancelled))) => Err(cancelled),
        Ok(Err(other)) => Ok(Err(Problem::internal(other))),
        Err(problem) => Ok(Err(problem)),
    }
}

/// Why the job fails, if it has a warning that the JSON list `fail_on` names.
pub fn objection(fail_on: &str, warnings: &[Warning]) -> Option<Problem> {
    let faults = match serde_json::from_str::<FailOn>(fail_on) {
        Ok(fail_on) => fail_on.faults(warnings),
        Err(error) => return Some(Problem::internal(error)),
    };
    (!faults.is_empty()).then(|| Problem::failed_on_warnings(faults))
}

/// A panic fails its own job and nothing else.
fn without_panic<T>(calculation: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(calculation))
        .unwrap_or_else(|_| Err(Problem::internal("the calculation panicked")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure_that_hides_its_cause() {
        let error = to_json(&without_panic::<()>(|| panic!("a secret")).unwrap_err()).to_string();
        assert!(error.contains("internal_error") && !error.contains("secret"));
    }
}
