//! Runs a plan: it analyses every segment, gives the warnings, and adds the segments up.

use halley_actuarial::instruments::flows::{Flow, merged};
use halley_method::vocabulary::{CashFlow, Segment};
use halley_method::{Cancelled, Checks, Context};
use halley_table::Period;

use super::fit::FittedSegment;
use super::plan::{Plan, SEGMENTS_AT_ONCE};
use super::segment::{self, SegmentAnalysis};
use super::{LossReserveResult, ReserveFigures, SegmentReserve, filled_steps, totals, warnings};

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<LossReserveResult, Cancelled> {
    let analyses = analyse_segments(plan, context)?;

    warnings::warn_about_request(plan, checks);
    for (segment, analysis) in plan.segments.iter().zip(&analyses) {
        if let Ok(fitted) = &segment.content {
            warnings::warn_about_segment(plan, fitted, analysis, checks);
        }
    }

    let segments: Vec<SegmentReserve> = analyses.into_iter().map(|analysis| analysis.result).collect();
    filled_steps::warn(&segments, checks);
    warnings::warn_about_ranges(plan, &segments, checks);
    Ok(LossReserveResult {
        basis: plan.basis,
        valued_at: valued_at(plan),
        total: grand_total(&segments),
        cash_flows: summed_cash_flows(&segments),
        segments,
    })
}

/// The last month of the latest diagonal of any segment whose origins are periods of the calendar.
fn valued_at(plan: &Plan) -> Option<String> {
    let triangles = plan.fitted_segments().map(|fitted| &fitted.data).filter(|data| data.axes.is_dated());
    let ends = triangles.flat_map(|data| {
        let origins = 0..data.triangle.origins();
        origins.map(move |origin| data.axes.valuation_month(origin, data.triangle.latest_age(origin)))
    });
    ends.max().map(|end| Period::ending(end, 1).to_string())
}

/// Analyses the segments in batches. The segments of one batch run in parallel.
fn analyse_segments(plan: &Plan, context: &Context) -> Result<Vec<SegmentAnalysis>, Cancelled> {
    let batches = plan.segments.chunks(segments_per_batch(plan));
    let stages = context.stages(&vec![1.0; batches.len()]);

    let mut analyses = Vec::with_capacity(plan.segments.len());
    for (batch, stage) in batches.zip(stages) {
        if let [segment] = batch {
            analyses.push(analyse_segment(plan, segment, &stage)?);
        } else {
            analyses.extend(stage.map(batch.len(), |index| analyse_segment(plan, &batch[index], &stage))?);
        }
    }
    Ok(analyses)
}

fn segments_per_batch(plan: &Plan) -> usize {
    if plan.bootstrap_paths.is_none() {
        plan.segments.len()
    } else if plan.segments.len() < SEGMENTS_AT_ONCE {
        // A few long bootstraps use the threads better one after another, each sharing out its own paths.
        1
    } else {
        SEGMENTS_AT_ONCE
    }
}

fn analyse_segment(
    plan: &Plan,
    segment: &Segment<FittedSegment>,
    context: &Context,
) -> Result<SegmentAnalysis, Cancelled> {
    let mut analysis = match &segment.content {
        Ok(fitted) => {
            // The random stream has the segment's name, so its draws do not depend on the other segments.
            let stream_name = segment.name.as_deref().unwrap_or_default();
            segment::analyse(plan, fitted, &context.named(stream_name))?
        }
        Err(fault) => SegmentAnalysis::without_figures(fault.reason()),
    };
    analysis.result.segment = segment.name.clone();
    Ok(analysis)
}

/// The total over the segments that have figures. Errors do not add, so only a single segment keeps them.
fn grand_total(segments: &[SegmentReserve]) -> ReserveFigures {
    let segment_totals: Vec<&ReserveFigures> =
        segments.iter().filter_map(|segment| segment.total.as_ref()).collect();
    if segments.len() == 1 { segment_totals[0].clone() } else { totals::sum(&segment_totals) }
}

/// The payments of all segments, with those that fall at the same time added together.
fn summed_cash_flows(segments: &[SegmentReserve]) -> Vec<CashFlow> {
    let payments = segments.iter().flat_map(|segment| &segment.cash_flows);
    let flows = payments.map(|payment| Flow { time: payment.time, amount: payment.amount }).collect();
    merged(flows).into_iter().map(|flow| CashFlow::new(flow.time, flow.amount)).collect()
}
