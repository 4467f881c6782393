//! Finds the portfolio's risk from each driver alone.
//!
//! The scenarios are valued again with one driver as it was drawn, and the others held in a *central*
//! scenario in which each is at its median. The risk is measured from the outcome in that scenario. An
//! instrument with no exact value is valued by its polynomial, which is checked by inner paths at each
//! quantile.

use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::laws::normal;
use halley_numerics::statistics::sample::summarise;

use super::outer::OuterValuation;
use super::proxy::Proxy;
use super::validation::{accurate_outcome, paths_at};
use crate::reserve_risk::RiskDriver;
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::market::OuterScenarios;

const PORTFOLIO_ONLY: [usize; 1] = [PolicyBook::PORTFOLIO];

/// The risk from one driver at one level.
#[derive(Debug, Clone, Copy)]
pub struct DriverTail {
    pub driver: RiskDriver,
    pub level: f64,
    pub var: SimulatedValue,
    pub cte: SimulatedValue,
}

/// `outer` must include the portfolio, which holds every instrument.
pub fn split(outer: &OuterValuation, proxy: &Proxy, context: &Context) -> Result<Vec<DriverTail>, Cancelled> {
    let plan = outer.plan;
    let central = outer
        .scenarios
        .central(&plan.pricing, plan.book.longest(|instrument| instrument.curve_years(plan.horizon())));
    let at_centre = portfolio_in(&central, outer);
    let drivers = plan.drivers();
    let stages = context.stages(&vec![1.0; drivers.len() + 1]);
    let central_outcome = proxy.tabulate(&at_centre, &stages[0])?[0][0];
    let central_error = proxy_error(&at_centre, 0, central_outcome, context)?;

    let mut tails = Vec::new();
    for (&driver, stage) in drivers.iter().zip(&stages[1..]) {
        let scenarios = outer.scenarios.with_only(driver, &central);
        let alone = portfolio_in(&scenarios, outer);
        let outcomes = proxy.tabulate(&alone, stage)?.swap_remove(0);
        let summary = summarise(&outcomes, &plan.levels, context)?.distribution;
        tails.extend(stage.map(summary.levels.len(), |index| {
            let at_level = &summary.levels[index];
            let path = paths_at(&[normal::inverse_cdf(at_level.level)], &outcomes, context)?[0];
            let error = proxy_error(&alone, path, outcomes[path], context)? - central_error;
            let risk =
                |value: f64, noise: f64| SimulatedValue::new(value - central_outcome, noise.hypot(error));
            Ok(DriverTail {
                driver,
                level: at_level.level,
                var: risk(at_level.quantile, at_level.quantile_standard_error),
                cte: risk(at_level.upper_tail_mean, at_level.upper_tail_mean_standard_error),
            })
        })?);
    }
    Ok(tails)
}

fn portfolio_in<'a>(scenarios: &'a OuterScenarios, outer: &OuterValuation<'a>) -> OuterValuation<'a> {
    OuterValuation::new(outer.plan, &outer.valuer, scenarios, &PORTFOLIO_ONLY, &outer.simulated)
}

/// Every scenario is checked on the same inner paths, so that their noise cancels between two of them.
fn proxy_error(
    outer: &OuterValuation,
    path: usize,
    outcome: f64,
    context: &Context,
) -> Result<f64, Cancelled> {
    if outer.simulated.is_empty() {
        return Ok(0.0);
    }
    Ok(outcome - accurate_outcome(outer, 0, path, &mut context.named("drivers").stream(0), context)?)
}
