//! The change since an earlier projection.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How the net best estimate of the policies in force has moved. The steps add up to the whole change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BookMovement {
    /// The months between the two valuation dates.
    pub elapsed_months: usize,
    /// The earlier figure.
    pub opening: f64,
    /// Today's figure.
    pub closing: f64,
    /// The causes, in the order in which they were applied.
    pub steps: Vec<MovementStep>,
    /// The rows that were in force and no longer are.
    pub ended_rows: usize,
    /// The rows that are in force at both dates.
    pub continuing_rows: usize,
    /// The rows that are in force only today.
    pub new_rows: usize,
}

/// One cause of the change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MovementStep {
    /// `model_change`, `expected_cash_flows`, `interest`, `exits`, `policy_changes`, the name of a field that
    /// changed, `settings` or `new_policies`.
    pub cause: String,
    /// The rise in the net best estimate.
    pub change: f64,
    /// The net best estimate after this step.
    pub balance: f64,
}
