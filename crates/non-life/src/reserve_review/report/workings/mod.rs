//! The review as worksheets, in which a reviewer can trace each selected ultimate back to the triangles.
//!
//! Link ratios, averages, the methods that rest on the pattern, and the selections are formulas. They are
//! worked out here from the data and the judgements alone, so they are a second route to the result's
//! figures.

mod diagnostics;
mod factors;
mod grid;
mod link_ratios;
mod selection;
mod summary;
mod ultimates;

use halley_method::reporting::largest;
use halley_report::worksheet::{Workings, Worksheet};

use self::grid::Grid;
use self::selection::{SelectionBlocks, SelectionTotals};
use super::super::plan::{MAX_CELLS_IN_DETAIL, MAX_SEGMENTS_IN_DETAIL};
use super::super::{ReserveReviewResult, SegmentReview};
use super::reserve;

/// Some formulas compare each origin with every other, so a sheet has no more origins than this.
const MAX_ORIGINS: usize = 240;
/// The page shows the workings of this many of the largest segments, if they have no more cells than this.
const MAX_SEGMENTS_ON_PAGE: usize = 6;
const MAX_CELLS_ON_PAGE: usize = 1000;
/// Amounts are shown with enough decimals to give the largest ultimate this many figures.
const AMOUNT_FIGURES: f64 = 4.0;

/// There are none unless the result has its detail, and is small enough.
pub fn worksheets(result: &ReserveReviewResult) -> Vec<Worksheet> {
    let segments: Vec<&SegmentReview> =
        result.segments.iter().filter(|segment| segment.total.is_some()).collect();
    let cells = segments.iter().flat_map(|segment| &segment.cells);
    let has_paid = result.total.paid.is_some();
    let known_cells = cells.filter(|cell| if has_paid { cell.paid } else { cell.incurred }.is_some()).count();
    let fits = segments.len() <= MAX_SEGMENTS_IN_DETAIL
        && (1..=MAX_CELLS_IN_DETAIL).contains(&known_cells)
        && segments.iter().all(|segment| segment.origins.len() <= MAX_ORIGINS);
    if !fits {
        return Vec::new();
    }

    let mut workings = Workings::default();
    let note = format!("As at the end of {}. Amounts are in the unit of the request.", result.as_at);
    let summary_sheet = workings.add_sheet("Review", &note, amount_decimals(segments.iter().copied()));
    workings.leave_sheet_off_page(summary_sheet);

    let size =
        |&index: &usize| segments[index].total.as_ref().map_or(0.0, |total| reserve::amount_of(total).abs());
    let on_page = largest(0..segments.len(), MAX_SEGMENTS_ON_PAGE, "segments", size).items;
    let mut totals = Vec::new();
    for (index, &segment) in segments.iter().enumerate() {
        let name = segment.segment.as_deref().unwrap_or("All claims");
        let sheet = workings.add_sheet(name, &note, amount_decimals([segment].into_iter()));
        if !on_page.contains(&index) || segment.cells.len() > MAX_CELLS_ON_PAGE {
            workings.leave_sheet_off_page(sheet);
        }
        totals.push(segment_sheet(&mut workings, sheet, segment));
    }
    summary::fill(&mut workings, summary_sheet, result, &segments, &totals);
    workings.into_sheets()
}

/// The answers come first on the sheet, and are filled last.
fn segment_sheet(workings: &mut Workings, sheet: usize, segment: &SegmentReview) -> SelectionTotals {
    let grid = Grid::of(segment, sheet);
    let selection_blocks = SelectionBlocks::add(workings, &grid);
    let basis_block = ultimates::add_basis_block(workings, &grid);

    let mut measures = Vec::new();
    for measure in grid.measures() {
        let triangle = grid.add_triangle(workings, measure);
        let pattern = segment.patterns.iter().find(|pattern| pattern.measure == measure);
        let factors = pattern.map(|pattern| factors::add(workings, &grid, triangle, pattern));
        measures.push(ultimates::MeasureBlocks { measure, triangle, factors });
    }
    let basis = ultimates::Basis::fill(workings, &grid, basis_block, measures);
    diagnostics::add(workings, &grid, &basis);
    selection_blocks.fill(workings, &grid, &basis)
}

fn amount_decimals<'a>(segments: impl Iterator<Item = &'a SegmentReview>) -> u8 {
    let origins = segments.flat_map(|segment| &segment.origins);
    let largest = origins.map(|origin| origin.whole_ultimate.abs()).fold(1.0, f64::max);
    (AMOUNT_FIGURES - 1.0 - largest.log10().floor()).max(0.0) as u8
}
