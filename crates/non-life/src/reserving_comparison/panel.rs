//! The panel is the set of estimators that a request compares. This module runs all of them on a batch of
//! triangles.

use std::sync::Arc;

use halley_actuarial::reserving::expected_loss::Origin;
use halley_actuarial::reserving::{Projection, Unavailable};
use halley_method::{Cancelled, Context};
use halley_numerics::vector::LANES;

use super::Estimator;
use super::estimators::{self, Buhlmann, Estimate};
use super::known::{KnownTriangle, Shape};
use super::log_regression::{Design, Model};
use super::projections::{self, Settings};

/// A forecast this large has broken down, and its fourth power could overflow the sums behind a score.
const MAX_RESERVE: f64 = 1e60;
/// An origin's reserve has blown up if it is more than this many times the largest amount in the triangle.
const MAX_RESERVE_MULTIPLE: f64 = 100.0;
const BLOWN_UP: Unavailable =
    "its estimate has blown up, to over 100 times the largest amount in the triangle";

/// The estimators, and the assumptions that they are given.
#[derive(Debug, Clone)]
pub struct Panel {
    pub estimators: Vec<Estimator>,
    pub buhlmann_rate: f64,
    pub loss_ratio: Option<f64>,
    pub settings: Settings,
    /// In a simulation, each regression's design is worked out once for all the triangles.
    shared_designs: Vec<SharedDesign>,
}

#[derive(Debug, Clone)]
struct SharedDesign {
    estimator: Estimator,
    design: Design,
}

impl Panel {
    pub fn new(
        estimators: Vec<Estimator>,
        buhlmann_rate: f64,
        loss_ratio: Option<f64>,
        settings: Settings,
    ) -> Self {
        Self { estimators, buhlmann_rate, loss_ratio, settings, shared_designs: Vec::new() }
    }

    /// Prepares the regressions for many triangles. Every triangle that follows must have this `shape`.
    pub fn share_designs(&mut self, shape: &Arc<Shape>) {
        for &estimator in &self.estimators {
            if let Some(model) = regression_model(estimator)
                && let Ok(design) = estimators::design_for_positive_increments(shape, model)
            {
                self.shared_designs.push(SharedDesign { estimator, design });
            }
        }
    }

    /// For each estimator, its estimate on each of the `triangles`.
    pub fn estimates(
        &self,
        triangles: &[KnownTriangle],
        context: &Context,
    ) -> Result<Vec<Vec<Estimate>>, Cancelled> {
        let mut by_estimator: Vec<Vec<Estimate>> =
            self.estimators.iter().map(|_| Vec::with_capacity(triangles.len())).collect();

        for group in triangles.chunks(LANES) {
            let logs =
                if self.shared_designs.is_empty() { Vec::new() } else { estimators::logs_in_lanes(group) };
            for (&estimator, estimates) in self.estimators.iter().zip(&mut by_estimator) {
                context.check()?;
                if let Some(design) = self.shared_design(estimator) {
                    for (known, shared_estimate) in group.iter().zip(design.reserves(&logs)) {
                        // The shared design uses every cell, so it is wrong for a triangle that must leave
                        // some out.
                        let fits = known.non_positive_cells == 0;
                        let estimate = if fits { shared_estimate } else { self.estimate(estimator, known) };
                        estimates.push(unless_blown_up(estimate, estimator, known));
                    }
                } else {
                    for known in group {
                        estimates.push(unless_blown_up(self.estimate(estimator, known), estimator, known));
                    }
                }
            }
        }
        Ok(by_estimator)
    }

    fn shared_design(&self, estimator: Estimator) -> Option<&Design> {
        let shared = self.shared_designs.iter().find(|shared| shared.estimator == estimator)?;
        Some(&shared.design)
    }

    fn estimate(&self, estimator: Estimator, known: &KnownTriangle) -> Estimate {
        let reserves = |projection: Projection| projection.reserves(known.cumulative());
        match estimator {
            Estimator::LossDevelopment => estimators::loss_development(known),
            Estimator::Buhlmann => Ok(Buhlmann::fit(known, self.buhlmann_rate).reserves(&known.shape)),
            Estimator::Regression1 => estimators::regression(known, Model::OriginAndAge),
            Estimator::Regression2 => estimators::regression(known, Model::TrendAndAge),
            Estimator::Regression3 => estimators::regression(known, Model::TrendAndCurve),
            Estimator::ChainLadder => Ok(estimators::chain_ladder_reserves(known, known.volume_ladder()?)),
            Estimator::BornhuetterFerguson => {
                estimators::with_loss_ratio(known, self.loss_ratio, Origin::bornhuetter_ferguson)
            }
            Estimator::Benktander => estimators::with_loss_ratio(known, self.loss_ratio, Origin::benktander),
            Estimator::CapeCod => estimators::cape_cod(known),
            Estimator::ClarkLdf => projections::clark_ldf(known, self.settings).map(reserves),
            Estimator::ClarkCapeCod => projections::clark_cape_cod(known, self.settings).map(reserves),
            Estimator::TweedieGlm => projections::tweedie_glm(known, self.settings).map(reserves),
            Estimator::Additive => projections::additive(known).map(reserves),
            Estimator::Munich => projections::munich(known).map(reserves),
            Estimator::CaseOutstanding => projections::case_outstanding(known, self.settings).map(reserves),
            Estimator::BerquistSherman => projections::berquist_sherman(known).map(reserves),
            Estimator::FrequencySeverity => projections::frequency_severity(known).map(reserves),
        }
    }
}

fn regression_model(estimator: Estimator) -> Option<Model> {
    match estimator {
        Estimator::Regression1 => Some(Model::OriginAndAge),
        Estimator::Regression2 => Some(Model::TrendAndAge),
        Estimator::Regression3 => Some(Model::TrendAndCurve),
        _ => None,
    }
}

pub fn uses_premium(estimator: Estimator) -> bool {
    matches!(
        estimator,
        Estimator::BornhuetterFerguson
            | Estimator::Benktander
            | Estimator::CapeCod
            | Estimator::ClarkCapeCod
            | Estimator::Additive
    )
}

/// A young book's premium can be far larger than its claims so far, so for the estimators that use premium it
/// counts among the triangle's amounts. So do incurred amounts, for those that use them.
fn unless_blown_up(estimate: Estimate, estimator: Estimator, known: &KnownTriangle) -> Estimate {
    let reserves = estimate?;
    let largest_other = match estimator {
        Estimator::Munich | Estimator::CaseOutstanding => known.largest_incurred(),
        _ if uses_premium(estimator) => known.largest_premium(),
        _ => 0.0,
    };
    let limit = MAX_RESERVE.min(MAX_RESERVE_MULTIPLE * known.largest_amount.max(largest_other));
    if reserves.iter().all(|reserve| reserve.abs() <= limit) { Ok(reserves) } else { Err(BLOWN_UP) }
}
