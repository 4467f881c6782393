//! What the caller gets back. Amounts are present values.

use halley_method::vocabulary::{ReturnFit, ReturnModel};
use halley_method::{Bin, Distribution};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{RiskAtSize, RiskSplit};

/// The book's value and risk.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AnnuityRiskResult {
    /// Number of lives.
    pub lives: u64,
    /// One for each projection, in the order given; a single one without `projections`.
    pub valuations: Vec<AnnuityValuation>,
    /// All projections together; null unless they have weights.
    pub mixed: Option<MixedValuation>,
    /// The return model's parameters, as given or fitted.
    pub return_model: ReturnModel,
    /// How they were fitted; null if they were given.
    pub return_fit: Option<ReturnFit>,
}

/// The book on one view of mortality.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AnnuityValuation {
    /// The projection's name; null without `projections`.
    pub projection: Option<String>,
    /// Its weight.
    pub weight: Option<f64>,
    /// The whole book's present value.
    pub total: RiskSplit,
    /// The same over the number of lives.
    pub per_policy: RiskSplit,
    /// The size at which a book of this mix has as much investment as insurance variance; null if returns are certain.
    pub break_even_policies: Option<f64>,
    /// The mean with every death rate lowered by `longevity_stress`.
    pub stressed_mean: f64,
    /// That, less the mean.
    pub stress_cost: f64,
    /// The simulated distribution of the whole; null under `as_published`.
    pub distribution: Option<Distribution>,
    /// Its central 99.8%.
    pub histogram: Vec<Bin>,
    /// The largest lives, whose deaths are drawn. Given returns, the others' total is taken as normal, with its exact mean and variance.
    pub lives_drawn: Option<u64>,
    /// Each time from 0 to the last payment.
    pub years: Vec<AnnuityYear>,
    /// The spread per policy in books of this mix and other sizes.
    pub by_size: Vec<RiskAtSize>,
}

/// What is expected at one time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AnnuityYear {
    /// Years from today.
    pub time: usize,
    /// The expected payments, undiscounted.
    pub amount: f64,
    /// The expected discount factor.
    pub discount_factor: f64,
    /// The expected share of today's lives that are alive, with payments due then or later.
    pub in_force: f64,
}

/// The book when it is not known which projection holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MixedValuation {
    /// The weighted mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// The variance: the sum of the next three.
    pub variance: f64,
    /// The weighted mean of the investment variances.
    pub investment_variance: f64,
    /// The weighted mean of the insurance variances.
    pub insurance_variance: f64,
    /// The weighted variance of the means. Pooling lives does not reduce it.
    pub longevity_variance: f64,
    /// The simulated distribution, with a projection drawn for each path; null under `as_published`.
    pub distribution: Option<Distribution>,
}
