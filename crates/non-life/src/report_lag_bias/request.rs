//! The request.

use halley_method::vocabulary::{Simulation, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Give `mean_claims` with `lag_probabilities`, or a `triangle` of counts with `cumulative`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReportLagBiasRequest {
    /// An origin's mean ultimate number of claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1e9)]
    pub mean_claims: Option<f64>,
    /// The chance that a claim is reported in its own period, in the next, and so on. They may sum to less than 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 1200)]
    pub lag_probabilities: Option<Vec<f64>>,
    /// The number of origins, and of ages. The default is the number of lag probabilities.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 2, maximum = 120)]
    pub periods: Option<usize>,
    /// Your own counts, with as many ages as origins.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 3, max_items = 15_000)]
    pub triangle: Option<Vec<TriangleCell>>,
    /// Whether they accumulate with age. It is never guessed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cumulative: Option<bool>,
    /// Each origin's exposure, oldest first. The default is 1 for all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 120)]
    pub exposures: Option<Vec<f64>>,
    /// Makes counts negative binomial, with variance mean + mean² / shape, for one unit of exposure. Without it they are Poisson.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.001, maximum = 1e12)]
    pub shape: Option<f64>,
    /// The share of the reserve above which a bias is called material.
    #[schema(exclusive_minimum = 0, maximum = 1, default = 0.01)]
    pub materiality: f64,
    /// Probabilities at which the unreported count's quantiles are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.95, 0.995]))]
    pub levels: Vec<f64>,
    /// Paths and seed. `paths` defaults to 100,000, or fewer for more than 14 periods.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}
