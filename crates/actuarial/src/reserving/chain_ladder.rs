//! The chain ladder: a development factor for each step, and the projection that the factors give.
//!
//! The method assumes that every origin grows by the same factor in a given step. An origin's ultimate is
//! then its latest amount times the factors of all the steps that it has still to take.

use super::gaps::{FactorSource, SourcedFactor, bridged_factors};
use super::selection::{Average, RatioUse, Selection};
use super::{Step, Triangle, Unavailable};

/// A factor to ultimate that is within this of 1 leaves nothing to pay, apart from rounding.
const NEGLIGIBLE_GROWTH: f64 = 1e-12;

const NOT_ALL_RATIOS: Unavailable = "it needs volume averages of all link ratios";
const NOT_ESTIMATED: Unavailable = "a step has no estimate of its own, so its uncertainty is unknown";
const HAS_TAIL: Unavailable = "it does not allow for a tail";
const HAS_HOLES: Unavailable = "the triangle has unknown cells before known ones";

/// The user's own choices leave a step with no factor: its links are all excluded, or it lies beyond the data
/// and before a factor that was given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MissingFactor {
    pub step: usize,
}

/// Where one origin stands today.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LatestAmount {
    pub latest: f64,
    /// The factor that takes the latest amount to the ultimate, including any tail.
    pub to_ultimate: f64,
}

/// The factors that have been fitted to one triangle. The methods that take a triangle must be given that
/// one.
#[derive(Debug, Clone)]
pub struct ChainLadder {
    pub average: Average,
    /// There is one for each step that the data cover.
    pub steps: Vec<Step>,
    /// The factor in use for each step. Selected or borrowed factors may make this list longer than `steps`.
    pub factors: Vec<f64>,
    /// Where each of the `factors` comes from.
    pub sources: Vec<FactorSource>,
    /// The factor for all development after the last step. It is 1 if there is none.
    pub tail: f64,
    /// The share of the tail's growth that is paid in each step after the last one. They add up to 1.
    pub tail_shares: Vec<f64>,
}

impl ChainLadder {
    /// Estimates each step's factor from the links that `selection` keeps, with no tail.
    ///
    /// `selected` holds the user's own factors, by step. Each one that is given replaces the estimate. A
    /// step that has neither is bridged if holes are the cause, and otherwise gets the factor 1.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_actuarial::reserving::Triangle;
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// // The factors are (160 + 140)/(100 + 100) and 176/160.
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// assert_eq!(ladder.factors, [1.5, 1.1]);
    ///
    /// let by_judgement = ChainLadder::fit(&triangle, &Selection::default(), &[None, Some(1.2)]).unwrap();
    /// assert_eq!(by_judgement.factors, [1.5, 1.2]);
    /// ```
    pub fn fit(
        triangle: &Triangle,
        selection: &Selection,
        selected: &[Option<f64>],
    ) -> Result<Self, MissingFactor> {
        Self::fit_borrowing(triangle, selection, selected, &[])
    }

    /// Fits as [`Self::fit`] does, but prefers a step's `borrowed` factor to assuming that it is 1.
    ///
    /// ```
    /// # use halley_actuarial::reserving::gaps::{FactorSource, SourcedFactor};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[0.0, 0.0, 0.0], &[100.0, 140.0], &[100.0]]);
    /// let source = FactorSource::Benchmark;
    /// let benchmark = [2.0, 1.2].map(|factor| Some(SourcedFactor { factor, source }));
    /// // The first step has an estimate of its own, so only the second is borrowed.
    /// let ladder = ChainLadder::fit_borrowing(&triangle, &Selection::default(), &[], &benchmark).unwrap();
    /// assert_eq!(ladder.factors, [1.4, 1.2]);
    /// ```
    pub fn fit_borrowing(
        triangle: &Triangle,
        selection: &Selection,
        selected: &[Option<f64>],
        borrowed: &[Option<SourcedFactor>],
    ) -> Result<Self, MissingFactor> {
        let steps: Vec<Step> = (0..triangle.ages() - 1)
            .map(|step| Step::new(triangle.step_ends(step), step, selection))
            .collect();
        let bridged = bridged_factors(triangle, &steps, selected);

        let step_count = steps.len().max(steps_covered(selected)).max(steps_covered(borrowed));
        let mut factors = Vec::with_capacity(step_count);
        let mut sources = Vec::with_capacity(step_count);
        for step in 0..step_count {
            let observed = steps.get(step);
            let with_source =
                |factor: Option<f64>, source| factor.map(|factor| SourcedFactor { factor, source });
            let found = with_source(at_step(selected, step), FactorSource::Selected)
                .or(with_source(observed.and_then(|observed| observed.estimate), FactorSource::Estimated))
                .or(with_source(at_step(&bridged, step), FactorSource::Bridged))
                .or(at_step(borrowed, step));
            let chosen = match found {
                Some(found) => found,
                None if observed.is_none_or(Step::is_emptied_by_exclusions) => {
                    return Err(MissingFactor { step });
                }
                None => SourcedFactor::ASSUMED,
            };
            factors.push(chosen.factor);
            sources.push(chosen.source);
        }
        Ok(Self { average: selection.average, steps, factors, sources, tail: 1.0, tail_shares: vec![1.0] })
    }

    /// The factor to ultimate from each age, which is the product of all later factors and the tail.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // From age 0 it is 1.5 × 1.1, and from age 1 it is 1.1.
    /// let to_ultimate = ladder.to_ultimate();
    /// assert!((to_ultimate[0] - 1.65).abs() < 1e-12);
    /// assert_eq!(to_ultimate[1..], [1.1, 1.0]);
    /// ```
    pub fn to_ultimate(&self) -> Vec<f64> {
        let mut products = vec![self.tail; self.factors.len() + 1];
        for step in (0..self.factors.len()).rev() {
            products[step] = self.factors[step] * products[step + 1];
        }
        products
    }

    /// Each origin's latest amount, with its factor to ultimate. Their product is the origin's ultimate.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // The second origin's ultimate is 140 × 1.1.
    /// let second = ladder.latest_and_factors(&triangle)[1];
    /// assert!((second.latest * second.to_ultimate - 154.0).abs() < 1e-10);
    /// ```
    pub fn latest_and_factors(&self, triangle: &Triangle) -> Vec<LatestAmount> {
        let to_ultimate = self.to_ultimate();
        let of_origin = |origin| LatestAmount {
            latest: triangle.latest(origin),
            to_ultimate: to_ultimate[triangle.latest_age(origin)],
        };
        (0..triangle.origins()).map(of_origin).collect()
    }

    /// An origin's latest amount, and then its projected amount at each later age. The tail is not applied.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // The newest origin goes from 100 to 100 × 1.5, and then to 150 × 1.1.
    /// let amounts: Vec<f64> = ladder.projection(&triangle, 2).collect();
    /// assert_eq!(amounts[..2], [100.0, 150.0]);
    /// assert!((amounts[2] - 165.0).abs() < 1e-10);
    /// ```
    pub fn projection(&self, triangle: &Triangle, origin: usize) -> impl Iterator<Item = f64> {
        let latest = triangle.latest(origin);
        let mut amount = latest;
        let later = self.factors[triangle.latest_age(origin)..].iter().map(move |factor| {
            amount *= factor;
            amount
        });
        std::iter::once(latest).chain(later)
    }

    /// For each step and then for the tail, the sum of the amounts that have still to take it, as they are
    /// projected to stand at its start.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // Only the newest origin takes the first step. The second is taken from 140 and from 100 × 1.5.
    /// assert_eq!(ladder.projected_starts(&triangle)[..2], [100.0, 290.0]);
    /// ```
    pub fn projected_starts(&self, triangle: &Triangle) -> Vec<f64> {
        let mut starts_by_step = vec![0.0; self.factors.len() + 1];
        for origin in 0..triangle.origins() {
            let steps_ahead = &mut starts_by_step[triangle.latest_age(origin)..];
            for (total, start) in steps_ahead.iter_mut().zip(self.projection(triangle, origin)) {
                *total += start;
            }
        }
        starts_by_step
    }

    /// The projected payments of all origins together, one step ahead, two steps ahead and so on. They add up
    /// to the reserve. An origin pays its tail in the steps after its last age, by `tail_shares`.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // In the next period, 140 grows by 14 and 100 grows by 50. In the one after, 150 grows by 15.
    /// let payments = ladder.cash_flows(&triangle);
    /// assert!((payments[0] - 64.0).abs() < 1e-10);
    /// assert!((payments[1] - 15.0).abs() < 1e-10);
    /// ```
    pub fn cash_flows(&self, triangle: &Triangle) -> Vec<f64> {
        let tail_steps = if self.tail == 1.0 { 0 } else { self.tail_shares.len() };
        let mut payments = vec![0.0; self.factors.len() + tail_steps - triangle.first_open_step()];
        for origin in 0..triangle.origins() {
            let own = self.payments_from(triangle.latest_age(origin), triangle.latest(origin));
            for (total, payment) in payments.iter_mut().zip(own) {
                *total += payment;
            }
        }
        payments
    }

    /// The share of its reserve that an origin of this `age` pays in each future step. The shares add up to
    /// 1. If the factors leave nothing to pay, the one share is that of the next step.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// // The newest origin pays 50 and then 15.
    /// assert!((ladder.payment_shares(0)[0] - 50.0 / 65.0).abs() < 1e-12);
    /// assert_eq!(ladder.payment_shares(2), [1.0]);
    /// ```
    pub fn payment_shares(&self, age: usize) -> Vec<f64> {
        let payments = self.payments_from(age, 1.0);
        let total: f64 = payments.iter().sum();
        if total.abs() <= NEGLIGIBLE_GROWTH {
            return vec![1.0];
        }
        payments.into_iter().map(|payment| payment / total).collect()
    }

    /// What an `amount` at this `age` pays in each future step, including those of the tail.
    fn payments_from(&self, age: usize, mut amount: f64) -> Vec<f64> {
        let mut payments = Vec::new();
        for factor in self.factors.iter().skip(age) {
            payments.push(amount * (factor - 1.0));
            amount *= factor;
        }
        if self.tail != 1.0 {
            payments.extend(self.tail_shares.iter().map(|share| amount * (self.tail - 1.0) * share));
        }
        payments
    }

    /// The step's own estimate, whether or not it is the factor in use.
    pub(crate) fn estimate(&self, step: usize) -> Option<f64> {
        self.steps.get(step)?.estimate
    }

    /// The last step before this one that has an estimate, or else the first after it. A factor with no data
    /// of its own is taken to be as well founded as that step's.
    pub(crate) fn nearest_estimated(&self, step: usize) -> Option<&Step> {
        let (earlier, later) = self.steps.split_at(step.min(self.steps.len()));
        earlier.iter().rev().chain(later).find(|step| step.estimate.is_some())
    }

    /// Fails if any step from the one with the index `first` has a factor that neither its own link ratios
    /// nor the user's judgement supports.
    pub(crate) fn check_supported_from(&self, first: usize) -> Result<(), Unavailable> {
        let is_guessed = |source| matches!(source, &FactorSource::Assumed | &FactorSource::Bridged);
        if self.sources.iter().skip(first).any(is_guessed) { Err(NOT_ESTIMATED) } else { Ok(()) }
    }

    /// Fails if any step has a factor that is not its own estimate.
    pub(crate) fn check_estimated(&self) -> Result<(), Unavailable> {
        let are_estimated = self.sources.iter().all(|&source| source == FactorSource::Estimated);
        if are_estimated { Ok(()) } else { Err(NOT_ESTIMATED) }
    }

    /// Fails unless this is the textbook chain ladder, with no selections and no tail.
    pub(crate) fn check_plain(&self, triangle: &Triangle) -> Result<(), Unavailable> {
        // A link from zero to zero adds nothing to a volume average, so leaving it out changes nothing.
        let mut links = self.steps.iter().flat_map(|step| &step.links);
        let uses_every_link = links.all(|link| matches!(link.usage, RatioUse::Used | RatioUse::BothZero));
        let is_chosen = |source| matches!(source, &FactorSource::Selected | &FactorSource::Curve);
        if self.average != Average::Volume || !uses_every_link || self.sources.iter().any(is_chosen) {
            Err(NOT_ALL_RATIOS)
        } else if self.tail != 1.0 {
            Err(HAS_TAIL)
        } else if triangle.has_holes() {
            Err(HAS_HOLES)
        } else {
            Ok(())
        }
    }
}

/// The number of steps up to the last one for which `by_step` has an entry.
///
/// ```
/// # use halley_actuarial::reserving::chain_ladder::steps_covered;
/// assert_eq!(steps_covered(&[None, Some(1.2), None]), 2);
/// ```
pub fn steps_covered<T>(by_step: &[Option<T>]) -> usize {
    by_step.iter().rposition(Option::is_some).map_or(0, |last| last + 1)
}

fn at_step<T: Copy>(by_step: &[Option<T>], step: usize) -> Option<T> {
    by_step.get(step).copied().flatten()
}
