//! What one estimator gives for one segment.

use halley_actuarial::reserving::PredictionErrors;

use super::super::MethodParameter;

/// Each list has an entry for each origin, or else is empty.
#[derive(Debug, Default)]
pub struct Estimate {
    pub ultimates: Vec<Option<f64>>,
    /// The prior ultimates, for the methods that have any.
    pub priors: Vec<Option<f64>>,
    /// Cape Cod's loss ratios.
    pub loss_ratios: Vec<Option<f64>>,
    pub errors: Option<PredictionErrors>,
    pub parameters: Vec<MethodParameter>,
    /// Why some or all of the origins have no figure, or why there are no errors.
    pub gap: Option<String>,
}

impl Estimate {
    pub fn ultimate(&self, origin: usize) -> Option<f64> {
        *self.ultimates.get(origin)?
    }

    pub fn prior(&self, origin: usize) -> Option<f64> {
        *self.priors.get(origin)?
    }
}
