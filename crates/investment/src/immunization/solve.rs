//! Solves the program for one set of terms, and clears the solver's noise from the holdings.

use halley_method::{Cancelled, Context};
use halley_numerics::optimisation::linear_program::{Expression, Optimum, Solution};

use super::account::{self, Account, Holdings, MATERIAL_SHARE};
use super::market::{Terms, UNIT_FACE_VALUE};
use super::obstacles::{self, Explanation};
use super::program::{self, Problem, Program, Variant};
use super::{Objective, Obstacle, ObstacleKind, ProgramOutcome, ProgramStatus, SolverReport, warnings};

/// An interior-point solver stops just short of its bounds. A holding within this share of the scale of 0, of
/// the holding before it or of its limit is taken to be exactly that.
const HOLDING_TOLERANCE: f64 = 1e-7;

/// Where bonds nearly tie, the solver leaves larger traces of those that it did not choose. The program is
/// solved again without the holdings that are below this share of the scale.
const TRACE_HOLDING: f64 = 1e-5;

/// The solution without trace holdings is kept if its objective is worse by less than this. It is a share of
/// the scaled objective, or of 1 if that is larger.
const OBJECTIVE_TOLERANCE: f64 = 1e-9;

/// The answer for one set of terms.
pub struct Solved {
    pub outcome: ProgramOutcome,
    /// This is `None` if the program is infeasible.
    pub strategy: Option<OptimalStrategy>,
}

pub struct OptimalStrategy {
    pub holdings: Holdings,
    pub account: Account,
    pub solver: SolverReport,
}

impl Solved {
    fn infeasible(Explanation { reason, obstacle }: Explanation) -> Self {
        let outcome = ProgramOutcome {
            status: ProgramStatus::Infeasible,
            reason: Some(reason),
            obstacle,
            ..ProgramOutcome::default()
        };
        Self { outcome, strategy: None }
    }
}

/// Finds the best strategy, or the reason why there is none. It gives `None` if the solver can prove neither.
pub fn solve(problem: Problem, context: &Context) -> Result<Option<Solved>, Cancelled> {
    let program = program::build(problem, Variant::Full);
    let optimum = match problem.terms.solver.solve(&program.linear, context)? {
        Solution::Optimal(optimum) => optimum,
        Solution::Infeasible => return Ok(Some(Solved::infeasible(obstacles::explain(problem, context)?))),
        // A limit that must be broken shows that the program is infeasible, even without the solver's proof.
        Solution::NotFound => {
            let explanation = obstacles::explain(problem, context)?;
            let is_broken = |obstacle: &Obstacle| obstacle.amount > MATERIAL_SHARE * problem.scale;
            return Ok(explanation
                .obstacle
                .as_ref()
                .is_some_and(is_broken)
                .then(|| Solved::infeasible(explanation)));
        }
    };

    let holdings = holdings_without_traces(problem, &program, &optimum, context)?;
    let account = account::replay(problem, &holdings);

    let largest_value = account.steps.iter().map(|step| step.asset_value).fold(problem.scale, f64::max);
    let material_amount = MATERIAL_SHARE * largest_value;
    if account.shortfall > material_amount {
        return Ok(None);
    }
    // A program that must spend all its money can waste some, by buying and selling one bond at the same
    // date. The account nets such trades, so that money shows as left over. This is not a real strategy.
    if !problem.terms.finds_wealth()
        && let Some(step) = account.steps.iter().find(|step| step.released > material_amount)
    {
        let reason = warnings::money_left_at(step.time, step.released);
        let obstacle = Some(problem.obstacle(ObstacleKind::AllowCash, step.time, step.released));
        return Ok(Some(Solved::infeasible(Explanation { reason, obstacle })));
    }

    let solver = SolverReport {
        variables: program.linear.variable_count(),
        constraints: program.linear.constraint_count(),
        iterations: optimum.iterations,
        error: optimum.error,
    };
    let outcome = optimal_outcome(problem.terms, &account, &optimum);
    Ok(Some(Solved { outcome, strategy: Some(OptimalStrategy { holdings, account, solver }) }))
}

/// Solves the program again with its trace holdings fixed at 0, and takes that solution if it is as good.
fn holdings_without_traces(
    problem: Problem,
    program: &Program,
    optimum: &Optimum,
    context: &Context,
) -> Result<Holdings, Cancelled> {
    let is_held = |holding: &Expression| holding.at(&optimum.values) > TRACE_HOLDING;
    let is_trace =
        |holding: &Expression| (HOLDING_TOLERANCE..=TRACE_HOLDING).contains(&holding.at(&optimum.values));
    if !program.holdings.iter().flatten().any(is_trace) && !problem.terms.solver.is_general() {
        return Ok(read_holdings(problem, program, optimum));
    }
    let marks: Vec<Vec<bool>> =
        program.holdings.iter().map(|holdings| holdings.iter().map(is_held).collect()).collect();
    let smaller_program = program::build(problem, Variant::OnlyHoldings(&marks));

    let allowed_loss = OBJECTIVE_TOLERANCE * optimum.minimum.abs().max(1.0);
    if let Solution::Optimal(cleaner) = problem.terms.solver.try_once(&smaller_program.linear, context)?
        && cleaner.minimum - optimum.minimum < allowed_loss
    {
        return Ok(read_holdings(problem, &smaller_program, &cleaner));
    }
    Ok(read_holdings(problem, program, optimum))
}

/// Turns the solver's scaled values back into units of bonds and an amount of cash.
fn read_holdings(problem: Problem, program: &Program, optimum: &Optimum) -> Holdings {
    let Problem { market, stages, scale, .. } = problem;
    let tolerance = HOLDING_TOLERANCE * scale / UNIT_FACE_VALUE;

    let mut held: Vec<f64> = market.bonds.iter().map(|bond| bond.initial_units).collect();
    let mut units = Vec::new();
    for (stage, holdings) in stages.iter().zip(&program.holdings) {
        for (bond, holding) in stage.bonds.iter().zip(holdings) {
            let solved = holding.at(&optimum.values) * scale / UNIT_FACE_VALUE;
            let max_units = market.bonds[bond.index].max_units;
            held[bond.index] = snap_to_bound(solved, held[bond.index], max_units, tolerance);
        }
        units.push(stage.bonds.iter().map(|bond| held[bond.index]).collect());
    }

    let opening_cash = program.opening_cash.at(&optimum.values).max(0.0) * scale;
    Holdings { units, opening_cash }
}

/// Rounds the `solved` units to 0, to the `previous` holding or to the limit, if they are that close to one.
fn snap_to_bound(solved: f64, previous: f64, max_units: Option<f64>, tolerance: f64) -> f64 {
    let is_near = |bound: f64| (solved - bound).abs() < tolerance;
    match max_units {
        _ if is_near(0.0) => 0.0,
        _ if is_near(previous) => previous,
        Some(limit) if is_near(limit) => limit,
        _ => solved.max(0.0),
    }
}

fn optimal_outcome(terms: &Terms, account: &Account, optimum: &Optimum) -> ProgramOutcome {
    let today = &account.steps[0];
    let wealth = today.income;

    let penalty = terms.dispersion_penalty * account.dispersion;
    let guarantees = account.steps.iter().filter_map(|step| step.guaranteed_value);
    let objective_value = match terms.objective {
        Objective::Maximin | Objective::Static => {
            guarantees.chain(account.terminal_value).sum::<f64>() - penalty
        }
        Objective::MinCost => wealth + penalty,
        Objective::Dedication => wealth,
    };

    ProgramOutcome {
        status: ProgramStatus::Optimal,
        reason: None,
        required_wealth: terms.finds_wealth().then_some(wealth),
        guaranteed_value: today.guaranteed_value,
        terminal_value: account.terminal_value,
        total_transaction_cost: Some(account.steps.iter().map(|step| step.transaction_cost).sum()),
        objective_value: Some(objective_value),
        marginal_value_of_wealth: marginal_value_of_wealth(terms, optimum),
        obstacle: None,
    }
}

/// The shadow price of today's budget, which is the first equation of a program whose wealth is given.
fn marginal_value_of_wealth(terms: &Terms, optimum: &Optimum) -> Option<f64> {
    // A program that finds the wealth has inequalities for its budgets. Any equation belongs to its limits.
    if terms.finds_wealth() {
        return None;
    }
    optimum.equation_prices.first().copied()
}
