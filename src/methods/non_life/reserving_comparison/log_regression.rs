//! Regressions of log increments, with Finney's unbiased forecast (Verrall, 1991).

use nalgebra::{DMatrix, DVector};

use crate::actuarial::reserving::Unavailable;

/// A Cholesky pivot below this share of its diagonal means that the design has lost rank.
const RANK_TOLERANCE: f64 = 1e-10;

/// Besides an intercept: origin and age dummies; an origin trend and age dummies; or a trend, age and ln(age).
#[derive(Debug, Clone, Copy)]
pub enum Model {
    Dummies,
    Trend,
    Curve,
}

/// A row of the design as (column, value); unused entries are 0.
type SparseRow = [(usize, f64); 4];

/// All that depends on which cells are known, so that simulated squares can share it.
#[derive(Debug, Clone)]
pub struct Design {
    known: Vec<(usize, usize, SparseRow)>,
    /// Origin, row and leverage x'(X'X)⁻¹x.
    future: Vec<(usize, SparseRow, f64)>,
    inverse: DMatrix<f64>,
}

impl Design {
    /// Only the positive `increments` have a logarithm. `positions` places the origins in time.
    pub fn new(
        model: Model,
        increments: &[Vec<f64>],
        positions: &[i32],
        ages: usize,
    ) -> Result<Self, Unavailable> {
        let origins = increments.len();
        let row = |origin: usize, age: usize| -> SparseRow {
            let (trend, is_later) = (f64::from(positions[origin]), f64::from(age > 0));
            match model {
                Model::Dummies => {
                    [(0, 1.0), (origin, f64::from(origin > 0)), (origins - 1 + age, is_later), (0, 0.0)]
                }
                Model::Trend => [(0, 1.0), (1, trend), (1 + age, is_later), (0, 0.0)],
                Model::Curve => [(0, 1.0), (1, trend), (2, age as f64), (3, (age as f64).ln_1p())],
            }
        };
        let parameters = match model {
            Model::Dummies => origins + ages - 1,
            Model::Trend => ages + 1,
            Model::Curve => 4,
        };
        let cells = || (0..origins).flat_map(|origin| (0..ages).map(move |age| (origin, age)));
        let is_used = |&(origin, age): &(usize, usize)| {
            increments[origin].get(age).is_some_and(|&increment| increment > 0.0)
        };
        let known: Vec<_> =
            cells().filter(is_used).map(|(origin, age)| (origin, age, row(origin, age))).collect();
        if known.len() <= parameters {
            return Err("there are no more positive increments than parameters");
        }
        let mut gram = DMatrix::<f64>::zeros(parameters, parameters);
        for (_, _, row) in &known {
            pairs(row).for_each(|(place, product)| gram[place] += product);
        }
        let diagonal = gram.diagonal();
        let has_rank = |factor: &nalgebra::Cholesky<f64, _>| {
            (0..parameters).all(|k| factor.l_dirty()[(k, k)].powi(2) > RANK_TOLERANCE * diagonal[k])
        };
        let inverse = gram
            .cholesky()
            .filter(has_rank)
            .ok_or("an origin or an age has no positive increment")?
            .inverse();
        let with_leverage = |(origin, age)| {
            (
                origin,
                row(origin, age),
                pairs(&row(origin, age)).map(|(place, product)| inverse[place] * product).sum(),
            )
        };
        let future =
            cells().filter(|&(origin, age)| age >= increments[origin].len()).map(with_leverage).collect();
        Ok(Self { known, future, inverse })
    }

    /// Each future cell is exp(x'b)·g_m((1 - h)s²/2). `log_increments` has the design's known cells.
    pub fn reserves(&self, log_increments: &[Vec<f64>]) -> Result<Vec<f64>, Unavailable> {
        let mut moments = DVector::zeros(self.inverse.nrows());
        for &(origin, age, row) in &self.known {
            row.iter().for_each(|&(column, value)| moments[column] += value * log_increments[origin][age]);
        }
        let coefficients = &self.inverse * moments;
        let fitted =
            |row: &SparseRow| row.iter().map(|&(column, value)| value * coefficients[column]).sum::<f64>();
        let freedom = (self.known.len() - self.inverse.nrows()) as f64;
        let variance = self
            .known
            .iter()
            .map(|(origin, age, row)| (log_increments[*origin][*age] - fitted(row)).powi(2))
            .sum::<f64>()
            / freedom;
        let mut reserves = vec![0.0; log_increments.len()];
        for (origin, row, leverage) in &self.future {
            // The leverage can pass 1, and the argument must then stay negative.
            reserves[*origin] += fitted(row).exp()
                * finney(freedom, 0.5 * (1.0 - leverage) * variance)
                    .ok_or("the residuals are too large to correct the forecast's bias")?;
        }
        Ok(reserves)
    }
}

fn pairs(row: &SparseRow) -> impl Iterator<Item = ((usize, usize), f64)> {
    row.iter().flat_map(move |&(first, a)| row.iter().map(move |&(second, b)| ((first, second), a * b)))
}

/// g_m(t) = Σ c_k, with c₀ = 1 and c_k = c_{k-1}·(mt/2) / (k(m/2 + k - 1)). None if the terms cancel.
fn finney(freedom: f64, argument: f64) -> Option<f64> {
    let (mut sum, mut term, mut largest) = (1.0f64, 1.0f64, 1.0f64);
    for k in (1..1000).map(f64::from) {
        term *= 0.5 * freedom * argument / (k * (0.5 * freedom + k - 1.0));
        (sum, largest) = (sum + term, largest.max(term.abs()));
        if term.abs() <= 1e-16 * largest {
            return Some(sum).filter(|sum| sum.is_finite() && largest < 1e10 * sum.abs());
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::finney;

    #[test]
    fn finneys_function_has_its_known_limits() {
        assert_eq!(finney(5.0, 0.0), Some(1.0));
        assert!((finney(1e9, -0.7).unwrap() - (-0.7f64).exp()).abs() < 1e-8);
        // With one degree of freedom it is cosh(√(2t)).
        assert!((finney(1.0, 2.0).unwrap() - 2f64.cosh()).abs() < 1e-14);
    }
}
