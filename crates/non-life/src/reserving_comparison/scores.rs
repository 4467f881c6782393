//! Scores estimates against the true reserves, and gives each score a standard error.
//!
//! With d as the estimate less the true reserve, the five scores of Narayan and Warthen are:
//!
//! ```text
//! bias          = the mean of d
//! rmse          = √(the mean of d²)
//! mae           = the mean of |d|
//! relative bias = the mean of d / true reserve, where that reserve is not 0
//! correlation   = Pearson's, of the estimate with the true reserve
//! ```
//!
//! All are found from running sums, so the reserves of each square need not be kept.

use halley_method::SimulatedValue;
use halley_numerics::vector;

use super::Scores;

/// The standard error of a correlation needs moments up to the fourth order.
const MAX_ORDER: usize = 4;
/// `BINOMIALS[n][k]` is the number of ways to choose k things from n.
const BINOMIALS: [&[f64]; MAX_ORDER + 1] =
    [&[1.0], &[1.0, 1.0], &[1.0, 2.0, 1.0], &[1.0, 3.0, 3.0, 1.0], &[1.0, 4.0, 6.0, 4.0, 1.0]];
/// A variance below this share of the mean square is only rounding, and the series counts as constant.
const NEGLIGIBLE_VARIANCE: f64 = 1e-12;

/// The sums that give a sample's mean and its standard error.
#[derive(Debug, Clone, Copy, Default)]
pub struct MeanSums {
    count: f64,
    sum: f64,
    squares: f64,
}

impl MeanSums {
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.merge(Self { count: 1.0, sum: value, squares: value * value });
    }

    #[inline]
    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    /// The mean m of n values x has the standard error √((Σx² - m·Σx) / (n·(n - 1))). This is `None` for
    /// fewer than two values, or if their squares overflow.
    pub fn mean(self) -> Option<SimulatedValue> {
        let Self { count, sum, squares } = self;
        if count <= 1.0 || !squares.is_finite() {
            return None;
        }
        let mean = sum / count;
        let variance_of_mean = (squares - sum * mean).max(0.0) / (count * (count - 1.0));
        Some(SimulatedValue::new(mean, variance_of_mean.sqrt()))
    }
}

/// The running sums for one estimator, on one origin or on the total.
#[derive(Debug, Clone, Default)]
pub struct ScoreSums {
    /// `products[a][b]` is Σ uᵃ·vᵇ for a + b ≤ 4, where u is the estimate and v is the true reserve. Both are
    /// measured from a typical reserve, so that little cancels when central moments are found from these.
    products: [[f64; MAX_ORDER + 1]; MAX_ORDER + 1],
    error: MeanSums,
    squared_error: MeanSums,
    absolute_error: MeanSums,
    relative_error: MeanSums,
}

impl ScoreSums {
    /// Adds some squares. `typical` must be the same for all sums that will be merged.
    pub fn add(&mut self, estimates: &[f64], actuals: &[f64], typical: f64) {
        let sums = vector::sums(
            [estimates, actuals],
            #[inline(always)]
            move |[estimate, actual]| terms(estimate, actual, typical),
        );
        let [products @ .., errors, squares, fourth_powers, sizes, ratio_count, ratios, ratio_squares] = sums;

        let mut index = 0;
        for a in 0..=MAX_ORDER {
            for b in 0..=MAX_ORDER - a {
                self.products[a][b] += products[index];
                index += 1;
            }
        }
        let count = products[0];
        self.error.merge(MeanSums { count, sum: errors, squares });
        self.squared_error.merge(MeanSums { count, sum: squares, squares: fourth_powers });
        self.absolute_error.merge(MeanSums { count, sum: sizes, squares });
        self.relative_error.merge(MeanSums { count: ratio_count, sum: ratios, squares: ratio_squares });
    }

    pub fn merge(&mut self, other: &Self) {
        for (sum, other_sum) in self.products.as_flattened_mut().iter_mut().zip(other.products.as_flattened())
        {
            *sum += other_sum;
        }
        self.error.merge(other.error);
        self.squared_error.merge(other.squared_error);
        self.absolute_error.merge(other.absolute_error);
        self.relative_error.merge(other.relative_error);
    }

    /// There are no scores for fewer than two squares.
    pub fn scores(&self) -> Option<Scores> {
        Some(Scores {
            bias: self.error.mean()?,
            rmse: square_root(self.squared_error.mean()?),
            mae: self.absolute_error.mean()?,
            relative_bias: self.relative_error.mean(),
            correlation: self.correlation(),
        })
    }

    /// Pearson's correlation r, with its standard error by the delta method, which does not assume normality.
    /// For N pairs u and v, each scaled to mean 0 and variance 1, that error is √(V/N), where:
    ///
    /// ```text
    /// V = Var(uv - r·(u² + v²)/2) = E(u²v²)·(1 + r²/2) - r·(E(u³v) + E(uv³)) + r²·(E(u⁴) + E(v⁴))/4
    /// ```
    fn correlation(&self) -> Option<SimulatedValue> {
        let estimate_variance = self.central_moment(2, 0);
        let actual_variance = self.central_moment(0, 2);
        let both_vary = estimate_variance > NEGLIGIBLE_VARIANCE * self.raw_moment(2, 0)
            && actual_variance > NEGLIGIBLE_VARIANCE * self.raw_moment(0, 2);

        let scaled_moment = |a: usize, b: usize| {
            let scale = estimate_variance.sqrt().powi(a as i32) * actual_variance.sqrt().powi(b as i32);
            self.central_moment(a, b) / scale
        };
        let r = scaled_moment(1, 1).clamp(-1.0, 1.0);
        let variance = scaled_moment(2, 2) * (1.0 + r * r / 2.0)
            - r * (scaled_moment(3, 1) + scaled_moment(1, 3))
            + r * r * (scaled_moment(4, 0) + scaled_moment(0, 4)) / 4.0;

        let standard_error = (variance.max(0.0) / self.error.count).sqrt();
        (both_vary && variance.is_finite()).then(|| SimulatedValue::new(r, standard_error))
    }

    /// E(uᵃ·vᵇ).
    fn raw_moment(&self, a: usize, b: usize) -> f64 {
        self.products[a][b] / self.error.count
    }

    /// E((u - Eu)ᵃ·(v - Ev)ᵇ), with each bracket expanded by the binomial theorem.
    fn central_moment(&self, a: usize, b: usize) -> f64 {
        let estimate_mean = self.raw_moment(1, 0);
        let actual_mean = self.raw_moment(0, 1);
        let mut moment = 0.0;
        for (i, estimate_binomial) in BINOMIALS[a].iter().enumerate() {
            for (j, actual_binomial) in BINOMIALS[b].iter().enumerate() {
                moment += estimate_binomial
                    * actual_binomial
                    * self.raw_moment(i, j)
                    * (-estimate_mean).powi((a - i) as i32)
                    * (-actual_mean).powi((b - j) as i32);
            }
        }
        moment
    }
}

/// What one square adds to each sum. The 15 products uᵃ·vᵇ come first, in order of a and then of b. They are
/// written out so that the whole calculation stays in the processor's vectors.
#[inline(always)]
#[rustfmt::skip]
fn terms(estimate: f64, actual: f64, typical: f64) -> [f64; 22] {
    let u = estimate - typical;
    let v = actual - typical;
    let uu = u * u;
    let vv = v * v;

    let error = estimate - actual;
    let square = error * error;
    let has_ratio = f64::from(actual != 0.0);
    let ratio = if actual == 0.0 { 0.0 } else { error / actual };
    [
        1.0,     v,          vv,      vv * v,     vv * vv,
        u,       u * v,      u * vv,  u * v * vv,
        uu,      uu * v,     uu * vv,
        uu * u,  uu * u * v,
        uu * uu,
        error, square, square * square, error.abs(),
        has_ratio, ratio, ratio * ratio,
    ]
}

/// By the delta method, √x has the standard error of x divided by 2√x.
pub fn square_root(mean_square: SimulatedValue) -> SimulatedValue {
    let root = mean_square.value.sqrt();
    let standard_error = if root > 0.0 { mean_square.standard_error / (2.0 * root) } else { 0.0 };
    SimulatedValue::new(root, standard_error)
}

#[cfg(test)]
mod tests {
    use halley_numerics::simulation::random::StreamKey;

    use super::*;

    const SQUARES: usize = 100_000;

    #[test]
    fn correlated_normals_give_the_textbook_scores_and_errors() {
        let mut normals = vec![0.0; 2 * SQUARES];
        StreamKey::new(1).stream(0).fill_normal(&mut normals);
        let estimates: Vec<f64> = normals.chunks(2).map(|pair| 1e6 + 0.6 * pair[0] + 0.8 * pair[1]).collect();
        let actuals: Vec<f64> = normals.chunks(2).map(|pair| 1e6 + pair[0]).collect();

        let mut sums = ScoreSums::default();
        sums.add(&estimates, &actuals, 1e6 + 2.0);
        let scores = sums.scores().unwrap();

        // The error is normal with variance 0.8, and the correlation is 0.6.
        let deviation = 0.8f64.sqrt();
        let half_normal_mean = (2.0 / std::f64::consts::PI).sqrt();
        let half_normal_deviation = (1.0 - half_normal_mean * half_normal_mean).sqrt();
        for (score, expected, spread) in [
            (scores.bias, 0.0, deviation),
            (scores.rmse, deviation, deviation / 2f64.sqrt()),
            (scores.mae, deviation * half_normal_mean, deviation * half_normal_deviation),
            (scores.correlation.unwrap(), 0.6, 1.0 - 0.36),
        ] {
            let standard_error = spread / (SQUARES as f64).sqrt();
            assert!((score.value - expected).abs() < 4.0 * standard_error, "{score:?}");
            assert!((score.standard_error / standard_error - 1.0).abs() < 0.03, "{score:?}");
        }
    }
}
