//! Lists the steps of a segment that have no estimate, with what was used instead, and warns of them.

use halley_actuarial::reserving::Step;
use halley_actuarial::reserving::gaps::SourcedFactor;
use halley_method::{Checks, WarningCode};
use halley_table::quoted_list;

use super::fit::FittedSegment;
use super::{FactorSource, FilledStep, RatioUse, SegmentReserve};

const NO_CLAIMS_YET: &str = "No origin with claims has taken this step.";
const UNKNOWN_CELLS: &str = "No origin is known at both ends of this step.";
const ALL_EXCLUDED: &str = "The link ratios of this step are excluded.";
const NO_POSITIVE_START: &str = "The amounts at the start of this step do not add up to more than zero.";
const NO_POSITIVE_END: &str = "The amounts at the end of this step do not add up to more than zero.";

/// If the request `has_tail`, that stands for the steps that were dropped, so they are not listed.
pub fn list(fitted: &FittedSegment, has_tail: bool) -> Vec<FilledStep> {
    let FittedSegment { data, ladder, .. } = fitted;
    let step_count = if has_tail { ladder.factors.len() } else { fitted.dropped_steps().end };
    let starts = ladder.projected_starts(&data.triangle);
    let first_needed = first_needed_step(fitted);

    let mut filled = Vec::new();
    for step in 0..step_count {
        let SourcedFactor { factor, source } = match ladder.factors.get(step) {
            Some(&factor) => SourcedFactor { factor, source: ladder.sources[step] },
            None => SourcedFactor::ASSUMED,
        };
        if !matches!(source, FactorSource::Estimated | FactorSource::Selected | FactorSource::Curve) {
            filled.push(FilledStep {
                development: data.axes.development(step),
                factor,
                source,
                reason: why_no_estimate(ladder.steps.get(step)).to_owned(),
                projected_start: starts[step.min(ladder.factors.len())],
                affects_reserve: step >= first_needed,
            });
        }
    }
    filled
}

/// The first step that an origin with a reserve has still to take. An origin at zero has a reserve only by
/// the expected-loss methods.
fn first_needed_step(fitted: &FittedSegment) -> usize {
    let triangle = &fitted.data.triangle;
    let has_premium =
        |origin: usize| matches!(&fitted.priors, Some(Ok(priors)) if priors.premiums[origin] > 0.0);
    let origins =
        (0..triangle.origins()).filter(|&origin| triangle.latest(origin) != 0.0 || has_premium(origin));
    origins.map(|origin| fitted.latest_ages[origin]).min().unwrap_or(usize::MAX)
}

fn why_no_estimate(step: Option<&Step>) -> &'static str {
    let Some(step) = step else { return NO_CLAIMS_YET };
    if step.links.is_empty() {
        UNKNOWN_CELLS
    } else if step.links.iter().all(|link| link.usage == RatioUse::BothZero) {
        NO_CLAIMS_YET
    } else if step.is_emptied_by_exclusions() {
        ALL_EXCLUDED
    } else if step.weight > 0.0 {
        NO_POSITIVE_END
    } else {
        NO_POSITIVE_START
    }
}

/// The steps of a segment whose reserve depends on a factor from one of these `sources`.
pub fn steps_from<'a>(
    segment: &'a SegmentReserve,
    sources: &'a [FactorSource],
) -> impl Iterator<Item = &'a FilledStep> {
    segment.filled_steps.iter().filter(|step| step.affects_reserve && sources.contains(&step.source))
}

/// The factors that stand in for an estimate on some evidence, and those that do so on none.
pub const BORROWED: &[FactorSource] = &[FactorSource::Bridged, FactorSource::Benchmark, FactorSource::Total];
pub const ASSUMED: &[FactorSource] = &[FactorSource::Assumed];

/// The segments whose reserves depend on a factor from one of these `sources`.
pub fn segments_with<'a>(
    segments: &'a [SegmentReserve],
    sources: &[FactorSource],
) -> Vec<&'a SegmentReserve> {
    segments.iter().filter(|segment| steps_from(segment, sources).next().is_some()).collect()
}

/// There is one warning of each kind, however many segments it concerns.
pub fn warn(segments: &[SegmentReserve], checks: &mut Checks) {
    if let Some(steps) = described(segments, ASSUMED) {
        let message = format!(
            "There is no estimate for {steps}, so no growth is assumed there, and the reserve may be too \
             low. Set `borrow_from_total`, or give a `benchmark` or `selected_factors`; `filled_steps` has \
             the details."
        );
        checks.warn(WarningCode::AssumedSteps, message);
    }
    if let Some(steps) = described(segments, BORROWED) {
        let message = format!(
            "There is no estimate for {steps}, so other factors stand in; `filled_steps` gives their sources."
        );
        checks.warn(WarningCode::BorrowedSteps, message);
    }
}

fn described(segments: &[SegmentReserve], sources: &[FactorSource]) -> Option<String> {
    let affected = segments_with(segments, sources);
    let first = affected.first()?;
    if segments.len() > 1 {
        let names = quoted_list(affected.iter().filter_map(|segment| segment.segment.as_ref()));
        return Some(format!(
            "some steps of {} of the {} segments ({names})",
            affected.len(),
            segments.len()
        ));
    }
    let ages: Vec<f64> = steps_from(first, sources).map(|step| step.development).collect();
    Some(match ages[..] {
        [age] => format!("the step from development {age}"),
        _ => format!("{} steps, of which the first is from development {}", ages.len(), ages[0]),
    })
}
