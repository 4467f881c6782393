//! Non-linear least squares within bounds, by Levenberg-Marquardt.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

/// The best parameters that one search found.
#[derive(Debug, Clone)]
pub struct Fit {
    pub parameters: Vec<f64>,
    pub sum_of_squares: f64,
    pub converged: bool,
}

/// Minimises Σ residual² from `start`, which lies strictly inside `bounds`.
pub fn minimise(residuals: &dyn Fn(&[f64]) -> Vec<f64>, start: &[f64], bounds: &[(f64, f64)]) -> Fit {
    let angles = start
        .iter()
        .zip(bounds)
        .map(|(value, (low, high))| (2.0 * (value - low) / (high - low) - 1.0).asin());
    let problem = Bounded { residuals, bounds, angles: DVector::from_iterator(start.len(), angles) };
    let (solved, report) = LevenbergMarquardt::new().with_tol(1e-12).minimize(problem);
    Fit {
        parameters: solved.parameters(&solved.angles),
        sum_of_squares: 2.0 * report.objective_function,
        converged: report.termination.was_successful(),
    }
}

/// Searches over angles θ, with parameter = low + (high - low)(1 + sin θ)/2, so bounds are reachable.
struct Bounded<'a> {
    residuals: &'a dyn Fn(&[f64]) -> Vec<f64>,
    bounds: &'a [(f64, f64)],
    angles: DVector<f64>,
}

impl Bounded<'_> {
    fn parameters(&self, angles: &DVector<f64>) -> Vec<f64> {
        let within =
            |(angle, (low, high)): (&f64, &(f64, f64))| low + (high - low) * 0.5 * (1.0 + angle.sin());
        angles.iter().zip(self.bounds).map(within).collect()
    }

    fn residuals_at(&self, angles: &DVector<f64>) -> DVector<f64> {
        DVector::from_vec((self.residuals)(&self.parameters(angles)))
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Bounded<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, angles: &DVector<f64>) {
        self.angles.copy_from(angles);
    }

    fn params(&self) -> DVector<f64> {
        self.angles.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        Some(self.residuals_at(&self.angles))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        const STEP: f64 = 1e-6;
        let central_difference = |index: usize| {
            let [up, down] = [STEP, -STEP].map(|step| {
                let mut angles = self.angles.clone();
                angles[index] += step;
                self.residuals_at(&angles)
            });
            (up - down) / (2.0 * STEP)
        };
        Some(DMatrix::from_columns(&(0..self.angles.len()).map(central_difference).collect::<Vec<_>>()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rosenbrock(point: &[f64]) -> Vec<f64> {
        vec![10.0 * (point[1] - point[0] * point[0]), 1.0 - point[0]]
    }

    #[test]
    fn finds_the_minimum_of_a_curved_valley() {
        let fit = minimise(&rosenbrock, &[-1.2, 1.0], &[(-5.0, 5.0); 2]);
        assert!(fit.converged && fit.parameters.iter().all(|value| (value - 1.0).abs() < 1e-8));
    }

    #[test]
    fn stops_at_a_bound() {
        let fit = minimise(&rosenbrock, &[0.0, 1.0], &[(-5.0, 0.5), (-5.0, 5.0)]);
        assert!((fit.parameters[0] - 0.5).abs() < 1e-6 && (fit.sum_of_squares - 0.25).abs() < 1e-6);
    }
}
