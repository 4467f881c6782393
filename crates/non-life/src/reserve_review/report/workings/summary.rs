//! The first worksheet: a line for each segment, which follows its own sheet, and then the movement.

use halley_report::worksheet::{BlockId, Emphasis, Formula, Quantity, Workings};

use super::super::super::{ReserveReviewResult, SegmentReview};
use super::super::lines::{self, Line};
use super::super::reserve::amount_of;
use super::selection::{Figure, SelectionTotals};

const NOTE: &str =
    "The last column is zero until an input is changed, and then shows the effect on the reserve.";

pub fn fill(
    workings: &mut Workings,
    sheet: usize,
    result: &ReserveReviewResult,
    segments: &[&SegmentReview],
    totals: &[SelectionTotals],
) {
    let is_shown = |&figure: &Figure| {
        figure != Figure::LossRatio && totals.iter().any(|totals| totals.total(figure).is_some())
    };
    let figures: Vec<Figure> = Figure::ALL.into_iter().filter(is_shown).collect();
    let headings = ["Segment"].into_iter().chain(figures.iter().map(|figure| figure.heading()));
    let reserve = if result.total.unpaid.is_some() { Figure::Unpaid } else { Figure::Ibnr };
    let as_run_heading = format!("{} as run", reserve.heading());
    let block = workings.add_block(
        sheet,
        "Reserves by segment",
        NOTE,
        headings.chain([as_run_heading.as_str(), "Difference"]),
    );

    let as_run = figures.len() + 1;
    for (row, (segment, totals)) in segments.iter().zip(totals).enumerate() {
        workings.text(block.at(row, 0), segment.segment.as_deref().unwrap_or("All claims"));
        for (column, &figure) in (1..).zip(&figures) {
            match totals.total(figure).and_then(|total| Some((total, workings.value_at(total)?))) {
                Some((_, error)) if figure == Figure::StandardError => {
                    workings.fixed(block.at(row, column), error, Quantity::Amount)
                }
                Some((total, _)) => workings.calculate(block.at(row, column), total.cell(), Quantity::Amount),
                None => {}
            }
        }
        workings.fixed(block.at(row, as_run), segment.total.as_ref().map(amount_of), Quantity::Amount);
        if let Some(live) = totals.total(reserve) {
            workings.calculate(
                block.at(row, as_run + 1),
                live.cell() - block.at(row, as_run).cell(),
                Quantity::Amount,
            );
        }
    }
    put_totals(workings, block, &figures, segments.len(), result);

    if let Some(movement) = &result.movement {
        add_movement(workings, sheet, "Movement of the unpaid claims, as run", &lines::of_unpaid(movement));
        if let Some(discounted) = &movement.discounted {
            add_movement(
                workings,
                sheet,
                "Movement of the discounted claims, as run",
                &lines::of_discounted(discounted),
            );
        }
    }
}

/// Standard errors do not add up, and nor does a column that some segments lack, other than the comparison.
fn put_totals(
    workings: &mut Workings,
    block: BlockId,
    figures: &[Figure],
    row: usize,
    result: &ReserveReviewResult,
) {
    workings.text(block.at(row, 0), "Total");
    for column in 1..=figures.len() + 2 {
        let address = block.at(row, column);
        let is_complete = (0..row).all(|segment| workings.value_at(block.at(segment, column)).is_some());
        match figures.get(column - 1) {
            Some(Figure::StandardError) => {
                workings.fixed(
                    address,
                    result.range.as_ref().and_then(|range| range.standard_error),
                    Quantity::Amount,
                );
            }
            Some(Figure::Premium | Figure::Case | Figure::Ibnr) if !is_complete => {}
            _ => workings.calculate(address, block.at(0, column).down(row).sum(), Quantity::Amount),
        }
        workings.emphasise(address, Emphasis::BOLD);
    }
}

/// The closing figure is the sum of the lines above it, which shows that nothing is left over.
fn add_movement(workings: &mut Workings, sheet: usize, title: &str, lines: &[Line]) {
    let block = workings.add_block(sheet, title, "The split depends on this order.", ["Line", "Amount"]);
    let last = lines.len() - 1;
    for (row, line) in lines.iter().enumerate() {
        workings.text(block.at(row, 0), line.line);
        workings.fixed(block.at(row, 1), line.amount, Quantity::Amount);
    }
    let sum: Formula = block.at(0, 1).down(last).sum();
    workings.calculate(block.at(last, 1), sum, Quantity::Amount);
    workings.emphasise(block.at(last, 1), Emphasis::BOLD);
}
