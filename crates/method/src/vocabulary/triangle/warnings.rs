//! Notices triangles that can be read, but perhaps not as their sender meant.

use halley_table::{names_total, quoted_list, shortened, surely_names_total};

use super::input::TriangleCell;
use super::labelled::LabelledTriangle;
use super::segment::{Segment, SegmentCells};
use crate::{Checks, WarningCode};

/// A segment that is called a total may miss the sum of its rounded parts by this share.
const NAMED_TOTAL_TOLERANCE: f64 = 1e-3;
/// A segment with any other name is suspected only if it matches the sum of the others this closely.
const UNNAMED_TOTAL_TOLERANCE: f64 = 1e-9;

/// The index of the segment that is called a total and also equals the sum of the others.
///
/// A segment that has only the name, or only the sum, is kept and gets a warning.
pub(super) fn find_total_segment(
    cells: &[TriangleCell],
    groups: &[SegmentCells],
    checks: &mut Checks,
) -> Option<usize> {
    if groups.len() < 2 {
        return None;
    }
    let sum_of = |group: &SegmentCells| group.indices.iter().filter_map(|&index| cells[index].value).sum();
    let sums: Vec<f64> = groups.iter().map(sum_of).collect();
    let sum_of_all: f64 = sums.iter().sum();

    let mut total = None;
    for (index, group) in groups.iter().enumerate() {
        let name = group.name.unwrap_or_default();
        // A segment that equals the sum of the others is half of the sum of all.
        let adds_up = |tolerance: f64| (2.0 * sums[index] - sum_of_all).abs() < tolerance * sum_of_all.abs();
        // Of only two equal segments, neither is more likely a total than the other.
        let sums_several = groups.len() > 2 && adds_up(UNNAMED_TOTAL_TOLERANCE);
        if names_total(name) && adds_up(NAMED_TOTAL_TOLERANCE) {
            total = Some(index);
        } else if surely_names_total(name) || sums_several {
            warn_of_likely_total(name, checks);
        }
    }
    total
}

fn warn_of_likely_total(name: &str, checks: &mut Checks) {
    let name = shortened(name);
    let message = format_args!(
        "The segment \"{name}\" looks like a total of others. If it is, `total` counts them twice."
    );
    checks.warn(WarningCode::AggregateRow, message);
}

/// Warns of origins with no value. Those before the first value need no warning, since the book had not
/// begun.
pub(super) fn warn_of_blank_origins(segments: &[Segment<LabelledTriangle>], checks: &mut Checks) {
    for segment in segments {
        let Ok(data) = &segment.content else { continue };
        let later = data.blank_origins.iter().filter(|origin| !origin.is_leading);
        let origins = quoted_list(later.map(|origin| &origin.label));
        if origins.is_empty() {
            continue;
        }
        let subject = match &segment.name {
            Some(name) => format!("Segment \"{}\"", shortened(name)),
            None => "The triangle".to_owned(),
        };
        let message = format_args!(
            "{subject} has no value for {origins}, so the figures leave out those origins. Give 0 where \
             nothing has been reported."
        );
        checks.warn(WarningCode::BlankOrigins, message);
    }
}

/// Warns if the latest value of any segment is from before the end of the period `as_at`.
pub(super) fn warn_of_earlier_valuation(
    as_at: &str,
    segments: &[Segment<LabelledTriangle>],
    checks: &mut Checks,
) {
    let usable = segments.iter().filter_map(|segment| segment.content.as_ref().ok());
    let latest_cells =
        usable.flat_map(|data| (0..data.triangle.origins()).map(move |origin| LatestCell { data, origin }));
    let Some(latest) = latest_cells.max_by_key(LatestCell::valuation_month) else {
        return;
    };
    if let Ok(as_at_months) = latest.data.axes.months_of(as_at, "/as_at")
        && latest.valuation_month() < as_at_months.end
    {
        let message = format!(
            "No diagonal ends with {}, so the figures are as at the end of {}, and times run from then.",
            shortened(as_at),
            latest.calendar_label()
        );
        checks.warn(WarningCode::EarlierValuation, message);
    }
}

/// The latest known cell of one origin.
struct LatestCell<'a> {
    data: &'a LabelledTriangle,
    origin: usize,
}

impl LatestCell<'_> {
    fn valuation_month(&self) -> i64 {
        self.data.axes.valuation_month(self.origin, self.data.triangle.latest_age(self.origin))
    }

    fn calendar_label(&self) -> String {
        self.data.axes.calendar_label(self.origin, self.data.triangle.latest_age(self.origin))
    }
}
