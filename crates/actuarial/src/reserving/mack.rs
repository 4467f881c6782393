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
//! In the examples' triangle, the first step has the ratios 1.6 and 1.4 about f = 1.5, each from 100. So its
//! σ² is (100 × 0.1² + 100 × 0.1²)/(2 - 1) = 2. The second step has only one ratio, and takes the same σ².

use halley_numerics::statistics::regression::Line;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::chain_ladder::ChainLadder;
use super::gaps::FactorSource;
use super::selection::{Average, Link};
use super::tail::TailCurve;
use super::{Step, Triangle, Unavailable};

/// A link ratio that is within this share of its factor equals it, apart from rounding.
const ROUNDING: f64 = 1e-13;

const NEGATIVE_AMOUNT: Unavailable = "a cumulative value is negative";
const SELECTED_FACTOR: Unavailable = "a factor was selected by hand";
const TOO_FEW_RATIOS: Unavailable = "there are too few link ratios to estimate their variance";
const UNKNOWN_TAIL_VARIANCE: Unavailable = "the tail's uncertainty cannot be extrapolated; give \
                                            `tail.process_deviation` and `tail.standard_error`";

/// How Mack's sigma is found for a step with fewer than two link ratios, as the last step usually is. With
/// `mack`, it is the least of the two sigmas before it and their geometric continuation. With `log_linear`,
/// it is read from a straight line through the logarithms of the other steps' sigmas.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DeviationRule {
    #[default]
    Mack,
    LogLinear,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct MackOptions {
    pub deviation_rule: DeviationRule,
    /// The tail's own σ. By default it is extrapolated from the steps before it.
    pub tail_sigma: Option<f64>,
    /// The standard error of the tail factor. By default it is extrapolated from the steps before it.
    pub tail_error: Option<f64>,
}

/// The two variances of one step.
#[derive(Debug, Clone, Copy, Default)]
pub struct StepVariance {
    pub sigma_squared: f64,
    /// The variance of the estimated factor. It is σ²/W, where W is the total weight of the step's links.
    pub of_factor: f64,
}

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
        if ladder.has_selected_factors() {
            return Err(SELECTED_FACTOR);
        }
        let first_step = first_step_with_variance(triangle, ladder);
        ladder.check_estimated_from(first_step)?;
        let steps = step_variances(ladder, options.deviation_rule);
        if steps[first_step..].iter().any(Option::is_none) {
            return Err(TOO_FEW_RATIOS);
        }
        let tail = tail_variance(ladder, &steps, options)?;

        let mut mack = Self { steps, tail, by_origin: Vec::new(), total: Variance::default() };
        mack.by_origin = (0..triangle.origins())
            .map(|origin| mack.variance_by_step(triangle, ladder, origin).last().unwrap_or_default())
            .collect();
        mack.total = Variance {
            // Future claims are independent between origins, so their process variances add up.
            process: mack.by_origin.iter().map(|variance| variance.process).sum(),
            parameter: mack.total_parameter_variance(triangle, ladder),
        };
        Ok(mack)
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
        let residual = (link.ratio() - ladder.factors[step]) / ratio_deviation;
        (link.start > 0.0 && residual.is_finite()).then_some(residual)
    }

    /// All origins share each estimated factor, so its error acts on the sum of the amounts that have still
    /// to take its step. The recursion for one origin therefore applies to those sums.
    fn total_parameter_variance(&self, triangle: &Triangle, ladder: &ChainLadder) -> f64 {
        let mut variance = Variance::default();
        for (step, start) in self.steps_from(ladder, 0).zip(ladder.projected_starts(triangle)) {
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

/// The variances of every step that has an estimated factor. One with too few links for an estimate of σ²
/// gets it by the `rule`. If the log-linear rule has fewer than two positive estimates to draw its line
/// through, Mack's rule is used.
fn step_variances(ladder: &ChainLadder, rule: DeviationRule) -> Vec<Option<StepVariance>> {
    let mut sigmas_squared: Vec<Option<f64>> =
        ladder.steps.iter().map(|step| estimated_sigma_squared(step, ladder.average)).collect();

    let line = match rule {
        DeviationRule::LogLinear => line_through_logarithms(sigmas_squared.iter().copied()),
        DeviationRule::Mack => None,
    };
    for step in 0..sigmas_squared.len() {
        if sigmas_squared[step].is_none() && ladder.sources[step] == FactorSource::Estimated {
            sigmas_squared[step] = match line {
                Some(line) => Some(line.at((step + 1) as f64).exp()),
                None => by_macks_rule(&sigmas_squared[..step]),
            };
        }
    }

    let variances = sigmas_squared.into_iter().zip(&ladder.steps).map(|(sigma_squared, step)| {
        sigma_squared
            .map(|sigma_squared| StepVariance { sigma_squared, of_factor: sigma_squared / step.weight })
    });
    let mut variances: Vec<_> = variances.collect();
    variances.resize(ladder.factors.len(), None);
    variances
}

/// σ² = Σ Cᵃ·(F - f)² / (n - 1), over the n used links that have a positive start C, and whose ratios are F.
/// It needs at least two of them. It is exactly zero if they all agree, so that rounding cannot put a very
/// large negative logarithm into the log-linear rule.
fn estimated_sigma_squared(step: &Step, average: Average) -> Option<f64> {
    let factor = step.estimate?;
    let links = || step.used().filter(|link| link.start > 0.0);
    let count = links().count();
    if count < 2 {
        return None;
    }
    if links().all(|link| (link.ratio() - factor).abs() <= ROUNDING * factor) {
        return Some(0.0);
    }
    let squares: f64 = links().map(|link| average.weight(link.start) * (link.ratio() - factor).powi(2)).sum();
    Some(squares / (count - 1) as f64)
}

/// Mack's rule for a σ² that cannot be estimated is min(B²/A, A, B). B is the σ² of the step before, and A is
/// that of the step before B.
///
/// The rule needs two earlier steps. So that a small triangle still gets an error, B is used if there is no
/// A.
fn by_macks_rule(earlier: &[Option<f64>]) -> Option<f64> {
    match *earlier {
        [.., Some(0.0), Some(_)] => Some(0.0),
        [.., Some(a), Some(b)] => Some((b * b / a).min(a).min(b)),
        [.., last] => last,
        [] => None,
    }
}

/// The least-squares line through the logarithms of the positive `values`, against their step numbers from 1.
fn line_through_logarithms(values: impl Iterator<Item = Option<f64>>) -> Option<Line> {
    let points = (1..).zip(values).filter_map(|(step_number, value)| match value {
        Some(value) if value > 0.0 => Some((f64::from(step_number), value.ln())),
        _ => None,
    });
    Line::fit(points)
}

/// Each of the tail's two variances is the square of the figure that the user gave. If none was given, it is
/// zero for a tail factor of 1 or less, and is otherwise extrapolated.
fn tail_variance(
    ladder: &ChainLadder,
    steps: &[Option<StepVariance>],
    options: &MackOptions,
) -> Result<StepVariance, Unavailable> {
    let variance = |given: Option<f64>, of_step: fn(StepVariance) -> f64| match given {
        Some(deviation) => Ok(deviation.powi(2)),
        None if ladder.tail <= 1.0 => Ok(0.0),
        None => extrapolated_to_tail(ladder, steps.iter().map(|step| step.map(of_step)))
            .ok_or(UNKNOWN_TAIL_VARIANCE),
    };
    Ok(StepVariance {
        sigma_squared: variance(options.tail_sigma, |step| step.sigma_squared)?,
        of_factor: variance(options.tail_error, |step| step.of_factor)?,
    })
}

/// Gives the tail the variance of an ordinary step that has the same factor.
///
/// The exponential curve through the factors shows at which step number a factor would equal the tail. The
/// line through the logarithms of the steps' `variances` is read at that number.
fn extrapolated_to_tail(ladder: &ChainLadder, variances: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let decay = TailCurve::Exponential.fit(&ladder.factors).ok()?;
    let step_number = ((ladder.tail - 1.0).ln() - decay.intercept) / decay.slope;
    let variance = line_through_logarithms(variances)?.at(step_number).exp();
    variance.is_finite().then_some(variance)
}
