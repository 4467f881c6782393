//! The matrix D'WD of a model with one effect for each origin and one for each age, where D is the design and
//! W holds the cells' weights.
//!
//! Its block for the origins is diagonal, so they are eliminated first. With w(i) as origin i's weights by
//! age and W(i) as their sum, that leaves S = diag(Σ w(i)) - Σ w(i)·w(i)'/W(i) for the ages. The first age's
//! effect is fixed, so its row and column are dropped.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// A pivot below this share of its age's weight is rounding error, and the data do not fix that age's effect.
const MIN_PIVOT: f64 = 1e-11;

/// One number for each origin and one for each age.
#[derive(Clone)]
pub(super) struct Effects {
    pub origins: DVector<f64>,
    pub ages: DVector<f64>,
}

impl Effects {
    pub(super) fn zeros(origins: usize, ages: usize) -> Self {
        Self { origins: DVector::zeros(origins), ages: DVector::zeros(ages) }
    }
}

pub(super) struct Information {
    /// There is a row for each age and a column for each origin.
    weights: DMatrix<f64>,
    origin_weights: DVector<f64>,
    of_later_ages: Cholesky<f64, Dyn>,
}

impl Information {
    /// It is `None` unless the matrix is positive definite.
    pub(super) fn new(weights: DMatrix<f64>) -> Option<Self> {
        let origin_weights = weights.row_sum_tr();
        if !origin_weights.iter().all(|&weight| weight > 0.0) {
            return None;
        }
        let later = weights.rows(1, weights.nrows() - 1);
        let age_weights = later.column_sum();
        let mut matrix = DMatrix::from_diagonal(&age_weights);
        for (of_origin, total) in later.column_iter().zip(&origin_weights) {
            // This fills only the lower triangle, which is all that the factorisation reads.
            matrix.syger(-total.recip(), &of_origin, &of_origin, 1.0);
        }
        let of_later_ages = matrix.cholesky()?;
        let pivots = of_later_ages.l_dirty().diagonal();
        let is_regular =
            pivots.iter().zip(&age_weights).all(|(pivot, weight)| pivot * pivot > MIN_PIVOT * weight);
        is_regular.then_some(Self { weights, origin_weights, of_later_ages })
    }

    /// The x for which D'WD·x is `right`.
    pub(super) fn solve(&self, right: &Effects) -> Effects {
        let reduced = &right.ages - &self.weights * right.origins.component_div(&self.origin_weights);
        let ages = self.of_later_ages.solve(&reduced.remove_row(0)).insert_row(0, 0.0);
        let origins = (&right.origins - self.weights.tr_mul(&ages)).component_div(&self.origin_weights);
        Effects { origins, ages }
    }

    /// g'(D'WD)⁻¹g, for a gradient g that is `by_age` on the ages and `by_origin` on the origins it names.
    pub(super) fn inverse_form(&self, by_origin: &[(usize, f64)], mut by_age: DVector<f64>) -> f64 {
        let mut of_origins = 0.0;
        for &(origin, slope) in by_origin {
            let for_each_weight = slope / self.origin_weights[origin];
            of_origins += slope * for_each_weight;
            by_age.axpy(-for_each_weight, &self.weights.column(origin), 1.0);
        }
        let mut reduced = by_age.remove_row(0);
        self.of_later_ages.l_dirty().solve_lower_triangular_unchecked_mut(&mut reduced);
        of_origins + reduced.norm_squared()
    }
}
