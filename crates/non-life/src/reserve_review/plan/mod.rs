//! Checks the request, carries the previous judgements into it, and fits each segment's patterns.

pub(super) mod averages;
mod between_ages;
pub(super) mod cape_cod;
pub(super) mod carry_forward;
mod claim_rows;
pub(super) mod claims;
pub(super) mod dependence;
mod exclusions;
pub(super) mod exposure;
mod incurred_alone;
mod judgement_rows;
mod judgements;
mod lenders;
pub(super) mod pattern;
mod row_checks;
mod rules;
pub(super) mod segments;
mod selections;

use std::collections::{HashMap, HashSet};

use halley_actuarial::margins::correlation::Correlation;
use halley_actuarial::rates::curve::ZeroCurve;
use halley_method::vocabulary::{Label, Segment, Timing};
use halley_method::{Checks, ErrorCode};

use self::cape_cod::PooledOrigins;
use self::claims::Claims;
use self::segments::{Fitted, PlannedSegment};
use super::{
    ClaimsMeasure, OpeningFigures, PreviousReview, RecordedJudgement, ReserveReviewRequest, ReviewSource,
    RiskAdjustmentTerms, RiskMarginTerms,
};

/// By default, every cell is listed only up to these sizes. They also bound the report's worksheets.
pub const MAX_SEGMENTS_IN_DETAIL: usize = 50;
pub const MAX_CELLS_IN_DETAIL: usize = 50_000;

/// A checked request.
#[derive(Debug)]
pub struct Plan {
    pub(super) review: Review,
    pub(super) previous: Option<Previous>,
    /// The number of paths for each segment. It is `None` if there is no bootstrap.
    pub(super) paths: Option<usize>,
    pub(super) levels: Vec<f64>,
    /// It has a row for each of the review's segments.
    pub(super) correlation: Option<Correlation>,
    pub(super) copula_degrees_of_freedom: Option<f64>,
    pub(super) risk_adjustment: Option<RiskAdjustmentTerms>,
    pub(super) risk_margin: Option<RiskMarginTerms>,
    pub(super) booked: Option<f64>,
    pub(super) detail: bool,
}

/// All that the selected reserves need, whether they are today's or the previous ones.
#[derive(Debug)]
pub struct Review {
    pub segments: Vec<Segment<PlannedSegment>>,
    pub judgements: Vec<RecordedJudgement>,
    /// The sums for pooled Cape Cod. They include the segments that `only_segments` leaves out.
    pub pools: PooledOrigins,
    /// Without paid claims, each reserve is only the IBNR, and has no payments.
    pub has_paid: bool,
    pub as_at: String,
    /// The month after the latest diagonal of any segment.
    pub valuation_month: i64,
    pub timing: Timing,
    pub curve: Option<ZeroCurve>,
}

#[derive(Debug)]
pub struct Previous {
    pub review: Review,
    pub stored: Option<OpeningFigures>,
}

pub fn build(request: &mut ReserveReviewRequest, checks: &mut Checks) -> Option<Plan> {
    let paths = dependence::fill_in_paths(request, checks);
    let claims = claims::read(request, checks)?;
    incurred_alone::name_the_measure(request);
    let known: Vec<Option<String>> = claims.iter().map(|segment| segment.name.clone()).collect();
    let mut previous = plan_previous(request, &claims, checks);
    checks.passed().ok()?;

    let review = Review::plan(request, claims, checks)?;
    if let Some(previous) = &mut previous {
        check_comparable(&previous.review, &review, checks);
        previous.keep_only(&request.only_segments);
    }
    let reviewed: Vec<Option<String>> = review.segments.iter().map(|segment| segment.name.clone()).collect();
    let correlation = dependence::correlation(request, &reviewed, &known, checks);

    let cell_count: usize =
        review.planned().map(|(_, planned)| planned.claims.base.triangle.known_cells()).sum();
    let is_small = reviewed.len() <= MAX_SEGMENTS_IN_DETAIL && cell_count <= MAX_CELLS_IN_DETAIL;
    Some(Plan {
        review,
        previous,
        paths,
        levels: request.levels.clone(),
        correlation,
        copula_degrees_of_freedom: request.copula_degrees_of_freedom,
        risk_adjustment: request.risk_adjustment,
        risk_margin: request.risk_margin,
        booked: request.booked,
        detail: request.detail.unwrap_or(is_small),
    })
}

impl Review {
    fn plan(
        request: &ReserveReviewRequest,
        claims: Vec<Segment<Claims>>,
        checks: &mut Checks,
    ) -> Option<Self> {
        let has_paid = claim_rows::base_measure(request) == ClaimsMeasure::Paid;
        if !has_paid {
            incurred_alone::check(request, checks);
        }
        let has_incurred =
            claims.iter().flat_map(|segment| &segment.content).any(|claims| claims.incurred.is_some());
        row_checks::check(request, has_incurred, checks);
        checks.passed().ok()?;

        let Fitted { mut segments, judgements } = segments::fit(request, claims, checks)?;
        check_only_segments(request, &segments, checks);
        checks.passed().ok()?;
        let mut pools = PooledOrigins::default();
        if request.patterns.iter().flatten().any(|row| row.is_pooled()) {
            for planned in segments.iter().flat_map(|segment| &segment.content) {
                pools.add(planned);
            }
        }
        keep_only(&mut segments, &request.only_segments, |segment| &segment.name);

        let planned = || segments.iter().flat_map(|segment| &segment.content);
        let Some(latest) = planned().max_by_key(|planned| planned.claims.valuation_month()) else {
            // No segment has figures, so this refuses the request with each one's fault.
            Segment::check_any(&segments, checks);
            return None;
        };
        let last_payment = |planned: &PlannedSegment| {
            (planned.steps_to_pay() as f64 - 1.0 + request.timing.elapsed()) * planned.step_years()
        };
        let mut years = planned().map(last_payment).fold(0.0, f64::max);
        if request.risk_margin.is_some() {
            years = years.ceil();
        }
        let curve = match &request.curve {
            Some(curve) => Some(curve.check("/curve", years, checks)?),
            None => None,
        };
        Some(Self {
            as_at: latest.claims.valuation_label(),
            valuation_month: latest.claims.valuation_month(),
            has_paid,
            segments,
            judgements,
            pools,
            timing: request.timing,
            curve,
        })
    }

    /// The segments that have patterns, each with its name.
    pub fn planned(&self) -> impl Iterator<Item = (Option<&str>, &PlannedSegment)> {
        self.segments
            .iter()
            .filter_map(|segment| Some((segment.name.as_deref(), segment.content.as_ref().ok()?)))
    }
}

impl Previous {
    fn keep_only(&mut self, wanted: &Option<Vec<Label>>) {
        keep_only(&mut self.review.segments, wanted, |segment| &segment.name);
        if let Some(stored) = &mut self.stored {
            keep_only(&mut stored.segments, wanted, |segment| &segment.segment);
        }
    }
}

fn keep_only<T>(items: &mut Vec<T>, wanted: &Option<Vec<Label>>, name: impl Fn(&T) -> &Option<String>) {
    let Some(wanted) = wanted else { return };
    let wanted: HashSet<&String> = wanted.iter().map(|label| &label.0).collect();
    items.retain(|item| name(item).as_ref().is_some_and(|name| wanted.contains(name)));
}

fn check_only_segments<T>(request: &ReserveReviewRequest, segments: &[Segment<T>], checks: &mut Checks) {
    let names = || segments.iter().filter_map(|segment| segment.name.as_deref());
    let known: HashSet<&str> = names().collect();
    for (index, label) in request.only_segments.iter().flatten().enumerate() {
        if !checks.is_full() && !known.contains(label.0.as_str()) {
            checks.refuse_unlisted(&format!("/only_segments/{index}"), "names no segment", &label.0, names());
        }
    }
}

/// Plans the previous review, and carries its judgements into `request`.
fn plan_previous(
    request: &mut ReserveReviewRequest,
    today: &[Segment<Claims>],
    checks: &mut Checks,
) -> Option<Previous> {
    let PreviousReview(mut given) = request.previous.take()?;
    if let Some(old) = &mut given.request {
        incurred_alone::name_the_measure(old);
    }
    let mut planned = previous_review(&given, checks);
    let by_name: HashMap<&Option<String>, &Segment<Claims>> =
        today.iter().map(|segment| (&segment.name, segment)).collect();
    for segment in planned.iter_mut().flat_map(|review| &mut review.segments) {
        if let (Ok(previous), Some(Segment { content: Ok(claims), .. })) =
            (&mut segment.content, by_name.get(&segment.name))
        {
            between_ages::add_ages(previous, claims);
        }
    }
    if let (Some(review), Some(old)) = (&planned, &given.request)
        && request.carry_forward != Some(false)
    {
        carry_forward::carry(request, today, old, review);
        request.carry_forward = Some(false);
    }
    let stored = given.result.clone();
    request.previous = Some(PreviousReview(given));
    Some(Previous { review: planned?, stored })
}

fn previous_review(given: &ReviewSource, checks: &mut Checks) -> Option<Review> {
    let Some(request) = &given.request else {
        let complaint =
            "needs its `request`, or else a `job` or a `step` that a server or a batch can look up";
        checks.refuse("/previous", ErrorCode::MissingField, complaint);
        return None;
    };
    if request.previous.is_some() && request.carry_forward != Some(false) {
        let complaint = "has a `previous` of its own; give it as it ran, with the judgements that it carried";
        checks.refuse("/previous/request", ErrorCode::Conflict, complaint);
        return None;
    }
    // The previous review gave its own warnings when it ran, so only its faults are passed on.
    let mut own_checks = Checks::default();
    let review = claims::read(request, &mut own_checks)
        .and_then(|claims| Review::plan(request, claims, &mut own_checks));
    for fault in own_checks.passed().err().into_iter().flat_map(|refusal| refusal.errors) {
        checks.refuse("/previous/request", ErrorCode::Conflict, format!("cannot be run: {}", fault.message));
    }
    review
}

fn check_comparable(previous: &Review, today: &Review, checks: &mut Checks) {
    let origin_months = |review: &Review| -> HashSet<i64> {
        review.planned().map(|(_, planned)| planned.claims.axes().origin_months).collect()
    };
    if previous.valuation_month > today.valuation_month {
        let complaint = format!("is as at {}, which is after this review's {}", previous.as_at, today.as_at);
        checks.refuse("/previous", ErrorCode::Conflict, complaint);
    } else if origin_months(previous).is_disjoint(&origin_months(today)) {
        let complaint = "has origins of another length, so they cannot be matched with today's";
        checks.refuse("/previous", ErrorCode::Conflict, complaint);
    }
}
