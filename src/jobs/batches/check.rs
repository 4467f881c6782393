//! A check as it is written, and how it came out.
//!
//! Both are stored as JSON, so these types must keep reading what they once wrote.

use std::collections::BTreeMap;

use halley_table::Scalar;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::reference::StepInput;

/// A condition that the batch must meet. Give a figure of a step with `minimum`, `maximum` or `equals`, or
/// else give `fail_on`. A check of a step that has a sweep is made on each of its runs.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct BatchCheck {
    /// The check's name, as reports show it.
    #[schema(min_length = 1, max_length = 200)]
    pub name: String,
    /// The step that is checked. With `fail_on`, leave it out to check every step.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub step: Option<String>,
    /// A place in the step's result, such as `total.reserve`. Dots reach nested fields and the items of
    /// lists. A JSON Pointer serves too.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 500)]
    pub figure: Option<String>,
    /// The name of one of the step's tables, to check one of its cells in place of `figure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub table: Option<String>,
    /// Chooses the one row that has these values in these columns. Leave it out for a table of one row.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub row: Option<BTreeMap<String, Value>>,
    /// The column whose cell is checked.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub column: Option<String>,
    /// The least value that passes: a number, a parameter, or a figure of a step that has no sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimum: Option<Value>,
    /// The greatest value that passes, which is given in the same way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maximum: Option<Value>,
    /// The one value that passes, for a figure that is a word, a count, or true or false.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equals: Option<Value>,
    /// The warnings that fail the check: `doubt` for any doubt, or their codes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 200)]
    pub fail_on: Option<Vec<String>>,
}

impl BatchCheck {
    /// Returns the reference to the figure that is checked.
    pub fn subject(&self) -> StepInput {
        StepInput {
            step: self.step.clone(),
            figure: self.figure.clone(),
            table: self.table.clone(),
            row: self.row.clone(),
            column: self.column.clone(),
            ..StepInput::default()
        }
    }

    /// Returns those of `minimum` and `maximum` that are given, each with its name.
    pub fn bounds(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        let both = [("minimum", &self.minimum), ("maximum", &self.maximum)];
        both.into_iter().filter_map(|(name, bound)| Some((name, bound.as_ref()?)))
    }

    /// Whether the check is made on the runs of the step of this name.
    pub fn covers(&self, step: &str) -> bool {
        self.step.as_deref().is_none_or(|name| name == step)
    }
}

/// Returns the reference that a bound is, unless it is a number.
pub fn reference_in(bound: &Value) -> Option<StepInput> {
    StepInput::deserialize(bound).ok()
}

/// How one check came out on one run.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct CheckOutcome {
    /// The check's name.
    pub name: String,
    /// The step that was checked.
    pub step: String,
    /// The value of each swept field in the run that was checked. It is empty if the step has no sweep.
    #[schema(value_type = BTreeMap<String, Scalar>)]
    pub values: Map<String, Value>,
    /// Whether the check passed.
    pub status: CheckStatus,
    /// The figure or, for `fail_on`, the number of such warnings. It is null if there is none.
    #[schema(value_type = Scalar)]
    pub observed: Value,
    /// The least value that passes. It is null if there is no such bound, or it is not known.
    pub minimum: Option<f64>,
    /// The greatest value that passes. It is null if there is no such bound, or it is not known.
    pub maximum: Option<f64>,
    /// What was found, in words. It is null while the check is waiting.
    pub message: Option<String>,
}

/// A check is `waiting` until every run has ended. It is `not_evaluated` if its step did not succeed, or a
/// figure is missing or null. A batch succeeds only if every check has `passed`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum CheckStatus {
    Waiting,
    Passed,
    Failed,
    NotEvaluated,
}

impl CheckOutcome {
    pub fn has_passed(&self) -> bool {
        self.status == CheckStatus::Passed
    }
}
