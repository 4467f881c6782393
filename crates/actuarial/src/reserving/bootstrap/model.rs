//! Fits the over-dispersed Poisson model to a triangle: its means, its scale and its residuals.

use crate::reserving::chain_ladder::ChainLadder;
use crate::reserving::selection::{Average, RatioUse};
use crate::reserving::{Triangle, Unavailable};

/// A difference that is within this share of its origin's latest amount is zero, apart from rounding.
const ROUNDING: f64 = 1e-12;
/// A fitted increment counts as small if it is no more than this share of the average one.
const SMALL_SHARE: f64 = 0.01;

const TOO_FEW_CELLS: Unavailable = "the triangle has no more cells than the model has parameters";

/// Which residuals are resampled.
#[derive(Clone, Copy, PartialEq)]
pub enum Pool {
    All,
    /// Those that the fit does not force to be zero, less their mean.
    Centred,
}

#[derive(Debug, Clone)]
pub struct Model {
    pub scale: f64,
    pub share_from_small_cells: f64,
    /// By origin and then by age, up to each origin's latest.
    pub fitted: Vec<Vec<FittedCell>>,
    /// The adjusted residuals, from which every pseudo-triangle draws.
    pub residuals: Vec<f64>,
    /// There is one for each factor, and then one for the tail if there is a tail.
    pub steps: Vec<StepLaw>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct FittedCell {
    /// The fitted increment m.
    pub mean: f64,
    /// What the two amounts of the link that ends here are multiplied by, in a pseudo-triangle's factor.
    pub link_weight: f64,
    /// Whether that link is left out of its factor, or has no factor to enter. The cell then has no residual.
    is_left_out: bool,
}

/// How a path gets its factor for one step.
#[derive(Debug, Clone, Copy)]
pub enum StepLaw {
    /// It is the pseudo-triangle's factor plus a shift, which is the factor in use less the estimate.
    Resampled { shift: f64 },
    /// The step has no data to resample, so its factor is drawn from a normal law.
    Normal { factor: f64, standard_error: f64 },
}

/// A known cell that has a residual. One whose fitted increment m is zero has no variance, and so has none.
struct LiveCell {
    origin: usize,
    age: usize,
    /// This is |m|.
    size: f64,
    /// The Pearson residual r = (increment - m)/√|m|.
    residual: f64,
}

impl Model {
    pub(super) fn fit(
        triangle: &Triangle,
        ladder: &ChainLadder,
        tail_error: f64,
        pool: Pool,
    ) -> Result<Self, Unavailable> {
        let fitted = fitted_cells(triangle, ladder);
        let cells = live_cells(triangle, &fitted);
        let mut by_origin = vec![0; triangle.origins()];
        let mut by_age = vec![0; triangle.ages()];
        for cell in &cells {
            by_origin[cell.origin] += 1;
            by_age[cell.age] += 1;
        }
        let parameter_count = by_origin.iter().chain(&by_age).filter(|&&count| count > 0).count();
        let degrees_of_freedom = cells.len().saturating_sub(parameter_count.saturating_sub(1)) as f64;
        if degrees_of_freedom == 0.0 {
            return Err(TOO_FEW_CELLS);
        }

        let cell_count = cells.len() as f64;
        let squared_residual = |cell: &LiveCell| cell.residual * cell.residual;
        let squares: f64 = cells.iter().map(squared_residual).sum();
        let average_size = cells.iter().map(|cell| cell.size).sum::<f64>() / cell_count;
        let small_cells = cells.iter().filter(|cell| cell.size <= SMALL_SHARE * average_size);
        let small_squares: f64 = small_cells.map(squared_residual).sum();
        let scale = squares / degrees_of_freedom;

        let is_forced_to_zero = |cell: &LiveCell| {
            let misfit = cell.residual.abs() * cell.size.sqrt();
            (by_origin[cell.origin] == 1 || by_age[cell.age] == 1)
                && misfit <= ROUNDING * triangle.latest(cell.origin).abs()
        };
        let adjustment = (cell_count / degrees_of_freedom).sqrt();
        let pooled = cells.iter().filter(|cell| pool == Pool::All || !is_forced_to_zero(cell));
        let residuals: Vec<f64> = pooled.map(|cell| adjustment * cell.residual).collect();
        Ok(Self {
            scale,
            share_from_small_cells: small_squares / squares.max(f64::MIN_POSITIVE),
            fitted,
            residuals: if pool == Pool::Centred { centred(&residuals) } else { residuals },
            steps: step_laws(ladder, scale, tail_error),
        })
    }

    pub(super) fn latest_age(&self, origin: usize) -> usize {
        self.fitted[origin].len() - 1
    }
}

fn centred(residuals: &[f64]) -> Vec<f64> {
    let mean = residuals.iter().sum::<f64>() / residuals.len() as f64;
    residuals.iter().map(|residual| residual - mean).collect()
}

/// The fitted cumulative amounts come from dividing each latest amount back through the estimated factors,
/// and the increments are their differences.
fn fitted_cells(triangle: &Triangle, ladder: &ChainLadder) -> Vec<Vec<FittedCell>> {
    let mut fitted: Vec<Vec<FittedCell>> = (0..triangle.origins())
        .map(|origin| vec![FittedCell::default(); triangle.row(origin).len()])
        .collect();
    let mut amounts: Vec<f64> = (0..triangle.origins()).map(|origin| triangle.latest(origin)).collect();
    let mean_of = |origin: usize, difference: f64| {
        if difference.abs() > ROUNDING * triangle.latest(origin).abs() { difference } else { 0.0 }
    };
    for (step, observed) in ladder.steps.iter().enumerate().rev() {
        let factor = observed.estimate.unwrap_or(ladder.factors[step]);
        for (origin, cells) in fitted.iter_mut().enumerate() {
            if let Some(cell) = cells.get_mut(step + 1) {
                let start = amounts[origin] / factor;
                cell.mean = mean_of(origin, amounts[origin] - start);
                amounts[origin] = start;
            }
        }
        for link in &observed.links {
            let cell = &mut fitted[link.origin][step + 1];
            let is_kept = matches!(link.usage, RatioUse::Used | RatioUse::BothZero);
            cell.is_left_out = !is_kept || observed.estimate.is_none();
            if !cell.is_left_out && (link.is_used() || ladder.average == Average::Volume) {
                cell.link_weight = link_weight(ladder.average, amounts[link.origin]);
            }
        }
    }
    for (origin, cells) in fitted.iter_mut().enumerate() {
        cells[0].mean = mean_of(origin, amounts[origin]);
    }
    fitted
}

/// An average of link ratios with the weights Cᵃ is Σ C^(a - 1)·C' / Σ C^(a - 1)·C. The multiplier C^(a - 1)
/// is fixed at the fitted `start`, since a pseudo-amount near zero would give a ratio with no variance.
fn link_weight(average: Average, start: f64) -> f64 {
    match average {
        Average::Volume => 1.0,
        Average::Simple | Average::Regression if start > 0.0 => average.weight(start) / start,
        Average::Simple | Average::Regression => 0.0,
    }
}

/// A cell that follows a hole has the increment, and the mean, of all the ages since the last known one.
fn live_cells(triangle: &Triangle, fitted: &[Vec<FittedCell>]) -> Vec<LiveCell> {
    let mut cells = Vec::new();
    for (origin, row) in fitted.iter().enumerate() {
        let mut previous = 0.0;
        let mut mean = 0.0;
        for (age, cell) in row.iter().enumerate() {
            mean += cell.mean;
            let Some(amount) = triangle.get(origin, age) else { continue };
            if mean != 0.0 && !cell.is_left_out {
                let residual = (amount - previous - mean) / mean.abs().sqrt();
                cells.push(LiveCell { origin, age, size: mean.abs(), residual });
            }
            previous = amount;
            mean = 0.0;
        }
    }
    cells
}

/// A factor f with no estimate has the variance φ·f·|f - 1|/S. That is what the model gives to an estimate
/// from amounts whose sum is S, and S is taken from the nearest step with data.
fn step_laws(ladder: &ChainLadder, scale: f64, tail_error: f64) -> Vec<StepLaw> {
    let mut laws = Vec::with_capacity(ladder.factors.len() + 1);
    for (step, &factor) in ladder.factors.iter().enumerate() {
        laws.push(match ladder.estimate(step) {
            Some(estimate) => StepLaw::Resampled { shift: factor - estimate },
            None => {
                let nearest = ladder.nearest_estimated(step);
                let volume = nearest.map_or(f64::INFINITY, |step| step.used().map(|link| link.start).sum());
                let variance = scale * factor * (factor - 1.0).abs() / volume;
                StepLaw::Normal { factor, standard_error: variance.sqrt() }
            }
        });
    }
    if ladder.tail != 1.0 || tail_error > 0.0 {
        laws.push(StepLaw::Normal { factor: ladder.tail, standard_error: tail_error });
    }
    laws
}
