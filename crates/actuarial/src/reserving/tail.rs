//! Tail factors from a curve through the development factors.

use halley_numerics::statistics::regression::Line;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Unavailable;

/// A factor must pass this for the logarithm of its excess to mean anything.
const LEAST_GROWTH: f64 = 1.00001;

/// ln(factor - 1) is a straight line in the step's number (`exponential`) or in its logarithm (`inverse_power`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TailCurve {
    Exponential,
    InversePower,
}

impl TailCurve {
    /// The line, with steps numbered from 1.
    pub(crate) fn fit(self, factors: &[f64]) -> Result<Line, Unavailable> {
        let growing = (1..).zip(factors).filter(|(_, factor)| **factor > LEAST_GROWTH);
        let line = Line::fit(growing.map(|(step, factor)| (self.abscissa(step), (factor - 1.0).ln())));
        let line = line.ok_or("fewer than two development factors are above 1")?;
        if line.slope < 0.0 { Ok(line) } else { Err("the development factors do not decay") }
    }

    /// The product of the fitted factors for `periods` steps beyond the last.
    #[doc(hidden)]
    pub fn factor(self, factors: &[f64], periods: usize) -> Result<f64, Unavailable> {
        let line = self.fit(factors)?;
        Ok((1..=periods).map(|ahead| 1.0 + line.at(self.abscissa(factors.len() + ahead)).exp()).product())
    }

    fn abscissa(self, step: usize) -> f64 {
        if self == Self::Exponential { step as f64 } else { (step as f64).ln() }
    }
}
