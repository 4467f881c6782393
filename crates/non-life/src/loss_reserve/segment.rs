//! Applies every reserving method to one segment, and puts their figures together as its result.
//!
//! The chain ladder always has figures. Any other part may be unavailable on a given triangle. It is then
//! left null, and its reason is listed in the result.

use std::collections::BTreeSet;

use halley_actuarial::reserving::Unavailable;
use halley_actuarial::reserving::assumption_tests::{Statistic, calendar_effect, factor_correlation};
use halley_actuarial::reserving::chain_ladder::LatestAmount;
use halley_actuarial::reserving::mack::Mack;
use halley_method::vocabulary::{CashFlow, LabelledTriangle};
use halley_method::{Cancelled, Context};
use halley_numerics::laws::normal;

use super::figures::SegmentFigures;
use super::fit::FittedSegment;
use super::plan::Plan;
use super::{
    AssumptionTest, BookedLevel, ClaimBasis, OriginReserve, ReserveFigures, SegmentReserve, SelectedFigures,
    backtest, bootstrap, detail, errors, expected_loss, filled_steps, totals,
};

const CALENDAR_SIGNIFICANCE: f64 = 0.05;
/// Mack (1994) rejects this readily because the test is weak, and because correlation matters.
const CORRELATION_SIGNIFICANCE: f64 = 0.5;

/// A segment's result, with what its warnings need to know besides.
pub struct SegmentAnalysis {
    pub result: SegmentReserve,
    /// Whether the bootstrap's scale comes mostly from cells whose fitted value is near zero.
    pub has_fragile_scale: bool,
    /// The origins whose range had to be moved additively, although the request asked otherwise.
    pub additive_origins: BTreeSet<usize>,
}

impl SegmentAnalysis {
    pub fn without_figures(reason: String) -> Self {
        Self {
            result: SegmentReserve { reason: Some(reason), ..Default::default() },
            has_fragile_scale: false,
            additive_origins: BTreeSet::new(),
        }
    }
}

pub fn analyse(plan: &Plan, fitted: &FittedSegment, context: &Context) -> Result<SegmentAnalysis, Cancelled> {
    let mut figures = SegmentFigures { origins: chain_ladder_figures(fitted), ..Default::default() };

    // The figures that add up over origins come first, so that the total can be their sum.
    match &fitted.priors {
        Some(Ok(priors)) => expected_loss::add_reserves(plan, fitted, priors, &mut figures.origins),
        Some(Err(fault)) => figures.add_unavailable("expected_loss", fault.reason()),
        None => {}
    }
    backtest::add_comparisons(fitted, &mut figures.origins);
    let selected_reserves = fitted.target.iter().flat_map(|target| &target.reserves);
    for (origin, &reserve) in figures.origins.iter_mut().zip(selected_reserves) {
        origin.selected = Some(SelectedFigures { reserve, ..Default::default() });
    }
    figures.total = totals::sum(&figures.origins.iter().collect::<Vec<_>>());

    // Errors do not add up, so each measure of them works out its own total.
    let mut result = SegmentReserve::default();
    let mack = figures.record("mack", Mack::new(&fitted.data.triangle, &fitted.ladder, &plan.mack));
    if let Some(mack) = figures.record("one_year", mack.as_ref().ok_or("Mack's model is unavailable")) {
        result.run_off = errors::add(fitted, mack, &mut figures);
    }
    let simulated = bootstrap::run(plan, fitted, &mut figures, context)?;
    result.bootstrap = simulated.workings;
    result.discounted = simulated.discounted;
    result.booked = fitted.booked_reserve.map(|reserve| BookedLevel {
        reserve,
        mack_level: errors::level_of(reserve, &figures),
        bootstrap_level: simulated.booked_level,
    });

    result.development_months = Some(fitted.data.axes.step_months);
    result.tail_factor = Some(fitted.ladder.tail);
    result.steps = detail::steps(fitted, mack.as_ref());
    result.filled_steps = filled_steps::list(fitted, plan.tail.is_some());
    result.calendar_test = figures.record("calendar_test", calendar_test(&fitted.data));
    result.correlation_test = figures.record("correlation_test", correlation_test(&fitted.data));
    result.total = Some(figures.total);
    result.origins = labelled_origins(fitted, figures.origins);
    result.unavailable = figures.unavailable;
    if plan.basis == ClaimBasis::Paid {
        result.cash_flows = cash_flows(plan, fitted);
    }
    if plan.detail {
        result.link_ratios = detail::link_ratios(fitted, mack.as_ref());
        result.cells = detail::cells(fitted, mack.as_ref());
    }
    let has_fragile_scale = simulated.has_fragile_scale;
    Ok(SegmentAnalysis { result, has_fragile_scale, additive_origins: figures.additive_origins })
}

/// The chain ladder gives an origin the ultimate U = C·G and the reserve U - C, where C is its latest value
/// and G is the factor from there to ultimate. A negative reserve is kept as it is.
fn chain_ladder_figures(fitted: &FittedSegment) -> Vec<ReserveFigures> {
    let mut origins = Vec::new();
    for LatestAmount { latest, to_ultimate } in fitted.ladder.latest_and_factors(&fitted.data.triangle) {
        let ultimate = latest * to_ultimate;
        origins.push(ReserveFigures { latest, ultimate, reserve: ultimate - latest, ..Default::default() });
    }
    origins
}

fn labelled_origins(fitted: &FittedSegment, figures: Vec<ReserveFigures>) -> Vec<OriginReserve> {
    let LabelledTriangle { axes, triangle, .. } = &fitted.data;
    let latest_amounts = fitted.ladder.latest_and_factors(triangle);

    let mut origins = Vec::with_capacity(figures.len());
    for (origin, figures) in figures.into_iter().enumerate() {
        origins.push(OriginReserve {
            origin: axes.origins[origin].clone(),
            development: axes.development(fitted.latest_ages[origin]),
            to_ultimate: latest_amounts[origin].to_ultimate,
            figures,
        });
    }
    origins
}

/// The chain ladder's payments in each future step, timed in years from the valuation date.
fn cash_flows(plan: &Plan, fitted: &FittedSegment) -> Vec<CashFlow> {
    let amounts = fitted.ladder.cash_flows(&fitted.data.triangle).into_iter().enumerate();
    amounts.map(|(step, amount)| CashFlow::new(fitted.payment_time(step, plan.timing), amount)).collect()
}

/// Mack's (1994) test of whether high or low link ratios gather in some calendar periods.
fn calendar_test(data: &LabelledTriangle) -> Result<AssumptionTest, Unavailable> {
    let end_month = |origin, step| data.axes.valuation_month(origin, step + 1);
    Ok(two_sided_test(calendar_effect(&data.triangle, end_month)?, CALENDAR_SIGNIFICANCE))
}

/// Mack's (1994) test of whether the link ratios of neighbouring steps are correlated.
fn correlation_test(data: &LabelledTriangle) -> Result<AssumptionTest, Unavailable> {
    Ok(two_sided_test(factor_correlation(&data.triangle)?, CORRELATION_SIGNIFICANCE))
}

/// By the normal approximation, a statistic T has the p-value 2·Φ(-|T - E(T)| / √Var(T)), where Φ is the
/// standard normal distribution function.
fn two_sided_test(statistic: Statistic, significance: f64) -> AssumptionTest {
    let standard_deviation = statistic.variance.sqrt();
    let distance = (statistic.value - statistic.expected).abs();
    let p_value = 2.0 * normal::cdf(-distance / standard_deviation);
    AssumptionTest {
        statistic: statistic.value,
        expected: statistic.expected,
        standard_deviation,
        p_value,
        rejected: p_value < significance,
    }
}
