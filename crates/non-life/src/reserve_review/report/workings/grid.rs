//! One segment's cells by origin and age, and the blocks that have a row for each origin.

use halley_report::keyword;
use halley_report::worksheet::{BlockId, Emphasis, Formula, Quantity, Workings};

use super::super::super::{ClaimsMeasure, DiagnosticCell, SegmentReview};

pub struct Grid<'a> {
    pub segment: &'a SegmentReview,
    pub sheet: usize,
    /// Each origin's cells, from the first age to its latest.
    pub rows: Vec<&'a [DiagnosticCell]>,
    /// The label of each age.
    pub ages: Vec<f64>,
}

impl<'a> Grid<'a> {
    pub fn of(segment: &'a SegmentReview, sheet: usize) -> Self {
        let rows: Vec<&[DiagnosticCell]> =
            segment.cells.chunk_by(|cell, next| cell.origin == next.origin).collect();
        let longest = rows.iter().copied().max_by_key(|row| row.len()).unwrap_or_default();
        Self { segment, sheet, ages: longest.iter().map(|cell| cell.development).collect(), rows }
    }

    pub fn origin_count(&self) -> usize {
        self.rows.len()
    }

    pub fn latest_age(&self, origin: usize) -> usize {
        self.rows[origin].len() - 1
    }

    pub fn measures(&self) -> Vec<ClaimsMeasure> {
        let paid = self.has(|cell| cell.paid).then_some(ClaimsMeasure::Paid);
        let incurred = self.has(|cell| cell.incurred).then_some(ClaimsMeasure::Incurred);
        paid.into_iter().chain(incurred).collect()
    }

    pub fn has(&self, value: fn(&DiagnosticCell) -> Option<f64>) -> bool {
        self.segment.cells.iter().any(|cell| value(cell).is_some())
    }

    /// Adds a block whose first column has the origins. `headings` are those of the other columns.
    pub fn add_block(
        &self,
        workings: &mut Workings,
        title: &str,
        note: &str,
        headings: impl IntoIterator<Item = impl Into<String>>,
    ) -> BlockId {
        let headings = ["Origin".to_owned()].into_iter().chain(headings.into_iter().map(Into::into));
        let block = workings.add_block(self.sheet, title, note, headings);
        for (row, origin) in self.segment.origins.iter().enumerate() {
            workings.text(block.at(row, 0), &origin.origin);
        }
        block
    }

    /// Adds a block that has the age k in column k + 1.
    pub fn add_block_by_age(&self, workings: &mut Workings, title: &str) -> BlockId {
        self.add_block(workings, title, "", self.ages.iter().map(|&age| age_label(age)))
    }

    /// Adds a triangle of data.
    pub fn add_inputs(
        &self,
        workings: &mut Workings,
        title: &str,
        quantity: Quantity,
        value: fn(&DiagnosticCell) -> Option<f64>,
    ) -> BlockId {
        let block = self.add_block_by_age(workings, title);
        for (origin, cells) in self.rows.iter().enumerate() {
            for (age, cell) in cells.iter().enumerate() {
                workings.input(block.at(origin, age + 1), value(cell), quantity);
            }
        }
        block
    }

    pub fn add_triangle(&self, workings: &mut Workings, measure: ClaimsMeasure) -> BlockId {
        let title = format!("{} claims, cumulative", keyword(measure));
        match measure {
            ClaimsMeasure::Paid => self.add_inputs(workings, &title, Quantity::Amount, |cell| cell.paid),
            ClaimsMeasure::Incurred => {
                self.add_inputs(workings, &title, Quantity::Amount, |cell| cell.incurred)
            }
        }
    }

    /// Puts a formula in the row of totals, below the origins.
    pub fn put_total(
        &self,
        workings: &mut Workings,
        block: BlockId,
        column: usize,
        formula: Formula,
        quantity: Quantity,
    ) {
        let address = block.at(self.origin_count(), column);
        workings.text(block.at(self.origin_count(), 0), "Total");
        workings.calculate(address, formula, quantity);
        workings.emphasise(address, Emphasis::BOLD);
    }

    /// Adds up a column of amounts.
    pub fn put_sum(&self, workings: &mut Workings, block: BlockId, column: usize) {
        self.put_total(
            workings,
            block,
            column,
            block.at(0, column).down(self.origin_count()).sum(),
            Quantity::Amount,
        );
    }
}

/// An age in years may be a twelfth, so it is rounded.
pub fn age_label(age: f64) -> String {
    ((age * 1e3).round() / 1e3).to_string()
}
