//! Samplers that fill slices, two vectors at a time. A shorter end uses up as many numbers as a whole pair.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8};
use rand::RngExt;
use rand_distr::Gamma;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::generator::{Generator, ln, narrowed, widened};
use crate::numerics::vector::{LANES, exp_lanes, ln_lanes};

const PAIR: usize = 2 * LANES;

/// Up to a pair of vectors from `values`, with `padding` after them.
#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f64], padding: f64) -> [f64x8<S>; 2] {
    let mut padded = [padding; PAIR];
    let whole = if values.len() == PAIR {
        values
    } else {
        padded[..values.len()].copy_from_slice(values);
        &padded
    };
    [f64x8::from_slice(simd, &whole[..LANES]), f64x8::from_slice(simd, &whole[LANES..PAIR])]
}

#[inline(always)]
fn store<S: Simd>([front, back]: [f64x8<S>; 2], values: &mut [f64]) {
    if values.len() == PAIR {
        front.store_slice(&mut values[..LANES]);
        back.store_slice(&mut values[LANES..]);
    } else {
        values.copy_from_slice(&[front.to_array(), back.to_array()].as_flattened()[..values.len()]);
    }
}

#[inline(always)]
pub fn fill_uniform<S: Simd>(generator: &mut Generator<S>, draws: &mut [f64]) {
    for chunk in draws.chunks_mut(PAIR) {
        store([generator.fine_uniform(), generator.fine_uniform()], chunk);
    }
}

#[inline(always)]
pub fn fill_exponential<S: Simd>(generator: &mut Generator<S>, draws: &mut [f64]) {
    for chunk in draws.chunks_mut(PAIR) {
        let [front, back] = generator.halves();
        store([widened(-ln(generator.uniform(front))), widened(-ln(generator.uniform(back)))], chunk);
    }
}

#[inline(always)]
pub fn fill_normal<S: Simd>(generator: &mut Generator<S>, draws: &mut [f64]) {
    for chunk in draws.chunks_mut(PAIR) {
        let [front, back] = generator.normals();
        store([widened(front), widened(back)], chunk);
    }
}

#[inline(always)]
pub fn fill_resampled<S: Simd>(generator: &mut Generator<S>, pool: &[f64], draws: &mut [f64]) {
    let mut words = [[0; LANES]; LANES];
    let pick = |half: u64| pool[((half * pool.len() as u64) >> 32) as usize];
    for tile in draws.chunks_mut(PAIR * LANES) {
        for word in &mut words[..tile.len().div_ceil(PAIR)] {
            *word = generator.bits().to_array();
        }
        let ((pairs, last), words) = (tile.as_chunks_mut::<2>(), words.as_flattened());
        last.iter_mut().for_each(|draw| *draw = pick(words[pairs.len()] >> 32));
        for (pair, word) in pairs.iter_mut().zip(words) {
            *pair = [pick(word >> 32), pick(word & 0xffff_ffff)];
        }
    }
}

/// What drawing needs of a vector of gamma shapes.
#[derive(Clone, Copy)]
struct Shapes<S: Simd> {
    given: f64x8<S>,
    has_small: bool,
    /// The shape less 1/3; or plus 2/3, if it is below 1.
    d: f64x8<S>,
    /// 1/√(9d), and 108d.
    slope: f32x8<S>,
    room: f32x8<S>,
}

impl<S: Simd> Shapes<S> {
    #[inline(always)]
    fn new(given: f64x8<S>) -> Self {
        let is_small = given.simd_lt(1.0);
        let d = is_small.select(given + 1.0, given) - 1.0 / 3.0;
        let nine_d = narrowed(d) * 9.0;
        Self { given, has_small: is_small.any_true(), d, slope: nine_d.sqrt().recip(), room: nine_d * 12.0 }
    }

    /// Marsaglia and Tsang (2000): with t = Z/√(9d), take d(1 + t)³ if ln U < -3d·∫₀ᵗ s³/(1 + s) ds.
    ///
    /// That bound is at least -Z⁴/(108·d·min(1, 1 + t)), and ln U ≤ U - 1, which settles nearly every lane with no
    /// logarithm. `gap` is 1 - U. A shape below 1 is drawn at shape + 1 and multiplied by another U^(1/shape).
    #[inline(always)]
    fn draw(&self, generator: &mut Generator<S>, normal: f32x8<S>, gap: f32x8<S>) -> f64x8<S> {
        let (simd, step, square) = (generator.simd, normal * self.slope, normal * normal);
        let root = widened(step) + 1.0;
        let mut draws = self.d * root * root * root;
        let is_taken = (gap * self.room * (step.min(0.0) + 1.0)).simd_gt(square * square);
        if !is_taken.all_true() {
            let tried =
                [draws.to_array(), self.d.to_array(), widened(step).to_array(), widened(gap).to_array()];
            draws = f64x8::load_array(simd, settled(tried, !is_taken.to_bitmask(), generator.spare));
        }
        if self.has_small {
            let (power, zero) =
                (ln_lanes(simd, generator.fine_uniform()) / self.given, f64x8::splat(simd, 0.0));
            let is_visible = power.simd_gt(-700.0);
            let lowered = is_visible.select(draws * exp_lanes(simd, is_visible.select(power, zero)), zero);
            draws = self.given.simd_lt(1.0).select(lowered, draws);
        }
        draws
    }
}

/// The exact test for the lanes in the mask `doubtful`, and a fresh draw for those that fail it.
#[cold]
fn settled(
    [mut draws, ds, steps, gaps]: [[f64; LANES]; 4],
    doubtful: u64,
    spare: &mut Xoshiro256PlusPlus,
) -> [f64; LANES] {
    for lane in (0..LANES).filter(|lane| doubtful >> lane & 1 == 1) {
        let (d, t) = (ds[lane], steps[lane]);
        let is_taken = t > -1.0
            && libm::log1p(-gaps[lane]) < 3.0 * d * (libm::log1p(t) - t + t * t / 2.0 - t * t * t / 3.0);
        if !is_taken {
            draws[lane] = Gamma::new(d + 1.0 / 3.0, 1.0).map_or(f64::NAN, |gamma| spare.sample(gamma));
        }
    }
    draws
}

#[inline(always)]
fn gammas<S: Simd>(generator: &mut Generator<S>, front: &Shapes<S>, back: &Shapes<S>) -> [f64x8<S>; 2] {
    let (normals, bits) = (generator.normals(), generator.halves());
    let gaps = [generator.uniform(bits[0]), generator.uniform(bits[1])];
    [front.draw(generator, normals[0], gaps[0]), back.draw(generator, normals[1], gaps[1])]
}

#[inline(always)]
pub fn draw_gamma<S: Simd>(generator: &mut Generator<S>, shapes: &mut [f64]) {
    for chunk in shapes.chunks_mut(PAIR) {
        let [front, back] = load(generator.simd, chunk, 1e9);
        store(gammas(generator, &Shapes::new(front), &Shapes::new(back)), chunk);
    }
}

/// For more than one degree of freedom: each x becomes `scale`·((√(`weight`·x) ± Z)² + χ²(degrees - 1)).
#[inline(always)]
pub fn draw_shifted_squares<S: Simd>(
    generator: &mut Generator<S>,
    [degrees, weight, scale]: [f64; 3],
    own: &mut [f64],
    mirrored: &mut [f64],
) {
    let (simd, mut partners) = (generator.simd, mirrored.chunks_mut(PAIR));
    let (shapes, spread) = (Shapes::new(f64x8::splat(simd, 0.5 * (degrees - 1.0))), scale.sqrt());
    for chunk in own.chunks_mut(PAIR) {
        let (normals, gammas) = (generator.normals(), gammas(generator, &shapes, &shapes));
        let mut shifts = [widened(normals[0]) * spread, widened(normals[1]) * spread];
        let rests = [gammas[0] * (2.0 * scale), gammas[1] * (2.0 * scale)];
        for chunk in [Some(chunk), partners.next()].into_iter().flatten() {
            let [front, back] = load(simd, chunk, 0.0);
            let roots =
                [(front * (weight * scale)).sqrt() + shifts[0], (back * (weight * scale)).sqrt() + shifts[1]];
            store([roots[0] * roots[0] + rests[0], roots[1] * roots[1] + rests[1]], chunk);
            shifts = [-shifts[0], -shifts[1]];
        }
    }
}
