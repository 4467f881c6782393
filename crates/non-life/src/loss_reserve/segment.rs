//! Applies every reserving method to one segment, and puts their figures together as its result.
//!
//! The chain ladder always has figures. Any other part may be unavailable on a given triangle. It is then
//! left null, and its reason is listed in the result.

use halley_actuarial::reserving::Unavailable;
use halley_actuarial::reserving::assumption_tests::{Statistic, calendar_effect, factor_correlation};
use halley_actuarial::reserving::chain_ladder::LatestAmount;
use halley_actuarial::reserving::mack::{Mack, Variance};
use halley_actuarial::reserving::one_year::OneYear;
use halley_method::vocabulary::{CashFlow, LabelledTriangle};
use halley_method::{Cancelled, Context, Distribution};
use halley_numerics::laws::normal;

use super::fit::FittedSegment;
use super::plan::Plan;
use super::{
    AssumptionTest, ClaimBasis, MackError, OriginReserve, ReserveFigures, SegmentReserve, UnavailablePart,
    backtest, bootstrap, detail, expected_loss, filled_steps, totals,
};

const MONTHS_PER_YEAR: f64 = 12.0;
const CALENDAR_SIGNIFICANCE: f64 = 0.05;
/// Mack (1994) rejects this readily because the test is weak, and because correlation matters.
const CORRELATION_SIGNIFICANCE: f64 = 0.5;

/// A segment's result, with what its warnings need to know besides.
pub struct SegmentAnalysis {
    pub result: SegmentReserve,
    /// Whether the bootstrap's scale comes mostly from cells whose fitted value is near zero.
    pub has_fragile_scale: bool,
}

impl SegmentAnalysis {
    pub fn without_figures(reason: String) -> Self {
        Self {
            result: SegmentReserve { reason: Some(reason), ..Default::default() },
            has_fragile_scale: false,
        }
    }
}

pub fn analyse(plan: &Plan, fitted: &FittedSegment, context: &Context) -> Result<SegmentAnalysis, Cancelled> {
    let mut unavailable = UnavailableParts::default();
    let mut origins = chain_ladder_figures(fitted);

    // The figures that add up over origins come first, so that the total can be their sum.
    match &fitted.priors {
        Some(Ok(priors)) => expected_loss::add_reserves(plan, fitted, priors, &mut origins),
        Some(Err(fault)) => unavailable.add("expected_loss", fault.reason()),
        None => {}
    }
    backtest::add_comparisons(fitted, &mut origins);
    let total = totals::sum(&origins.iter().collect::<Vec<_>>());
    let mut figures = SegmentFigures { origins, total };

    // Errors do not add up, so each measure of them works out its own total.
    let mack = unavailable.record("mack", Mack::new(&fitted.data.triangle, &fitted.ladder, &plan.mack));
    if let Some(mack) = &mack {
        figures.add_mack_errors(mack);
    }
    if let Some(one_year) = unavailable.record("one_year", one_year_errors(fitted, mack.as_ref())) {
        figures.add_one_year_errors(one_year);
    }

    let mut result = SegmentReserve::default();
    let mut has_fragile_scale = false;
    if let Some(paths) = plan.bootstrap_paths {
        let outcome = bootstrap::run(fitted, paths, &plan.levels, context)?;
        if let Some(outcome) = unavailable.record("bootstrap", outcome) {
            figures.add_distributions(outcome.distributions);
            result.bootstrap = Some(outcome.workings);
            has_fragile_scale = outcome.has_fragile_scale;
        }
    }

    result.development_months = Some(fitted.data.axes.step_months);
    result.tail_factor = Some(fitted.ladder.tail);
    result.total = Some(figures.total);
    result.origins = labelled_origins(fitted, figures.origins);
    result.steps = detail::steps(fitted, mack.as_ref());
    result.filled_steps = filled_steps::list(fitted, plan.tail.is_some());
    result.calendar_test = unavailable.record("calendar_test", calendar_test(&fitted.data));
    result.correlation_test = unavailable.record("correlation_test", correlation_test(&fitted.data));
    result.unavailable = unavailable.parts;
    if plan.basis == ClaimBasis::Paid {
        result.cash_flows = cash_flows(plan, fitted);
    }
    if plan.detail {
        result.link_ratios = detail::link_ratios(fitted, mack.as_ref());
        result.cells = detail::cells(fitted, mack.as_ref());
    }
    Ok(SegmentAnalysis { result, has_fragile_scale })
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

/// The errors of Merz and Wüthrich (2008), which rest on Mack's model.
fn one_year_errors(fitted: &FittedSegment, mack: Option<&Mack>) -> Result<OneYear, Unavailable> {
    let mack = mack.ok_or("Mack's model is unavailable")?;
    Ok(OneYear::new(&fitted.data.triangle, &fitted.ladder, mack))
}

/// The figures of each origin and of their total, to which each measure of error adds its own.
struct SegmentFigures {
    origins: Vec<ReserveFigures>,
    total: ReserveFigures,
}

impl SegmentFigures {
    fn add_mack_errors(&mut self, mack: &Mack) {
        for (figures, &variance) in self.origins.iter_mut().zip(&mack.by_origin) {
            figures.mack = Some(mack_error(variance));
        }
        self.total.mack = Some(mack_error(mack.total));
    }

    fn add_one_year_errors(&mut self, one_year: OneYear) {
        for (figures, error) in self.origins.iter_mut().zip(one_year.by_origin) {
            figures.one_year_standard_error = Some(error);
        }
        self.total.one_year_standard_error = Some(one_year.total);
    }

    /// `distributions` has one for each origin, and then one for the total.
    fn add_distributions(&mut self, mut distributions: Vec<Distribution>) {
        self.total.bootstrap = distributions.pop();
        for (figures, distribution) in self.origins.iter_mut().zip(distributions) {
            figures.bootstrap = Some(distribution);
        }
    }
}

fn mack_error(variance: Variance) -> MackError {
    MackError {
        standard_error: variance.standard_error(),
        process_error: variance.process.sqrt(),
        parameter_error: variance.parameter.sqrt(),
    }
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
    let years_per_step = fitted.data.axes.step_months as f64 / MONTHS_PER_YEAR;
    let mut flows = Vec::new();
    for (step, amount) in fitted.ladder.cash_flows(&fitted.data.triangle).into_iter().enumerate() {
        let steps_from_now = step as f64 + plan.timing.elapsed();
        flows.push(CashFlow::new(steps_from_now * years_per_step, amount));
    }
    flows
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

/// The parts of a segment's analysis that could not be computed, in the order in which they were tried.
#[derive(Default)]
struct UnavailableParts {
    parts: Vec<UnavailablePart>,
}

impl UnavailableParts {
    fn add(&mut self, part: &str, reason: String) {
        self.parts.push(UnavailablePart { part: part.to_owned(), reason });
    }

    /// Returns a part's value if it has one, and otherwise lists the part with its reason.
    fn record<T>(&mut self, part: &str, outcome: Result<T, Unavailable>) -> Option<T> {
        if let Err(reason) = outcome {
            self.add(part, reason.to_owned());
        }
        outcome.ok()
    }
}
