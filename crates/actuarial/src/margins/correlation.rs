//! Correlations between lines, and the error of their total.

use halley_numerics::statistics::factors::triangular_root;
use halley_numerics::vector;
use nalgebra::DMatrix;

/// Entries and eigenvalues may be out by this much through rounding.
const ROUNDING: f64 = 1e-10;

/// Why some numbers are not correlations. Rows and columns are counted from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CorrelationFault {
    /// This row does not have an entry for each line.
    NotSquare {
        row: usize,
    },
    /// This entry is not between -1 and 1.
    OutOfRange {
        row: usize,
        column: usize,
    },
    DiagonalNotOne {
        row: usize,
    },
    NotSymmetric {
        row: usize,
        column: usize,
    },
    /// No lines can move together in this way, since some mix of them would have a negative variance.
    NotPositiveSemiDefinite {
        least_eigenvalue: f64,
    },
}

/// A valid correlation matrix. It may be singular, as it is when two lines have the correlation 1.
#[derive(Debug, Clone)]
pub struct Correlation {
    lines: usize,
    entries: Entries,
}

#[derive(Debug, Clone)]
enum Entries {
    /// One correlation for every pair, with which the work grows only as the number of lines.
    Common(f64),
    Matrix(DMatrix<f64>),
}

/// The standard error of a sum of lines.
#[derive(Debug, Clone, PartialEq)]
pub struct TotalError {
    /// √(Σ ρ(l, m)·s(l)·s(m)), for the lines' errors s.
    pub total: f64,
    /// What the total would be if every correlation were 0.
    pub independent: f64,
    /// What it would be if every correlation were 1, which is Σ s.
    pub undiversified: f64,
    /// Σ s less the total.
    pub diversification: f64,
    /// Each line's part of the total, which is its covariance with the sum over the total. They add up to it.
    pub by_line: Vec<f64>,
}

impl Correlation {
    /// One correlation for every pair of n `lines`. It cannot be below -1/(n - 1).
    ///
    /// ```
    /// # use halley_actuarial::margins::correlation::Correlation;
    /// assert_eq!(Correlation::common(3, 1.0).unwrap().total_error(&[1.0, 2.0, 3.0]).total, 6.0);
    /// assert!(Correlation::common(3, -0.6).is_err());
    /// ```
    pub fn common(lines: usize, correlation: f64) -> Result<Self, CorrelationFault> {
        if !(-1.0..=1.0).contains(&correlation) {
            return Err(CorrelationFault::OutOfRange { row: 0, column: 1 });
        }
        let least_eigenvalue = variance_of_sum_per_line(lines, correlation);
        if least_eigenvalue < -ROUNDING {
            return Err(CorrelationFault::NotPositiveSemiDefinite { least_eigenvalue });
        }
        Ok(Self { lines, entries: Entries::Common(correlation) })
    }

    /// Checks a whole matrix, which has a row for each line. The time grows as the cube of their number.
    ///
    /// ```
    /// # use halley_actuarial::margins::correlation::{Correlation, CorrelationFault};
    /// let opposed = Correlation::of_matrix(&[vec![1.0, -1.0], vec![-1.0, 1.0]]).unwrap();
    /// assert_eq!(opposed.total_error(&[5.0, 3.0]).total, 2.0);
    /// let fault = Correlation::of_matrix(&[vec![1.0, 0.5], vec![0.4, 1.0]]).unwrap_err();
    /// assert_eq!(fault, CorrelationFault::NotSymmetric { row: 1, column: 0 });
    /// ```
    pub fn of_matrix(rows: &[Vec<f64>]) -> Result<Self, CorrelationFault> {
        let lines = rows.len();
        if lines == 0 {
            return Self::common(0, 0.0);
        }
        if let Some(row) = rows.iter().position(|entries| entries.len() != lines) {
            return Err(CorrelationFault::NotSquare { row });
        }
        for (row, entries) in rows.iter().enumerate() {
            if let Some(column) =
                entries.iter().position(|entry| entry.is_nan() || entry.abs() > 1.0 + ROUNDING)
            {
                return Err(CorrelationFault::OutOfRange { row, column });
            }
            if (entries[row] - 1.0).abs() > ROUNDING {
                return Err(CorrelationFault::DiagonalNotOne { row });
            }
            if let Some(column) =
                (0..row).find(|&column| (entries[column] - rows[column][row]).abs() > ROUNDING)
            {
                return Err(CorrelationFault::NotSymmetric { row, column });
            }
        }
        let matrix = DMatrix::from_fn(lines, lines, |row, column| rows[row.max(column)][row.min(column)]);
        let least_eigenvalue = matrix.symmetric_eigenvalues().min();
        if least_eigenvalue < -ROUNDING {
            return Err(CorrelationFault::NotPositiveSemiDefinite { least_eigenvalue });
        }
        Ok(Self { lines, entries: Entries::Matrix(matrix) })
    }

    /// The error of the sum of the lines, from the standard error of each.
    ///
    /// ```
    /// # use halley_actuarial::margins::correlation::Correlation;
    /// // 3² + 5² + 2 × 0.5 × 3 × 5 = 7², and the first line's part is 3 × (3 + 0.5 × 5)/7.
    /// let sum = Correlation::common(2, 0.5).unwrap().total_error(&[3.0, 5.0]);
    /// assert_eq!([sum.total, sum.diversification, sum.by_line[0]], [7.0, 1.0, 16.5 / 7.0]);
    /// ```
    pub fn total_error(&self, errors: &[f64]) -> TotalError {
        assert_eq!(errors.len(), self.lines, "there is an error for each line");
        let undiversified: f64 = errors.iter().sum();
        let covariance_with_sum = |(line, error): (usize, &f64)| match &self.entries {
            Entries::Common(correlation) => error * (error + correlation * (undiversified - error)),
            Entries::Matrix(matrix) => error * vector::dot(matrix.column(line).as_slice(), errors),
        };
        let covariances: Vec<f64> = errors.iter().enumerate().map(covariance_with_sum).collect();
        let total = covariances.iter().sum::<f64>().max(0.0).sqrt();
        let part = |covariance: f64| if total > 0.0 { covariance / total } else { 0.0 };
        TotalError {
            total,
            independent: vector::dot(errors, errors).sqrt(),
            undiversified,
            diversification: (undiversified - total).max(0.0),
            by_line: covariances.into_iter().map(part).collect(),
        }
    }

    /// Turns a column of `independent` standard normal scores for each line into correlated ones.
    pub(super) fn scores(&self, independent: &[Vec<f64>]) -> impl Fn(usize) -> Vec<f64> + Sync {
        assert_eq!(independent.len(), self.lines, "there is a column for each line");
        let paths = independent.first().map_or(0, Vec::len);
        let mut means = vec![0.0; paths];
        for scores in independent {
            vector::add_multiple(&mut means, 1.0 / self.lines as f64, scores);
        }
        let loadings = match &self.entries {
            Entries::Common(_) => DMatrix::zeros(0, 0),
            Entries::Matrix(matrix) => triangular_root(matrix, ROUNDING),
        };
        move |line| {
            let mut scores = vec![0.0; paths];
            if let Entries::Common(correlation) = self.entries {
                // The mean score and the differences from it are independent, and each has its own variance.
                let own = (1.0 - correlation).sqrt();
                let shared = variance_of_sum_per_line(self.lines, correlation).max(0.0).sqrt();
                vector::add_multiple(&mut scores, own, &independent[line]);
                vector::add_multiple(&mut scores, shared - own, &means);
            } else {
                for (&loading, factor) in loadings.row(line).iter().zip(independent).take(line + 1) {
                    vector::add_multiple(&mut scores, loading, factor);
                }
            }
            scores
        }
    }
}

/// 1 + (n - 1)·ρ, which is also an eigenvalue of the matrix.
fn variance_of_sum_per_line(lines: usize, correlation: f64) -> f64 {
    1.0 + lines.saturating_sub(1) as f64 * correlation
}
