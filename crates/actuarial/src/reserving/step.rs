//! One development step's links, and the factor that they give.

use super::StepEnds;
use super::selection::{Average, Link, RatioUse, Selection};

/// What the data say about one step.
///
/// Each used link goes from an amount C to an amount C', and has the weight Cᵃ, where the power a depends on
/// the [`Average`]. The factor is the weighted mean of the link ratios:
///
/// ```text
/// W = Σ Cᵃ,  f = Σ Cᵃ·(C'/C) / W
/// ```
#[derive(Debug, Clone)]
pub struct Step {
    /// Every link of the step, whether it is used or not, the oldest first.
    pub links: Vec<Link>,
    /// The total weight W.
    pub weight: f64,
    /// The factor f. It is `None` unless both W and f are positive and f is finite.
    pub estimate: Option<f64>,
}

impl Step {
    /// Estimates the factor of the step with this `index` from its `ends`, the oldest origin first.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Step, StepEnds, selection::Selection};
    /// let ends = [
    ///     StepEnds { origin: 0, start: 100.0, end: 160.0 },
    ///     StepEnds { origin: 1, start: 300.0, end: 420.0 },
    /// ];
    /// // (160 + 420)/(100 + 300).
    /// assert_eq!(Step::new(ends.into_iter(), 0, &Selection::default()).estimate, Some(1.45));
    /// ```
    pub fn new(ends: impl Iterator<Item = StepEnds>, index: usize, selection: &Selection) -> Self {
        let links = selection.links(ends, index);
        let average = selection.average;
        let used = links.iter().filter(|link| link.is_used());
        let weighted_ratio = |link: &Link| match average {
            // C·(C'/C) is just C', which is defined even if C is zero.
            Average::Volume => link.end,
            Average::Simple | Average::Regression => average.weight(link.start) * link.end / link.start,
        };
        let weight: f64 = used.clone().map(|link| average.weight(link.start)).sum();
        let factor = used.map(weighted_ratio).sum::<f64>() / weight;
        let is_usable = weight > 0.0 && factor > 0.0 && factor.is_finite();
        Self { links, weight, estimate: is_usable.then_some(factor) }
    }

    /// The links that enter the factor.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // Of the two links in the first step, only the newer one is kept.
    /// let selection = Selection { latest_periods: Some(1), ..Selection::default() };
    /// let ladder = ChainLadder::fit(&triangle, &selection, &[]).unwrap();
    /// assert_eq!(ladder.steps[0].used().map(|link| link.end).collect::<Vec<_>>(), [140.0]);
    /// ```
    pub fn used(&self) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(|link| link.is_used())
    }

    /// Whether the user's exclusions are what has left the step with no link to use.
    ///
    /// ```
    /// # use halley_actuarial::reserving::selection::{LinkPosition, Selection};
    /// # use halley_actuarial::reserving::{Step, StepEnds};
    /// let excluded = [LinkPosition { origin: 0, step: 0 }].into();
    /// let selection = Selection { excluded, ..Selection::default() };
    /// let step = Step::new([StepEnds { origin: 0, start: 100.0, end: 160.0 }].into_iter(), 0, &selection);
    /// assert!(step.is_emptied_by_exclusions());
    /// assert_eq!(step.weight, 0.0);
    /// ```
    pub fn is_emptied_by_exclusions(&self) -> bool {
        self.used().next().is_none() && self.links.iter().any(|link| link.usage == RatioUse::Excluded)
    }
}
