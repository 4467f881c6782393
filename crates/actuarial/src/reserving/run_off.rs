//! The error of the claims development result in each future year, after Merz and Wüthrich (2014), for any
//! chain ladder that has Mack's errors.
//!
//! A year's variance is the part of Mack's variance that the year resolves, so the years add up to it
//! exactly. Take one step, with Mack's σ², the variance P of its factor, and the factor G from its end to
//! ultimate. Some origins take it this year, from amounts C whose sum is X and whose total weight is w.
//! Others take it later, from amounts whose sum is L. The new link ratios lower P, and the step adds to the
//! year:
//!
//! ```text
//! P' = P·σ²/(σ² + P·w)
//! G² × [σ²·Σ C^(2 - a) + P·X·(X + 2L) + (P - P')·L²]
//! ```
//!
//! For the plain chain ladder this is their formula. It takes a selected factor to be revised by as much as
//! its estimate would be, and the tail to be one more step. No link ratio that is used today drops out later.

use super::Triangle;
use super::chain_ladder::ChainLadder;
use super::mack::{Mack, StepVariance};

/// Standard errors of the change in the estimated ultimate, as they are expected today.
#[derive(Debug, Clone)]
pub struct RunOff {
    /// The error of all origins together in each year, starting with the next.
    pub by_year: Vec<f64>,
    pub first_year_by_origin: Vec<f64>,
}

/// The origins that take one step in one year.
#[derive(Clone, Copy, Default)]
struct Takers {
    /// X, with each amount scaled.
    amount: f64,
    /// Σ C^(2 - a), with each term scaled.
    variance_scale: f64,
    /// w.
    weight: f64,
}

impl RunOff {
    /// Finds the errors, for years of `steps_per_year` steps. That is 4 on a quarterly triangle, and is at
    /// least 1.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{mack::{Mack, MackOptions}, run_off::RunOff};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // In the second year 150 takes the last step, whose weight is by then 300: 2 × 150 + (2/300) × 150².
    /// let run_off = RunOff::new(&triangle, &ladder, &mack, 1);
    /// assert!((run_off.by_year[1].powi(2) - 450.0).abs() < 1e-9);
    /// ```
    pub fn new(triangle: &Triangle, ladder: &ChainLadder, mack: &Mack, steps_per_year: usize) -> Self {
        Self::scaled(triangle, ladder, mack, steps_per_year, &vec![1.0; triangle.origins()])
    }

    /// The errors when each origin's reserve is multiplied by its entry of `multipliers`, none of which is
    /// negative.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{mack::{Mack, MackOptions}, run_off::RunOff};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // Only the newest origin is open in the second year, so doubling it gives 2² × 450.
    /// let run_off = RunOff::scaled(&triangle, &ladder, &mack, 1, &[1.0, 1.0, 2.0]);
    /// assert!((run_off.by_year[1].powi(2) - 1800.0).abs() < 1e-9);
    /// ```
    pub fn scaled(
        triangle: &Triangle,
        ladder: &ChainLadder,
        mack: &Mack,
        steps_per_year: usize,
        multipliers: &[f64],
    ) -> Self {
        let has_tail = mack.tail.sigma_squared > 0.0 || mack.tail.of_factor > 0.0;
        let step_count = ladder.factors.len() + usize::from(has_tail);
        let year_count = (step_count - triangle.first_open_step()).div_ceil(steps_per_year);
        let to_ultimate = ladder.to_ultimate();

        let mut amounts: Vec<f64> = (0..triangle.origins()).map(|origin| triangle.latest(origin)).collect();
        let mut by_year = vec![0.0; year_count];
        let mut by_origin = vec![0.0; amounts.len()];
        for step in triangle.first_open_step()..step_count {
            let variance = mack.steps.get(step).map_or(mack.tail, |variance| variance.unwrap_or_default());
            let loading = to_ultimate.get(step + 1).map_or(1.0, |factor| factor * factor);
            let open = || (0..triangle.origins()).filter(|&origin| triangle.latest_age(origin) <= step);
            let year_of = |origin| (step - triangle.latest_age(origin)) / steps_per_year;

            let mut takers = vec![Takers::default(); year_count];
            for origin in open() {
                let amount = amounts[origin];
                let takers = &mut takers[year_of(origin)];
                takers.amount += multipliers[origin] * amount;
                takers.variance_scale += multipliers[origin].powi(2) * ladder.average.variance_scale(amount);
                takers.weight += if amount > 0.0 { ladder.average.weight(amount) } else { 0.0 };
            }
            for (total, resolved) in by_year.iter_mut().zip(resolved_by_year(variance, &takers)) {
                *total += loading * resolved;
            }

            let learnt = variance.of_factor * share_learnt(variance, takers[0].weight);
            for origin in open() {
                let amount = amounts[origin];
                let resolved = if year_of(origin) == 0 {
                    variance.sigma_squared * ladder.average.variance_scale(amount)
                        + variance.of_factor * amount * amount
                } else {
                    learnt * amount * amount
                };
                by_origin[origin] += loading * multipliers[origin].powi(2) * resolved;
                amounts[origin] *= ladder.factors.get(step).unwrap_or(&1.0);
            }
        }
        let roots = |variances: Vec<f64>| variances.into_iter().map(f64::sqrt).collect();
        Self { by_year: roots(by_year), first_year_by_origin: roots(by_origin) }
    }

    /// The error of all origins together in the next year. It is zero if they are all finished.
    ///
    /// ```
    /// # use halley_actuarial::reserving::run_off::RunOff;
    /// assert_eq!(RunOff { by_year: vec![4.0, 3.0], first_year_by_origin: vec![4.0] }.first_year(), 4.0);
    /// ```
    pub fn first_year(&self) -> f64 {
        self.by_year.first().copied().unwrap_or_default()
    }
}

/// The variance that each year resolves of the total amount at the end of one step.
fn resolved_by_year(mut variance: StepVariance, takers: &[Takers]) -> Vec<f64> {
    let mut later_amounts = vec![0.0; takers.len()];
    for year in (1..takers.len()).rev() {
        later_amounts[year - 1] = later_amounts[year] + takers[year].amount;
    }
    let mut resolved = Vec::with_capacity(takers.len());
    for (now, later) in takers.iter().zip(later_amounts) {
        let learnt = variance.of_factor * share_learnt(variance, now.weight);
        resolved.push(
            variance.sigma_squared * now.variance_scale
                + variance.of_factor * now.amount * (now.amount + 2.0 * later)
                + learnt * later * later,
        );
        variance.of_factor -= learnt;
    }
    resolved
}

/// (P - P')/P, which is also the credibility of new link ratios of this total `weight`.
fn share_learnt(variance: StepVariance, weight: f64) -> f64 {
    let signal = variance.of_factor * weight;
    if signal > 0.0 { signal / (variance.sigma_squared + signal) } else { 0.0 }
}
