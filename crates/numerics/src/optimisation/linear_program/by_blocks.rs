//! Solves a program that has blocks, by Mehrotra's predictor-corrector method with Gondzio's further
//! corrections.
//!
//! A general solver's work grows with the square of the number of blocks that are alive at once, or with the
//! cube of their length. Here it grows only in step with their number, and with the square of their length.
//!
//! Each row has a slack s and a price z. The method follows the path on which every s × z is the same small
//! number μ, as μ falls to zero. An equation has no slack, and its price may have either sign.

use super::layout::Layout;
use super::newton::NewtonSystem;
use super::{ACCEPTED_ERROR, LinearProgram, Optimum, SOLVER_TOLERANCE, Solution, largest_size};
use crate::simulation::driver::{Cancelled, Context};
use crate::vector;

const MOST_ITERATIONS: u32 = 300;
/// Once a point is good enough, the search ends after this many steps that do not improve on it.
const MOST_IDLE_ITERATIONS: u32 = 3;
/// A step goes this share of the way to the nearest bound.
const STEP_SHARE: f64 = 0.995;
/// Below this error, each step's own rounding is measured and taken off.
const REFINED_ERROR: f64 = 1e-7;
/// This is added to each s / z, so that no weight is too large to cancel. It only damps the steps, and does
/// not move the optimum.
const LEAST_GIVE: f64 = 1e-8;
/// Prices that grow past this suggest that no point is feasible, and are tried as a proof of it.
const RUNAWAY_PRICE: f64 = 1e5;

const MOST_CORRECTIONS: usize = 3;
/// A correction aims to lengthen the step by this much, and is kept if it gains a tenth of that.
const STEP_GAIN: f64 = 0.2;
/// A correction brings every product s × z to within this factor of the target.
const PRODUCT_SPREAD: f64 = 10.0;

/// A point, or a step from one.
#[derive(Clone)]
struct Point {
    values: Vec<f64>,
    slacks: Vec<f64>,
    prices: Vec<f64>,
}

struct Residuals {
    /// Each row's value less its slack.
    primal: Vec<f64>,
    /// Each variable's reduced cost.
    dual: Vec<f64>,
    /// The largest relative breach of the conditions of an optimum.
    error: f64,
}

struct Search<'a> {
    layout: &'a Layout,
    system: NewtonSystem<'a>,
    inequalities: Vec<usize>,
    /// Each row's z / s.
    weights: Vec<f64>,
}

impl LinearProgram {
    /// Solves a large program whose blocks are tied by a few thousand constraints at most. It is less sure to
    /// find an answer than [`Self::solve`] is, but any answer passes the same checks.
    pub fn solve_by_blocks(&self, context: &Context) -> Result<Solution, Cancelled> {
        let layout = Layout::of(self);
        let mut search = Search::new(&layout);
        let mut point = search.starting_point(context)?;
        let in_own_order = |prices: &[f64]| {
            let mut all = vec![0.0; self.constraint_count()];
            for (&origin, &price) in layout.origins.iter().zip(prices) {
                all[origin] = price;
            }
            all
        };

        let mut best = point.clone();
        let mut least_error = f64::INFINITY;
        let mut iterations = 0;
        for iteration in 0..MOST_ITERATIONS {
            let residuals = search.residuals(&point);
            if residuals.error < least_error {
                least_error = residuals.error;
                best.clone_from(&point);
                iterations = iteration;
            }
            if largest_size(&point.prices) > RUNAWAY_PRICE
                && self.proves_infeasible(&in_own_order(&point.prices))
            {
                return Ok(Solution::Infeasible);
            }
            let is_idle = least_error < ACCEPTED_ERROR && iteration >= iterations + MOST_IDLE_ITERATIONS;
            if least_error < SOLVER_TOLERANCE || is_idle || !residuals.error.is_finite() {
                break;
            }
            search.advance(&mut point, &residuals, context)?;
        }

        let values: Vec<f64> = layout.places.iter().map(|&place| best.values[place]).collect();
        let prices = in_own_order(&best.prices);
        let Some(error) = self.accepted_error(&values, &prices) else { return Ok(Solution::NotFound) };
        let minimum = vector::dot(&self.costs, &values);
        let equation_prices = prices[..self.equations.len()].to_vec();
        Ok(Solution::Optimal(Optimum { minimum, values, equation_prices, iterations, error }))
    }
}

impl<'a> Search<'a> {
    fn new(layout: &'a Layout) -> Self {
        let weight_of = |&is_equation: &bool| if is_equation { f64::INFINITY } else { 1.0 };
        Self {
            layout,
            system: NewtonSystem::new(layout),
            inequalities: (0..layout.row_count()).filter(|&row| !layout.is_equation[row]).collect(),
            weights: layout.is_equation.iter().map(weight_of).collect(),
        }
    }

    /// Mehrotra's start: the least-squares slacks and prices, moved until they are well above zero.
    fn starting_point(&mut self, context: &Context) -> Result<Point, Cancelled> {
        let Layout { rows, constants, costs, .. } = self.layout;
        self.system.factorise(&self.weights, context)?;
        let negated: Vec<f64> = constants.iter().map(|constant| -constant).collect();
        let (values, _) = self.solve(&vec![0.0; costs.len()], &negated);
        let (_, mut prices) = self.solve(costs, &vec![0.0; constants.len()]);
        let mut slacks = vec![0.0; constants.len()];
        for &row in &self.inequalities {
            slacks[row] = rows.dot(row, &values) + constants[row];
        }

        let rows = || self.inequalities.iter().copied();
        let shift_of = |figures: &[f64]| -1.5 * rows().map(|row| figures[row]).fold(-1e-6, f64::min);
        let slack_shift = shift_of(&slacks);
        let price_shift = shift_of(&prices);
        let products: f64 = rows().map(|row| (slacks[row] + slack_shift) * (prices[row] + price_shift)).sum();
        let slack_sum: f64 = rows().map(|row| slacks[row] + slack_shift).sum();
        let price_sum: f64 = rows().map(|row| prices[row] + price_shift).sum();
        for row in rows() {
            slacks[row] += slack_shift + 0.5 * products / price_sum;
            prices[row] += price_shift + 0.5 * products / slack_sum;
        }
        Ok(Point { values, slacks, prices })
    }

    fn residuals(&self, point: &Point) -> Residuals {
        let Layout { rows, constants, costs, .. } = self.layout;
        let mut primal = Vec::with_capacity(constants.len());
        let mut dual = costs.clone();
        for (row, constant) in constants.iter().enumerate() {
            primal.push(rows.dot(row, &point.values) + constant - point.slacks[row]);
            rows.add_row(row, -point.prices[row], &mut dual);
        }
        let objective = vector::dot(costs, &point.values);
        let gap = (objective + vector::dot(constants, &point.prices)).abs();
        let largest = |figures: &[f64]| figures.iter().fold(0.0, |most: f64, figure| most.max(figure.abs()));
        let error = (gap.max(vector::dot(&point.slacks, &point.prices)) / objective.abs().max(1.0))
            .max(largest(&primal) / largest_size(&point.values))
            .max(largest(&dual) / largest_size(&point.prices));
        Residuals { primal, dual, error: if gap.is_finite() { error } else { f64::INFINITY } }
    }

    fn advance(
        &mut self,
        point: &mut Point,
        residuals: &Residuals,
        context: &Context,
    ) -> Result<(), Cancelled> {
        for &row in &self.inequalities {
            self.weights[row] = (point.slacks[row] / point.prices[row] + LEAST_GIVE).recip();
        }
        self.system.factorise(&self.weights, context)?;

        // `changes` holds the wanted change in each product s × z. The prediction would make them all zero.
        let mut changes: Vec<f64> = point.slacks.iter().zip(&point.prices).map(|(s, z)| -s * z).collect();
        let prediction = self.step(point, residuals, &changes, false);
        let lengths = self.longest_lengths(point, &prediction);
        let total = vector::dot(&point.slacks, &point.prices);
        let predicted: f64 =
            self.inequalities.iter().map(|&row| point.product(row, &prediction, lengths)).sum();
        let target = (predicted / total).powi(3) * total / self.inequalities.len() as f64;
        for &row in &self.inequalities {
            changes[row] += target - prediction.slacks[row] * prediction.prices[row];
        }

        let is_refined = residuals.error < REFINED_ERROR;
        let mut step = self.step(point, residuals, &changes, is_refined);
        let mut lengths = self.longest_lengths(point, &step);
        for _ in 0..MOST_CORRECTIONS {
            if lengths.iter().all(|length| length + STEP_GAIN > 1.0) {
                break;
            }
            let aimed = lengths.map(|length| (length + STEP_GAIN).min(1.0));
            for &row in &self.inequalities {
                let product = point.product(row, &step, aimed);
                let wanted = product.max(target / PRODUCT_SPREAD).min(target * PRODUCT_SPREAD);
                changes[row] += (wanted - product).max(-target * PRODUCT_SPREAD);
            }
            let corrected = self.step(point, residuals, &changes, is_refined);
            let longer = self.longest_lengths(point, &corrected);
            if longer[0] + longer[1] < lengths[0] + lengths[1] + 0.1 * STEP_GAIN {
                break;
            }
            step = corrected;
            lengths = longer;
        }
        vector::add_multiple(&mut point.values, STEP_SHARE * lengths[0], &step.values);
        vector::add_multiple(&mut point.slacks, STEP_SHARE * lengths[0], &step.slacks);
        vector::add_multiple(&mut point.prices, STEP_SHARE * lengths[1], &step.prices);
        Ok(())
    }

    /// Newton's step, which would remove the residuals and make the `changes` to the products.
    fn step(&self, point: &Point, residuals: &Residuals, changes: &[f64], is_refined: bool) -> Point {
        let rows = &self.layout.rows;
        let mut targets: Vec<f64> = residuals.primal.iter().map(|residual| -residual).collect();
        for &row in &self.inequalities {
            targets[row] += changes[row] / point.prices[row];
        }
        let (mut values, mut prices) = self.solve(&residuals.dual, &targets);
        if is_refined {
            let mut dual = residuals.dual.clone();
            for (row, target) in targets.iter_mut().enumerate() {
                *target -= rows.dot(row, &values) + prices[row] / self.weights[row];
                rows.add_row(row, -prices[row], &mut dual);
            }
            let (more_values, more_prices) = self.solve(&dual, &targets);
            vector::add_multiple(&mut values, 1.0, &more_values);
            vector::add_multiple(&mut prices, 1.0, &more_prices);
        }
        let mut slacks = vec![0.0; prices.len()];
        for &row in &self.inequalities {
            slacks[row] = (changes[row] - point.slacks[row] * prices[row]) / point.prices[row];
        }
        Point { values, slacks, prices }
    }

    /// The x and the z for which Σ z × row = `costs`, and row × x + z / weight = target in every row.
    fn solve(&self, costs: &[f64], targets: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let Layout { rows, local_count, .. } = self.layout;
        let mut values: Vec<f64> = costs.iter().map(|cost| -cost).collect();
        for (row, target) in targets[..*local_count].iter().enumerate() {
            rows.add_row(row, self.weights[row] * target, &mut values);
        }
        let mut prices = targets.to_vec();
        let (local, linking) = prices.split_at_mut(*local_count);
        self.system.solve(&mut values, linking);
        for (row, price) in local.iter_mut().enumerate() {
            *price = self.weights[row] * (*price - rows.dot(row, &values));
        }
        for price in linking {
            *price = -*price;
        }
        (values, prices)
    }

    /// The longest shares of a step, up to 1, that keep the slacks and then the prices from going negative.
    fn longest_lengths(&self, point: &Point, step: &Point) -> [f64; 2] {
        [(&point.slacks, &step.slacks), (&point.prices, &step.prices)].map(|(figures, changes)| {
            let mut length = 1.0;
            for &row in &self.inequalities {
                if figures[row] + length * changes[row] < 0.0 {
                    length = -figures[row] / changes[row];
                }
            }
            length
        })
    }
}

impl Point {
    /// A row's s × z after these shares of a step in the slacks and in the prices.
    #[inline]
    fn product(&self, row: usize, step: &Self, lengths: [f64; 2]) -> f64 {
        (self.slacks[row] + lengths[0] * step.slacks[row])
            * (self.prices[row] + lengths[1] * step.prices[row])
    }
}

#[cfg(test)]
mod tests {
    use super::super::Expression;
    use super::*;
    use crate::simulation::driver::with_context;

    /// Six stocks over twelve dates. Each rise has a cost, and the stocks must meet each date's demand. No
    /// pair may pass half of that date's total.
    fn program(seed: u64, capacity: f64) -> LinearProgram {
        let mut stream = crate::simulation::random::StreamKey::new(seed).stream(0);
        let mut program = LinearProgram::default();
        let mut held = vec![Expression::default(); 6];
        for _ in 0..12 {
            let total = program.free_variable(0.0);
            let mut supply = Expression::from(-1.0 - stream.uniform());
            for (index, stock) in held.iter_mut().enumerate() {
                let rise = program.variable_in_block(index / 2, stream.uniform());
                let next = program.variable_in_block(index / 2, stream.uniform());
                program.require_nonnegative(rise.plus(-1.0, &next).plus(1.0, stock));
                program.require_nonnegative(Expression::from(capacity).plus(-1.0, &next));
                supply.add(0.5 + stream.uniform(), &next);
                *stock = next;
            }
            program.require_nonnegative(supply);
            program.require_zero(held.iter().fold(total.clone(), |rest, stock| rest.plus(-1.0, stock)));
            for pair in held.chunks(2) {
                program.require_nonnegative(total.clone().plus(-2.0, &pair[0]).plus(-2.0, &pair[1]));
            }
        }
        program
    }

    #[test]
    fn it_agrees_with_the_general_solver() {
        with_context(1, 0, |context| {
            for seed in 0..10 {
                let program = program(seed, 1.0);
                let Ok(Solution::Optimal(general)) = program.solve(&context) else { panic!("no optimum") };
                let Ok(Solution::Optimal(found)) = program.solve_by_blocks(&context) else {
                    panic!("{seed}")
                };
                assert!((found.minimum - general.minimum).abs() < 1e-8 * general.minimum);
            }
            assert!(matches!(program(0, 0.1).solve_by_blocks(&context), Ok(Solution::Infeasible)));
        });
    }
}
