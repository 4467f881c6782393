//! The parts of the result that put a range around the user's own reserve, or follow it through time.

use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The selected reserve, with each measure of error scaled to it. A measure is null if it is null for the
/// chain ladder.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = SelectedReserveRange)]
#[non_exhaustive]
pub struct SelectedFigures {
    /// The reserve that you selected, or else the chain ladder's. It includes any case reserve that you gave.
    pub reserve: f64,
    /// Mack's standard error.
    pub standard_error: Option<f64>,
    /// The standard error over the next development step.
    pub one_year_standard_error: Option<f64>,
    /// The bootstrap's distribution, whose mean is the selected reserve.
    pub bootstrap: Option<Distribution>,
    /// The distribution of the next year's loss.
    pub re_reserving: Option<Distribution>,
}

/// How far the estimated ultimate may move in one future year. The squares of all the years' errors add up to
/// the square of Mack's.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ReserveErrorInYear)]
#[non_exhaustive]
pub struct RunOffYear {
    /// The start of the year, in years from the valuation date.
    pub time: usize,
    /// The standard error of the year's claims development result, as it is expected today.
    pub standard_error: f64,
    /// The same error, scaled to the selected reserve. It is null if there is none.
    pub selected_standard_error: Option<f64>,
}

/// The chance that a booked reserve is enough. It is measured on the selected range if there is one, and is
/// undiscounted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = BookedReserveLevel)]
#[non_exhaustive]
pub struct BookedLevel {
    /// The booked reserve.
    pub reserve: f64,
    /// The chance on a lognormal with Mack's error. It is null without that error or a positive mean.
    pub mack_level: Option<f64>,
    /// The share of the bootstrap's paths on which it is enough. It is null without the bootstrap.
    pub bootstrap_level: Option<SimulatedValue>,
}

/// The present value of the bootstrap's payments. Before discounting, their mean is moved to the selected
/// reserve, or else to the chain ladder's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = DiscountedBootstrap)]
#[non_exhaustive]
pub struct DiscountedReserve {
    /// The distribution of the present value.
    pub distribution: Distribution,
    /// The margin above its mean at each of `levels`.
    pub risk_adjustments: Vec<RiskAdjustmentLevel>,
}

/// A risk adjustment at one level of confidence, by two measures.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = BootstrapRiskAdjustment)]
#[non_exhaustive]
pub struct RiskAdjustmentLevel {
    /// The level of confidence.
    pub level: f64,
    /// The quantile at that level, less the mean.
    pub var: f64,
    /// The mean beyond that quantile, less the mean.
    pub tvar: f64,
}
