//! Simulates the bootstrap's paths, a batch at a time.
//!
//! Every quantity is an array with an entry for each path in the batch, so that the loops run on vectors. The
//! last batch may be narrower than the arrays, and then uses only the first `width` entries.

use halley_numerics::simulation::random::Stream;
use halley_numerics::vector::{self, at_least};

use super::model::{Model, StepLaw};

/// The number of paths in a full batch. It decides the order of the random draws, so seeded results depend on
/// it.
pub const BATCH_PATHS: usize = 256;
/// No process error is drawn if the scale is within this share of the mean future payment, as when the fit is
/// exact. The error would be below one part in 10¹², and the gamma's shape could be infinite.
const NEGLIGIBLE_SCALE: f64 = 1e-24;

/// One figure for each path in a batch.
pub type ByPath = [f64; BATCH_PATHS];

/// A batch of pseudo-triangles. Only what a projection needs is kept of them.
pub struct PseudoTriangles {
    width: usize,
    /// Each origin's latest cumulative amount.
    latest: Vec<ByPath>,
    /// Each step's factor, less 1. The last is that of the tail, if there is one.
    growth: Vec<ByPath>,
    /// This is 1 for a path whose factors all exist, and otherwise 0. It is a number so that vectors can hold
    /// it.
    is_usable: ByPath,
    usable_count: usize,
}

impl PseudoTriangles {
    /// Replaces each fitted increment m by m + r·√|m|, where r is drawn from the residuals.
    ///
    /// The triangles are built one age at a time. A step's growth is the sum of the new increments over the
    /// sum of the same origins' amounts before them, so no column has to be kept. Both sums are weighted
    /// as the model says.
    pub(super) fn draw(model: &Model, width: usize, stream: &mut Stream) -> Self {
        let mut batch = Self {
            width,
            latest: vec![[0.0; BATCH_PATHS]; model.fitted.len()],
            growth: Vec::with_capacity(model.steps.len()),
            is_usable: [1.0; BATCH_PATHS],
            usable_count: 0,
        };
        batch.add_age(model, 0, stream);
        for (step, law) in model.steps.iter().enumerate() {
            let [starts, mut growth] = batch.add_age(model, step + 1, stream);
            match *law {
                StepLaw::Resampled { shift } => {
                    batch.divide_by_starts(&starts, &mut growth);
                    if shift != 0.0 {
                        vector::update(&mut growth, [], move |growth, []| growth + shift);
                    }
                }
                StepLaw::Normal { factor, standard_error } => {
                    stream.fill_normal(&mut growth[..width]);
                    vector::update(&mut growth, [], move |score, []| factor - 1.0 + standard_error * score);
                }
            }
            batch.growth.push(growth);
        }
        batch.usable_count = batch.usable_paths().count();
        batch
    }

    /// Draws every origin's increment at one age. It returns the weighted sum of the amounts before them,
    /// and that of the increments.
    fn add_age(&mut self, model: &Model, age: usize, stream: &mut Stream) -> [ByPath; 2] {
        let width = self.width;
        let mut drawn = [0.0; BATCH_PATHS];
        let drawn = &mut drawn[..width];
        let mut starts = [0.0; BATCH_PATHS];
        let mut increments = [0.0; BATCH_PATHS];
        for (cells, cumulative) in model.fitted.iter().zip(&mut self.latest) {
            let Some(cell) = cells.get(age) else { continue };
            let mean = cell.mean;
            let weight = cell.link_weight;
            if weight != 0.0 {
                vector::update(&mut starts[..width], [cumulative], move |total, [amount]| {
                    total + weight * amount
                });
            }
            if mean != 0.0 {
                let root = mean.abs().sqrt();
                stream.fill_resampled(&model.residuals, drawn);
                vector::update(&mut cumulative[..width], [drawn], move |total, [residual]| {
                    total + (mean + residual * root)
                });
                if weight != 0.0 {
                    vector::update(&mut increments[..width], [drawn], move |total, [residual]| {
                        total + weight * (mean + residual * root)
                    });
                }
            }
        }
        [starts, increments]
    }

    /// Turns the `increments` of one step into its growth. A path becomes unusable unless its
    /// column sums at both ends of the step are positive.
    fn divide_by_starts(&mut self, starts: &ByPath, increments: &mut ByPath) {
        vector::update(&mut self.is_usable, [starts, increments], |is_usable, [start, increment]| {
            if start > 0.0 && start + increment > 0.0 { is_usable } else { 0.0 }
        });
        vector::update(increments, [starts, &self.is_usable], |increment, [start, is_usable]| {
            if is_usable > 0.0 { increment / start } else { 0.0 }
        });
    }

    pub(super) fn latest(&self, origin: usize) -> &[f64] {
        &self.latest[origin][..self.width]
    }

    /// The growth in each step that an origin of this `age` has still to take.
    pub(super) fn growth_from(&self, age: usize) -> &[ByPath] {
        &self.growth[age..]
    }

    pub(super) fn usable_count(&self) -> usize {
        self.usable_count
    }

    pub(super) fn usable_paths(&self) -> impl Iterator<Item = usize> {
        (0..self.width).filter(|&path| self.is_usable[path] != 0.0)
    }

    /// Adds to a `column` the entries of `values` that belong to usable paths.
    pub(super) fn keep_usable(&self, values: &ByPath, column: &mut Vec<f64>) {
        if self.usable_count == self.width {
            column.extend_from_slice(&values[..self.width]);
        } else {
            column.extend(self.usable_paths().map(|path| values[path]));
        }
    }
}

/// Draws one origin's reserve on each path, from its `latest` amount and the `growth` of its remaining steps.
///
/// A future increment with the projection μ is a gamma draw of mean |μ| and variance `scale` × |μ|, with the
/// sign of μ. Independent gammas of one scale add up to a gamma. So all the rises need only one draw between
/// them, and so do all the falls.
pub(super) fn draw_reserves(latest: &[f64], growth: &[ByPath], scale: f64, stream: &mut Stream) -> ByPath {
    let mut rises = [0.0; BATCH_PATHS];
    if growth.is_empty() {
        return rises;
    }
    let width = latest.len();
    let mut falls = [0.0; BATCH_PATHS];
    let mut amounts = [0.0; BATCH_PATHS];
    let amounts = &mut amounts[..width];
    amounts.copy_from_slice(latest);
    for step in growth {
        vector::update(&mut rises[..width], [amounts, step], |total, [amount, growth]| {
            total + at_least(amount * growth, 0.0)
        });
        vector::update(&mut falls[..width], [amounts, step], |total, [amount, growth]| {
            total + at_least(-amount * growth, 0.0)
        });
        vector::update(amounts, [step], |amount, [growth]| amount + amount * growth);
    }

    let [total_movement] = vector::sums([&rises, &falls], |[rise, fall]| [rise + fall]);
    if scale > NEGLIGIBLE_SCALE * total_movement / width as f64 {
        add_process_error(&mut rises[..width], scale, stream);
        add_process_error_where_positive(&mut falls[..width], scale, stream);
    }
    vector::update(&mut rises, [&falls], |rise, [fall]| rise - fall);
    rises
}

/// Draws one origin's increment in each step of `growth`, by the same law as [`draw_reserves`].
pub(super) fn draw_increments(
    latest: &[f64],
    growth: &[ByPath],
    scale: f64,
    stream: &mut Stream,
) -> Vec<ByPath> {
    let width = latest.len();
    let mut amounts = latest.to_vec();
    let mut increments = Vec::with_capacity(growth.len());
    for step in growth {
        let mut sizes = [0.0; BATCH_PATHS];
        vector::update(&mut sizes[..width], [&amounts, step], |_, [amount, growth]| (amount * growth).abs());
        let [total_size] = vector::sums([&sizes], |[size]| [size]);
        if scale > NEGLIGIBLE_SCALE * total_size / width as f64 {
            add_process_error(&mut sizes[..width], scale, stream);
        }
        vector::update(&mut sizes[..width], [&amounts, step], |size, [amount, growth]| {
            size.copysign(amount * growth)
        });
        vector::update(&mut amounts, [step], |amount, [growth]| amount + amount * growth);
        increments.push(sizes);
    }
    increments
}

/// Replaces each mean by a gamma draw that has that mean, and `scale` times that mean as its variance.
fn add_process_error(means: &mut [f64], scale: f64, stream: &mut Stream) {
    vector::update(means, [], move |mean, []| mean / scale);
    stream.draw_gamma(means);
    vector::update(means, [], move |draw, []| draw * scale);
}

/// Does what [`add_process_error`] does, but draws only for the positive means. That is quicker when most are
/// zero.
fn add_process_error_where_positive(means: &mut [f64], scale: f64, stream: &mut Stream) {
    // Every mean is copied, but only a positive one moves the count on and so is kept. The loop needs no
    // branch.
    let mut paths = [0; BATCH_PATHS];
    let mut positive_means = [0.0; BATCH_PATHS];
    let mut count = 0;
    for (path, &mean) in means.iter().enumerate() {
        paths[count] = path;
        positive_means[count] = mean;
        count += usize::from(mean > 0.0);
    }
    add_process_error(&mut positive_means[..count], scale, stream);
    for (path, &draw) in paths.into_iter().zip(&positive_means[..count]) {
        means[path] = draw;
    }
}
