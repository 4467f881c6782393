//! What the caller gets back. Amounts are present values.

use halley_method::vocabulary::{ReturnFit, ReturnModel};
use halley_method::{Bin, Distribution};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{RiskAtSize, RiskSplit};

/// The contract's value at each age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StochasticDiscountingResult {
    /// One for each age, in the order given.
    pub valuations: Vec<ContingentValue>,
    /// Each year's discount factor, which is lognormal.
    pub discount_factors: Vec<DiscountFactor>,
    /// The return model's parameters, as given or fitted.
    pub return_model: ReturnModel,
    /// How they were fitted; null if they were given.
    pub return_fit: Option<ReturnFit>,
}

/// The present value of the payments to a life of one age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ContingentValue {
    /// The age.
    pub age: u32,
    /// Years to the last payment that is possible.
    pub term: usize,
    /// For one life. The mean is the single premium.
    pub moments: ValueMoments,
    /// The single premium over the expected value of 1 a year in advance, for the term.
    pub level_premium: f64,
    /// For one life with no randomness in returns: at the long-run force, or on the curve.
    pub at_fixed_rate: ValueMoments,
    /// For one life if each year's force kept its mean and variance, but years were independent.
    pub with_independent_rates: ValueMoments,
    /// The average over `policy_count` lives.
    pub per_policy: RiskSplit,
    /// That average's simulated distribution. A quantile is the premium that suffices with that probability.
    pub distribution: Distribution,
    /// Its central 99.8%.
    pub histogram: Vec<Bin>,
    /// The spread per policy in portfolios of other sizes.
    pub by_size: Vec<RiskAtSize>,
    /// One life's value from no volatility to twice the model's; empty if that is zero.
    pub by_volatility: Vec<ValueAtVolatility>,
}

/// Four exact moments.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ValueMoments {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// The third standardised moment; null if the value is as good as certain.
    pub skewness: Option<f64>,
    /// The fourth, which is 3 for a normal law; null if the deviation is below a thousandth of the payments' value.
    pub kurtosis: Option<f64>,
}

/// One life's value at another volatility.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ValueAtVolatility {
    /// The model's `volatility`.
    pub volatility: f64,
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// The mean with independent years.
    pub independent_mean: f64,
    /// The standard deviation with independent years.
    pub independent_standard_deviation: f64,
}

/// The value today of 1 at a later time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DiscountFactor {
    /// Years from today.
    pub time: usize,
    /// Its exact distribution.
    pub distribution: Distribution,
}
