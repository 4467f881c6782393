//! The result.

use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The bias of the next period's forecast, exactly, and of the whole reserve, by simulation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReportLagBiasResult {
    /// The mean ultimate count for a unit of exposure, as given or fitted.
    pub mean_claims: f64,
    /// As given or fitted.
    pub lag_probabilities: Vec<f64>,
    /// Whether the weighted factors' bias in the whole reserve matters.
    pub verdict: BiasVerdict,
    /// Every origin but the oldest, oldest first.
    pub origins: Vec<OriginBias>,
    /// Over those origins.
    pub total: NextPeriodBias,
    /// The whole reserve; null if fewer than two paths could be projected.
    pub simulated: Option<ReserveBias>,
    /// The total for books of other sizes.
    pub by_size: Vec<BiasAtSize>,
    /// All claims that are still to be reported.
    pub unreported: UnreportedClaims,
}

/// `undecided` means that the simulation's 95% interval lies on both sides of `materiality`, or that there is no reserve to judge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BiasVerdict {
    Material,
    Negligible,
    Undecided,
}

/// One origin's forecast of its next period's claims.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginBias {
    /// Its label, or its place from 1.
    pub origin: String,
    /// The periods that it has had.
    pub age: usize,
    /// The chance that it has no claim yet.
    pub probability_nothing_reported: f64,
    /// The weighted factor's forecast against the outcome.
    pub next_period: NextPeriodBias,
    /// The mean forecast by the straight average of ratios, given that every origin has a claim; null for unequal exposures.
    pub expected_straight: Option<f64>,
    /// That over `expected_actual`, less 1.
    pub straight_relative_bias: Option<f64>,
    /// The weighted factor's mean forecast on the same condition.
    pub expected_weighted_all_positive: Option<f64>,
    /// From your triangle, by its weighted factor.
    pub weighted_forecast: Option<f64>,
    /// From your triangle, as exposure times the next age's claims per unit. It is unbiased.
    pub additive_forecast: Option<f64>,
    /// Its claims that are still to be reported.
    pub unreported: UnreportedClaims,
}

/// Relative biases are null where no claim can be reported next.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NextPeriodBias {
    /// The mean count, given that the origin has a claim.
    pub expected_actual: f64,
    /// The mean forecast, given that the earlier origins have one too.
    pub expected_weighted: f64,
    /// The second over the first, less 1. It is always positive.
    pub weighted_relative_bias: Option<f64>,
    /// The same, counting origins with no claim yet, whose forecast is 0. It can be negative.
    pub weighted_relative_bias_unconditional: Option<f64>,
}

/// Estimated less actual claims to the last age, over all origins.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveBias {
    /// The paths that were projected.
    pub paths: usize,
    /// Those dropped because a factor had nothing to divide by.
    pub dropped_paths: usize,
    /// The mean actual count on the paths that were kept.
    pub actual: SimulatedValue,
    /// With weighted factors.
    pub weighted_bias: SimulatedValue,
    /// With straight averages.
    pub straight_bias: SimulatedValue,
}

/// The book with more or fewer claims, and the same shape.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BiasAtSize {
    /// The mean ultimate count for a unit of exposure.
    pub mean_claims: f64,
    /// As in `total`.
    pub weighted_relative_bias: Option<f64>,
    /// As in `total`.
    pub weighted_relative_bias_unconditional: Option<f64>,
}

/// Given your triangle's counts, if there is one. The parameters are taken as certain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UnreportedClaims {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// Its exact quantiles; null if the count is too widely spread to list.
    pub distribution: Option<Distribution>,
}
