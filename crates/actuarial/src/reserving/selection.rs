//! Which link ratios enter each development factor, and how they are averaged.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::StepEnds;

/// Starting amounts that add up to no more than this are zero, apart from rounding.
const NEGLIGIBLE_TOTAL: f64 = 1e-9;

/// How link ratios are averaged into a development factor. With `volume`, each ratio is weighted by its
/// starting value, which is the usual chain ladder. With `simple`, all ratios have equal weight. With
/// `regression`, each is weighted by the square of its starting value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = FactorAverage)]
#[non_exhaustive]
pub enum Average {
    #[default]
    Volume,
    Simple,
    Regression,
}

impl Average {
    /// The weight Cᵃ on a link ratio that starts from the amount C. The power a is 1 for a volume average, 0
    /// for a simple one, and 2 for a regression.
    pub(crate) fn weight(self, start: f64) -> f64 {
        match self {
            Self::Volume => start,
            Self::Simple => 1.0,
            Self::Regression => start * start,
        }
    }

    /// C^(2 - a). In Mack's model, the amount that follows C has σ² times this as its variance.
    pub(crate) fn variance_scale(self, start: f64) -> f64 {
        match self {
            Self::Volume => start,
            Self::Simple => start * start,
            Self::Regression => 1.0,
        }
    }
}

/// Whether a link ratio is `used` in its development factor, or else why it is not. `both_zero` means that it
/// goes from zero to zero, and `start_not_positive` that it starts at or below zero. `excluded` means that
/// the request excludes it, and `too_old` that it is older than `latest_periods`. `dropped_high` and
/// `dropped_low` mean that it was trimmed as one of the highest or the lowest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RatioUse {
    Used,
    BothZero,
    StartNotPositive,
    Excluded,
    TooOld,
    DroppedHigh,
    DroppedLow,
}

/// One origin's cumulative amounts at the two ends of a step, and whether their ratio is used.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub origin: usize,
    pub start: f64,
    pub end: f64,
    pub usage: RatioUse,
}

impl Link {
    pub(crate) fn is_used(&self) -> bool {
        self.usage == RatioUse::Used
    }

    /// The link ratio. Growth from zero gives +∞, because adding zero first turns a start of -0 into 0.
    pub(crate) fn ratio(&self) -> f64 {
        self.end / (self.start + 0.0)
    }
}

/// Names one link ratio in a triangle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct LinkPosition {
    pub origin: usize,
    /// The step's index, which is also the age at which it starts.
    pub step: usize,
}

/// The rules that choose link ratios. The default is the plain chain ladder, with volume averages of them
/// all.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub average: Average,
    /// Whether volume averages leave out links that start at or below zero. Other averages always do, because
    /// they need each link's own ratio.
    pub exclude_zero_starts: bool,
    pub excluded: HashSet<LinkPosition>,
    /// If this is given, each step uses only this many of its newest links that are otherwise usable.
    pub latest_periods: Option<usize>,
    /// How many of each step's highest ratios are left out.
    pub drop_high: usize,
    /// How many of each step's lowest ratios are left out.
    pub drop_low: usize,
}

/// The volume-weighted factor Σ end / Σ start, over every pair of (start, end), with no selection. It is
/// `None` unless the starts add up to more than zero.
///
/// It suits claim counts, where a start of zero is common. Such a pair has no ratio, but its end still
/// counts.
///
/// ```
/// # use halley_actuarial::reserving::volume_factor;
/// // (12 + 3)/(10 + 0) = 1.5.
/// assert_eq!(volume_factor([(10.0, 12.0), (0.0, 3.0)].into_iter()), Some(1.5));
/// ```
pub fn volume_factor(pairs: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let mut starts = 0.0;
    let mut ends = 0.0;
    for (start, end) in pairs {
        starts += start;
        ends += end;
    }
    if starts > NEGLIGIBLE_TOTAL { Some(ends / starts) } else { None }
}

impl Selection {
    /// Every link of a step, the oldest first, each marked with its use.
    ///
    /// The rules apply in this order: zeros and exclusions, then `latest_periods`, and then the trimming of
    /// the highest and lowest ratios. Each rule sees only the links that the earlier ones have left.
    pub(crate) fn links(&self, step_ends: impl Iterator<Item = StepEnds>, step: usize) -> Vec<Link> {
        let (_, most_links) = step_ends.size_hint();
        let mut links = Vec::with_capacity(most_links.unwrap_or_default());
        for ends in step_ends {
            let StepEnds { origin, start, end } = ends;
            links.push(Link { origin, start, end, usage: self.usage_on_its_own(ends, step) });
        }
        if let Some(count) = self.latest_periods {
            let newest_first = links.iter_mut().rev().filter(|link| link.is_used());
            for link in newest_first.skip(count) {
                link.usage = RatioUse::TooOld;
            }
        }
        self.drop_extremes(&mut links);
        links
    }

    /// Applies the rules that do not depend on the step's other links.
    fn usage_on_its_own(&self, StepEnds { origin, start, end }: StepEnds, step: usize) -> RatioUse {
        let needs_positive_start = self.average != Average::Volume || self.exclude_zero_starts;
        if start == 0.0 && end == 0.0 {
            RatioUse::BothZero
        } else if start <= 0.0 && needs_positive_start {
            RatioUse::StartNotPositive
        } else if !self.excluded.is_empty() && self.excluded.contains(&LinkPosition { origin, step }) {
            RatioUse::Excluded
        } else {
            RatioUse::Used
        }
    }

    /// Drops the highest and the lowest ratios, unless that would leave none.
    fn drop_extremes(&self, links: &mut [Link]) {
        let dropped_count = self.drop_high + self.drop_low;
        if dropped_count == 0 {
            return;
        }
        let mut used: Vec<&mut Link> = links.iter_mut().filter(|link| link.is_used()).collect();
        if used.len() <= dropped_count {
            return;
        }
        // The sort is stable, so of equal ratios the oldest counts as the lowest.
        used.sort_by(|one, other| one.ratio().total_cmp(&other.ratio()));
        for link in used.iter_mut().take(self.drop_low) {
            link.usage = RatioUse::DroppedLow;
        }
        for link in used.iter_mut().rev().take(self.drop_high) {
            link.usage = RatioUse::DroppedHigh;
        }
    }
}
