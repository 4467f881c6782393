//! The request of `bond-analytics`.

use halley_method::vocabulary::{Bond, Curve, Date};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Bonds to value, a curve to fit, or both. A bond needs a price or a yield, unless there is a curve to price
/// it on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondAnalyticsRequest {
    /// The bonds. Give `initial_units` for the totals of a portfolio.
    #[schema(max_items = 20_000, default = json!([]))]
    pub bonds: Vec<Bond>,
    /// Today's date. It is required for a bond with a `maturity_date`, unless there is a `settlement_date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// The date on which the prices are paid, and as at which every figure is given. The default is
    /// `valuation_date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settlement_date: Option<Date>,
    /// The weekdays that do not count among a bond's `ex_dividend_days`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    pub holidays: Option<Vec<Date>>,
    /// The curve over which spreads are measured. Its tenors run from each bond's settlement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// The yearly rise in the prices that index-linked bonds follow, as a decimal. It is required with such
    /// bonds.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.1, maximum = 0.3)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub inflation: Option<f64>,
    /// The terms at which key-rate durations are measured, in years and in rising order.
    #[schema(min_items = 1, max_items = 30, default = json!([1, 2, 3, 5, 7, 10, 20, 30]))]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub key_rate_tenors: Vec<f64>,
}
