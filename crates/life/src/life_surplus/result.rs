//! What the caller gets back. Amounts are per policy issued, in money of the year end.

use halley_method::vocabulary::{ReturnFit, ReturnModel};
use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::SurplusEngine;
use crate::{RiskAtSize, RiskSplit};

/// The block's surplus at each year end, as seen from issue.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeSurplusResult {
    /// The yearly premium that makes the reserve at issue zero.
    pub net_premium: f64,
    /// The yearly premium charged.
    pub premium: f64,
    /// Its excess over the net premium; null if that is zero.
    pub loading: Option<f64>,
    /// The chance that the accounting surplus is negative at one or more year ends of the whole term, by simulation.
    pub any_year_deficit_probability: SimulatedValue,
    /// What would meet `target_deficit_probability`; empty without one.
    pub solutions: Vec<SurplusSolution>,
    /// Each year end that was asked for.
    pub years: Vec<SurplusYear>,
    /// The moments again, for each year after 0 and each of `given_forces`.
    pub conditional: Vec<ConditionalSurplus>,
    /// The reported year in which a deficit is most likely. The next two fields are for it.
    pub worst_year: usize,
    /// The accounting surplus's spread in blocks of other sizes.
    pub by_size: Vec<RiskAtSize>,
    /// Its distribution function in the limiting portfolio; empty if the block is that already, or the recursion cannot give it.
    pub limiting_curve: Vec<SurplusPoint>,
    /// How the distributions were found.
    pub engine: SurplusEngine,
    /// The return model's parameters, as given or fitted.
    pub return_model: ReturnModel,
    /// How they were fitted; null if they were given.
    pub return_fit: Option<ReturnFit>,
}

/// A year end: after that year's claims, and before the next premium or the maturity payment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SurplusYear {
    /// Years since issue.
    pub year: usize,
    /// The expected share of policies in force.
    pub in_force: f64,
    /// The chance that the accounting surplus is below zero.
    pub deficit_probability: SimulatedValue,
    /// Exact means and variances.
    pub moments: SurplusMoments,
    /// The accounting surplus's exact skewness; null if it is certain.
    pub skewness: Option<f64>,
    /// Its quantiles and tail means. The `mean` and `standard_deviation` here come from the engine, as a check on the exact ones.
    pub distribution: Distribution,
    /// Its distribution function over the central 99.8%.
    pub curve: Vec<SurplusPoint>,
    /// The probability that the recursion left out as negligible; null under simulation.
    pub lost_probability: Option<f64>,
}

/// The four quantities of a year end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SurplusMoments {
    /// The retrospective gain less the reserves, which are valued at that year's force.
    pub accounting_surplus: RiskSplit,
    /// The retrospective gain less the prospective loss.
    pub stochastic_surplus: RiskSplit,
    /// The fund: initial surplus and premiums less claims, with their returns.
    pub retrospective_gain: RiskSplit,
    /// Later benefits less later premiums, discounted at the returns that will be earned.
    pub prospective_loss: RiskSplit,
    /// The correlation of those two; null if either is certain.
    pub gain_loss_correlation: Option<f64>,
}

/// A year end's moments, given the force earned in the year before it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConditionalSurplus {
    /// Years since issue.
    pub year: usize,
    /// The force.
    pub given_force: f64,
    /// The number of policies in force stays random.
    pub moments: SurplusMoments,
}

/// A point of a distribution function.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SurplusPoint {
    /// An accounting surplus.
    pub surplus: f64,
    /// The chance of that or less.
    pub probability: f64,
}

/// Two ways to meet the target, each with the other left as it was given.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SurplusSolution {
    /// What the target limits.
    pub criterion: DeficitCriterion,
    /// The least yearly premium.
    pub premium: SimulatedValue,
    /// That premium as a loading; null if the net premium is zero.
    pub loading: Option<SimulatedValue>,
    /// The least initial surplus. It is negative if capital could be taken out.
    pub initial_surplus: SimulatedValue,
}

/// `each_year` limits the chance of a deficit at every year end taken alone. `any_year` limits the chance of ever having one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DeficitCriterion {
    EachYear,
    AnyYear,
}
