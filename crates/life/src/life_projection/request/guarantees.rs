//! The field `guarantees`.

use std::collections::BTreeMap;

use halley_method::Records;
use halley_method::vocabulary::{Label, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The risk-neutral scenarios of the accounts' returns. Give a `volatility`, for lognormal returns around the
/// curve's forward rates, or else your own `scenarios`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GuaranteeScenarios {
    /// The yearly volatility of the accounts' fund, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub volatility: Option<f64>,
    /// The number of scenarios to draw with `volatility`, which is 1,000 by default, and their seed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// Whether each second scenario mirrors the one before it, so that the standard errors are taken over
    /// pairs. The default is true with `volatility`, and false with `scenarios`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub antithetic: Option<bool>,
    /// Your own scenarios, with a row for each month of each. It is a large table.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<FundScenarioMonth>>, min_items = 2, max_items = 50_000_000)]
    pub scenarios: Option<Records>,
}

/// One month of one risk-neutral scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FundScenarioMonth {
    /// The scenario's number or name.
    pub scenario: Label,
    /// The month, counted from 0 at the valuation date.
    #[schema(maximum = 2500)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub month: u32,
    /// The return of the accounts over that month alone, as a decimal.
    #[schema(exclusive_minimum = -1, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub rate: f64,
    /// The value today, in this scenario, of 1 that is paid at the end of that month. By default every
    /// scenario is discounted on `curve`.
    #[schema(exclusive_minimum = 0, maximum = 1000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub discount_factor: Option<f64>,
    /// The row's other columns, which are not used.
    pub labels: Option<BTreeMap<String, Label>>,
}
