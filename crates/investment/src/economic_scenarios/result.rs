//! The result.

use std::sync::Arc;

use halley_method::vocabulary::{ScenarioModel, SeriesSummary};
use halley_table::BulkTable;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The model, and what its scenarios look like.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EconomicScenariosResult {
    /// With your targets. It can be sent again, here or to `reserve-risk`.
    pub model: ScenarioModel,
    /// Empty if the model was given.
    pub groups: Vec<GroupFit>,
    /// The factors' correlations as they were used. `model` has them before any repair.
    pub correlations: Vec<Vec<f64>>,
    /// The smallest eigenvalue before it; a negative one calls for repair.
    pub smallest_eigenvalue: f64,
    /// Of Student's t, if the shocks are.
    pub degrees_of_freedom: Option<f64>,
    /// The steps that each series is reported at.
    pub steps: Vec<usize>,
    /// In the model's order.
    pub series: Vec<SeriesOutlook>,
    /// Between the series' changes in one step, on some of the paths.
    pub simulated_correlations: Vec<Vec<f64>>,
    /// The same in the history, each pair over the periods that both have; empty without one.
    pub historical_correlations: Vec<Vec<f64>>,
    /// At the last step.
    pub curves: Vec<SimulatedCurve>,
    #[serde(skip)]
    pub(super) paths: Option<Arc<BulkTable>>,
}

/// One group's factors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GroupFit {
    /// Its name.
    pub group: String,
    /// The number of changes.
    pub observations: usize,
    /// Of their correlation matrix, from the largest.
    pub eigenvalues: Vec<f64>,
    /// The share of the variance that its factors explain.
    pub variance_explained: f64,
    /// Each factor's candidates.
    pub factors: Vec<FactorChoice>,
}

/// The choice of one factor's model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FactorChoice {
    /// The factor.
    pub id: String,
    /// The stable fit with the lowest BIC, among those that pass both tests if any does.
    pub chosen: FactorCandidate,
    /// The other stable fits.
    pub rejected: Vec<FactorCandidate>,
}

/// One fit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FactorCandidate {
    /// Its AR lags.
    pub ar_lags: Vec<usize>,
    /// Its MA order.
    pub ma_order: usize,
    /// Its ARCH order.
    pub arch_order: usize,
    /// Its GARCH order.
    pub garch_order: usize,
    /// The AR and MA coefficients, ω, the ARCH weights and the GARCH weight, as present.
    pub parameters: Vec<f64>,
    /// At the fit.
    pub log_likelihood: f64,
    /// ln(observations) × parameters - 2 × log-likelihood.
    pub bic: f64,
    /// Of Ljung and Box's test at 12 lags on the standardised residuals.
    pub residual_p_value: Option<f64>,
    /// The same on their squares.
    pub square_p_value: Option<f64>,
    /// Whether the search stopped at a maximum.
    pub converged: bool,
}

/// One series. Changes, means and deviations are of a yield, or of the logarithm of a price, whose own mean is not finite.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesOutlook {
    /// Its name.
    pub id: String,
    /// Of its past changes.
    pub history: Option<SeriesSummary>,
    /// Its latest levels, oldest first.
    pub recent_levels: Vec<f64>,
    /// The standard deviation of its simulated changes in one step.
    pub simulated_deviation: f64,
    /// Years for its distance from its long-run mean to halve.
    pub half_life: Option<f64>,
    /// The share of its reported values that are on a bound.
    pub bounded_share: f64,
    /// At each of `steps`.
    pub means: Vec<f64>,
    /// The same.
    pub standard_deviations: Vec<f64>,
    /// At each of `steps`, its level at each of `levels`.
    pub quantiles: Vec<Vec<f64>>,
}

/// Yields whose names differ only in their tenor.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SimulatedCurve {
    /// What their names start with.
    pub prefix: String,
    /// In years.
    pub tenors: Vec<f64>,
    /// Their places in `series`.
    pub places: Vec<usize>,
    /// The share of forward rates between neighbouring tenors that are negative, with yields taken as continuous.
    pub negative_forward_share: f64,
    /// The curve in the first few scenarios.
    pub samples: Vec<Vec<f64>>,
}
