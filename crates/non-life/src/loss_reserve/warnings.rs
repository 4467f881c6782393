//! The warnings that go with a result. Each says why a figure deserves a second look, and none changes one.

use halley_method::{Checks, WarningCode};
use halley_table::{quoted_list, shortened};

use super::fit::FittedSegment;
use super::plan::Plan;
use super::segment::SegmentAnalysis;
use super::{ClaimBasis, DevelopmentStep, FactorSource, RatioUse, SegmentReserve, UnavailablePart};

const MONTHS_PER_YEAR: i64 = 12;
/// A bootstrap is unstable if it redraws more than one triangle for every so many paths.
const PATHS_PER_TOLERATED_REDRAW: usize = 20;
/// A few paths are deciding the standard deviation if its own standard error is above this share of it.
const NOISY_DEVIATION: f64 = 0.1;

/// Gives the warnings that concern the request as a whole.
pub fn warn_about_request(plan: &Plan, checks: &mut Checks) {
    if plan.basis == ClaimBasis::Incurred {
        checks.warn(
            WarningCode::IncurredBasis,
            "The values are incurred, so each reserve leaves out case reserves, and there are no cash flows.",
        );
    }
    if plan.segments.len() > 1 {
        checks.warn(
            WarningCode::ErrorsDoNotAdd,
            "The total over segments has no errors, since they depend on how the segments move together.",
        );
    }
    if plan.fitted_segments().any(has_dropped_ratios) {
        checks.warn(
            WarningCode::TrimmedRatios,
            "Dropping the highest or lowest link ratios makes Mack's errors, and any bootstrap's, too small.",
        );
    }
}

/// Says what the ranges leave out where they rest on the user's judgement. It is said once for all segments.
pub fn warn_about_ranges(plan: &Plan, segments: &[SegmentReserve], checks: &mut Checks) {
    let is_chosen = |step: &DevelopmentStep| {
        matches!(
            step.source,
            Some(
                FactorSource::Selected | FactorSource::Benchmark | FactorSource::Total | FactorSource::Curve
            )
        ) && (step.standard_error.is_some() || plan.bootstrap_paths.is_some())
    };
    let mut has_chosen_factors = false;
    let mut has_fixed_factors = false;
    for segment in segments {
        let Some(total) = &segment.total else { continue };
        let has_chosen = segment.steps.iter().any(is_chosen);
        has_chosen_factors |= has_chosen && (total.mack.is_some() || total.bootstrap.is_some());
        has_fixed_factors |= total.re_reserving.is_some() && (has_chosen || segment.tail_factor != Some(1.0));
    }
    if has_chosen_factors {
        checks.warn(
            WarningCode::RangeAroundSelection,
            "Some factors are selected, borrowed or read from a curve. The errors keep the data's variances, \
             and ignore any bias in those factors.",
        );
    }
    if has_fixed_factors {
        checks.warn(
            WarningCode::RangeAroundSelection,
            "`re_reserving` keeps the tail and every factor that is not an estimate as they are today, so it \
             understates next year's risk.",
        );
    }
}

fn has_dropped_ratios(fitted: &FittedSegment) -> bool {
    let mut links = fitted.ladder.steps.iter().flat_map(|step| &step.links);
    links.any(|link| matches!(link.usage, RatioUse::DroppedHigh | RatioUse::DroppedLow))
}

/// Gives the warnings that concern one segment. Each starts with the segment's name, if it has one.
pub fn warn_about_segment(
    plan: &Plan,
    fitted: &FittedSegment,
    analysis: &SegmentAnalysis,
    checks: &mut Checks,
) {
    let mut review = SegmentReview { plan, fitted, analysis, checks };
    review.unavailable_parts();
    review.zero_latest_values();
    review.stale_origins();
    review.full_development();
    review.falling_values();
    review.short_horizon();
    review.tail_length();
    review.calendar_effect();
    review.fragile_scale();
    review.redrawn_paths();
    review.additive_scaling();
}

/// Looks over one segment. Each check is a method, which warns if it finds what it is named after.
struct SegmentReview<'a> {
    plan: &'a Plan,
    fitted: &'a FittedSegment,
    analysis: &'a SegmentAnalysis,
    checks: &'a mut Checks,
}

impl SegmentReview<'_> {
    fn unavailable_parts(&mut self) {
        for UnavailablePart { part, reason } in &self.analysis.result.unavailable {
            let reason = reason.trim_end_matches('.');
            self.warn(WarningCode::PartUnavailable, &format!("`{part}` is null because {reason}."));
        }
    }

    fn zero_latest_values(&mut self) {
        let triangle = &self.fitted.data.triangle;
        if let Some(origins) = self.open_origins_where(|origin| triangle.latest(origin) == 0.0) {
            let message = format!(
                "The latest value of {origins} is 0, so the chain ladder gives it no reserve and no error. \
                 Give premiums to estimate it."
            );
            self.warn(WarningCode::ZeroLatest, &message);
        }
    }

    fn stale_origins(&mut self) {
        let data = &self.fitted.data;
        let latest_month =
            |origin: usize| data.axes.valuation_month(origin, data.triangle.latest_age(origin));
        let latest_diagonal = (0..data.triangle.origins()).map(latest_month).max().unwrap_or_default();

        if let Some(origins) = self.open_origins_where(|origin| latest_month(origin) < latest_diagonal) {
            let message = format!(
                "The latest value of {origins} is older than the latest diagonal; its reserve and cash flows \
                 run from its own date."
            );
            self.warn(WarningCode::StaleOrigins, &message);
        }
    }

    fn full_development(&mut self) {
        let is_whole = self.fitted.dropped_steps().is_empty();
        if is_whole && self.open_origins().next().is_none() && self.fitted.ladder.tail == 1.0 {
            self.warn(
                WarningCode::FullyDeveloped,
                "Every origin is at the last age, so the reserve is 0. Set `as_at` to hide later values, or \
                 give a tail.",
            );
        }
    }

    /// Cumulative payments seldom fall, so a triangle in which most of them do probably holds increments.
    fn falling_values(&mut self) {
        let all_links = self.fitted.ladder.steps.iter().flat_map(|step| &step.links);
        let links = all_links.filter(|link| link.start > 0.0);
        let falling_count = links.clone().filter(|link| link.end < link.start).count();

        if self.plan.basis == ClaimBasis::Paid && 2 * falling_count > links.count() {
            self.warn(
                WarningCode::FallingValues,
                "Most values fall with age. If they are increments, set `cumulative` to false.",
            );
        }
    }

    fn short_horizon(&mut self) {
        let Some(total) = &self.analysis.result.total else { return };
        let months = self.fitted.data.axes.step_months;
        if total.one_year_standard_error.is_some() && months != MONTHS_PER_YEAR {
            let mut message =
                format!("The one-year result covers one {months}-month development step, not a year.");
            if !self.analysis.result.run_off.is_empty() {
                message.push_str(" `run_off` has the error over a whole year.");
            }
            self.warn(WarningCode::ShortHorizon, &message);
        }
    }

    /// An inverse power curve decays so slowly that its tail depends heavily on how far it is extended.
    fn tail_length(&mut self) {
        let Some(tail) = self.plan.tail else { return };
        let Some(longer) = self.fitted.longer_tail else { return };
        let ladder = &self.fitted.ladder;
        let message = format!(
            "The inverse power tail is {:.4} over {} periods, and would be {longer:.4} over twice as many.",
            ladder.tail, tail.periods
        );
        self.warn(WarningCode::TailLength, &message);
    }

    fn calendar_effect(&mut self) {
        if self.analysis.result.calendar_test.is_some_and(|test| test.rejected) {
            self.warn(
                WarningCode::CalendarEffect,
                "High and low link ratios gather on diagonals, which the chain ladder does not allow for.",
            );
        }
    }

    fn fragile_scale(&mut self) {
        if self.analysis.has_fragile_scale {
            self.warn(
                WarningCode::FragileScale,
                "The bootstrap's scale comes mostly from cells whose fitted value is near zero, so its \
                 spread may be far too wide.",
            );
        }
    }

    fn redrawn_paths(&mut self) {
        let Some(bootstrap) = &self.analysis.result.bootstrap else { return };
        let Some(paths) = self.plan.bootstrap_paths else { return };
        let total = self.analysis.result.total.as_ref().and_then(|total| total.bootstrap.as_ref());
        let is_noisy = total.is_some_and(|total| {
            total.standard_deviation_standard_error > NOISY_DEVIATION * total.standard_deviation
        });
        if PATHS_PER_TOLERATED_REDRAW * bootstrap.redrawn > paths || (bootstrap.redrawn > 0 && is_noisy) {
            let message = format!(
                "{} resampled triangles were redrawn for {paths} paths; near-zero columns make the mean and \
                 the tail unstable.",
                bootstrap.redrawn
            );
            self.warn(WarningCode::RedrawnPaths, &message);
        }
    }

    fn additive_scaling(&mut self) {
        let labels = &self.fitted.data.axes.origins;
        let origins = quoted_list(self.analysis.additive_origins.iter().map(|&origin| &labels[origin]));
        if !origins.is_empty() {
            let message = format!(
                "The range of {origins} was shifted to the selected reserve and not multiplied, because the \
                 model's mean is near zero or has the other sign."
            );
            self.warn(WarningCode::ScaledAdditively, &message);
        }
    }

    /// An origin is open if it has not yet reached the last age.
    fn open_origins(&self) -> impl Iterator<Item = usize> {
        let triangle = &self.fitted.data.triangle;
        let last_age = self.fitted.ladder.factors.len();
        (0..triangle.origins()).filter(move |&origin| triangle.latest_age(origin) < last_age)
    }

    /// The labels of the open origins that meet a `condition`, as a list for a message, if there are any.
    fn open_origins_where(&self, condition: impl Fn(usize) -> bool) -> Option<String> {
        let origins = self.open_origins().filter(|&origin| condition(origin));
        let list = quoted_list(origins.map(|origin| &self.fitted.data.axes.origins[origin]));
        if list.is_empty() { None } else { Some(list) }
    }

    fn warn(&mut self, code: WarningCode, message: &str) {
        match &self.analysis.result.segment {
            Some(name) => self.checks.warn(code, format_args!("Segment \"{}\": {message}", shortened(name))),
            None => self.checks.warn(code, message),
        }
    }
}
