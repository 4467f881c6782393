//! The movements in each cell of each segment's triangles, and the totals that they are reconciled with.

use halley_table::Day;

use super::amounts::Amounts;
use super::plan::{Cohort, LedgerPlan};
use crate::claim_triangles::calendar::Calendar;
use crate::claim_triangles::{MeasureTriangles, Rows};

/// A total is zero if it is below this share of the movements that made it. Otherwise a reserve that has been
/// released in full would leave a speck of rounding, and a link ratio could divide by that.
const ROUNDING: f64 = 1e-13;

/// What happened in one origin in one step of development.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cell {
    amounts: Amounts,
    /// The sum of the sizes of the movements.
    gross: f64,
    pub reported: f64,
    pub closed: f64,
}

impl Cell {
    #[inline]
    pub fn add(&mut self, movement: Amounts) {
        self.amounts += movement;
        self.gross += movement.size();
    }
}

/// The sums of the ledger's movements, taken row by row.
#[derive(Debug, Default)]
pub struct Totals {
    pub sent: Amounts,
    pub before_start: Amounts,
    pub after_valuation: Amounts,
    pub gross: f64,
}

pub struct Cells {
    calendar: Calendar,
    valuation_day: Day,
    /// For each origin, the index in its segment of its last cell.
    last_cells: Vec<usize>,
    /// The cells of each segment in turn, origin by origin.
    below_cap: Vec<Cell>,
    above_cap: Option<Vec<Cell>>,
    pub totals: Totals,
}

impl Cells {
    pub fn new(plan: &LedgerPlan) -> Self {
        let calendar = plan.calendar;
        let mut last_cells = Vec::new();
        let mut cell_count = 0;
        for origin in 0..calendar.origin_count() {
            cell_count += calendar.age_count(origin);
            last_cells.push(cell_count - 1);
        }
        Self {
            calendar,
            valuation_day: plan.valuation_day,
            last_cells,
            below_cap: Vec::new(),
            above_cap: plan.claim_cap.map(|_| Vec::new()),
            totals: Totals::default(),
        }
    }

    #[inline]
    pub fn per_segment(&self) -> usize {
        self.last_cells[self.last_cells.len() - 1] + 1
    }

    pub fn make_room_for(&mut self, segment_count: usize) {
        let length = segment_count * self.per_segment();
        for cells in [Some(&mut self.below_cap), self.above_cap.as_mut()].into_iter().flatten() {
            cells.resize(length, Cell::default());
        }
    }

    /// The index of the cell in which a day falls, unless it is after the valuation date.
    #[inline]
    fn index_of(&self, cohort: Cohort, day: Day) -> Option<usize> {
        (day <= self.valuation_day).then(|| {
            let last_cell =
                cohort.segment as usize * self.per_segment() + self.last_cells[cohort.origin as usize];
            last_cell - self.calendar.steps_before_last(day.month())
        })
    }

    #[inline]
    pub fn at(&mut self, cohort: Cohort, day: Day) -> Option<&mut Cell> {
        let index = self.index_of(cohort, day)?;
        Some(&mut self.below_cap[index])
    }

    #[inline]
    pub fn excess_at(&mut self, cohort: Cohort, day: Day) -> Option<&mut Cell> {
        let index = self.index_of(cohort, day)?;
        Some(&mut self.above_cap.as_mut()?[index])
    }

    /// Counts a movement in the totals, and returns whether it belongs in the triangles.
    #[inline]
    pub fn account_for(&mut self, movement: Amounts, is_before_start: bool, day: Day) -> bool {
        self.totals.sent += movement;
        self.totals.gross += movement.size();
        if is_before_start {
            self.totals.before_start += movement;
        } else if day > self.valuation_day {
            self.totals.after_valuation += movement;
        }
        !is_before_start && day <= self.valuation_day
    }

    pub fn triangles(&self, segment: usize, plan: &LedgerPlan) -> MeasureTriangles {
        let counts = |count: fn(&Cell) -> f64| self.cumulated(&self.below_cap, segment, count, 0.0);
        MeasureTriangles {
            reported_count: plan.has_reported_counts().then(|| counts(|cell| cell.reported)),
            closed_count: plan.closed_by.map(|_| counts(|cell| cell.closed)),
            ..self.amount_triangles(&self.below_cap, segment, plan)
        }
    }

    pub fn excess_triangles(&self, segment: usize, plan: &LedgerPlan) -> MeasureTriangles {
        let cells = self.above_cap.as_deref().unwrap_or_default();
        let reported_count = Some(self.cumulated(cells, segment, |cell| cell.reported, 0.0));
        MeasureTriangles { reported_count, ..self.amount_triangles(cells, segment, plan) }
    }

    fn amount_triangles(&self, cells: &[Cell], segment: usize, plan: &LedgerPlan) -> MeasureTriangles {
        let amounts = |amount: fn(&Cell) -> f64| self.cumulated(cells, segment, amount, ROUNDING);
        MeasureTriangles {
            paid: plan.amounts.has_paid.then(|| amounts(|cell| cell.amounts.paid)),
            case: plan.amounts.has_case().then(|| amounts(|cell| cell.amounts.case)),
            incurred: plan.amounts.has_incurred().then(|| amounts(|cell| cell.amounts.incurred)),
            ..MeasureTriangles::default()
        }
    }

    fn cumulated(&self, cells: &[Cell], segment: usize, measure: fn(&Cell) -> f64, rounding: f64) -> Rows {
        let mut cells = cells[segment * self.per_segment()..].iter();
        let mut rows = Vec::new();
        for origin in 0..self.last_cells.len() {
            let mut total = 0.0;
            let mut gross = 0.0;
            let mut row = Vec::new();
            for cell in cells.by_ref().take(self.calendar.age_count(origin)) {
                total += measure(cell);
                gross += cell.gross;
                row.push(Some(if total.abs() <= rounding * gross { 0.0 } else { total }));
            }
            rows.push(row);
        }
        rows
    }
}
