//! A contribution rule, whether it is linear or was found on a grid, and how it fares on paths of returns.

use halley_method::{Cancelled, Context, SimulatedValue};

use super::gradual_rule::{self, Aim};
use super::linear_rule::{self, ExactOutcome, Line, Recursion};
use super::marginal_loss::MarginalLoss;
use super::problem::Problem;
use super::scenarios::{Revaluation, Scenarios};
use super::{FundingRisks, grid_rule};

/// Says what to pay for any fund. Each list holds one item for each year.
#[derive(Debug, Clone)]
pub enum Rule {
    Linear(Vec<Line>),
    Grid(Vec<MarginalLoss>),
    Gradual(Vec<Aim>),
    /// It pays `deficit_share` of the distance from a corridor, whose edges are shares of the target.
    Corridor {
        lower: f64,
        upper: f64,
        deficit_share: f64,
    },
}

/// How a rule fares over the scenarios.
pub struct Performance {
    pub first_contribution: f64,
    pub risks: FundingRisks,
    /// The loss on each path. Two rules are compared path by path, which removes most of the sampling error.
    pub path_losses: Vec<f64>,
    pub probability_below_final_target: SimulatedValue,
    /// If the rule has an exact outcome, `risks` come from it and not from the paths.
    pub exact: Option<ExactOutcome>,
}

impl Rule {
    /// Finds the rule with the least expected loss.
    pub fn optimal(problem: &Problem, recursion: Recursion, context: &Context) -> Result<Self, Cancelled> {
        if problem.is_linear() {
            Ok(Self::Linear(linear_rule::optimal(problem, recursion)))
        } else if problem.limits_changes() {
            Ok(Self::Gradual(gradual_rule::solve(problem, context)?))
        } else {
            Ok(Self::Grid(grid_rule::solve(problem, context)?))
        }
    }

    /// The rule's straight lines, if it is linear.
    pub fn lines(&self) -> Option<&[Line]> {
        match self {
            Self::Linear(lines) => Some(lines),
            _ => None,
        }
    }

    /// What the rule would pay in year `time` if there were no limits on that year's contribution. A rule
    /// that was found for the projected target and normal cost is moved along with them.
    pub fn aim(&self, problem: &Problem, time: usize, fund: f64, revaluation: Revaluation) -> f64 {
        let year = &problem.years[time];
        let target = problem.target_at(time);
        let equivalent_fund = fund - (revaluation.liability_factor - 1.0) * target;
        let aim = match self {
            Self::Linear(lines) => lines[time].contribution(equivalent_fund),
            Self::Grid(marginal_losses) => marginal_losses[time].aim(year, equivalent_fund),
            Self::Gradual(aims) => aims[time].at(equivalent_fund),
            Self::Corridor { lower, upper, deficit_share } => {
                let [lower, upper] = [lower, upper].map(|edge| edge * target * revaluation.liability_factor);
                year.normal_cost + deficit_share * (fund.max(lower).min(upper) - fund)
            }
        };
        aim + revaluation.extra_normal_cost
    }

    /// Follows the rule along every path, by Chang (2000), equation (4): F ← (F + C − B) × (1 + i).
    ///
    /// After each year, `observe` is given the year's time, the contribution on each path, and the fund at
    /// the end of the year on each path.
    pub fn follow(
        &self,
        problem: &Problem,
        scenarios: &Scenarios,
        context: &Context,
        mut observe: impl FnMut(usize, &[f64], &[f64]),
    ) -> Result<(), Cancelled> {
        let mut funds = vec![problem.initial_fund; scenarios.count()];
        let mut contributions = vec![problem.last_contribution; scenarios.count()];

        for (time, (year, growths)) in problem.years.iter().zip(&scenarios.growths).enumerate() {
            context.check()?;
            for (path, (fund, contribution)) in funds.iter_mut().zip(&mut contributions).enumerate() {
                let aim = self.aim(problem, time, *fund, scenarios.revaluation(time, path));
                *contribution = year.nearest_allowed(aim, *contribution);
                *fund = (*fund + *contribution - year.benefits) * growths[path];
            }
            observe(time, &contributions, &funds);
        }
        Ok(())
    }

    /// Scores the rule. On each path the contribution loss is Σ p (C − NC)², and the solvency loss is
    /// Σ q (F − L)² for the fund at the end of each year. The two risks are their expectations.
    pub fn performance(
        &self,
        problem: &Problem,
        scenarios: &Scenarios,
        context: &Context,
    ) -> Result<Performance, Cancelled> {
        let mut contribution_losses = vec![0.0; scenarios.count()];
        let mut solvency_losses = vec![0.0; scenarios.count()];
        let mut probability_below_final_target = SimulatedValue::exact(0.0);
        let mut first_contribution = 0.0;
        self.follow(problem, scenarios, context, |time, contributions, closing_funds| {
            let year = &problem.years[time];
            for (path, (loss, contribution)) in contribution_losses.iter_mut().zip(contributions).enumerate()
            {
                let normal_cost = year.normal_cost + scenarios.revaluation(time, path).extra_normal_cost;
                *loss += year.contribution_weight * (contribution - normal_cost).powi(2);
            }
            for (path, (loss, &fund)) in solvency_losses.iter_mut().zip(closing_funds).enumerate() {
                let target = year.target * scenarios.revaluation(time + 1, path).liability_factor;
                *loss += year.solvency_weight * problem.penalised_gap(fund, target).powi(2);
            }
            if time == 0 {
                first_contribution = contributions[0];
            }
            if time + 1 == problem.horizon() {
                let funds = scenarios.against_projected_liability(time + 1, closing_funds);
                probability_below_final_target = scenarios.probability_below(&funds, year.target);
            }
        })?;

        let both_losses = contribution_losses.iter().zip(&solvency_losses);
        let path_losses: Vec<f64> =
            both_losses.map(|(contribution, solvency)| contribution + solvency).collect();

        let exact = self.exact_outcome(problem, scenarios);
        let risks = match &exact {
            Some(exact) => FundingRisks {
                objective: SimulatedValue::exact(exact.contribution_risk + exact.solvency_risk),
                contribution_risk: SimulatedValue::exact(exact.contribution_risk),
                solvency_risk: SimulatedValue::exact(exact.solvency_risk),
            },
            None => FundingRisks {
                objective: scenarios.mean(&path_losses),
                contribution_risk: scenarios.mean(&contribution_losses),
                solvency_risk: scenarios.mean(&solvency_losses),
            },
        };
        Ok(Performance { first_contribution, risks, path_losses, probability_below_final_target, exact })
    }

    /// The exact formulas need a linear rule with no bounds and a two-sided penalty. They describe the
    /// model's returns, so they do not apply to scenarios from anywhere else.
    fn exact_outcome(&self, problem: &Problem, scenarios: &Scenarios) -> Option<ExactOutcome> {
        if !problem.is_linear() || !scenarios.follow_the_model() {
            return None;
        }
        Some(linear_rule::exact_outcome(problem, self.lines()?))
    }
}
