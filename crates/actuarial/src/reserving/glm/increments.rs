//! The increments that the GLM is fitted to, and the search for its effects.

use nalgebra::DMatrix;

use super::information::{Effects, Information};
use crate::reserving::differences::increment;
use crate::reserving::{Triangle, Unavailable};

const MAX_STEPS: usize = 50;
const MAX_HALVINGS: i32 = 30;
/// The search ends once no effect moves by more than this. Newton's method squares its error at each step.
const TOLERANCE: f64 = 1e-8;
/// A step this short is taken untested, because its gain is lost in the likelihood's rounding error.
const SAFE_STEP: f64 = 1e-3;
/// No effect moves further than this in one step.
const LONGEST_STEP: f64 = 3.0;

const NO_CLAIMS: Unavailable = "every known increment is 0";
const NOT_POSITIVE: Unavailable = "a power of 2 needs increments above 0";
const AGE_NOT_POSITIVE: Unavailable =
    "the increments at an age add up to 0 or less, which a log link cannot fit";
const ORIGIN_NOT_POSITIVE: Unavailable =
    "an origin's increments add up to 0 or less, which a log link cannot fit";
const AGE_NOT_SEEN: Unavailable = "unknown cells hide every increment at an age that is still to come";
const ORIGIN_NOT_SEEN: Unavailable = "unknown cells hide every increment that shows an origin's size";
pub(super) const NO_SOLUTION: Unavailable =
    "zero, negative or unknown increments leave the model with no finite solution";

/// A known increment. Its origin and age are places in the lists of [`Increments`].
pub(super) struct Cell {
    pub origin: usize,
    pub age: usize,
    pub amount: f64,
}

impl Cell {
    pub(super) fn mean(&self, effects: &Effects) -> f64 {
        (effects.origins[self.origin] + effects.ages[self.age]).exp()
    }
}

/// An origin or an age whose increments are all 0 has the mean 0, which no finite effect gives. So only the
/// others are fitted.
pub(super) struct Increments {
    pub origins: Vec<usize>,
    pub ages: Vec<usize>,
    pub cells: Vec<Cell>,
    pub power: f64,
}

impl Increments {
    pub(super) fn new(triangle: &Triangle, power: f64) -> Result<Self, Unavailable> {
        let moves = |origin, age| increment(triangle, origin, age).is_some_and(|amount| amount != 0.0);
        let origins: Vec<usize> = (0..triangle.origins())
            .filter(|&origin| (0..triangle.ages()).any(|age| moves(origin, age)))
            .collect();
        let ages: Vec<usize> =
            (0..triangle.ages()).filter(|&age| origins.iter().any(|&origin| moves(origin, age))).collect();
        let mut cells = Vec::new();
        for (origin_place, &origin) in origins.iter().enumerate() {
            cells.extend(ages.iter().enumerate().filter_map(|(age_place, &age)| {
                Some(Cell { origin: origin_place, age: age_place, amount: increment(triangle, origin, age)? })
            }));
        }
        let increments = Self { origins, ages, cells, power };
        increments.check_holes(triangle)?;
        increments.check_signs()?;
        Ok(increments)
    }

    /// A mean of 0 must rest on increments that were seen to be 0, and not on holes.
    fn check_holes(&self, triangle: &Triangle) -> Result<(), Unavailable> {
        let is_known = |origin, age| increment(triangle, origin, age).is_some();
        let latest_ages = self.origins.iter().map(|&origin| triangle.latest_age(origin));
        let youngest = latest_ages.clone().min().ok_or(NO_CLAIMS)?;
        let oldest = latest_ages.max().ok_or(NO_CLAIMS)?;
        if !(youngest + 1..=oldest).all(|age| self.origins.iter().any(|&origin| is_known(origin, age))) {
            return Err(AGE_NOT_SEEN);
        }
        let is_hidden = |origin| {
            let has_future = self.ages.last().is_some_and(|&last| triangle.latest_age(origin) < last);
            has_future && triangle.has_claims(origin) && !self.ages.iter().any(|&age| is_known(origin, age))
        };
        if (0..triangle.origins()).any(is_hidden) { Err(ORIGIN_NOT_SEEN) } else { Ok(()) }
    }

    fn check_signs(&self) -> Result<(), Unavailable> {
        let totals = self.totals(|cell| cell.amount);
        if totals.ages.min() <= 0.0 {
            Err(AGE_NOT_POSITIVE)
        } else if totals.origins.min() <= 0.0 {
            Err(ORIGIN_NOT_POSITIVE)
        } else if self.power == 2.0 && self.cells.iter().any(|cell| cell.amount <= 0.0) {
            Err(NOT_POSITIVE)
        } else {
            Ok(())
        }
    }

    /// Newton's method on the quasi-likelihood. Where negative increments make its Hessian indefinite, the
    /// step is that of iteratively reweighted least squares, which has the same solution.
    pub(super) fn best_effects(&self) -> Result<Effects, Unavailable> {
        let power = self.power;
        let mut effects = self.first_guess();
        for _ in 0..MAX_STEPS {
            let score = self.totals(|cell| {
                let mean = cell.mean(&effects);
                (cell.amount - mean) * mean.powf(1.0 - power)
            });
            let observed = self.information(|cell| {
                let mean = cell.mean(&effects);
                ((2.0 - power) * mean + (power - 1.0) * cell.amount) * mean.powf(1.0 - power)
            });
            let step =
                observed.or_else(|| self.expected_information(&effects)).ok_or(NO_SOLUTION)?.solve(&score);
            if !step.origins.iter().chain(&step.ages).all(|change| change.is_finite()) {
                break;
            }
            let size = step.origins.amax().max(step.ages.amax());
            effects = self.after_step(&effects, &step, size).ok_or(NO_SOLUTION)?;
            if size < TOLERANCE {
                return Ok(effects);
            }
        }
        Err(NO_SOLUTION)
    }

    /// Fisher's information for a scale of 1. A cell's weight is μ^(2 - p).
    pub(super) fn expected_information(&self, effects: &Effects) -> Option<Information> {
        self.information(|cell| cell.mean(effects).powf(2.0 - self.power))
    }

    /// Each age starts from its mean increment, and each origin from its total against those means.
    fn first_guess(&self) -> Effects {
        let totals = self.totals(|cell| cell.amount);
        let means = totals.ages.component_div(&self.totals(|_| 1.0).ages);
        let sizes = totals.origins.component_div(&self.totals(|cell| means[cell.age]).origins);
        Effects { origins: sizes.map(f64::ln), ages: means.map(f64::ln) }
    }

    /// Halves the step until the quasi-likelihood rises.
    fn after_step(&self, effects: &Effects, step: &Effects, size: f64) -> Option<Effects> {
        let moved = |length: f64| Effects {
            origins: &effects.origins + length * &step.origins,
            ages: &effects.ages + length * &step.ages,
        };
        if size < SAFE_STEP {
            return Some(moved(1.0));
        }
        let mut lengths =
            (0..MAX_HALVINGS).map(|halvings| (LONGEST_STEP / size).min(1.0) * 0.5_f64.powi(halvings));
        lengths.find(|&length| self.gain(effects, step, length) > 0.0).map(moved)
    }

    /// The rise in the quasi-likelihood ∫ (X - μ)/μᵖ dμ, as each ln μ moves by `length` times its step.
    fn gain(&self, effects: &Effects, step: &Effects, length: f64) -> f64 {
        let of_cell = |cell: &Cell| {
            let change = length * (step.origins[cell.origin] + step.ages[cell.age]);
            let integral = |rate: f64| if rate == 0.0 { change } else { (rate * change).exp_m1() / rate };
            let mean = cell.mean(effects);
            mean.powf(1.0 - self.power)
                * (cell.amount * integral(1.0 - self.power) - mean * integral(2.0 - self.power))
        };
        self.cells.iter().map(of_cell).sum()
    }

    fn totals(&self, value: impl Fn(&Cell) -> f64) -> Effects {
        let mut totals = Effects::zeros(self.origins.len(), self.ages.len());
        for cell in &self.cells {
            let value = value(cell);
            totals.origins[cell.origin] += value;
            totals.ages[cell.age] += value;
        }
        totals
    }

    fn information(&self, weight: impl Fn(&Cell) -> f64) -> Option<Information> {
        let mut weights = DMatrix::zeros(self.ages.len(), self.origins.len());
        for cell in &self.cells {
            weights[(cell.age, cell.origin)] = weight(cell);
        }
        Information::new(weights)
    }
}
