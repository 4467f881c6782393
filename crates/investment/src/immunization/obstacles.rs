//! Explains why a program is infeasible: what stands in the way, and at which date.

use halley_method::{Cancelled, Context};
use halley_numerics::optimisation::linear_program::Solution;

use super::account::MATERIAL_SHARE;
use super::program::{self, Excess, Problem, Variant};
use super::{Obstacle, ObstacleKind, warnings};

pub struct Explanation {
    pub reason: String,
    pub obstacle: Option<Obstacle>,
}

/// Tells too little wealth from unsuitable bonds, by finding the least wealth that makes the payments.
/// Another program then finds the least money to add, or the least by which the limits must give way.
pub fn explain(problem: Problem, context: &Context) -> Result<Explanation, Cancelled> {
    let Problem { terms, scale, .. } = problem;
    let mut reason = warnings::no_wealth_is_enough();
    let mut variant = Variant::Loosened;
    if !terms.finds_wealth() {
        let program = program::build(problem, Variant::OnlyPayments);
        match terms.solver.solve(&program.linear, context)? {
            Solution::Optimal(optimum) if program.wealth.at(&optimum.values) * scale > terms.wealth => {
                reason =
                    warnings::too_little_wealth(program.wealth.at(&optimum.values) * scale, terms.wealth);
                variant = Variant::ToppedUp;
            }
            Solution::Optimal(_) | Solution::NotFound => reason = warnings::too_much_money(),
            Solution::Infeasible => {}
        }
    }
    let mut obstacle = first_obstacle(problem, variant, context)?;
    if obstacle.is_none() && variant == Variant::Loosened && !terms.finds_wealth() {
        obstacle = first_obstacle(problem, Variant::ToppedUp, context)?;
    }
    if let Some(obstacle) = &obstacle {
        reason = format!("{reason} {}", warnings::obstacle_in_words(obstacle));
    }
    Ok(Explanation { reason, obstacle })
}

/// The largest excess at the first date that has any.
fn first_obstacle(
    problem: Problem,
    variant: Variant,
    context: &Context,
) -> Result<Option<Obstacle>, Cancelled> {
    let program = program::build(problem, variant);
    let Solution::Optimal(optimum) = problem.terms.solver.solve(&program.linear, context)? else {
        return Ok(None);
    };
    let size = |excess: &Excess| excess.amount.at(&optimum.values);
    // The last payments of a long run-off are tiny, so an excess is judged beside the largest one.
    let largest = program.excesses.iter().map(size).fold(0.0, f64::max);
    let least = (1e-3 * largest).max(1e-3 * MATERIAL_SHARE);
    let material = program.excesses.iter().filter(|excess| size(excess) > least);
    let first = material
        .min_by(|first, second| first.date.cmp(&second.date).then(size(second).total_cmp(&size(first))));
    Ok(first.map(|excess| {
        let group = match excess.kind {
            ObstacleKind::MaxUnits => Some(problem.market.bonds[excess.index].id.clone()),
            ObstacleKind::ShareLimits => Some(problem.terms.share_limits[excess.index].name.clone()),
            ObstacleKind::Wealth | ObstacleKind::AllowCash | ObstacleKind::MaxTurnover => None,
        };
        let time = problem.market.dates[excess.date];
        Obstacle { group, ..problem.obstacle(excess.kind, time, size(excess) * problem.scale) }
    }))
}

impl Problem<'_> {
    pub fn obstacle(self, limit: ObstacleKind, time: f64, amount: f64) -> Obstacle {
        let date = self.market.valuation_date.map(|today| today.plus_years(time));
        Obstacle { limit, time, date, group: None, amount }
    }
}
