//! Joins lines that were simulated independently, by putting each line's paths in a new order.
//!
//! Correlated scores are drawn, with a column for each line. Each line's paths are then ordered so that their
//! ranks match those of its column. No line's own distribution changes. The correlation of the amounts comes
//! out a little below the copula's if they are skewed.

use halley_numerics::simulation::driver::{Cancelled, Context};
use halley_numerics::statistics::moments::moments;
use halley_numerics::vector;

use super::correlation::Correlation;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Copula {
    Gaussian,
    /// Each path's scores are divided by √(χ²(ν)/ν), so that extremes come together more often. The degrees
    /// of freedom ν are at least 1.
    StudentT {
        degrees_of_freedom: f64,
    },
}

impl Copula {
    /// For each line, which of its own paths goes into each joint path. `totals` has each line's amount on
    /// each path, and all lines have as many paths.
    ///
    /// ```
    /// # use halley_actuarial::margins::{copula::{Copula, reordered}, correlation::Correlation};
    /// # use halley_numerics::simulation::driver::{ComputePool, Context, Control};
    /// # let pool = ComputePool::new(std::num::NonZeroUsize::MIN).unwrap();
    /// # let control = Control::default();
    /// # let context = Context::new(&pool, &control, 1);
    /// let totals = [vec![1.0, 2.0, 3.0], vec![30.0, 10.0, 20.0]];
    /// let correlation = Correlation::common(2, 1.0).unwrap();
    /// let orders = Copula::Gaussian.orders(&correlation, &totals, &context).unwrap();
    /// // With the correlation 1, the least goes with the least, and so on up.
    /// let first = reordered(&totals[0], &orders[0]);
    /// let tenfold: Vec<f64> = first.iter().map(|total| 10.0 * total).collect();
    /// assert_eq!(reordered(&totals[1], &orders[1]), tenfold);
    /// ```
    pub fn orders(
        self,
        correlation: &Correlation,
        totals: &[Vec<f64>],
        context: &Context,
    ) -> Result<Vec<Vec<usize>>, Cancelled> {
        let paths = totals.first().map_or(0, Vec::len);
        let [drawing, ranking] = context.named("copula").split([1.0, 9.0]);
        let independent = drawing.map(totals.len(), |line| {
            let mut scores = vec![0.0; paths];
            drawing.stream(line + 1).fill_normal(&mut scores);
            Ok(scores)
        })?;
        let mut divisors = vec![1.0; paths];
        if let Self::StudentT { degrees_of_freedom } = self {
            // A χ²(ν) is twice a gamma of shape ν/2, and a constant multiple changes no rank.
            drawing.stream(0).fill_gamma(degrees_of_freedom / 2.0, &mut divisors);
            vector::update(&mut divisors, [], |draw, []| draw.max(f64::MIN_POSITIVE).sqrt());
        }

        let scores_of = correlation.scores(&independent);
        ranking.map(totals.len(), |line| {
            let mut scores = scores_of(line);
            vector::update(&mut scores, [&divisors], |score, [divisor]| score / divisor);
            let mut order = vec![0; paths];
            for (joint_path, own_path) in ascending(&scores).zip(ascending(&totals[line])) {
                order[joint_path] = own_path;
            }
            Ok(order)
        })
    }
}

/// The indices of the values, from that of the least up.
fn ascending(values: &[f64]) -> impl Iterator<Item = usize> {
    let mut ranked: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    ranked.into_iter().map(|(_, index)| index)
}

/// One line's `values` on the joint paths.
///
/// ```
/// # use halley_actuarial::margins::copula::reordered;
/// assert_eq!(reordered(&[10.0, 20.0, 30.0], &[2, 0, 1]), [30.0, 10.0, 20.0]);
/// ```
pub fn reordered(values: &[f64], order: &[usize]) -> Vec<f64> {
    order.iter().map(|&path| values[path]).collect()
}

/// The correlation of two lines' amounts over the joint paths. It is `None` if either is constant.
///
/// ```
/// # use halley_actuarial::margins::copula::achieved_correlation;
/// // The covariance is 1/2, and both variances are 1.
/// assert_eq!(achieved_correlation(&[1.0, 2.0, 3.0], &[1.0, 3.0, 2.0]), Some(0.5));
/// ```
pub fn achieved_correlation(first: &[f64], second: &[f64]) -> Option<f64> {
    let [one, other] = [first, second].map(moments);
    let [products] = vector::sums([first, second], |[x, y]| [(x - one.mean) * (y - other.mean)]);
    let deviations = one.standard_deviation() * other.standard_deviation();
    (deviations > 0.0).then(|| (products / (first.len() - 1) as f64 / deviations).clamp(-1.0, 1.0))
}
