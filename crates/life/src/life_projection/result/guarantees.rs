//! The value of a book over risk-neutral scenarios.

use halley_method::{LargeResult, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The means over the scenarios, with their standard errors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GuaranteeValuation {
    /// The number of scenarios.
    pub scenarios: usize,
    /// All the policies.
    pub total: ScenarioValue,
    /// The policies that were issued by the valuation date.
    pub in_force: ScenarioValue,
    /// The policies that are sold today or later.
    pub new_business: ScenarioValue,
    /// The test of the scenarios, at the end of each year.
    pub martingale: Vec<MartingalePoint>,
    /// The means and their errors for each savings row.
    pub by_policy: Option<LargeResult>,
}

/// Some policies' present values. A policy with no account has its value on the curve in every scenario.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioValue {
    /// The best estimate, which includes the cost of the guarantees.
    pub best_estimate: SimulatedValue,
    /// The same, net of reinsurance.
    pub net_best_estimate: SimulatedValue,
    /// `best_estimate` less the best estimate at forward rates.
    pub time_value: SimulatedValue,
    /// What is paid above the account at maturity.
    pub maturity_guarantee: SimulatedValue,
    /// What is paid above the account on death.
    pub death_guarantee: SimulatedValue,
    /// The fees that are taken from the accounts.
    pub fees: SimulatedValue,
    /// The risk charges that are taken from the accounts.
    pub risk_charges: SimulatedValue,
}

/// The test of the scenarios at one time. In risk-neutral scenarios, both ratios are 1 but for chance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MartingalePoint {
    /// The months from the valuation date.
    pub month: usize,
    /// The mean present value of 1 that was put into the fund today.
    pub fund: SimulatedValue,
    /// The mean discount factor, over that of the curve. It is null if the scenarios have none of their own.
    pub discount: Option<SimulatedValue>,
}
