//! The references of a batch: to a parameter, to a figure of a step, and to the tables of steps.
//!
//! A reference stands in a step's `inputs` or in a check, and never inside a request. Nothing in a request or
//! in a parameter's value is searched for one, so a user's own data can never be taken for a reference.
//!
//! These types are stored in the outline, so they must keep reading what they once wrote.

use std::collections::BTreeMap;

use halley_input::child_pointer;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

/// The name of the table that has a step's payments, by their times from its valuation date.
pub const PAYMENTS: &str = "cash_flows";

/// Where a field's value comes from. Give `parameter`, or `step` with `figure`, or `step` with `table` and
/// perhaps `column`, or `stack`, or `add`.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
pub struct StepInput {
    /// The name of one of the batch's `parameters`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub parameter: Option<String>,
    /// Whether the parameter is a list, and the step runs once for each of its items.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweep: Option<bool>,
    /// The name of another step, which has no sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub step: Option<String>,
    /// A place in that step's result, such as `total.reserve`. Dots reach nested fields and the items of
    /// lists. A JSON Pointer serves too.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 500)]
    pub figure: Option<String>,
    /// The name of one of that step's tables. Without `column`, the field takes the whole table.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub table: Option<String>,
    /// Chooses the one row that has these values in these columns. Leave it out for a table of one row.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub row: Option<BTreeMap<String, Value>>,
    /// The column whose cell is taken from that row.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub column: Option<String>,
    /// Tables whose rows are put one after another. They must have the same columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 50)]
    pub stack: Option<Vec<StepTable>>,
    /// The columns to take from each stacked table. By default all are taken.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 200)]
    pub columns: Option<Vec<String>>,
    /// The heading of a column to add to the stack, which holds the name of each row's step.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 200)]
    pub label: Option<String>,
    /// Tables whose rows are matched by the columns `by`, and whose columns `sum` are added.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 50)]
    pub add: Option<Vec<StepTable>>,
    /// The columns that name a row of each added table. The default is `time`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 20)]
    pub by: Option<Vec<String>>,
    /// The columns to add. The default is `amount`. The sum has no columns but these and `by`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 200)]
    pub sum: Option<Vec<String>>,
    /// Whether a row that one of the added tables lacks counts as zero there. By default it does for the
    /// `amount` of `cash_flows`, and any other such row fails the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub absent_means_zero: Option<bool>,
    /// Whether to take the tables even if their steps are valued at different dates, or at another date than
    /// this step's `valuation_date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ignore_valuation_dates: Option<bool>,
    /// Whether to stack or add the tables even if their steps' files state different currencies or scales, or
    /// one step is of paid claims and another of incurred.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ignore_units: Option<bool>,
}

/// A result table of a step that has no sweep.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct StepTable {
    /// The step's name.
    #[schema(max_length = 200)]
    pub step: String,
    /// The table's name.
    #[schema(max_length = 200)]
    pub table: String,
}

/// What a [`StepInput`] refers to.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Parameter(&'a str),
    /// A parameter that is a list of the values to sweep.
    SweptParameter(&'a str),
    Figure {
        step: &'a str,
        place: Place<'a>,
    },
    Table {
        step: &'a str,
        table: &'a str,
    },
    Stack(&'a [StepTable]),
    Sum(&'a [StepTable]),
}

/// Where one figure is, among the documents of a job.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Result(&'a str),
    Cell { table: &'a str, row: Option<&'a BTreeMap<String, Value>>, column: &'a str },
}

impl StepInput {
    /// Returns None if the fields that were given name no source.
    pub fn source(&self) -> Option<Source<'_>> {
        if let Some(name) = &self.parameter {
            let is_swept = self.sweep == Some(true);
            return Some(if is_swept { Source::SweptParameter(name) } else { Source::Parameter(name) });
        }
        if let Some(tables) = &self.stack {
            return Some(Source::Stack(tables));
        }
        if let Some(tables) = &self.add {
            return Some(Source::Sum(tables));
        }
        let step = self.step.as_deref()?;
        if let Some(path) = &self.figure {
            return Some(Source::Figure { step, place: Place::Result(path) });
        }
        let table = self.table.as_deref()?;
        Some(match &self.column {
            Some(column) => {
                Source::Figure { step, place: Place::Cell { table, row: self.row.as_ref(), column } }
            }
            None => Source::Table { step, table },
        })
    }

    /// Returns the names of the steps whose results it uses.
    pub fn steps(&self) -> Vec<&str> {
        let tables = self.stack.iter().chain(&self.add).flatten();
        self.step.iter().chain(tables.map(|table| &table.step)).map(String::as_str).collect()
    }

    /// Returns the names of the steps whose table `cash_flows` it takes, whole or in a stack or a sum.
    pub fn paying_steps(&self) -> Vec<&str> {
        match self.source() {
            Some(Source::Table { step, table: PAYMENTS }) => vec![step],
            Some(Source::Stack(tables) | Source::Sum(tables)) => {
                let payments = tables.iter().filter(|table| table.table == PAYMENTS);
                payments.map(|table| table.step.as_str()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Returns the names of the parameters that it uses, as its value or to choose a row.
    pub fn parameters(&self) -> Vec<&str> {
        let choosing_a_row = self.row.iter().flat_map(BTreeMap::values).filter_map(parameter_named_by);
        self.parameter.as_deref().into_iter().chain(choosing_a_row).collect()
    }

    pub fn key_columns(&self) -> Vec<&str> {
        self.by.as_ref().map_or(vec!["time"], |names| names.iter().map(String::as_str).collect())
    }

    pub fn summed_columns(&self) -> Vec<&str> {
        self.sum.as_ref().map_or(vec!["amount"], |names| names.iter().map(String::as_str).collect())
    }
}

impl Source<'_> {
    /// Returns the fields that a [`StepInput`] of this kind may have. The first says which kind it is.
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Parameter(_) | Self::SweptParameter(_) => &["parameter", "sweep"],
            Self::Figure { place: Place::Result(_), .. } => &["figure", "step"],
            Self::Figure { .. } => &["column", "step", "table", "where"],
            Self::Table { .. } => &["table", "step", "ignore_valuation_dates"],
            Self::Stack(_) => &["stack", "columns", "label", "ignore_valuation_dates", "ignore_units"],
            Self::Sum(_) => {
                &["add", "by", "sum", "absent_means_zero", "ignore_valuation_dates", "ignore_units"]
            }
        }
    }
}

/// Returns the name in `{"parameter": NAME}`, which may stand for a value of `where`.
pub fn parameter_named_by(value: &Value) -> Option<&str> {
    let fields = value.as_object()?;
    if fields.len() == 1 { fields.get("parameter")?.as_str() } else { None }
}

/// Splits a place in a result, which is written with dots or as a JSON Pointer, into its names.
pub fn names_in_path(path: &str) -> Vec<String> {
    match path.strip_prefix('/') {
        Some(pointer) => pointer.split('/').map(|name| name.replace("~1", "/").replace("~0", "~")).collect(),
        None => path.split('.').map(str::to_owned).collect(),
    }
}

/// Returns the JSON Pointer of one of a step's inputs.
pub fn input_pointer(step_index: usize, field: &str) -> String {
    child_pointer(&format!("/steps/{step_index}/inputs"), field)
}

/// Whether the dotted `name` is `field`, or lies inside it.
pub fn is_within(name: &str, field: &str) -> bool {
    name.strip_prefix(field).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
