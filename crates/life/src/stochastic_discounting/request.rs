//! What the caller sends.

use halley_method::vocabulary::{Curve, Mortality, ReturnModel, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// One contract at one or more ages. Payments fall on anniversaries, and a death benefit at the end of the year of death.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StochasticDiscountingRequest {
    /// What is paid.
    pub product: LifeProduct,
    /// Age today, in years; on a select table, also the age at selection.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 150)]
    pub age: Option<u32>,
    /// Several ages, in place of `age`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 120)]
    pub ages: Option<Vec<u32>>,
    /// Years that the contract runs. The default is for life, or for `general` what its lists cover.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 150)]
    pub term: Option<usize>,
    /// The sum assured or the yearly payment. For `general`, a factor on both lists.
    #[schema(exclusive_minimum = 0, maximum = 1e15, default = 1)]
    pub amount: f64,
    /// For `general`: the payment for a death in each year of the term. The default is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 150)]
    pub death_benefit_by_year: Option<Vec<f64>>,
    /// For `general`: the payment if alive at each time from 0 to the term, so one more value. Premiums are negative.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 151)]
    pub survival_payments: Option<Vec<f64>>,
    /// Number of independent lives that share the returns.
    #[schema(minimum = 1, maximum = 1_000_000_000, default = 1)]
    pub policy_count: u64,
    /// The lives' mortality.
    pub mortality: Mortality,
    /// The returns that discount the payments. The paper's model is `moving_average`.
    pub return_model: ReturnModel,
    /// Sets the returns' mean path, so that expected discount factors are this curve's. It must reach the last payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// Probabilities at which quantiles and tail means are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.005, 0.05, 0.5, 0.95, 0.995]))]
    pub levels: Vec<f64>,
    /// Paths and seed. `paths` defaults to 100,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// An `endowment` pays on death or at the term. An `annuity_due` pays at the start of each year, and an
/// `annuity_immediate` at its end. `general` takes its payments from two lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LifeProduct {
    TermInsurance,
    WholeLifeInsurance,
    Endowment,
    AnnuityDue,
    AnnuityImmediate,
    General,
}
