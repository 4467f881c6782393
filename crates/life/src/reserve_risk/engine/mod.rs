//! Finds the distribution of each position's outcome X under one method.
//!
//! | Module | When it is used |
//! |---|---|
//! | `run_off` | For the P method, which needs no valuation at the horizon |
//! | `quadrature` | For a position that is an exact function of the horizon's short rate and index |
//! | `outer` | For a position that is valued exactly in each of many outer scenarios |
//! | `nested` | When some instrument is valued by inner paths in each outer scenario |
//! | `proxy` | When a polynomial, fitted to inner paths, stands in for that instrument's value |
//! | `drivers` | For the portfolio's risk from each driver alone |

mod accurate;
mod allocation;
mod controls;
mod distribution;
mod drivers;
mod inner;
mod jackknife;
mod ledger;
mod martingale;
mod nested;
mod outer;
mod proxy;
mod quadrature;
mod run_off;
mod validation;

use std::borrow::Cow;

pub use accurate::accurate_value;
pub use distribution::{NestedWorkings, PositionDistribution};
pub use drivers::DriverTail;
use halley_method::{Cancelled, Context};
pub use martingale::forward_means;

use self::outer::OuterValuation;
use self::proxy::Proxy;
use super::instruments::Instrument;
use super::market::{OuterScenarios, World};
use super::plan::{MethodRun, Plan, ScenarioSource};
use super::valuer::Valuer;
use super::{Engine, Integration, RiskMethod};

/// What one method finds.
pub struct RunFindings {
    /// The distribution of each reported position.
    pub positions: Vec<PositionDistribution>,
    /// This is empty unless the risk is split by driver.
    pub drivers: Vec<DriverTail>,
}

pub fn run(
    plan: &Plan,
    run: &MethodRun,
    today: &Valuer,
    context: &Context,
) -> Result<RunFindings, Cancelled> {
    let simulated = plan.simulated(&run.source);
    let unsplit = |positions| RunFindings { positions, drivers: Vec::new() };
    let valuing_share = if simulated.is_empty() { 1.0 } else { 20.0 };
    let [on_draws, on_values] = context.split([1.0, valuing_share]);
    // Scenarios that are generated or uploaded say nothing of the months, so those are as they are under Q.
    let pricing_volatility = plan.pricing.equity_volatility;
    let completed =
        |scenarios, volatility| Cow::Owned(with_book_drivers(scenarios, plan, volatility, context));
    let scenarios = match &run.source {
        ScenarioSource::Model(world) if run.method == RiskMethod::P => {
            return run_off::distributions(plan, world, &context.named("run-off")).map(unsplit);
        }
        ScenarioSource::Model(world) if !plan.by_driver => {
            return under_model(plan, world, today, &simulated, context).map(unsplit);
        }
        ScenarioSource::Model(world) => {
            completed(draw_scenarios(plan, world, plan.settings.paths, &on_draws)?, world.index.volatility)
        }
        ScenarioSource::Generated(world) => {
            let drawn = world.draw(&plan.pricing, plan.settings.paths, &on_draws.named("outer"))?;
            completed(drawn, pricing_volatility)
        }
        ScenarioSource::Uploaded(scenarios) if plan.level_law.moves() || has_accounts(plan) => {
            completed(scenarios.clone(), pricing_volatility)
        }
        ScenarioSource::Uploaded(scenarios) => Cow::Borrowed(scenarios),
    };

    let positions: Vec<usize> = (0..plan.reported_positions).collect();
    let mut findings =
        in_scenarios(&OuterValuation::new(plan, today, &scenarios, &positions, &simulated), &on_values)?;
    if !run.source.is_drawn() {
        for distribution in &mut findings.positions {
            distribution.integration = Integration::Scenarios;
        }
    }
    Ok(findings)
}

/// Uses quadrature for the positions that it can serve, and draws scenarios for the rest.
fn under_model(
    plan: &Plan,
    world: &World,
    today: &Valuer,
    simulated: &[usize],
    context: &Context,
) -> Result<Vec<PositionDistribution>, Cancelled> {
    let shares_of_progress = if simulated.is_empty() { [8.0, 1.0, 2.0] } else { [1.0, 1.0, 60.0] };
    let [on_quadrature, on_draws, on_values] = context.split(shares_of_progress);

    // An allocation needs every position's value in the same scenarios.
    let integrated = if plan.allocate_cte {
        vec![None; plan.reported_positions]
    } else {
        quadrature::distributions(plan, world, today, simulated, &plan.levels, &on_quadrature)?
    };
    fill_gaps(integrated, |positions| {
        let scenarios = draw_scenarios(plan, world, plan.settings.paths, &on_draws)?;
        let scenarios = with_book_drivers(scenarios, plan, world.index.volatility, context);
        Ok(in_scenarios(&OuterValuation::new(plan, today, &scenarios, positions, simulated), &on_values)?
            .positions)
    })
}

fn has_accounts(plan: &Plan) -> bool {
    plan.book.any(Instrument::follows_fund)
}

/// Adds what only a book depends on: the levels of mortality and lapses, and the route of its accounts' fund.
fn with_book_drivers(
    scenarios: OuterScenarios,
    plan: &Plan,
    fund_volatility: f64,
    context: &Context,
) -> OuterScenarios {
    let scenarios = scenarios.with_levels(&plan.level_law, context);
    if has_accounts(plan) { scenarios.with_fund_routes(fund_volatility, context) } else { scenarios }
}

fn draw_scenarios(
    plan: &Plan,
    world: &World,
    paths: usize,
    context: &Context,
) -> Result<OuterScenarios, Cancelled> {
    let with_index = plan.book.needs_index();
    OuterScenarios::draw(world, &plan.pricing, paths, plan.kept_years(), with_index, &context.named("outer"))
}

fn in_scenarios(outer: &OuterValuation, context: &Context) -> Result<RunFindings, Cancelled> {
    let Plan { settings, by_driver, .. } = *outer.plan;
    let is_exact = outer.simulated.is_empty();
    let needs_proxy = by_driver || settings.engine == Engine::Proxy;
    let [on_fit, on_positions, on_drivers] =
        context.split([f64::from(needs_proxy && !is_exact), 1.0, f64::from(by_driver) / 2.0]);
    let proxy = needs_proxy.then(|| Proxy::fit(outer, &on_fit)).transpose()?;

    let positions = match &proxy {
        _ if is_exact => outer.exact_distributions(&on_positions)?,
        Some(proxy) if settings.engine == Engine::Proxy => proxy::distributions(outer, proxy, &on_positions)?,
        _ => nested::distributions(outer, &on_positions)?,
    };
    let drivers = match &proxy {
        Some(proxy) if by_driver => drivers::split(outer, proxy, &on_drivers)?,
        _ => Vec::new(),
    };
    Ok(RunFindings { positions, drivers })
}

/// Replaces each `None` in `known`. `find` is given the indices of those gaps, and returns a value for each.
fn fill_gaps<T>(
    known: Vec<Option<T>>,
    find: impl FnOnce(&[usize]) -> Result<Vec<T>, Cancelled>,
) -> Result<Vec<T>, Cancelled> {
    let gaps: Vec<usize> = (0..known.len()).filter(|&index| known[index].is_none()).collect();
    let found = if gaps.is_empty() { Vec::new() } else { find(&gaps)? };
    let mut found = found.into_iter();
    Ok(known.into_iter().filter_map(|value| value.or_else(|| found.next())).collect())
}
