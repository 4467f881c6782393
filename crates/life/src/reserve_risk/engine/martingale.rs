//! Finds the mean of X under the forward measure, for the martingale check.
//!
//! Under that measure, the mean discounted value at the horizon must equal today's value. So a difference
//! from the best estimate shows an error in the valuation at the horizon.

use halley_method::{Cancelled, Context};
use halley_numerics::statistics::distribution::SimulatedValue;

use super::inner::PathSets;
use super::outer::OuterValuation;
use super::{draw_scenarios, fill_gaps, nested, quadrature};
use crate::reserve_risk::effort::MARTINGALE_INNER_PATHS;
use crate::reserve_risk::market::World;
use crate::reserve_risk::plan::{Plan, ScenarioSource};
use crate::reserve_risk::valuer::Valuer;

/// The mean for each reported position. An instrument that an engine would simulate is simulated here too.
pub fn forward_means(
    plan: &Plan,
    today: &Valuer,
    context: &Context,
) -> Result<Vec<SimulatedValue>, Cancelled> {
    let world = World::forward(&plan.pricing);
    let simulated = plan.simulated(&ScenarioSource::Model(world));
    let context = context.named("martingale");
    let [on_quadrature, on_draws, on_values] = context.split([1.0, 1.0, 8.0]);

    let mut exact_means = Vec::with_capacity(plan.reported_positions);
    for integrated in quadrature::distributions(plan, &world, today, &simulated, &[], &on_quadrature)? {
        exact_means.push(integrated.map(|found| SimulatedValue::exact(found.summary.distribution.mean)));
    }
    fill_gaps(exact_means, |positions| {
        let scenarios = draw_scenarios(plan, &world, plan.martingale_paths(), &on_draws)?;
        let outer = OuterValuation::new(plan, today, &scenarios, positions, &simulated);
        let sets = PathSets { count: 1, paths_each: MARTINGALE_INNER_PATHS };
        let samples = nested::tabulate(&outer, sets, &on_values)?;
        Ok(samples.iter().map(|sample| SimulatedValue::of_sample(sample)).collect())
    })
}
