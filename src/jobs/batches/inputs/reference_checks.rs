//! The checks on a batch's references, which are made before any step's request is read.

use std::collections::{BTreeMap, HashMap, HashSet};

use halley_input::schema::Schemas;
use halley_input::{Checks, ErrorCode, Form, Library, child_pointer, suggestion};
use halley_table::shortened;
use serde_json::{Value, json};

use super::combining::cannot_be_added;
use super::fields::{check_result_path, is_plain, request_field};
use crate::jobs::batches::outline::{Step, part_names};
use crate::jobs::batches::parameters::{Parameters, WHOLE, joined, parameter_pointer, whole_value};
use crate::jobs::batches::reference::{
    Place, Source, StepInput, StepTable, input_pointer, is_within, parameter_named_by,
};
use crate::jobs::batches::step_checks::check_swept_values;
use crate::jobs::problem::Problem;
use crate::jobs::team::TREE_MEMORY_FACTOR;

/// The most fields that one step may list under `inputs`.
const MAX_INPUTS: usize = 100;
/// The most columns in one `where`.
const MAX_CONDITIONS: usize = 20;

/// Returns the position of a step whose result can be used. `user` is the name of the step that would use it.
pub fn find_needed_step(steps: &[Step], name: &str, user: Option<&str>) -> Result<usize, String> {
    if user == Some(name) {
        return Err("no earlier step has that name, and a step cannot use its own result".to_owned());
    }
    let position = find_step(steps, name)?;
    if steps[position].is_swept() {
        return Err(format!(
            "`{name}` is a sweep, so it has no one result; add a step for the values that you mean"
        ));
    }
    Ok(position)
}

fn find_step(steps: &[Step], name: &str) -> Result<usize, String> {
    steps.iter().position(|step| step.name == name).ok_or_else(|| {
        let help = suggestion(name, steps.iter().map(|step| step.name.as_str()));
        format!("no step has that name; {help}")
    })
}

pub fn check_table_name(step: &Step, table: &str) -> Result<(), String> {
    let tables = step.method().map_err(|problem| problem.detail)?.info().tables;
    if tables.contains(&table) {
        return Ok(());
    }
    Err(format!("{} has no such table; {}", step.method, suggestion(table, tables.iter().copied())))
}

/// Adds to a step's sweep each field that takes the items of a parameter in turn.
pub fn add_swept_parameters(
    step_index: usize,
    step: &mut Step,
    parameters: &Parameters,
    library: &dyn Library,
    checks: &mut Checks,
) {
    for (field, input) in step.inputs.iter().take(MAX_INPUTS) {
        if step.sweep.contains_key(field) {
            let complaint = "is also in the step's `sweep`; give it once";
            checks.refuse(&input_pointer(step_index, field), ErrorCode::Conflict, complaint);
        } else if let Some(Source::SweptParameter(name)) = input.source()
            && let Some(parameter) = parameters.0.get(name)
        {
            let pointer = parameter_pointer(name);
            if let Err(reason) = library.make_room(TREE_MEMORY_FACTOR * parameter.size()) {
                return checks.refuse(
                    &pointer,
                    ErrorCode::MemoryLimit,
                    format_args!("cannot be read: {reason}"),
                );
            }
            let Some(values) = values_to_sweep(parameter) else {
                checks.refuse(&pointer, ErrorCode::WrongType, "is swept, so it must be a list of values");
                continue;
            };
            check_swept_values(&pointer, &values, checks);
            step.sweep.insert(field.clone(), values);
        }
    }
}

/// A list may also be set as text with commas between its items, as in `0.02,0.03`.
fn values_to_sweep(parameter: &Form) -> Option<Vec<Value>> {
    let item_of = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text.trim()));
    let values = match serde_json::from_slice(whole_value(parameter)?).ok()? {
        Value::Array(items) => items,
        Value::String(text) => text.split(',').map(item_of).collect(),
        Value::Object(_) => return None,
        lone => vec![lone],
    };
    // An empty item would give its field the default.
    values.iter().all(|value| *value != "").then_some(values)
}

pub struct ReferenceChecker<'a> {
    pub steps: &'a [Step],
    pub parameters: &'a Parameters,
    pub checks: &'a mut Checks,
    /// The parameters, and the parts inside them, that something uses.
    used: HashSet<String>,
    /// Deriving the schemas of a result takes a while, so those of each method are kept.
    result_schemas: HashMap<&'a str, Schemas>,
}

impl<'a> ReferenceChecker<'a> {
    pub fn new(steps: &'a [Step], parameters: &'a Parameters, checks: &'a mut Checks) -> Self {
        Self { steps, parameters, checks, used: HashSet::new(), result_schemas: HashMap::new() }
    }

    /// Checks each input of a step. `form` is what was sent for that step.
    pub fn check_inputs(&mut self, step_index: usize, form: &Form) -> Result<(), Problem> {
        let step = &self.steps[step_index];
        if step.inputs.len() > MAX_INPUTS {
            let complaint =
                format_args!("has {} fields; it may have at most {MAX_INPUTS}", step.inputs.len());
            self.checks.refuse(&format!("/steps/{step_index}/inputs"), ErrorCode::TooLong, complaint);
            return Ok(());
        }
        let schemas = step.method()?.request_schemas();
        let own_parts = part_names(form);
        for (field, input) in &step.inputs {
            let pointer = input_pointer(step_index, field);
            let Some(source) = self.check_reference(&pointer, input, Some(&step.name)) else { continue };
            match request_field(schemas, field) {
                Ok(schema) => self.check_fit(&pointer, source, schemas, schema),
                Err(reason) => {
                    let complaint = format_args!("is not a field of {}: {reason}", step.method);
                    self.checks.refuse(&pointer, ErrorCode::UnknownField, complaint);
                }
            }
            // A file for a whole curve, unlike a text, leaves its other fields as they are.
            let is_set_as_text = form.texts.iter().any(|(name, _)| is_within(field, name));
            if is_set_as_text || form.files.iter().any(|(name, _)| name == field) {
                let complaint = format_args!("is also set by a part for step `{}`; set it once", step.name);
                self.checks.refuse(&pointer, ErrorCode::Conflict, complaint);
            }
            if let Source::Parameter(name) = source
                && let Some(parameter) = self.parameters.0.get(name)
            {
                for inner in inner_names(parameter) {
                    if !step.overrides(&own_parts, field, &joined(field, inner)) {
                        self.used.insert(joined(name, inner));
                    }
                }
            }
        }
        Ok(())
    }

    /// Checks a reference of a step named `user`, or of a check's bound. Returns what it refers to, if that
    /// is clear.
    pub fn check_reference<'i>(
        &mut self,
        pointer: &str,
        input: &'i StepInput,
        user: Option<&str>,
    ) -> Option<Source<'i>> {
        let source = self.check_shape(pointer, input)?;
        match source {
            Source::Parameter(name) | Source::SweptParameter(name) => {
                self.check_parameter_name(&format!("{pointer}/parameter"), name);
            }
            Source::Figure { step, place } => {
                if let Some(step) =
                    self.check_step_name(pointer, step, find_needed_step(self.steps, step, user))
                {
                    self.check_place(pointer, step, place);
                }
            }
            Source::Table { step, table } => self.check_step_table(pointer, step, table, user),
            Source::Stack(tables) => {
                self.check_tables(&format!("{pointer}/stack"), tables, user);
                self.checks
                    .check_distinct(&format!("{pointer}/columns"), input.columns.as_deref().unwrap_or(&[]));
            }
            Source::Sum(tables) => {
                self.check_tables(&format!("{pointer}/add"), tables, user);
                self.check_summed_columns(pointer, input);
            }
        }
        Some(source)
    }

    /// Returns the step that a check is made on, which may have a sweep.
    pub fn check_checked_step(&mut self, pointer: &str, name: &str) -> Option<&'a Step> {
        self.check_step_name(pointer, name, find_step(self.steps, name))
    }

    /// Refuses a reference whose fields name no source, or more than one.
    pub fn check_shape<'i>(&mut self, pointer: &str, input: &'i StepInput) -> Option<Source<'i>> {
        self.used.extend(input.parameters().into_iter().map(str::to_owned));
        let Some(source) = input.source() else {
            let complaint = "must have `parameter`, or `step` with `figure` or `table`, or `stack`, or `add`";
            self.checks.refuse(pointer, ErrorCode::MissingField, complaint);
            return None;
        };
        if matches!(source, Source::Table { .. }) && input.row.is_some() {
            self.checks.refuse(
                &format!("{pointer}/column"),
                ErrorCode::MissingField,
                "is required with `where`",
            );
            return None;
        }
        let given = json!(input);
        let stray = given.as_object()?.keys().find(|name| !source.fields().contains(&name.as_str()));
        if let Some(name) = stray {
            let complaint = format_args!("cannot be given with `{}`; remove one of them", source.fields()[0]);
            self.checks.refuse(&child_pointer(pointer, name), ErrorCode::Conflict, complaint);
            return None;
        }
        Some(source)
    }

    pub fn check_place(&mut self, pointer: &str, step: &'a Step, place: Place) {
        match place {
            Place::Result(path) => {
                let Ok(method) = step.method() else { return };
                let schemas =
                    self.result_schemas.entry(&step.method).or_insert_with(|| method.result_schemas());
                if let Err(reason) = check_result_path(schemas, path) {
                    let path = shortened(path);
                    let complaint =
                        format_args!("is \"{path}\", which is no figure of {}: {reason}", step.method);
                    self.checks.refuse(&format!("{pointer}/figure"), ErrorCode::NotFound, complaint);
                }
            }
            Place::Cell { table, row, .. } => {
                self.check_table_of(pointer, step, table);
                if let Some(row) = row {
                    self.check_row(&format!("{pointer}/where"), row);
                }
            }
        }
    }

    /// Checks a parameter that stands for one value, in a bound or a `where`. Returns whether it is such.
    pub fn check_plain_parameter(&mut self, pointer: &str, name: &str) -> bool {
        if !self.check_parameter_name(pointer, name) {
            return false;
        }
        let is_plain = self.parameters.is_plain(name);
        if !is_plain {
            let complaint = "is used as one value, so it must be a number or a short text";
            self.checks.refuse(&parameter_pointer(name), ErrorCode::WrongType, complaint);
        }
        is_plain
    }

    /// Refuses each parameter, and each part inside one, that nothing uses. It would seem to count, and would
    /// not. Call this last, and only if all else has passed, since a misspelt name leaves its parameter
    /// unused.
    pub fn check_all_are_used(&mut self) {
        for (name, parameter) in &self.parameters.0 {
            let pointer = parameter_pointer(name);
            if !self.used.contains(name) {
                let complaint =
                    "is used by nothing; name it in a step's `inputs` or in a check, or remove it";
                self.checks.refuse(&pointer, ErrorCode::Conflict, complaint);
                continue;
            }
            for inner in inner_names(parameter).filter(|inner| !self.used.contains(&joined(name, inner))) {
                let inner = shortened(inner);
                let complaint = format_args!("has `{inner}` set, but every step that uses it overrides that");
                self.checks.refuse(&pointer, ErrorCode::Conflict, complaint);
            }
        }
    }

    fn check_parameter_name(&mut self, pointer: &str, name: &str) -> bool {
        let is_known = self.parameters.0.contains_key(name);
        if !is_known {
            let help = if self.parameters.0.is_empty() {
                "add it to the batch's `parameters`".to_owned()
            } else {
                suggestion(name, self.parameters.names())
            };
            let complaint = format_args!("is \"{}\", which is no parameter; {help}", shortened(name));
            self.checks.refuse(pointer, ErrorCode::NotFound, complaint);
        }
        is_known
    }

    fn check_step_name(
        &mut self,
        pointer: &str,
        name: &str,
        found: Result<usize, String>,
    ) -> Option<&'a Step> {
        if let Err(reason) = &found {
            let complaint = format_args!("is \"{}\": {reason}", shortened(name));
            self.checks.refuse(&format!("{pointer}/step"), ErrorCode::NotFound, complaint);
        }
        self.steps.get(found.ok()?)
    }

    fn check_table_of(&mut self, pointer: &str, step: &Step, table: &str) {
        if let Err(reason) = check_table_name(step, table) {
            let complaint = format_args!("is \"{}\": {reason}", shortened(table));
            self.checks.refuse(&format!("{pointer}/table"), ErrorCode::NotFound, complaint);
        }
    }

    fn check_step_table(&mut self, pointer: &str, name: &str, table: &str, user: Option<&str>) {
        if let Some(step) = self.check_step_name(pointer, name, find_needed_step(self.steps, name, user)) {
            self.check_table_of(pointer, step, table);
        }
    }

    /// A table that is listed twice would be counted twice.
    fn check_tables(&mut self, pointer: &str, tables: &[StepTable], user: Option<&str>) {
        self.checks.check_distinct(pointer, tables);
        for (index, StepTable { step, table }) in tables.iter().enumerate() {
            self.check_step_table(&format!("{pointer}/{index}"), step, table, user);
        }
    }

    fn check_summed_columns(&mut self, pointer: &str, input: &StepInput) {
        let by = input.key_columns();
        let sum = input.summed_columns();
        self.checks.check_distinct(&format!("{pointer}/by"), &by);
        self.checks.check_distinct(&format!("{pointer}/sum"), &sum);
        for (index, column) in sum.iter().enumerate() {
            let reason = if by.contains(column) {
                "which is also in `by`; a column is either a key or a sum"
            } else if cannot_be_added(column) {
                "and the sum of such figures is not the figure of the total; add only amounts and counts"
            } else {
                continue;
            };
            let complaint = format_args!("is \"{}\", {reason}", shortened(column));
            self.checks.refuse(&format!("{pointer}/sum/{index}"), ErrorCode::Conflict, complaint);
        }
    }

    fn check_row(&mut self, pointer: &str, row: &BTreeMap<String, Value>) {
        if row.len() > MAX_CONDITIONS {
            let complaint = format_args!("has {} columns; it may have at most {MAX_CONDITIONS}", row.len());
            return self.checks.refuse(pointer, ErrorCode::TooLong, complaint);
        }
        for (column, value) in row {
            let pointer = child_pointer(pointer, column);
            if let Some(name) = parameter_named_by(value) {
                self.check_plain_parameter(&format!("{pointer}/parameter"), name);
            } else if value.is_array() || value.is_object() {
                self.checks.refuse(
                    &pointer,
                    ErrorCode::WrongType,
                    "must be one value, or name a `parameter`",
                );
            }
        }
    }

    /// Refuses a figure for a field that is not one value, and a table for a field that is not a table.
    fn check_fit(&mut self, pointer: &str, source: Source, schemas: &Schemas, schema: &Value) {
        let complaint = match source {
            Source::Figure { .. } if !is_plain(schema) => {
                "is a list or an object, and a figure is one value; name a field inside it, with a dot"
            }
            Source::Table { .. } | Source::Stack(_) | Source::Sum(_)
                if schemas.table_rows(schema).is_none() =>
            {
                "is not a table; name a table inside it, with a dot, or take one cell with `column`"
            }
            _ => return,
        };
        self.checks.refuse(pointer, ErrorCode::WrongType, complaint);
    }
}

/// Returns the names of the parts that were set inside a parameter.
fn inner_names(parameter: &Form) -> impl Iterator<Item = &str> {
    let text_names = parameter.texts.iter().map(|(name, _)| name.as_str());
    text_names.chain(parameter.files.iter().map(|(name, _)| name.as_str())).filter(|&name| name != WHOLE)
}
