//! The result.

use halley_method::SimulatedValue;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::FundStrategy;

/// The policy as given, and any better design.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ParticipatingPolicyResult {
    /// As given.
    pub policy: PolicyDesign,
    /// Its value and its own funds a year on, by quantile of the fund's real-world return.
    pub outcomes: Vec<FirstYearOutcome>,
    /// The search's choice, valued again on paths of its own; null if no fair design meets the minimum return.
    pub best: Option<PolicyDesign>,
    /// The fair designs that it tried, on fewer paths.
    pub trials: Vec<PolicyDesign>,
}

/// A design and its figures. Standard errors are 0 for closed forms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PolicyDesign {
    /// The fund.
    pub strategy: FundStrategy,
    /// The share of its return that is credited.
    pub participation: f64,
    /// The assets less the account.
    pub initial_capital: f64,
    /// The policy's market value.
    pub value: SimulatedValue,
    /// The same if nobody surrenders.
    pub value_without_surrender: SimulatedValue,
    /// The assets less that value.
    pub own_funds: f64,
    /// The quantile of today's own funds less next year's, discounted. Its error leaves out that of the regression.
    pub economic_capital: SimulatedValue,
    /// The yearly growth that gives the account's real-world mean at the term.
    pub expected_return: SimulatedValue,
    /// The real-world chance that the fund falls through its floor before the term.
    pub floor_breach_probability: SimulatedValue,
}

/// One point of the first year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirstYearOutcome {
    /// The probability of a lower return.
    pub level: f64,
    /// The fund's return.
    pub fund_return: f64,
    /// The policy's value then.
    pub value: f64,
    /// The assets less that.
    pub own_funds: f64,
}
