//! Fits the chain ladder to one segment. Planning calls this for each segment.

use std::collections::HashSet;
use std::ops::Range;

use halley_actuarial::reserving::Unavailable;
use halley_actuarial::reserving::chain_ladder::{ChainLadder, MissingFactor, steps_covered};
use halley_actuarial::reserving::gaps::{FactorSource, SourcedFactor};
use halley_actuarial::reserving::selection::{LinkPosition, Selection};
use halley_actuarial::reserving::tail::TailFit;
use halley_method::ErrorCode;
use halley_method::vocabulary::{Fault, LabelledTriangle};

use super::priors::{self, Priors};
use super::{LossReserveRequest, Tail};

/// A factor to ultimate must lie in this range, so that the errors, which square it, stay finite.
const USABLE_FACTORS: Range<f64> = 1e-30..1e30;

/// One segment's triangle, with all that has been fitted to it.
#[derive(Debug)]
pub struct FittedSegment {
    /// The triangle ends at the last age that claims have reached, or for which there is a factor. Any later
    /// ages held only zeros, and would rule out Mack's error and the bootstrap for no reason.
    pub data: LabelledTriangle,
    /// Each origin's latest age before those ages were dropped.
    pub latest_ages: Vec<usize>,
    pub ladder: ChainLadder,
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

        let ladder = fit_chain_ladder(request, &data, excluded, borrowed)?;
        let priors = priors::gather(request, &data);
        Ok(Self { data, latest_ages, ladder, priors })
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
    excluded: HashSet<LinkPosition>,
    borrowed: &[Option<SourcedFactor>],
) -> Result<ChainLadder, Fault> {
    let selection = Selection { excluded, ..request.selection() };
    let mut ladder =
        ChainLadder::fit_borrowing(&data.triangle, &selection, &request.selected_factors, borrowed)
            .map_err(|MissingFactor { step }| missing_factor(data, step))?;
    if data.triangle.ages_with_claims() == 0 && ladder.sources.contains(&FactorSource::Assumed) {
        return Err(only_zeros());
    }

    if let Some(tail) = request.tail {
        add_tail(tail, &mut ladder).map_err(unfitted_tail)?;
    }
    if !ladder.to_ultimate().iter().all(|factor| USABLE_FACTORS.contains(factor)) {
        return Err(extreme_factors());
    }
    Ok(ladder)
}

/// Planning has checked that a tail has a curve or a factor.
fn add_tail(tail: Tail, ladder: &mut ChainLadder) -> Result<(), Unavailable> {
    match tail.curve {
        Some(curve) => TailFit::new(curve, tail.periods).apply(ladder)?,
        None => ladder.tail = tail.factor.unwrap_or(1.0),
    }
    Ok(())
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

fn unfitted_tail(reason: Unavailable) -> Fault {
    let complaint = format!("cannot be fitted, because {reason}; give a tail `factor`");
    Fault::new("/tail/curve", ErrorCode::NoFactor, complaint)
}

fn extreme_factors() -> Fault {
    let complaint = "gives factors to ultimate too extreme to use; check it, the tail and `selected_factors`";
    Fault::new("/triangle", ErrorCode::NoFactor, complaint)
}
