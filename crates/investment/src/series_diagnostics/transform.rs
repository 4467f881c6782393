//! Transforms, there and back.

use halley_numerics::time_series::statistics::differences;

use super::Transform;

/// The exponential of a GARCH sum has no finite mean, and a few paths run away; they stop here.
const WIDEST_LOG: f64 = 100.0;

impl Transform {
    /// The share of a year that a force is for.
    fn term(self) -> f64 {
        if self == Self::BillForce { 90.0 / 365.0 } else { 0.5 }
    }

    pub(super) fn apply(self, values: &[f64]) -> Vec<f64> {
        match self {
            Self::Log => values.iter().map(|value| value.ln()).collect(),
            Self::Difference => differences(values),
            Self::BillForce | Self::BondForce => {
                values.iter().map(|rate| (self.term() * rate).ln_1p()).collect()
            }
        }
    }

    /// The next value before the transform, from the next after it and the `last` before it.
    pub(super) fn undo(self, value: f64, last: f64) -> f64 {
        match self {
            Self::Log => value.min(WIDEST_LOG).exp(),
            Self::Difference => last + value,
            Self::BillForce | Self::BondForce => value.min(WIDEST_LOG).exp_m1() / self.term(),
        }
    }
}
