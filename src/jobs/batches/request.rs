//! Reads a batch as it is sent: one JSON document, and perhaps the parts of a form.
//!
//! Only the batch's own fields and its references are checked here. Each step's request is set aside unread,
//! as a form of its own, just as if it had been sent for a single job.

use std::collections::BTreeMap;

use halley_input::schema::Schemas;
use halley_input::{
    Checks, ErrorCode, FailOn, FieldError, Form, Library, Packed, Reading, Sources, child_pointer, to_text,
};
use halley_method::{Example, example};
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::check::BatchCheck;
use super::checks::check_definitions;
use super::copies::{Copies, check_copies};
use super::inputs::{ReferenceChecker, add_swept_parameters};
use super::outline::Step;
use super::parameters::Parameters;
use super::parts::{PartSorter, take_files, take_texts};
use super::reference::{StepInput, input_pointer};
use super::step_checks::{check_overwrites, check_run_limit, check_step};
use super::stored_parts::SentParts;
use crate::jobs::problem::Problem;

/// The schemas of `steps` and of `checks` state the same limits.
const MAX_STEPS: usize = 50;
const MAX_CHECKS: usize = 200;

pub const EXAMPLES: &[Example] = &[
    example!(
        "batches",
        "non-life",
        "A triangle's reserve, its discounted value, and the bonds that meet its payments"
    ),
    example!(
        "batches",
        "life",
        "A table fitted to deaths and exposures, and an annuity book on it at five rates"
    ),
    example!(
        "batches",
        "life-book",
        "A synthetic life book's projection, capital and guarantees, and the bonds that match its payments"
    ),
    example!(
        "batches",
        "pension-scheme",
        "A synthetic scheme's valuation, its contributions, and the bonds that match its payments"
    ),
    example!(
        "batches",
        "quarter-end",
        "Two lines' reserves, their payments added and discounted on one curve, and checks on the figures"
    ),
    example!(
        "batches",
        "reserve-review",
        "A synthetic ledger made into triangles at two dates, reviewed at each, and rolled forward"
    ),
];

/// Valuations that run as one, in at most 500 runs.
#[derive(Deserialize, ToSchema)]
pub struct BatchRequest {
    /// Up to 100 values that steps and checks use by name. Each may be a number, a text, a list, an object or
    /// a table. One that is null must be set by a part of the form. Each must be used.
    #[expect(dead_code, reason = "it is set aside before the rest is read")]
    parameters: Option<BTreeMap<String, Value>>,
    /// The steps. Each starts as soon as the steps whose results it uses have succeeded.
    #[schema(min_items = 1, max_items = 50)]
    steps: Vec<BatchStep>,
    /// The conditions that the batch must meet to succeed. They are evaluated once every run has ended.
    #[schema(max_items = 200)]
    checks: Option<Vec<BatchCheck>>,
    /// The random seed of every simulation that has none of its own. It must be below 2^53. If it is left
    /// out, a seed is drawn and returned.
    #[schema(maximum = 9_007_199_254_740_991u64)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    seed: Option<u64>,
    /// The warnings that fail any run: `doubt` for any doubt, or their codes. The query's `fail_on` adds to
    /// them.
    #[schema(max_items = 1000)]
    fail_on: Option<Vec<String>>,
    /// The text parts of a form, by their names, for a batch that is sent as one document. There may be
    /// 1,000.
    #[expect(dead_code, reason = "it is set aside before the rest is read")]
    settings: Option<BTreeMap<String, String>>,
    /// The files of a form in the same way, each in base64. A batch's `/request` gives a file of over 32 MiB
    /// as `stored:HASH`.
    #[expect(dead_code, reason = "it is set aside before the rest is read")]
    files: Option<BTreeMap<String, String>>,
    /// Copies in base64 of what the steps name, as `datasets/ID`, `jobs/ID` or `jobs/ID/tables/NAME`. They
    /// are used in place of the originals. A batch's `/request` has them, and you need not write them.
    #[expect(dead_code, reason = "it is set aside before the rest is read")]
    copies: Option<BTreeMap<String, String>>,
}

/// One valuation of a batch, or a sweep of them.
#[derive(Deserialize, ToSchema)]
struct BatchStep {
    /// The step's name, which may have letters, digits, `_` and `-`.
    #[schema(min_length = 1, max_length = 64, pattern = "^[A-Za-z0-9_-]+$")]
    name: String,
    /// The method to run, by its name in `/v1/methods`.
    method: String,
    /// The method's request. Any table in it may be `{"step": NAME, "table": NAME}`, which is a result table
    /// of another step that has no sweep.
    #[expect(dead_code, reason = "it is set aside before the rest is read")]
    request: Option<Value>,
    /// Up to 100 fields of the request that come from a parameter or from other steps. Dots reach nested
    /// fields.
    inputs: Option<BTreeMap<String, StepInput>>,
    /// A list of values for each field that is to vary. Dots reach nested fields. The request runs once for
    /// each combination of values, on one seed. If this is left out, the request runs once.
    #[schema(value_type = Option<BTreeMap<String, Vec<Value>>>)]
    sweep: Option<IndexMap<String, Vec<Value>>>,
}

impl From<BatchStep> for Step {
    /// The dry run finds out later which steps this one needs.
    fn from(BatchStep { name, method, sweep, inputs, .. }: BatchStep) -> Self {
        let sweep = sweep.unwrap_or_default();
        Self { name, method, sweep, needs: Vec::new(), inputs: inputs.unwrap_or_default() }
    }
}

/// A batch whose own fields and references are right. Its steps' requests are yet to be checked.
pub struct SentBatch {
    pub(super) steps: Vec<Step>,
    pub(super) checks: Vec<BatchCheck>,
    pub(super) parts: SentParts,
    pub(super) seed: Option<u64>,
    pub(super) fail_on: FailOn,
}

impl SentBatch {
    pub fn read(form: Form, fail_on: FailOn, library: &dyn Library) -> Result<Self, Problem> {
        // The only part of the form that is the batch's own is its seed. The others are for its steps and its
        // parameters.
        let Form { document, texts, files } = form;
        let (own_texts, texts) = texts.into_iter().partition(|(name, _)| name == "seed");
        let own_form = Form { document, texts: own_texts, files: Vec::new() };

        let schemas = Schemas::of_request::<BatchRequest>(Vec::new);
        let (mut document, _no_files) = own_form.assemble(schemas)?;
        let (parts, embedded_parts) = set_parts_aside(&mut document, library)?;
        let sources = Sources { library, ..Sources::none() };
        let request: BatchRequest = halley_input::read(document, schemas, &sources, &mut Reading::default())?;
        let mut batch = Self {
            steps: request.steps.into_iter().map(Step::from).collect(),
            checks: request.checks.unwrap_or_default(),
            parts,
            seed: request.seed,
            fail_on: with_more_kinds(&fail_on, request.fail_on.unwrap_or_default())?,
        };

        let mut checks = Checks::default();
        for step_index in 0..batch.steps.len() {
            check_step(&batch.steps, step_index, &mut checks);
        }
        batch.parts.parameters.check_names(&batch.steps, &mut checks);
        checks.passed()?;

        let SentParts { forms, parameters, .. } = &mut batch.parts;
        let sorter = PartSorter { steps: &batch.steps, forms, parameters, checks: &mut checks };
        sorter.sort(embedded_parts, Form { document: None, texts, files });
        parameters.check_values(&mut checks);
        checks.passed()?;

        batch.complete_sweeps(library)?;
        batch.check_references()?;
        Ok(batch)
    }

    /// Adds the parameters that are swept to their steps' sweeps, and checks the sweeps as a whole.
    fn complete_sweeps(&mut self, library: &dyn Library) -> Result<(), Problem> {
        let mut checks = Checks::default();
        for (step_index, (step, form)) in self.steps.iter_mut().zip(&self.parts.forms).enumerate() {
            add_swept_parameters(step_index, step, &self.parts.parameters, library, &mut checks);
            check_overwrites(step_index, step, form, &mut checks);
        }
        check_run_limit(&self.steps, &mut checks);
        Ok(checks.passed()?)
    }

    fn check_references(&self) -> Result<(), Problem> {
        let mut checks = Checks::default();
        let mut checker = ReferenceChecker::new(&self.steps, &self.parts.parameters, &mut checks);
        for (step_index, form) in self.parts.forms.iter().enumerate() {
            checker.check_inputs(step_index, form)?;
        }
        check_definitions(&self.checks, &mut checker);
        checker.checks.passed()?;
        checker.check_all_are_used();
        Ok(checks.passed()?)
    }
}

/// Adds the batch's own `fail_on` to the caller's.
fn with_more_kinds(fail_on: &FailOn, mut kinds: Vec<String>) -> Result<FailOn, Problem> {
    kinds.extend(serde_json::from_value::<Vec<String>>(json!(fail_on)).unwrap_or_default());
    FailOn::parse(kinds.iter().map(String::as_str))
        .map_err(|complaint| FieldError::new("/fail_on", ErrorCode::UnknownValue, complaint).into())
}

/// Takes whatever may be large out of the document, so that only the batch's own fields are left to check.
/// The form that is returned has the document's `settings` and `files`.
fn set_parts_aside(batch: &mut Value, library: &dyn Library) -> Result<(SentParts, Form), Problem> {
    let mut forms = Vec::new();
    for (step_index, step) in items_of(batch, "steps", MAX_STEPS)?.iter_mut().enumerate() {
        forms.push(take_request(step)?);
        check_lists_of_tables(step_index, &step["inputs"])?;
    }
    items_of(batch, "checks", MAX_CHECKS)?;
    let parameters = Parameters::read(&batch.get_mut("parameters").map(Value::take).unwrap_or_default())?;

    let mut checks = Checks::default();
    let texts = take_texts(batch, "settings", &mut checks);
    let files = take_files(batch, "files", library, &mut checks);
    let copies = take_files(batch, "copies", library, &mut checks);
    check_copies(&copies, &mut checks);
    checks.passed()?;
    let parts = SentParts { forms, parameters, copies: Copies::from_files(copies) };
    Ok((parts, Form { document: None, texts, files }))
}

/// Returns the items of one of the batch's lists, which may have `most` of them.
fn items_of<'a>(batch: &'a mut Value, field: &str, most: usize) -> Result<&'a mut [Value], Problem> {
    let Some(list) = batch.get_mut(field) else { return Ok(&mut []) };
    // A long list is still packed as text. One item too many is enough to have it refused.
    if let Some(packed) = Packed::of(list) {
        let mut items = Vec::new();
        packed.visit_items(|item| {
            items.push(item);
            items.len() <= most
        })?;
        *list = items.into();
    }
    match list {
        Value::Array(items) => Ok(items),
        Value::Null => Ok(&mut []),
        _ => {
            let complaint = format_args!("must be a list of {field}");
            Err(FieldError::new(&format!("/{field}"), ErrorCode::WrongType, complaint).into())
        }
    }
}

/// The schema takes any list of objects for a table, and would read an object there as a table's source.
fn check_lists_of_tables(step_index: usize, inputs: &Value) -> Result<(), Problem> {
    for (field, input) in inputs.as_object().into_iter().flatten() {
        for name in ["stack", "add"] {
            if input[name].is_object() && Packed::of(&input[name]).is_none() {
                let pointer = child_pointer(&input_pointer(step_index, field), name);
                return Err(
                    FieldError::new(&pointer, ErrorCode::WrongType, "must be a list of tables").into()
                );
            }
        }
    }
    Ok(())
}

/// A step with no `request` has an empty one, which the parts of the form may fill.
fn take_request(step: &mut Value) -> Result<Form, Problem> {
    let request = match step.get_mut("request").map(Value::take) {
        None | Some(Value::Null) => json!({}),
        Some(request) => request,
    };
    Ok(Form::from_json(to_text(&request)?.into_bytes()))
}
