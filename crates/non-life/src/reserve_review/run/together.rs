//! Adds the segments' risks by their correlations, and shares the total's risk back among them.
//!
//! Standard errors add as √(Σ ρ(l, m)·s(l)·s(m)). Simulations are joined by a copula, which reorders each
//! segment's paths and so leaves its own distribution as it was. A segment with no range counts as certain.

use halley_actuarial::instruments::flows::merged;
use halley_actuarial::margins::copula::{Copula, achieved_correlation, reordered};
use halley_actuarial::margins::correlation::Correlation;
use halley_actuarial::margins::risk_adjustment::sum_of_lines;
use halley_method::{Cancelled, Context};

use super::super::plan::Plan;
use super::super::{LinesTogether, ReserveRange, ReserveReviewResult, RiskAllocation, SimulatedCorrelation};
use super::risk::Risk;

/// The simulated correlations are listed for up to this many segments.
const MAX_SEGMENTS_IN_PAIRS: usize = 20;

/// Adds the total's range to the result. `risks` has an entry for each of its segments.
pub fn add(
    plan: &Plan,
    mut risks: Vec<Risk>,
    result: &mut ReserveReviewResult,
    context: &Context,
) -> Result<(), Cancelled> {
    if let [only] = &risks[..] {
        result.range.clone_from(&result.segments[0].range);
        result.booked_level = plan.booked.and_then(|amount| only.level_of(amount));
        return Ok(());
    }
    if result.segments.iter().all(|segment| segment.range.is_none()) {
        return Ok(());
    }
    let errors: Vec<f64> = risks.iter().map(|risk| risk.standard_error.unwrap_or_default()).collect();
    let mut together = LinesTogether {
        independent_standard_error: errors.iter().map(|error| error * error).sum::<f64>().sqrt(),
        undiversified_standard_error: errors.iter().sum(),
        segments_without_range: risks.iter().filter(|risk| risk.lacks_range(plan)).count(),
        ..LinesTogether::default()
    };
    if let Some(correlation) = &plan.correlation {
        let [joining, summarising] = context.split([4.0, 1.0]);
        let mut total = in_closed_form(&risks, correlation);
        if let Some(paths) = plan.paths {
            join_paths(plan, correlation, paths, &mut risks, &mut total, &joining)?;
            together.simulated_correlations = simulated_correlations(&risks, result);
        }
        result.range = total.range(plan, true, &summarising)?;
        result.booked_level = plan.booked.and_then(|amount| total.level_of(amount));
        together.diversification =
            total.standard_error.map(|error| together.undiversified_standard_error - error);
        if let Some(range) = &result.range {
            together.allocations =
                allocations(plan, range, &correlation.total_error(&errors).by_line, &risks, result);
        }
    }
    result.together = Some(together);
    Ok(())
}

fn in_closed_form(risks: &[Risk], correlation: &Correlation) -> Risk {
    let combined = |error_of: &dyn Fn(&Risk) -> Option<f64>| {
        let errors: Vec<f64> = risks.iter().map(|risk| error_of(risk).unwrap_or_default()).collect();
        correlation.total_error(&errors).total
    };
    let year_count = risks.iter().filter_map(|risk| risk.errors_by_year.as_ref()).map(Vec::len).max();
    let in_year = |year: usize| combined(&|risk| risk.errors_by_year.as_ref()?.get(year).copied());
    let has_errors = risks.iter().any(|risk| risk.standard_error.is_some());
    Risk {
        flows: merged(risks.iter().flat_map(|risk| risk.flows.iter().copied()).collect()),
        standard_error: has_errors.then(|| combined(&|risk| risk.standard_error)),
        errors_by_year: year_count.map(|count| (0..count).map(in_year).collect()),
        ..Risk::default()
    }
}

/// Puts each segment's paths in their joint order, and gives their sums to the `total`.
fn join_paths(
    plan: &Plan,
    correlation: &Correlation,
    paths: usize,
    risks: &mut [Risk],
    total: &mut Risk,
    context: &Context,
) -> Result<(), Cancelled> {
    let copula = plan
        .copula_degrees_of_freedom
        .map_or(Copula::Gaussian, |degrees_of_freedom| Copula::StudentT { degrees_of_freedom });
    let [to_ultimate, over_a_year] = context.named("lines together").split([1.0, 1.0]);
    if risks.iter().any(|risk| risk.one_year_paths.is_some()) {
        let losses: Vec<Vec<f64>> = risks
            .iter_mut()
            .map(|risk| risk.one_year_paths.take().unwrap_or_else(|| vec![0.0; paths]))
            .collect();
        let orders = copula.orders(correlation, &losses, &over_a_year)?;
        let joint: Vec<Vec<f64>> =
            losses.into_iter().zip(orders).map(|(own, order)| reordered(&own, &order)).collect();
        total.one_year_paths = Some(sum_of_lines(&joint));
    }
    if risks.iter().all(|risk| risk.paths.is_none()) {
        return Ok(());
    }

    let is_discounted = plan.review.curve.is_some();
    let unpaid: Vec<Vec<f64>> = risks
        .iter_mut()
        .map(|risk| risk.paths.take().unwrap_or_else(|| vec![risk.unpaid(); paths]))
        .collect();
    let orders = copula.orders(correlation, &unpaid, &to_ultimate)?;
    for ((risk, own), order) in risks.iter_mut().zip(unpaid).zip(orders) {
        risk.paths = Some(reordered(&own, &order));
        if is_discounted {
            let own = risk.discounted_paths.take().unwrap_or_else(|| vec![risk.liability(plan); paths]);
            risk.discounted_paths = Some(reordered(&own, &order));
        }
    }
    let sum_of = |paths_of: fn(&Risk) -> Option<Vec<f64>>| {
        risks.iter().map(paths_of).collect::<Option<Vec<_>>>().map(|lines| sum_of_lines(&lines))
    };
    total.paths = sum_of(|risk| risk.paths.clone());
    total.discounted_paths = sum_of(|risk| risk.discounted_paths.clone());
    Ok(())
}

fn simulated_correlations(risks: &[Risk], result: &ReserveReviewResult) -> Vec<SimulatedCorrelation> {
    let mut pairs = Vec::new();
    if risks.len() > MAX_SEGMENTS_IN_PAIRS {
        return pairs;
    }
    let simulated = |index: usize| {
        result.segments[index].range.as_ref()?.simulated.as_ref().and(risks[index].paths.as_ref())
    };
    for first in 0..risks.len() {
        for second in first + 1..risks.len() {
            let both = simulated(first).zip(simulated(second));
            if let Some(correlation) = both.and_then(|(first, second)| achieved_correlation(first, second)) {
                let segment = result.segments[first].segment.clone();
                pairs.push(SimulatedCorrelation {
                    segment,
                    other_segment: result.segments[second].segment.clone(),
                    correlation,
                });
            }
        }
    }
    pairs
}

/// `error_shares` are the segments' parts of the total's standard error.
fn allocations(
    plan: &Plan,
    total: &ReserveRange,
    error_shares: &[f64],
    risks: &[Risk],
    result: &ReserveReviewResult,
) -> Vec<RiskAllocation> {
    let lines: Option<Vec<Vec<f64>>> = risks.iter().map(|risk| risk.liability_paths().cloned()).collect();
    let adjustments = match plan.risk_adjustment.zip(lines) {
        Some((terms, lines)) => Some(terms.measure.allocate(&lines, terms.level).by_line),
        None => total.risk_adjustment.map(|amount| in_proportion(amount, error_shares)),
    };
    let own_margins: Vec<f64> = result
        .segments
        .iter()
        .map(|segment| segment.range.as_ref().and_then(|range| range.risk_margin).unwrap_or(0.0))
        .collect();
    let margins = total.risk_margin.map(|amount| in_proportion(amount, &own_margins));

    let valued = result.segments.iter().enumerate().filter(|(_, segment)| segment.total.is_some());
    let allocations = valued.map(|(index, segment)| RiskAllocation {
        segment: segment.segment.clone(),
        standard_error: total.standard_error.and(Some(error_shares[index])),
        risk_adjustment: adjustments.as_ref().map(|parts| parts[index]),
        risk_margin: margins.as_ref().map(|parts| parts[index]),
    });
    allocations.collect()
}

fn in_proportion(amount: f64, weights: &[f64]) -> Vec<f64> {
    let sum: f64 = weights.iter().sum();
    weights.iter().map(|weight| if sum > 0.0 { amount * weight / sum } else { 0.0 }).collect()
}
