//! Writes the previous review's judgements into today's request, so that the request stands alone.
//!
//! A row of today's replaces a carried row that is about the same thing. From one quarter to the next a
//! yearly triangle's ages shift, as from 9, 21 and 33 to 12, 24 and 36. A judgement about a step then moves
//! to the step that overlaps it most, and a selected factor is interpolated from the previous pattern.

use std::collections::{HashMap, HashSet};

use halley_method::vocabulary::{Axes, Label, Segment};

use super::super::{ExclusionJudgement, FactorJudgement, ReserveReviewRequest};
use super::Review;
use super::claim_rows::name_of;
use super::claims::Claims;
use super::judgement_rows::{Judgement, Key};
use super::judgements::Scope;
use super::segments::PlannedSegment;
use crate::development::{MAX_STEPS, has_link};

/// A segment that both reviews have.
struct Common<'a> {
    scope: Scope<'a>,
    previous: &'a PlannedSegment,
    today: &'a Claims,
}

pub fn carry(
    request: &mut ReserveReviewRequest,
    today: &[Segment<Claims>],
    old: &ReserveReviewRequest,
    review: &Review,
) {
    let common = common_segments(today, review);
    let mut exclusions = carried(&old.exclude, review);
    let mut factors = carried(&old.selected_factors, review);
    let mut benchmark = &old.benchmark;
    if common.iter().any(|segment| !have_same_ages(segment.previous.claims.axes(), segment.today.axes())) {
        exclusions = moved_exclusions(exclusions, &common);
        // The rows of a segment that only one review has stay as they are, so that they are still listed.
        let names: HashSet<Option<&str>> = common.iter().flat_map(|segment| segment.scope.names()).collect();
        factors.retain(|row| !names.contains(&name_of(&row.segment)));
        factors.extend(moved_factors(request, old, review, &common));
        // A benchmark must have the triangle's own ages, so it has to be given again.
        benchmark = &None;
    }
    merge(&mut request.exclude, exclusions);
    merge(&mut request.selected_factors, factors);
    merge(&mut request.patterns, carried(&old.patterns, review));
    merge(&mut request.priors, carried(&old.priors, review));
    merge(&mut request.settings, carried(&old.settings, review));
    merge(&mut request.selections, carried(&old.selections, review));

    keep_or_take(&mut request.benchmark, benchmark);
    keep_or_take(&mut request.borrow_from_total, &old.borrow_from_total);
    keep_or_take(&mut request.expected_loss_ratio, &old.expected_loss_ratio);
    keep_or_take(&mut request.methods, &old.methods);
    keep_or_take(&mut request.part_origin, &old.part_origin);
    keep_or_take(&mut request.part_premium, &old.part_premium);
}

fn keep_or_take<T: Clone>(field: &mut Option<T>, previous: &Option<T>) {
    if field.is_none() {
        field.clone_from(previous);
    }
}

fn common_segments<'a>(today: &'a [Segment<Claims>], review: &'a Review) -> Vec<Common<'a>> {
    let by_name: HashMap<Option<&str>, &PlannedSegment> = review.planned().collect();
    let mut common = Vec::new();
    for segment in today {
        if let Ok(today) = &segment.content
            && let Some(previous) = by_name.get(&segment.name.as_deref())
        {
            let scope =
                Scope { segment: segment.name.as_deref(), peer_group: today.base.peer_group.as_deref() };
            common.push(Common { scope, previous, today });
        }
    }
    common
}

/// The rows that applied in the previous review, each marked with the review that made it.
fn carried<T: Judgement>(table: &Option<Vec<T>>, review: &Review) -> Vec<T> {
    let records = review.judgements.iter().filter(|record| record.field == T::FIELD);
    let applied = table.iter().flatten().zip(records).filter(|(_, record)| record.applies);
    applied.map(|(row, _)| marked(row, review)).collect()
}

fn marked<T: Judgement>(row: &T, review: &Review) -> T {
    let mut row = row.clone();
    row.carried_from_mut().get_or_insert_with(|| Label(review.as_at.clone()));
    row
}

/// The carried rows go after today's, so that a fault in one of today's keeps its place in the user's file.
fn merge<T: Judgement>(table: &mut Option<Vec<T>>, mut carried: Vec<T>) {
    let keys: HashSet<Key> = table.iter().flatten().map(Judgement::key).collect();
    carried.retain(|row| !keys.contains(&row.key()));
    if !carried.is_empty() {
        table.get_or_insert_default().extend(carried);
    }
}

pub fn have_same_ages(previous: &Axes, today: &Axes) -> bool {
    (0..2).all(|age| {
        previous.development(age) == today.development(age)
            && previous.age_in_months(age) == today.age_in_months(age)
    })
}

/// Today's steps whose middle lies in a step of the previous review. If there is none, it is the one step
/// that holds the middle of that step.
fn steps_covering(step: usize, previous: &Axes, today: &Axes) -> Vec<usize> {
    let in_steps = |months: i64| (months - today.age_in_months(0)) as f64 / today.step_months as f64;
    let start = in_steps(previous.age_in_months(step));
    let end = in_steps(previous.age_in_months(step + 1));
    let first = (start + 0.5).floor() as usize;
    let steps: Vec<usize> = (first..((end + 0.5).floor() as usize).min(MAX_STEPS)).collect();
    if steps.is_empty() { vec![((start + end) / 2.0) as usize] } else { steps }
}

/// Diagonals and whole origins are periods of the calendar, so only the rows that name a step move.
fn moved_exclusions(rows: Vec<ExclusionJudgement>, common: &[Common]) -> Vec<ExclusionJudgement> {
    let mut first_with_name = HashMap::new();
    for segment in common {
        for name in segment.scope.names() {
            first_with_name.entry(name).or_insert(segment);
        }
    }
    let mut moved = Vec::new();
    for row in rows {
        let found = row
            .development
            .zip(first_with_name.get(&name_of(&row.segment)))
            .and_then(|(age, segment)| Some((segment.previous.claims.axes().age_of(age)?, *segment)));
        let Some((step, segment)) = found else {
            moved.push(row);
            continue;
        };
        let axes = segment.today.axes();
        let origin = row.origin.as_ref().and_then(|label| segment.today.origin_named(&label.0));
        let mut steps = steps_covering(step, segment.previous.claims.axes(), axes);
        // The newest ratio may lie mostly in a step that has not ended. It then moves to the step before.
        if let ([only], Some(origin)) = (&mut steps[..], origin)
            && !has_link(&segment.today.base, origin, *only)
        {
            *only = only.saturating_sub(1);
        }
        moved.extend(
            steps
                .iter()
                .map(|&step| ExclusionJudgement { development: Some(axes.development(step)), ..row.clone() }),
        );
    }
    moved
}

/// Each segment has its own pattern to interpolate, so each gets rows of its own.
fn moved_factors(
    request: &ReserveReviewRequest,
    old: &ReserveReviewRequest,
    review: &Review,
    common: &[Common],
) -> Vec<FactorJudgement> {
    let old_rows = old.selected_factors.as_deref().unwrap_or_default();
    let mut keys: HashSet<Key> = request.selected_factors.iter().flatten().map(Judgement::key).collect();
    let mut moved = Vec::new();
    for Common { scope, previous, today } in common {
        for (measure, _) in today.measures() {
            let Some(pattern) = previous.pattern(measure) else { continue };
            for (old_step, pick) in pattern.picks.iter().enumerate() {
                let Some(pick) = pick else { continue };
                for step in steps_covering(old_step, previous.claims.axes(), today.axes()) {
                    // A step that today's triangle has not reached has no average, so it is interpolated too.
                    let has_links = step + 1 < today.base.triangle.ages();
                    let average = if has_links { pick.average } else { None };
                    let factor =
                        if average.is_some() { None } else { pattern.factor_over(today.axes(), step) };
                    let row_for = |name: Option<&str>| FactorJudgement {
                        segment: name.map(|name| Label(name.to_owned())),
                        development: today.axes().development(step),
                        factor,
                        average,
                        ..marked(&old_rows[pick.row], review)
                    };
                    if !scope.names().any(|name| keys.contains(&row_for(name).key())) {
                        keys.insert(row_for(scope.segment).key());
                        moved.push(row_for(scope.segment));
                    }
                }
            }
        }
    }
    moved
}
