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
//! `model` fits the model, `batch` simulates the paths, and [`Draws`] holds them. [`ReReserving`] follows
//! them for one year only.

mod batch;
mod draws;
mod model;
mod re_reserving;

use std::convert::Infallible;

use batch::{BATCH_PATHS, PseudoTriangles, draw_increments, draw_reserves};
pub use draws::Draws;
use halley_numerics::simulation::driver::{BLOCK_PATHS, Block, Cancelled, Context};
use halley_numerics::simulation::random::Stream;
use halley_numerics::vector;
use model::{Model, Pool};
pub use re_reserving::ReReserving;

use super::chain_ladder::ChainLadder;
use super::scaling::{Adjustment, Target, multipliers};
use super::{Triangle, Unavailable};

/// A draw gives up once it has thrown away more pseudo-triangles than it needs paths, and more than this.
const MIN_REDRAWS_ALLOWED: usize = 256;
/// A block of paths resamples about this many cells, so that it stays short on a large triangle.
const CELLS_PER_BLOCK: usize = 1 << 20;

const MOSTLY_UNUSABLE: Unavailable = "most resampled triangles have a column that sums to zero or less";

/// The outer error means that the job was cancelled. The inner one says why this triangle cannot be
/// simulated, which need not stop the job.
pub type Simulated<T> = Result<Result<T, Unavailable>, Cancelled>;

/// The model, fitted to one triangle.
#[derive(Debug, Clone)]
pub struct Bootstrap {
    /// The scale φ, which is the variance of an increment for each unit of its mean.
    pub scale: f64,
    /// The share of the scale that comes from cells with a small fitted increment. If it is large, a few
    /// unimportant cells are deciding the whole spread.
    pub share_from_small_cells: f64,
    model: Model,
    /// The number of steps before the tail.
    factor_count: usize,
    tail_shares: Vec<f64>,
}

/// Paths that have been moved to a selected reserve, with how each origin was moved.
#[derive(Debug, Clone)]
pub struct MovedDraws {
    pub draws: Draws,
    pub adjustments: Vec<Adjustment>,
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
        ladder.check_estimated()?;
        Ok(Self::of_model(Model::fit(triangle, ladder, 0.0, Pool::All)?, ladder))
    }

    /// Fits the model around any chain ladder. The tail factor is drawn from a normal law, whose standard
    /// deviation is `tail_error`.
    ///
    /// A link ratio that is left out of its factor is left out on every path, and the cell in which it ends
    /// has no residual. A path's selected factor is the selection plus the path's error in the estimate.
    /// Unlike [`Self::new`], this does not resample the residuals that the fit forces to be zero, and it
    /// centres the others.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Bootstrap;
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // The residuals are measured about the estimates, so a selected factor leaves the scale at 75/28.
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[Some(2.0)]).unwrap();
    /// assert!((Bootstrap::around(&triangle, &ladder, 0.0).unwrap().scale - 75.0 / 28.0).abs() < 1e-10);
    /// ```
    pub fn around(triangle: &Triangle, ladder: &ChainLadder, tail_error: f64) -> Result<Self, Unavailable> {
        ladder.check_supported_from(triangle.first_step_with_claims())?;
        Ok(Self::of_model(Model::fit(triangle, ladder, tail_error, Pool::Centred)?, ladder))
    }

    fn of_model(model: Model, ladder: &ChainLadder) -> Self {
        Self {
            scale: model.scale,
            share_from_small_cells: model.share_from_small_cells,
            model,
            factor_count: ladder.factors.len(),
            tail_shares: ladder.tail_shares.clone(),
        }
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
        let Ok(draws) = self.draw_batches::<Infallible>(paths, stream, |batch, stream, draws| {
            for (origin, column) in draws.reserves.iter_mut().enumerate() {
                let growth = batch.growth_from(self.model.latest_age(origin));
                batch.keep_usable(&draw_reserves(batch.latest(origin), growth, self.scale, stream), column);
            }
            Ok(())
        });
        draws
    }

    /// Does what [`Self::draw`] does, on all of the context's threads.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::Bootstrap;
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_numerics::simulation::driver::{ComputePool, Context, Control};
    /// # let pool = ComputePool::new(std::num::NonZeroUsize::MIN).unwrap();
    /// # let control = Control::default();
    /// # let context = Context::new(&pool, &control, 1);
    /// // These origins develop exactly alike, by the factors 2 and 1.25, so no path has any error.
    /// let triangle = Triangle::from_amounts(&[&[100.0, 200.0, 250.0], &[50.0, 100.0], &[10.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let bootstrap = Bootstrap::around(&triangle, &ladder, 0.0).unwrap();
    /// assert_eq!(bootstrap.simulate(2, &context).unwrap().unwrap().totals(), [40.0, 40.0]);
    /// ```
    pub fn simulate(&self, paths: usize, context: &Context) -> Simulated<Draws> {
        self.in_blocks(paths, context, |paths, stream| Ok(self.draw(paths, stream)))
    }

    /// Simulates the payments of each future step as well as the reserves, and moves both to the `target`.
    /// The triangle must be of payments. An origin's shift is paid in its own entry of `patterns`, which are
    /// shares by future step.
    ///
    /// The same paths are drawn twice, first to find each origin's mean. That saves keeping every origin's
    /// every payment.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{bootstrap::Bootstrap, scaling::Target};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_numerics::simulation::driver::{ComputePool, Context, Control};
    /// # let pool = ComputePool::new(std::num::NonZeroUsize::MIN).unwrap();
    /// # let control = Control::default();
    /// # let context = Context::new(&pool, &control, 1);
    /// // These origins develop exactly alike, by the factors 2 and 1.25, so no path has any error.
    /// let triangle = Triangle::from_amounts(&[&[100.0, 200.0, 250.0], &[50.0, 100.0], &[10.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let bootstrap = Bootstrap::around(&triangle, &ladder, 0.0).unwrap();
    /// // The second origin pays 25. The third would pay 10 and then 5, and its reserve is doubled.
    /// let target = Target { reserves: vec![0.0, 25.0, 30.0], ..Target::default() };
    /// let patterns = [2, 1, 0].map(|age| ladder.payment_shares(age));
    /// let moved = bootstrap.simulate_payments(1, &target, &patterns, &context).unwrap().unwrap();
    /// assert_eq!(moved.draws.cash_flows, [[45.0], [10.0]]);
    /// ```
    pub fn simulate_payments(
        &self,
        paths: usize,
        target: &Target,
        patterns: &[Vec<f64>],
        context: &Context,
    ) -> Simulated<MovedDraws> {
        let [measuring, moving] = context.split([1.0, 1.0]);
        let simulate = |multipliers: &[f64], context| {
            self.in_blocks(paths, context, |paths, stream| {
                self.draw_payments(paths, multipliers, stream, context)
            })
        };
        let adjustments = match simulate(&vec![1.0; self.model.fitted.len()], &measuring)? {
            Ok(draws) => draws.adjustments(target),
            Err(reason) => return Ok(Err(reason)),
        };
        Ok(simulate(&multipliers(&adjustments), &moving)?.map(|mut draws| {
            draws.add_shifts(&adjustments, patterns);
            MovedDraws { draws, adjustments }
        }))
    }

    /// Simulates each origin's loss over the next year, which is the rise in its estimated ultimate.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::{Bootstrap, ReReserving};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_numerics::simulation::driver::{ComputePool, Context, Control};
    /// # let pool = ComputePool::new(std::num::NonZeroUsize::MIN).unwrap();
    /// # let control = Control::default();
    /// # let context = Context::new(&pool, &control, 1);
    /// // These origins develop exactly alike, by the factors 2 and 1.25, so no path has any error.
    /// let triangle = Triangle::from_amounts(&[&[100.0, 200.0, 250.0], &[50.0, 100.0], &[10.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let bootstrap = Bootstrap::around(&triangle, &ladder, 0.0).unwrap();
    /// let review = ReReserving::new(&triangle, &ladder, &Selection::default(), 1);
    /// assert_eq!(bootstrap.simulate_one_year(2, &review, &context).unwrap().unwrap().totals(), [0.0; 2]);
    /// ```
    pub fn simulate_one_year(
        &self,
        paths: usize,
        review: &ReReserving,
        context: &Context,
    ) -> Simulated<Draws> {
        self.in_blocks(paths, context, |paths, stream| {
            self.draw_batches(paths, stream, |batch, stream, draws| {
                review.draw(batch, self.scale, stream, &mut draws.reserves, context)
            })
        })
    }

    /// Draws each origin's payments step by step, and multiplies them by its entry of `multipliers`. The
    /// tail is one draw, which is paid in the tail's shares.
    fn draw_payments(
        &self,
        paths: usize,
        multipliers: &[f64],
        stream: &mut Stream,
        context: &Context,
    ) -> Simulated<Draws> {
        self.draw_batches(paths, stream, |batch, stream, draws| {
            let mut by_step = Vec::new();
            for (origin, column) in draws.reserves.iter_mut().enumerate() {
                context.check()?;
                let age = self.model.latest_age(origin);
                let increments =
                    draw_increments(batch.latest(origin), batch.growth_from(age), self.scale, stream);
                let mut reserves = [0.0; BATCH_PATHS];
                for (ahead, increment) in increments.iter().enumerate() {
                    vector::add_multiple(&mut reserves, multipliers[origin], increment);
                    let shares = if age + ahead < self.factor_count { &[1.0] } else { &self.tail_shares[..] };
                    by_step.resize(by_step.len().max(ahead + shares.len()), [0.0; BATCH_PATHS]);
                    for (payments, share) in by_step[ahead..].iter_mut().zip(shares) {
                        vector::add_multiple(payments, multipliers[origin] * share, increment);
                    }
                }
                batch.keep_usable(&reserves, column);
            }
            draws.cash_flows.resize(by_step.len(), Vec::new());
            for (payments, column) in by_step.iter().zip(&mut draws.cash_flows) {
                batch.keep_usable(payments, column);
            }
            Ok(())
        })
    }

    /// Draws batches of pseudo-triangles until this many `paths` are usable. `project` adds each batch's
    /// usable paths to the draws, and may stop the work with an error of its own.
    fn draw_batches<Stop>(
        &self,
        paths: usize,
        stream: &mut Stream,
        project: impl Fn(&PseudoTriangles, &mut Stream, &mut Draws) -> Result<(), Stop>,
    ) -> Result<Result<Draws, Unavailable>, Stop> {
        let reserves = self.model.fitted.iter().map(|_| Vec::with_capacity(paths)).collect();
        let mut draws = Draws { reserves, ..Draws::default() };
        let mut drawn = 0;
        while drawn < paths {
            let width = BATCH_PATHS.min(paths - drawn);
            let batch = PseudoTriangles::draw(&self.model, width, stream);
            project(&batch, stream, &mut draws)?;
            drawn += batch.usable_count();
            draws.redrawn += width - batch.usable_count();
            if draws.redrawn > paths.max(MIN_REDRAWS_ALLOWED) {
                return Ok(Err(MOSTLY_UNUSABLE));
            }
        }
        Ok(Ok(draws))
    }

    /// Shares the paths among the context's threads. `draw` simulates one block of them.
    fn in_blocks(
        &self,
        paths: usize,
        context: &Context,
        draw: impl Fn(usize, &mut Stream) -> Simulated<Draws> + Sync,
    ) -> Simulated<Draws> {
        let cell_count: usize = self.model.fitted.iter().map(Vec::len).sum();
        let block_paths = (CELLS_PER_BLOCK / cell_count).clamp(BATCH_PATHS, BLOCK_PATHS);
        let draw_block = |mut block: Block| draw(block.paths.len(), &mut block.stream);
        let mut draws = Draws::default();
        let mut failure = None;
        context.simulate(paths, block_paths, draw_block, |block| match block {
            Ok(block) => draws.append(&block, paths),
            Err(reason) => failure = Some(reason),
        })?;
        Ok(failure.map_or(Ok(draws), Err))
    }
}
