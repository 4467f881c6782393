//! Runs a plan: it values each segment, measures its range, compares it with the previous review, and adds
//! up.

mod comparison;
mod diagnostics;
mod estimate;
mod estimators;
mod figures;
mod models;
mod movement;
mod ranges;
mod risk;
mod together;
mod valuation;
mod warnings;

use std::collections::HashMap;

use halley_actuarial::instruments::flows::merged;
use halley_method::vocabulary::Segment;
use halley_method::{Cancelled, Checks, Context, Failure};

use self::comparison::Comparison;
use self::ranges::Measured;
use self::risk::Risk;
use self::valuation::Valued;
use super::plan::Plan;
use super::plan::segments::PlannedSegment;
use super::{ReserveReviewResult, SegmentReview};

/// No more segments than this are bootstrapped at one time, which bounds the memory that their paths take.
pub const SEGMENTS_AT_ONCE: usize = 8;

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<ReserveReviewResult, Failure> {
    let simulating_weight = if plan.paths.is_some() { 20.0 } else { 1.0 };
    let [valuing, rerunning, reviewing, adding] = context.split([1.0, 1.0, simulating_weight, 1.0]);
    let valued = valuation::value_all(&plan.review, &valuing)?;
    Segment::check_any(&valued, checks);
    checks.passed()?;

    let rerun = match &plan.previous {
        Some(previous) => valuation::value_all(&previous.review, &rerunning)?,
        None => Vec::new(),
    };
    let reviewer = Reviewer {
        plan,
        comparison: plan.previous.as_ref().map(|previous| Comparison::new(previous, &rerun, &plan.review)),
        previous: plan.previous.iter().flat_map(|previous| previous.review.planned()).collect(),
    };
    let (segments, measured): (Vec<SegmentReview>, Vec<Measured>) =
        reviewer.review_all(&valued, &reviewing)?.into_iter().unzip();

    let flows = measured.iter().flat_map(|measured| measured.risk.flows.iter().copied());
    let mut result = ReserveReviewResult {
        as_at: plan.review.as_at.clone(),
        total: figures::total(segments.iter().flat_map(|segment| &segment.total)),
        previous_as_at: None,
        movement: None,
        range: None,
        together: None,
        booked_level: None,
        cash_flows: if plan.review.has_paid {
            figures::cash_flows(merged(flows.collect()))
        } else {
            Vec::new()
        },
        segments,
        judgements: plan.review.judgements.clone(),
    };
    if let Some(comparison) = &reviewer.comparison {
        comparison.add_to_total(&mut result);
    }
    let is_fragile: Vec<bool> = measured.iter().map(|measured| measured.has_fragile_scale).collect();
    let lacks_range: Vec<bool> = measured.iter().map(|measured| measured.risk.lacks_range(plan)).collect();
    together::add(plan, measured.into_iter().map(|measured| measured.risk).collect(), &mut result, &adding)?;
    warnings::warn(plan, &result, &is_fragile, &lacks_range, checks);
    Ok(result)
}

struct Reviewer<'a> {
    plan: &'a Plan,
    comparison: Option<Comparison<'a>>,
    /// The previous review's segments, by name.
    previous: HashMap<Option<&'a str>, &'a PlannedSegment>,
}

impl<'a> Reviewer<'a> {
    /// Reviews the segments in batches. The segments of one batch run in parallel.
    fn review_all(
        &self,
        segments: &'a [Segment<Valued<'a>>],
        context: &Context,
    ) -> Result<Vec<(SegmentReview, Measured)>, Cancelled> {
        let batch_size = match self.plan.paths {
            None => segments.len(),
            // A few long bootstraps use the threads better one after another, each sharing out its own paths.
            Some(_) if segments.len() < SEGMENTS_AT_ONCE => 1,
            Some(_) => SEGMENTS_AT_ONCE,
        };
        let batches = segments.chunks(batch_size);
        let stages = context.stages(&vec![1.0; batches.len()]);

        let mut reviews = Vec::with_capacity(segments.len());
        for (batch, stage) in batches.zip(stages) {
            if let [segment] = batch {
                reviews.push(self.review(segment, &stage)?);
            } else {
                reviews.extend(stage.map(batch.len(), |index| self.review(&batch[index], &stage))?);
            }
        }
        Ok(reviews)
    }

    fn review(
        &self,
        segment: &'a Segment<Valued<'a>>,
        context: &Context,
    ) -> Result<(SegmentReview, Measured), Cancelled> {
        let name = segment.name.clone();
        let mut review = match &segment.content {
            Ok(valued) => figures::segment_review(name, valued),
            Err(fault) => {
                SegmentReview { segment: name, reason: Some(fault.reason()), ..SegmentReview::default() }
            }
        };
        if let Some(comparison) = &self.comparison {
            comparison.add_to_segment(&mut review, segment.content.as_ref().ok());
        }
        let Ok(valued) = &segment.content else {
            return Ok((review, Measured { risk: Risk::default(), has_fragile_scale: false }));
        };

        review.total = Some(figures::total(review.origins.iter().map(|origin| &origin.figures)));
        review.patterns =
            diagnostics::patterns(valued.planned, self.previous.get(&segment.name.as_deref()).copied());
        if self.plan.detail {
            review.cells = diagnostics::cells(valued.planned);
            review.link_ratios = diagnostics::link_ratios(valued.planned);
        }
        // The random stream has the segment's name, so its draws do not depend on the other segments.
        let stream = context.named(segment.name.as_deref().unwrap_or_default());
        let measured = ranges::measure(self.plan, valued, &mut review, &stream)?;
        Ok((review, measured))
    }
}
