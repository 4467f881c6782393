//! Estimates a plan's time and memory. The totals are good to about a factor of two.
//!
//! "Work" is time in nanoseconds on one core. Each instrument gives the work of its own values and payoffs.

use halley_actuarial::rates::short_rate::RateStep;
use halley_method::Cost;

use super::{MethodRun, Plan, ScenarioSource};
use crate::life_projection::reduction::ReducedProduct;
use crate::reserve_risk::book::InstrumentHolding;
use crate::reserve_risk::effort::{
    ACCURATE_PATHS_IN_A_SET, ACCURATE_SETS, GROUPING_MARKETS, GROUPING_MONTHS, GROUPING_PAIRS,
    MARTINGALE_INNER_PATHS, MARTINGALE_PATHS, PILOT_PATHS, PILOT_STATES, PROFILE_POINTS, VALIDATION_STATES,
};
use crate::reserve_risk::instruments::{EXACT_VALUE_NANOSECONDS, Instrument};
use crate::reserve_risk::market::World;
use crate::reserve_risk::{Engine, RiskMethod};

/// The work of drawing one year's step of the short rate.
const RATE_STEP_WORK: f64 = 12.0;
/// The work of that step with one degree of freedom or fewer, when it must be drawn as a Poisson mixture.
const MIXTURE_STEP_WORK: f64 = 30.0;
/// The work of summarising one value. It is spent on the moments, and again on each level.
const SUMMARY_WORK: f64 = 5.0;
/// The nested engine summarises the whole, the halves, the quarters and the jackknife, which is about this
/// many summaries.
const NESTED_SUMMARIES: f64 = 10.0;
/// Quadrature over two drivers asks for this many values for the moments, and again for each level.
const TWO_DRIVER_VALUES: f64 = 60_000.0;
/// The work of making each number of a generated curve.
const CURVE_NUMBER_WORK: f64 = 30.0;
/// A generated curve takes one number for each year, and the room of this many besides.
const CURVE_OVERHEAD_NUMBERS: f64 = 8.0;
/// The work of one term of a proxy's polynomial in one scenario.
const POLYNOMIAL_TERM_WORK: f64 = 3.0;
/// A fitting state has two inner paths, but so short a run takes as long as this many paths of a long one.
const FITTING_STATE_PATHS: f64 = 4.0;
/// A year's step from one node of the grid for crediting floors reaches about this many nodes.
const NODES_REACHED: f64 = 80.0;
/// Each node of that grid holds about this many numbers, apart from two for each account.
const NUMBERS_PER_NODE: f64 = 150.0;

const BYTES_PER_NUMBER: f64 = 8.0;
const RESULT_BYTES_PER_LEVEL: f64 = 4000.0;
const RESULT_BYTES_PER_VALUE: f64 = 1200.0;
/// The time to assemble and write one level or one value of the result.
const RESULT_SECONDS_PER_ITEM: f64 = 5e-6;
const SECONDS_PER_NANOSECOND: f64 = 1e-9;

struct Usage {
    work: f64,
    /// The most numbers that are held in memory at one time.
    numbers: f64,
}

pub fn estimate(plan: &Plan) -> Cost {
    let risk = of_risk(plan);
    let Some(unreduced) = &plan.unreduced else { return risk };
    let reading = unreduced.reading_cost();
    let mut cost = if reading.seconds > risk.seconds { reading } else { risk };
    cost.seconds = reading.seconds + unreduced.grouping_seconds + risk.seconds;
    cost.bytes = reading.bytes + risk.bytes;
    cost
}

/// The cost once any book has been reduced.
pub fn of_risk(plan: &Plan) -> Cost {
    let runs: Vec<Usage> = plan.runs.iter().map(|run| run_usage(plan, run)).collect();
    let runs_work: f64 = runs.iter().map(|run| run.work).sum();
    let work = runs_work + grid_work(plan) + martingale_work(plan) + single_states_work(plan);

    // The runs and the martingale check take turns, so only the largest counts. The grid is held throughout.
    let martingale_numbers = (MARTINGALE_PATHS * (plan.reported_positions + plan.kept_years())) as f64;
    let numbers = runs.iter().map(|run| run.numbers).fold(martingale_numbers, f64::max) + grid_numbers(plan);

    let result_levels = plan.reported_positions * plan.runs.len() * (plan.levels.len() + 1);
    let result_values = plan.book.positions.len() * (plan.horizon_states.len() + 2);
    let seconds =
        SECONDS_PER_NANOSECOND * work + RESULT_SECONDS_PER_ITEM * (result_levels + result_values) as f64;
    let bytes = BYTES_PER_NUMBER * numbers
        + RESULT_BYTES_PER_LEVEL * result_levels as f64
        + RESULT_BYTES_PER_VALUE * result_values as f64;

    let draws_paths = plan.runs.iter().any(|run| run.source.is_drawn());
    let pointer = if draws_paths { "/simulation/paths" } else { "/real_world/scenarios" };
    let remedy = "use fewer paths, inner paths or contracts, set `by_contract` to false, or change `engine`";
    Cost::new(seconds, bytes, pointer, remedy)
}

/// The work of each stage, by which progress is shared out. The stages are the grid, each run, the martingale
/// check and the values in single states.
pub fn stage_weights(plan: &Plan) -> Vec<f64> {
    let mut weights = vec![grid_work(plan)];
    weights.extend(plan.runs.iter().map(|run| run_usage(plan, run).work));
    weights.extend([martingale_work(plan), single_states_work(plan)]);
    weights
}

fn run_usage(plan: &Plan, run: &MethodRun) -> Usage {
    if run.method == RiskMethod::P {
        return outer_usage(plan, &run.source, plan.book.term());
    }
    let mut outer = outer_usage(plan, &run.source, plan.horizon());
    if plan.by_driver {
        // With one driver alone, most of the levels' nodes have no weight.
        outer.work *= 1.0 + 0.5 * plan.drivers().len() as f64;
        outer.numbers *= 2.0;
    }
    let simulated = plan.simulated(&run.source);
    if simulated.is_empty() {
        // Whether quadrature can serve is known only later, so allow for the slower of the two routes.
        return Usage { work: outer.work.max(quadrature_work(plan)), ..outer };
    }

    let with_controls = simulated.iter().filter(|&&index| !plan.book.instruments[index].follows_fund());
    let separate_paths: f64 = with_controls.map(|&instrument| inner_path_work(plan, &[instrument])).sum();
    let pilot_work = (PILOT_STATES * PILOT_PATHS) as f64 * separate_paths;
    let engine = if plan.settings.engine == Engine::Nested {
        let nested = nested_usage(plan, &run.source, &simulated);
        let for_drivers = if plan.by_driver { proxy_work(plan, &run.source, &simulated) } else { 0.0 };
        Usage { work: nested.work + for_drivers, ..nested }
    } else {
        Usage { work: proxy_work(plan, &run.source, &simulated), numbers: 0.0 }
    };
    Usage { work: outer.work + pilot_work + engine.work, numbers: outer.numbers + engine.numbers }
}

/// Drawing outer scenarios that are `years` long, valuing the book exactly in each, and summarising them.
fn outer_usage(plan: &Plan, source: &ScenarioSource, years: usize) -> Usage {
    let mut curve_numbers = 0.0;
    let drawing_work = match source {
        ScenarioSource::Model(world) => years as f64 * outer_year_work(plan, world),
        ScenarioSource::Generated(world) => {
            curve_numbers =
                world.curve_years.iter().map(|&years| years as f64 + CURVE_OVERHEAD_NUMBERS).sum();
            years as f64 * world.model.year_nanoseconds() + CURVE_NUMBER_WORK * curve_numbers
        }
        ScenarioSource::Uploaded(_) => 0.0,
    };
    let paths = plan.scenario_count(source) as f64;
    // Besides a value for each position and a rate and an index for each kept year, a path needs some work
    // space.
    let work_space = 4.0;
    Usage {
        work: paths * (drawing_work + valuation_work(plan, years) + summaries_work(plan)),
        numbers: paths
            * ((plan.reported_positions + 2 * plan.kept_years()) as f64 + curve_numbers + work_space),
    }
}

/// The work of summarising every reported position, for each scenario.
fn summaries_work(plan: &Plan) -> f64 {
    plan.reported_positions as f64 * SUMMARY_WORK * (1.0 + plan.levels.len() as f64)
}

/// Only the holdings that depend on the index are valued at every point of the integral.
fn quadrature_work(plan: &Plan) -> f64 {
    let with_index =
        reported_holdings(plan).filter(|held| plan.book.instruments[held.instrument].needs_index());
    with_index.count() as f64 * EXACT_VALUE_NANOSECONDS * TWO_DRIVER_VALUES * (1.0 + plan.levels.len() as f64)
}

fn nested_usage(plan: &Plan, source: &ScenarioSource, simulated: &[usize]) -> Usage {
    let paths = plan.scenario_count(source) as f64;
    let inner_work = plan.settings.inner_paths as f64 * inner_path_work(plan, simulated);
    // Each position has a value from three more sets of inner paths, and their averages need work space.
    let further_sets = 3.0;
    let work_space = 8.0;
    Usage {
        work: paths * (inner_work + NESTED_SUMMARIES * summaries_work(plan)),
        numbers: paths * (further_sets * plan.reported_positions as f64 + work_space),
    }
}

fn proxy_work(plan: &Plan, source: &ScenarioSource, simulated: &[usize]) -> f64 {
    // A polynomial of degree d has (d + 1)(d + 2) / 2 terms in two variables, and (d + 3) / 3 times as many
    // in the three variables that a scenario's own curve needs.
    let degree = plan.settings.proxy.degree as f64;
    let mut terms = (degree + 1.0) * (degree + 2.0) / 2.0;
    if source.has_own_curves() {
        terms *= (degree + 3.0) / 3.0;
    }
    for variables in 0..plan.level_law.moving([0.0; 2]).count() {
        terms *= 1.0 + degree / (3 + variables) as f64;
    }
    let polynomials = simulated.len() as f64;

    let regression_work = polynomials * (EXACT_VALUE_NANOSECONDS + terms * terms);
    let mut fitting_state_work = FITTING_STATE_PATHS * inner_path_work(plan, simulated) + regression_work;
    if plan.book.any(Instrument::follows_fund) {
        fitting_state_work *= 0.6;
    }
    let fitting_work = plan.settings.proxy.fitting_paths as f64 * fitting_state_work;

    let validation_state_work: f64 = reported_holdings(plan)
        .filter(|held| plan.must_simulate(&plan.book.instruments[held.instrument], source))
        .map(|held| accurate_value_work(plan, held.instrument, plan.horizon()))
        .sum();
    let evaluation_work = plan.scenario_count(source) as f64 * polynomials * POLYNOMIAL_TERM_WORK * terms;
    fitting_work + VALIDATION_STATES as f64 * validation_state_work + evaluation_work
}

fn reported_holdings(plan: &Plan) -> impl Iterator<Item = &InstrumentHolding> {
    plan.book.positions[..plan.reported_positions].iter().flat_map(|position| &position.holdings)
}

/// The work of one normal score or one density of the law of a year's step. Under CIR, both sum a series
/// whose length grows with the square root of the law's size, up to a limit.
fn series_work(plan: &Plan, world: &World) -> f64 {
    const FIXED_WORK: f64 = 300.0;
    const WORK_PER_ROOT_OF_SIZE: f64 = 60.0;
    const LARGEST_SIZE: f64 = 2e4;

    let RateStep::Cir(step) = world.yearly else { return RATE_STEP_WORK };
    let (_, typical_rate) = world.to_horizon.bounds(plan.pricing.short_rate, 0.0);
    FIXED_WORK + WORK_PER_ROOT_OF_SIZE * step.law_size(typical_rate).min(LARGEST_SIZE).sqrt()
}

/// The size of the step's law at a zero rate is its degrees of freedom.
fn needs_mixture(world: &World) -> bool {
    matches!(world.yearly, RateStep::Cir(step) if step.law_size(0.0) <= 1.0)
}

fn rate_step_work(world: &World) -> f64 {
    if needs_mixture(world) { MIXTURE_STEP_WORK } else { RATE_STEP_WORK }
}

fn outer_year_work(plan: &Plan, world: &World) -> f64 {
    let has_copula = world.correlation != 0.0 && plan.book.needs_index();
    rate_step_work(world) + if has_copula { series_work(plan, world) } else { 0.0 }
}

/// The work of valuing every instrument in one scenario that is `years` long, and of adding it to each of its
/// holders, which takes about a nanosecond.
fn valuation_work(plan: &Plan, years: usize) -> f64 {
    let instruments = plan.book.instruments.iter();
    let values_work: f64 = instruments.map(|instrument| instrument.valuation_nanoseconds(years)).sum();
    values_work + reported_holdings(plan).count() as f64
}

/// The work of one inner path that serves all of `instruments`.
fn inner_path_work(plan: &Plan, instruments: &[usize]) -> f64 {
    let mut rate_years = 0;
    let mut payoffs_work = 0.0;
    for &index in instruments {
        let instrument = &plan.book.instruments[index];
        rate_years = rate_years.max(instrument.inner_rate_years(plan.horizon()));
        payoffs_work += instrument.inner_payoff_nanoseconds(plan.horizon());
    }

    let world = World::forward(&plan.pricing);
    let pairs_share_draws = plan.settings.inner.antithetic && !needs_mixture(&world);
    let step_work = if pairs_share_draws { 0.5 * rate_step_work(&world) } else { rate_step_work(&world) };
    rate_years as f64 * step_work + payoffs_work
}

fn accurate_value_work(plan: &Plan, instrument: usize, elapsed: usize) -> f64 {
    let paths = if plan.book.instruments[instrument].follows_fund() {
        ACCURATE_SETS * plan.account_effort().accurate_paths_in_a_set(elapsed)
    } else {
        ACCURATE_SETS * ACCURATE_PATHS_IN_A_SET + PILOT_PATHS
    };
    paths as f64 * inner_path_work(plan, &[instrument])
}

/// The term of each account that the grid values.
fn grid_terms(plan: &Plan) -> impl Iterator<Item = usize> {
    plan.book.instruments.iter().filter_map(|instrument| Some(instrument.floored_account()?.term))
}

/// Each step from one node to another needs a density once, and then a product in each year of each account.
fn grid_work(plan: &Plan) -> f64 {
    const PRODUCT_WORK: f64 = 2.0;

    let Some(grid) = plan.grid else { return 0.0 };
    let account_years: usize = grid_terms(plan).sum();
    let density_work = 0.5 * series_work(plan, &World::forward(&plan.pricing));
    NODES_REACHED * grid.nodes() * (density_work + PRODUCT_WORK * account_years as f64)
}

fn grid_numbers(plan: &Plan) -> f64 {
    let Some(grid) = plan.grid else { return 0.0 };
    grid.nodes() * (NUMBERS_PER_NODE + 2.0 * grid_terms(plan).count() as f64)
}

fn martingale_work(plan: &Plan) -> f64 {
    let world = World::forward(&plan.pricing);
    let simulated = plan.simulated(&ScenarioSource::Model(world));
    let drawing_work = plan.horizon() as f64 * rate_step_work(&world);
    let inner_work = MARTINGALE_INNER_PATHS as f64 * inner_path_work(plan, &simulated);
    plan.martingale_paths() as f64 * (drawing_work + valuation_work(plan, plan.horizon()) + inner_work)
}

/// The work of today's best estimates, of the value profile along both drivers, and of `horizon_states`.
fn single_states_work(plan: &Plan) -> f64 {
    let simulation_work = |elapsed: usize| -> f64 {
        let instruments = plan.book.instruments.iter().enumerate();
        let simulated =
            instruments.filter(|(_, instrument)| !instrument.has_exact_value(elapsed, plan.grid.is_some()));
        simulated.map(|(index, _)| accurate_value_work(plan, index, elapsed)).sum()
    };
    let states = 1 + 2 * PROFILE_POINTS + plan.horizon_states.len();
    simulation_work(0)
        + states as f64 * (valuation_work(plan, plan.horizon()) + simulation_work(plan.horizon()))
}

/// The size of the check on a book's model points, which takes every account along some pairs of paths.
pub struct GroupingCheck {
    /// The months of all the accounts. It is zero if each is its own model point.
    pub months: f64,
}

impl GroupingCheck {
    pub fn of(products: &[ReducedProduct]) -> Self {
        let accounts = || products.iter().filter_map(|product| product.accounts.as_deref());
        let is_grouped = accounts().any(|accounts| accounts.points.batch_count() < accounts.rows);
        Self {
            months: if is_grouped { accounts().map(|accounts| accounts.account_months).sum() } else { 0.0 },
        }
    }

    pub fn pair_count(&self) -> usize {
        let fitting = GROUPING_MONTHS / (2.0 * GROUPING_MARKETS as f64 * self.months);
        (fitting as usize).clamp(*GROUPING_PAIRS.start(), *GROUPING_PAIRS.end())
    }

    pub fn seconds(&self) -> f64 {
        const SECONDS_PER_MONTH: f64 = 3.5e-9;
        SECONDS_PER_MONTH * self.months * (2 * GROUPING_MARKETS * self.pair_count()) as f64
    }
}
