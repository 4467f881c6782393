//! Runs each requested method, and assembles the result.

use halley_method::vocabulary::{RateModel, ZeroRate};
use halley_method::{Cancelled, Checks, Context};
use halley_numerics::statistics::distribution::SimulatedValue;

use super::book::{Part, PolicyBook, Position};
use super::engine::{self, RunFindings};
use super::grouping::ReductionErrors;
use super::instruments::FloorValues;
use super::market::Pricing;
use super::plan::{Plan, cost};
use super::profile::{UnitValues, value_profile};
use super::risk::RiskBaseline;
use super::valuer::Valuer;
use super::{
    DriverRisk, HorizonValue, MartingaleCheck, ReserveRiskResult, ReserveValuation, RiskBin, StandardFormula,
    split, warnings,
};

/// The martingale check allows this many standard errors, which keeps false alarms rare even among hundreds
/// of contracts.
const MARTINGALE_STANDARD_ERRORS: f64 = 5.0;
/// It also allows this share of the position's gross value, for rounding and numerical integration.
const MARTINGALE_ROUNDING: f64 = 1e-6;

/// What is known of a book before its risk is measured. The default is for a request with none.
#[derive(Default)]
pub struct BookFindings {
    pub errors: ReductionErrors,
    pub formula: Option<StandardFormula>,
}

pub fn run(
    plan: &Plan,
    book: &BookFindings,
    context: &Context,
    checks: &mut Checks,
) -> Result<ReserveRiskResult, Cancelled> {
    let stages = context.stages(&cost::stage_weights(plan));
    let [on_grid, on_runs @ .., on_martingale, on_states] = stages.as_slice() else {
        unreachable!("there is a stage for each run, and three more")
    };

    let floors = floor_values(plan, on_grid)?;
    let today = Valuer::today(&plan.pricing, &plan.book.instruments, floors.as_ref(), plan.account_effort());

    let mut by_run = Vec::with_capacity(plan.runs.len());
    for (run, on_run) in plan.runs.iter().zip(on_runs) {
        by_run.push(engine::run(plan, run, &today, on_run)?);
    }
    let forward_means = engine::forward_means(plan, &today, on_martingale)?;

    let [on_today, on_requested, on_profile] = on_states.split([1.0, plan.horizon_states.len() as f64, 40.0]);
    let todays_values = UnitValues::today(&today, &on_today)?;
    let state_values = UnitValues::at_horizon(&today, &plan.horizon_states, &on_requested)?;
    let value_profile = value_profile(plan, &today, &on_profile)?;

    let findings = Findings { plan, book, today, todays_values, state_values, by_run, forward_means };
    let portfolio = findings.valuation(PolicyBook::PORTFOLIO);
    let contracts = plan.book.first_contract()..plan.book.positions.len();
    let result = ReserveRiskResult {
        drivers: findings.drivers(&portfolio),
        portfolio,
        contracts: contracts.map(|index| findings.valuation(index)).collect(),
        products: findings.valuations(Part::Product).collect(),
        other_liabilities: findings.valuations(Part::OtherLiabilities).next(),
        assets: findings.valuations(Part::Assets).next(),
        liabilities: findings.valuations(Part::Liabilities).next(),
        book: None,
        standard_formula: None,
        rate_model: RateModel::new(plan.pricing.short_rate, plan.pricing.model),
        calibration: plan.calibration.clone(),
        zero_rates: zero_rates(&plan.pricing),
        histogram: findings.histogram(),
        value_profile,
    };
    warnings::review(plan, &result, checks);
    Ok(result)
}

fn floor_values(plan: &Plan, context: &Context) -> Result<Option<FloorValues>, Cancelled> {
    let Some(domain) = &plan.grid else { return Ok(None) };
    let accounts: Vec<_> =
        plan.book.instruments.iter().map(|instrument| instrument.floored_account()).collect();
    Ok(Some(FloorValues::new(domain, &plan.pricing, &accounts, context)?))
}

/// Everything that was calculated, before it is arranged by position.
struct Findings<'a> {
    plan: &'a Plan,
    book: &'a BookFindings,
    today: Valuer<'a>,
    todays_values: UnitValues,
    /// The instruments' values in each of the request's `horizon_states`.
    state_values: Vec<UnitValues>,
    by_run: Vec<RunFindings>,
    /// For each reported position, the mean of its outcome under the forward measure.
    forward_means: Vec<SimulatedValue>,
}

impl Findings<'_> {
    fn valuations(&self, part: Part) -> impl Iterator<Item = ReserveValuation> {
        let book = &self.plan.book;
        let positions = (1..book.first_contract()).filter(move |&index| book.part_of(index) == Some(part));
        positions.map(|index| self.valuation(index))
    }

    fn drivers(&self, portfolio: &ReserveValuation) -> Vec<DriverRisk> {
        let errors = self.book.errors.of(self.plan, PolicyBook::PORTFOLIO);
        let runs = portfolio.risk.iter().zip(&self.by_run);
        runs.flat_map(|(whole, run)| split::rows(whole, &run.drivers, errors, self.book.formula.as_ref()))
            .collect()
    }

    /// The figures of the position with this index in the book.
    fn valuation(&self, index: usize) -> ReserveValuation {
        let position = &self.plan.book.positions[index];
        let baseline = self.baseline(index);
        let best_estimate = baseline.best_estimate;

        let mut risk = Vec::new();
        let mut martingale = None;
        if index < self.plan.reported_positions {
            for (run, found) in self.plan.runs.iter().zip(&self.by_run) {
                risk.push(baseline.risk(run.method, &found.positions[index], &self.plan.settings));
            }
            let gross_value = self.todays_values.gross_value(position);
            martingale = Some(martingale_check(
                self.forward_means[index],
                self.todays_values.of(position),
                gross_value,
            ));
        }

        ReserveValuation {
            id: position.id.clone(),
            count: position.count,
            best_estimate: best_estimate.value,
            best_estimate_standard_error: best_estimate.standard_error,
            equivalent_single_premium: position.premium,
            risk,
            horizon_values: self.horizon_values(position),
            martingale_check: martingale,
        }
    }

    fn baseline(&self, index: usize) -> RiskBaseline<'_> {
        let position = &self.plan.book.positions[index];
        let reduction = self.book.errors.of(self.plan, index);
        let SimulatedValue { value, standard_error, .. } = self.todays_values.of(position);
        RiskBaseline {
            position,
            // Adding zero turns the -0 of assets that are worth nothing into 0.
            best_estimate: SimulatedValue::new(value + 0.0, standard_error.hypot(reduction.grouping_today)),
            reduction,
            grid_error: position.absolute_total(|instrument| self.today.grid_error(instrument)),
        }
    }

    fn horizon_values(&self, position: &Position) -> Vec<HorizonValue> {
        let mut horizon_values = Vec::with_capacity(self.state_values.len());
        for (state, unit_values) in self.plan.horizon_states.iter().zip(&self.state_values) {
            let estimate = unit_values.of(position);
            horizon_values.push(HorizonValue {
                short_rate: state.short_rate,
                index_ratio: state.index_ratio,
                value: estimate.value,
                standard_error: estimate.standard_error,
            });
        }
        horizon_values
    }

    /// The portfolio's histogram under each method, with the amount that risk is measured from as its zero.
    fn histogram(&self) -> Vec<RiskBin> {
        let baseline = self.baseline(PolicyBook::PORTFOLIO);
        let mut bins = Vec::new();
        for (run, found) in self.plan.runs.iter().zip(&self.by_run) {
            let method = run.method;
            let portfolio = &found.positions[PolicyBook::PORTFOLIO];
            let origin = baseline.measured_from(method, portfolio);
            for bin in &portfolio.histogram {
                let probability = bin.probability;
                bins.push(RiskBin { method, from: bin.from - origin, to: bin.to - origin, probability });
            }
        }
        bins
    }
}

fn martingale_check(
    mean: SimulatedValue,
    best_estimate: SimulatedValue,
    gross_value: f64,
) -> MartingaleCheck {
    let difference = mean.value - best_estimate.value;
    let standard_error = mean.standard_error.hypot(best_estimate.standard_error);
    let tolerance = MARTINGALE_STANDARD_ERRORS * standard_error + MARTINGALE_ROUNDING * gross_value;
    MartingaleCheck { mean: mean.value, difference, standard_error, passed: difference.abs() <= tolerance }
}

/// The pricing model's annually compounded zero rate today, at each whole tenor that the book needs.
fn zero_rates(pricing: &Pricing) -> Vec<ZeroRate> {
    let curve = pricing.todays_curve();
    let at_tenor = |tenor: usize| {
        let force = curve.zero_force(0, tenor).at(pricing.short_rate);
        ZeroRate::new(tenor as f64, force.exp_m1())
    };
    (1..=curve.years()).map(at_tenor).collect()
}
