//! The competing estimators of the reserve. The regressions are long enough to have a module of their own,
//! `log_regression`.

use std::sync::Arc;

use halley_actuarial::reserving::Unavailable;
use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::expected_loss::{Origin, cape_cod_ratios};
use halley_actuarial::reserving::selection::Average;
use halley_numerics::vector::{self, LANES};

use super::known::{KnownTriangle, Shape};
use super::log_regression::{Design, Lanes, Model};

/// An estimator's reserve for each origin, or the reason why it has none.
pub type Estimate = Result<Vec<f64>, Unavailable>;

pub const NO_PREMIUM: Unavailable = "an origin has no premium above 0";
pub const NO_LOSS_RATIO: Unavailable = "there is no expected loss ratio";

/// Narayan and Warthen, section 3: the loss development method. With L(i,j) as the cumulative value of
/// origin i at age j, the factor f(j) is the simple average of the link ratios L(i,j+1)/L(i,j). An origin's
/// reserve is its latest value × (the product of its remaining factors - 1).
pub fn loss_development(known: &KnownTriangle) -> Estimate {
    if known.non_positive_cells == 0 {
        Ok(loss_development_of_positive_increments(known))
    } else {
        // Some ratios may start from zero or less, and the general chain ladder knows how to treat those.
        Ok(chain_ladder_reserves(known, &known.fit_ladder(Average::Simple)?))
    }
}

/// Works straight from the increments, using link ratio = 1 + increment / the total before it.
fn loss_development_of_positive_increments(known: &KnownTriangle) -> Vec<f64> {
    let mut growth_by_step = vec![RunningMean::default(); known.shape.ages - 1];
    let mut latest_values = Vec::with_capacity(known.shape.row_lengths.len());
    for row in known.rows() {
        let mut total = row[0];
        for (growth, increment) in growth_by_step.iter_mut().zip(&row[1..]) {
            growth.add(increment / total);
            total += increment;
        }
        latest_values.push(total);
    }

    let mut to_ultimate = vec![1.0; known.shape.ages];
    for (step, growth) in growth_by_step.iter().enumerate().rev() {
        to_ultimate[step] = to_ultimate[step + 1] * (1.0 + growth.mean());
    }
    let origins = latest_values.into_iter().zip(&known.shape.row_lengths);
    origins.map(|(latest, length)| latest * (to_ultimate[length - 1] - 1.0)).collect()
}

/// Narayan and Warthen, section 3: Bühlmann's method. With S(i,j) as the increment of origin i at age j, and
/// ρ as the growth `rate` from one origin to the next:
///
/// ```text
/// M(j) = the mean of S(i,j) / (1 + ρ)^(i-1), over the origins that are known at age j
/// a future S(i,j) = M(j) × (1 + ρ)^(i-1)
/// ```
pub struct Buhlmann {
    /// (1 + ρ)^(i-1) for each origin.
    pub trend_factors: Vec<f64>,
    /// M(j) for each age.
    pub mean_increments: Vec<f64>,
}

impl Buhlmann {
    pub fn fit(known: &KnownTriangle, rate: f64) -> Self {
        let Shape { positions, ages, .. } = known.shape.as_ref();
        let trend_factors: Vec<f64> = positions.iter().map(|&position| (1.0 + rate).powi(position)).collect();

        let mut deflated_by_age = vec![RunningMean::default(); *ages];
        for (row, trend_factor) in known.rows().zip(&trend_factors) {
            let deflator = trend_factor.recip();
            for (deflated, increment) in deflated_by_age.iter_mut().zip(row) {
                deflated.add(increment * deflator);
            }
        }
        Self { trend_factors, mean_increments: deflated_by_age.into_iter().map(RunningMean::mean).collect() }
    }

    pub fn reserves(self, shape: &Shape) -> Vec<f64> {
        // Each entry is the sum of M(j) from its own age to the last.
        let mut still_to_come = vec![0.0; shape.ages + 1];
        for (age, mean) in self.mean_increments.iter().enumerate().rev() {
            still_to_come[age] = mean + still_to_come[age + 1];
        }
        let origins = self.trend_factors.into_iter().zip(&shape.row_lengths);
        origins.map(|(trend_factor, &length)| trend_factor * still_to_come[length]).collect()
    }
}

#[derive(Clone, Copy, Default)]
struct RunningMean {
    sum: f64,
    count: f64,
}

impl RunningMean {
    #[inline]
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1.0;
    }

    fn mean(self) -> f64 {
        self.sum / self.count
    }
}

/// Each origin's reserve is its latest value × (its factor to ultimate - 1).
pub fn chain_ladder_reserves(known: &KnownTriangle, ladder: &ChainLadder) -> Vec<f64> {
    let origins = ladder.latest_and_factors(known.cumulative());
    origins.into_iter().map(|origin| origin.latest * (origin.to_ultimate - 1.0)).collect()
}

/// Applies `reserve`, which is Bornhuetter-Ferguson or Benktander, to each origin with one given loss ratio.
pub fn with_loss_ratio(
    known: &KnownTriangle,
    loss_ratio: Option<f64>,
    reserve: fn(&Origin, f64) -> f64,
) -> Estimate {
    let loss_ratio = loss_ratio.ok_or(NO_LOSS_RATIO)?;
    Ok(origins_with_premiums(known)?.iter().map(|origin| reserve(origin, loss_ratio)).collect())
}

/// Cape Cod is Bornhuetter-Ferguson with a loss ratio from the triangle. Here all origins share one ratio.
pub fn cape_cod(known: &KnownTriangle) -> Estimate {
    let origins = origins_with_premiums(known)?;
    let loss_ratio = cape_cod_ratio(&origins);
    Ok(origins.iter().map(|origin| origin.bornhuetter_ferguson(loss_ratio)).collect())
}

pub fn cape_cod_ratio(origins: &[Origin]) -> f64 {
    const NO_TREND: f64 = 0.0;
    const NO_DECAY: f64 = 1.0;
    cape_cod_ratios(origins, NO_TREND, NO_DECAY)[0]
}

pub fn origins_with_premiums(known: &KnownTriangle) -> Result<Vec<Origin>, Unavailable> {
    let amounts = known.volume_ladder()?.latest_and_factors(known.cumulative());
    let premiums = known.premiums.as_ref().ok_or(NO_PREMIUM)?;

    let mut origins = Vec::with_capacity(amounts.len());
    for ((amount, &premium), &position) in amounts.iter().zip(premiums).zip(&known.shape.positions) {
        origins.push(Origin { latest: amount.latest, to_ultimate: amount.to_ultimate, premium, position });
    }
    Ok(origins)
}

/// Fits a regression to one triangle, with a design of its own that leaves out any non-positive increments.
pub fn regression(known: &KnownTriangle, model: Model) -> Estimate {
    let [estimate, ..] = known.design(model)?.reserves(&logs_in_every_lane(known));
    estimate
}

/// The logarithms of the positive increments. A design always fits a whole vector of triangles, so every lane
/// is given this one.
pub fn logs_in_every_lane(known: &KnownTriangle) -> Vec<Lanes> {
    let mut logs: Vec<f64> = known.increments.iter().copied().filter(|&increment| increment > 0.0).collect();
    vector::ln(&mut logs);
    logs.into_iter().map(|log| [log; LANES]).collect()
}

/// The design that fits every simulated triangle of this `shape` whose increments are all positive.
pub fn design_for_positive_increments(shape: &Arc<Shape>, model: Model) -> Result<Design, Unavailable> {
    let square_of_ones = vec![1.0; shape.row_lengths.len() * shape.ages];
    KnownTriangle::from_square(&square_of_ones, shape, None).design(model)
}

/// The logarithms of the increments of up to [`LANES`] triangles of one shape, with a triangle in each lane.
/// An unused lane, and an increment that has no logarithm, get 0.
pub fn logs_in_lanes(triangles: &[KnownTriangle]) -> Vec<Lanes> {
    let mut logs = vec![[1.0; LANES]; triangles[0].increments.len()];
    for (lane, known) in triangles.iter().enumerate() {
        for (cell, &increment) in logs.iter_mut().zip(&known.increments) {
            cell[lane] = if increment > 0.0 { increment } else { 1.0 };
        }
    }
    vector::ln(logs.as_flattened_mut());
    logs
}
