//! Describing, testing, fitting and simulating series in time.

pub mod garch;
pub mod moving_average;
pub mod process;
pub mod statistics;
pub mod varma;
pub mod varma_fit;

use nalgebra::DMatrix;

/// Of the eigenvalues of the companion matrix of square blocks, from the largest. A recursion is stable if all are below 1.
pub fn moduli(blocks: &[DMatrix<f64>]) -> Vec<f64> {
    let Some(width) = blocks.first().map(DMatrix::nrows) else { return Vec::new() };
    let size = width * blocks.len();
    let companion = DMatrix::from_fn(size, size, |row, column| {
        if row < width {
            blocks[column / width][(row, column % width)]
        } else {
            f64::from(column + width == row)
        }
    });
    // A pure shift defeats the QR iteration, and a move along the diagonal cures that.
    let eigenvalues = |shift: f64| {
        Some(
            (&companion + DMatrix::identity(size, size) * shift)
                .try_schur(1e-14, 20_000)?
                .complex_eigenvalues()
                .iter()
                .map(|value| (value - shift).norm())
                .collect::<Vec<_>>(),
        )
    };
    let mut moduli = [0.0, 0.37]
        .into_iter()
        .filter(|_| companion.norm().is_finite())
        .find_map(eigenvalues)
        .unwrap_or_else(|| vec![1.0; size]);
    moduli.sort_by(|a, b| b.total_cmp(a));
    moduli
}

/// Whether x(t) = Σ coefficient(k) x(t - k) dies away.
pub fn is_stationary(coefficients: &[f64]) -> bool {
    crate::time_series::moving_average::is_invertible(
        &coefficients.iter().map(|coefficient| -coefficient).collect::<Vec<_>>(),
    )
}
