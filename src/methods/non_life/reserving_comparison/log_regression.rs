//! Regressions of log increments, with Finney's unbiased forecast (Verrall, 1991).

use nalgebra::{DMatrix, DVector};

use crate::actuarial::reserving::Unavailable;
use crate::numerics::vector::{self, at_least};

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
    origins: usize,
    known: Vec<SparseRow>,
    /// The same by column, as (cell, value) without the zeros.
    columns: Vec<Vec<(usize, f64)>>,
    /// Origin and row.
    future: Vec<(usize, SparseRow)>,
    /// x'(X'X)⁻¹x for each of those.
    leverages: Vec<f64>,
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
        let known: Vec<_> = cells().filter(is_used).map(|(origin, age)| row(origin, age)).collect();
        if known.len() <= parameters {
            return Err("there are no more positive increments than parameters");
        }
        let mut gram = DMatrix::<f64>::zeros(parameters, parameters);
        let mut columns = vec![Vec::new(); parameters];
        for (cell, row) in known.iter().enumerate() {
            row.iter()
                .filter(|entry| entry.1 != 0.0)
                .for_each(|&(column, value)| columns[column].push((cell, value)));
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
        let unknown = cells().filter(|&(origin, age)| age >= increments[origin].len());
        let future: Vec<_> = unknown.map(|(origin, age)| (origin, row(origin, age))).collect();
        let leverage =
            |(_, row): &(usize, SparseRow)| pairs(row).map(|(place, product)| inverse[place] * product).sum();
        Ok(Self {
            origins,
            known,
            columns,
            leverages: future.iter().map(leverage).collect(),
            future,
            inverse,
        })
    }

    /// Each future cell is exp(x'b)·g_m((1 - h)s²/2). `logs` are those of the positive increments, in order.
    pub fn reserves(&self, logs: &[f64]) -> Result<Vec<f64>, Unavailable> {
        let moment =
            |column: &Vec<(usize, f64)>| column.iter().map(|&(cell, value)| value * logs[cell]).sum();
        let coefficients =
            &self.inverse * DVector::from_iterator(self.columns.len(), self.columns.iter().map(moment));
        let coefficients = coefficients.as_slice();
        let fitted =
            |row: &SparseRow| row.iter().map(|&(column, value)| value * coefficients[column]).sum::<f64>();
        let freedom = (logs.len() - coefficients.len()) as f64;
        let variance =
            self.known.iter().zip(logs).map(|(row, log)| (log - fitted(row)).powi(2)).sum::<f64>() / freedom;
        let mut forecasts: Vec<f64> = self.future.iter().map(|(_, row)| fitted(row)).collect();
        vector::exp(&mut forecasts);
        // The leverage can pass 1, and the argument must then stay negative.
        let arguments: Vec<f64> =
            self.leverages.iter().map(|leverage| 0.5 * (1.0 - leverage) * variance).collect();
        let corrections = finney(freedom, &arguments)
            .ok_or("the residuals are too large to correct the forecast's bias")?;
        let mut reserves = vec![0.0; self.origins];
        for (((origin, _), forecast), correction) in self.future.iter().zip(forecasts).zip(corrections) {
            reserves[*origin] += forecast * correction;
        }
        Ok(reserves)
    }
}

fn pairs(row: &SparseRow) -> impl Iterator<Item = ((usize, usize), f64)> {
    row.iter().flat_map(move |&(first, a)| row.iter().map(move |&(second, b)| ((first, second), a * b)))
}

/// g_m(t) = Σ c_k, with c₀ = 1 and c_k = c_{k-1}·(mt/2) / (k(m/2 + k - 1)), at each t. None if any one's terms cancel.
fn finney(freedom: f64, arguments: &[f64]) -> Option<Vec<f64>> {
    let ratio = |k: usize| 0.5 * freedom / (k as f64 * (0.5 * freedom + k as f64 - 1.0));
    // The number of terms that t needs, and the largest of them.
    let series = |argument: f64| {
        let (mut term, mut largest) = (1.0, 1.0);
        let last = (1..1000).find(|&k| {
            term *= ratio(k) * argument.abs();
            largest = at_least(largest, term);
            term <= 1e-16 * largest
        });
        last.map(|last| (last, largest))
    };
    let (terms, largest) =
        series(arguments.iter().fold(0.0, |most, argument| at_least(most, argument.abs())))?;
    let mut sums = vec![1.0; arguments.len()];
    for ratio in (1..=terms).rev().map(ratio) {
        vector::update(&mut sums, [arguments], move |sum, [argument]| 1.0 + ratio * argument * sum);
    }
    let is_sound = |(sum, argument): (&f64, &f64)| {
        sum.is_finite()
            && (largest < 1e10 * sum.abs()
                || series(*argument).is_some_and(|(_, own)| own < 1e10 * sum.abs()))
    };
    sums.iter().zip(arguments).all(is_sound).then_some(sums)
}

#[cfg(test)]
mod tests {
    use super::finney;

    #[test]
    fn finneys_function_has_its_known_limits() {
        assert_eq!(finney(5.0, &[0.0]), Some(vec![1.0]));
        assert!((finney(1e9, &[-0.7]).unwrap()[0] - (-0.7f64).exp()).abs() < 1e-8);
        // With one degree of freedom it is cosh(√(2t)).
        assert!((finney(1.0, &[0.1, 2.0]).unwrap()[1] - 2f64.cosh()).abs() < 1e-14);
        assert_eq!(finney(1e9, &[0.1, -40.0]), None);
    }
}
