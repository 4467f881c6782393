//! Estimates the variances of each step in Mack's model, and extrapolates them to where the data give none.

use halley_numerics::statistics::regression::Line;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::reserving::chain_ladder::ChainLadder;
use crate::reserving::selection::Average;
use crate::reserving::tail::{ALL_STEPS, TailCurve};
use crate::reserving::{Step, Unavailable};

/// A link ratio that is within this share of its factor equals it, apart from rounding.
const ROUNDING: f64 = 1e-13;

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

impl DeviationRule {
    fn line(self, sigmas_squared: &[Option<f64>]) -> Option<Line> {
        match self {
            Self::LogLinear => line_through_logarithms(sigmas_squared.iter().copied()),
            Self::Mack => None,
        }
    }

    /// Extrapolates σ² to each step that has none and `is_wanted`, from the first step on.
    pub(crate) fn fill(self, sigmas_squared: &mut [Option<f64>], is_wanted: impl Fn(usize) -> bool) {
        let line = self.line(sigmas_squared);
        for step in 0..sigmas_squared.len() {
            if sigmas_squared[step].is_none() && is_wanted(step) {
                sigmas_squared[step] = extrapolated(line, &sigmas_squared[..step]);
            }
        }
    }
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

/// The variances of every step that has an estimated factor. One with too few links for an estimate of σ²
/// gets it by the `rule`. If the log-linear rule has fewer than two positive estimates to draw its line
/// through, Mack's rule is used.
pub(super) fn step_variances(ladder: &ChainLadder, rule: DeviationRule) -> Vec<Option<StepVariance>> {
    let mut sigmas_squared: Vec<Option<f64>> =
        ladder.steps.iter().map(|step| estimated_sigma_squared(step, ladder.average)).collect();
    rule.fill(&mut sigmas_squared, |step| ladder.estimate(step).is_some());

    let variances = sigmas_squared.into_iter().zip(&ladder.steps).map(|(sigma_squared, step)| {
        sigma_squared
            .map(|sigma_squared| StepVariance { sigma_squared, of_factor: sigma_squared / step.weight })
    });
    let mut variances: Vec<_> = variances.collect();
    variances.resize(ladder.factors.len(), None);
    variances
}

/// Adds variances for the steps from `first` on that lack their `own`, as a selected or borrowed factor does
/// if it has no link ratios. Its σ² comes by the `rule`, and its weight is that of the nearest step with
/// data.
pub(super) fn filled_from(
    first: usize,
    own: &[Option<StepVariance>],
    ladder: &ChainLadder,
    rule: DeviationRule,
) -> Result<Vec<Option<StepVariance>>, Unavailable> {
    let mut variances = own.to_vec();
    let mut sigmas_squared: Vec<_> = own.iter().map(|step| step.map(|step| step.sigma_squared)).collect();
    let line = rule.line(&sigmas_squared);
    for step in (first..own.len()).filter(|&step| own[step].is_none()) {
        let sigma_squared = extrapolated(line, &sigmas_squared[..step]).ok_or(TOO_FEW_RATIOS)?;
        let with_data = match ladder.estimate(step) {
            Some(_) => &ladder.steps[step],
            None => ladder.nearest_estimated(step).ok_or(TOO_FEW_RATIOS)?,
        };
        sigmas_squared[step] = Some(sigma_squared);
        variances[step] = Some(StepVariance { sigma_squared, of_factor: sigma_squared / with_data.weight });
    }
    Ok(variances)
}

/// The σ² of the step after the `earlier` ones, from the log-linear `line` if there is one.
fn extrapolated(line: Option<Line>, earlier: &[Option<f64>]) -> Option<f64> {
    match line {
        Some(line) => Some(line.at((earlier.len() + 1) as f64).exp()).filter(|value| value.is_finite()),
        None => by_macks_rule(earlier),
    }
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

pub(super) fn tail_variance(
    ladder: &ChainLadder,
    steps: &[Option<StepVariance>],
    options: &MackOptions,
) -> Result<StepVariance, Unavailable> {
    Ok(StepVariance {
        sigma_squared: of_tail(ladder, steps, options.tail_sigma, |step| step.sigma_squared)?,
        of_factor: of_tail(ladder, steps, options.tail_error, |step| step.of_factor)?,
    })
}

/// The standard error of the tail factor, as Mack's model has it. It can be found even for a triangle on
/// which the rest of that model fails.
///
/// ```
/// # use halley_actuarial::reserving::mack::{MackOptions, tail_standard_error};
/// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
/// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
/// let mut ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
/// // Growth of 0.5, 0.1 and 0.02 makes the tail a third step. The variances are 2/200, 2/160 and so 2/128.
/// ladder.tail = 1.02;
/// assert!((tail_standard_error(&ladder, &MackOptions::default()).unwrap() - 0.125).abs() < 1e-12);
/// ```
pub fn tail_standard_error(ladder: &ChainLadder, options: &MackOptions) -> Result<f64, Unavailable> {
    let steps = step_variances(ladder, options.deviation_rule);
    of_tail(ladder, &steps, options.tail_error, |step| step.of_factor).map(f64::sqrt)
}

/// Each of the tail's two variances is the square of the figure that the user has `given`. If there is none,
/// it is zero for a tail factor of 1 or less, and is otherwise extrapolated.
fn of_tail(
    ladder: &ChainLadder,
    steps: &[Option<StepVariance>],
    given: Option<f64>,
    of_step: fn(StepVariance) -> f64,
) -> Result<f64, Unavailable> {
    match given {
        Some(deviation) => Ok(deviation.powi(2)),
        None if ladder.tail <= 1.0 => Ok(0.0),
        None => extrapolated_to_tail(ladder, steps.iter().map(|step| step.map(of_step)))
            .ok_or(UNKNOWN_TAIL_VARIANCE),
    }
}

/// Gives the tail the variance of an ordinary step that has the same factor.
///
/// The exponential curve through the factors shows at which step number a factor would equal the tail. The
/// line through the logarithms of the steps' `variances` is read at that number.
fn extrapolated_to_tail(ladder: &ChainLadder, variances: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let decay = TailCurve::Exponential.fit(&ladder.factors, &ALL_STEPS).ok()?;
    let step_number = ((ladder.tail - 1.0).ln() - decay.intercept) / decay.slope;
    let variance = line_through_logarithms(variances)?.at(step_number).exp();
    variance.is_finite().then_some(variance)
}
