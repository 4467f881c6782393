//! A margin above the mean of simulated liabilities, such as an IFRS 17 risk adjustment, and each line's part
//! of it. Every sample must have at least one path, and every level lies strictly between 0 and 1.

use halley_numerics::statistics::distribution::SimulatedValue;
use halley_numerics::statistics::moments::mean;
use halley_numerics::statistics::sample::quantile_index;
use halley_numerics::vector;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How a risk adjustment is measured. With `var`, it is the quantile at the chosen level less the mean. With
/// `tvar`, it is the mean beyond that quantile less the mean.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = RiskAdjustmentMeasure)]
#[non_exhaustive]
pub enum RiskMeasure {
    #[default]
    Var,
    Tvar,
}

/// The adjustment for a sum of lines.
#[derive(Debug, Clone, PartialEq)]
pub struct Allocation {
    pub total: f64,
    /// These add up to the total.
    pub by_line: Vec<f64>,
}

impl RiskMeasure {
    /// The adjustment for a liability that has these `values` on its paths.
    ///
    /// ```
    /// # use halley_actuarial::margins::risk_adjustment::RiskMeasure;
    /// // The mean is 4, the third of the four values is 5, and the one beyond it is 8.
    /// assert_eq!(RiskMeasure::Var.adjustment(&[8.0, 1.0, 5.0, 2.0], 0.75), 1.0);
    /// assert_eq!(RiskMeasure::Tvar.adjustment(&[8.0, 1.0, 5.0, 2.0], 0.75), 4.0);
    /// ```
    pub fn adjustment(self, values: &[f64], level: f64) -> f64 {
        match self {
            Self::Var => quantile(values, level) - mean(values),
            Self::Tvar => excess_in_tail(values, &tail_weights(values, level)),
        }
    }

    /// The adjustment for the sum of some `lines`, whose values are on joint paths.
    ///
    /// A line's share of the tail is its mean over the paths in the sum's tail, less its mean over all paths.
    /// Those shares add up to the `tvar` adjustment, and the `var` adjustment is divided in their
    /// proportions.
    ///
    /// ```
    /// # use halley_actuarial::margins::risk_adjustment::RiskMeasure;
    /// // The worst of the four paths is the first, on which the lines are 3 and 1 above their means.
    /// let lines = [vec![5.0, 0.0, 2.0, 1.0], vec![3.0, 1.0, 3.0, 1.0]];
    /// assert_eq!(RiskMeasure::Tvar.allocate(&lines, 0.75).by_line, [3.0, 1.0]);
    /// assert_eq!(RiskMeasure::Var.allocate(&lines, 0.75).by_line, [0.75, 0.25]);
    /// ```
    pub fn allocate(self, lines: &[Vec<f64>], level: f64) -> Allocation {
        let sums = sum_of_lines(lines);
        let total = self.adjustment(&sums, level);
        let weights = tail_weights(&sums, level);
        let whole_tail = excess_in_tail(&sums, &weights);
        let multiplier = if whole_tail > 0.0 { total / whole_tail } else { 0.0 };
        Allocation {
            total,
            by_line: lines.iter().map(|line| multiplier * excess_in_tail(line, &weights)).collect(),
        }
    }
}

/// The sum of the lines on each path.
///
/// ```
/// # use halley_actuarial::margins::risk_adjustment::sum_of_lines;
/// assert_eq!(sum_of_lines(&[vec![1.0, 2.0], vec![10.0, 20.0]]), [11.0, 22.0]);
/// ```
pub fn sum_of_lines(lines: &[Vec<f64>]) -> Vec<f64> {
    let mut sums = vec![0.0; lines.first().map_or(0, Vec::len)];
    for line in lines {
        vector::add_multiple(&mut sums, 1.0, line);
    }
    sums
}

/// The share of the paths on which an `amount` is enough, which is the percentile at which it sits.
///
/// ```
/// # use halley_actuarial::margins::risk_adjustment::level_of;
/// assert_eq!(level_of(&[8.0, 1.0, 5.0, 2.0], 5.0).value, 0.75);
/// ```
pub fn level_of(values: &[f64], amount: f64) -> SimulatedValue {
    SimulatedValue::of_share(values.iter().filter(|&&value| value <= amount).count(), values.len())
}

fn quantile(values: &[f64], level: f64) -> f64 {
    *values.to_vec().select_nth_unstable_by(quantile_index(values.len(), level), f64::total_cmp).1
}

/// Each path's weight in the mean of the worst share 1 - `level`. The paths at the quantile itself share
/// whatever weight those beyond it leave.
fn tail_weights(values: &[f64], level: f64) -> Vec<f64> {
    let quantile = quantile(values, level);
    let tail_size = values.len() as f64 * (1.0 - level);
    let beyond = values.iter().filter(|&&value| value > quantile).count() as f64;
    let tied = values.iter().filter(|&&value| value == quantile).count() as f64;
    let weight = |&value: &f64| match value {
        _ if value > quantile => 1.0 / tail_size,
        _ if value == quantile => (tail_size - beyond) / tied / tail_size,
        _ => 0.0,
    };
    values.iter().map(weight).collect()
}

fn excess_in_tail(values: &[f64], weights: &[f64]) -> f64 {
    let mean = mean(values);
    let [excess] = vector::sums([values, weights], |[value, weight]| [weight * (value - mean)]);
    excess
}
