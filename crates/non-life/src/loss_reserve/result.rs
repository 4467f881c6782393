//! The result of `loss-reserve`. Amounts are in the triangle's own unit, and only `discounted` is discounted.

use halley_method::vocabulary::CashFlow;
use halley_method::{Bin, Distribution};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    BookedLevel, ClaimBasis, DiscountedReserve, FactorSource, RatioUse, RunOffYear, SelectedFigures,
};

/// The reserves, in total and for each segment. Amounts are in the triangle's own unit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LossReserveResult {
    /// Whether the values are paid or incurred claims. If they are incurred, each reserve is the amount
    /// needed beyond the case reserves.
    pub basis: ClaimBasis,
    /// The month at whose end the latest diagonal is valued, such as 2026-12. The times of `cash_flows` count
    /// from then. It is null if the origins are only numbered.
    #[serde(default)]
    pub valued_at: Option<String>,
    /// The sum over the segments that have figures. Errors do not add up, so they are given here only if
    /// there is a single segment.
    pub total: ReserveFigures,
    /// The payments that the chain ladder projects, summed over the segments that have figures. The list is
    /// empty for incurred values.
    pub cash_flows: Vec<CashFlow>,
    /// The segments, in the order in which they first appear. A triangle without segments has one entry.
    pub segments: Vec<SegmentReserve>,
}

/// One segment's figures, or the reason why it has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SegmentReserve {
    /// The segment's name. It is null if the triangle has no segments.
    pub segment: Option<String>,
    /// Why the segment has no figures. It is null if it has them.
    pub reason: Option<String>,
    /// The number of months in a development step, which is also the horizon of the one-year error.
    pub development_months: Option<i64>,
    /// The factor from the last age to ultimate.
    pub tail_factor: Option<f64>,
    /// The figures of all the segment's origins together.
    pub total: Option<ReserveFigures>,
    /// The figures of each origin, oldest first.
    pub origins: Vec<OriginReserve>,
    /// The factor of each development step, with its workings.
    pub steps: Vec<DevelopmentStep>,
    /// The steps that have neither an estimate nor a selected factor, with what was used instead.
    #[serde(default)]
    pub filled_steps: Vec<FilledStep>,
    /// Mack's test of whether high or low link ratios gather in some calendar periods. It uses a 95%
    /// interval.
    pub calendar_test: Option<AssumptionTest>,
    /// Mack's test of whether the link ratios of neighbouring steps are correlated. It uses his cautious 50%
    /// interval.
    pub correlation_test: Option<AssumptionTest>,
    /// The bootstrap's workings. They are null if it did not run.
    pub bootstrap: Option<BootstrapWorkings>,
    /// The one-year error of the total in each future year. Each covers a whole year, even on a quarterly
    /// triangle. The list is empty without Mack's error, or if a year is not a whole number of steps.
    #[serde(default)]
    pub run_off: Vec<RunOffYear>,
    /// The chance that the booked reserve is enough. It is absent unless `booked_reserves` has the segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub booked: Option<BookedLevel>,
    /// The discounted reserve's distribution and risk adjustments. They are absent without a `curve`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub discounted: Option<DiscountedReserve>,
    /// The payments that the chain ladder projects for this segment.
    pub cash_flows: Vec<CashFlow>,
    /// The parts that could not be computed, each with its reason.
    pub unavailable: Vec<UnavailablePart>,
    /// Every link ratio. The list is empty unless `detail` is true.
    pub link_ratios: Vec<LinkRatio>,
    /// The cumulative triangle, completed by the chain ladder. The list is empty unless `detail` is true.
    pub cells: Vec<CompletedCell>,
}

/// One origin's figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginReserve {
    /// The origin's label.
    pub origin: String,
    /// The age of the origin's latest value, as the triangle labels it.
    pub development: f64,
    /// The factor from that age to ultimate.
    pub to_ultimate: f64,
    /// The origin's reserves and their errors.
    pub figures: ReserveFigures,
}

/// The reserves by each method, and their errors. A part is null if it was not asked for, or could not be
/// computed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveFigures {
    /// The latest cumulative value.
    pub latest: f64,
    /// The final cost of the claims, as the chain ladder projects it.
    pub ultimate: f64,
    /// The chain-ladder reserve, which is the ultimate less the latest value. It may be negative.
    pub reserve: f64,
    /// Mack's standard error of the chain-ladder reserve, over all the time until the claims are settled.
    pub mack: Option<MackError>,
    /// The standard error of the claims development result, which is the change in the estimated ultimate
    /// over the next development step.
    pub one_year_standard_error: Option<f64>,
    /// The premium, if one was given.
    pub premium: Option<f64>,
    /// The Bornhuetter-Ferguson reserve. It needs premiums and an expected loss ratio.
    pub bornhuetter_ferguson: Option<ExpectedLossReserve>,
    /// The Benktander reserve. It needs premiums and an expected loss ratio.
    pub benktander: Option<ExpectedLossReserve>,
    /// The Cape Cod reserve. It needs only premiums.
    pub cape_cod: Option<ExpectedLossReserve>,
    /// The bootstrap's distribution of the reserve. Its mean usually lies a little above the chain-ladder
    /// reserve.
    pub bootstrap: Option<Distribution>,
    /// The distribution of the next year's loss, which is the rise in the estimated ultimate. It is absent
    /// unless `re_reserving` is true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub re_reserving: Option<Distribution>,
    /// The selected reserve and its ranges. They are absent without `selected_reserves` or `scaling`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub selected: Option<SelectedFigures>,
    /// A comparison of the projection with the values after `as_at`.
    pub backtest: Option<ReserveBacktest>,
}

/// Mack's standard error, and the two parts whose squares add up to its square.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MackError {
    /// The whole standard error of the reserve.
    pub standard_error: f64,
    /// The part that comes from the randomness of future claims.
    pub process_error: f64,
    /// The part that comes from having estimated the development factors.
    pub parameter_error: f64,
}

/// A reserve that rests on the premium and a loss ratio, as well as on the claims so far.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExpectedLossReserve {
    /// The latest value plus the reserve.
    pub ultimate: f64,
    /// The claims that are still to come, by this method.
    pub reserve: f64,
    /// The expected loss ratio, as you gave it or as Cape Cod estimates it. In a total, it is an average
    /// weighted by premium.
    pub loss_ratio: f64,
}

/// The development after `as_at`, up to the last age that has both an actual and a projected value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveBacktest {
    /// The development that actually happened.
    pub actual: f64,
    /// The development that the chain ladder projected over the same ages.
    pub expected: f64,
    /// The actual development less the expected.
    pub difference: f64,
    /// Whether those ages are all that the reserve covers, so that `actual` is the realised reserve.
    pub complete: bool,
}

/// One step of development, from one age to the next.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DevelopmentStep {
    /// The age at which the step starts, as the triangle labels it.
    pub development: f64,
    /// The development factor that was used.
    pub factor: f64,
    /// Where that factor comes from.
    pub source: Option<FactorSource>,
    /// The average of the link ratios that were used. It is null if there are none.
    pub estimated_factor: Option<f64>,
    /// The factor from the start of the step to ultimate.
    pub to_ultimate: f64,
    /// The number of link ratios in the average.
    pub ratios_used: usize,
    /// Mack's sigma, which measures the scatter of the link ratios around the factor.
    pub process_deviation: Option<f64>,
    /// The standard error of the factor.
    pub standard_error: Option<f64>,
}

/// A step for which the segment's own data give no factor.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FilledStep {
    /// The age at which the step starts, as the triangle labels it.
    pub development: f64,
    /// The factor that was used.
    pub factor: f64,
    /// Where that factor comes from.
    pub source: FactorSource,
    /// Why the step has no estimate.
    pub reason: String,
    /// The projected amount that has still to take the step. If the factor were higher by 0.01, the amount at
    /// the end of the step would be higher by 1% of this.
    pub projected_start: f64,
    /// Whether any origin with claims or premium has still to take the step.
    pub affects_reserve: bool,
}

/// A test of one of the chain ladder's assumptions. It uses every link ratio that has a positive start.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AssumptionTest {
    /// The test statistic.
    pub statistic: f64,
    /// The mean of the statistic if the assumption holds.
    pub expected: f64,
    /// The standard deviation of the statistic if the assumption holds.
    pub standard_deviation: f64,
    /// The two-sided p-value, by the normal approximation.
    pub p_value: f64,
    /// Whether the statistic lies outside the test's interval, so that the assumption is in doubt.
    pub rejected: bool,
}

/// The workings of one segment's bootstrap.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BootstrapWorkings {
    /// The dispersion, which is an increment's variance divided by its mean.
    pub scale: f64,
    /// The number of resampled triangles that were thrown away because a column summed to zero or less.
    pub redrawn: usize,
    /// A histogram of the total reserve, over the central 99.8% of the paths.
    pub histogram: Vec<Bin>,
}

/// A part of the analysis that could not be computed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UnavailablePart {
    /// The part's name: `mack`, `one_year`, `expected_loss`, `bootstrap`, `re_reserving`, `discounted`,
    /// `calendar_test` or `correlation_test`.
    pub part: String,
    /// Why the part could not be computed.
    pub reason: String,
}

/// One origin's growth over one development step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinkRatio {
    /// The origin's label.
    pub origin: String,
    /// The age at which the step starts, as the triangle labels it.
    pub development: f64,
    /// The calendar period in which the step ends.
    pub calendar_period: String,
    /// The value at the end of the step divided by the value at its start. It is null if the start is zero.
    pub ratio: Option<f64>,
    /// Whether the ratio is used in the development factor, or why it is not.
    pub usage: RatioUse,
    /// Mack's standardised residual. It is null if the step has no sigma.
    pub residual: Option<f64>,
}

/// One cell of the completed triangle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CompletedCell {
    /// The origin's label.
    pub origin: String,
    /// The cell's age, as the triangle labels it.
    pub development: f64,
    /// The cumulative value.
    pub value: f64,
    /// Whether the value is projected (true) or observed (false).
    pub projected: bool,
    /// Mack's standard error of a projected value.
    pub standard_error: Option<f64>,
}
