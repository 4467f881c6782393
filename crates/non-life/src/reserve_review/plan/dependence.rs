//! Checks how the segments move together, and what the margins need.

use std::collections::HashMap;

use halley_actuarial::margins::correlation::Correlation;
use halley_method::vocabulary::{check_levels, check_tail_size};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::super::{OpeningCapital, ReserveReviewRequest};

/// Capital is the one-year loss that is exceeded once in two hundred years.
pub const CAPITAL_LEVEL: f64 = 0.995;
const DEFAULT_PATHS: usize = 10_000;
/// A matrix is checked in a time that grows as the cube of the number of segments.
const MAX_SEGMENTS_IN_MATRIX: usize = 200;

/// Returns the bootstrap's number of paths, if it runs.
pub fn fill_in_paths(request: &mut ReserveReviewRequest, checks: &mut Checks) -> Option<usize> {
    check_levels(&request.levels, checks);
    let simulates_capital =
        request.risk_margin.is_some_and(|terms| terms.capital == OpeningCapital::Simulated);
    if request.risk_margin.is_some() && request.curve.is_none() {
        checks.refuse("/curve", ErrorCode::MissingField, "is required with `risk_margin`");
    }
    if request.simulation.is_none() && (simulates_capital || request.copula_degrees_of_freedom.is_some()) {
        checks.refuse(
            "/simulation",
            ErrorCode::MissingField,
            "is required for simulated capital or a copula",
        );
    }
    checks.passed().ok()?;

    let mut levels = request.levels.clone();
    levels.extend(request.risk_adjustment.map(|terms| terms.level));
    levels.extend(simulates_capital.then_some(CAPITAL_LEVEL));
    let paths = request.simulation.as_mut()?.fill_in_paths(DEFAULT_PATHS, &levels);
    check_tail_size(paths, &levels, "/simulation/paths", checks);
    Some(paths)
}

/// The correlations of the segments that are `reviewed`, in their order. `known` also has those that
/// `only_segments` leaves out. The result is `None` if the request gives none, or after a fault.
pub fn correlation(
    request: &ReserveReviewRequest,
    reviewed: &[Option<String>],
    known: &[Option<String>],
    checks: &mut Checks,
) -> Option<Correlation> {
    let has_pairs = request.correlations.as_ref().is_some_and(|pairs| !pairs.is_empty());
    if has_pairs {
        let rows = matrix(request, reviewed, known, checks)?;
        let correlation = Correlation::of_matrix(&rows).ok();
        if correlation.is_none() {
            let complaint =
                "cannot all hold at once, since some mix of the segments would have a negative variance";
            checks.refuse("/correlations", ErrorCode::Conflict, complaint);
        }
        return correlation;
    }
    let Some(common) = request.correlation else {
        let needs_total = request.risk_adjustment.is_some()
            || request.risk_margin.is_some()
            || request.booked.is_some()
            || request.copula_degrees_of_freedom.is_some();
        if needs_total && reviewed.len() > 1 {
            let complaint =
                "is required to add up the risks of several segments; give 0 if they are independent";
            checks.refuse("/correlation", ErrorCode::MissingField, complaint);
        }
        return None;
    };
    let correlation = Correlation::common(reviewed.len(), common).ok();
    if correlation.is_none() {
        let count = reviewed.len();
        let complaint =
            format!("is {common}, which is too far below zero for every pair of {count} segments");
        checks.refuse("/correlation", ErrorCode::OutOfRange, complaint);
    }
    correlation
}

fn matrix(
    request: &ReserveReviewRequest,
    reviewed: &[Option<String>],
    known: &[Option<String>],
    checks: &mut Checks,
) -> Option<Vec<Vec<f64>>> {
    if known.len() > MAX_SEGMENTS_IN_MATRIX {
        let complaint =
            format!("is for up to {MAX_SEGMENTS_IN_MATRIX} segments; give one `correlation` for all");
        checks.refuse("/correlations", ErrorCode::TooLong, complaint);
        return None;
    }
    let given = given_pairs(request, known, checks);
    checks.passed().ok()?;

    let mut rows = vec![vec![1.0; reviewed.len()]; reviewed.len()];
    let names: Vec<&str> = reviewed.iter().map(|name| name.as_deref().unwrap_or_default()).collect();
    for (row, &first) in names.iter().enumerate() {
        for (column, &second) in names.iter().enumerate().filter(|&(column, _)| column != row) {
            let Some(correlation) = given.get(&in_order(first, second)).copied().or(request.correlation)
            else {
                let complaint = format!(
                    "has no row for \"{}\" and \"{}\"; add one, or give a `correlation` for the other pairs",
                    shortened(first),
                    shortened(second)
                );
                checks.refuse("/correlations", ErrorCode::MissingField, complaint);
                return None;
            };
            rows[row][column] = correlation;
        }
    }
    Some(rows)
}

/// A whole matrix may be given, so a pair may come twice and a segment may be paired with itself.
fn given_pairs<'a>(
    request: &'a ReserveReviewRequest,
    known: &[Option<String>],
    checks: &mut Checks,
) -> HashMap<[&'a str; 2], f64> {
    let mut given = HashMap::new();
    let known = || known.iter().flatten().map(String::as_str);
    for (index, row) in request.correlations.iter().flatten().enumerate() {
        for (field, name) in [("segment", &row.segment.0), ("other_segment", &row.other_segment.0)] {
            if !checks.is_full() && !known().any(|segment| segment == name) {
                checks.refuse_unlisted(
                    &format!("/correlations/{index}/{field}"),
                    "names no segment",
                    name,
                    known(),
                );
            }
        }
        let expected = if row.segment == row.other_segment { 1.0 } else { row.correlation };
        let earlier = *given.entry(in_order(&row.segment.0, &row.other_segment.0)).or_insert(expected);
        if earlier != row.correlation {
            let complaint =
                format!("is {}, but that pair's correlation is already {earlier}", row.correlation);
            checks.refuse(&format!("/correlations/{index}/correlation"), ErrorCode::Conflict, complaint);
        }
    }
    given
}

fn in_order<'a>(first: &'a str, second: &'a str) -> [&'a str; 2] {
    [first.min(second), first.max(second)]
}
