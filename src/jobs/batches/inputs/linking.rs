//! Turns a step's inputs into parts of its form.
//!
//! This is done once for a step, and each of its runs then adds its swept values. In the dry run no step has
//! a result yet, so a stand-in takes the place of each figure and table.

use halley_input::schema::Schemas;
use halley_input::{Checks, ErrorCode, FieldError, Form, Library, Packed, Refusal, parse};
use halley_method::to_json;
use halley_table::{FileData, FileFormat, Table};
use serde_json::{Map, Value, json};

use super::combining;
use super::fields::{is_plain, request_field};
use super::figure::read_figure;
use super::footing::Footings;
use super::merging::{
    fields_of, is_list, merge, parts_beside_file, remove_replaced_rates, text_of, written_at,
};
use super::origins::Origins;
use super::payment_dates::check_payment_dates;
use crate::jobs::batches::job_documents::StepJobs;
use crate::jobs::batches::outline::{Step, part_names, pointer_of};
use crate::jobs::batches::parameters::{Parameters, WHOLE, joined, parameter_pointer};
use crate::jobs::batches::reference::{Source, StepInput, StepTable, input_pointer};
use crate::jobs::problem::Problem;

/// What a step's inputs are taken from.
pub struct Linker<'a> {
    pub steps: &'a [Step],
    /// It must have the parameters that the step's fields take.
    pub parameters: &'a Parameters,
    /// Every parameter's value as it is shown, which is enough to choose a row.
    pub shown_parameters: &'a Map<String, Value>,
    /// There are none in the dry run.
    pub jobs: Option<&'a dyn StepJobs>,
    pub library: &'a dyn Library,
}

/// What was sent for a step, together with its inputs.
pub struct LinkedForm {
    pub form: Form,
    origins: Origins,
    /// The pointers of the fields that wait for a figure.
    pending: Vec<String>,
}

/// One input of a step, as it is being linked.
struct Link<'a> {
    step_index: usize,
    field: &'a str,
    input: &'a StepInput,
    schemas: &'a Schemas,
    schema: &'a Value,
    /// What the step's own request has in the field.
    written: Value,
}

impl LinkedForm {
    /// Whether a fault only says that a figure or a table of another step does not exist yet.
    pub fn is_pending(&self, fault: &FieldError) -> bool {
        fault.code == ErrorCode::Pending
            || (fault.code != ErrorCode::UnknownField && self.pending.contains(&fault.pointer))
    }

    /// Rewrites a fault in one run's request so that its pointer leads to where the value was written.
    pub fn locate(&self, fault: FieldError, step: &Step, run: usize) -> FieldError {
        self.origins.locate(fault, step, run)
    }

    /// Does the same for a run that was refused as it was about to start. The faults of a step that has no
    /// inputs point into its own request, as those of a job do.
    pub fn locate_all(&self, mut problem: Problem, step: &Step, run: usize) -> Problem {
        if step.inputs.is_empty() {
            return problem;
        }
        let first_message = problem.errors.first().map(|fault| fault.message.clone());
        problem.errors = problem.errors.into_iter().map(|fault| self.locate(fault, step, run)).collect();
        if let Some(before) = first_message {
            problem.detail = problem.detail.replacen(&before, &problem.errors[0].message, 1);
        }
        problem
    }
}

impl Linker<'_> {
    /// The faults of a refusal already point into the batch.
    pub fn link(&self, step_index: usize, form: Form) -> Result<LinkedForm, Problem> {
        let step = &self.steps[step_index];
        let mut linked = LinkedForm { form, origins: Origins::new(step_index), pending: Vec::new() };
        if step.inputs.is_empty() {
            return Ok(linked);
        }
        self.make_room(linked.form.memory_to_assemble())?;
        let request = parse(linked.form.document.as_deref().unwrap_or(b"{}"))?;
        let schemas = step.method()?.request_schemas();
        let own_parts = part_names(&linked.form);
        for name in &own_parts {
            linked.origins.note_own(pointer_of(name), &Value::Null);
        }

        // The items of a list can be added only in order, and 10 comes after 9.
        let mut inputs: Vec<(&String, &StepInput)> = step.inputs.iter().collect();
        inputs.sort_by_key(|(field, _)| field.len());
        let footings = self.jobs.map(|jobs| Footings::new(self.steps, jobs, self.library));
        let mut checks = Checks::default();
        for (field, input) in inputs {
            let schema = request_field(schemas, field).map_err(Problem::internal)?;
            let written = written_at(&request, field)?;
            if !written.is_null() {
                linked.origins.note_own(pointer_of(field), &written);
            }
            let link = Link { step_index, field, input, schemas, schema, written };
            match self.parts_of(&link, footings.as_ref(), &mut linked.pending) {
                Ok(Form { texts, files, .. }) => {
                    let applies = |name: &str| !step.overrides(&own_parts, field, name);
                    linked.form.texts.extend(texts.into_iter().filter(|(name, _)| applies(name)));
                    linked.form.files.extend(files.into_iter().filter(|(name, _)| applies(name)));
                }
                Err(problem) => {
                    for fault in problem.errors {
                        checks.add(fault);
                    }
                }
            }
        }
        checks.passed()?;
        if let Some(footings) = &footings {
            check_payment_dates(step_index, step, &request, &linked.form, footings)?;
        }
        Ok(linked)
    }

    /// Returns the parts that fill one input's field.
    fn parts_of(
        &self,
        link: &Link,
        footings: Option<&Footings>,
        pending: &mut Vec<String>,
    ) -> Result<Form, Problem> {
        let stand_in = |StepTable { step, table }: &StepTable| json!({"step": step, "table": table});
        let value = match (link.input.source(), self.jobs.zip(footings)) {
            (Some(Source::Parameter(name)), _) => return self.parts_of_parameter(link, name),
            (Some(Source::SweptParameter(_)) | None, _) => return Ok(Form::default()),
            (Some(Source::Table { step, table }), _) => json!({"step": step, "table": table}),
            (Some(Source::Stack(tables) | Source::Sum(tables)), None) => stand_in(&tables[0]),
            (Some(Source::Stack(tables)), Some((jobs, footings))) => {
                link.rows(combining::stack(link.input, tables, jobs, footings), "stacked")?
            }
            (Some(Source::Sum(tables)), Some((jobs, footings))) => {
                link.rows(combining::add(link.input, tables, jobs, footings), "added")?
            }
            (Some(Source::Figure { .. }), None) => {
                link.merged(true.into())?;
                // An object is of the wrong type for any figure, so the request is never planned on a guess.
                pending.push(pointer_of(link.field));
                let texts = vec![(joined(link.field, "pending"), "true".to_owned())];
                return Ok(Form { texts, ..Form::default() });
            }
            (Some(Source::Figure { step, place }), Some((jobs, _))) => {
                let memory_before = self.library.memory_held();
                let figure = jobs.job_of(step).and_then(|job| read_figure(job, place, self.shown_parameters));
                self.library.keep_only(memory_before);
                let complaint = |reason| format!("has no figure from step `{step}`: {reason}");
                figure.map_err(|reason| link.fault(ErrorCode::MissingField, complaint(reason)))?
            }
        };
        let texts = vec![(link.field.to_owned(), text_of(&link.merged(value)?)?)];
        Ok(Form { texts, ..Form::default() })
    }

    fn parts_of_parameter(&self, link: &Link, name: &str) -> Result<Form, Problem> {
        let parameter = &self.parameters.0[name];
        self.make_room(parameter.size() + parameter.memory_to_assemble())?;
        let mut value = parameter.document.as_deref().map(parse).transpose()?.unwrap_or_default();
        let mut parts = Form::default();
        for (inner, content) in &parameter.files {
            match link.value_in_file(inner, content) {
                Some(whole_value) => value = whole_value,
                None => {
                    link.check_no_rows_written(inner)?;
                    remove_replaced_rates(&mut value, inner, link.schema);
                    parts.files.push((joined(link.field, inner), content.clone()));
                }
            }
        }
        for (inner, _) in &parameter.texts {
            remove_replaced_rates(&mut value, inner, link.schema);
        }
        if is_plain(link.schema) && (is_list(&value) || value.is_object()) {
            let complaint = format_args!("is a list or an object, and `{}` takes one value", link.field);
            return Err(FieldError::new(&parameter_pointer(name), ErrorCode::WrongType, complaint).into());
        }

        let has_file = parts.files.iter().any(|(part, _)| part == link.field);
        if has_file {
            let kept = if fields_of(&value).is_some() { value } else { Value::Null };
            parts.texts = parts_beside_file(link.schemas, link.field, &link.merged(kept)?)?;
        } else {
            let value = link.merged(value)?;
            if !value.is_null() {
                parts.texts.push((link.field.to_owned(), text_of(&value)?));
            }
        }
        for (inner, text) in &parameter.texts {
            let part = joined(link.field, inner);
            link.check_not_written(inner)?;
            parts.texts.retain(|(earlier, _)| *earlier != part);
            parts.texts.push((part, text.clone()));
        }
        Ok(parts)
    }

    fn make_room(&self, bytes: usize) -> Result<(), Refusal> {
        self.library
            .make_room(bytes)
            .map_err(|reason| FieldError::new("", ErrorCode::MemoryLimit, reason).into())
    }
}

impl Link<'_> {
    fn is_table(&self) -> bool {
        self.schemas.table_rows(self.schema).is_some()
    }

    fn fault(&self, code: ErrorCode, complaint: String) -> FieldError {
        FieldError::new(&input_pointer(self.step_index, self.field), code, complaint)
    }

    /// Returns the value with the request's own members of the field, unless the two overlap.
    fn merged(&self, mut value: Value) -> Result<Value, Refusal> {
        merge(&mut value, &self.written, self.is_table()).map_err(|inner| self.given_twice(&inner))?;
        Ok(value)
    }

    /// Refuses a setting inside a parameter, if the step's own request has a value there.
    fn check_not_written(&self, inner: &str) -> Result<(), Problem> {
        if written_at(&self.written, inner)?.is_null() {
            return Ok(());
        }
        Err(self.given_twice(&pointer_of(inner)).into())
    }

    /// Refuses a file inside a parameter, if the step's own request has more than reading options there.
    fn check_no_rows_written(&self, inner: &str) -> Result<(), Problem> {
        if inner == WHOLE {
            return Ok(());
        }
        let merged = merge(&mut Value::Null, &written_at(&self.written, inner)?, true);
        Ok(merged.map_err(|rest| self.given_twice(&(pointer_of(inner) + &rest)))?)
    }

    fn given_twice(&self, inner_pointer: &str) -> FieldError {
        let pointer = format!("/steps/{}/request{}{inner_pointer}", self.step_index, pointer_of(self.field));
        FieldError::new(&pointer, ErrorCode::Conflict, "is also given by the step's `inputs`; give it once")
    }

    /// Returns the content of a JSON file that is the parameter's whole value, and not the rows of a table.
    fn value_in_file(&self, inner: &str, file: &FileData) -> Option<Value> {
        if inner != WHOLE || self.is_table() || file.format() != FileFormat::Json {
            return None;
        }
        let document = parse(&file.whole().ok()?).ok()?;
        let is_whole = fields_of(&document).is_some_and(|fields| !fields.contains_key("rows"));
        (is_whole || is_plain(self.schema)).then_some(document)
    }

    /// Gives a stack or a sum as a source object, so that its rows are read as a step's own table is.
    fn rows(&self, combined: Result<Table, String>, verb: &str) -> Result<Value, Refusal> {
        let table = combined
            .map_err(|reason| self.fault(ErrorCode::Conflict, format!("cannot be {verb}: {reason}")))?;
        let rows = String::from(Box::<str>::from(to_json(&table.lazy_row_objects())));
        Ok(Value::Object(Map::from_iter([("rows".to_owned(), Packed::value_of(rows))])))
    }
}
