//! Rebuilds the request of a batch that ended under version 0.1.0, from the requests of its jobs.
//!
//! That version deleted what was sent once the batch had ended. A job's request holds the rows that it took
//! from an earlier step, so the rebuilt steps stand alone.

use halley_input::Form;
use indexmap::IndexMap;
use serde_json::Value;

use super::copies::Copies;
use super::document::{BatchRun, StepState};
use super::outline::{Outline, Step, pointer_of};
use super::parameters::Parameters;
use super::reference::is_within;
use super::stored_parts::SentParts;
use crate::jobs::job::parse_stored;
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::jobs::team::{Jobs, TREE_MEMORY_FACTOR};

/// Returns each step's request as it ran. Each sweep of the outline gets its values as they ran, too.
pub async fn rebuild(jobs: &Jobs, states: &[StepState], outline: &mut Outline) -> Result<SentParts, Problem> {
    let mut forms = Vec::new();
    for (state, step) in states.iter().zip(&mut outline.steps) {
        forms.push(Form::from_json(request_of(jobs, step, &state.runs[0]).await?.into_bytes()));
        if step.is_swept() {
            step.sweep = sweep_as_it_ran(jobs, step, &state.runs).await?;
        }
    }
    Ok(SentParts { forms, parameters: Parameters::default(), copies: Copies::default() })
}

async fn request_of(jobs: &Jobs, step: &Step, run: &BatchRun) -> Result<String, Problem> {
    let job_id = run.job_id.ok_or_else(|| cannot_rebuild(step, "never had a job"))?;
    match jobs.request(job_id).await {
        Err(problem) if problem.code == ProblemCode::NotFound => {
            Err(cannot_rebuild(step, "has had a job removed"))
        }
        outcome => outcome,
    }
}

/// Reads the swept values out of the jobs' requests. The first run's request and those values then give every
/// job's request, provided that the requests agree in everything else.
async fn sweep_as_it_ran(
    jobs: &Jobs,
    step: &Step,
    runs: &[BatchRun],
) -> Result<IndexMap<String, Vec<Value>>, Problem> {
    let unclear = || cannot_rebuild(step, "has a sweep that its jobs' requests do not show");
    let fields = || step.sweep.keys();
    if fields().any(|inner| fields().any(|outer| inner != outer && is_within(inner, outer))) {
        return Err(unclear());
    }

    let mut values_by_field: IndexMap<String, Vec<Value>> =
        fields().map(|field| (field.clone(), Vec::new())).collect();
    let mut shared_part = None;
    for (index, run) in runs.iter().enumerate() {
        let memory_before = jobs.memory.held();
        let json = request_of(jobs, step, run).await?;
        jobs.memory.grow(TREE_MEMORY_FACTOR * json.len()).await?;
        let mut request: Value = jobs.run_blocking(move || parse_stored(&json)).await?;
        let mut kept_bytes = 0;
        for choice in step.choices(index) {
            let value = take_field(&mut request, choice.field);
            let values = &mut values_by_field[choice.field];
            let is_lost = value.is_null() && !choice.value.is_null();
            if is_lost || values.get(choice.position).is_some_and(|earlier| *earlier != value) {
                return Err(unclear());
            }
            if choice.position == values.len() {
                kept_bytes += TREE_MEMORY_FACTOR * value.to_string().len();
                values.push(value);
            }
        }
        match &shared_part {
            None => shared_part = Some(request),
            Some(first) if *first == request => jobs.memory.resize(memory_before + kept_bytes),
            Some(_) => return Err(unclear()),
        }
    }
    Ok(values_by_field)
}

/// Removes a dotted field from a request. It is null if the request does not have it.
fn take_field(request: &mut Value, field: &str) -> Value {
    let (parent, name) =
        field.rsplit_once('.').map_or((String::new(), field), |(parent, name)| (pointer_of(parent), name));
    let taken = match request.pointer_mut(&parent) {
        Some(Value::Object(fields)) => fields.shift_remove(name),
        Some(list) => list.pointer_mut(&pointer_of(name)).map(Value::take),
        None => None,
    };
    taken.unwrap_or_default()
}

fn cannot_rebuild(step: &Step, reason: &str) -> Problem {
    let detail = format_args!(
        "Halley 0.1.0 did not keep this batch's request, and it cannot be rebuilt from the jobs: step `{}` \
         {reason}. Each job that remains still has its own request, and can be verified.",
        step.name
    );
    Problem::new(ProblemCode::BatchNotRepeatable, detail)
}
