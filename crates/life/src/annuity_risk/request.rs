//! What the caller sends.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Curve, Label, Mortality, ReturnModel, Simulation};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A book of yearly life annuities, its mortality and its returns.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AnnuityRiskRequest {
    /// The lives, singly or in groups of identical ones. Amounts are in any one currency.
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub annuitants: Vec<Annuitant>,
    /// Mortality of the annuitants that name no `mortality_basis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Further bases by name, such as `male` and `female`, for annuitants to choose from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
    /// Up to 20 views of future mortality by name, in place of the last two fields. The book is valued on each.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<BTreeMap<String, MortalityProjection>>)]
    pub projections: Option<IndexMap<String, MortalityProjection>>,
    /// The returns that discount the payments. The paper's model is `ornstein_uhlenbeck`.
    pub return_model: ReturnModel,
    /// Sets the returns' mean path, so that expected discount factors are this curve's. It must reach the last payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// The fall in every death rate under the stress, as a decimal. The default is Solvency II's.
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0.2)]
    pub longevity_stress: f64,
    /// Uses the wrong covariance that the paper's tables were made with, so that they can be checked. Nothing is then simulated.
    #[schema(default = false)]
    pub as_published: bool,
    /// Probabilities at which the present value's quantiles and tail means are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.95, 0.995]))]
    pub levels: Vec<f64>,
    /// Paths and seed. `paths` defaults to 100,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// A life, or a group of lives with the same age and annuity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Annuitant {
    /// Your name for it, which is not used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// Age today, in whole years.
    #[schema(maximum = 129)]
    pub age: u32,
    /// Number of such lives.
    #[schema(minimum = 1, maximum = 1_000_000_000, default = 1)]
    pub count: u64,
    /// Each life's first yearly payment.
    #[schema(minimum = 0, maximum = 1e15)]
    pub amount: f64,
    /// Years until that payment: 0 in advance, 1 in arrears, more if deferred.
    #[schema(maximum = 150, default = 1)]
    pub first_payment_time: usize,
    /// Growth of each payment over the one before, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 0.25, default = 0)]
    pub escalation: f64,
    /// The most payments that are made. The default is for life.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 200)]
    pub max_payments: Option<usize>,
    /// Which of `mortality_bases` applies. The default is `mortality`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_basis: Option<Label>,
}

/// One view of future mortality.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityProjection {
    /// Its probability. Give weights that sum to 1, or none; with them the variance gains a longevity part.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub weight: Option<f64>,
    /// Mortality of the annuitants that name no `mortality_basis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Further bases by name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
}
