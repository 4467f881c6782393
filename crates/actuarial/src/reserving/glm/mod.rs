//! The Tweedie generalised linear model (GLM) of the increments, with the prediction error of England and
//! Verrall (1999).
//!
//! An increment X has the mean μ = exp(α(i) + β(k)) and the variance φ·μᵖ. The power p = 1 is the
//! over-dispersed Poisson model, whose reserves are the chain ladder's, and p = 2 is the gamma model.
//!
//! The reserve is Σ μ over the future cells. Its process variance is φ·Σ μᵖ. Its parameter variance is g'Vg,
//! where g is its gradient in the effects and V is their covariance.
//!
//! Each of the search's steps, usually five to ten, takes a time proportional to (origins + ages) × ages².

mod increments;
mod information;

use increments::{Increments, NO_SOLUTION};
use information::Effects;
use nalgebra::DVector;

use super::differences::increment;
use super::mack::Variance;
use super::suitability::check_triangle;
use super::{PredictionErrors, Projection, Triangle, Unavailable};

/// The most that (origins + ages) × ages² may be. It allows thirty years by month.
const MAX_WORK: f64 = 1e8;

const BAD_POWER: Unavailable = "the variance's power must be from 1 to 2";
const TOO_LARGE: Unavailable =
    "the triangle is too large for the GLM, which takes about 360 origins by 360 ages";
const TOO_FEW_CELLS: Unavailable = "there are no more cells than parameters";

/// The GLM on one triangle.
#[derive(Debug, Clone)]
pub struct TweedieGlm {
    /// Each origin's mean increments over all ages. It is 0 for an origin whose increments are all 0.
    pub levels: Vec<f64>,
    /// The share of a level at each age. It is 0 at an age where no origin has added anything.
    pub pattern: Vec<f64>,
    /// φ = Σ (X - μ)²/μᵖ ÷ (cells - parameters), without the origins and the ages whose mean is 0.
    pub scale: Option<f64>,
    /// The number of known cells that follow a hole. Their increments are unknown, so they are not fitted.
    pub cells_after_holes: usize,
    pub projection: Projection,
    pub errors: Result<PredictionErrors, Unavailable>,
}

impl TweedieGlm {
    /// Fits the model, with a `power` p from 1 to 2.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, glm::TweedieGlm};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // With p = 1 the ultimates are the chain ladder's, so the newest is 100 × 1.5 × 1.1.
    /// let glm = TweedieGlm::fit(&triangle, 1.0).unwrap();
    /// assert!((glm.projection.ultimates[2] - 165.0).abs() < 1e-9);
    /// ```
    pub fn fit(triangle: &Triangle, power: f64) -> Result<Self, Unavailable> {
        check_triangle(triangle)?;
        if !(1.0..=2.0).contains(&power) {
            return Err(BAD_POWER);
        }
        if (triangle.origins() + triangle.ages()) as f64 * (triangle.ages() as f64).powi(2) > MAX_WORK {
            return Err(TOO_LARGE);
        }
        let increments = Increments::new(triangle, power)?;
        let effects = increments.best_effects()?;

        let all_ages: f64 = effects.ages.iter().map(|effect| effect.exp()).sum();
        let mut levels = vec![0.0; triangle.origins()];
        for (&origin, effect) in increments.origins.iter().zip(&effects.origins) {
            levels[origin] = effect.exp() * all_ages;
        }
        let mut pattern = vec![0.0; triangle.ages()];
        for (&age, effect) in increments.ages.iter().zip(&effects.ages) {
            pattern[age] = effect.exp() / all_ages;
        }
        if !levels.iter().chain(&pattern).all(|value| value.is_finite()) {
            return Err(NO_SOLUTION);
        }
        let projection = Projection::from_increments(triangle, |origin, age| levels[origin] * pattern[age])?;
        let scale = scale(&increments, &effects);
        Ok(Self {
            levels,
            pattern,
            scale: scale.ok().filter(|scale| scale.is_finite()),
            cells_after_holes: cells_after_holes(triangle),
            projection,
            errors: scale.and_then(|scale| errors(triangle, &increments, &effects, scale)),
        })
    }
}

fn cells_after_holes(triangle: &Triangle) -> usize {
    let known_increments =
        |origin| (0..=triangle.latest_age(origin)).filter_map(|age| increment(triangle, origin, age)).count();
    triangle.known_cells() - (0..triangle.origins()).map(known_increments).sum::<usize>()
}

fn scale(increments: &Increments, effects: &Effects) -> Result<f64, Unavailable> {
    let parameters = increments.origins.len() + increments.ages.len() - 1;
    if increments.cells.len() <= parameters {
        return Err(TOO_FEW_CELLS);
    }
    let squares = increments.cells.iter().map(|cell| {
        let mean = cell.mean(effects);
        (cell.amount - mean).powi(2) / mean.powf(increments.power)
    });
    Ok(squares.sum::<f64>() / (increments.cells.len() - parameters) as f64)
}

/// A future cell's mean is its own derivative in its origin's effect, and in its age's.
fn errors(
    triangle: &Triangle,
    increments: &Increments,
    effects: &Effects,
    scale: f64,
) -> Result<PredictionErrors, Unavailable> {
    let information = increments.expected_information(effects).ok_or(NO_SOLUTION)?;
    let mut by_origin = vec![Variance::default(); triangle.origins()];
    let mut reserves = Vec::with_capacity(increments.origins.len());
    let mut future_by_age = DVector::zeros(increments.ages.len());
    for (place, &origin) in increments.origins.iter().enumerate() {
        let future = DVector::from_fn(increments.ages.len(), |age_place, _| {
            let is_future = increments.ages[age_place] > triangle.latest_age(origin);
            if is_future { (effects.origins[place] + effects.ages[age_place]).exp() } else { 0.0 }
        });
        let reserve = (place, future.sum());
        reserves.push(reserve);
        future_by_age += &future;
        by_origin[origin] = Variance {
            process: scale * future.iter().map(|mean| mean.powf(increments.power)).sum::<f64>(),
            parameter: scale * information.inverse_form(&[reserve], future),
        };
    }
    let total = Variance {
        process: by_origin.iter().map(|variance| variance.process).sum(),
        parameter: scale * information.inverse_form(&reserves, future_by_age),
    };
    PredictionErrors::new(by_origin, total)
}
