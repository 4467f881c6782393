//! Seeded random streams, one for each block of paths.

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, Open01, Poisson, StandardNormal};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use sha2::{Digest, Sha256};

/// Names a family of independent streams.
#[derive(Debug, Clone, Copy)]
pub struct StreamKey([u8; 32]);

impl StreamKey {
    pub fn new(seed: u64) -> Self {
        Self(Sha256::digest(seed.to_le_bytes()).into())
    }

    /// An independent family for one purpose, so that adding a purpose moves no other's numbers.
    pub fn named(&self, purpose: &str) -> Self {
        Self(Sha256::new().chain_update(self.0).chain_update(purpose).finalize().into())
    }

    pub fn stream(&self, index: usize) -> Stream {
        let mut state = self.0;
        for word in state.as_chunks_mut::<8>().0 {
            let keyed = u64::from_le_bytes(*word).wrapping_add(index as u64);
            *word = SplitMix64::seed_from_u64(keyed).next_u64().to_le_bytes();
        }
        Stream(Xoshiro256PlusPlus::from_seed(state))
    }
}

/// A source of random numbers. Kernels fill a slice at a time, one entry for each path.
#[derive(Debug, Clone)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// Uniform on the open interval (0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0.sample(Open01)
    }

    pub fn fill_normal(&mut self, draws: &mut [f64]) {
        draws.fill_with(|| self.0.sample(StandardNormal));
    }

    /// Draws from `pool`, with replacement.
    pub fn fill_resampled(&mut self, pool: &[f64], draws: &mut [f64]) {
        draws.fill_with(|| pool[self.0.random_range(0..pool.len())]);
    }

    /// Standard exponential.
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    /// Gamma with scale 1; 0 for a shape of 0.
    pub fn gamma(&mut self, shape: f64) -> f64 {
        if shape == 0.0 {
            0.0
        } else {
            Gamma::new(shape, 1.0).map_or(f64::NAN, |gamma| gamma.sample(&mut self.0))
        }
    }

    pub fn poisson(&mut self, mean: f64) -> f64 {
        if mean > f64::MIN_POSITIVE {
            Poisson::new(mean).map_or(f64::NAN, |poisson| poisson.sample(&mut self.0))
        } else {
            0.0
        }
    }

    /// Chi-square draws; `degrees` must be positive.
    pub fn fill_chi_square(&mut self, degrees: f64, draws: &mut [f64]) {
        let gamma = Gamma::new(0.5 * degrees, 2.0);
        draws.fill_with(|| gamma.map_or(f64::NAN, |gamma| gamma.sample(&mut self.0)));
    }

    /// χ'²(d, λ) = χ²(d + 2·Poisson(λ/2)), which holds for every d > 0.
    pub fn noncentral_chi_square(&mut self, degrees: f64, noncentrality: f64) -> f64 {
        let extra = self.poisson(0.5 * noncentrality);
        2.0 * self.gamma(0.5 * degrees + extra)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normals(mut stream: Stream) -> Vec<f64> {
        let mut draws = vec![0.0; 20_000];
        stream.fill_normal(&mut draws);
        draws
    }

    #[test]
    fn a_stream_repeats() {
        let key = StreamKey::new(7).named("outer");
        assert_eq!(normals(key.stream(3)), normals(key.stream(3)));
    }

    #[test]
    fn neighbouring_seeds_purposes_and_blocks_are_uncorrelated() {
        let key = StreamKey::new(7);
        let base = normals(key.stream(0));
        for other in [key.stream(1), key.named("inner").stream(0), StreamKey::new(8).stream(0)] {
            let products: f64 = base.iter().zip(normals(other)).map(|(a, b)| a * b).sum();
            assert!((products / (base.len() as f64).sqrt()).abs() < 4.0);
        }
    }
}
