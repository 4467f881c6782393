//! Tries the panel on squares, and keeps what the scores need.

use super::IntervalMethod;
use super::coverage::{bootstrap_percentile, mack_percentile};
use super::estimators::{Known, Panel};
use super::plan::Plan;
use super::scores::ScoreSums;
use crate::methods::{Cancelled, Context};
use crate::numerics::sample::mean;

#[derive(Debug, Clone)]
pub struct Tally {
    /// For each estimator: each origin, then the total.
    pub sums: Vec<Vec<ScoreSums>>,
    /// For each estimator and square: the error in the total reserve, or NaN where it failed.
    pub errors: Vec<Vec<f64>>,
    pub actuals: Vec<f64>,
    /// For each interval method.
    pub percentiles: Vec<Vec<Option<f64>>>,
    pub cells_left_out: usize,
    /// A reserve of the usual size for each origin, then the total.
    typical: Vec<f64>,
}

impl Tally {
    /// `samples` holds some squares' true reserves by origin.
    pub fn new(plan: &Plan, samples: &[&[f64]]) -> Self {
        let mut typical: Vec<f64> = (0..samples[0].len())
            .map(|origin| mean(&samples.iter().map(|sample| sample[origin]).collect::<Vec<_>>()))
            .collect();
        typical.push(typical.iter().sum());
        let estimators = plan.panel.estimators.len();
        Self {
            sums: vec![vec![ScoreSums::default(); typical.len()]; estimators],
            errors: vec![Vec::new(); estimators],
            actuals: Vec::new(),
            percentiles: vec![Vec::new(); plan.intervals.len()],
            cells_left_out: 0,
            typical,
        }
    }

    /// Scores square number `index`, whose true reserves by origin are `actual`.
    pub fn try_square(
        &mut self,
        plan: &Plan,
        panel: &Panel,
        index: usize,
        known: &Known,
        actual: &[f64],
        context: &Context,
    ) -> Result<(), Cancelled> {
        let total = actual.iter().sum::<f64>();
        for ((sums, errors), reserves) in
            self.sums.iter_mut().zip(&mut self.errors).zip(panel.reserves(known))
        {
            let estimate = reserves.as_ref().map_or(f64::NAN, |reserves| reserves.iter().sum());
            errors.push(estimate - total);
            let Ok(reserves) = reserves else { continue };
            let pairs = reserves.into_iter().zip(actual.iter().copied()).chain([(estimate, total)]);
            sums.iter_mut()
                .zip(pairs)
                .zip(&self.typical)
                .for_each(|((sums, (estimate, actual)), &typical)| sums.add(estimate, actual, typical));
        }
        for (percentiles, interval) in self.percentiles.iter_mut().zip(&plan.intervals) {
            match (interval, known.volume_ladder()) {
                (IntervalMethod::Bootstrap, _) if index >= plan.bootstrapped_squares => {}
                (_, Err(_)) => percentiles.push(None),
                (IntervalMethod::Mack, Ok(ladder)) => percentiles.push(mack_percentile(known, ladder, total)),
                (IntervalMethod::Bootstrap, Ok(ladder)) => {
                    let mut stream = context.named("bootstrap").stream(index);
                    percentiles.push(bootstrap_percentile(
                        known,
                        ladder,
                        total,
                        plan.inner_paths,
                        &mut stream,
                        context,
                    )?);
                }
            }
        }
        self.actuals.push(total);
        self.cells_left_out += known.non_positive_cells();
        Ok(())
    }

    pub fn merge(&mut self, later: Self) {
        self.sums
            .iter_mut()
            .flatten()
            .zip(later.sums.iter().flatten())
            .for_each(|(sums, more)| sums.merge(more));
        self.errors.iter_mut().zip(later.errors).for_each(|(errors, more)| errors.extend(more));
        self.percentiles
            .iter_mut()
            .zip(later.percentiles)
            .for_each(|(percentiles, more)| percentiles.extend(more));
        self.actuals.extend(later.actuals);
        self.cells_left_out += later.cells_left_out;
    }
}
