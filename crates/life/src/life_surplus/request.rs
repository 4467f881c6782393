//! What the caller sends.

use halley_method::vocabulary::{Mortality, ReturnModel, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Identical policies issued today. Amounts are per policy. There are no expenses or lapses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeSurplusRequest {
    /// Age at issue, in years; on a select table, also the age at selection.
    #[schema(maximum = 150)]
    pub age: u32,
    /// Years of cover.
    #[schema(minimum = 1, maximum = 100)]
    pub term: usize,
    /// Paid at the end of the year of death.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub death_benefit: Option<f64>,
    /// The same for each year of the term, in place of `death_benefit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100)]
    pub death_benefit_by_year: Option<Vec<f64>>,
    /// Paid to those who survive the term.
    #[schema(minimum = 0, maximum = 1e15, default = 0)]
    pub maturity_benefit: f64,
    /// Years for which premiums are paid, in advance. The default is the term.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100)]
    pub premium_years: Option<usize>,
    /// The premium's excess over the net premium, as a decimal. The default is 0, unless `premium` is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = -1, maximum = 9)]
    pub loading: Option<f64>,
    /// The yearly premium, in place of `loading`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub premium: Option<f64>,
    /// Capital per policy, which joins the fund at issue.
    #[schema(minimum = -1e15, maximum = 1e15, default = 0)]
    pub initial_surplus: f64,
    /// Number of policies. Give this, or set `limiting`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1_000_000_000)]
    pub policy_count: Option<u64>,
    /// Takes the limit of ever more policies, in which deaths are as expected. It understates the risk of term cover.
    #[schema(default = false)]
    pub limiting: bool,
    /// The lives' mortality.
    pub mortality: Mortality,
    /// The fund's returns, which also set the reserves. Its `type` must be `ar1`.
    pub return_model: ReturnModel,
    /// The year ends to report, from 0 to the term. The default is 1 to the term.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 101)]
    pub years: Option<Vec<usize>>,
    /// Forces of interest. For each, moments are also given on the condition that it was earned in the year just ended.
    #[schema(max_items = 20, default = json!([]))]
    pub given_forces: Vec<f64>,
    /// Finds the loading, and separately the initial surplus, that bring the chance of a deficit down to this.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.0001, maximum = 0.5)]
    pub target_deficit_probability: Option<f64>,
    /// Probabilities at which the accounting surplus's quantiles and tail means are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995]))]
    pub levels: Vec<f64>,
    /// How the accounting surplus's distribution is found. The default is the recursion, where it is quick and accurate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<SurplusEngine>,
    /// Paths and seed. `paths` defaults to 100,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// `recursion` carries the joint law of fund, lives and force forward on a grid. `simulation` draws paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SurplusEngine {
    Recursion,
    Simulation,
}
