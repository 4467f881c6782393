//! What the caller gets back. Amounts are in the triangle's own unit.

use halley_method::vocabulary::CashFlow;
use halley_method::{Bin, Distribution};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{ClaimBasis, RatioUse};

/// Reserves in total, and for each segment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LossReserveResult {
    /// What the values are. On `incurred`, a reserve is the amount beyond case reserves.
    pub basis: ClaimBasis,
    /// The sum over the segments that have figures. Errors do not add, so they are given only for a single segment.
    pub total: ReserveFigures,
    /// Projected chain-ladder payments, summed over those segments; empty on incurred values.
    pub cash_flows: Vec<CashFlow>,
    /// Each segment in order of appearance; one, if the triangle has no segments.
    pub segments: Vec<SegmentReserve>,
}

/// One segment's figures, or why it has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SegmentReserve {
    /// Its name; null if the triangle has no segments.
    pub segment: Option<String>,
    /// Why it has no figures; null if it has.
    pub reason: Option<String>,
    /// Months in a development step, and so the horizon of the one-year result.
    pub development_months: Option<i64>,
    /// The factor from the last age to ultimate.
    pub tail_factor: Option<f64>,
    /// All its origins together.
    pub total: Option<ReserveFigures>,
    /// Each origin, oldest first.
    pub origins: Vec<OriginReserve>,
    /// Each development step.
    pub steps: Vec<DevelopmentStep>,
    /// Mack's test for calendar-period effects, at 95%.
    pub calendar_test: Option<AssumptionTest>,
    /// Mack's test for correlation between neighbouring factors, at his cautious 50%.
    pub correlation_test: Option<AssumptionTest>,
    /// The bootstrap's workings, if it ran.
    pub bootstrap: Option<BootstrapWorkings>,
    /// Its projected chain-ladder payments.
    pub cash_flows: Vec<CashFlow>,
    /// The parts that could not be computed, each with its reason.
    pub unavailable: Vec<UnavailablePart>,
    /// Every link ratio, if `detail` is true.
    pub link_ratios: Vec<LinkRatio>,
    /// The completed cumulative triangle, if `detail` is true.
    pub cells: Vec<CompletedCell>,
}

/// One origin's figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginReserve {
    /// Its label.
    pub origin: String,
    /// The development of its latest value.
    pub development: f64,
    /// The factor from there to ultimate.
    pub to_ultimate: f64,
    /// Its reserves and errors.
    pub figures: ReserveFigures,
}

/// Reserves by each method. A part is null if it was not asked for or is unavailable.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveFigures {
    /// The latest cumulative value.
    pub latest: f64,
    /// The chain-ladder ultimate.
    pub ultimate: f64,
    /// The chain-ladder reserve: ultimate less latest, which may be negative.
    pub reserve: f64,
    /// Mack's error of that reserve, to ultimate.
    pub mack: Option<MackError>,
    /// Standard error of the claims development result over the next development step.
    pub one_year_standard_error: Option<f64>,
    /// The premium.
    pub premium: Option<f64>,
    /// Needs premiums and an expected loss ratio.
    pub bornhuetter_ferguson: Option<ExpectedLossReserve>,
    /// Needs the same.
    pub benktander: Option<ExpectedLossReserve>,
    /// Needs only premiums.
    pub cape_cod: Option<ExpectedLossReserve>,
    /// The bootstrap's distribution of the reserve. Its mean usually lies a little above the chain ladder.
    pub bootstrap: Option<Distribution>,
    /// The projection against the values after `as_at`.
    pub backtest: Option<ReserveBacktest>,
}

/// A standard error, and the two parts whose squares add up to its square.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MackError {
    /// The whole error.
    pub standard_error: f64,
    /// From the randomness of future claims.
    pub process_error: f64,
    /// From the estimated factors.
    pub parameter_error: f64,
}

/// A reserve that leans on premium.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpectedLossReserve {
    /// Latest plus reserve.
    pub ultimate: f64,
    /// The reserve.
    pub reserve: f64,
    /// The prior loss ratio, as given or as Cape Cod finds it; in a total, weighted by premium.
    pub loss_ratio: f64,
}

/// Development after `as_at`, up to the last age that is both known and projected.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveBacktest {
    /// What happened.
    pub actual: f64,
    /// What the chain ladder projected over the same ages.
    pub expected: f64,
    /// Actual less expected.
    pub difference: f64,
    /// Whether those ages are all that the reserve covers, so that `actual` is the realised reserve.
    pub complete: bool,
}

/// One step of development.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DevelopmentStep {
    /// The development at which it starts.
    pub development: f64,
    /// The factor used.
    pub factor: f64,
    /// The average of the used link ratios; null if there is none.
    pub estimated_factor: Option<f64>,
    /// The factor from its start to ultimate.
    pub to_ultimate: f64,
    /// Number of link ratios used.
    pub ratios_used: usize,
    /// Mack's sigma.
    pub process_deviation: Option<f64>,
    /// Standard error of the factor.
    pub standard_error: Option<f64>,
}

/// A test of an assumption of the chain ladder, on all link ratios with a positive start.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AssumptionTest {
    /// The test statistic.
    pub statistic: f64,
    /// Its mean if the assumption holds.
    pub expected: f64,
    /// Its standard deviation if the assumption holds.
    pub standard_deviation: f64,
    /// Two-sided, by the normal approximation.
    pub p_value: f64,
    /// Whether the statistic lies outside the test's interval.
    pub rejected: bool,
}

/// How the bootstrap went.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BootstrapWorkings {
    /// The dispersion: an increment's variance over its mean.
    pub scale: f64,
    /// Resampled triangles thrown away because a column summed to zero or less.
    pub redrawn: usize,
    /// The central 99.8% of the total reserve.
    pub histogram: Vec<Bin>,
}

/// A part of the analysis that could not be computed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UnavailablePart {
    /// `mack`, `one_year`, `expected_loss`, `bootstrap`, `calendar_test` or `correlation_test`.
    pub part: String,
    /// Why.
    pub reason: String,
}

/// One origin's growth over one step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinkRatio {
    /// Its origin.
    pub origin: String,
    /// The development at which it starts.
    pub development: f64,
    /// The calendar period in which it ends.
    pub calendar_period: String,
    /// End over start; null if it starts at zero.
    pub ratio: Option<f64>,
    /// Whether it is used, or why not.
    pub usage: RatioUse,
    /// Mack's standardised residual; null without a sigma.
    pub residual: Option<f64>,
}

/// A cell of the completed triangle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CompletedCell {
    /// Its origin.
    pub origin: String,
    /// Its development.
    pub development: f64,
    /// The cumulative value.
    pub value: f64,
    /// Whether it is projected, and not observed.
    pub projected: bool,
    /// Mack's error of a projected value.
    pub standard_error: Option<f64>,
}
