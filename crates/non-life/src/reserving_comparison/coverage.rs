//! Where the true reserve falls in each method's predicted distribution.

use halley_actuarial::reserving::bootstrap::Bootstrap;
use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::mack::{Mack, MackOptions};
use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::laws::normal;
use halley_numerics::simulation::driver::BLOCK_PATHS;
use halley_numerics::simulation::random::Stream;

use super::estimators::{Known, developed};
use super::{Coverage, CoverageAtLevel, IntervalMethod};

const PLOT_POINTS: u32 = 20;

/// Under a lognormal with the reserve as its mean and Mack's error; a normal if the reserve is not positive.
pub fn mack_percentile(known: &Known, ladder: &ChainLadder, actual: f64) -> Option<f64> {
    let error = Mack::new(known.triangle(), ladder, &MackOptions::default()).ok()?.total.standard_error();
    let reserve: f64 = developed(known, ladder).iter().sum();
    let log_variance = (error / reserve).powi(2).ln_1p();
    let score = if reserve > 0.0 {
        ((actual.max(0.0) / reserve).ln() + 0.5 * log_variance) / log_variance.sqrt()
    } else {
        (actual - reserve) / error
    };
    (error > 1e-9 * reserve.abs() && !score.is_nan()).then(|| normal::cdf(score))
}

/// The truth's rank among the draws, so that a right model gives a uniform percentile at any size.
pub fn bootstrap_percentile(
    known: &Known,
    ladder: &ChainLadder,
    actual: f64,
    paths: usize,
    stream: &mut Stream,
    context: &Context,
) -> Result<Option<f64>, Cancelled> {
    let Ok(model) = Bootstrap::new(known.triangle(), ladder) else { return Ok(None) };
    let mut below = 0;
    for first in (0..paths).step_by(BLOCK_PATHS) {
        context.check()?;
        let count = BLOCK_PATHS.min(paths - first);
        let Ok(draws) = model.draw(count, stream) else { return Ok(None) };
        below += draws.totals().into_iter().filter(|&total| total < actual).count();
    }
    Ok(Some((below as f64 + stream.uniform()) / (paths + 1) as f64))
}

/// `percentiles` has one entry for each square tried; none where the method was unavailable.
pub fn summarise(interval: IntervalMethod, percentiles: &[Option<f64>], levels: &[f64]) -> Coverage {
    let known: Vec<f64> = percentiles.iter().flatten().copied().collect();
    let at = |level: f64| {
        let share = |covers: &dyn Fn(f64) -> bool| {
            SimulatedValue::of_share(
                known.iter().filter(|&&percentile| covers(percentile)).count(),
                known.len(),
            )
        };
        CoverageAtLevel {
            level,
            below: share(&|percentile| percentile <= level),
            within: share(&|percentile| (2.0 * percentile - 1.0).abs() <= level),
        }
    };
    let over = |levels: &mut dyn Iterator<Item = f64>| levels.filter(|_| !known.is_empty()).map(at).collect();
    Coverage {
        interval,
        squares: known.len(),
        failures: percentiles.len() - known.len(),
        levels: over(&mut levels.iter().copied()),
        plot: over(&mut (1..PLOT_POINTS).map(|point| f64::from(point) / f64::from(PLOT_POINTS))),
    }
}
