//! What the history says before any model is chosen.

use super::plan::Plan;
use super::{LagCorrelation, OrderScore, SeriesDescription};
use crate::methods::vocabulary::ChiSquareTest;
use crate::numerics::time_series::statistics::{
    autocorrelations, dickey_fuller, partial_autocorrelations, summary,
};
use crate::numerics::time_series::varma_fit::least_squares;

const LAGS: usize = 8;

pub fn series(plan: &Plan) -> Vec<SeriesDescription> {
    let describe = |(name, (given, adjusted)): (&String, (&Vec<f64>, &Vec<f64>))| {
        let correlations = autocorrelations(given, LAGS.min(given.len() / 2));
        let at = |(place, partial): (usize, f64)| {
            let earlier: f64 = correlations[..place].iter().map(|own| own * own).sum();
            LagCorrelation {
                lag: place + 1,
                autocorrelation: correlations[place],
                standard_error: ((1.0 + 2.0 * earlier) / given.len() as f64).sqrt(),
                partial,
            }
        };
        SeriesDescription {
            series: name.clone(),
            summary: summary(given),
            dickey_fuller: dickey_fuller(adjusted, plan.unit_root_lags, true),
            lags: partial_autocorrelations(&correlations).into_iter().enumerate().map(at).collect(),
        }
    };
    plan.variables.iter().zip(plan.data.given.iter().zip(&plan.data.adjusted)).map(describe).collect()
}

/// Every order up to `max_lag` that can be fitted, on the same rows.
pub fn orders(series: &[Vec<f64>], max_lag: usize) -> Vec<OrderScore> {
    let (width, rows) =
        (series.len() as f64, series.first().map_or(0, Vec::len).saturating_sub(max_lag) as f64);
    let score = |before: &mut Option<f64>, order: usize| {
        let (covariance, lags) = (least_squares(series, order, max_lag)?.0.model.covariance, order as f64);
        let log = (covariance * (rows - 1.0 - lags * width) / rows).determinant().ln();
        let test = before
            .replace(log)
            .map(|before| ChiSquareTest::new((rows - 1.5 - lags * width) * (before - log), width * width));
        let per_row = (lags * width + 1.0) * width / rows;
        Some(OrderScore { order, test, aic: log + 2.0 * per_row, bic: log + rows.ln() * per_row })
    };
    (0..=max_lag).filter(|_| rows > 0.0).scan(None, score).collect()
}
