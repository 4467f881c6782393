//! Checks a request, and turns it into a [`Plan`] that can be run without further checks.

mod contracts;
pub mod cost;
mod garch;
mod life_book;
mod methods;
mod parts;
mod pricing_model;
mod sizes;
mod upload;

use halley_method::vocabulary::check_levels;
use halley_method::{Checks, ErrorCode};
use halley_numerics::statistics::sample::range;

pub use self::life_book::UnreducedBook;
pub use self::parts::Flows;
use super::book::PolicyBook;
use super::effort::{AccountEffort, MARTINGALE_PATHS};
use super::instruments::{GridDomain, Instrument};
use super::market::{GeneratedWorld, LevelLaw, OuterScenarios, Pricing, REACHABLE_SCORE, World};
use super::{
    CalibrationFit, Engine, HorizonState, InnerSimulation, ProxyOptions, ReserveRiskRequest, RiskDriver,
    RiskMethod,
};
use crate::life_projection::reduction::ReducedProduct;

/// With more contracts than this, each one's own risk is reported only on request.
const MAX_CONTRACTS_BY_DEFAULT: usize = 200;

#[derive(Debug)]
pub struct Plan {
    pub(super) book: PolicyBook,
    /// How many of the book's positions have their risk reported. It is all of them, or all but the
    /// contracts.
    pub(super) reported_positions: usize,
    pub(super) allocate_cte: bool,
    pub(super) by_driver: bool,
    pub(super) holds_account_units: bool,
    pub(super) level_law: LevelLaw,
    pub(super) pricing: Pricing,
    pub(super) calibration: Option<CalibrationFit>,
    pub(super) runs: Vec<MethodRun>,
    pub(super) levels: Vec<f64>,
    pub(super) horizon_states: Vec<HorizonState>,
    /// This is `None` if no account has a crediting floor, or if no grid can cover the rates.
    pub(super) grid: Option<GridDomain>,
    pub(super) settings: EngineSettings,
    pub(super) unreduced: Option<Box<UnreducedBook>>,
}

/// What is known of the products of a request's book.
#[derive(Clone, Copy)]
pub enum Products<'a> {
    /// They have the right size, but no amounts and no true dates.
    Outlined(&'a [ReducedProduct]),
    /// It is empty if there is no book.
    Reduced(&'a [ReducedProduct]),
}

/// One requested method, and where its scenarios come from.
#[derive(Debug)]
pub struct MethodRun {
    pub method: RiskMethod,
    pub source: ScenarioSource,
}

#[derive(Debug)]
pub enum ScenarioSource {
    /// A short rate and a lognormal index, which can be integrated over as well as drawn from.
    Model(World),
    /// An orthogonal GARCH model.
    Generated(Box<GeneratedWorld>),
    Uploaded(OuterScenarios),
}

impl ScenarioSource {
    /// Whether each scenario has a whole curve, and not just a short rate.
    pub fn has_own_curves(&self) -> bool {
        match self {
            Self::Model(_) => false,
            Self::Generated(world) => !world.model.yields.is_empty(),
            Self::Uploaded(scenarios) => scenarios.has_own_curves(),
        }
    }

    /// Whether Halley makes the scenarios, so that `simulation.paths` sets their number.
    pub fn is_drawn(&self) -> bool {
        !matches!(self, Self::Uploaded(_))
    }
}

#[derive(Debug, Clone, Copy)]
pub struct EngineSettings {
    /// The engine for the instruments that are not valued exactly.
    pub engine: Engine,
    /// Whether the caller asked for that engine, which then values even the instruments with exact values.
    pub is_forced: bool,
    /// The number of outer scenarios to draw.
    pub paths: usize,
    /// The number of inner paths in each scenario, on the nested engine.
    pub inner_paths: usize,
    pub inner: InnerSimulation,
    pub proxy: ProxyOptions,
}

/// Records every fault that it finds in `checks`, and writes the defaults that it chooses into the request.
pub fn build(request: &mut ReserveRiskRequest, checks: &mut Checks) -> Option<Plan> {
    if request.book.is_none() {
        life_book::check_absent(request, checks);
        return build_on(request, Products::Reduced(&[]), checks);
    }
    let (book, reducing) = life_book::check(request, checks)?;
    let outline = book.outline(&reducing);
    let plan = build_on(request, Products::Outlined(&outline), checks)?;
    let grouping_seconds = cost::GroupingCheck::of(&outline).seconds();
    let unreduced = UnreducedBook { request: request.clone(), book, reducing, grouping_seconds };
    Some(Plan { unreduced: Some(Box::new(unreduced)), ..plan })
}

pub fn build_on(request: &mut ReserveRiskRequest, products: Products, checks: &mut Checks) -> Option<Plan> {
    // These checks do not depend on each other, so all of them run before any stops the planning.
    check_levels(&request.levels, checks);
    let rates = pricing_model::rate_model(request, checks);
    let methods = methods::choose(request, checks);
    let (Products::Outlined(list) | Products::Reduced(list)) = products;
    let book = contracts::book(request, list, checks)?;

    let rates = rates?;
    let pricing = pricing_model::pricing(request, &rates, &book, products, checks)?;
    let runs = methods::runs(&methods, request, &pricing, &book, checks)?;
    checks.passed().ok()?;

    let mut plan = Plan {
        reported_positions: reported_positions(request, &book, checks),
        grid: grid_domain(&book, &pricing, &runs, &request.horizon_states),
        allocate_cte: request.allocate_cte,
        by_driver: request.by_driver == Some(true),
        holds_account_units: request.holds_account_units == Some(true),
        level_law: request.level_law(),
        unreduced: None,
        calibration: rates.calibration,
        levels: request.levels.clone(),
        horizon_states: request.horizon_states.clone(),
        settings: sizes::provisional_settings(request, &book),
        book,
        pricing,
        runs,
    };
    sizes::choose_engine_and_paths(&mut plan, request, checks);
    Some(plan)
}

fn reported_positions(request: &mut ReserveRiskRequest, book: &PolicyBook, checks: &mut Checks) -> usize {
    let contract_count = request.contracts.len();
    let by_default = request.allocate_cte || contract_count <= MAX_CONTRACTS_BY_DEFAULT;
    let by_contract = *request.by_contract.get_or_insert(by_default);
    if request.allocate_cte && !by_contract {
        checks.refuse("/allocate_cte", ErrorCode::Conflict, "needs `by_contract`");
    }
    if by_contract { book.positions.len() } else { book.first_contract() }
}

/// The grid must cover every short rate at which an account with a crediting floor can be valued.
fn grid_domain(
    book: &PolicyBook,
    pricing: &Pricing,
    runs: &[MethodRun],
    horizon_states: &[HorizonState],
) -> Option<GridDomain> {
    let accounts = book.instruments.iter().filter_map(|instrument| instrument.floored_account());
    let longest_term = accounts.map(|account| account.term).max()?;

    let reachable_in =
        |world: &World| <[f64; 2]>::from(world.to_horizon.bounds(pricing.short_rate, REACHABLE_SCORE));
    let mut rates = vec![pricing.short_rate];
    rates.extend(horizon_states.iter().map(|state| state.short_rate));
    // The martingale check moves the market under the forward measure.
    rates.extend(reachable_in(&World::forward(pricing)));
    for run in runs {
        match &run.source {
            ScenarioSource::Model(world) => rates.extend(reachable_in(world)),
            ScenarioSource::Uploaded(scenarios) => rates.extend(scenarios.horizon_rates()),
            // Generated scenarios either keep today's short rate, or have curves that the grid cannot serve.
            ScenarioSource::Generated(_) => {}
        }
    }
    let (lowest, highest) = range(rates);
    GridDomain::covering(pricing, lowest, highest, longest_term)
}

impl Plan {
    pub(super) fn horizon(&self) -> usize {
        self.pricing.horizon()
    }

    pub(super) fn account_effort(&self) -> AccountEffort {
        AccountEffort { fitting_paths: self.settings.proxy.fitting_paths }
    }

    pub(super) fn martingale_paths(&self) -> usize {
        if self.book.any(Instrument::follows_fund) {
            self.account_effort().martingale_paths()
        } else {
            MARTINGALE_PATHS
        }
    }

    /// The drivers that can move the portfolio by the horizon.
    pub(super) fn drivers(&self) -> Vec<RiskDriver> {
        let horizon = self.horizon();
        let [mortality, lapse] = self.level_law.volatilities;
        let has_rate_risk = self
            .book
            .any(|instrument| instrument.curve_years(horizon) > 0 || instrument.is_path_dependent(horizon));
        let all = [
            (RiskDriver::InterestRates, has_rate_risk),
            (RiskDriver::Equity, self.book.needs_index()),
            (RiskDriver::Mortality, mortality > 0.0),
            (RiskDriver::Lapse, lapse > 0.0),
        ];
        all.into_iter().filter(|(_, moves)| *moves).map(|(driver, _)| driver).collect()
    }

    /// How many years of each outer scenario must be kept.
    pub(super) fn kept_years(&self) -> usize {
        self.book.kept_years(self.horizon())
    }

    /// Whether `instrument` has no exact value at the horizon in scenarios from `source`.
    pub(super) fn must_simulate(&self, instrument: &Instrument, source: &ScenarioSource) -> bool {
        let has_grid = self.grid.is_some() && !source.has_own_curves();
        !instrument.has_exact_value(self.horizon(), has_grid)
    }

    /// The indices, in rising order, of the instruments that the nested or proxy engine values in scenarios
    /// from `source`.
    pub(super) fn simulated(&self, source: &ScenarioSource) -> Vec<usize> {
        let is_simulated = |&index: &usize| {
            let instrument = &self.book.instruments[index];
            let outlasts_horizon = instrument.remaining(self.horizon()) > 0;
            (self.settings.is_forced && outlasts_horizon) || self.must_simulate(instrument, source)
        };
        (0..self.book.instruments.len()).filter(is_simulated).collect()
    }

    pub(super) fn scenario_count(&self, source: &ScenarioSource) -> usize {
        match source {
            ScenarioSource::Model(_) | ScenarioSource::Generated(_) => self.settings.paths,
            ScenarioSource::Uploaded(scenarios) => scenarios.count(),
        }
    }
}
