//! The part of the result that says how uncertain the selected reserves are.

use halley_actuarial::reserving::scaling::Scaling;
use halley_method::{Bin, Distribution};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::super::ClaimsMeasure;

/// The uncertainty of some unpaid claims, around their selected amount. With incurred claims alone, it is
/// that of the IBNR.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveRange {
    /// Mack's standard error, moved to the selection.
    pub standard_error: Option<f64>,
    /// The standard error of the next year's change in the ultimate.
    pub one_year_standard_error: Option<f64>,
    /// The same for each future year, starting with the next.
    pub errors_by_year: Vec<f64>,
    /// The quantiles of a lognormal law with the selected mean and that standard error. There are none unless
    /// there are unpaid claims above zero.
    pub lognormal: Vec<LognormalLevel>,
    /// The bootstrap's distribution of the unpaid claims, moved to the selection.
    pub simulated: Option<Distribution>,
    /// Its histogram. A segment has one only if it is the only segment.
    pub histogram: Vec<Bin>,
    /// The distribution of their present value, if there is a `curve`.
    pub simulated_discounted: Option<Distribution>,
    /// The distribution of the next year's loss, when the chain ladder is redone on each path.
    pub simulated_one_year: Option<Distribution>,
    /// The risk adjustment, if it was asked for.
    pub risk_adjustment: Option<f64>,
    /// Today's capital in the risk margin.
    pub capital: Option<f64>,
    /// The risk margin, if it was asked for.
    pub risk_margin: Option<f64>,
}

/// One point of a lognormal law.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LognormalLevel {
    /// The probability.
    pub level: f64,
    /// The amount that is enough with that probability.
    pub quantile: f64,
    /// The mean beyond that amount.
    pub upper_tail_mean: f64,
}

/// The model behind a segment's range.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RangeBasis {
    /// The triangle that it was measured on.
    pub measure: ClaimsMeasure,
    /// How it was moved to the selection.
    pub scaling: Scaling,
    /// The origins that were moved by addition although `multiplicative` was asked for, since the model's
    /// reserve is near zero or has the other sign.
    pub shifted_origins: Vec<String>,
    /// Mack's standard error before it was moved.
    pub chain_ladder_standard_error: Option<f64>,
    /// The bootstrap's ratio of an increment's variance to its mean.
    pub bootstrap_scale: Option<f64>,
}

/// How the risks of several segments add up.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinesTogether {
    /// The total's standard error if no two segments were correlated.
    pub independent_standard_error: f64,
    /// The sum of the segments' standard errors, which is the total's if all moved as one.
    pub undiversified_standard_error: f64,
    /// That sum less the total's standard error.
    pub diversification: Option<f64>,
    /// The number of segments that have unpaid claims but lack a range. The total takes them as certain.
    pub segments_without_range: usize,
    /// Each segment's part of the total's risk.
    pub allocations: Vec<RiskAllocation>,
    /// The correlations that the joint paths have, for up to 20 segments. They are a little below the
    /// copula's.
    pub simulated_correlations: Vec<SimulatedCorrelation>,
}

/// One segment's part of the total's risk. The parts add up to the total's figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskAllocation {
    /// The segment.
    pub segment: Option<String>,
    /// Its covariance with the total, over the total's standard error.
    pub standard_error: Option<f64>,
    /// Its part of the risk adjustment, by its share of the simulated tail, or else by that covariance.
    pub risk_adjustment: Option<f64>,
    /// Its part of the risk margin, in proportion to its own.
    pub risk_margin: Option<f64>,
}

/// The correlation of two segments over the joint paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SimulatedCorrelation {
    /// One of the segments.
    pub segment: Option<String>,
    /// The other.
    pub other_segment: Option<String>,
    /// The correlation of their unpaid claims.
    pub correlation: f64,
}
