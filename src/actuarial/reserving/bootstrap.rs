//! The over-dispersed Poisson bootstrap of England and Verrall (2002).

use super::chain_ladder::ChainLadder;
use super::{Triangle, Unavailable};
use crate::numerics::random::Stream;

/// Pseudo-triangles are built this many at a time, one lane for each.
const LANES: usize = 64;
/// A fitted increment below this share of its origin's latest value is zero, apart from rounding.
const NEGLIGIBLE: f64 = 1e-12;
/// A fitted increment is small below this share of the average.
const SMALL: f64 = 0.01;

#[derive(Debug, Clone)]
pub struct Bootstrap {
    /// The dispersion φ = Σr² / (N - p).
    pub scale: f64,
    /// The share of Σr² that comes from cells with a small fitted increment.
    pub share_from_small_cells: f64,
    /// For each origin and age: the fitted increment m, or 0 for a cell that is not live.
    fitted: Vec<Vec<f64>>,
    residuals: Vec<f64>,
    steps: usize,
}

/// Reserves from some paths: for each origin in turn, a value for each path.
#[derive(Debug, Clone)]
pub struct Draws {
    pub reserves: Vec<Vec<f64>>,
    /// Pseudo-triangles thrown away because a column summed to zero or less.
    pub redrawn: usize,
}

impl Bootstrap {
    pub fn new(triangle: &Triangle, ladder: &ChainLadder) -> Result<Self, Unavailable> {
        ladder.check_plain(triangle)?;
        let fitted: Vec<Vec<f64>> =
            (0..triangle.origins()).map(|origin| fitted_increments(triangle, ladder, origin)).collect();
        let cells = fitted
            .iter()
            .enumerate()
            .flat_map(|(origin, row)| row.iter().copied().zip(triangle.increments(origin)));
        let live: Vec<(f64, f64)> = cells
            .filter(|cell| cell.0 != 0.0)
            .map(|(mean, actual)| (mean.abs(), (actual - mean) / mean.abs().sqrt()))
            .collect();
        let live_rows = fitted.iter().filter(|row| row.iter().any(|&mean| mean != 0.0)).count();
        let live_columns = (0..triangle.ages())
            .filter(|&age| fitted.iter().any(|row| row.get(age).is_some_and(|&mean| mean != 0.0)))
            .count();
        let freedom = (live.len() + 1).saturating_sub(live_rows + live_columns) as f64;
        if live.is_empty() || freedom == 0.0 {
            return Err("the triangle has no more cells than the model has parameters");
        }
        let typical = live.iter().map(|cell| cell.0).sum::<f64>() / live.len() as f64;
        let squares = |largest: f64| {
            live.iter().filter(|cell| cell.0 <= largest).map(|cell| cell.1 * cell.1).sum::<f64>()
        };
        let (total, inflation) = (squares(f64::INFINITY), (live.len() as f64 / freedom).sqrt());
        Ok(Self {
            scale: total / freedom,
            share_from_small_cells: squares(SMALL * typical) / total.max(f64::MIN_POSITIVE),
            residuals: live.iter().map(|cell| inflation * cell.1).collect(),
            steps: ladder.factors.len(),
            fitted,
        })
    }

    /// Draws `paths` reserves. Gives up if most pseudo-triangles cannot be projected.
    pub fn draw(&self, paths: usize, stream: &mut Stream) -> Result<Draws, Unavailable> {
        let mut draws = Draws { reserves: vec![Vec::with_capacity(paths); self.fitted.len()], redrawn: 0 };
        let mut done = 0;
        let mut factors = vec![0.0; self.steps];
        while done < paths {
            let pseudo = self.pseudo_triangles(stream);
            for lane in 0..LANES.min(paths - done) {
                if pseudo.sums.iter().flatten().any(|sums| sums[lane] <= 0.0) {
                    draws.redrawn += 1;
                    continue;
                }
                factors
                    .iter_mut()
                    .zip(&pseudo.sums)
                    .for_each(|(factor, [start, end])| *factor = end[lane] / start[lane]);
                for ((reserves, latest), row) in
                    draws.reserves.iter_mut().zip(&pseudo.latest).zip(&self.fitted)
                {
                    reserves.push(self.future(latest[lane], &factors[row.len() - 1..], stream));
                }
                done += 1;
            }
            if draws.redrawn > paths.max(4 * LANES) {
                return Err("most resampled triangles have a column that sums to zero or less");
            }
        }
        Ok(draws)
    }

    /// Live cells become m + r·√|m| for a resampled r. Only the column sums and latest values are kept.
    fn pseudo_triangles(&self, stream: &mut Stream) -> Pseudo {
        let mut pseudo = Pseudo {
            sums: vec![[[0.0; LANES]; 2]; self.steps],
            latest: Vec::with_capacity(self.fitted.len()),
        };
        let mut residuals = [0.0; LANES];
        let add = |sums: &mut Lanes, values: &Lanes| {
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value)
        };
        for row in &self.fitted {
            let mut cumulative = [0.0; LANES];
            for (age, &mean) in row.iter().enumerate() {
                if mean != 0.0 {
                    stream.fill_resampled(&self.residuals, &mut residuals);
                    let spread = mean.abs().sqrt();
                    cumulative
                        .iter_mut()
                        .zip(&residuals)
                        .for_each(|(value, residual)| *value += mean + residual * spread);
                }
                if age > 0 {
                    add(&mut pseudo.sums[age - 1][1], &cumulative);
                }
                if age + 1 < row.len() {
                    add(&mut pseudo.sums[age][0], &cumulative);
                }
            }
            pseudo.latest.push(cumulative);
        }
        pseudo
    }

    /// Each future increment μ is sign(μ)·Gamma(|μ|/φ, φ). Gammas of one scale add, so each sign needs one draw.
    fn future(&self, latest: f64, factors: &[f64], stream: &mut Stream) -> f64 {
        let (mut value, mut rises, mut falls) = (latest, 0.0, 0.0);
        for factor in factors {
            let increment = value * (factor - 1.0);
            (value, rises, falls) =
                (value + increment, rises + increment.max(0.0), falls - increment.min(0.0));
        }
        if self.scale <= 1e-24 * (rises + falls) {
            rises - falls
        } else {
            self.scale * (stream.gamma(rises / self.scale) - stream.gamma(falls / self.scale))
        }
    }
}

type Lanes = [f64; LANES];

struct Pseudo {
    /// For each step: the sums at its start and at its end.
    sums: Vec<[Lanes; 2]>,
    latest: Vec<Lanes>,
}

/// The latest value divided back through the factors, then differenced.
fn fitted_increments(triangle: &Triangle, ladder: &ChainLadder, origin: usize) -> Vec<f64> {
    let latest = triangle.latest(origin);
    let mut cumulative = latest;
    let mut increments = vec![0.0; triangle.latest_age(origin) + 1];
    for (age, increment) in increments.iter_mut().enumerate().rev() {
        let before = if age > 0 { cumulative / ladder.factors[age - 1] } else { 0.0 };
        *increment = Some(cumulative - before)
            .filter(|mean| mean.abs() > NEGLIGIBLE * latest.abs())
            .unwrap_or_default();
        cumulative = before;
    }
    increments
}
