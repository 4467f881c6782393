//! Checks the rows of judgements by themselves, before any is matched to a triangle.

use std::collections::{HashMap, HashSet};

use halley_method::vocabulary::check_one_of;
use halley_method::{Checks, ErrorCode};

use super::super::estimator::Estimator;
use super::super::{ReserveReviewRequest, ReservingMethod, SelectionJudgement};
use super::judgement_rows::{Judgement, Key};

/// The most rows that one table of judgements may have, with those that were carried forward.
const MAX_ROWS: usize = 100_000;
/// The weights of one selection may miss 1 by this much, which allows for thirds to six places.
const WEIGHT_TOLERANCE: f64 = 2e-6;

pub fn check(request: &ReserveReviewRequest, has_incurred: bool, checks: &mut Checks) {
    for (pointer, row) in distinct_rows(&request.patterns, checks) {
        if row.tail_factor.is_some() && row.tail_curve.is_some() {
            checks.refuse(&pointer, ErrorCode::Conflict, "takes only one of `tail_factor` or `tail_curve`");
        }
    }
    for (pointer, row) in rows(&request.exclude, checks) {
        check_one_of(
            &pointer,
            &[("origin", row.origin.is_some()), ("diagonal", row.diagonal.is_some())],
            checks,
        );
        if row.diagonal.is_some() && row.development.is_some() {
            checks.refuse(&pointer, ErrorCode::Conflict, "takes `development` only with `origin`");
        }
    }
    for (pointer, row) in distinct_rows(&request.selected_factors, checks) {
        check_one_of(
            &pointer,
            &[("factor", row.factor.is_some()), ("average", row.average.is_some())],
            checks,
        );
    }
    for (pointer, row) in distinct_rows(&request.priors, checks) {
        let has_ratio = row.expected_loss_ratio.is_some();
        check_one_of(
            &pointer,
            &[("expected_loss_ratio", has_ratio), ("ultimate", row.ultimate.is_some())],
            checks,
        );
        if row.ultimate.is_some() && row.origin.is_none() {
            checks.refuse(&pointer, ErrorCode::MissingField, "needs the `origin` of its `ultimate`");
        }
    }
    distinct_rows(&request.settings, checks);
    check_selections(&rows(&request.selections, checks), has_incurred, checks);
    checks.check_distinct("/methods", request.methods.as_deref().unwrap_or_default());
}

/// Each row of a table, with its pointer.
fn rows<'a, T: Judgement>(table: &'a Option<Vec<T>>, checks: &mut Checks) -> Vec<(String, &'a T)> {
    let rows = table.as_deref().unwrap_or_default();
    if rows.len() > MAX_ROWS {
        let complaint =
            format!("has more than {MAX_ROWS} rows with those carried forward, which is the limit");
        checks.refuse(&format!("/{}", T::FIELD), ErrorCode::TooLong, complaint);
    }
    rows.iter().enumerate().map(|(index, row)| (format!("/{}/{index}", T::FIELD), row)).collect()
}

/// Does what [`rows`] does, and refuses a row that is about the same thing as an earlier one.
fn distinct_rows<'a, T: Judgement>(table: &'a Option<Vec<T>>, checks: &mut Checks) -> Vec<(String, &'a T)> {
    let rows = rows(table, checks);
    let mut keys = HashSet::new();
    for (pointer, row) in &rows {
        if !keys.insert(row.key()) {
            let complaint =
                format!("({}) repeats an earlier row for its segment; give each once", row.subject());
            checks.refuse(pointer, ErrorCode::Duplicate, complaint);
        }
    }
    rows
}

fn check_selections(rows: &[(String, &SelectionJudgement)], has_incurred: bool, checks: &mut Checks) {
    let mut total_weights: HashMap<Key, f64> = HashMap::new();
    let mut parts = HashSet::new();
    for (pointer, row) in rows {
        check_selection(pointer, row, has_incurred, checks);
        *total_weights.entry(row.key()).or_default() += row.weight;
        if !parts.insert((row.key(), row.method.map(|method| Estimator::new(method, row.measure)))) {
            let complaint =
                format!("({}) repeats an earlier part of its selection; give each once", row.subject());
            checks.refuse(pointer, ErrorCode::Duplicate, complaint);
        }
    }
    for (pointer, row) in rows {
        if let Some(total) = total_weights.remove(&row.key())
            && (total - 1.0).abs() > WEIGHT_TOLERANCE
        {
            let complaint = format!(
                "and the other weights for {} add up to {total:.6}; they must add up to 1",
                row.subject()
            );
            checks.refuse(&format!("{pointer}/weight"), ErrorCode::OutOfRange, complaint);
        }
    }
}

fn check_selection(pointer: &str, row: &SelectionJudgement, has_incurred: bool, checks: &mut Checks) {
    check_one_of(pointer, &[("method", row.method.is_some()), ("ultimate", row.ultimate.is_some())], checks);
    if row.origin.is_some() && row.up_to_development.is_some() {
        checks.refuse(pointer, ErrorCode::Conflict, "takes only one of `origin` or `up_to_development`");
    }
    if row.ultimate.is_some() && row.origin.is_none() {
        checks.refuse(pointer, ErrorCode::MissingField, "needs the `origin` of its `ultimate`");
    }
    let projects_claims = row.method.is_some_and(|method| method != ReservingMethod::ExpectedLoss);
    // A carried row may come from a review that had only paid claims, which is then what it meant.
    if projects_claims && has_incurred && row.measure.is_none() && row.carried_from.is_none() {
        let complaint = "is required, since there are both paid and incurred claims";
        checks.refuse(&format!("{pointer}/measure"), ErrorCode::MissingField, complaint);
    }
}
