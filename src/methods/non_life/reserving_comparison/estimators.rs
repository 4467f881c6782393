//! The competing estimators, on what is known of one square.

use std::sync::OnceLock;

use super::Estimator;
use super::log_regression::{Design, Model};
use crate::actuarial::reserving::chain_ladder::ChainLadder;
use crate::actuarial::reserving::expected_loss::{Origin, cape_cod_ratios};
use crate::actuarial::reserving::selection::{Average, Selection};
use crate::actuarial::reserving::{Triangle, Unavailable};
use crate::numerics::vector;

const MODELS: [Model; 3] = [Model::Dummies, Model::Trend, Model::Curve];
/// No claim is this large; a forecast that is has broken down, and its fourth power would overflow a score.
const ABSURD: f64 = 1e60;

/// The visible part of a square. It has no holes.
#[derive(Debug, Clone)]
pub struct Known {
    pub triangle: Triangle,
    pub increments: Vec<Vec<f64>>,
    /// Origin periods since the first origin.
    pub positions: Vec<i32>,
    pub premiums: Option<Vec<f64>>,
    /// Fitted when it is first needed.
    pub ladder: OnceLock<Result<ChainLadder, Unavailable>>,
}

impl Known {
    /// The cells on and above a square's diagonal.
    pub fn upper_half(square: &[Vec<f64>], premiums: Option<Vec<f64>>) -> Self {
        let increments: Vec<Vec<f64>> =
            square.iter().enumerate().map(|(origin, row)| row[..square.len() - origin].to_vec()).collect();
        let accumulated = |row: &Vec<f64>| {
            let totals = row.iter().scan(0.0, |total, increment| {
                *total += increment;
                Some(Some(*total))
            });
            totals.collect()
        };
        Self {
            triangle: Triangle::new(increments.iter().map(accumulated).collect()),
            positions: (0..square.len() as i32).collect(),
            increments,
            premiums,
            ladder: OnceLock::new(),
        }
    }

    pub fn non_positive_cells(&self) -> usize {
        self.increments.iter().flatten().filter(|&&increment| increment <= 0.0).count()
    }

    pub fn volume_ladder(&self) -> Result<&ChainLadder, Unavailable> {
        self.ladder.get_or_init(|| self.chain_ladder(Average::Volume)).as_ref().map_err(|reason| *reason)
    }

    pub fn chain_ladder(&self, average: Average) -> Result<ChainLadder, Unavailable> {
        ChainLadder::fit(&self.triangle, &Selection { average, ..Selection::default() }, &[])
            .map_err(|_| "a step has no positive development factor")
    }
}

/// The estimators and what they are told.
#[derive(Debug, Clone)]
pub struct Panel {
    pub estimators: Vec<Estimator>,
    pub buhlmann_rate: f64,
    pub loss_ratio: Option<f64>,
    /// For simulated squares with no cell left out, by model.
    pub shared_designs: Vec<Result<Design, Unavailable>>,
}

impl Panel {
    pub fn share_designs(&mut self, periods: usize) {
        let known = Known::upper_half(&vec![vec![1.0; periods]; periods], None);
        self.shared_designs =
            MODELS.map(|model| Design::new(model, &known.increments, &known.positions, periods)).into();
    }

    /// Each estimator's reserves by origin.
    pub fn reserves(&self, known: &Known) -> Vec<Result<Vec<f64>, Unavailable>> {
        let mut logs = known.increments.concat();
        let cells = logs.len();
        logs.retain(|&increment| increment > 0.0);
        vector::ln(&mut logs);
        let shared = if logs.len() == cells { self.shared_designs.as_slice() } else { &[] };
        let regression = |model: usize| match shared.get(model) {
            Some(design) => design.as_ref().map_err(|reason| *reason)?.reserves(&logs),
            None => Design::new(MODELS[model], &known.increments, &known.positions, known.triangle.ages())?
                .reserves(&logs),
        };
        let ladder = || known.volume_ladder();
        let with_prior = |reserve: fn(&Origin, f64) -> f64| -> Result<Vec<f64>, Unavailable> {
            let ratio = self.loss_ratio.ok_or("there is no expected loss ratio")?;
            Ok(origins(known, ladder()?)?.iter().map(|origin| reserve(origin, ratio)).collect())
        };
        let estimate = |estimator: &Estimator| {
            let reserves: Vec<f64> = match estimator {
                Estimator::LossDevelopment => developed(known, &known.chain_ladder(Average::Simple)?),
                Estimator::Buhlmann => buhlmann(known, self.buhlmann_rate),
                Estimator::Regression1 => regression(0)?,
                Estimator::Regression2 => regression(1)?,
                Estimator::Regression3 => regression(2)?,
                Estimator::ChainLadder => developed(known, ladder()?),
                Estimator::BornhuetterFerguson => with_prior(Origin::bornhuetter_ferguson)?,
                Estimator::Benktander => with_prior(Origin::benktander)?,
                Estimator::CapeCod => {
                    let origins = origins(known, ladder()?)?;
                    origins
                        .iter()
                        .zip(cape_cod_ratios(&origins, 0.0, 1.0))
                        .map(|(origin, ratio)| origin.bornhuetter_ferguson(ratio))
                        .collect()
                }
            };
            if reserves.iter().all(|reserve| reserve.abs() < ABSURD) {
                Ok(reserves)
            } else {
                Err("its forecast overflows")
            }
        };
        self.estimators.iter().map(estimate).collect()
    }
}

/// The chain-ladder reserve of each origin.
pub fn developed(known: &Known, ladder: &ChainLadder) -> Vec<f64> {
    ladder
        .latest_and_factors(&known.triangle)
        .into_iter()
        .map(|(latest, factor)| latest * (factor - 1.0))
        .collect()
}

fn origins(known: &Known, ladder: &ChainLadder) -> Result<Vec<Origin>, Unavailable> {
    let premiums = known.premiums.as_ref().ok_or("an origin has no premium above 0")?;
    let origin =
        |(((latest, to_ultimate), &premium), &position)| Origin { latest, to_ultimate, premium, position };
    Ok(ladder
        .latest_and_factors(&known.triangle)
        .into_iter()
        .zip(premiums)
        .zip(&known.positions)
        .map(origin)
        .collect())
}

/// A future cell is its age's average increment, with every origin brought to its own level.
fn buhlmann(known: &Known, rate: f64) -> Vec<f64> {
    let levels: Vec<f64> = known.positions.iter().map(|&position| (1.0 + rate).powi(position)).collect();
    let mut sums = vec![[0.0; 2]; known.triangle.ages()];
    for (row, deflator) in known.increments.iter().zip(levels.iter().map(|level| level.recip())) {
        sums.iter_mut()
            .zip(row)
            .for_each(|(sum, increment)| *sum = [sum[0] + increment * deflator, sum[1] + 1.0]);
    }
    let averages: Vec<f64> = sums.into_iter().map(|[sum, count]| sum / count).collect();
    known
        .increments
        .iter()
        .zip(&levels)
        .map(|(row, level)| level * averages[row.len()..].iter().fold(0.0, |sum, average| sum + average))
        .collect()
}
