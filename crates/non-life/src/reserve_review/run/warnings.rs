//! The review's warnings. There is one of each kind, however many segments it concerns.

use std::collections::HashMap;

use halley_method::reporting::amount;
use halley_method::{Checks, WarningCode};
use halley_table::quoted_list;

use super::super::plan::Plan;
use super::super::plan::carry_forward::have_same_ages;
use super::super::plan::segments::PlannedSegment;
use super::super::{ClaimsMeasure, OriginReview, ReserveReviewResult, ReservingMethod, SegmentReview};
use crate::loss_reserve::{FactorSource, TailCurve};

/// An amount below this share of its origin's ultimate is only rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-9;
/// A selected ultimate may fall below the paid claims by this share without a warning, as salvage can take
/// it.
const USUAL_RECOVERIES: f64 = 0.01;
/// Incurred claims may fall by this share in one step without being taken for increments.
const USUAL_RELEASE: f64 = 0.1;

/// A few paths are deciding a standard deviation if its own standard error is above this share of it.
const NOISY_DEVIATION: f64 = 0.1;

/// A segment that has figures.
struct Reviewed<'a> {
    planned: &'a PlannedSegment,
    review: &'a SegmentReview,
    has_fragile_scale: bool,
    lacks_range: bool,
}

struct Warner<'a> {
    segments: Vec<Reviewed<'a>>,
    checks: &'a mut Checks,
}

/// `is_fragile` and `lacks_range` have an entry for each segment.
pub fn warn(
    plan: &Plan,
    result: &ReserveReviewResult,
    is_fragile: &[bool],
    lacks_range: &[bool],
    checks: &mut Checks,
) {
    let mut segments = Vec::new();
    for (index, (segment, review)) in plan.review.segments.iter().zip(&result.segments).enumerate() {
        if let (Ok(planned), Some(_)) = (&segment.content, &review.total) {
            segments.push(Reviewed {
                planned,
                review,
                has_fragile_scale: is_fragile[index],
                lacks_range: lacks_range[index],
            });
        }
    }
    let mut warner = Warner { segments, checks };
    warner.about_data(plan);
    warner.about_patterns();
    warner.about_selections();
    warner.about_ranges();
    warner.about_the_total(plan, result);
    warner.about_previous_review(plan, result);
}

impl Warner<'_> {
    /// Gives the `message` if any segment meets the test. It follows "In "Motor", ", or stands by itself if
    /// the triangle has no segments.
    fn segments_where(&mut self, code: WarningCode, message: &str, test: impl Fn(&Reviewed) -> bool) {
        let concerned: Vec<&Reviewed> = self.segments.iter().filter(|segment| test(segment)).collect();
        let names = quoted_list(concerned.iter().filter_map(|segment| segment.review.segment.as_ref()));
        match concerned.len() {
            0 => {}
            _ if names.is_empty() => self.checks.warn(code, format!("In the triangle, {message}")),
            1 => self.checks.warn(code, format!("In {names}, {message}")),
            count => self.checks.warn(code, format!("In {count} segments ({names}), {message}")),
        }
    }

    /// Does the same for a test of each origin, which is given the origin's index and its review.
    fn origins_where(
        &mut self,
        code: WarningCode,
        message: &str,
        test: impl Fn(&PlannedSegment, usize, &OriginReview) -> bool,
    ) {
        self.segments_where(code, message, |segment| {
            segment
                .review
                .origins
                .iter()
                .enumerate()
                .any(|(index, origin)| test(segment.planned, index, origin))
        });
    }

    fn about_data(&mut self, plan: &Plan) {
        if !plan.review.has_paid {
            let message = "There are no paid claims, so the review has no unpaid claims and no cash flows. \
                           Its ranges are of the IBNR, which leaves out the case reserves.";
            self.checks.warn(WarningCode::IncurredBasis, message);
        }
        let message =
            "some origins have no value on the latest diagonal, so their reserves run from an earlier date.";
        self.origins_where(WarningCode::StaleOrigins, message, |planned, origin, _| {
            let claims = &planned.claims;
            let is_open = claims.latest_age(origin) + 1 < claims.base.triangle.ages();
            let is_behind = claims.month_valued(origin) < plan.review.valuation_month;
            is_behind && (is_open || claims.valuation_month() < plan.review.valuation_month)
        });
        let message =
            "`incurred` is not `paid` plus `case`, so the case reserves were taken as incurred less paid.";
        self.segments_where(WarningCode::CaseDisagrees, message, |segment| {
            segment.planned.claims.case_disagrees
        });

        let measure = if plan.review.has_paid { "paid" } else { "incurred" };
        let message = format!(
            "most {measure} claims fall with age. If they are increments, set `cumulative` to false."
        );
        // Incurred claims often drift down as case reserves are released, so only a steep fall counts.
        let kept_share = if plan.review.has_paid { 1.0 } else { 1.0 - USUAL_RELEASE };
        self.segments_where(WarningCode::FallingValues, &message, |segment| {
            let links = || segment.planned.base.ladder.steps.iter().flat_map(|step| &step.links);
            2 * links().filter(|link| link.end < kept_share * link.start).count() > links().count()
        });
        let message = "every origin is at the last age. Set `as_at` to hide later values, or give a tail.";
        self.segments_where(WarningCode::FullyDeveloped, message, |segment| {
            let planned = segment.planned;
            let ladder = &planned.base.ladder;
            ladder.tail == 1.0 && planned.claims.base.triangle.first_open_step() == ladder.factors.len()
        });
        let message = "an origin has not ended, so only the share of its ultimate in `exposed_share` is \
                       reserved. The methods' ultimates by origin are for the whole period.";
        self.origins_where(WarningCode::PartOrigin, message, |_, _, origin| origin.exposed_share < 1.0);
    }

    fn about_patterns(&mut self) {
        let message = "some steps have no estimate, so no growth is assumed there, and the reserve may be \
                       too low. Set `borrow_from_total`, or give a `benchmark` or `selected_factors`.";
        self.segments_where(WarningCode::AssumedSteps, message, |segment| {
            needs_source(segment, &[FactorSource::Assumed])
        });

        let message =
            "some steps have no estimate, so other factors stand in; `factors` gives their sources.";
        self.segments_where(WarningCode::BorrowedSteps, message, |segment| {
            needs_source(segment, &[FactorSource::Bridged, FactorSource::Benchmark])
                || (!segment.planned.base.rules.is_pooled() && needs_source(segment, &[FactorSource::Total]))
        });
        let message = "the tail is an inverse power, which grows with `tail_periods`.";
        self.segments_where(WarningCode::TailLength, message, |segment| {
            let mut patterns =
                segment.planned.claims.measures().filter_map(|(measure, _)| segment.planned.pattern(measure));
            patterns.any(|pattern| pattern.rules.tail_curve == Some(TailCurve::InversePower))
        });
    }

    fn about_selections(&mut self) {
        let message = "the chain ladder is selected for an origin whose latest value is 0, which gives it no \
                       ultimate. Select `bornhuetter_ferguson` for it.";
        self.origins_where(WarningCode::ZeroLatest, message, |planned, index, origin| {
            let has_begun = (0..index).any(|earlier| planned.claims.base.triangle.has_claims(earlier));
            let has_business = origin.figures.premium.map_or(has_begun, |premium| premium > 0.0)
                || origin.figures.incurred.is_some_and(|incurred| incurred > 0.0);
            let mut selected = origin.estimates.iter().filter(|estimate| estimate.weight > 0.0);
            has_business
                && selected
                    .any(|part| part.method == ReservingMethod::ChainLadder && part.ultimate == Some(0.0))
        });
        let message = "an origin's selected ultimate is more than 1% below its paid claims.";
        self.origins_where(WarningCode::NegativeUnpaid, message, |_, _, origin| {
            let both = origin.figures.unpaid.zip(origin.figures.paid);
            both.is_some_and(|(unpaid, paid)| unpaid < -USUAL_RECOVERIES * paid.abs())
        });
        let message = "an origin has unpaid claims although its paid pattern is complete, so they are all \
                       paid in the next step. A paid tail in `patterns` would spread them.";
        self.origins_where(WarningCode::NoPaymentPattern, message, |planned, index, origin| {
            let left_to_pay = planned.base.to_ultimate[planned.claims.latest_age(index)] - 1.0;
            left_to_pay.abs() < NEGLIGIBLE_SHARE
                && origin
                    .figures
                    .unpaid
                    .is_some_and(|unpaid| unpaid.abs() > NEGLIGIBLE_SHARE * origin.figures.ultimate.abs())
        });
        let message = "some parts could not be computed in full; `unavailable` gives the reasons.";
        self.segments_where(WarningCode::PartUnavailable, message, |segment| {
            !segment.review.unavailable.is_empty()
        });
    }

    fn about_ranges(&mut self) {
        let message = "the range is the chain ladder's, moved to the selection. It leaves out any bias in \
                       the judgements, and its one-year view holds the selected factors and the tail fixed.";
        self.segments_where(WarningCode::RangeAroundSelection, message, |segment| {
            let has_judgement =
                segment.planned.selections.iter().any(|selection| selection.first_row.is_some())
                    || !segment.planned.base.picks.is_empty();
            segment.review.range.is_some() && has_judgement
        });
        let message = "the range of some origins was shifted to the selection and not multiplied; \
                       `shifted_origins` lists them.";
        self.segments_where(WarningCode::ScaledAdditively, message, |segment| {
            segment.review.range_basis.as_ref().is_some_and(|basis| !basis.shifted_origins.is_empty())
        });
        let message = "the highest or lowest link ratios are dropped, which makes the range too narrow.";
        self.segments_where(WarningCode::TrimmedRatios, message, |segment| {
            let pattern =
                segment.review.range_basis.as_ref().and_then(|basis| segment.planned.pattern(basis.measure));
            pattern.is_some_and(|pattern| pattern.selection.drop_high + pattern.selection.drop_low > 0)
        });
        let message = "the bootstrap's spread comes mostly from cells whose expected value is near zero. \
                       Compare it with the standard error.";
        self.segments_where(WarningCode::FragileScale, message, |segment| segment.has_fragile_scale);
        let message = "a few paths decide the bootstrap's spread, so its mean and its tail are unstable. \
                       Compare it with the standard error.";
        self.segments_where(WarningCode::RedrawnPaths, message, |segment| {
            let simulated = segment.review.range.as_ref().and_then(|range| range.simulated.as_ref());
            simulated.is_some_and(|found| {
                found.standard_deviation_standard_error > NOISY_DEVIATION * found.standard_deviation
            })
        });
    }

    fn about_the_total(&mut self, plan: &Plan, result: &ReserveReviewResult) {
        if result.together.is_none() {
            return;
        }
        if plan.correlation.is_none() {
            let message = "The total has no range, since nothing says how the segments move together. Give \
                           a `correlation`.";
            self.checks.warn(WarningCode::ErrorsDoNotAdd, message);
        }
        let message = "the reserve has no standard error or no simulation, so the total's range and margins \
                       take it as certain; `unavailable` gives the reason.";
        self.segments_where(WarningCode::RangeIncomplete, message, |segment| segment.lacks_range);
    }

    fn about_previous_review(&mut self, plan: &Plan, result: &ReserveReviewResult) {
        let unused = result.judgements.iter().filter(|judgement| !judgement.applies).count();
        if unused > 0 {
            let message = format!(
                "{unused} of the carried judgements name nothing in today's triangles, and have no effect."
            );
            self.checks.warn(WarningCode::CarriedJudgements, message);
        }
        let Some(previous) = &plan.previous else { return };
        if plan.review.has_paid && !previous.review.has_paid {
            let message =
                "The previous review had no paid claims, so there is no movement of the unpaid claims.";
            self.checks.warn(WarningCode::IncurredBasis, message);
        }
        let message = "some cells differ from the previous review's; `restated_cells` lists them.";
        self.segments_where(WarningCode::Restated, message, |segment| {
            !segment.review.restated_cells.is_empty()
        });
        if let Some(movement) = &result.movement
            && movement.change_of_model.abs() > NEGLIGIBLE_SHARE * movement.opening_unpaid.abs()
        {
            let change = amount(movement.change_of_model);
            let message = format!(
                "Run today, the previous request gives unpaid claims that differ by {change} from those \
                 stored."
            );
            self.checks.warn(WarningCode::ModelChanged, message);
        }

        let earlier: HashMap<Option<&str>, &PlannedSegment> = previous.review.planned().collect();
        let before = |segment: &Reviewed| earlier.get(&segment.review.segment.as_deref()).copied();
        let message = "the ages are not the previous review's, so its pattern was interpolated for the \
                       expected claims, and any carried factors and exclusions were moved to the nearest \
                       steps.";
        self.segments_where(WarningCode::InterpolatedPattern, message, |segment| {
            before(segment)
                .is_some_and(|old| !have_same_ages(old.claims.axes(), segment.planned.claims.axes()))
        });
        let message = "a `tail_factor` is the same as in the previous review, but now starts at least a \
                       year later. Check that it does not count the new step twice.";
        self.segments_where(WarningCode::CarriedJudgements, message, |segment| {
            before(segment).is_some_and(|old| has_later_tail(old, segment.planned))
        });
    }
}

/// Whether a measure that the selection uses takes a factor from one of these sources, for some origin.
fn needs_source(segment: &Reviewed, sources: &[FactorSource]) -> bool {
    segment.review.origins.iter().enumerate().any(|(index, origin)| {
        let age = segment.planned.claims.latest_age(index);
        let selected = origin.estimates.iter().filter(|estimate| estimate.weight > 0.0);
        let mut patterns = selected.filter_map(|estimate| segment.planned.pattern(estimate.measure?));
        origin.figures.ultimate != 0.0
            && patterns
                .any(|pattern| pattern.ladder.sources[age..].iter().any(|source| sources.contains(source)))
    })
}

fn has_later_tail(previous: &PlannedSegment, today: &PlannedSegment) -> bool {
    [ClaimsMeasure::Paid, ClaimsMeasure::Incurred].into_iter().any(|measure| {
        let Some((old, new)) = previous.pattern(measure).zip(today.pattern(measure)) else { return false };
        let months_later = today.claims.axes().age_in_months(new.ladder.factors.len())
            - previous.claims.axes().age_in_months(old.ladder.factors.len());
        let is_kept =
            new.rules.tail_factor.is_some_and(|tail| tail != 1.0 && Some(tail) == old.rules.tail_factor);
        is_kept && months_later >= 12
    })
}
