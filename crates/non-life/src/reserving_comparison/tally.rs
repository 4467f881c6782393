//! Tries the estimators and the intervals on simulated squares, and keeps what the scores need. Each block of
//! squares has a tally of its own, and the tallies are then merged in order.

use halley_method::{Cancelled, Context};

use super::ScoredUnit;
use super::cases::{Cases, EstimatorRecord};
use super::coverage::Percentiles;
use super::estimators::Estimate;
use super::evidence::Evidence;
use super::known::KnownTriangle;
use super::panel::Panel;
use super::plan::Plan;
use super::scores::ScoreSums;

/// Some consecutive squares of a study. Each is split into its known part and its true reserves by origin.
pub struct SquareBatch<'a> {
    /// The number of squares in the study before these.
    pub first_index: usize,
    pub triangles: &'a [KnownTriangle],
    pub true_reserves: &'a [Vec<f64>],
}

#[derive(Debug, Clone)]
pub struct Tally {
    cases: Cases,
    /// For each estimator, the sums for each origin, and then those for the total.
    sums: Vec<Vec<ScoreSums>>,
    percentiles: Percentiles,
    cells_left_out: usize,
    /// A reserve of the usual size for each origin, and then for the total. [`ScoreSums`] measures from it.
    typical_reserves: Vec<f64>,
}

impl Tally {
    /// `typical_reserves` holds the true reserves by origin of one square, to show their usual size.
    pub fn new(plan: &Plan, mut typical_reserves: Vec<f64>) -> Self {
        typical_reserves.push(typical_reserves.iter().sum());
        let estimator_count = plan.panel.estimators.len();
        Self {
            cases: Cases::new(estimator_count),
            sums: vec![vec![ScoreSums::default(); typical_reserves.len()]; estimator_count],
            percentiles: Percentiles::new(plan),
            cells_left_out: 0,
            typical_reserves,
        }
    }

    pub fn add(
        &mut self,
        plan: &Plan,
        panel: &Panel,
        batch: &SquareBatch,
        context: &Context,
    ) -> Result<(), Cancelled> {
        let true_totals: Vec<f64> =
            batch.true_reserves.iter().map(|reserves| reserves.iter().sum()).collect();

        let mut columns = ReserveColumns::new(self.typical_reserves.len(), true_totals.len());
        for (estimator, estimates) in panel.estimates(batch.triangles, context)?.iter().enumerate() {
            columns.fill(estimates, batch.true_reserves, &true_totals, &mut self.cases.records[estimator]);
            columns.add_to(&mut self.sums[estimator], &self.typical_reserves);
        }

        for (offset, (known, true_total)) in batch.triangles.iter().zip(true_totals).enumerate() {
            self.percentiles.add(plan, batch.first_index + offset, known, true_total, context)?;
            self.cases.push(true_total, known.paid_to_date);
            self.cells_left_out += known.non_positive_cells;
        }
        Ok(())
    }

    pub fn merge(&mut self, later: Self) {
        for (sums, later_sums) in self.sums.iter_mut().flatten().zip(later.sums.iter().flatten()) {
            sums.merge(later_sums);
        }
        self.cases.append(later.cases);
        self.percentiles.append(later.percentiles);
        self.cells_left_out += later.cells_left_out;
    }

    pub fn into_evidence(mut self) -> Evidence {
        Evidence {
            unit: ScoredUnit::SimulatedSquares,
            cases: self.cases,
            common: None,
            total_sums: self.sums.iter_mut().filter_map(Vec::pop).collect(),
            origin_sums: self.sums,
            empty_actuals: Vec::new(),
            percentiles: self.percentiles,
            cells_left_out: self.cells_left_out,
            books: Vec::new(),
        }
    }
}

/// One estimator's reserves beside the true ones, arranged for vector arithmetic. There is a column for each
/// origin and then one for the total, and a row for each square on which the estimator succeeded.
struct ReserveColumns {
    estimated: Vec<f64>,
    actual: Vec<f64>,
    /// Each column has room for this many rows, and the columns lie end to end.
    max_rows: usize,
    row_count: usize,
}

impl ReserveColumns {
    fn new(column_count: usize, max_rows: usize) -> Self {
        let cell_count = column_count * max_rows;
        Self { estimated: vec![0.0; cell_count], actual: vec![0.0; cell_count], max_rows, row_count: 0 }
    }

    /// Replaces the rows with those of these `estimates`, and adds each square's total to the `record`.
    fn fill(
        &mut self,
        estimates: &[Estimate],
        true_reserves: &[Vec<f64>],
        true_totals: &[f64],
        record: &mut EstimatorRecord,
    ) {
        self.row_count = 0;
        for ((estimate, actuals), &true_total) in estimates.iter().zip(true_reserves).zip(true_totals) {
            let reserves = match estimate {
                Ok(reserves) => reserves,
                Err(reason) => {
                    record.push(Err(reason));
                    continue;
                }
            };
            for (origin, (&reserve, &actual)) in reserves.iter().zip(actuals).enumerate() {
                self.set_in_next_row(origin, reserve, actual);
            }
            let estimated_total: f64 = reserves.iter().sum();
            self.set_in_next_row(actuals.len(), estimated_total, true_total);
            self.row_count += 1;
            record.push(Ok(estimated_total));
        }
    }

    #[inline]
    fn set_in_next_row(&mut self, column: usize, estimated: f64, actual: f64) {
        let cell = column * self.max_rows + self.row_count;
        self.estimated[cell] = estimated;
        self.actual[cell] = actual;
    }

    fn add_to(&self, sums_by_column: &mut [ScoreSums], typical_reserves: &[f64]) {
        for (column, (sums, &typical)) in sums_by_column.iter_mut().zip(typical_reserves).enumerate() {
            let start = column * self.max_rows;
            let end = start + self.row_count;
            sums.add(&self.estimated[start..end], &self.actual[start..end], typical);
        }
    }
}
