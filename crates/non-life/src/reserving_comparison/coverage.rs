//! Tests whether the predicted distributions of the reserve are as wide as they should be.
//!
//! For each square it finds the percentile of the true reserve: the predicted chance of a reserve below the
//! true one. If the predictions are right, those percentiles are uniform between 0 and 1.

use halley_actuarial::reserving::bootstrap::Bootstrap;
use halley_actuarial::reserving::mack::{Mack, MackOptions};
use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::laws::normal;
use halley_numerics::simulation::driver::BLOCK_PATHS;
use halley_numerics::simulation::random::Stream;

use super::estimators::chain_ladder_reserves;
use super::known::KnownTriangle;
use super::plan::Plan;
use super::{Coverage, CoverageAtLevel, IntervalMethod};

/// The plot divides the levels from 0 to 1 into this many equal steps.
const PLOT_STEPS: u32 = 20;
/// An error below this share of the reserve is only rounding, so there is no distribution to speak of.
const NEGLIGIBLE_ERROR: f64 = 1e-9;

/// For each of the plan's interval methods, the percentile of the true total on each square that it was tried
/// on.
#[derive(Debug, Clone)]
pub struct Percentiles(Vec<Vec<Option<f64>>>);

impl Percentiles {
    pub fn new(plan: &Plan) -> Self {
        Self(vec![Vec::new(); plan.intervals.len()])
    }

    pub fn add(
        &mut self,
        plan: &Plan,
        square_index: usize,
        known: &KnownTriangle,
        true_total: f64,
        context: &Context,
    ) -> Result<(), Cancelled> {
        for (percentiles, interval) in self.0.iter_mut().zip(&plan.intervals) {
            match interval {
                IntervalMethod::Mack => percentiles.push(mack_percentile(known, true_total)),
                IntervalMethod::Bootstrap if square_index < plan.bootstrapped_squares => {
                    let mut stream = context.named("bootstrap").stream(square_index);
                    let paths = plan.bootstrap_paths;
                    percentiles.push(bootstrap_percentile(known, true_total, paths, &mut stream, context)?);
                }
                // The bootstrap is slow, so it is tried only on the first squares.
                IntervalMethod::Bootstrap => {}
            }
        }
        Ok(())
    }

    pub fn append(&mut self, later: Self) {
        for (percentiles, later_percentiles) in self.0.iter_mut().zip(later.0) {
            percentiles.extend(later_percentiles);
        }
    }

    /// A method that was tried on no square is left out.
    pub fn coverage(&self, plan: &Plan) -> Vec<Coverage> {
        let tried = plan.intervals.iter().zip(&self.0).filter(|(_, outcomes)| !outcomes.is_empty());
        tried.map(|(&interval, outcomes)| summarise(interval, outcomes, &plan.coverage_levels)).collect()
    }
}

/// The percentile of the `actual` reserve A under a lognormal whose mean is the chain-ladder reserve R, and
/// whose standard deviation is Mack's error s. With Φ as the standard normal distribution function:
///
/// ```text
/// σ² = ln(1 + (s/R)²)
/// percentile = Φ((ln(A/R) + σ²/2) / σ)
/// ```
///
/// A lognormal needs a positive mean, so a normal is used if R is not positive.
fn mack_percentile(known: &KnownTriangle, actual: f64) -> Option<f64> {
    let ladder = known.volume_ladder().ok()?;
    let mack = Mack::new(known.cumulative(), ladder, &MackOptions::default()).ok()?;
    let error = mack.total.standard_error();
    let reserve: f64 = chain_ladder_reserves(known, ladder).iter().sum();

    let standard_score = if reserve > 0.0 {
        let log_variance = (error / reserve).powi(2).ln_1p();
        ((actual.max(0.0) / reserve).ln() + 0.5 * log_variance) / log_variance.sqrt()
    } else {
        (actual - reserve) / error
    };
    let has_spread = error > NEGLIGIBLE_ERROR * reserve.abs();
    (has_spread && !standard_score.is_nan()).then(|| normal::cdf(standard_score))
}

/// The percentile of the `actual` reserve among n bootstrapped ones is (k + u)/(n + 1), where k of them are
/// below it. The uniform draw u makes the percentile of a right model exactly uniform, however small n is.
fn bootstrap_percentile(
    known: &KnownTriangle,
    actual: f64,
    paths: usize,
    stream: &mut Stream,
    context: &Context,
) -> Result<Option<f64>, Cancelled> {
    let Ok(ladder) = known.volume_ladder() else { return Ok(None) };
    let Ok(model) = Bootstrap::new(known.cumulative(), ladder) else { return Ok(None) };

    let mut count_below = 0;
    for first_path in (0..paths).step_by(BLOCK_PATHS) {
        context.check()?;
        let block_paths = BLOCK_PATHS.min(paths - first_path);
        let Ok(draws) = model.draw(block_paths, stream) else { return Ok(None) };
        count_below += draws.totals().into_iter().filter(|&total| total < actual).count();
    }
    Ok(Some((count_below as f64 + stream.uniform()) / (paths + 1) as f64))
}

/// `outcomes` has a percentile for each square that was tried, or `None` where the method was unavailable.
fn summarise(interval: IntervalMethod, outcomes: &[Option<f64>], levels: &[f64]) -> Coverage {
    let percentiles: Vec<f64> = outcomes.iter().flatten().copied().collect();
    let mut coverage = Coverage {
        interval,
        squares: percentiles.len(),
        failures: outcomes.len() - percentiles.len(),
        levels: Vec::new(),
        plot: Vec::new(),
    };
    if !percentiles.is_empty() {
        let plot_levels = (1..PLOT_STEPS).map(|step| f64::from(step) / f64::from(PLOT_STEPS));
        coverage.levels = levels.iter().map(|&level| coverage_at(level, &percentiles)).collect();
        coverage.plot = plot_levels.map(|level| coverage_at(level, &percentiles)).collect();
    }
    coverage
}

/// A percentile p is below the quantile at `level` if p ≤ level. It is within the central interval of that
/// probability if |2p - 1| ≤ level.
fn coverage_at(level: f64, percentiles: &[f64]) -> CoverageAtLevel {
    let below = percentiles.iter().filter(|&&percentile| percentile <= level).count();
    let within = percentiles.iter().filter(|&&percentile| (2.0 * percentile - 1.0).abs() <= level).count();
    CoverageAtLevel {
        level,
        below: SimulatedValue::of_share(below, percentiles.len()),
        within: SimulatedValue::of_share(within, percentiles.len()),
    }
}
