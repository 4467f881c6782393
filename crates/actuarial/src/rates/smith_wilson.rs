//! Smith and Wilson's curve, as EIOPA fits it: through every price, and on to an ultimate forward rate.

use nalgebra::{DMatrix, DVector};

use crate::instruments::bond::PricedBond;
use crate::instruments::flows::{SAME_TIME, merged};

const LEAST_SPEED: f64 = 0.05;
const MOST_SPEED: f64 = 1.05;
/// The forward rate must come within one basis point of the ultimate one.
const TOLERANCE: f64 = 1e-4;
/// The speed is a whole number of millionths.
const PRECISION: f64 = 1e6;

/// P(t) = exp(-ω t) (1 + Σ H(t, u) weight(u)), over the payment dates u.
#[derive(Debug, Clone)]
pub struct SmithWilsonCurve {
    /// ω.
    ultimate_force: f64,
    /// α.
    pub speed: f64,
    weights: Vec<(f64, f64)>,
}

/// H(s, t) = α min - exp(-α max) sinh(α min).
fn heart(speed: f64, first: f64, second: f64) -> f64 {
    speed * first.min(second)
        - 0.5 * ((-speed * (first - second).abs()).exp() - (-speed * (first + second)).exp())
}

pub fn payment_dates(bonds: &[PricedBond]) -> Vec<f64> {
    merged(bonds.iter().flat_map(|bond| bond.flows.iter().copied()).collect())
        .into_iter()
        .map(|flow| flow.0)
        .collect()
}

impl SmithWilsonCurve {
    /// None if the bonds' payments are too alike to be told apart.
    pub fn fit(bonds: &[PricedBond], ultimate_force: f64, speed: f64) -> Option<Self> {
        let dates = payment_dates(bonds);
        let mut discounted = DMatrix::zeros(dates.len(), bonds.len());
        for (column, bond) in bonds.iter().enumerate() {
            for &(time, amount) in &bond.flows {
                let row = dates.partition_point(|&date| date <= time + SAME_TIME) - 1;
                discounted[(row, column)] += amount * (-ultimate_force * time).exp();
            }
        }
        let hearts =
            DMatrix::from_fn(dates.len(), dates.len(), |row, column| heart(speed, dates[row], dates[column]));
        let gaps =
            DVector::from_fn(bonds.len(), |column, _| bonds[column].price - discounted.column(column).sum());
        let weights = &discounted * discounted.tr_mul(&(hearts * &discounted)).lu().solve(&gaps)?;
        let curve =
            Self { ultimate_force, speed, weights: dates.into_iter().zip(weights.iter().copied()).collect() };
        let is_repriced =
            |bond: &PricedBond| (bond.value(|time| curve.log_discount(time)) / bond.price - 1.0).abs() < 1e-7;
        bonds.iter().all(is_repriced).then_some(curve)
    }

    /// At the least speed from 0.05 that has converged by `point`, which is after the last payment.
    pub fn converging(bonds: &[PricedBond], ultimate_force: f64, point: f64) -> Option<Self> {
        let at = |millionths: f64| {
            Self::fit(bonds, ultimate_force, millionths / PRECISION)
                .filter(|curve| curve.has_converged(point))
        };
        let tenths = (0..)
            .map(|step| (LEAST_SPEED * PRECISION).round() + f64::from(step) * 0.1 * PRECISION)
            .take_while(|&speed| speed <= MOST_SPEED * PRECISION);
        let (mut high, mut best) = tenths.into_iter().find_map(|speed| Some((speed, at(speed)?)))?;
        let mut low = (high - 0.1 * PRECISION).max((LEAST_SPEED * PRECISION).round());
        while high - low > 1.0 {
            let middle = (0.5 * (low + high)).floor();
            match at(middle) {
                Some(curve) => (high, best) = (middle, curve),
                None => low = middle,
            }
        }
        Some(best)
    }

    fn level(&self, time: f64) -> f64 {
        1.0 + self.weights.iter().map(|&(date, weight)| weight * heart(self.speed, time, date)).sum::<f64>()
    }

    /// The forward force is ω - level' / level, and past the last date ∂H/∂t = α (α u - H).
    fn has_converged(&self, time: f64) -> bool {
        let slope: f64 = self
            .weights
            .iter()
            .map(|&(date, weight)| weight * self.speed * (self.speed * date - heart(self.speed, time, date)))
            .sum();
        slope.abs() <= TOLERANCE * self.level(time)
    }

    /// Not a number where the price is negative, as it can be if rates are far above the ultimate one.
    pub fn log_discount(&self, time: f64) -> f64 {
        self.level(time).ln() - self.ultimate_force * time
    }
}
