//! Fits the chain ladder to one segment. Planning calls this for each segment.

use std::collections::HashSet;
use std::ops::Range;

use halley_actuarial::reserving::chain_ladder::{ChainLadder, MissingFactor, steps_covered};
use halley_actuarial::reserving::gaps::{FactorSource, SourcedFactor};
use halley_actuarial::reserving::scaling::Target;
use halley_actuarial::reserving::selection::{LinkPosition, Selection};
use halley_method::ErrorCode;
use halley_method::vocabulary::{Fault, LabelledTriangle, Timing};

use super::priors::{self, Priors};
use super::{LossReserveRequest, tail};
use crate::development::USABLE_FACTORS;

const MONTHS_PER_YEAR: i64 = 12;

/// One segment's triangle, with all that has been fitted to it.
#[derive(Debug)]
pub struct FittedSegment {
    /// The triangle ends at the last age that claims have reached, or for which there is a factor. Any later
    /// ages held only zeros, and would rule out Mack's error and the bootstrap for no reason.
    pub data: LabelledTriangle,
    /// Each origin's latest age before those ages were dropped.
    pub latest_ages: Vec<usize>,
    pub ladder: ChainLadder,
    /// The rules by which the ladder was fitted.
    pub selection: Selection,
    /// What an inverse power tail would be over twice as many periods.
    pub longer_tail: Option<f64>,
    /// The reserves to which the ranges are also scaled. Planning fills in this and the next.
    pub target: Option<Target>,
    pub booked_reserve: Option<f64>,
    /// This is `None` if the request gives the segment neither premiums nor a loss ratio.
    pub priors: Option<Result<Priors, Fault>>,
}

impl FittedSegment {
    /// The link ratios in `excluded` are left out of the development factors. A step with no estimate takes
    /// its `borrowed` factor, if it has one.
    pub fn new(
        request: &LossReserveRequest,
        mut data: LabelledTriangle,
        excluded: HashSet<LinkPosition>,
        borrowed: &[Option<SourcedFactor>],
    ) -> Result<Self, Fault> {
        let triangle = &mut data.triangle;
        let latest_ages = (0..triangle.origins()).map(|origin| triangle.latest_age(origin)).collect();
        let ages_with_claims = triangle.ages_with_claims();
        if ages_with_claims > 0 {
            let ages_with_factors = 1 + steps_covered(&request.selected_factors).max(steps_covered(borrowed));
            triangle.drop_empty_ages_after(ages_with_claims.max(ages_with_factors));
        }

        let selection = Selection { excluded, ..request.selection() };
        let mut ladder = fit_chain_ladder(request, &data, &selection, borrowed)?;
        let mut longer_tail = None;
        if let Some(tail) = &request.tail {
            longer_tail = tail::over_twice_the_periods(tail, &data, &ladder);
            tail::apply(tail, &data, &mut ladder)?;
        }
        if !ladder.to_ultimate().iter().all(|factor| USABLE_FACTORS.contains(factor)) {
            return Err(extreme_factors());
        }
        let priors = priors::gather(request, &data);
        Ok(Self {
            data,
            latest_ages,
            ladder,
            selection,
            longer_tail,
            target: None,
            booked_reserve: None,
            priors,
        })
    }

    pub fn chain_ladder_reserves(&self) -> impl Iterator<Item = f64> {
        let origins = self.ladder.latest_and_factors(&self.data.triangle).into_iter();
        origins.map(|origin| origin.latest * origin.to_ultimate - origin.latest)
    }

    /// It is `None` if a year is not a whole number of steps.
    pub fn steps_per_year(&self) -> Option<usize> {
        let months = self.data.axes.step_months;
        (MONTHS_PER_YEAR % months == 0).then_some((MONTHS_PER_YEAR / months) as usize)
    }

    /// The years from the valuation date to the payments of a future step, counted from 0.
    pub fn payment_time(&self, step: usize, timing: Timing) -> f64 {
        (step as f64 + timing.elapsed()) * (self.data.axes.step_months as f64 / MONTHS_PER_YEAR as f64)
    }

    /// The number of future steps in which anything can be paid. It is at least 1.
    pub fn payment_steps(&self) -> usize {
        let tail_steps = if self.ladder.tail == 1.0 { 0 } else { self.ladder.tail_shares.len() };
        (self.ladder.factors.len() + tail_steps - self.data.triangle.first_open_step()).max(1)
    }

    /// The steps between the ages that were dropped.
    pub fn dropped_steps(&self) -> Range<usize> {
        let last_given_age = self.latest_ages.iter().copied().max().unwrap_or_default();
        let last_age = self.ladder.factors.len();
        last_age..last_given_age.max(last_age)
    }
}

fn fit_chain_ladder(
    request: &LossReserveRequest,
    data: &LabelledTriangle,
    selection: &Selection,
    borrowed: &[Option<SourcedFactor>],
) -> Result<ChainLadder, Fault> {
    let ladder = ChainLadder::fit_borrowing(&data.triangle, selection, &request.selected_factors, borrowed)
        .map_err(|MissingFactor { step }| missing_factor(data, step))?;
    if data.triangle.ages_with_claims() == 0 && ladder.sources.contains(&FactorSource::Assumed) {
        return Err(only_zeros());
    }
    Ok(ladder)
}

fn missing_factor(data: &LabelledTriangle, step: usize) -> Fault {
    let from = data.axes.development(step);
    let to = data.axes.development(step + 1);
    let complaint = format!(
        "gives no positive factor from development {from} to {to}; give one as item {step} of \
         `selected_factors`, counting from 0"
    );
    Fault::new("/triangle", ErrorCode::NoFactor, complaint)
}

fn only_zeros() -> Fault {
    Fault::new("/triangle", ErrorCode::NoFactor, "holds only zeros, so it gives no development factor")
}

fn extreme_factors() -> Fault {
    let complaint = "gives factors to ultimate too extreme to use; check it, the tail and `selected_factors`";
    Fault::new("/triangle", ErrorCode::NoFactor, complaint)
}
