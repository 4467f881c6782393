//! Finds the best rule under a floor, a cap or `deficit_only`, which all go beyond Chang (2000).
//!
//! Cutting off the linear rule at the bounds is not optimal, because the best rule anticipates later bounds.
//! This module works backwards from the horizon with the [`MarginalLoss`]. Each year it lays a grid over the
//! fund Y just *after* the payments. The contribution that leads to each Y has a closed form, and the fund
//! before the payments follows from it, so no optimiser is needed.
//!
//! The other symbols are those of [`super::problem`].

use halley_method::{Cancelled, Context};
use halley_numerics::integration::interpolation::evenly_spaced;

use super::ReturnDistribution;
use super::marginal_loss::{Knot, MarginalLoss};
use super::problem::{Problem, Year};

/// The number of funds in each year's grid. It is odd, so that one of them is the grid's centre.
pub const GRID_POINTS: usize = 8001;
/// The number of points that stand for a normal return. They are evenly spaced, because Gauss-Hermite
/// quadrature does poorly on a function with kinks.
pub const NORMAL_NODES: usize = 61;
/// Those points reach this many standard deviations on each side of the mean.
const NORMAL_REACH: f64 = 6.0;

/// Returns count as nearly certain if every year's volatility is below this.
pub const NEARLY_CERTAIN_VOLATILITY: f64 = 0.01;
/// With nearly certain returns, the grids are laid again this many times.
pub const REFINEMENTS: usize = 3;

/// The dense part of a first grid is this share of the year's typical amount.
pub const FIRST_WIDTH: f64 = 0.25;
/// The dense part of a refined grid is this share of the typical amount, plus the greatest volatility.
const LEAST_REFINED_WIDTH: f64 = 1e-5;
/// A year's typical amount is at least this share of the plan's scale, so that no grid has a width of zero.
const LEAST_TYPICAL_SHARE: f64 = 1e-4;
/// A grid reaches this many times as far as the fund is expected to go.
const REACH_MARGIN: f64 = 4.0;

/// Finds the marginal loss at the start of each year, from today to the last year before the horizon.
pub fn solve(problem: &Problem, context: &Context) -> Result<Vec<MarginalLoss>, Cancelled> {
    let scale = plan_scale(problem);
    let mut marginal_losses = work_backwards(problem, &grids_around_targets(problem, scale), scale, context)?;

    // Random returns smooth the kinks in the marginal loss. Nearly certain ones do not, and the errors at
    // the kinks then compound over a long horizon. But the fund keeps close to one path, so the grids can be
    // laid again closely around it.
    let volatility = problem.greatest_volatility();
    if volatility < NEARLY_CERTAIN_VOLATILITY {
        for _ in 0..REFINEMENTS {
            let grids = grids_around_path(problem, &marginal_losses, volatility, scale);
            marginal_losses = work_backwards(problem, &grids, scale, context)?;
        }
    }
    Ok(marginal_losses)
}

fn work_backwards(
    problem: &Problem,
    grids: &[Grid],
    scale: f64,
    context: &Context,
) -> Result<Vec<MarginalLoss>, Cancelled> {
    let reaches = reaches(problem, scale);
    let at_horizon = MarginalLoss::at_horizon();

    let mut latest_first = Vec::new();
    for (time, year) in problem.years.iter().enumerate().rev() {
        context.check()?;
        let next_year = latest_first.last().unwrap_or(&at_horizon);
        let invested_funds = grids[time].amounts(reaches[time], GRID_POINTS);
        let after_payments = marginal_loss_after_payments(problem, year, &invested_funds, next_year);
        latest_first.push(MarginalLoss::before_payments(year, &after_payments));
    }
    latest_first.reverse();
    Ok(latest_first)
}

/// For each invested fund Y, finds the slope in Y of the expected loss to come:
///
/// ```text
/// W(Y) = E[ R × (2q × (Y R − L) + M_next(Y R)) ]
/// ```
///
/// Here R is 1 + the year's return, and M_next is the marginal loss at the start of the next year.
fn marginal_loss_after_payments(
    problem: &Problem,
    year: &Year,
    invested_funds: &[f64],
    next_year: &MarginalLoss,
) -> Vec<Knot> {
    let mut knots: Vec<Knot> = invested_funds.iter().map(|&fund| Knot { fund, marginal_loss: 0.0 }).collect();
    for node in return_nodes(problem.distribution, year) {
        let growth = year.mean_growth + year.return_volatility * node.score;
        let closing_funds = invested_funds.iter().map(|invested| invested * growth);
        let later_losses = next_year.at_each(closing_funds);

        for (knot, later_loss) in knots.iter_mut().zip(later_losses) {
            let gap = problem.penalised_gap(knot.fund * growth, year.target);
            knot.marginal_loss += node.probability * growth * (2.0 * year.solvency_weight * gap + later_loss);
        }
    }
    knots
}

/// One of the few returns over which an expectation is summed.
pub struct ReturnNode {
    /// The return's distance from its mean, in standard deviations.
    pub score: f64,
    pub probability: f64,
}

pub fn return_nodes(distribution: ReturnDistribution, year: &Year) -> Vec<ReturnNode> {
    if !year.has_random_return() {
        return vec![ReturnNode { score: 0.0, probability: 1.0 }];
    }
    match distribution {
        ReturnDistribution::TwoPoint => {
            vec![ReturnNode { score: -1.0, probability: 0.5 }, ReturnNode { score: 1.0, probability: 0.5 }]
        }
        ReturnDistribution::Normal => {
            let density = |score: f64| (-0.5 * score * score).exp();
            let scores = evenly_spaced(-NORMAL_REACH, NORMAL_REACH, NORMAL_NODES);
            let total: f64 = scores.clone().map(density).sum();
            scores.map(|score| ReturnNode { score, probability: density(score) / total }).collect()
        }
    }
}

/// One year's grid of amounts, which is densest within about `width` of its `centre`.
#[derive(Clone, Copy)]
pub struct Grid {
    pub centre: f64,
    pub width: f64,
}

impl Grid {
    /// The amounts are centre + width × sinh(u), for evenly spaced u, out to at least `reach` from the
    /// centre. The steps grow with the distance from the centre, so a long reach costs little accuracy.
    pub fn amounts(&self, reach: f64, count: usize) -> Vec<f64> {
        let last_u = (reach / self.width).asinh().max(1.0);
        evenly_spaced(-last_u, last_u, count).map(|u| self.centre + self.width * u.sinh()).collect()
    }
}

fn grids_around_targets(problem: &Problem, scale: f64) -> Vec<Grid> {
    let around_target = |year: &Year| Grid {
        centre: year.target,
        width: FIRST_WIDTH * typical_amount(year, year.target, scale),
    };
    problem.years.iter().map(around_target).collect()
}

/// Centres each year's grid on the fund that the rule found so far would invest, at the mean returns.
fn grids_around_path(
    problem: &Problem,
    marginal_losses: &[MarginalLoss],
    volatility: f64,
    scale: f64,
) -> Vec<Grid> {
    let mut fund = problem.initial_fund;
    let mut grids = Vec::new();
    for (year, marginal_loss) in problem.years.iter().zip(marginal_losses) {
        let invested = fund + year.within_bounds(marginal_loss.aim(year, fund)) - year.benefits;
        let width = (LEAST_REFINED_WIDTH + volatility) * typical_amount(year, invested, scale);
        grids.push(Grid { centre: invested, width });
        fund = invested * year.mean_growth;
    }
    grids
}

/// The plan's scale is the largest in size of today's fund and the targets. It is at least 1.
pub fn plan_scale(problem: &Problem) -> f64 {
    let mut scale = problem.initial_fund.abs().max(1.0);
    for year in &problem.years {
        scale = scale.max(year.target.abs());
    }
    scale
}

/// A year's typical amount is the largest in size of its fund and its payments.
pub fn typical_amount(year: &Year, fund: f64, scale: f64) -> f64 {
    fund.abs().max(year.normal_cost.abs()).max(year.benefits.abs()).max(LEAST_TYPICAL_SHARE * scale)
}

/// How far each year's grid must reach. It allows generously for today's fund and for every payment that
/// could have gone in or out since, with interest.
pub fn reaches(problem: &Problem, scale: f64) -> Vec<f64> {
    let mut largest_fund = problem.initial_fund.abs();
    let mut reaches = Vec::new();
    for year in &problem.years {
        // A bound can force a contribution that is larger than the normal cost.
        let contribution = year.within_bounds(year.normal_cost).abs().max(year.normal_cost.abs());
        largest_fund = (largest_fund + contribution + year.benefits.abs()) * year.mean_growth.max(1.0);
        reaches.push(REACH_MARGIN * largest_fund.max(scale));
    }
    reaches
}
