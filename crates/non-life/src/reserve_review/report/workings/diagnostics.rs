//! The triangles of ratios that show whether claims are being settled or reserved in a new way.

use halley_report::worksheet::{BlockId, Formula, Quantity, Workings};

use super::super::super::{ClaimsMeasure, DiagnosticCell};
use super::grid::Grid;
use super::ultimates::Basis;

const LARGE_AVERAGE: f64 = 1000.0;

/// Gives a triangle's cell at the place that is being filled.
type CellOf<'a> = &'a dyn Fn(BlockId) -> Formula;

pub fn add(workings: &mut Workings, grid: &Grid, basis: &Basis) {
    let paid = basis.triangle(ClaimsMeasure::Paid);
    let incurred = basis.triangle(ClaimsMeasure::Incurred);
    let mut counts = |title: &str, value: fn(&DiagnosticCell) -> Option<f64>| {
        let block = grid.has(value).then(|| grid.add_inputs(workings, title, Quantity::Plain, value))?;
        workings.leave_off_page(block);
        Some(block)
    };
    let reported = counts("Claims reported", |cell| cell.reported_count);
    let closed = counts("Claims closed", |cell| cell.closed_count);

    let mut ratios = Ratios { workings, grid };
    ratios.add(
        "Paid to incurred",
        Quantity::Percent,
        |cell| cell.paid_to_incurred,
        |at, _| Some(at(paid?) / at(incurred?)),
    );
    ratios.add(
        "Closure rate",
        Quantity::Percent,
        |cell| cell.closure_rate,
        |at, _| Some(at(closed?) / at(reported?)),
    );
    let per_open_claim = |at: CellOf, _| Some((at(incurred?) - at(paid?)) / (at(reported?) - at(closed?)));
    ratios.add(
        "Average case reserve of an open claim",
        average_quantity(grid, |cell| cell.average_case),
        |cell| cell.average_case,
        per_open_claim,
    );
    let per_closed_claim = |at: CellOf, _| Some(at(paid?) / at(closed?));
    ratios.add(
        "Average paid for each closed claim",
        average_quantity(grid, |cell| cell.average_paid),
        |cell| cell.average_paid,
        per_closed_claim,
    );

    let premium = |row| basis.premium(row).cell();
    ratios.add(
        "Paid to premium",
        Quantity::Percent,
        |cell| cell.paid_loss_ratio,
        |at, row| Some(at(paid?) / premium(row)),
    );
    let incurred_to_premium = |at: CellOf, row| Some(at(incurred?) / premium(row));
    ratios.add(
        "Incurred to premium",
        Quantity::Percent,
        |cell| cell.incurred_loss_ratio,
        incurred_to_premium,
    );
}

/// Where amounts are in thousands, an average claim is a small number, and needs decimals.
fn average_quantity(grid: &Grid, value: fn(&DiagnosticCell) -> Option<f64>) -> Quantity {
    let is_large = grid.segment.cells.iter().filter_map(value).any(|average| average.abs() >= LARGE_AVERAGE);
    if is_large { Quantity::Amount } else { Quantity::Factor }
}

struct Ratios<'a> {
    workings: &'a mut Workings,
    grid: &'a Grid<'a>,
}

impl Ratios<'_> {
    /// Adds a triangle that has a formula wherever the result has a `value`. `formula` is also given the row.
    fn add(
        &mut self,
        title: &str,
        quantity: Quantity,
        value: fn(&DiagnosticCell) -> Option<f64>,
        formula: impl Fn(CellOf, usize) -> Option<Formula>,
    ) {
        if !self.grid.has(value) {
            return;
        }
        let block = self.grid.add_block_by_age(self.workings, title);
        for (row, cells) in self.grid.rows.iter().enumerate() {
            for (column, cell) in (1..).zip(*cells) {
                if let Some(formula) = value(cell).and(formula(&|block| block.at(row, column).cell(), row)) {
                    self.workings.calculate(block.at(row, column), formula, quantity);
                }
            }
        }
    }
}
