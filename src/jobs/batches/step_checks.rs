//! The checks on a step's name, method and sweep, which need no look at its request.

use halley_input::{Checks, ErrorCode, Form, child_pointer, suggestion};
use halley_table::shortened;
use serde_json::Value;

use super::outline::{Step, part_names, pointer_of};
use crate::registry;

/// The most runs in one batch, over all of its steps.
const MAX_RUNS: usize = 500;
/// The most fields that one step may sweep.
const MAX_SWEPT_FIELDS: usize = 20;

pub fn check_step(steps: &[Step], step_index: usize, checks: &mut Checks) {
    let step = &steps[step_index];
    check_name(&step.name, &steps[..step_index], &format!("/steps/{step_index}/name"), checks);
    check_method(&step.method, &format!("/steps/{step_index}/method"), checks);
    check_sweep(step, &format!("/steps/{step_index}/sweep"), checks);
}

/// A step's name goes into the names of files and sheets, so it must be plain, and its case does not count.
fn check_name(name: &str, earlier_steps: &[Step], pointer: &str, checks: &mut Checks) {
    if !is_plain_name(name) {
        let name = shortened(name);
        let complaint = format_args!("is \"{name}\"; use only letters, digits, _ and -");
        checks.refuse(pointer, ErrorCode::WrongType, complaint);
    } else if earlier_steps.iter().any(|earlier| earlier.name.eq_ignore_ascii_case(name)) {
        let complaint = format_args!("repeats `{name}`; give each step its own name");
        checks.refuse(pointer, ErrorCode::Duplicate, complaint);
    }
}

pub fn is_plain_name(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

fn check_method(method: &str, pointer: &str, checks: &mut Checks) {
    if registry::find(method).is_none() {
        let help = suggestion(method, registry::names());
        checks.refuse(pointer, ErrorCode::UnknownValue, format_args!("is \"{}\"; {help}", shortened(method)));
    }
}

fn check_sweep(step: &Step, pointer: &str, checks: &mut Checks) {
    let field_count = step.sweep.len();
    if field_count > MAX_SWEPT_FIELDS {
        let complaint = format_args!("has {field_count} fields; it may have at most {MAX_SWEPT_FIELDS}");
        checks.refuse(pointer, ErrorCode::TooLong, complaint);
        return;
    }
    for (field, values) in &step.sweep {
        check_swept_values(&child_pointer(pointer, field), values, checks);
    }
}

pub fn check_swept_values(pointer: &str, values: &[Value], checks: &mut Checks) {
    if values.is_empty() {
        checks.refuse(pointer, ErrorCode::TooShort, "has no values; it needs at least 1");
    } else if values.len() <= MAX_RUNS {
        // A longer list would be slow to search for repeats, and is refused for its length anyway.
        checks.check_distinct(pointer, values);
    }
}

/// Refuses a sweep whose values would be partly overwritten.
///
/// Suppose that `curve` is swept, and `curve.flat_rate` is also set. The deeper name is applied last, so it
/// would replace the `flat_rate` of each swept curve, while the sweep's table still showed the swept value.
pub fn check_overwrites(step_index: usize, step: &Step, form: &Form, checks: &mut Checks) {
    for name in part_names(form).iter().chain(step.sweep.keys()).chain(step.inputs.keys()) {
        for (field, values) in &step.sweep {
            if would_overwrite(name, field, values) {
                let list = if step.inputs.contains_key(field) { "inputs" } else { "sweep" };
                let pointer = child_pointer(&format!("/steps/{step_index}/{list}"), field);
                let name = shortened(name);
                let complaint = format_args!("has values that {name} would overwrite; set it in one place");
                checks.refuse(&pointer, ErrorCode::Conflict, complaint);
            }
        }
    }
}

/// Whether setting `name` would replace something in one of the values of `swept_field`. Adding a member that
/// none of them has is harmless.
fn would_overwrite(name: &str, swept_field: &str, values: &[Value]) -> bool {
    let Some(member) = name.strip_prefix(swept_field).and_then(|rest| rest.strip_prefix('.')) else {
        return false;
    };
    let member_pointer = pointer_of(member);
    values.iter().any(|value| !value.is_object() || value.pointer(&member_pointer).is_some())
}

pub fn check_run_limit(steps: &[Step], checks: &mut Checks) {
    let run_count = steps.iter().map(Step::run_count).fold(0, usize::saturating_add);
    if run_count > MAX_RUNS {
        let complaint =
            format_args!("ask for {run_count} runs, and the limit is {MAX_RUNS}; sweep fewer values");
        checks.refuse("/steps", ErrorCode::TooLong, complaint);
    }
}
