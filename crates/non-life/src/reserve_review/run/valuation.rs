//! Weighs the estimates into each origin's selected ultimate, and spreads the unpaid claims over time.

use halley_actuarial::instruments::flows::Flow;
use halley_actuarial::rates::curve::ZeroCurve;
use halley_method::vocabulary::{Fault, Segment};
use halley_method::{Cancelled, Context, ErrorCode};
use halley_table::shortened;

use super::super::ClaimsMeasure;
use super::super::estimator::Estimator;
use super::super::plan::Review;
use super::super::plan::segments::PlannedSegment;
use super::estimate::Estimate;
use super::estimators;

/// A pattern is erratic if its future payments, whatever their sign, come to this many times their net sum.
const ERRATIC_PATTERN: f64 = 10.0;

/// One segment's selected reserve.
#[derive(Debug)]
pub struct Valued<'a> {
    pub planned: &'a PlannedSegment,
    /// There is one for each of the plan's estimators.
    pub estimates: Vec<Estimate>,
    /// The selected ultimate of each whole origin.
    pub whole_ultimates: Vec<f64>,
    /// The time of each future step's payments, in years.
    pub times: Vec<f64>,
    /// The discount factor at each of those times, if there is a curve.
    pub discount_factors: Option<Vec<f64>>,
}

/// Values every segment of a review. One whose selection cannot be made gets a fault.
pub fn value_all<'a>(review: &'a Review, context: &Context) -> Result<Vec<Segment<Valued<'a>>>, Cancelled> {
    context.map(review.segments.len(), |index| {
        let Segment { name, content } = &review.segments[index];
        let content = match content {
            Ok(planned) => Valued::new(planned, review, context)?,
            Err(fault) => Err(fault.clone()),
        };
        Ok(Segment { name: name.clone(), content })
    })
}

impl<'a> Valued<'a> {
    fn new(
        planned: &'a PlannedSegment,
        review: &Review,
        context: &Context,
    ) -> Result<Result<Self, Fault>, Cancelled> {
        let mut estimates = Vec::with_capacity(planned.estimators.len());
        for &estimator in &planned.estimators {
            context.check()?;
            estimates.push(estimators::run(estimator, planned, &review.pools));
        }
        let time_of = |step: usize| (step as f64 + review.timing.elapsed()) * planned.step_years();
        let times: Vec<f64> = (0..planned.steps_to_pay()).map(time_of).collect();
        let discount_factors = review
            .curve
            .as_ref()
            .map(|curve| times.iter().map(|&time| discount_factor(curve, time)).collect());

        let valued = Self { planned, estimates, whole_ultimates: Vec::new(), times, discount_factors };
        let selected: Result<Vec<f64>, Fault> =
            valued.origins().map(|origin| valued.select(origin)).collect();
        Ok(selected.map(|whole_ultimates| Self { whole_ultimates, ..valued }))
    }

    /// U = Σ weight × each method's ultimate.
    fn select(&self, origin: usize) -> Result<f64, Fault> {
        let selection = &self.planned.selections[origin];
        let mut ultimate = selection.given.map_or(0.0, |given| given.weight * given.ultimate);
        for part in &selection.weights {
            let estimate = self.estimate(part.estimator);
            let Some(figure) = estimate.ultimate(origin) else {
                let pointer =
                    selection.first_row.map_or("/selections".to_owned(), |row| format!("/selections/{row}"));
                let complaint = format!(
                    "puts weight on {}, which has no figure for origin {}: {}",
                    part.estimator.name(),
                    shortened(&self.planned.claims.axes().origins[origin]),
                    estimate.gap.as_deref().unwrap_or_default()
                );
                return Err(Fault::new(&pointer, ErrorCode::Conflict, complaint));
            };
            ultimate += part.weight * figure;
        }
        Ok(ultimate)
    }

    /// The estimate of an estimator that some selection of the segment names.
    pub fn estimate(&self, estimator: Estimator) -> &Estimate {
        &self.estimates[self.planned.estimators.partition_point(|&other| other < estimator)]
    }

    pub fn origins(&self) -> std::ops::Range<usize> {
        0..self.planned.origins.len()
    }

    /// The ultimate of the exposure that has passed.
    pub fn ultimate(&self, origin: usize) -> f64 {
        self.whole_ultimates[origin] * self.planned.origins[origin].exposed_share
    }

    pub fn paid(&self, origin: usize) -> Option<f64> {
        Some(self.planned.claims.of(ClaimsMeasure::Paid)?.triangle.latest(origin))
    }

    pub fn incurred(&self, origin: usize) -> Option<f64> {
        Some(self.planned.claims.of(ClaimsMeasure::Incurred)?.triangle.latest(origin))
    }

    /// The unpaid claims, or the IBNR if the review has no paid claims.
    pub fn reserve(&self, origin: usize) -> f64 {
        self.ultimate(origin) - self.planned.claims.base.triangle.latest(origin)
    }

    pub fn total_reserve(&self) -> f64 {
        self.origins().map(|origin| self.reserve(origin)).sum()
    }

    /// The share of an origin's unpaid claims that is paid in each future step, on the paid pattern.
    ///
    /// If the pattern's rises and falls nearly cancel, its shares are huge and of both signs. Each step then
    /// takes a share in proportion to the size of its own.
    pub fn payment_shares(&self, origin: usize) -> Vec<f64> {
        let shares = self.planned.base.ladder.payment_shares(self.planned.claims.latest_age(origin));
        let gross: f64 = shares.iter().map(|share| share.abs()).sum();
        if gross > ERRATIC_PATTERN {
            shares.iter().map(|share| share.abs() / gross).collect()
        } else {
            shares
        }
    }

    pub fn discounted(&self, origin: usize) -> Option<f64> {
        let factors = self.discount_factors.as_ref()?;
        let per_unit: f64 =
            self.payment_shares(origin).iter().zip(factors).map(|(share, factor)| share * factor).sum();
        Some(self.reserve(origin) * per_unit)
    }

    /// The payments of all origins together, in each future step.
    pub fn flows(&self) -> Vec<Flow> {
        let mut flows: Vec<Flow> = self.times.iter().map(|&time| Flow { time, amount: 0.0 }).collect();
        for origin in self.origins() {
            for (flow, share) in flows.iter_mut().zip(self.payment_shares(origin)) {
                flow.amount += share * self.reserve(origin);
            }
        }
        flows
    }
}

pub fn discount_factor(curve: &ZeroCurve, time: f64) -> f64 {
    curve.log_discount(time).exp()
}

pub fn present_value(flows: &[Flow], curve: &ZeroCurve) -> f64 {
    flows.iter().map(|flow| flow.amount * discount_factor(curve, flow.time)).sum()
}
