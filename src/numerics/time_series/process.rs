//! An ARMA-GARCH process, stepped on many paths at once.

use crate::numerics::random::Stream;
use crate::numerics::vector::{self, add_multiple};

/// x = constant + Σ ar x(-k) + Σ ma e(-k) + e, where e = √h × shock and h = floor + Σ arch e(-k)² + garch h(-1).
/// Past values and residuals come newest first, as many as the coefficients need.
#[derive(Debug, Clone, Default)]
pub struct Process {
    pub constant: f64,
    pub ar: Vec<f64>,
    pub ma: Vec<f64>,
    pub variance_constant: f64,
    pub arch: Vec<f64>,
    pub garch: f64,
    pub last_values: Vec<f64>,
    pub last_residuals: Vec<f64>,
    pub last_variance: f64,
}

/// The same state on each path.
#[derive(Debug, Clone)]
pub struct ProcessPaths {
    values: Vec<Vec<f64>>,
    residuals: Vec<Vec<f64>>,
    variances: Vec<f64>,
}

impl Process {
    pub fn persistence(&self) -> f64 {
        self.garch + self.arch.iter().sum::<f64>()
    }

    pub fn next_variance(&self) -> f64 {
        self.variance_constant
            + self.garch * self.last_variance
            + self
                .arch
                .iter()
                .zip(&self.last_residuals)
                .map(|(weight, residual)| weight * residual * residual)
                .sum::<f64>()
    }

    pub fn start(&self, lanes: usize) -> ProcessPaths {
        // Each list has a spare row at its end, into which the next step is written.
        let rows = |past: &[f64]| past.iter().chain([&0.0]).map(|&value| vec![value; lanes]).collect();
        ProcessPaths {
            values: rows(&self.last_values),
            residuals: rows(&self.last_residuals),
            variances: vec![self.last_variance; lanes],
        }
    }

    /// Replaces each shock by the process's next value.
    pub fn step(&self, paths: &mut ProcessPaths, shocks: &mut [f64]) {
        vector::update(&mut paths.variances, [], |variance, []| {
            self.variance_constant + self.garch * variance
        });
        for (weight, residuals) in self.arch.iter().zip(&paths.residuals) {
            vector::update(&mut paths.variances, [residuals], |variance, [residual]| {
                variance + weight * residual * residual
            });
        }
        paths.residuals.rotate_right(1);
        vector::update(&mut paths.residuals[0], [&paths.variances, shocks], |_, [variance, shock]| {
            variance.sqrt() * shock
        });
        vector::update(shocks, [&paths.residuals[0]], |_, [residual]| self.constant + residual);
        self.ar
            .iter()
            .zip(&paths.values)
            .chain(self.ma.iter().zip(&paths.residuals[1..]))
            .for_each(|(&weight, past)| add_multiple(shocks, weight, past));
        paths.values.rotate_right(1);
        paths.values[0].copy_from_slice(shocks);
    }
}

/// Turns rows of normal draws into Student's t with unit variance. The rows of one path share a scale, which keeps their correlation.
pub fn fatten(draws: &mut [f64], lanes: usize, freedom: f64, stream: &mut Stream) {
    let mut scales = vec![0.0; lanes];
    stream.fill_gamma(0.5 * freedom, &mut scales);
    vector::update(&mut scales, [], |gamma, []| ((0.5 * freedom - 1.0) / gamma).sqrt());
    draws.chunks_mut(lanes).for_each(|row| vector::update(row, [&scales], |draw, [scale]| draw * scale));
}
