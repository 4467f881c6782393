//! A tail factor, for the development that comes after the triangle's last age. It is given, or is found by
//! fitting a curve to the development factors and continuing that curve.

use std::ops::Range;

use halley_numerics::statistics::regression::Line;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Unavailable;
use super::chain_ladder::ChainLadder;
use super::gaps::FactorSource;

/// The range of steps that leaves none out of a curve's fit.
pub const ALL_STEPS: Range<usize> = 0..usize::MAX;

/// Only factors above this are fitted. For one nearer to 1, ln(factor - 1) would be mostly noise.
const MIN_FITTED_FACTOR: f64 = 1.00001;
/// Once no more than this share of a tail is left to pay, it goes with the payment before.
const NEGLIGIBLE_SHARE: f64 = 1e-6;

const TOO_FEW_FACTORS: Unavailable = "fewer than two development factors are above 1";
const NO_DECAY: Unavailable = "the development factors do not decay";
const NO_LAST_FACTOR: Unavailable = "there is no development factor to repeat";
const NOT_FITTED: Unavailable = "Bondy's tail has no range to fit and no attachment age";

/// The curve that is fitted to the development factors and continued to give the tail. With `exponential`,
/// ln(factor - 1) is a straight line in the step's number. With `inverse_power`, it is a straight line in the
/// logarithm of that number, which decays more slowly. With `weibull`, ln ln(factor/(factor - 1)) is a
/// straight line in that logarithm. With `bondy`, nothing is fitted, and the tail repeats the last factor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TailCurve {
    Exponential,
    InversePower,
    Weibull,
    Bondy,
}

impl TailCurve {
    /// The least-squares line through the factors of the steps in a range. For this fit, the steps are
    /// numbered from 1.
    pub(crate) fn fit(self, factors: &[f64], steps: &Range<usize>) -> Result<Line, Unavailable> {
        let in_range = (1..).zip(factors).take(steps.end).skip(steps.start);
        let growing = in_range.filter(|(_, factor)| **factor > MIN_FITTED_FACTOR);
        let points = growing.map(|(number, &factor)| (self.regressor(number), self.response(factor)));
        let line = Line::fit(points).ok_or(TOO_FEW_FACTORS)?;
        let decays = if self == Self::Weibull { line.slope > 0.0 } else { line.slope < 0.0 };
        if decays { Ok(line) } else { Err(NO_DECAY) }
    }

    fn regressor(self, step_number: usize) -> f64 {
        match self {
            Self::Exponential | Self::Bondy => step_number as f64,
            Self::InversePower | Self::Weibull => (step_number as f64).ln(),
        }
    }

    fn response(self, factor: f64) -> f64 {
        if self == Self::Weibull { (factor / (factor - 1.0)).ln().ln() } else { (factor - 1.0).ln() }
    }

    /// The factor that the fitted `line` gives to the step with this index.
    fn factor_at(self, line: Line, step: usize) -> f64 {
        let value = line.at(self.regressor(step + 1)).exp();
        if self == Self::Weibull { -1.0 / (-value).exp_m1() } else { 1.0 + value }
    }
}

/// How a tail is found from a curve.
#[derive(Debug, Clone, PartialEq)]
pub struct TailFit {
    pub curve: TailCurve,
    /// The number of steps beyond the last one by which the curve is extended. It is at least 1.
    pub periods: usize,
    /// The indices of the steps to which the curve is fitted.
    pub fitted_steps: Range<usize>,
    /// The index of the first step whose factor the curve replaces. Selected factors are never replaced.
    pub attachment: Option<usize>,
    /// Whether the tail is paid step by step as the curve runs, and not all in the step after the last.
    pub is_paid_by_step: bool,
}

impl TailFit {
    /// A curve that is fitted to every step and replaces none, with its tail paid in one step.
    ///
    /// ```
    /// # use halley_actuarial::reserving::tail::{TailCurve, TailFit};
    /// assert_eq!(TailFit::new(TailCurve::Weibull, 100).fitted_steps.start, 0);
    /// ```
    pub fn new(curve: TailCurve, periods: usize) -> Self {
        Self { curve, periods, fitted_steps: ALL_STEPS, attachment: None, is_paid_by_step: false }
    }

    /// Fits the curve to the ladder's factors, and gives the ladder its tail. That is the product of the
    /// curve's factors over the `periods`. On an error the ladder is left as it was.
    ///
    /// ```
    /// # use halley_actuarial::reserving::tail::{TailCurve, TailFit};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 140.0, 168.0]]);
    /// let mut ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // The growth halves at each step, so the next two factors are 1.1 and 1.05.
    /// let fit = TailFit { is_paid_by_step: true, ..TailFit::new(TailCurve::Exponential, 2) };
    /// fit.apply(&mut ladder).unwrap();
    /// assert!((ladder.tail - 1.155).abs() < 1e-12);
    /// assert!((ladder.tail_shares[0] - 0.1 / 0.155).abs() < 1e-12);
    /// ```
    pub fn apply(&self, ladder: &mut ChainLadder) -> Result<(), Unavailable> {
        let step_count = ladder.factors.len();
        let later_factors: Vec<f64> = if self.curve == TailCurve::Bondy {
            if self.fitted_steps != ALL_STEPS || self.attachment.is_some() {
                return Err(NOT_FITTED);
            }
            ladder.tail = *ladder.factors.last().ok_or(NO_LAST_FACTOR)?;
            // Each factor is the square root of the one before, so that together they repeat the last.
            let roots = std::iter::successors(Some(ladder.tail.sqrt()), |factor| Some(factor.sqrt()));
            roots.take(self.periods).collect()
        } else {
            let line = self.curve.fit(&ladder.factors, &self.fitted_steps)?;
            for step in self.attachment.unwrap_or(step_count)..step_count {
                if ladder.sources[step] != FactorSource::Selected {
                    ladder.factors[step] = self.curve.factor_at(line, step);
                    ladder.sources[step] = FactorSource::Curve;
                }
            }
            let later_steps = step_count..step_count + self.periods;
            let factors: Vec<f64> = later_steps.map(|step| self.curve.factor_at(line, step)).collect();
            ladder.tail = factors.iter().product();
            factors
        };
        ladder.tail_shares = if self.is_paid_by_step { shares_of_growth(&later_factors) } else { vec![1.0] };
        Ok(())
    }

    /// The curve's own factors for the first `count` steps, when it is fitted to these `factors`. There are
    /// none if no curve fits, or under Bondy's rule, which has no curve.
    ///
    /// ```
    /// # use halley_actuarial::reserving::tail::{TailCurve, TailFit};
    /// let curve = TailFit::new(TailCurve::Exponential, 2).curve_factors(&[1.4, 1.2], 3);
    /// assert!((curve[0] - 1.4).abs() < 1e-12 && (curve[2] - 1.1).abs() < 1e-12);
    /// ```
    pub fn curve_factors(&self, factors: &[f64], count: usize) -> Vec<f64> {
        match self.curve.fit(factors, &self.fitted_steps) {
            Ok(line) if self.curve != TailCurve::Bondy => {
                (0..count).map(|step| self.curve.factor_at(line, step)).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The shares in which a given tail is paid over at most `periods` steps, if each payment is `decay` times
/// the one before. A decay of 1 gives equal payments.
///
/// ```
/// # use halley_actuarial::reserving::tail::decaying_shares;
/// assert_eq!(decaying_shares(0.5, 3), [4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]);
/// ```
pub fn decaying_shares(decay: f64, periods: usize) -> Vec<f64> {
    shares(std::iter::successors(Some(1.0), |payment| Some(payment * decay)).take(periods).collect())
}

fn shares_of_growth(factors: &[f64]) -> Vec<f64> {
    let mut amount = 1.0;
    let mut payments = Vec::with_capacity(factors.len());
    for factor in factors {
        payments.push(amount * (factor - 1.0));
        amount *= factor;
    }
    shares(payments)
}

/// Each payment's share of them all. They have one sign.
fn shares(payments: Vec<f64>) -> Vec<f64> {
    let total: f64 = payments.iter().sum();
    if !total.is_normal() {
        return vec![1.0];
    }
    let mut shares: Vec<f64> = payments.into_iter().map(|payment| payment / total).collect();
    while let [.., before, last] = &mut shares[..]
        && *last <= NEGLIGIBLE_SHARE
    {
        *before += *last;
        shares.pop();
    }
    shares
}
