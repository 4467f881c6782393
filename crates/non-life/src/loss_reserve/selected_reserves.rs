//! Matches the rows of `selected_reserves` and `booked_reserves` to their segments and origins.

use std::collections::{BTreeMap, HashMap};

use halley_actuarial::reserving::scaling::Target;
use halley_method::vocabulary::{Label, Segment};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::fit::FittedSegment;
use super::{BookedReserve, ClaimBasis, LossReserveRequest, SelectedReserve};
use crate::development::OriginKey;

/// Gives each segment that has figures its target and its booked reserve, if the request has them.
pub fn assign(request: &LossReserveRequest, segments: &mut [Segment<FittedSegment>], checks: &mut Checks) {
    let names = SegmentNames::of(segments);
    if request.selected_reserves.is_some() || request.scaling.is_some() {
        assign_targets(request, &names, segments, checks);
    }
    assign_booked(request.booked_reserves.as_deref().unwrap_or_default(), &names, segments, checks);
}

fn assign_targets(
    request: &LossReserveRequest,
    names: &SegmentNames,
    segments: &mut [Segment<FittedSegment>],
    checks: &mut Checks,
) {
    let rows = request.selected_reserves.as_deref().unwrap_or_default();
    let first_with_case = rows.iter().position(|row| row.case_reserve.is_some());
    if let Some(index) = first_with_case
        && request.basis == ClaimBasis::Paid
    {
        let complaint = "is only for an `incurred` `basis`, since a paid triangle's reserve includes it";
        return checks.refuse(
            &format!("/selected_reserves/{index}/case_reserve"),
            ErrorCode::Conflict,
            complaint,
        );
    }

    let mut rows_by_segment = vec![Vec::new(); segments.len()];
    for (index, row) in rows.iter().enumerate() {
        if let Some(segment) = names.find("selected_reserves", index, row.segment.as_ref(), checks) {
            rows_by_segment[segment].push((index, row));
        }
    }
    for (segment, rows) in segments.iter_mut().zip(rows_by_segment) {
        let Ok(fitted) = &mut segment.content else { continue };
        let by_origin = row_of_each_origin(fitted, &rows, checks);
        let reserves = by_origin.iter().zip(fitted.chain_ladder_reserves());
        let mut target = Target {
            reserves: reserves.map(|(row, projected)| row.map_or(projected, |row| row.reserve)).collect(),
            case_reserves: Vec::new(),
            scaling: request.scaling.unwrap_or_default(),
        };
        if first_with_case.is_some() {
            target.case_reserves = case_reserves(segment.name.as_deref(), fitted, &by_origin, checks);
        }
        fitted.target = Some(target);
    }
}

/// Each of the segment's `rows` comes with its index in the request.
fn row_of_each_origin<'a>(
    fitted: &FittedSegment,
    rows: &[(usize, &'a SelectedReserve)],
    checks: &mut Checks,
) -> Vec<Option<&'a SelectedReserve>> {
    let labels = &fitted.data.axes.origins;
    let origins: BTreeMap<OriginKey, usize> =
        labels.iter().map(|label| OriginKey::of(label)).zip(0..).collect();
    let mut by_origin = vec![None; labels.len()];
    for &(index, row) in rows {
        let pointer = format!("/selected_reserves/{index}/origin");
        let Some(&origin) = origins.get(&OriginKey::of(&row.origin.0)) else {
            let complaint = format_args!(
                "is \"{}\", which is not an origin with a value; those run from {} to {}",
                shortened(&row.origin.0),
                shortened(&labels[0]),
                shortened(&labels[labels.len() - 1])
            );
            checks.refuse(&pointer, ErrorCode::UnknownValue, complaint);
            continue;
        };
        if by_origin[origin].replace(row).is_some() {
            checks.refuse(&pointer, ErrorCode::Duplicate, "repeats an earlier row's origin; give each once");
        }
    }
    by_origin
}

/// A total that had the case reserves of only some origins would mean nothing, so every origin needs one.
fn case_reserves(
    segment: Option<&str>,
    fitted: &FittedSegment,
    by_origin: &[Option<&SelectedReserve>],
    checks: &mut Checks,
) -> Vec<f64> {
    let given: Vec<Option<f64>> = by_origin.iter().map(|row| row.and_then(|row| row.case_reserve)).collect();
    if let Some(origin) = given.iter().position(Option::is_none) {
        let of_segment = segment.map(|name| format!(" of \"{}\"", shortened(name))).unwrap_or_default();
        let complaint = format_args!(
            "has no `case_reserve` for origin {}{of_segment}; give one for every origin, or for none",
            shortened(&fitted.data.axes.origins[origin])
        );
        checks.refuse("/selected_reserves", ErrorCode::MissingField, complaint);
    }
    given.into_iter().map(Option::unwrap_or_default).collect()
}

fn assign_booked(
    rows: &[BookedReserve],
    names: &SegmentNames,
    segments: &mut [Segment<FittedSegment>],
    checks: &mut Checks,
) {
    for (index, row) in rows.iter().enumerate() {
        if let Some(segment) = names.find("booked_reserves", index, row.segment.as_ref(), checks)
            && let Ok(fitted) = &mut segments[segment].content
            && fitted.booked_reserve.replace(row.reserve).is_some()
        {
            let complaint = "repeats an earlier row's segment; give one total for each";
            checks.refuse(&format!("/booked_reserves/{index}"), ErrorCode::Duplicate, complaint);
        }
    }
}

struct SegmentNames {
    indices: HashMap<String, usize>,
    count: usize,
}

impl SegmentNames {
    fn of(segments: &[Segment<FittedSegment>]) -> Self {
        let named =
            segments.iter().zip(0..).filter_map(|(segment, index)| Some((segment.name.clone()?, index)));
        Self { indices: named.collect(), count: segments.len() }
    }

    /// The index of the segment that one `row` of a `table` names. A single segment need not be named.
    fn find(&self, table: &str, row: usize, name: Option<&Label>, checks: &mut Checks) -> Option<usize> {
        let pointer = || format!("/{table}/{row}/segment");
        let Some(name) = name else {
            if self.count > 1 {
                checks.refuse(
                    &pointer(),
                    ErrorCode::MissingField,
                    "is required, since the triangle has segments",
                );
            }
            return (self.count == 1).then_some(0);
        };
        let found = self.indices.get(&name.0).copied();
        if found.is_none() {
            let complaint =
                format_args!("is \"{}\", which is not a segment of the triangle", shortened(&name.0));
            checks.refuse(&pointer(), ErrorCode::UnknownValue, complaint);
        }
        found
    }
}
