//! What every estimator gives: the future cells of a triangle, and each origin's ultimate.

use super::chain_ladder::ChainLadder;
use super::mack::Variance;
use super::{Triangle, Unavailable};

const OUT_OF_RANGE: Unavailable = "the projection grows beyond any amount that can be held";
const ERROR_OUT_OF_RANGE: Unavailable = "the error grows beyond any amount that can be held";

/// A triangle's future. Every amount in it is finite.
#[derive(Debug, Clone, PartialEq)]
pub struct Projection {
    /// For each origin, its cumulative amount at each age after its latest, up to the triangle's last age.
    pub future: Vec<Vec<f64>>,
    /// Each origin's ultimate. It is the amount at the last age, unless the estimator has a tail.
    pub ultimates: Vec<f64>,
}

/// The mean squared errors of the reserves. Every variance in it is finite, and none is negative.
#[derive(Debug, Clone)]
pub struct PredictionErrors {
    pub by_origin: Vec<Variance>,
    /// The error of all origins together. They share parameters, so it is more than the sum of theirs.
    pub total: Variance,
}

impl Projection {
    /// Applies a ladder's factors and its tail to the latest amounts of `triangle`. The ladder may have been
    /// fitted to another triangle of the same shape, such as a restated one.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_actuarial::reserving::{Projection, Triangle};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 150.0], &[200.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// assert_eq!(Projection::by_chain_ladder(&triangle, &ladder).unwrap().ultimates, [150.0, 300.0]);
    /// ```
    pub fn by_chain_ladder(triangle: &Triangle, ladder: &ChainLadder) -> Result<Self, Unavailable> {
        super::suitability::check_triangle(triangle)?;
        super::suitability::check_ladder(triangle, ladder)?;
        let future = (0..triangle.origins()).map(|origin| {
            let ages_ahead = triangle.ages() - 1 - triangle.latest_age(origin);
            ladder.projection(triangle, origin).skip(1).take(ages_ahead).collect()
        });
        Self::with_tail(triangle, future.collect(), ladder.to_ultimate()[triangle.ages() - 1])
    }

    /// Each origin's ultimate less its latest amount in `triangle`, which is the one that was projected.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Projection, Triangle};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 150.0], &[200.0]]);
    /// let projection = Projection { future: vec![vec![], vec![300.0]], ultimates: vec![150.0, 300.0] };
    /// assert_eq!(projection.reserves(&triangle), [0.0, 100.0]);
    /// ```
    pub fn reserves(&self, triangle: &Triangle) -> Vec<f64> {
        self.ultimates
            .iter()
            .enumerate()
            .map(|(origin, ultimate)| ultimate - triangle.latest(origin))
            .collect()
    }

    pub(super) fn new(future: Vec<Vec<f64>>, ultimates: Vec<f64>) -> Result<Self, Unavailable> {
        // The sum of the sizes is finite only if every amount is, and then any total of them is too.
        let size: f64 = future.iter().flatten().chain(&ultimates).map(|amount| amount.abs()).sum();
        if size.is_finite() { Ok(Self { future, ultimates }) } else { Err(OUT_OF_RANGE) }
    }

    /// Each ultimate is the origin's amount at the last age, times `tail`.
    pub(super) fn with_tail(
        triangle: &Triangle,
        future: Vec<Vec<f64>>,
        tail: f64,
    ) -> Result<Self, Unavailable> {
        let ultimates = future
            .iter()
            .enumerate()
            .map(|(origin, amounts)| amounts.last().copied().unwrap_or(triangle.latest(origin)) * tail)
            .collect();
        Self::new(future, ultimates)
    }

    /// Adds the `increment` of each future origin and age to the latest amounts. There is no tail.
    pub(super) fn from_increments(
        triangle: &Triangle,
        increment: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, Unavailable> {
        let future_of = |origin: usize| {
            let mut amount = triangle.latest(origin);
            let amounts = (triangle.latest_age(origin) + 1..triangle.ages()).map(|age| {
                amount += increment(origin, age);
                amount
            });
            amounts.collect()
        };
        Self::with_tail(triangle, (0..triangle.origins()).map(future_of).collect(), 1.0)
    }
}

impl PredictionErrors {
    pub(super) fn new(by_origin: Vec<Variance>, total: Variance) -> Result<Self, Unavailable> {
        let is_usable = |variance: &Variance| {
            variance.process >= 0.0 && variance.parameter >= 0.0 && variance.standard_error().is_finite()
        };
        if by_origin.iter().chain([&total]).all(is_usable) {
            Ok(Self { by_origin, total })
        } else {
            Err(ERROR_OUT_OF_RANGE)
        }
    }
}
