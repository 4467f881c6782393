//! Gives each check its outcome on each run that it covers.

use halley_input::FailOn;
use halley_table::shortened;
use serde_json::Value;

use super::observing::{Observations, SUBJECT};
use crate::jobs::batches::check::{BatchCheck, CheckOutcome, CheckStatus, reference_in};
use crate::jobs::batches::inputs::cell_key;
use crate::jobs::batches::outcome::{RunOutcome, RunStatus};
use crate::jobs::batches::outline::{CheckedRun, Outline, as_text};
use crate::jobs::batches::reference::Source;

/// One check on one run.
struct Case<'a> {
    outline: &'a Outline,
    check_index: usize,
    check: &'a BatchCheck,
    run_index: usize,
    outcome: CheckOutcome,
}

/// Whether a check that could be evaluated has passed, and the words for what was found.
struct Verdict {
    has_passed: bool,
    message: String,
}

/// Returns the outcomes of a batch that has not ended.
pub fn waiting_outcomes(outline: &Outline) -> Vec<CheckOutcome> {
    cases(outline).into_iter().map(|case| case.outcome).collect()
}

/// Returns the outcomes of a batch whose runs have all ended. `runs` are those of every step, in order.
pub fn judge(outline: &Outline, runs: &[&RunOutcome], observations: &Observations) -> Vec<CheckOutcome> {
    let mut outcomes = Vec::new();
    for mut case in cases(outline) {
        let verdict = match &case.check.fail_on {
            Some(kinds) => case.judge_warnings(kinds, runs[case.run_index]),
            None => case.judge_figure(observations),
        };
        let (status, message) = match verdict {
            Ok(Verdict { has_passed: true, message }) => (CheckStatus::Passed, message),
            Ok(Verdict { has_passed: false, message }) => (CheckStatus::Failed, message),
            Err(reason) => (CheckStatus::NotEvaluated, reason),
        };
        outcomes.push(CheckOutcome { status, message: Some(message), ..case.outcome });
    }
    outcomes
}

/// Returns the number that a parameter holds. One that was set as text, such as 1e6, may still be text.
pub fn number_in(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    number.is_finite().then_some(number)
}

fn cases(outline: &Outline) -> Vec<Case<'_>> {
    let mut cases = Vec::new();
    for CheckedRun { check: check_index, step: step_index, run } in outline.checked_runs() {
        let check = &outline.checks[check_index];
        let step = &outline.steps[step_index];
        let outcome = CheckOutcome {
            name: check.name.clone(),
            step: step.name.clone(),
            values: step.shown_values(run),
            status: CheckStatus::Waiting,
            observed: Value::Null,
            minimum: None,
            maximum: None,
            message: None,
        };
        let run_index = outline.run_indices(step_index).start + run;
        cases.push(Case { outline, check_index, check, run_index, outcome });
    }
    cases
}

impl Case<'_> {
    fn judge_warnings(&mut self, kinds: &[String], run: &RunOutcome) -> Result<Verdict, String> {
        if run.status != RunStatus::Succeeded {
            return Err(format!("Step `{}` did not succeed.", self.outcome.step));
        }
        let fail_on =
            FailOn::parse(kinds.iter().map(String::as_str)).map_err(|why| format!("A code {why}."))?;
        let found = fail_on.faults(&run.warnings);
        self.outcome.observed = found.len().into();
        self.outcome.maximum = Some(0.0);
        let message = match &found[..] {
            [] => format!("There is no warning of the kind {}.", kinds.join(" or ")),
            [only] => format!("There is the warning {}: {}", only.code, only.message),
            [first, ..] => {
                format!("There are {} warnings. The first is {}: {}", found.len(), first.code, first.message)
            }
        };
        Ok(Verdict { has_passed: found.is_empty(), message })
    }

    /// Whatever is known is recorded, even if the check cannot be evaluated for want of the rest.
    fn judge_figure(&mut self, observations: &Observations) -> Result<Verdict, String> {
        let minimum = self.bound("minimum", self.check.minimum.as_ref(), observations);
        let maximum = self.bound("maximum", self.check.maximum.as_ref(), observations);
        self.outcome.minimum = minimum.clone().unwrap_or_default();
        self.outcome.maximum = maximum.clone().unwrap_or_default();
        let observed = observations
            .figure(self.check_index, SUBJECT, self.run_index)
            .map_err(|reason| no_figure("figure", &self.outcome.step, &reason))?;
        self.outcome.observed = observed.clone();

        let subject = self.check.figure.as_ref().or(self.check.column.as_ref());
        let found = format!("`{}` is {}", shortened(subject.map_or("", String::as_str)), shown(&observed));
        if let Some(wanted) = &self.check.equals {
            let has_passed = cell_key(wanted) == cell_key(&observed);
            let ending =
                if has_passed { "as required".to_owned() } else { format!("and must be {}", shown(wanted)) };
            return Ok(Verdict { has_passed, message: format!("{found}, {ending}.") });
        }
        let number = observed.as_f64().ok_or_else(|| format!("{found}, which is not a number."))?;
        let (has_passed, ending) = match (minimum?, maximum?) {
            (Some(least), _) if number < least => (false, format!("below the minimum of {least}")),
            (_, Some(most)) if number > most => (false, format!("above the maximum of {most}")),
            _ => (true, "within its bounds".to_owned()),
        };
        Ok(Verdict { has_passed, message: format!("{found}, which is {ending}.") })
    }

    /// Returns None only if the check has no such bound.
    fn bound(
        &self,
        role: &'static str,
        bound: Option<&Value>,
        observations: &Observations,
    ) -> Result<Option<f64>, String> {
        let Some(bound) = bound else { return Ok(None) };
        let reference = reference_in(bound).unwrap_or_default();
        let number = match reference.source() {
            Some(Source::Parameter(name)) => self.outline.parameters.get(name).and_then(number_in),
            Some(Source::Figure { step, .. }) => {
                let position = self.outline.steps.iter().position(|other| other.name == step);
                let run_index =
                    position.map_or(usize::MAX, |position| self.outline.run_indices(position).start);
                let figure = observations.figure(self.check_index, role, run_index);
                figure.map_err(|reason| no_figure(role, step, &reason))?.as_f64()
            }
            _ => bound.as_f64(),
        };
        number.map(Some).ok_or_else(|| format!("The {role} is not a number."))
    }
}

fn no_figure(role: &str, step: &str, reason: &str) -> String {
    let full_stop = if reason.ends_with(['.', '?']) { "" } else { "." };
    format!("There is no {role} from step `{step}`: {reason}{full_stop}")
}

/// A number keeps all its digits, since the last of them may decide the check.
fn shown(value: &Value) -> String {
    value.as_f64().map_or_else(|| shortened(&as_text(value)), |number| number.to_string())
}
