//! The request.

use halley_method::vocabulary::Simulation;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Each year the account grows by the larger of the guaranteed rate and a share of the fund's return. It is paid at the term. There are no deaths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ParticipatingPolicyRequest {
    /// The policyholder's account today, which is also the fair premium.
    #[schema(minimum = 0.000001, maximum = 1e15)]
    pub account_value: f64,
    /// All that is in the fund, the shareholders' capital included.
    #[schema(minimum = 0.000001, maximum = 1e16)]
    pub assets: f64,
    /// In years.
    #[schema(minimum = 1, maximum = 60)]
    pub term: usize,
    /// The least that is credited in a year, as a decimal.
    #[schema(minimum = -0.5, maximum = 0.25)]
    pub guaranteed_rate: f64,
    /// The share of the fund's return that is credited.
    #[schema(minimum = 0, maximum = 2)]
    pub participation: f64,
    /// The flat risk-free rate, continuously compounded.
    #[schema(minimum = -0.05, maximum = 0.25)]
    pub risk_free_force: f64,
    /// The shares' yearly volatility, as a decimal.
    #[schema(minimum = 0.001, maximum = 0.8)]
    pub equity_volatility: f64,
    /// Their expected return in the real world, continuously compounded.
    #[schema(minimum = -0.2, maximum = 0.3)]
    pub equity_expected_return: f64,
    /// How the fund is invested.
    pub strategy: FundStrategy,
    /// How often a CPPI or TIPP fund is rebalanced.
    #[schema(minimum = 1, maximum = 365, default = 12)]
    pub steps_per_year: usize,
    /// Who surrenders, at each anniversary before the last.
    #[schema(default = "none")]
    pub surrender: SurrenderRule,
    /// The share of the account that a surrender forfeits at each of them. It is 0 after the list ends.
    #[schema(max_items = 60, default = json!([]))]
    pub surrender_charges: Vec<f64>,
    /// For `lapse_table`: the share that surrenders at each of them. The last goes on to the end.
    #[schema(max_items = 60, default = json!([]))]
    pub lapse_rates: Vec<f64>,
    /// The probability of the one-year value at risk that is the economic capital.
    #[schema(minimum = 0.5, maximum = 0.9999, default = 0.995)]
    pub capital_level: f64,
    /// Looks for the fair design that needs least capital.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<DesignSearch>,
    /// Paths and seed, for CPPI and TIPP. `paths` defaults to 100,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// A rule for the share of the fund that is in shares; the rest is cash.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum FundStrategy {
    ConstantMix(ConstantMixFund),
    Cppi(CppiFund),
    Tipp(TippFund),
}

/// Continuously rebalanced, which gives closed forms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConstantMixFund {
    /// The share of the fund that is in shares.
    #[schema(minimum = 0, maximum = 1)]
    pub share_weight: f64,
}

/// Holds the multiplier times its excess over a floor in shares. The floor earns the cash rate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CppiFund {
    /// The first floor, as a share of today's fund.
    #[schema(minimum = 0, maximum = 1)]
    pub floor: f64,
    /// The multiplier.
    #[schema(minimum = 0, maximum = 20)]
    pub multiplier: f64,
    /// The largest share of the fund that is in shares.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    pub max_share_weight: f64,
}

/// Holds the multiplier times its excess over a floor in shares. The floor follows the fund's highest value, and earns nothing.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TippFund {
    /// The floor, as a share of that value.
    #[schema(minimum = 0, maximum = 1)]
    pub floor: f64,
    /// The multiplier.
    #[schema(minimum = 0, maximum = 20)]
    pub multiplier: f64,
    /// The largest share of the fund that is in shares.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    pub max_share_weight: f64,
}

/// `rational` surrenders when that is worth more than staying.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SurrenderRule {
    None,
    Rational,
    LapseTable,
}

/// For each strategy tried, participation makes the contract worth its account, and the capital put in just covers the economic capital.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DesignSearch {
    /// The least that the policyholder must expect a year, if the policy is held to its term.
    #[schema(minimum = -0.1, maximum = 0.3)]
    pub minimum_expected_return: f64,
    /// The highest participation that is allowed.
    #[schema(minimum = 0.01, maximum = 2, default = 1)]
    pub max_participation: f64,
    /// The number of CPPI funds to try, and of TIPP funds.
    #[schema(maximum = 1000, default = 40)]
    pub trials: usize,
}
