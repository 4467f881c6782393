//! Linear programs, solved by the interior-point solver clarabel, or if they are large by `by_blocks`.
//!
//! The solver's word is never taken on trust. An optimum is checked against the conditions of duality, and a
//! claim that there is no feasible point is checked against its proof. The tolerances assume that the caller
//! has scaled its figures to about 1.

mod by_blocks;
mod layout;
mod newton;
mod panels;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::simulation::driver::{Cancelled, Context};

/// At its default tolerances, the solver reports success with variables that are visibly wrong.
const SOLVER_TOLERANCE: f64 = 1e-11;
/// The second attempt regularises the solver's linear systems by this much, which is more than its default.
const STRONGER_REGULARISATION: f64 = 1e-7;
/// A proof of infeasibility may be this inexact. It then still rules out every point whose absolute values
/// add up to less than 1 over this figure.
const PROOF_TOLERANCE: f64 = 1e-6;
/// Whatever the solver says, an optimum must have its duality gap and its residuals within this.
const ACCEPTED_ERROR: f64 = 1e-8;

/// A constant plus a sum of multiples of the program's variables.
#[derive(Debug, Clone, Default)]
pub struct Expression {
    constant: f64,
    terms: Vec<Term>,
}

/// A multiple of the variable with this index.
#[derive(Debug, Clone, Copy)]
struct Term {
    variable: usize,
    coefficient: f64,
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }
}

impl Expression {
    /// Adds `factor` times `other` to this expression.
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.constant += factor * other.constant;
        let scaled = other.terms.iter().map(|&term| Term { coefficient: factor * term.coefficient, ..term });
        self.terms.extend(scaled);
    }

    /// Returns this expression plus `factor` times `other`.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add(factor, other);
        self
    }

    /// Whether the expression has no terms and a constant of zero. Terms that cancel still count as terms.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant == 0.0
    }

    /// The expression's value when the program's variables have these `values`.
    pub fn at(&self, values: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|term| term.coefficient * values[term.variable]).sum::<f64>()
    }
}

/// The problem of minimising Σ cost × variable, while some expressions are zero and others are not negative.
#[derive(Debug, Default)]
pub struct LinearProgram {
    costs: Vec<f64>,
    homes: Vec<Home>,
    /// Each of these must be zero.
    equations: Vec<Expression>,
    /// Each of these must be zero or more.
    inequalities: Vec<Expression>,
}

/// The block of a variable, for [`LinearProgram::solve_by_blocks`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Home {
    Block(usize),
    /// The variable with this index is a block by itself.
    Alone(usize),
    Free,
}

#[derive(Debug, Clone)]
pub enum Solution {
    Optimal(Optimum),
    /// No point meets all the constraints, and the proof of that has been checked.
    Infeasible,
    /// The program is unbounded, or it is beyond the solver's precision.
    NotFound,
}

#[derive(Debug, Clone)]
pub struct Optimum {
    pub minimum: f64,
    /// The value of each variable, in the order in which they were made.
    pub values: Vec<f64>,
    /// The shadow price of each equation, in order: how much the minimum falls for each unit that is added to
    /// the equation's constant.
    pub equation_prices: Vec<f64>,
    pub iterations: u32,
    /// The largest of the relative duality gap, the primal residuals and the dual residuals.
    pub error: f64,
}

/// One way to put the program to the solver.
struct Attempt {
    /// The costs are divided by this, which can keep the shadow prices near 1 as well.
    cost_unit: f64,
    settings: DefaultSettings<f64>,
}

/// The constraints as the solver takes them: each is a row of b - Ax.
struct StandardForm {
    matrix: CscMatrix<f64>,
    constants: Vec<f64>,
}

impl LinearProgram {
    /// Adds a variable that may have either sign, and returns it as an expression.
    pub fn free_variable(&mut self, cost: f64) -> Expression {
        self.variable(Home::Free, cost)
    }

    /// Adds a variable that may not be negative, and returns it as an expression.
    pub fn nonnegative_variable(&mut self, cost: f64) -> Expression {
        self.variable(Home::Alone(self.costs.len()), cost)
    }

    /// Does the same for a variable of a block, such as one bond's holdings over time. An inequality within a
    /// block costs little, as long as its variables were made one soon after another.
    pub fn variable_in_block(&mut self, block: usize, cost: f64) -> Expression {
        self.variable(Home::Block(block), cost)
    }

    fn variable(&mut self, home: Home, cost: f64) -> Expression {
        let term = Term { variable: self.costs.len(), coefficient: 1.0 };
        let variable = Expression { constant: 0.0, terms: vec![term] };
        self.costs.push(cost);
        self.homes.push(home);
        if home != Home::Free {
            self.require_nonnegative(variable.clone());
        }
        variable
    }

    pub fn require_zero(&mut self, expression: Expression) {
        self.equations.push(expression);
    }

    pub fn require_nonnegative(&mut self, expression: Expression) {
        self.inequalities.push(expression);
    }

    pub fn variable_count(&self) -> usize {
        self.costs.len()
    }

    pub fn constraint_count(&self) -> usize {
        self.equations.len() + self.inequalities.len()
    }

    /// Solves the program. If it is nearly degenerate, rounding can stall the solver short of the optimum, so
    /// up to three sets of settings are tried.
    pub fn solve(&self, context: &Context) -> Result<Solution, Cancelled> {
        let precise = DefaultSettings {
            verbose: false,
            tol_gap_abs: SOLVER_TOLERANCE,
            tol_gap_rel: SOLVER_TOLERANCE,
            tol_feas: SOLVER_TOLERANCE,
            ..DefaultSettings::default()
        };
        let regularised =
            DefaultSettings { static_regularization_constant: STRONGER_REGULARISATION, ..precise.clone() };
        let unscaled = DefaultSettings { equilibrate_enable: false, ..precise.clone() };
        let total_cost: f64 = self.costs.iter().map(|cost| cost.abs()).sum();
        let attempts = [
            Attempt { cost_unit: total_cost.max(1.0), settings: precise },
            Attempt { cost_unit: 1.0, settings: regularised },
            Attempt { cost_unit: 1.0, settings: unscaled },
        ];
        for attempt in attempts {
            let solution = self.try_solve(attempt, context);
            context.check()?;
            if let Some(solution) = solution {
                return Ok(solution);
            }
        }
        Ok(Solution::NotFound)
    }

    /// Runs the solver once. The result is `None` unless its answer passes our own check.
    fn try_solve(&self, attempt: Attempt, context: &Context) -> Option<Solution> {
        let Attempt { cost_unit, settings } = attempt;
        let StandardForm { matrix, constants } = self.standard_form()?;
        let costs: Vec<f64> = self.costs.iter().map(|cost| cost / cost_unit).collect();
        let quadratic_costs = CscMatrix::zeros((costs.len(), costs.len()));
        let cones = [
            SupportedConeT::ZeroConeT(self.equations.len()),
            SupportedConeT::NonnegativeConeT(self.inequalities.len()),
        ];
        let mut solver =
            DefaultSolver::new(&quadratic_costs, &costs, &matrix, &constants, &cones, settings).ok()?;
        let is_cancelled = context.cancellation();
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| is_cancelled());
        solver.solve();

        // The solver calls the variables x, and the dual variables z.
        let found = solver.solution;
        if matches!(found.status, SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible) {
            return self.proves_infeasible(&found.z).then_some(Solution::Infeasible);
        }
        let prices: Vec<f64> = found.z.iter().map(|price| price * cost_unit).collect();
        Some(Solution::Optimal(Optimum {
            error: self.accepted_error(&found.x, &prices)?,
            minimum: found.obj_val * cost_unit,
            equation_prices: prices[..self.equations.len()].to_vec(),
            values: found.x,
            iterations: found.iterations,
        }))
    }

    /// The equations and then the inequalities, which is the order of the solver's rows and prices.
    fn constraints(&self) -> impl Iterator<Item = &Expression> {
        self.equations.iter().chain(&self.inequalities)
    }

    /// The result is `None` if no constraint has a variable in it, or if any figure is not finite.
    fn standard_form(&self) -> Option<StandardForm> {
        let mut rows = Vec::new();
        let mut columns = Vec::new();
        let mut entries = Vec::new();
        for (row, constraint) in self.constraints().enumerate() {
            for term in constraint.terms.iter().filter(|term| term.coefficient != 0.0) {
                rows.push(row);
                columns.push(term.variable);
                entries.push(-term.coefficient);
            }
        }
        let constants: Vec<f64> = self.constraints().map(|constraint| constraint.constant).collect();
        let is_finite = entries.iter().chain(&constants).chain(&self.costs).all(|figure| figure.is_finite());
        if !is_finite || entries.is_empty() {
            return None;
        }
        let matrix = CscMatrix::new_from_triplets(constants.len(), self.costs.len(), rows, columns, entries);
        Some(StandardForm { matrix, constants })
    }

    /// Farkas's lemma: no point is feasible if some weighted sum of the constraints is a negative constant,
    /// where no inequality has a negative weight.
    fn proves_infeasible(&self, weights: &[f64]) -> bool {
        let mut constant = 0.0;
        let mut coefficients = vec![0.0; self.costs.len()];
        for (row, (constraint, &weight)) in self.constraints().zip(weights).enumerate() {
            let weight = if row < self.equations.len() { weight } else { weight.max(0.0) };
            constant += weight * constraint.constant;
            for term in &constraint.terms {
                coefficients[term.variable] += weight * term.coefficient;
            }
        }
        constant < 0.0 && coefficients.iter().all(|left| left.abs() <= -PROOF_TOLERANCE * constant)
    }

    /// Checks that `values` and their shadow `prices` prove an optimum. By duality they do if:
    ///
    /// 1. the values meet every constraint, and no inequality has a negative price;
    /// 2. every variable's reduced cost, cost - Σ price × coefficient, is zero;
    /// 3. the objective equals its lower bound, -Σ price × constant.
    ///
    /// The result is the largest relative breach, or `None` if that is above [`ACCEPTED_ERROR`] or is NaN.
    fn accepted_error(&self, values: &[f64], prices: &[f64]) -> Option<f64> {
        let value_size = largest_size(values);
        let price_size = largest_size(prices);
        let mut errors = Vec::new();
        let mut reduced_costs = self.costs.clone();
        let mut lower_bound = 0.0;
        for (row, (constraint, &price)) in self.constraints().zip(prices).enumerate() {
            let slack = constraint.at(values);
            if row < self.equations.len() {
                errors.push(slack.abs() / value_size);
            } else {
                errors.push((-slack / value_size).max(-price / price_size));
            }
            for term in &constraint.terms {
                reduced_costs[term.variable] -= price * term.coefficient;
            }
            lower_bound -= price * constraint.constant;
        }
        errors.extend(reduced_costs.iter().map(|cost| cost.abs() / price_size));
        let objective: f64 = self.costs.iter().zip(values).map(|(cost, value)| cost * value).sum();
        errors.push((objective - lower_bound).abs() / objective.abs().max(1.0));

        let is_accepted = errors.iter().all(|&error| error <= ACCEPTED_ERROR);
        is_accepted.then(|| errors.into_iter().fold(0.0, f64::max))
    }
}

/// The largest absolute figure, or 1 if that is larger.
fn largest_size(figures: &[f64]) -> f64 {
    figures.iter().map(|figure| figure.abs()).fold(1.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::driver::with_context;

    /// Maximises 3x + 2y, with x + y = `budget` and x at most 1.
    fn program(budget: f64) -> LinearProgram {
        let mut program = LinearProgram::default();
        let x = program.nonnegative_variable(-3.0);
        let y = program.nonnegative_variable(-2.0);
        program.require_zero(Expression::from(budget).plus(-1.0, &x).plus(-1.0, &y));
        program.require_nonnegative(Expression::from(1.0).plus(-1.0, &x));
        program
    }

    #[test]
    fn it_finds_the_optimum_and_its_price_or_says_that_there_is_none() {
        with_context(1, 0, |context| {
            let Ok(Solution::Optimal(optimum)) = program(4.0).solve(&context) else { panic!("no optimum") };
            let found = [optimum.values[0], optimum.values[1], optimum.equation_prices[0]];
            assert!(
                found.iter().zip([1.0, 3.0, 2.0]).all(|(found, exact)| (found - exact).abs() < 1e-9),
                "{found:?}"
            );
            assert!(matches!(program(-1.0).solve(&context), Ok(Solution::Infeasible)));
        });
    }

    #[test]
    fn a_feasible_point_that_is_not_optimal_is_rejected() {
        let prices = [2.0, 0.0, 0.0, 1.0];
        assert_eq!(program(4.0).accepted_error(&[1.0, 3.0], &prices), Some(0.0));
        assert_eq!(program(4.0).accepted_error(&[0.999, 3.001], &prices), None);
        assert_eq!(program(4.0).accepted_error(&[1.0, f64::NAN], &prices), None);
    }
}
