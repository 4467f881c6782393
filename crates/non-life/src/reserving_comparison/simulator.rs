//! The parameters of the four simulators, as a request gives them and a result returns them. Their defaults
//! are those of the studies in Narayan and Warthen. `parameters` checks them, and `squares` draws from them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::SquareShape;

/// A way of simulating a complete square of claims. If you give only its `type`, it is the paper's study of
/// that kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[schema(as = ClaimSimulator)]
#[non_exhaustive]
pub enum Simulator {
    ReportingFactor(ReportingFactor),
    BackwardFactor(BackwardFactor),
    ChangingSeverity(ChangingSeverity),
    PentikainenRantala(PentikainenRantala),
}

/// A simulator that draws each origin's ultimate as a sum of single claims, and then reports it in random
/// steps. At age j, the share that is still unreported is multiplied by exp(-T), where T = `step_base` +
/// `step_uniform` × a uniform draw + `step_log` × ln j.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReportingFactor {
    /// The mean number of claims in an origin. The number is Poisson.
    #[schema(exclusive_minimum = 0, maximum = 100_000, default = 100)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub claim_count_mean: f64,
    /// The mean of the logarithm of a claim's size, in the first origin. The sizes are lognormal.
    #[schema(minimum = -20, maximum = 40, default = 7.3659)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub severity_log_mean: f64,
    /// The standard deviation of the logarithm of a claim's size.
    #[schema(minimum = 0, maximum = 5, default = 1.517427)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub severity_log_deviation: f64,
    /// The growth of claim sizes from one origin to the next, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1, default = 0.06)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub inflation: f64,
    /// The fixed part of each reporting step T.
    #[schema(minimum = -10, maximum = 10, default = 0.1)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub step_base: f64,
    /// The weight in T on a uniform draw between 0 and 1.
    #[schema(minimum = -10, maximum = 10, default = 0.5)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub step_uniform: f64,
    /// The weight in T on the logarithm of the age.
    #[schema(minimum = -10, maximum = 10, default = 0.5)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub step_log: f64,
}

/// A simulator that draws each origin's ultimate as a sum of single claims. It finds the earlier values by
/// dividing back through independent lognormal development factors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BackwardFactor {
    /// The mean number of claims in an origin. The number is Poisson.
    #[schema(exclusive_minimum = 0, maximum = 100_000, default = 100)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub claim_count_mean: f64,
    /// The mean of the logarithm of a claim's size, in the first origin. The sizes are lognormal.
    #[schema(minimum = -20, maximum = 40, default = 7.3659)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub severity_log_mean: f64,
    /// The standard deviation of the logarithm of a claim's size.
    #[schema(minimum = 0, maximum = 5, default = 1.517427)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub severity_log_deviation: f64,
    /// The growth of claim sizes from one origin to the next, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1, default = 0.06)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub inflation: f64,
    /// The mean of the logarithm of each step's development factor, starting with the first step. With k
    /// steps to go, the default is (k + (k - 1)²)/100.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 120)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub log_factor_means: Option<Vec<f64>>,
    /// The standard deviation of the logarithm of each step's development factor. The default is a fifth of
    /// the size of its mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 120)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub log_factor_deviations: Option<Vec<f64>>,
}

/// A simulator that follows single claims, each with a delay until it is reported and another until it is
/// settled. Their sizes have a Pareto distribution, whose tail grows heavier with age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ChangingSeverity {
    /// The mean number of claims in an origin. The number is Poisson.
    #[schema(exclusive_minimum = 0, maximum = 100_000, default = 100)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub claim_count_mean: f64,
    /// The growth of claim sizes from one origin to the next, and from one age to the next, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1, default = 0.06)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub inflation: f64,
    /// The mean number of periods from a claim's occurrence to its report. The delay is exponential.
    #[schema(minimum = 0.01, maximum = 100, default = 2)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub report_delay_mean: f64,
    /// The mean number of periods from a claim's report to its settlement. The delay is exponential.
    #[schema(minimum = 0.01, maximum = 100, default = 5)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub settlement_delay_mean: f64,
    /// The Pareto scale at the first age.
    #[schema(exclusive_minimum = 0, maximum = 1e15, default = 1000)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub pareto_scale: f64,
    /// The rise in the Pareto scale with each age, before inflation.
    #[schema(minimum = -1e15, maximum = 1e15, default = 50)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub scale_step: f64,
    /// The Pareto shape at the first age. The shape must stay above 1 at every age.
    #[schema(exclusive_minimum = 1, maximum = 100, default = 2.5)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub pareto_shape: f64,
    /// The fall in the Pareto shape with each age.
    #[schema(minimum = -10, maximum = 10, default = 0.05)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub shape_step: f64,
    /// Whether a claim stops growing once it is settled. The paper's text says that it does, but its equation
    /// goes on inflating the claim.
    #[schema(default = false)]
    pub freeze_at_settlement: bool,
}

/// A simulator of total payments, with no single claims. Each increment is the product of a payment pattern,
/// the origin's exposure, an autoregressive error, and a random price index for its calendar period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PentikainenRantala {
    /// The first origin's expected ultimate, before inflation.
    #[schema(exclusive_minimum = 0, maximum = 1e18, default = 500_000)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub first_year_losses: f64,
    /// The share of the ultimate that is paid at each age. The shares must sum to 1. The default is the
    /// paper's pattern, which is for 11 periods.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 120)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub pattern: Option<Vec<f64>>,
    /// The growth of exposure from one origin to the next, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1, default = 0.01)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub exposure_growth: f64,
    /// The autocorrelation of an origin's error from one age to the next.
    #[schema(exclusive_minimum = -1, exclusive_maximum = 1, default = 0.6)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub reporting_persistence: f64,
    /// The standard deviation of the shocks to an origin's error, as a decimal.
    #[schema(minimum = 0, maximum = 2, default = 0.05)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub reporting_volatility: f64,
    /// The mean inflation from one age to the next, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1, default = 0.06)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub inflation: f64,
    /// The autocorrelation of inflation from one period to the next. The paper prints 0.7, but its tables
    /// follow from 0.6.
    #[schema(exclusive_minimum = -1, exclusive_maximum = 1, default = 0.6)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub inflation_persistence: f64,
    /// The standard deviation of the shocks to inflation, as a decimal.
    #[schema(minimum = 0, maximum = 0.5, default = 0.015)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub inflation_volatility: f64,
    /// The least inflation in any period after the first, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 1, default = 0.03)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub inflation_floor: f64,
}

impl ChangingSeverity {
    /// The Pareto shape at the age j is θ(j) = `pareto_shape` - `shape_step` × (j - 1).
    pub(super) fn shape(&self, age: usize) -> f64 {
        self.pareto_shape - self.shape_step * (age as f64 - 1.0)
    }

    /// The Pareto scale at the age j is λ(j) = (`pareto_scale` + `scale_step` × (j - 1)) × (1 + g)^(j-1),
    /// where g is the `inflation`.
    pub(super) fn scale(&self, age: usize) -> f64 {
        let before_inflation = self.pareto_scale + self.scale_step * (age as f64 - 1.0);
        before_inflation * (1.0 + self.inflation).powi(age as i32 - 1)
    }

    /// The shape is a straight line in the age, so it is least at one end.
    pub(super) fn least_shape(&self, periods: usize) -> f64 {
        self.shape(0).min(self.shape(periods))
    }
}

impl Simulator {
    /// The expected growth from one origin to the next, as a decimal.
    pub(super) fn trend(&self, shape: SquareShape) -> f64 {
        match self {
            Self::ReportingFactor(model) => model.inflation,
            Self::BackwardFactor(model) => model.inflation,
            Self::ChangingSeverity(model) => model.inflation,
            Self::PentikainenRantala(model) => {
                let price_growth = (1.0 + model.inflation).powi(shape.ages_per_origin as i32);
                price_growth * (1.0 + model.exposure_growth) - 1.0
            }
        }
    }

    /// The order from which the claims' moments are infinite. Only Pareto claims have any infinite moment.
    pub(super) fn tail_index(&self, periods: usize) -> f64 {
        match self {
            Self::ChangingSeverity(model) => model.least_shape(periods),
            Self::ReportingFactor(_) | Self::BackwardFactor(_) | Self::PentikainenRantala(_) => f64::INFINITY,
        }
    }
}
