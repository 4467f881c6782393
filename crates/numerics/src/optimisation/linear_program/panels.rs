//! A dense symmetric matrix, and its factors L D Lᵀ. Its lower triangle is kept in panels of columns, so that
//! one row of a panel is a few whole vectors.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use crate::simulation::driver::{Cancelled, Context};
use crate::vector::{self, LANES, level};

pub const WIDTH: usize = 32;
const VECTORS: usize = WIDTH / LANES;
/// This many rows are updated together, which fills half of the largest set of vector registers.
const ROWS_AT_ONCE: usize = 4;
/// Rows may nearly depend on one another. Each diagonal entry grows by this share, and no pivot is less than
/// that growth, so that rounding cannot change a pivot's sign.
const PIVOT_MARGIN: f64 = 1e-13;

pub type PanelRow = [f64; WIDTH];

/// A [`PanelRow`] in vector registers.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd>(pub [f64x8<S>; VECTORS]);

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn load(simd: S, row: &PanelRow) -> Self {
        let (parts, _) = row.as_chunks::<LANES>();
        Self([
            f64x8::load_array(simd, parts[0]),
            f64x8::load_array(simd, parts[1]),
            f64x8::load_array(simd, parts[2]),
            f64x8::load_array(simd, parts[3]),
        ])
    }

    #[inline(always)]
    pub fn store(self, row: &mut PanelRow) {
        for (part, vector) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(self.0) {
            *part = vector.to_array();
        }
    }

    /// This row less `factor` times the other.
    #[inline(always)]
    pub fn less(mut self, factor: f64, other: Self) -> Self {
        for part in 0..VECTORS {
            self.0[part] -= other.0[part] * factor;
        }
        self
    }
}

pub struct Panels {
    /// Panel p has the columns from p × [`WIDTH`] on, in the rows from that same index on.
    pub panels: Vec<Vec<PanelRow>>,
    pivots: Vec<f64>,
    /// This is 0 for a row of zeros, which leaves its unknown at 0.
    inverse_pivots: Vec<f64>,
}

impl Panels {
    /// The size is rounded up to whole panels. The extra rows stay zero, and so are left out of any solution.
    pub fn new(size: usize) -> Self {
        let size = size.next_multiple_of(WIDTH);
        let panels = (0..size).step_by(WIDTH).map(|first| vec![[0.0; WIDTH]; size - first]).collect();
        Self { panels, pivots: vec![0.0; size], inverse_pivots: vec![0.0; size] }
    }

    pub fn size(&self) -> usize {
        self.pivots.len()
    }

    pub fn clear(&mut self) {
        for panel in &mut self.panels {
            panel.fill([0.0; WIDTH]);
        }
    }

    /// The row must not come before the column.
    pub fn entry(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.panels[column / WIDTH][row - column / WIDTH * WIDTH][column % WIDTH]
    }

    /// Replaces the matrix by L. Its first `negative_count` pivots must be negative and the rest positive, so
    /// that it needs no exchange of rows.
    pub fn factorise(&mut self, negative_count: usize, context: &Context) -> Result<(), Cancelled> {
        for index in 0..self.panels.len() {
            context.check()?;
            let first = index * WIDTH;
            let (earlier, later) = self.panels.split_at_mut(index);
            let panel = &mut later[0];
            let margins: PanelRow = std::array::from_fn(|column| PIVOT_MARGIN * panel[column][column].abs());

            let mut scaled = vec![[0.0; WIDTH]; first];
            for (column, row) in scaled.iter_mut().enumerate() {
                let rows = &earlier[column / WIDTH][first - column / WIDTH * WIDTH..];
                *row = std::array::from_fn(|own| rows[own][column % WIDTH] * self.pivots[column]);
            }
            dispatch!(level(), simd => subtract_earlier_columns(simd, panel, earlier, &scaled));

            // Row k of `upper` is column k of the panel's own L, below the diagonal.
            let mut upper = [[0.0; WIDTH]; WIDTH];
            let inverses = &mut self.inverse_pivots[first..first + WIDTH];
            for column in 0..WIDTH {
                let sign = if first + column < negative_count { -1.0 } else { 1.0 };
                let pivot = sign * ((sign * panel[column][column]).max(0.0) + margins[column]);
                self.pivots[first + column] = pivot;
                inverses[column] = if pivot == 0.0 { 0.0 } else { pivot.recip() };
                for row in column + 1..WIDTH {
                    upper[column][row] = panel[row][column] * inverses[column];
                }
                for row in &mut panel[column + 1..WIDTH] {
                    let entry = row[column];
                    *row = std::array::from_fn(|other| row[other] - entry * upper[column][other]);
                }
            }
            dispatch!(level(), simd => eliminate_own_columns(simd, &mut panel[WIDTH..], &upper));
            for (offset, row) in panel.iter_mut().enumerate() {
                *row = std::array::from_fn(|own| if own < offset { row[own] * inverses[own] } else { 0.0 });
            }
        }
        Ok(())
    }

    /// Replaces a right side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        for (index, panel) in self.panels.iter().enumerate() {
            let values = &mut values[index * WIDTH..];
            for (offset, row) in panel.iter().enumerate() {
                values[offset] -= vector::dot(row, &values[..WIDTH]);
            }
        }
        for (value, inverse) in values.iter_mut().zip(&self.inverse_pivots) {
            *value *= inverse;
        }
        for (index, panel) in self.panels.iter().enumerate().rev() {
            let values = &mut values[index * WIDTH..];
            for (offset, row) in panel.iter().enumerate().rev() {
                let known = values[offset];
                for (value, entry) in values.iter_mut().zip(row) {
                    *value -= entry * known;
                }
            }
        }
    }
}

/// Row k of `scaled` has column k of L D, in the rows that are the panel's own columns.
#[inline(always)]
fn subtract_earlier_columns<S: Simd>(
    simd: S,
    panel: &mut [PanelRow],
    earlier: &[Vec<PanelRow>],
    scaled: &[PanelRow],
) {
    let row_count = panel.len();
    for (group, rows) in panel.as_chunks_mut::<ROWS_AT_ONCE>().0.iter_mut().enumerate() {
        let mut sums = [Wide::load(simd, &rows[0]); ROWS_AT_ONCE];
        for row in 1..ROWS_AT_ONCE {
            sums[row] = Wide::load(simd, &rows[row]);
        }
        for (source, scaled) in earlier.iter().zip(scaled.as_chunks::<WIDTH>().0) {
            let factors = &source[source.len() - row_count + group * ROWS_AT_ONCE..][..ROWS_AT_ONCE];
            for column in 0..WIDTH {
                let other = Wide::load(simd, &scaled[column]);
                for row in 0..ROWS_AT_ONCE {
                    sums[row] = sums[row].less(factors[row][column], other);
                }
            }
        }
        for (sum, row) in sums.into_iter().zip(rows) {
            sum.store(row);
        }
    }
}

#[inline(always)]
fn eliminate_own_columns<S: Simd>(simd: S, rows: &mut [PanelRow], upper: &[PanelRow; WIDTH]) {
    for group in rows.chunks_mut(WIDTH) {
        for (column, upper_row) in upper.iter().enumerate() {
            let other = Wide::load(simd, upper_row);
            for row in &mut *group {
                Wide::load(simd, row).less(row[column], other).store(row);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::driver::with_context;

    #[test]
    fn it_solves_a_system_of_several_panels_with_pivots_of_both_signs() {
        const SIZE: usize = 75;
        const NEGATIVE: usize = 50;
        let entry = |row: usize, column: usize| match row.abs_diff(column) {
            0 if row < NEGATIVE => -20.0,
            0 => 20.0,
            gap => ((row * column) as f64).sin() / gap as f64,
        };
        let mut matrix = Panels::new(SIZE);
        let mut values = vec![0.0; matrix.size()];
        for (row, value) in values.iter_mut().enumerate().take(SIZE) {
            *value = (0..SIZE).map(|column| entry(row, column) * column as f64).sum();
            for column in 0..=row {
                *matrix.entry(row, column) = entry(row, column);
            }
        }
        with_context(1, 0, |context| matrix.factorise(NEGATIVE, &context).unwrap());
        matrix.solve(&mut values);
        assert!((0..SIZE).all(|index| (values[index] - index as f64).abs() < 1e-11), "{values:?}");
    }
}
