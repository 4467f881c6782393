//! Chooses the engine, and the numbers of outer and inner paths.

use halley_method::vocabulary::check_tail_size;
use halley_method::{Checks, ErrorCode, WarningCode};

use super::{EngineSettings, Plan, ScenarioSource, cost};
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::instruments::Instrument;
use crate::reserve_risk::{Engine, EngineChoice, ReserveRiskRequest, RiskMethod};

const DEFAULT_PATHS: usize = 100_000;
/// A nested scenario takes far longer than an exact one, so fewer are drawn by default.
const DEFAULT_NESTED_PATHS: usize = 20_000;
const MIN_DEFAULT_INNER_PATHS: usize = 64;
/// A multiple of this many inner paths splits into four sets of antithetic pairs.
const INNER_PATH_MULTIPLE: usize = 8;
/// `auto` turns to the proxy when nesting would take more core-seconds than this.
const MAX_AUTO_NESTED_SECONDS: f64 = 60.0;

/// The settings that [`choose_engine_and_paths`] starts from. They have no numbers of paths yet.
pub fn provisional_settings(request: &ReserveRiskRequest, book: &PolicyBook) -> EngineSettings {
    let takes_proxy = request.engine == EngineChoice::Proxy
        || (request.engine == EngineChoice::Auto && book.any(Instrument::follows_fund));
    EngineSettings {
        engine: if takes_proxy { Engine::Proxy } else { Engine::Nested },
        is_forced: matches!(request.engine, EngineChoice::Nested | EngineChoice::Proxy),
        paths: 0,
        inner_paths: 0,
        inner: request.inner_simulation,
        proxy: request.proxy,
    }
}

/// Completes the plan's settings. The defaults are written into the request in such a way that posting it
/// again leads to the same choices.
pub fn choose_engine_and_paths(plan: &mut Plan, request: &mut ReserveRiskRequest, checks: &mut Checks) {
    let nests_drawn_scenarios =
        plan.settings.engine == Engine::Nested && simulating_sources(plan).any(ScenarioSource::is_drawn);
    let usual_paths = if nests_drawn_scenarios { DEFAULT_NESTED_PATHS } else { DEFAULT_PATHS };
    plan.settings.paths = request.simulation.fill_in_paths(usual_paths, &plan.levels);

    let most_scenarios = simulating_sources(plan).map(|source| plan.scenario_count(source)).max();
    let usual_inner_paths = default_inner_paths(most_scenarios.unwrap_or_default());
    plan.settings.inner_paths = request.simulation.inner_paths.unwrap_or(usual_inner_paths);

    let needs_inner_paths = most_scenarios.is_some();
    if needs_inner_paths {
        if request.engine == EngineChoice::Exact {
            refuse_exact_engine(plan, checks);
        } else if !plan.settings.is_forced && cost::of_risk(plan).seconds > MAX_AUTO_NESTED_SECONDS {
            plan.settings.engine = Engine::Proxy;
        }
    }

    if needs_inner_paths && plan.settings.engine == Engine::Nested {
        request.simulation.inner_paths = Some(plan.settings.inner_paths);
        check_jackknife_halves(&plan.settings, checks);
    } else if request.simulation.inner_paths.is_some() {
        let message = "simulation.inner_paths was not used: only the nested engine has inner paths.";
        checks.warn(WarningCode::UnusedInput, message);
    }

    for run in &plan.runs {
        let pointer = if run.source.is_drawn() { "/simulation/paths" } else { "/real_world/scenarios" };
        check_tail_size(plan.scenario_count(&run.source), &plan.levels, pointer, checks);
    }
}

/// The sources of the runs in which some instrument is valued by inner paths. The P method's is never among
/// them, because it makes no valuation at the horizon.
fn simulating_sources(plan: &Plan) -> impl Iterator<Item = &ScenarioSource> {
    let horizon_runs = plan.runs.iter().filter(|run| run.method != RiskMethod::P);
    horizon_runs.map(|run| &run.source).filter(|source| !plan.simulated(source).is_empty())
}

/// With N scenarios and M inner paths, the error for a fixed budget N × M is least when M is proportional to
/// √N. The default is √N / 2, rounded up.
fn default_inner_paths(scenarios: usize) -> usize {
    let half_root = scenarios.isqrt().div_ceil(2);
    half_root.next_multiple_of(INNER_PATH_MULTIPLE).max(MIN_DEFAULT_INNER_PATHS)
}

fn refuse_exact_engine(plan: &Plan, checks: &mut Checks) {
    let obstacle = if plan.book.any(Instrument::follows_fund) {
        "a book's accounts"
    } else if plan.grid.is_some() {
        "a crediting floor on uploaded or generated curves"
    } else {
        "a crediting floor under a pricing model this extreme"
    };
    let complaint = format!("is `exact`, which cannot value {obstacle}; use `auto`, `nested` or `proxy`");
    checks.refuse("/engine", ErrorCode::Conflict, complaint);
}

fn check_jackknife_halves(settings: &EngineSettings, checks: &mut Checks) {
    let inner_paths = settings.inner_paths;
    if settings.inner.jackknife && !inner_paths.is_multiple_of(2) {
        let complaint = format!(
            "is {inner_paths}; the jackknife splits it in halves, so make it even or set \
             `inner_simulation.jackknife` to false"
        );
        checks.refuse("/simulation/inner_paths", ErrorCode::OutOfRange, complaint);
    }
}
