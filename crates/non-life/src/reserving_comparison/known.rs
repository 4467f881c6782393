//! The part of a square that the estimators may see.
//!
//! # Why the triangle has a layout of its own
//!
//! The rest of Halley uses [`Triangle`], which holds cumulative values, keeps each origin in a list of its
//! own, and lets any cell be unknown. That suits a user's data, which are read once. A study, however, tries
//! every estimator on thousands or millions of simulated triangles, and [`KnownTriangle`] differs for three
//! reasons:
//!
//! - **Accuracy.** The simulators draw increments, and Bühlmann's method and the regressions use increments.
//!   A late increment can be so small that it would be lost in the difference of two cumulative values, and
//!   it would then have no logarithm.
//! - **Speed.** The increments lie in one flat list with no holes, so a triangle needs only one allocation
//!   for them, and no cell has to be checked before it is read.
//! - **Sharing.** All simulated triangles have the same [`Shape`], so their cells line up. The regressions
//!   can then fit several of them at once, with one design matrix.
//!
//! The chain ladder, the expected-loss methods and the intervals are not written again for this layout. They
//! use an ordinary [`Triangle`], which is built from the increments when it is first needed.

use std::sync::{Arc, OnceLock};

use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::clark::AgeGrid;
use halley_actuarial::reserving::selection::{Average, Selection};
use halley_actuarial::reserving::{Triangle, Unavailable};

use super::SquareShape;
use super::log_regression::{Design, Model};
use super::measures::Measures;

/// Which cells of a square are known.
#[derive(Debug)]
pub struct Shape {
    /// The number of known cells in each origin.
    pub row_lengths: Vec<usize>,
    /// For each origin, the number of origin periods since the first.
    pub positions: Vec<i32>,
    pub ages: usize,
    pub grid: AgeGrid,
}

impl Shape {
    /// A simulated origin is taken to be a year. No estimate depends on that, but only on the ages in an
    /// origin.
    pub fn of_simulated(square: SquareShape) -> Arc<Self> {
        let step_months = AgeGrid::YEARLY.origin_months / square.ages_per_origin as f64;
        let origins = 0..square.origins();
        Arc::new(Self {
            row_lengths: origins.clone().map(|origin| square.known_ages(origin)).collect(),
            positions: origins.map(|origin| origin as i32).collect(),
            ages: square.periods,
            grid: AgeGrid { first_age_months: step_months, step_months, ..AgeGrid::YEARLY },
        })
    }
}

/// The part of a square that the estimators may see. It has no holes.
#[derive(Debug, Clone)]
pub struct KnownTriangle {
    /// The first origin's increments up to its latest age, then the second's, and so on.
    pub increments: Vec<f64>,
    pub shape: Arc<Shape>,
    pub premiums: Option<Vec<f64>>,
    pub measures: Measures,
    /// The number of increments that are zero or less, and so have no logarithm.
    pub non_positive_cells: usize,
    /// The sum of the origins' latest values.
    pub paid_to_date: f64,
    /// The size of the largest cumulative value, which shows how large a reserve can plausibly be.
    pub largest_amount: f64,
    cumulative: OnceLock<Triangle>,
    volume_ladder: OnceLock<Result<ChainLadder, Unavailable>>,
}

impl KnownTriangle {
    fn new(increments: Vec<f64>, shape: Arc<Shape>, premiums: Option<Vec<f64>>) -> Self {
        let mut known = Self {
            non_positive_cells: increments.iter().filter(|&&increment| increment <= 0.0).count(),
            increments,
            shape,
            premiums,
            measures: Measures::default(),
            paid_to_date: 0.0,
            largest_amount: 0.0,
            cumulative: OnceLock::new(),
            volume_ladder: OnceLock::new(),
        };
        let mut paid_to_date = 0.0;
        let mut largest_amount = 0.0;
        for row in known.rows() {
            let mut total = 0.0f64;
            for increment in row {
                total += increment;
                if total.abs() > largest_amount {
                    largest_amount = total.abs();
                }
            }
            paid_to_date += total;
        }
        known.paid_to_date = paid_to_date;
        known.largest_amount = largest_amount;
        known
    }

    /// Takes a user's triangle. `positions` has each origin's number of periods since the first.
    pub fn from_cumulative(
        triangle: Triangle,
        positions: Vec<i32>,
        grid: AgeGrid,
        premiums: Option<Vec<f64>>,
        measures: Measures,
    ) -> Self {
        let origins = 0..triangle.origins();
        let row_lengths = origins.clone().map(|origin| triangle.row(origin).len()).collect();
        let shape = Shape { row_lengths, positions, ages: triangle.ages(), grid };
        let increments = origins.flat_map(|origin| triangle.increments(origin)).collect();
        Self { cumulative: triangle.into(), measures, ..Self::new(increments, Arc::new(shape), premiums) }
    }

    /// Takes the cells that `shape` shows from a simulated `square` of increments.
    pub fn from_square(square: &[f64], shape: &Arc<Shape>, premiums: Option<Vec<f64>>) -> Self {
        let mut increments = Vec::with_capacity(square.len());
        for (row, &length) in square.chunks_exact(shape.ages).zip(&shape.row_lengths) {
            increments.extend_from_slice(&row[..length]);
        }
        let mut known = Self::new(increments, Arc::clone(shape), premiums);
        // A simulated premium is about the true ultimate, so a reserve of its size is plausible by any
        // method.
        known.largest_amount = known.largest_amount.max(known.largest_premium());
        known
    }

    pub fn largest_premium(&self) -> f64 {
        self.premiums.iter().flatten().copied().fold(0.0, f64::max)
    }

    /// The largest of the origins' latest incurred amounts.
    pub fn largest_incurred(&self) -> f64 {
        let Some(incurred) = &self.measures.incurred else { return 0.0 };
        (0..incurred.origins()).map(|origin| incurred.latest(origin)).fold(0.0, f64::max)
    }

    pub fn has_claims(&self) -> bool {
        self.increments.iter().any(|&increment| increment != 0.0)
    }

    /// Each origin's increments, oldest origin first.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        let mut remaining = self.increments.as_slice();
        self.shape.row_lengths.iter().map(move |&length| {
            let (row, later_rows) = remaining.split_at(length);
            remaining = later_rows;
            row
        })
    }

    /// The same claims as an ordinary triangle of cumulative values.
    pub fn cumulative(&self) -> &Triangle {
        self.cumulative.get_or_init(|| Triangle::new(self.rows().map(running_totals).collect()))
    }

    /// The volume-weighted chain ladder. It is fitted once, because several estimators and intervals use it.
    pub fn volume_ladder(&self) -> Result<&ChainLadder, Unavailable> {
        let fitted = self.volume_ladder.get_or_init(|| self.fit_ladder(Average::Volume));
        fitted.as_ref().map_err(|reason| *reason)
    }

    /// A step with no estimate has no growth, as in `loss-reserve`.
    pub fn fit_ladder(&self, average: Average) -> Result<ChainLadder, Unavailable> {
        let selection = Selection { average, ..Selection::default() };
        match ChainLadder::fit(self.cumulative(), &selection, &[]) {
            Ok(ladder) if self.has_claims() || ladder.factors.is_empty() => Ok(ladder),
            _ => Err("there are no claims from which to find development factors"),
        }
    }

    pub fn design(&self, model: Model) -> Result<Design, Unavailable> {
        let rows: Vec<&[f64]> = self.rows().collect();
        Design::new(model, &rows, &self.shape.positions, self.shape.ages)
    }
}

fn running_totals(increments: &[f64]) -> Vec<Option<f64>> {
    let mut totals = Vec::with_capacity(increments.len());
    let mut total = 0.0;
    for increment in increments {
        total += increment;
        totals.push(Some(total));
    }
    totals
}
