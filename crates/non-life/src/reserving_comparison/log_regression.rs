//! The three regression estimators of Narayan and Warthen, section 3. Each fits the logarithms of the known
//! increments by least squares, and forecasts the future ones.
//!
//! For speed, several triangles are fitted at once, with one in each lane of the processor's vectors.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use halley_actuarial::reserving::Unavailable;
use halley_numerics::vector::{LANES, exp_lanes, level};
use nalgebra::DMatrix;

use super::finney::{self, Corrections};

/// A squared Cholesky pivot below this share of its diagonal entry means that the design has lost rank.
const RANK_TOLERANCE: f64 = 1e-10;

/// One value for each of the triangles that are fitted together.
pub type Lanes = [f64; LANES];

/// The form of the regression, for the increment S(i,j) of origin i at age j.
#[derive(Debug, Clone, Copy)]
pub enum Model {
    /// ln S(i,j) = μ + α(i) + β(j) + error, with an effect for each origin and age after the first.
    OriginAndAge,
    /// ln S(i,j) = μ + α·(i - 1) + β(j) + error.
    TrendAndAge,
    /// ln S(i,j) = μ + α·(i - 1) + β·(j - 1) + γ·ln j + error.
    TrendAndCurve,
}

/// An entry of the design matrix X. `index` is its column if it is listed in a row, and its row if it is
/// listed in a column.
#[derive(Debug, Clone, Copy)]
struct Entry {
    index: usize,
    value: f64,
}

/// No model has more than four non-zero entries in a row of X. A row with fewer is padded with zeros.
type SparseRow = [Entry; 4];

impl Model {
    fn parameter_count(self, origins: usize, ages: usize) -> usize {
        match self {
            Self::OriginAndAge => origins + ages - 1,
            Self::TrendAndAge => ages + 1,
            Self::TrendAndCurve => 4,
        }
    }

    /// The row of X for one cell. Its `origin` and `age` count from 0, and the columns are in the order of
    /// the parameters in the model's formula.
    fn row(self, origin: usize, age: usize, positions: &[i32]) -> SparseRow {
        let intercept = Entry { index: 0, value: 1.0 };
        let trend = Entry { index: 1, value: f64::from(positions[origin]) };
        let padding = Entry { index: 0, value: 0.0 };
        match self {
            Self::OriginAndAge => {
                let origin_effect = Entry { index: origin, value: f64::from(origin > 0) };
                let age_effect = Entry { index: positions.len() - 1 + age, value: f64::from(age > 0) };
                [intercept, origin_effect, age_effect, padding]
            }
            Self::TrendAndAge => {
                let age_effect = Entry { index: 1 + age, value: f64::from(age > 0) };
                [intercept, trend, age_effect, padding]
            }
            Self::TrendAndCurve => {
                let linear_in_age = Entry { index: 2, value: age as f64 };
                let logarithmic_in_age = Entry { index: 3, value: (age as f64).ln_1p() };
                [intercept, trend, linear_in_age, logarithmic_in_age]
            }
        }
    }
}

/// The part of a regression that depends only on which cells it uses, so that many triangles can share it.
#[derive(Debug, Clone)]
pub struct Design {
    origin_count: usize,
    /// The design matrix X, with a row for each known positive increment.
    rows: Vec<SparseRow>,
    /// The non-zero entries of X again, listed by column.
    columns: Vec<Vec<Entry>>,
    /// (XᵀX)⁻¹.
    gram_inverse: DMatrix<f64>,
    future_cells: Vec<FutureCell>,
}

#[derive(Debug, Clone)]
struct FutureCell {
    origin: usize,
    /// The row x that the cell would have in X.
    row: SparseRow,
    /// h = xᵀ(XᵀX)⁻¹x.
    leverage: f64,
}

struct Forecasts {
    /// The forecast of each future cell.
    cells: Vec<Lanes>,
    /// Whether each lane's correction for bias could be computed.
    is_accurate: [bool; LANES],
}

impl Design {
    /// `increments` has each origin's known cells. Those of zero or less have no logarithm and are left out.
    /// `positions` has each origin's number of periods since the first.
    pub fn new(
        model: Model,
        increments: &[&[f64]],
        positions: &[i32],
        ages: usize,
    ) -> Result<Self, Unavailable> {
        let origin_count = increments.len();
        let parameter_count = model.parameter_count(origin_count, ages);

        let mut rows = Vec::new();
        for (origin, known) in increments.iter().enumerate() {
            for (age, &increment) in known.iter().enumerate() {
                if increment > 0.0 {
                    rows.push(model.row(origin, age, positions));
                }
            }
        }
        if rows.len() <= parameter_count {
            return Err("there are no more positive increments than parameters");
        }
        let gram_inverse =
            gram_inverse(&rows, parameter_count).ok_or("an origin or an age has no positive increment")?;

        let mut future_cells = Vec::new();
        for (origin, known) in increments.iter().enumerate() {
            for age in known.len()..ages {
                let row = model.row(origin, age, positions);
                future_cells.push(FutureCell { origin, row, leverage: quadratic_form(&gram_inverse, &row) });
            }
        }
        let columns = columns_of(&rows, parameter_count);
        Ok(Self { origin_count, rows, columns, gram_inverse, future_cells })
    }

    /// The reserves by origin of the triangle in each lane. `logs` has an entry for each row of the design.
    pub fn reserves(&self, logs: &[Lanes]) -> [Result<Vec<f64>, Unavailable>; LANES] {
        let Forecasts { cells, is_accurate } = self.forecasts(logs);
        let mut by_origin = vec![[0.0; LANES]; self.origin_count];
        for (cell, forecast) in self.future_cells.iter().zip(&cells) {
            let reserve = &mut by_origin[cell.origin];
            *reserve = from_fn(|lane| reserve[lane] + forecast[lane]);
        }
        from_fn(|lane| {
            if is_accurate[lane] {
                Ok(by_origin.iter().map(|reserve| reserve[lane]).collect())
            } else {
                Err("the residuals are too large to correct the forecast's bias")
            }
        })
    }

    /// Each origin's future increments, for the triangle in the first lane.
    pub fn future_increments(&self, logs: &[Lanes]) -> Vec<Vec<f64>> {
        let mut by_origin = vec![Vec::new(); self.origin_count];
        for (cell, forecast) in self.future_cells.iter().zip(self.forecasts(logs).cells) {
            by_origin[cell.origin].push(forecast[0]);
        }
        by_origin
    }

    /// The unbiased forecast of a future cell, for which the paper refers to Verrall (1994), is
    /// exp(xᵀb)·gₘ((1 - h)·s²/2). Here x is the cell's row and h its leverage, b holds the coefficients, m is
    /// the number of cells less the number of parameters, s² is the residual sum of squares over m, and gₘ is
    /// Finney's function.
    fn forecasts(&self, logs: &[Lanes]) -> Forecasts {
        let mut cells = vec![[0.0; LANES]; self.future_cells.len()];
        let residual_squares = dispatch!(level(), simd => self.fit(simd, logs, &mut cells));
        let degrees_of_freedom = (logs.len() - self.columns.len()) as f64;
        let variances = residual_squares.map(|squares| squares / degrees_of_freedom);

        // A future cell's leverage can exceed 1. Its argument is then negative, and must not be floored.
        let argument = |cell: &FutureCell| variances.map(|variance| 0.5 * (1.0 - cell.leverage) * variance);
        let arguments: Vec<Lanes> = self.future_cells.iter().map(argument).collect();
        let Corrections { factors, is_accurate } = finney::corrections(degrees_of_freedom, &arguments);
        for (forecast, factor) in cells.iter_mut().zip(&factors) {
            *forecast = from_fn(|lane| forecast[lane] * factor[lane]);
        }
        Forecasts { cells, is_accurate }
    }

    /// Sets each forecast to exp(xᵀb), and returns the residual sum of squares.
    #[inline(always)]
    fn fit<S: Simd>(&self, simd: S, logs: &[Lanes], forecasts: &mut [Lanes]) -> Lanes {
        let coefficients = self.coefficients(simd, logs);

        let mut residual_squares = f64x8::splat(simd, 0.0);
        for (row, log) in self.rows.iter().zip(logs) {
            let residual = f64x8::load_array(simd, *log) - dot_product(simd, row, &coefficients);
            residual_squares += residual * residual;
        }
        for (forecast, cell) in forecasts.iter_mut().zip(&self.future_cells) {
            *forecast = exp_lanes(simd, dot_product(simd, &cell.row, &coefficients)).to_array();
        }
        residual_squares.to_array()
    }

    /// Solves the normal equations: b = (XᵀX)⁻¹·Xᵀy, where y holds the `logs`.
    #[inline(always)]
    fn coefficients<S: Simd>(&self, simd: S, logs: &[Lanes]) -> Vec<Lanes> {
        let parameter_count = self.columns.len();
        let mut cross_products = vec![[0.0; LANES]; parameter_count];
        for (cross_product, column) in cross_products.iter_mut().zip(&self.columns) {
            *cross_product = dot_product(simd, column, logs).to_array();
        }

        // The inverse is stored by column, but it is symmetric, so its columns serve as its rows.
        let inverse_rows = self.gram_inverse.as_slice().chunks_exact(parameter_count);
        let mut coefficients = vec![[0.0; LANES]; parameter_count];
        for (coefficient, weights) in coefficients.iter_mut().zip(inverse_rows) {
            let mut sum = f64x8::splat(simd, 0.0);
            for (weight, cross_product) in weights.iter().zip(&cross_products) {
                sum += f64x8::load_array(simd, *cross_product) * *weight;
            }
            *coefficient = sum.to_array();
        }
        coefficients
    }
}

/// The dot product of a row or column of X with `values`, in every lane.
#[inline(always)]
fn dot_product<S: Simd>(simd: S, entries: &[Entry], values: &[Lanes]) -> f64x8<S> {
    let mut sum = f64x8::splat(simd, 0.0);
    for entry in entries {
        sum += f64x8::load_array(simd, values[entry.index]) * entry.value;
    }
    sum
}

fn columns_of(rows: &[SparseRow], column_count: usize) -> Vec<Vec<Entry>> {
    let mut columns = vec![Vec::new(); column_count];
    for (row_index, row) in rows.iter().enumerate() {
        for entry in row.iter().filter(|entry| entry.value != 0.0) {
            columns[entry.index].push(Entry { index: row_index, value: entry.value });
        }
    }
    columns
}

/// (XᵀX)⁻¹ by Cholesky's method. It is `None` if the rows do not determine every parameter.
fn gram_inverse(rows: &[SparseRow], parameter_count: usize) -> Option<DMatrix<f64>> {
    let mut gram = DMatrix::<f64>::zeros(parameter_count, parameter_count);
    for row in rows {
        for first in row {
            for second in row {
                gram[(first.index, second.index)] += first.value * second.value;
            }
        }
    }
    let diagonal = gram.diagonal();
    let cholesky = gram.cholesky()?;
    let has_full_rank =
        (0..parameter_count).all(|k| cholesky.l_dirty()[(k, k)].powi(2) > RANK_TOLERANCE * diagonal[k]);
    has_full_rank.then(|| cholesky.inverse())
}

/// xᵀAx, for the `matrix` A and the `row` x.
fn quadratic_form(matrix: &DMatrix<f64>, row: &SparseRow) -> f64 {
    let mut sum = 0.0;
    for first in row {
        for second in row {
            sum += matrix[(first.index, second.index)] * (first.value * second.value);
        }
    }
    sum
}
