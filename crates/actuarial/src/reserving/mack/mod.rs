//! The standard error of a chain-ladder reserve, by Mack's (1993) distribution-free model. The calculation is
//! the recursion of Mack (1999), which treats a tail as one more step.
//!
//! The model says that an amount C is followed by one with the mean f·C and the variance σ²·C^(2 - a). Each
//! step has its own factor f and its own σ. The power a is that of the [`Average`], which is 1 for volume
//! averages.
//!
//! The error has two parts. **Process** variance is the chance in future claims. **Parameter** variance comes
//! from having estimated the factors.
//!
//! A selected factor replaces the estimate in the projection, and the step keeps the σ and the factor's error
//! that its data give. That is a convention, and it ignores any bias in the selection.
//!
//! In the examples' triangle, the first step has the ratios 1.6 and 1.4 about f = 1.5, each from 100. So its
//! σ² is (100 × 0.1² + 100 × 0.1²)/(2 - 1) = 2. The second step has only one ratio, and takes the same σ².

mod variances;

pub use variances::{DeviationRule, MackOptions, StepVariance, tail_standard_error};
use variances::{filled_from, step_variances, tail_variance};

use super::chain_ladder::ChainLadder;
use super::selection::{Average, Link};
use super::{Triangle, Unavailable};

const NEGATIVE_AMOUNT: Unavailable = "a cumulative value is negative";

/// The mean squared error of a projected amount, in its two parts.
#[derive(Debug, Clone, Copy, Default)]
pub struct Variance {
    pub process: f64,
    pub parameter: f64,
}

/// A step that an origin has still to take, which may be the tail.
#[derive(Clone, Copy)]
struct FutureStep {
    factor: f64,
    variance: StepVariance,
}

impl Variance {
    /// The square root of the two parts together.
    ///
    /// ```
    /// # use halley_actuarial::reserving::mack::Variance;
    /// // √(9 + 16) = 5.
    /// assert_eq!(Variance { process: 9.0, parameter: 16.0 }.standard_error(), 5.0);
    /// ```
    pub fn standard_error(&self) -> f64 {
        (self.process + self.parameter).sqrt()
    }

    /// The variance after the projected amount C, given as `start`, takes one more step:
    ///
    /// ```text
    /// process   ← process × f² + σ²·C^(2 - a)
    /// parameter ← parameter × f² + Var(f)·C²
    /// ```
    fn after(self, step: FutureStep, start: f64, average: Average) -> Self {
        let FutureStep { factor, variance } = step;
        Self {
            process: self.process * factor * factor + variance.sigma_squared * average.variance_scale(start),
            parameter: self.parameter * factor * factor + variance.of_factor * start * start,
        }
    }
}

/// Mack's errors for one triangle and its chain ladder.
#[derive(Debug, Clone)]
pub struct Mack {
    /// The variances of each step. They are `None` only for an early step that the data cannot give, and that
    /// no origin with claims has still to take.
    pub steps: Vec<Option<StepVariance>>,
    pub tail: StepVariance,
    /// The error of each origin's ultimate, which is also the error of its reserve.
    pub by_origin: Vec<Variance>,
    /// The error of all origins together.
    pub total: Variance,
}

impl Mack {
    /// Finds the error of each origin's reserve, and of their total.
    ///
    /// ```
    /// # use halley_actuarial::reserving::mack::{Mack, MackOptions};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // The second origin has one step left, from 140, and that step's weight is 160.
    /// // Its process variance is 2 × 140 = 280, and its parameter variance is (2/160) × 140² = 245.
    /// assert!((mack.by_origin[1].process - 280.0).abs() < 1e-9);
    /// assert!((mack.by_origin[1].parameter - 245.0).abs() < 1e-9);
    /// // In total, the first factor's error acts on 100 and the second's on 140 + 150:
    /// // (2/200) × 100² × 1.1² + (2/160) × 290² = 1,172.25.
    /// assert!((mack.total.parameter - 1172.25).abs() < 1e-9);
    /// ```
    pub fn new(
        triangle: &Triangle,
        ladder: &ChainLadder,
        options: &MackOptions,
    ) -> Result<Self, Unavailable> {
        if triangle.has_negative() {
            return Err(NEGATIVE_AMOUNT);
        }
        let first_step = first_step_with_variance(triangle, ladder);
        ladder.check_supported_from(first_step)?;
        let own_variances = step_variances(ladder, options.deviation_rule);
        let steps = filled_from(first_step, &own_variances, ladder, options.deviation_rule)?;
        let tail = tail_variance(ladder, &own_variances, options)?;

        let mut mack = Self { steps, tail, by_origin: Vec::new(), total: Variance::default() };
        mack.by_origin = (0..triangle.origins())
            .map(|origin| mack.variance_by_step(triangle, ladder, origin).last().unwrap_or_default())
            .collect();
        mack.total = Variance {
            // Future claims are independent between origins, so their process variances add up.
            process: mack.by_origin.iter().map(|variance| variance.process).sum(),
            parameter: mack.parameter_variance(ladder, ladder.projected_starts(triangle)),
        };
        Ok(mack)
    }

    /// The errors when each origin's reserve is multiplied by its entry of `multipliers`.
    ///
    /// ```
    /// # use halley_actuarial::reserving::mack::{Mack, MackOptions};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // Only the second origin is left, and it is doubled: 2² × (280 + 245).
    /// let scaled = mack.scaled(&triangle, &ladder, &[1.0, 2.0, 0.0]);
    /// assert!((scaled.total.standard_error().powi(2) - 2100.0).abs() < 1e-9);
    /// ```
    pub fn scaled(&self, triangle: &Triangle, ladder: &ChainLadder, multipliers: &[f64]) -> Self {
        let mut scaled = self.clone();
        let mut starts_by_step = vec![0.0; ladder.factors.len() + 1];
        for (origin, (variance, multiplier)) in scaled.by_origin.iter_mut().zip(multipliers).enumerate() {
            variance.process *= multiplier * multiplier;
            variance.parameter *= multiplier * multiplier;
            let steps_ahead = &mut starts_by_step[triangle.latest_age(origin)..];
            for (total, start) in steps_ahead.iter_mut().zip(ladder.projection(triangle, origin)) {
                *total += multiplier * start;
            }
        }
        scaled.total = Variance {
            process: scaled.by_origin.iter().map(|variance| variance.process).sum(),
            parameter: self.parameter_variance(ladder, starts_by_step),
        };
        scaled
    }

    /// The variance of an origin's projected amount after each step that it has still to take. The last of
    /// them is always the tail, even if the tail factor is 1.
    ///
    /// ```
    /// # use halley_actuarial::reserving::mack::{Mack, MackOptions};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // The newest origin's process variance is 2 × 100 after one step, and 200 × 1.1² + 2 × 150 after two.
    /// let variances: Vec<_> = mack.variance_by_step(&triangle, &ladder, 2).collect();
    /// assert!((variances[0].process - 200.0).abs() < 1e-9);
    /// assert!((variances[1].process - 542.0).abs() < 1e-9);
    /// ```
    pub fn variance_by_step(
        &self,
        triangle: &Triangle,
        ladder: &ChainLadder,
        origin: usize,
    ) -> impl Iterator<Item = Variance> {
        let steps = self.steps_from(ladder, triangle.latest_age(origin));
        let mut variance = Variance::default();
        steps.zip(ladder.projection(triangle, origin)).map(move |(step, start)| {
            variance = variance.after(step, start, ladder.average);
            variance
        })
    }

    /// The standardised residual (F - f)·√(Cᵃ)/σ of a `link` in this `step`, which starts from C and has the
    /// ratio F. If the model holds, residuals have a variance of about 1 and show no pattern.
    ///
    /// It is `None` if C is not positive, or if σ is zero or unknown.
    ///
    /// ```
    /// # use halley_actuarial::reserving::mack::{Mack, MackOptions};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // (1.6 - 1.5) × √100/√2 = 0.707107.
    /// let residual = mack.residual(&ladder, 0, &ladder.steps[0].links[0]).unwrap();
    /// assert!((residual - 0.707_107).abs() < 1e-6);
    /// ```
    pub fn residual(&self, ladder: &ChainLadder, step: usize, link: &Link) -> Option<f64> {
        let ratio_deviation = (self.steps[step]?.sigma_squared / ladder.average.weight(link.start)).sqrt();
        let residual = (link.ratio() - ladder.estimate(step)?) / ratio_deviation;
        (link.start > 0.0 && residual.is_finite()).then_some(residual)
    }

    /// All origins share each estimated factor, so its error acts on the sum of the amounts that have still
    /// to take its step. The recursion for one origin therefore applies to those sums.
    fn parameter_variance(&self, ladder: &ChainLadder, starts: Vec<f64>) -> f64 {
        let mut variance = Variance::default();
        for (step, start) in self.steps_from(ladder, 0).zip(starts) {
            variance = variance.after(step, start, ladder.average);
        }
        variance.parameter
    }

    /// Every step from the one with the index `first`, and then the tail.
    fn steps_from(&self, ladder: &ChainLadder, first: usize) -> impl Iterator<Item = FutureStep> {
        let in_data = ladder.factors.iter().zip(&self.steps).skip(first);
        let steps =
            in_data.map(|(&factor, variance)| FutureStep { factor, variance: variance.unwrap_or_default() });
        steps.chain([FutureStep { factor: ladder.tail, variance: self.tail }])
    }
}

/// The first step that adds to any origin's error. Under a volume or a simple average, an origin at zero
/// stays there with no variance, so the steps that only such origins take do not matter.
fn first_step_with_variance(triangle: &Triangle, ladder: &ChainLadder) -> usize {
    let has_variance = |&origin: &usize| ladder.average.variance_scale(triangle.latest(origin)) != 0.0;
    let latest_ages = (0..triangle.origins()).filter(has_variance).map(|origin| triangle.latest_age(origin));
    latest_ages.min().unwrap_or(ladder.factors.len())
}
