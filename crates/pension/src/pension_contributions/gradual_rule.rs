//! Finds the best rule when the contribution may change by only so much in a year.
//!
//! Last year's contribution P is then part of the state. Let J(F, C) be the expected loss to come if C is
//! paid into the fund F, and V(F, P) the least J over the contributions that P allows. J is convex in C, so
//! the best rule has an *aim*, C*(F), which minimises J, and goes as near to it as the limits allow.
//!
//! As in [`super::grid_rule`], the work goes backwards with slopes, on a grid of the invested fund
//! Y = F + C − B and of C. With R = 1 + the return, and V that of the next year:
//!
//! ```text
//! W(Y, C) = E[ R × (2q × (Y R − L) + ∂V/∂F (Y R, C)) ]      U(Y, C) = E[ ∂V/∂P (Y R, C) ]
//! ∂J/∂C = 2p × (C − NC) + W + U
//! ∂V/∂F = W      ∂V/∂P = carry × ∂J/∂C where the limit on the change binds, and 0 elsewhere
//! ```

use halley_method::{Cancelled, Context};

use super::grid_rule::{
    FIRST_WIDTH, Grid, NEARLY_CERTAIN_VOLATILITY, REFINEMENTS, plan_scale, reaches, return_nodes,
    typical_amount,
};
use super::problem::{Problem, Year};

pub const FUND_POINTS: usize = 401;
pub const CONTRIBUTION_POINTS: usize = 161;
/// The dense part of a grid of contributions is this share of that of the funds.
const CONTRIBUTION_WIDTH: f64 = 0.02;
/// Each refinement narrows the dense part of both grids by this factor.
const NARROWING: f64 = 0.1;

/// One year's aim. It is straight between its funds, and goes straight on beyond the ends.
#[derive(Debug, Clone)]
pub struct Aim {
    funds: Vec<f64>,
    contributions: Vec<f64>,
}

impl Aim {
    pub fn at(&self, fund: f64) -> f64 {
        let Place { below, share } = Place::among(&self.funds, fund);
        self.contributions[below] + share * (self.contributions[below + 1] - self.contributions[below])
    }
}

/// Finds the aim of each year, from today to the last year before the horizon.
pub fn solve(problem: &Problem, context: &Context) -> Result<Vec<Aim>, Cancelled> {
    let scale = plan_scale(problem);
    let first_centres = |year: &Year| Centres { invested: year.target, contribution: year.normal_cost };
    let centres: Vec<Centres> = problem.years.iter().map(first_centres).collect();
    let mut aims = work_backwards(problem, &centres, FIRST_WIDTH, scale, context)?;

    // The first grids may be far from where the limits let the contribution be, so they are always laid
    // again, around the path at the mean returns.
    for width in refined_widths(problem) {
        aims = work_backwards(problem, &mean_path(problem, &aims), width, scale, context)?;
    }
    Ok(aims)
}

/// The dense part of the funds in each later pass, as a share of the year's typical amount.
pub fn refined_widths(problem: &Problem) -> Vec<f64> {
    let volatility = problem.greatest_volatility();
    if volatility >= NEARLY_CERTAIN_VOLATILITY {
        return vec![FIRST_WIDTH.min(2.0 * volatility)];
    }
    (1..=REFINEMENTS as i32).map(|pass| volatility + FIRST_WIDTH * NARROWING.powi(pass)).collect()
}

/// Where one year's two grids are densest.
struct Centres {
    invested: f64,
    contribution: f64,
}

fn mean_path(problem: &Problem, aims: &[Aim]) -> Vec<Centres> {
    let mut fund = problem.initial_fund;
    let mut contribution = problem.last_contribution;
    let mut path = Vec::new();
    for (year, aim) in problem.years.iter().zip(aims) {
        contribution = year.nearest_allowed(aim.at(fund), contribution);
        let invested = fund + contribution - year.benefits;
        path.push(Centres { invested, contribution });
        fund = invested * year.mean_growth;
    }
    path
}

fn work_backwards(
    problem: &Problem,
    centres: &[Centres],
    width: f64,
    scale: f64,
    context: &Context,
) -> Result<Vec<Aim>, Cancelled> {
    let reaches = reaches(problem, scale);
    let mut later: Option<SolvedYear> = None;
    let mut aims = Vec::new();
    for (time, year) in problem.years.iter().enumerate().rev() {
        context.check()?;
        let Centres { invested, contribution } = centres[time];
        let width = width * typical_amount(year, invested, scale);
        let funds = Grid { centre: invested, width }.amounts(reaches[time] + invested.abs(), FUND_POINTS);
        let grid = Grid { centre: year.within_bounds(contribution), width: CONTRIBUTION_WIDTH * width };
        let contributions = allowed_contributions(year, grid, scale);

        let next = later.as_ref().map(|later| later.marginal_losses(&contributions));
        let after_payments = Surface::expected(problem, year, funds, contributions, next.as_ref());
        let solved = SolvedYear::new(year, after_payments, grid.centre);
        aims.push(solved.aim.clone());
        later = Some(solved);
    }
    aims.reverse();
    Ok(aims)
}

/// The grid is cut off at the bounds. It keeps two points even if the floor is the cap.
fn allowed_contributions(year: &Year, grid: Grid, reach: f64) -> Vec<f64> {
    let mut contributions: Vec<f64> = grid
        .amounts(reach, CONTRIBUTION_POINTS)
        .into_iter()
        .map(|amount| year.within_bounds(amount))
        .collect();
    contributions.dedup_by(|upper, lower| *upper - *lower < 1e-6 * grid.width);
    if let [only] = contributions[..] {
        contributions.push(only + grid.width);
    }
    contributions
}

/// A value lies `share` of the way from the point `below` to the next. Beyond the ends, the share is below 0
/// or above 1.
struct Place {
    below: usize,
    share: f64,
}

impl Place {
    fn among(points: &[f64], value: f64) -> Self {
        let below = points.partition_point(|&point| point <= value).clamp(1, points.len() - 1) - 1;
        Self { below, share: (value - points[below]) / (points[below + 1] - points[below]) }
    }
}

/// The rates at which the loss to come changes with the fund and with the contribution.
#[derive(Clone, Copy, Default)]
struct Slopes {
    by_fund: f64,
    by_contribution: f64,
}

impl Slopes {
    fn towards(self, other: Self, share: f64) -> Self {
        Self {
            by_fund: self.by_fund + share * (other.by_fund - self.by_fund),
            by_contribution: self.by_contribution + share * (other.by_contribution - self.by_contribution),
        }
    }
}

/// Slopes on a grid, with a row for each fund.
struct Surface {
    funds: Vec<f64>,
    contributions: Vec<f64>,
    rows: Vec<Vec<Slopes>>,
}

impl Surface {
    /// W and U, from the slopes of next year's V at the same contributions.
    fn expected(
        problem: &Problem,
        year: &Year,
        funds: Vec<f64>,
        contributions: Vec<f64>,
        next: Option<&Self>,
    ) -> Self {
        let nodes = return_nodes(problem.distribution, year);
        let mut rows = vec![vec![Slopes::default(); contributions.len()]; funds.len()];
        for (row, &invested) in rows.iter_mut().zip(&funds) {
            let mut solvency_slope = 0.0;
            for node in &nodes {
                let growth = year.mean_growth + year.return_volatility * node.score;
                let gap = problem.penalised_gap(invested * growth, year.target);
                solvency_slope += node.probability * growth * 2.0 * year.solvency_weight * gap;

                let Some(next) = next else { continue };
                let Place { below, share } = Place::among(&next.funds, invested * growth);
                for (sum, (lower, upper)) in
                    row.iter_mut().zip(next.rows[below].iter().zip(&next.rows[below + 1]))
                {
                    let later = lower.towards(*upper, share);
                    sum.by_fund += node.probability * growth * later.by_fund;
                    sum.by_contribution += node.probability * later.by_contribution;
                }
            }
            for sum in row {
                sum.by_fund += solvency_slope;
            }
        }
        Self { funds, contributions, rows }
    }

    fn at(&self, fund: f64, contribution: f64) -> Slopes {
        let row = Place::among(&self.funds, fund);
        let Place { below, share } = Place::among(&self.contributions, contribution);
        let along = |row: &[Slopes]| row[below].towards(row[below + 1], share);
        along(&self.rows[row.below]).towards(along(&self.rows[row.below + 1]), row.share)
    }

    /// The slopes of J, if this surface holds W and U.
    fn paying(&self, year: &Year, fund: f64, contribution: f64) -> Slopes {
        let later = self.at(fund + contribution - year.benefits, contribution);
        let own = 2.0 * year.contribution_weight * (contribution - year.normal_cost);
        Slopes { by_fund: later.by_fund, by_contribution: own + later.by_fund + later.by_contribution }
    }

    /// The contribution at which ∂J/∂C is zero. It may lie beyond the bounds.
    fn best_contribution(&self, year: &Year, fund: f64) -> f64 {
        let slope_at = |contribution: f64| self.paying(year, fund, contribution).by_contribution;
        let points = &self.contributions;
        let below = points.partition_point(|&point| slope_at(point) <= 0.0).clamp(1, points.len() - 1) - 1;
        let [lower, upper] = [points[below], points[below + 1]];
        // The year's own loss gives J a curvature of at least 2p.
        let curvature =
            ((slope_at(upper) - slope_at(lower)) / (upper - lower)).max(2.0 * year.contribution_weight);
        lower - slope_at(lower) / curvature
    }
}

struct SolvedYear<'a> {
    year: &'a Year,
    after_payments: Surface,
    aim: Aim,
}

impl<'a> SolvedYear<'a> {
    fn new(year: &'a Year, after_payments: Surface, usual: f64) -> Self {
        // The funds before the payments are densest where the `usual` contribution leads to the densest Y.
        let funds: Vec<f64> =
            after_payments.funds.iter().map(|invested| invested - usual + year.benefits).collect();
        let contributions = funds.iter().map(|&fund| after_payments.best_contribution(year, fund)).collect();
        Self { year, after_payments, aim: Aim { funds, contributions } }
    }

    /// The slopes of V, for each of the contributions that the year before may have paid.
    fn marginal_losses(&self, previous: &[f64]) -> Surface {
        let year = self.year;
        let carry = year.change_limit.map_or(0.0, |limit| limit.carry);
        let slopes_at = |fund: f64, aim: f64, previous: f64| {
            let contribution = year.nearest_allowed(aim, previous);
            let slopes = self.after_payments.paying(year, fund, contribution);
            let is_held_back = contribution != year.within_bounds(aim);
            Slopes {
                by_contribution: if is_held_back { carry * slopes.by_contribution } else { 0.0 },
                ..slopes
            }
        };
        let mut rows = Vec::new();
        for (&fund, &aim) in self.aim.funds.iter().zip(&self.aim.contributions) {
            rows.push(previous.iter().map(|&previous| slopes_at(fund, aim, previous)).collect());
        }
        Surface { funds: self.aim.funds.clone(), contributions: previous.to_vec(), rows }
    }
}
