//! The request fields `triangle` and `cumulative`: cells in any order, arranged into development triangles.
//!
//! A development triangle shows how claims grow with time. Each row is an *origin*, the period in which its
//! claims arose. Each column is an *age*, the time since that period began, which a request calls
//! `development`. The cells of one diagonal were all valued on one date. A request may hold several
//! triangles, which are called *segments*.
//!
//! [`TriangleInput::segments`] does the work, in these steps:
//!
//! 1. It groups the cells by segment.
//! 2. `origins` and `ages` read each segment's labels, and `axes` puts them on the calendar.
//! 3. `fill` puts the values in their places, accumulates them and cuts them at the valuation date.
//!
//! A method whose rows hold several measures reads them with [`OriginAxis`] and [`AgeAxis`] alone.

mod ages;
mod axes;
mod fault;
mod fill;
mod input;
mod labelled;
mod origins;
mod segment;
mod warnings;

use std::collections::HashMap;

pub use ages::{AbsentAges, AgeAxis};
pub use axes::Axes;
use axes::Placement;
pub use fault::Fault;
pub use input::{TriangleCell, TriangleInput};
pub use labelled::LabelledTriangle;
pub use origins::OriginAxis;
pub use segment::Segment;
use segment::SegmentCells;

use super::warn_of_similar_labels;
use crate::{Checks, ErrorCode, WarningCode};

/// The most origins times ages, over all segments. A few scattered rows can span a far larger grid.
pub const MAX_GRID_CELLS: usize = 20_000_000;

impl TriangleInput<'_> {
    /// The triangle of each segment, in the order in which the segments first appear.
    ///
    /// A fault in one segment stays with that segment, so that the others can still be valued. A fault in
    /// the request as a whole goes to `checks`, and then the result is `None`.
    pub fn segments(&self, checks: &mut Checks) -> Option<Vec<Segment<LabelledTriangle>>> {
        if self.absent_means_zero && self.cumulative {
            let complaint = "is for increments, so `cumulative` must be false";
            checks.refuse("/absent_means_zero", ErrorCode::Conflict, complaint);
            return None;
        }
        let groups = self.group_by_segment(checks)?;
        let placements = self.place_cells(&groups, checks);

        let placed: Vec<&Placement> =
            placements.iter().filter_map(|placement| placement.as_ref().ok()).collect();
        check_grid_size(&placed, checks)?;
        for assumption in placed.iter().filter_map(|placement| placement.assumption.as_ref()) {
            checks.warn(WarningCode::TriangleAssumption, assumption);
        }
        // A ledger omits periods with no payment, so its valuation date is the latest in any segment.
        let ledger_end = placed.iter().filter_map(|placement| placement.latest_valuation_month()).max();

        let mut segments = Vec::with_capacity(groups.len());
        for (group, placement) in groups.iter().zip(placements) {
            segments.push(Segment {
                name: group.name.map(str::to_owned),
                content: placement.and_then(|placement| fill::triangle(self, placement, ledger_end)),
            });
        }
        if let Some(as_at) = self.as_at {
            warnings::warn_of_earlier_valuation(&as_at.0, &segments, checks);
        }
        warnings::warn_of_blank_origins(&segments, checks);
        warn_of_similar_labels("segments", groups.iter().filter_map(|group| group.name), checks);
        Some(segments)
    }

    fn group_by_segment(&self, checks: &mut Checks) -> Option<Vec<SegmentCells<'_>>> {
        let is_segmented = self.cells.iter().any(|cell| cell.segment.is_some());
        let mut groups: Vec<SegmentCells> = Vec::new();
        let mut group_of_name = HashMap::new();
        for (index, cell) in self.cells.iter().enumerate() {
            let name = cell.segment.as_ref().map(|label| label.0.as_str());
            if is_segmented && name.is_none() {
                let complaint = "is blank; give it in every row or in none, and fill merged cells down";
                checks.refuse(&format!("/triangle/{index}/segment"), ErrorCode::MissingField, complaint);
                return None;
            }
            let group = *group_of_name.entry(name).or_insert(groups.len());
            if group == groups.len() {
                groups.push(SegmentCells { name, indices: Vec::new() });
            }
            groups[group].indices.push(index);
        }
        Some(groups)
    }

    /// Reads the axes of each segment. A segment that is the total of the others gets a fault instead.
    fn place_cells(&self, groups: &[SegmentCells], checks: &mut Checks) -> Vec<Result<Placement, Fault>> {
        let has_age_zero = self.cells.iter().any(|cell| cell.development == 0.0);
        let mut placements: Vec<_> =
            groups.iter().map(|group| Placement::new(self, &group.indices, has_age_zero)).collect();
        if let Some(total) = warnings::find_total_segment(self.cells, groups, checks) {
            let complaint = "holds the sum of the other segments, which would count them twice";
            placements[total] = Err(Fault::new("/triangle", ErrorCode::Duplicate, complaint));
        }
        placements
    }
}

fn check_grid_size(placements: &[&Placement], checks: &mut Checks) -> Option<()> {
    let grid_cells: usize =
        placements.iter().map(|placement| placement.axes.origins.len() * placement.axes.age_count()).sum();
    if grid_cells > MAX_GRID_CELLS {
        let complaint = format_args!("spans more than {MAX_GRID_CELLS} cells, which is the limit");
        checks.refuse("/triangle", ErrorCode::TooLong, complaint);
        return None;
    }
    Some(())
}
