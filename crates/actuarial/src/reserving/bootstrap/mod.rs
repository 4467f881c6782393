//! The whole distribution of a chain-ladder reserve, by the over-dispersed Poisson bootstrap of England and
//! Verrall (2002).
//!
//! The model says that each increment has a mean m, which the chain ladder fits, and the variance φ·|m|. The
//! scale φ is the same for all cells. One path of the bootstrap has three stages:
//!
//! 1. It builds a pseudo-triangle, by adding resampled residuals to the fitted increments.
//! 2. It fits the chain ladder to that, and projects the future increments. This gives the parameter error.
//! 3. It draws each future increment from a gamma law about its projection. This gives the process error.
//!
//! This file fits the model, and `draws` simulates the paths.

mod draws;

pub use draws::Draws;
use draws::{BATCH_PATHS, PseudoTriangles, draw_reserves};
use halley_numerics::simulation::random::Stream;

use super::chain_ladder::ChainLadder;
use super::{Triangle, Unavailable};

/// A draw gives up once it has thrown away more pseudo-triangles than it needs paths, and more than this.
const MIN_REDRAWS_ALLOWED: usize = 256;
/// A fitted increment that is within this share of its origin's latest amount is zero, apart from rounding.
const ROUNDING: f64 = 1e-12;
/// A fitted increment counts as small if it is no more than this share of the average one.
const SMALL_SHARE: f64 = 0.01;

const TOO_FEW_CELLS: Unavailable = "the triangle has no more cells than the model has parameters";
const MOSTLY_UNUSABLE: Unavailable = "most resampled triangles have a column that sums to zero or less";

/// The model, fitted to one triangle.
#[derive(Debug, Clone)]
pub struct Bootstrap {
    /// The scale φ, which is the variance of an increment for each unit of its mean.
    pub scale: f64,
    /// The share of the scale that comes from cells with a small fitted increment. If it is large, a few
    /// unimportant cells are deciding the whole spread.
    pub share_from_small_cells: f64,
    /// The fitted increment m, by origin and then by age, for every known cell.
    fitted: Vec<Vec<f64>>,
    /// The adjusted residuals, from which every pseudo-triangle draws.
    residuals: Vec<f64>,
}

/// A known cell whose fitted increment m is not zero. The others have no variance, and so no residual.
struct LiveCell {
    /// This is |m|.
    size: f64,
    /// The Pearson residual r = (increment - m)/√|m|.
    residual: f64,
}

impl Bootstrap {
    /// Fits the model. It needs the plain chain ladder.
    ///
    /// Let N be the number of cells with a residual r. The model has p parameters: one for each origin and
    /// one for each age that has such a cell, less one. Then φ = Σ r²/(N - p). The residuals are multiplied
    /// by √(N/(N - p)) before they are resampled, to make up for the fit having drawn them towards zero.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Bootstrap;
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // The first two ages are fitted as 106.67 and 53.33 for the oldest origin, and as 93.33 and 46.67 for
    /// // the next. Each is 6.67 from its actual increment, and the other two cells fit exactly. N - p is
    /// // 6 - 5, so φ = 6.67² × (1/106.67 + 1/53.33 + 1/93.33 + 1/46.67) = 75/28.
    /// let bootstrap = Bootstrap::new(&triangle, &ladder).unwrap();
    /// assert!((bootstrap.scale - 75.0 / 28.0).abs() < 1e-10);
    /// ```
    pub fn new(triangle: &Triangle, ladder: &ChainLadder) -> Result<Self, Unavailable> {
        ladder.check_plain(triangle)?;
        ladder.check_estimated_from(0)?;
        let fitted: Vec<Vec<f64>> =
            (0..triangle.origins()).map(|origin| fitted_increments(triangle, ladder, origin)).collect();
        let cells = live_cells(triangle, &fitted);
        let degrees_of_freedom = cells.len().saturating_sub(parameter_count(&fitted, triangle.ages())) as f64;
        if degrees_of_freedom == 0.0 {
            return Err(TOO_FEW_CELLS);
        }

        let cell_count = cells.len() as f64;
        let squared_residual = |cell: &LiveCell| cell.residual * cell.residual;
        let squares: f64 = cells.iter().map(squared_residual).sum();
        let average_size = cells.iter().map(|cell| cell.size).sum::<f64>() / cell_count;
        let small_cells = cells.iter().filter(|cell| cell.size <= SMALL_SHARE * average_size);
        let small_squares: f64 = small_cells.map(squared_residual).sum();
        let adjustment = (cell_count / degrees_of_freedom).sqrt();
        Ok(Self {
            scale: squares / degrees_of_freedom,
            share_from_small_cells: small_squares / squares.max(f64::MIN_POSITIVE),
            residuals: cells.iter().map(|cell| adjustment * cell.residual).collect(),
            fitted,
        })
    }

    /// Draws every origin's reserve on this many `paths`.
    ///
    /// A pseudo-triangle in which a column sums to zero or less has no usable factor, and is drawn again. The
    /// draw fails if that happens to most of them.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, bootstrap::Bootstrap};
    /// # use halley_actuarial::reserving::{chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_numerics::simulation::random::StreamKey;
    /// // These origins develop exactly alike, by the factors 2 and 1.25, so every residual is zero.
    /// let triangle = Triangle::from_amounts(&[&[100.0, 200.0, 250.0], &[50.0, 100.0], &[10.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let bootstrap = Bootstrap::new(&triangle, &ladder).unwrap();
    /// // Both paths then give the chain ladder's reserves, of 0, 100 × 0.25 and 10 × 1.5.
    /// let draws = bootstrap.draw(2, &mut StreamKey::new(1).stream(0)).unwrap();
    /// assert_eq!(draws.reserves, [[0.0, 0.0], [25.0, 25.0], [15.0, 15.0]]);
    /// ```
    pub fn draw(&self, paths: usize, stream: &mut Stream) -> Result<Draws, Unavailable> {
        let reserves = self.fitted.iter().map(|_| Vec::with_capacity(paths)).collect();
        let mut draws = Draws { reserves, redrawn: 0 };
        let mut drawn = 0;
        while drawn < paths {
            let width = BATCH_PATHS.min(paths - drawn);
            let batch = PseudoTriangles::draw(&self.fitted, &self.residuals, width, stream);
            let usable_count = batch.usable_count();
            for (origin, reserves) in draws.reserves.iter_mut().enumerate() {
                let latest_age = self.fitted[origin].len() - 1;
                let batch_reserves =
                    draw_reserves(batch.latest(origin), batch.growth_from(latest_age), self.scale, stream);
                if usable_count == width {
                    reserves.extend_from_slice(&batch_reserves[..width]);
                } else {
                    reserves.extend(batch.usable_entries(&batch_reserves));
                }
            }
            drawn += usable_count;
            draws.redrawn += width - usable_count;
            if draws.redrawn > paths.max(MIN_REDRAWS_ALLOWED) {
                return Err(MOSTLY_UNUSABLE);
            }
        }
        Ok(draws)
    }
}

/// An origin's fitted increment at each known age. The fitted cumulative amounts come from dividing the
/// latest amount back through the factors, and the increments are their differences.
fn fitted_increments(triangle: &Triangle, ladder: &ChainLadder, origin: usize) -> Vec<f64> {
    let latest = triangle.latest(origin);
    let mut increments = vec![0.0; triangle.latest_age(origin) + 1];
    let mut cumulative = latest;
    for (age, increment) in increments.iter_mut().enumerate().rev() {
        let previous = if age > 0 { cumulative / ladder.factors[age - 1] } else { 0.0 };
        let difference = cumulative - previous;
        if difference.abs() > ROUNDING * latest.abs() {
            *increment = difference;
        }
        cumulative = previous;
    }
    increments
}

fn live_cells(triangle: &Triangle, fitted: &[Vec<f64>]) -> Vec<LiveCell> {
    let mut cells = Vec::new();
    for (origin, means) in fitted.iter().enumerate() {
        for (&mean, actual) in means.iter().zip(triangle.increments(origin)) {
            if mean != 0.0 {
                cells.push(LiveCell { size: mean.abs(), residual: (actual - mean) / mean.abs().sqrt() });
            }
        }
    }
    cells
}

/// The number of origins with a live cell, plus the number of ages with one, less 1.
fn parameter_count(fitted: &[Vec<f64>], ages: usize) -> usize {
    let is_live = |mean: &f64| *mean != 0.0;
    let live_origins = fitted.iter().filter(|means| means.iter().any(is_live)).count();
    let live_ages =
        (0..ages).filter(|&age| fitted.iter().any(|means| means.get(age).is_some_and(is_live))).count();
    (live_origins + live_ages).saturating_sub(1)
}
