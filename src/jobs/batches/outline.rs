//! The outline of a checked batch: its steps with their inputs and sweeps, which steps need which, and its
//! checks.
//!
//! A run is numbered in two ways, both from 0. `run` counts within its step, and `index` counts through all
//! of the batch's runs, step after step.
//!
//! The outline is stored as JSON, so these types must keep reading what they once wrote.

use std::collections::BTreeMap;
use std::ops::Range;

use halley_input::{ErrorCode, FailOn, FieldError, Form, Library, Refusal, child_pointer};
use halley_method::{AnyMethod, Limits, to_json};
use halley_report::clipped;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::check::BatchCheck;
use super::outcome::{RunOutcome, RunStatus};
use super::reference::{StepInput, is_within};
use crate::jobs::intake::{Submission, prepare};
use crate::jobs::job::{Instructions, Labels};
use crate::jobs::memory::MEBIBYTE;
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::registry;

/// Each job of a batch has a label with this key, whose value is the batch's id.
pub const BATCH_LABEL: &str = "batch";
/// Each job of a batch has a label with this key, whose value is the name of its step.
pub const STEP_LABEL: &str = "step";

/// Each run stores its request with its tables, and a batch may store this many MiB of those in all.
const MOST_REQUEST_MIB: usize = 512;
/// A swept value of up to this many bytes is shown whole in a table.
const LONGEST_WHOLE_VALUE: usize = 200;
/// A longer value, and any name or value in a message, is clipped to this many characters.
const CLIPPED_LENGTH: usize = 60;

#[derive(Debug, Serialize, Deserialize)]
pub struct Outline {
    /// [`Self::to_stored`] explains the second name.
    #[serde(alias = "linked_steps")]
    pub steps: Vec<Step>,
    pub seed: u64,
    /// The limits of the server that accepted the batch. They apply whichever process starts its runs.
    pub limits: Limits,
    /// The kinds of warning on which any of its runs fails.
    #[serde(default)]
    pub fail_on: FailOn,
    /// The names of the parameters, in the order in which their values are stored.
    #[serde(default)]
    pub parameter_names: Vec<String>,
    /// Each parameter, and each part that was set inside one, as it is shown.
    #[serde(default)]
    pub parameters: Map<String, Value>,
    #[serde(default)]
    pub checks: Vec<BatchCheck>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Step {
    pub name: String,
    pub method: String,
    /// The values of each swept field, by a name such as `curve.flat_rate`.
    pub sweep: IndexMap<String, Vec<Value>>,
    /// The positions of the steps whose results this step uses. None of those has a sweep.
    pub needs: Vec<usize>,
    /// Where each of these fields comes from. An empty map is left out, since a step is hashed as JSON.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub inputs: BTreeMap<String, StepInput>,
}

/// A check and a run that it is made on, by the positions of the check, the step and the run in its step.
pub struct CheckedRun {
    pub check: usize,
    pub step: usize,
    pub run: usize,
}

/// The value that one swept field has in one run.
pub struct Choice<'a> {
    pub field: &'a str,
    /// The value's position in the field's list.
    pub position: usize,
    pub value: &'a Value,
}

/// Whether a step's runs can start.
pub enum Readiness {
    Ready,
    /// A step that it needs has not ended.
    Waiting,
    /// A step that it needs did not succeed, so each of its runs is skipped with this outcome.
    Blocked(Box<RunOutcome>),
}

impl Step {
    /// Returns the number of combinations of the sweep's values, which is 1 if there is no sweep.
    pub fn run_count(&self) -> usize {
        self.sweep.values().map(Vec::len).fold(1, usize::saturating_mul)
    }

    pub fn is_swept(&self) -> bool {
        !self.sweep.is_empty()
    }

    /// Returns the value of each swept field in one run. From run to run, the last field changes fastest,
    /// like the last digit of a counter.
    pub fn choices(&self, run: usize) -> Vec<Choice<'_>> {
        let mut choices = Vec::new();
        let mut remaining = run;
        for (field, values) in self.sweep.iter().rev() {
            let position = remaining % values.len();
            remaining /= values.len();
            choices.push(Choice { field, position, value: &values[position] });
        }
        choices.reverse();
        choices
    }

    /// Returns the value of each swept field in one run, in a form that fits in the cell of a table.
    pub fn shown_values(&self, run: usize) -> Map<String, Value> {
        let to_cell = |choice: Choice| (choice.field.to_owned(), shown_value(choice.value, choice.position));
        self.choices(run).into_iter().map(to_cell).collect()
    }

    /// Returns `STEP` for a step's only run, or `STEP.NUMBER` for a run of a sweep, counted from 1.
    pub fn name_of_run(&self, run: usize) -> String {
        if self.is_swept() { format!("{}.{}", self.name, run + 1) } else { self.name.clone() }
    }

    /// Names a run in a message, as in "step `value` with curve.flat_rate = 0.03".
    pub fn describe(&self, run: usize) -> String {
        if !self.is_swept() {
            return format!("step `{}`", self.name);
        }
        let to_setting =
            |choice: Choice| format!("{} = {}", clip(choice.field), clip(&as_text(choice.value)));
        let settings: Vec<String> = self.choices(run).into_iter().map(to_setting).collect();
        format!("step `{}` with {}", self.name, settings.join(", "))
    }

    pub fn method(&self) -> Result<&'static dyn AnyMethod, Problem> {
        registry::find(&self.method).ok_or_else(|| Problem::unknown_method("process", &self.method))
    }

    /// Whether the step has a value of its own for `name`, which lies inside the field of one of its inputs.
    /// It has if one of `own_parts`, a swept field or another input covers that name.
    pub fn overrides(&self, own_parts: &[String], input_field: &str, name: &str) -> bool {
        let mut own_fields = own_parts.iter().chain(self.sweep.keys()).chain(self.inputs.keys());
        own_fields.any(|own| own != input_field && is_within(own, input_field) && is_within(name, own))
    }

    /// Returns what was sent for the step, with one run's swept values added as text parts.
    pub fn form_of_run(&self, run: usize, step_form: &Form) -> Form {
        let mut form = step_form.clone();
        for choice in self.choices(run) {
            form.texts.push((choice.field.to_owned(), as_text(choice.value)));
        }
        form
    }
}

impl Outline {
    /// Writes the outline as JSON.
    ///
    /// During an upgrade, a process of version 0.1.0 may still be running. It would ignore inputs and checks,
    /// and could not follow steps out of order. Such a batch's steps go under a name that it cannot read, so
    /// that it leaves the batch to a newer process.
    pub fn to_stored(&self) -> String {
        let json = to_json(self).to_string();
        let is_linked = |(index, step): (usize, &Step)| {
            !step.inputs.is_empty() || step.needs.iter().any(|&needed| needed > index)
        };
        if self.checks.is_empty() && !self.steps.iter().enumerate().any(is_linked) {
            return json;
        }
        json.replacen(r#"{"steps":"#, r#"{"linked_steps":"#, 1)
    }

    /// Returns each check with each run that it covers, in the order of the checks' outcomes.
    pub fn checked_runs(&self) -> Vec<CheckedRun> {
        let mut checked = Vec::new();
        for (check, definition) in self.checks.iter().enumerate() {
            for (step, covered) in self.steps.iter().enumerate() {
                if definition.covers(&covered.name) {
                    checked.extend((0..covered.run_count()).map(|run| CheckedRun { check, step, run }));
                }
            }
        }
        checked
    }

    pub fn run_count(&self) -> usize {
        self.steps.iter().map(Step::run_count).sum()
    }

    /// Returns the indices of a step's runs among all of the batch's runs.
    pub fn run_indices(&self, step: usize) -> Range<usize> {
        let start = self.steps[..step].iter().map(Step::run_count).sum();
        start..start + self.steps[step].run_count()
    }

    /// Says whether a step's runs can start. `status_of` gives the status of the run at an index.
    pub fn readiness(&self, step: usize, status_of: impl Fn(usize) -> RunStatus) -> Readiness {
        let mut readiness = Readiness::Ready;
        for &needed in &self.steps[step].needs {
            let name = &self.steps[needed].name;
            let takes_a_figure = |input: &StepInput| {
                input.step.as_ref() == Some(name) && (input.figure.is_some() || input.column.is_some())
            };
            let wanted =
                if self.steps[step].inputs.values().any(takes_a_figure) { "figure" } else { "table" };
            match status_of(self.run_indices(needed).start) {
                RunStatus::Succeeded => {}
                RunStatus::Waiting | RunStatus::Queued | RunStatus::Running => readiness = Readiness::Waiting,
                RunStatus::Failed => return blocked_by(wanted, name, "failed"),
                RunStatus::Skipped => return blocked_by(wanted, name, "was skipped"),
                RunStatus::Cancelled => return blocked_by(wanted, name, "was cancelled"),
            }
        }
        readiness
    }

    /// Checks one run of a step, and makes its job. The job has the step's label as well as `labels`.
    pub fn submission(
        &self,
        step: usize,
        run: usize,
        step_form: &Form,
        library: &dyn Library,
        mut labels: Labels,
    ) -> Result<Submission, Problem> {
        let step = &self.steps[step];
        let method = step.method()?;
        let mut prepared = prepare(method, step.form_of_run(run, step_form), library, None, &self.limits)?;
        prepared.replace_drawn_seed(self.seed);

        labels.insert(STEP_LABEL.to_owned(), step.name.clone());
        let instructions = Instructions { labels, fail_on: self.fail_on.clone() };
        let submission = Submission::from_prepared(method, prepared, instructions);
        // The size of an earlier step's table was not known when the batch was checked.
        if !step.needs.is_empty() {
            check_total_size(submission.job.request.len() * step.run_count())?;
        }
        Ok(submission)
    }
}

fn blocked_by(wanted: &str, needed_step: &str, what_happened: &str) -> Readiness {
    let detail = format_args!("It needs a {wanted} of step `{needed_step}`, which {what_happened}.");
    let problem = Problem::new(ProblemCode::StepSkipped, detail);
    Readiness::Blocked(Box::new(RunOutcome::without_result(RunStatus::Skipped, Some(problem))))
}

/// Refuses a batch whose runs would store more than the limit in requests and tables.
pub fn check_total_size(bytes: usize) -> Result<(), Refusal> {
    if bytes <= MOST_REQUEST_MIB * MEBIBYTE {
        return Ok(());
    }
    let complaint = format_args!(
        "have more than {MOST_REQUEST_MIB} MiB of requests and tables, counting a step once for each run; \
         split the batch"
    );
    Err(FieldError::new("/steps", ErrorCode::TooLong, complaint).into())
}

/// Writes a value as it would be sent in a form's text part: a string without its quotes, or else as JSON.
pub fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Makes a swept value fit in the cell of a table. A long value is clipped, and starts with its number in
/// the list, so that two values which begin alike can still be told apart.
pub fn shown_value(value: &Value, position: usize) -> Value {
    if matches!(value, Value::Number(_) | Value::Bool(_) | Value::Null) {
        return value.clone();
    }
    let text = as_text(value);
    if text.len() <= LONGEST_WHOLE_VALUE {
        return text.into();
    }
    format!("{}: {}", position + 1, clip(&text)).into()
}

/// Makes a text fit in the cell of a table.
pub fn clipped_text(text: &str) -> String {
    clipped(text, LONGEST_WHOLE_VALUE)
}

/// Returns the names of a form's texts and files.
pub fn part_names(form: &Form) -> Vec<String> {
    let text_names = form.texts.iter().map(|(name, _)| name);
    text_names.chain(form.files.iter().map(|(name, _)| name)).cloned().collect()
}

/// Turns a field's name, such as `curve.flat_rate`, into its JSON Pointer, `/curve/flat_rate`.
pub fn pointer_of(field: &str) -> String {
    let mut pointer = String::new();
    for name in field.split('.') {
        pointer = child_pointer(&pointer, name);
    }
    pointer
}

fn clip(text: &str) -> String {
    clipped(text, CLIPPED_LENGTH)
}
