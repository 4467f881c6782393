//! The linear hazard transform.

use halley_actuarial::mortality::{hazard_of_rate, rate_of_hazard};
use halley_numerics::statistics::linear_model::LinearModel;

use super::HazardTransform;

/// A forecast that runs away stops here, so that its hazard stays finite.
pub const HIGHEST_RATE: f64 = 1.0 - 1e-12;

/// H(k): the hazard summed over the first k ages, from k = 1.
pub fn cumulative_hazards(rates: &[f64]) -> Vec<f64> {
    let add = |total: &mut f64, &rate: &f64| {
        *total += hazard_of_rate(rate);
        Some(*total)
    };
    rates.iter().scan(0.0, add).collect()
}

impl HazardTransform {
    /// Least squares of H(target) - H(base) on H(base) and k, with no intercept. None if the base's hazard is constant.
    pub(super) fn fit(base: &[f64], target: &[f64]) -> Option<Self> {
        let [base, target] = [base, target].map(cumulative_hazards);
        let change: Vec<f64> = target.iter().zip(&base).map(|(target, base)| target - base).collect();
        let spans = (1..=base.len()).map(|span| span as f64).collect();
        let coefficients = LinearModel::fit(&[base, spans], &change).ok()?.coefficients;
        Some(Self { proportional_change: coefficients[0], parallel_shift: coefficients[1] })
    }

    /// One for each pair of neighbouring years.
    pub(super) fn by_year(rates: &[Vec<f64>]) -> Option<Vec<Self>> {
        rates.windows(2).map(|pair| Self::fit(&pair[0], &pair[1])).collect()
    }

    /// A negative hazard becomes 0.
    pub(super) fn apply(self, rates: &[f64]) -> Vec<f64> {
        let moved =
            |&rate: &f64| (1.0 + self.proportional_change) * hazard_of_rate(rate) + self.parallel_shift;
        rates.iter().map(|rate| rate_of_hazard(moved(rate).max(0.0)).min(HIGHEST_RATE)).collect()
    }

    /// A `statistic` of each parameter over the years.
    pub(super) fn each(yearly: &[Self], statistic: impl Fn(&[f64]) -> f64) -> Self {
        let of = |part: fn(&Self) -> f64| statistic(&yearly.iter().map(part).collect::<Vec<_>>());
        Self {
            proportional_change: of(|own| own.proportional_change),
            parallel_shift: of(|own| own.parallel_shift),
        }
    }
}
