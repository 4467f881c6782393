//! Reads the previous review's patterns at today's ages, where those lie between its own.
//!
//! Claims do not emerge evenly within a step, least of all in the first year. But the older origins are known
//! at both sets of ages. For a previous step from age a to a', and today's age b within it, they show the
//! part of the step's growth that has come by b:
//!
//! ```text
//! w = Σ (C(b) - C(a)) / Σ (C(a') - C(a)),    p(b) = p(a) + w·(p(a') - p(a))
//! ```
//!
//! The sums run over the links that the previous factor used, so they hold nothing that has happened since.
//! w is kept from 0 to 1. Where there are no such links, the pattern runs in a straight line.

use halley_actuarial::reserving::StepEnds;
use halley_method::vocabulary::LabelledTriangle;

use super::super::ClaimsMeasure;
use super::claims::Claims;
use super::pattern::Pattern;
use super::segments::PlannedSegment;

/// Adds today's ages to each of the `previous` segment's patterns.
pub fn add_ages(previous: &mut PlannedSegment, today: &Claims) {
    let PlannedSegment { claims, base, incurred, .. } = previous;
    let origins: Vec<Option<usize>> =
        claims.axes().origins.iter().map(|label| today.origin_named(label)).collect();
    let incurred = incurred.as_mut().and_then(|pattern| pattern.as_mut().ok());
    for (measure, pattern) in [(claims.base_measure, Some(base)), (ClaimsMeasure::Incurred, incurred)] {
        let (Some(pattern), Some(old), Some(new)) = (pattern, claims.of(measure), today.of(measure)) else {
            continue;
        };
        let reviews = Reviews { pattern, old, new, origins: &origins };
        let shares: Vec<(i64, f64)> =
            (0..new.triangle.ages()).filter_map(|age| reviews.developed_at(age)).collect();
        for (months, developed) in shares {
            pattern.add_age(months, developed);
        }
    }
}

/// One measure in both reviews.
struct Reviews<'a> {
    pattern: &'a Pattern,
    old: &'a LabelledTriangle,
    new: &'a LabelledTriangle,
    /// Today's index of each previous origin.
    origins: &'a [Option<usize>],
}

impl Reviews<'_> {
    /// One of today's ages in months, with the share developed by then. It is `None` if the previous review
    /// has that age too, or if no origin is known at all three ages.
    fn developed_at(&self, age: usize) -> Option<(i64, f64)> {
        let months = self.new.axes.age_in_months(age);
        let axes = &self.old.axes;
        let next_age =
            (0..self.old.triangle.ages()).find(|&old_age| axes.age_in_months(old_age) >= months)?;
        if axes.age_in_months(next_age) == months {
            return None;
        }

        let mut so_far = 0.0;
        let mut in_all = 0.0;
        for StepEnds { origin, start, end } in self.links_up_to(next_age) {
            if let Some(between) = self.origins[origin].and_then(|origin| self.new.triangle.get(origin, age))
            {
                so_far += between - start;
                in_all += end - start;
            }
        }
        let progress = Some(so_far / in_all).filter(|progress| progress.is_finite())?.clamp(0.0, 1.0);
        let before = next_age.checked_sub(1).map_or(0.0, |old_age| self.pattern.to_ultimate[old_age].recip());
        Some((months, before + progress * (self.pattern.to_ultimate[next_age].recip() - before)))
    }

    /// The used links that end at a previous age. Up to the first age, every origin grows from nothing.
    fn links_up_to(&self, age: usize) -> Vec<StepEnds> {
        let Some(step) = age.checked_sub(1) else {
            let first_cell =
                |origin| Some(StepEnds { origin, start: 0.0, end: self.old.triangle.get(origin, 0)? });
            return (0..self.origins.len()).filter_map(first_cell).collect();
        };
        let links = self.pattern.ladder.steps[step].used();
        links.map(|link| StepEnds { origin: link.origin, start: link.start, end: link.end }).collect()
    }
}
