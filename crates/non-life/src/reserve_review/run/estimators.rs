//! Runs the methods that rest on the selected pattern: the chain ladder, and those that use a prior.
//!
//! With L an origin's latest amount, p its share developed and E its prior ultimate, the ultimates are
//!
//! ```text
//! Chain ladder:          L / p
//! Bornhuetter-Ferguson:  B = L + (1 - p)·E
//! Benktander:            L + (1 - p)·B
//! Cape Cod:              L + (1 - p)·premium·ρ,  where the loss ratio ρ is estimated from the triangle.
//! ```

use halley_table::shortened;

use super::super::ReservingMethod;
use super::super::estimator::Estimator;
use super::super::plan::cape_cod::{self, PooledOrigins};
use super::super::plan::segments::PlannedSegment;
use super::estimate::Estimate;
use super::models;

/// An ultimate beyond this has blown up, and its square could not be added up.
const MAX_ULTIMATE: f64 = 1e50;

pub fn run(estimator: Estimator, segment: &PlannedSegment, pools: &PooledOrigins) -> Estimate {
    let mut estimate = match on_pattern(estimator, segment, pools) {
        Ok(estimate) => estimate,
        Err(reason) => return Estimate { gap: Some(reason), ..Estimate::default() },
    };
    for ultimate in &mut estimate.ultimates {
        if ultimate.take_if(|ultimate| ultimate.is_nan() || ultimate.abs() > MAX_ULTIMATE).is_some() {
            estimate.gap = Some("its figure is too large to use".to_owned());
        }
    }
    estimate
}

/// Where an origin stands, as far as the methods here need to know.
#[derive(Debug, Clone, Copy)]
pub struct Standing {
    pub latest: f64,
    pub to_ultimate: f64,
    pub exposed_share: f64,
}

impl Standing {
    /// The ultimate of the whole origin. It is `None` if the method needs a `prior` and has none, or is not
    /// one of these.
    pub fn ultimate(self, method: ReservingMethod, prior: Option<f64>) -> Option<f64> {
        let Self { latest, to_ultimate, exposed_share } = self;
        let blend = |prior: f64| latest + (1.0 - to_ultimate.recip()) * prior;
        match method {
            ReservingMethod::Latest => Some(latest / exposed_share),
            ReservingMethod::ChainLadder => Some(latest * to_ultimate),
            ReservingMethod::ExpectedLoss => prior,
            ReservingMethod::BornhuetterFerguson | ReservingMethod::CapeCod => prior.map(blend),
            ReservingMethod::Benktander => prior.map(blend).map(blend),
            _ => None,
        }
    }
}

fn on_pattern(
    estimator: Estimator,
    segment: &PlannedSegment,
    pools: &PooledOrigins,
) -> Result<Estimate, String> {
    let method = estimator.method;
    let measure = segment.measure_of(estimator);
    let (data, pattern) = segment.fitted(measure)?;
    let mut estimate = Estimate::default();
    let lacks = match method {
        ReservingMethod::Latest | ReservingMethod::ChainLadder => "",
        ReservingMethod::ExpectedLoss
        | ReservingMethod::BornhuetterFerguson
        | ReservingMethod::Benktander => {
            estimate.priors = segment.origins.iter().map(|basis| basis.prior_ultimate).collect();
            "no prior ultimate, nor a premium above 0 with an expected loss ratio"
        }
        ReservingMethod::CapeCod => {
            (estimate.loss_ratios, estimate.priors) = cape_cod::ratios_and_priors(segment, measure, pools);
            "no premium above 0"
        }
        _ => return models::estimate(estimator, segment),
    };
    for (origin, basis) in segment.origins.iter().enumerate() {
        let standing = Standing {
            latest: data.triangle.latest(origin),
            to_ultimate: pattern.to_ultimate[data.triangle.latest_age(origin)],
            exposed_share: basis.exposed_share,
        };
        let ultimate = standing.ultimate(method, estimate.prior(origin));
        if ultimate.is_none() && estimate.gap.is_none() {
            estimate.gap = Some(format!("origin {} has {lacks}", shortened(&data.axes.origins[origin])));
        }
        estimate.ultimates.push(ultimate);
    }
    Ok(estimate)
}
