//! Leads a fault in a run's request back to the place in the batch where its value was written.

use halley_input::{ErrorCode, FieldError, child_pointer};
use serde_json::Value;

use super::merging::fields_of;
use crate::jobs::batches::outline::{Step, pointer_of};
use crate::jobs::batches::parameters::parameter_pointer;
use crate::jobs::batches::reference::{Source, StepInput, input_pointer};

/// The names with which a reference starts. Inside a request, they are unknown fields.
const REFERENCE_FIELDS: [&str; 4] = ["parameter", "figure", "stack", "add"];

/// Where the values of one step's request come from.
pub struct Origins {
    step_index: usize,
    /// The pointers, in the request, of the step's own values that lie inside one of its inputs.
    own_values: Vec<String>,
}

/// Where one field of a run's request was written.
struct Origin {
    /// The field's pointer in the request.
    field: String,
    /// Its pointer in the batch.
    written_at: String,
    /// Whether what lies inside the field was written there too. The rows of a sum were not.
    has_members: bool,
    /// The words that say so in a message.
    remark: String,
}

impl Origins {
    pub fn new(step_index: usize) -> Self {
        Self { step_index, own_values: Vec::new() }
    }

    /// Notes that the step itself gives the value at `pointer`, or each value inside it.
    pub fn note_own(&mut self, pointer: String, value: &Value) {
        match fields_of(value) {
            Some(fields) => {
                for (name, member) in fields {
                    if !member.is_null() {
                        self.note_own(child_pointer(&pointer, name), member);
                    }
                }
            }
            None => self.own_values.push(pointer),
        }
    }

    /// Rewrites a fault so that its pointer leads into the batch, and its message names any input.
    pub fn locate(&self, mut fault: FieldError, step: &Step, run: usize) -> FieldError {
        let last_name = fault.pointer.rsplit('/').next().unwrap_or_default();
        if fault.code == ErrorCode::UnknownField && REFERENCE_FIELDS.contains(&last_name) {
            fault.message += " (a reference goes in the step's `inputs`, under the name of the field)";
        }
        let origins = self.origins(step, run);
        let covering = origins.iter().filter(|origin| is_at_or_under(&fault.pointer, &origin.field));
        // The deepest field was applied last, so the value is its own.
        if let Some(origin) = covering.max_by_key(|origin| origin.field.len()) {
            let rest = if origin.has_members { &fault.pointer[origin.field.len()..] } else { "" };
            fault.pointer = format!("{}{rest}", origin.written_at);
            fault.message += &origin.remark;
        }
        fault
    }

    fn origins(&self, step: &Step, run: usize) -> Vec<Origin> {
        let step_pointer = format!("/steps/{}", self.step_index);
        let own = |field: String, written_at: String| Origin {
            field,
            written_at,
            has_members: true,
            remark: String::new(),
        };
        let mut origins = vec![own(String::new(), format!("{step_pointer}/request"))];
        for field in &self.own_values {
            origins.push(own(field.clone(), format!("{step_pointer}/request{field}")));
        }
        for (field, input) in &step.inputs {
            origins.push(self.origin_of_input(field, input));
        }
        for choice in step.choices(run) {
            let list = match step.inputs.get(choice.field).and_then(|input| input.parameter.as_deref()) {
                Some(name) => parameter_pointer(name),
                None => child_pointer(&format!("{step_pointer}/sweep"), choice.field),
            };
            origins.push(own(pointer_of(choice.field), format!("{list}/{}", choice.position)));
        }
        origins
    }

    fn origin_of_input(&self, field: &str, input: &StepInput) -> Origin {
        if let Some(Source::Parameter(name)) = input.source() {
            return Origin {
                field: pointer_of(field),
                written_at: parameter_pointer(name),
                has_members: true,
                remark: format!(" (from the parameter `{name}`)"),
            };
        }
        Origin {
            field: pointer_of(field),
            written_at: input_pointer(self.step_index, field),
            has_members: false,
            remark: format!(" (from step `{}`)", input.steps().join("` and `")),
        }
    }
}

fn is_at_or_under(pointer: &str, field: &str) -> bool {
    pointer.strip_prefix(field).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}
