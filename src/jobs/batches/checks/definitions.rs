//! Refuses a check that could never be evaluated, or could never pass.

use halley_input::schema::Schemas;
use halley_input::{ErrorCode, FailOn, Reading, Sources, field_name};
use halley_table::shortened;
use serde_json::{Map, Value, json};

use super::judging::number_in;
use crate::jobs::batches::check::BatchCheck;
use crate::jobs::batches::inputs::ReferenceChecker;
use crate::jobs::batches::parameters::parameter_pointer;
use crate::jobs::batches::reference::{Source, StepInput};

/// A check has an outcome for each run that it covers, and a batch may have this many in all.
const MAX_OUTCOMES: usize = 5000;

pub fn check_definitions(definitions: &[BatchCheck], checker: &mut ReferenceChecker) {
    let shown_parameters = checker.parameters.shown();
    let mut outcome_count = 0usize;
    for (index, check) in definitions.iter().enumerate() {
        let pointer = format!("/checks/{index}");
        if definitions[..index].iter().any(|earlier| earlier.name == check.name) {
            let complaint =
                format_args!("repeats \"{}\"; give each check its own name", shortened(&check.name));
            checker.checks.refuse(&format!("{pointer}/name"), ErrorCode::Duplicate, complaint);
        }
        match &check.fail_on {
            Some(kinds) => check_on_warnings(&pointer, check, kinds, checker),
            None => {
                check_subject(&pointer, check, checker);
                check_condition(&pointer, check, &shown_parameters, checker);
            }
        }
        for step in checker.steps.iter().filter(|step| check.covers(&step.name)) {
            outcome_count = outcome_count.saturating_add(step.run_count());
        }
    }
    if outcome_count > MAX_OUTCOMES {
        let complaint = format_args!(
            "have {outcome_count} outcomes, one for each check on each run, and the limit is {MAX_OUTCOMES}"
        );
        checker.checks.refuse("/checks", ErrorCode::TooLong, complaint);
    }
}

fn check_on_warnings(pointer: &str, check: &BatchCheck, kinds: &[String], checker: &mut ReferenceChecker) {
    if let Some(step) = &check.step {
        checker.check_checked_step(pointer, step);
    }
    for (index, kind) in kinds.iter().enumerate() {
        if let Err(complaint) = FailOn::parse([kind.as_str()]) {
            checker.checks.refuse(&format!("{pointer}/fail_on/{index}"), ErrorCode::UnknownValue, complaint);
        }
    }
    let given = json!(check);
    let mut names = given.as_object().into_iter().flat_map(Map::keys);
    if let Some(stray) = names.find(|name| !["name", "step", "fail_on"].contains(&name.as_str())) {
        let complaint = "cannot be given with `fail_on`; make it a check of its own";
        checker.checks.refuse(&format!("{pointer}/{stray}"), ErrorCode::Conflict, complaint);
    }
}

fn check_subject(pointer: &str, check: &BatchCheck, checker: &mut ReferenceChecker) {
    let subject = check.subject();
    if !matches!(subject.source(), Some(Source::Figure { .. })) {
        let complaint = "must have `step` with `figure`, or `step` with `table` and `column`, or `fail_on`";
        return checker.checks.refuse(pointer, ErrorCode::MissingField, complaint);
    }
    if let Some(Source::Figure { step, place }) = checker.check_shape(pointer, &subject)
        && let Some(step) = checker.check_checked_step(pointer, step)
    {
        checker.check_place(pointer, step, place);
    }
}

fn check_condition(
    pointer: &str,
    check: &BatchCheck,
    shown_parameters: &Map<String, Value>,
    checker: &mut ReferenceChecker,
) {
    let has_bounds = check.bounds().next().is_some();
    match &check.equals {
        None if !has_bounds => {
            checker.checks.refuse(
                pointer,
                ErrorCode::MissingField,
                "needs a `minimum`, a `maximum` or `equals`",
            );
        }
        Some(_) if has_bounds => {
            let complaint = "cannot be given with `minimum` or `maximum`; remove one of them";
            checker.checks.refuse(&format!("{pointer}/equals"), ErrorCode::Conflict, complaint);
        }
        Some(Value::Array(_) | Value::Object(_)) => {
            let complaint = "must be a number, a text, or true or false";
            checker.checks.refuse(&format!("{pointer}/equals"), ErrorCode::WrongType, complaint);
        }
        _ => {}
    }

    let mut known_bounds = Vec::new();
    for (name, bound) in check.bounds() {
        known_bounds.push(check_bound(&format!("{pointer}/{name}"), bound, shown_parameters, checker));
    }
    if let [Some(minimum), Some(maximum)] = known_bounds[..]
        && minimum > maximum
    {
        let complaint = format_args!("is {minimum}, which is above the maximum of {maximum}");
        checker.checks.refuse(&format!("{pointer}/minimum"), ErrorCode::Conflict, complaint);
    }
}

/// Returns the bound's value, if that is known before the batch runs.
fn check_bound(
    pointer: &str,
    bound: &Value,
    shown_parameters: &Map<String, Value>,
    checker: &mut ReferenceChecker,
) -> Option<f64> {
    const WANTED: &str = "must be a number, or name a `parameter` or one figure of a step";
    if !bound.is_object() {
        if !bound.is_number() {
            checker.checks.refuse(pointer, ErrorCode::WrongType, WANTED);
        }
        return bound.as_f64();
    }
    let reference = read_reference(pointer, bound, checker)?;
    match checker.check_reference(pointer, &reference, None)? {
        Source::Figure { .. } => None,
        Source::Parameter(name) => {
            if !checker.check_plain_parameter(&format!("{pointer}/parameter"), name) {
                return None;
            }
            let number = number_in(&shown_parameters[name]);
            if number.is_none() {
                let complaint =
                    format_args!("is {}; as a bound, it must be a number", shown_parameters[name]);
                checker.checks.refuse(&parameter_pointer(name), ErrorCode::WrongType, complaint);
            }
            number
        }
        _ => {
            checker.checks.refuse(pointer, ErrorCode::WrongType, WANTED);
            None
        }
    }
}

/// A bound may be of two types, so the batch's own schema does not look inside it.
fn read_reference(pointer: &str, bound: &Value, checker: &mut ReferenceChecker) -> Option<StepInput> {
    let schemas = Schemas::of_request::<StepInput>(Vec::new);
    match halley_input::read(bound.clone(), schemas, &Sources::none(), &mut Reading::default()) {
        Ok(reference) => Some(reference),
        Err(refusal) => {
            for mut fault in refusal.errors {
                fault.pointer = format!("{pointer}{}", fault.pointer);
                fault.message = format!("{}.{}", field_name(pointer), fault.message);
                checker.checks.add(fault);
            }
            None
        }
    }
}
