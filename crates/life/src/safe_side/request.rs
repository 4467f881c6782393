//! What the caller sends.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Label, Mortality, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Policies at issue, the basis that prices and reserves them, and the best estimate that it is tested against.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SafeSideRequest {
    /// The model points. Amounts are per policy, in any one currency.
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub contracts: Vec<ModelPoint>,
    /// The pricing and reserving basis.
    pub first_order: FirstOrderBasis,
    /// The best estimate.
    pub second_order: SecondOrderBasis,
    /// The shareholders' capital. Definitions 8 and 9 need it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capital: Option<ShareholderCapital>,
    /// The chance of no profit that definition 10 allows.
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0.05)]
    pub max_loss_probability: f64,
    /// Searches for the technical rates and mortality multipliers at which the portfolio meets this definition.
    /// The default is 4, a total profit of at least zero, for up to 1,000 model points, and no search for more.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10)]
    pub break_even_definition: Option<usize>,
    /// Whether each contract has its verdicts and yearly table. The default is true for up to 200 contracts.
    /// Premiums and totals are always listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_contract: Option<bool>,
    /// Paths and seed for definition 10, if there is more than one policy. `paths` defaults to 100,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// A policy, or a group of identical ones. Premiums and annuities are paid at the start of a year, and a death benefit at its end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ModelPoint {
    /// Your name for it. The default is `contract-1`, `contract-2` and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// Number of such policies.
    #[schema(minimum = 1, maximum = 1_000_000_000, default = 1)]
    pub count: u64,
    /// Age at issue, in years.
    #[schema(maximum = 150)]
    pub age: u32,
    /// Years that the contract runs. The default is for life.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 150)]
    pub term: Option<usize>,
    /// Years for which premiums are paid. The default is until an annuity starts, or else the term; and at least 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 150)]
    pub premium_years: Option<usize>,
    /// Paid on death.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub death_benefit: Option<f64>,
    /// The same for each year of the term, in place of `death_benefit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 150)]
    pub death_benefit_by_year: Option<Vec<f64>>,
    /// Paid to those who survive the term.
    #[schema(minimum = 0, maximum = 1e15, default = 0)]
    pub maturity_benefit: f64,
    /// Paid yearly to those alive, from `first_payment_time` to the last year's start.
    #[schema(minimum = 0, maximum = 1e15, default = 0)]
    pub annuity_amount: f64,
    /// Years from issue to the annuity's first payment.
    #[schema(maximum = 150, default = 0)]
    pub first_payment_time: usize,
    /// Which of each basis's `mortality_bases` applies. The default is its `mortality`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_basis: Option<Label>,
}

/// With no mortality of its own, it adjusts the finished second-order rates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirstOrderBasis {
    /// The technical rate: yearly and effective, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub interest_rate: f64,
    /// Factor on every death rate: 1.2 for 120%. A rate of 1 stays 1.
    #[schema(exclusive_minimum = 0, maximum = 25, default = 1)]
    pub mortality_multiplier: f64,
    /// A further yearly fall in the death rates from issue on, as a decimal.
    #[schema(minimum = -0.25, maximum = 0.25, default = 0)]
    pub mortality_improvement: f64,
    /// Its own mortality, for the contracts that name no `mortality_basis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Its own further bases, by name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
}

/// What is really expected.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SecondOrderBasis {
    /// The return: yearly and effective, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub interest_rate: f64,
    /// Mortality of the contracts that name no `mortality_basis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Further bases by name, such as `male` and `female`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
}

/// Give `flows`, `margins`, or one or both factors. Amounts are per policy sold, and apply to every contract.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ShareholderCapital {
    /// The return that shareholders require: yearly and effective, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub cost_of_capital: f64,
    /// What they take out at times 0, 1 and so on, up to the last year's start; negative for what they pay in.
    /// Later ones are zero, and whatever is left at the end is theirs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 150)]
    pub flows: Option<Vec<f64>>,
    /// The margin held over the reserve at the start of each year of the term. All else is paid out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 150)]
    pub margins: Option<Vec<f64>>,
    /// Holds this share of the reserve as a margin, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub reserve_factor: Option<f64>,
    /// Holds this share of the sum at risk as a margin, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub sum_at_risk_factor: Option<f64>,
}
