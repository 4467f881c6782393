//! What the caller sends.

use halley_method::vocabulary::{Curve, Date, DatedCashFlow, Label, RateModel};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Bonds, rates as a `curve` or a `rate_model`, and `cash_flows` to meet or a `horizon` to invest to.
/// One unit of a bond is 100 of face value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ImmunizationRequest {
    /// What to optimise.
    #[schema(default = "maximin")]
    pub objective: Objective,
    /// The bonds that may be held.
    #[schema(min_items = 1, max_items = 10_000)]
    pub bonds: Vec<Bond>,
    /// The payments of those bonds that have no coupon terms.
    #[schema(max_items = 1_000_000, default = json!([]))]
    pub bond_payments: Vec<BondPayment>,
    /// The liabilities. A `loss-reserve` job's table of this name can fill it.
    #[schema(max_items = 100_000, default = json!([]))]
    pub cash_flows: Vec<DatedCashFlow>,
    /// Today's curve, which rolls along its forward rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// A short rate, which follows its mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_model: Option<RateModel>,
    /// Today; required with any date. A date is actual days over 365 from it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// New money today, beside any `initial_units`. For `maximin` and `static`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub wealth: Option<f64>,
    /// Years to the date at which the surplus is measured. The default is the last liability.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.001, maximum = 150)]
    pub horizon: Option<f64>,
    /// Times at which to trade, besides today and each liability. The default is every payment of any bond.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    pub rebalancing_times: Option<Vec<f64>>,
    /// The same as dates.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    pub rebalancing_dates: Option<Vec<Date>>,
    /// Shifts of the short rate, or of the whole curve in its own compounding, as decimals.
    #[schema(max_items = 50, default = json!([-0.01, 0.01]))]
    pub shocks: Vec<f64>,
    /// Shifts that differ by term.
    #[schema(max_items = 50, default = json!([]))]
    pub curve_shocks: Vec<CurveShock>,
    /// The cost of a purchase or a sale as a share of its value, on top of half of any bid-ask spread.
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0)]
    pub transaction_cost: f64,
    /// Other such costs, for each of which the program is solved again.
    #[schema(max_items = 50, default = json!([]))]
    pub cost_levels: Vec<f64>,
    /// Breaks ties in favour of payments near the liabilities: money per unit held per year squared.
    #[schema(minimum = 0, maximum = 1000, default = 0.001)]
    pub dispersion_penalty: f64,
    /// Whether money may wait in cash from one date to the next.
    #[schema(default = false)]
    pub allow_cash: bool,
    /// The most units of any one bond, unless it has a limit of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e16)]
    pub max_units: Option<f64>,
    /// Limits on the share of the portfolio with one issuer or rating, at every trading date.
    #[schema(max_items = 200, default = json!([]))]
    pub share_limits: Vec<ShareLimit>,
    /// The most that may be sold at one date before the horizon, as a share of the bonds then held.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub max_turnover: Option<f64>,
    /// For `dedication`: the annual rate that waiting cash earns.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    pub reinvestment_rate: f64,
    /// For `static`: portfolios to score, each as the units of every bond in order.
    #[schema(max_items = 100, default = json!([]))]
    pub portfolios: Vec<Vec<f64>>,
    /// Terms in years at which key-rate durations are measured, in rising order.
    #[schema(min_items = 1, max_items = 100, default = json!([1, 2, 3, 5, 7, 10, 20, 30]))]
    pub key_rate_tenors: Vec<f64>,
    /// Whether to keep apart issuers and ratings whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// `maximin` maximises the sum over dates of the worst surplus. `static` does so for today alone,
/// with no costs. `min_cost` finds the least wealth that keeps every worst surplus at zero or more.
/// `dedication` finds the cheapest bonds whose payments meet the liabilities with no later trade.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ImmunizationObjective)]
#[non_exhaustive]
pub enum Objective {
    Maximin,
    Static,
    MinCost,
    Dedication,
}

/// Give `coupon_rate` with `maturity` or `maturity_date`, or else rows in `bond_payments`. A bond
/// with neither `bid` and `ask` nor `price` takes the model's price.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Bond {
    /// Its name or code. The default is its row's number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The yearly coupon, as a decimal; 0 for a zero-coupon bond.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 0.5)]
    pub coupon_rate: Option<f64>,
    /// Coupons in a year: 1, 2, 3, 4, 6 or 12. Required with a coupon.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 12)]
    pub frequency: Option<u32>,
    /// Years to redemption.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.001, maximum = 150)]
    pub maturity: Option<f64>,
    /// The date of redemption.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maturity_date: Option<Date>,
    /// The clean price, per 100 of face, at which it can be sold.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 10_000)]
    pub bid: Option<f64>,
    /// The clean price, per 100 of face, at which it can be bought.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 10_000)]
    pub ask: Option<f64>,
    /// One clean price, per 100 of face, used if there is no bid and ask.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 10_000)]
    pub price: Option<f64>,
    /// Units already held.
    #[schema(minimum = 0, maximum = 1e16, default = 0)]
    pub initial_units: f64,
    /// The most units that may be held.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e16)]
    pub max_units: Option<f64>,
    /// Its issuer, for `share_limits`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub issuer: Option<Label>,
    /// Its rating, for `share_limits`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rating: Option<Label>,
}

/// One payment of one unit of a bond. Such a bond has no accrued interest, so its quotes are full prices.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondPayment {
    /// The bond's `id`.
    pub bond: Label,
    /// Years from today.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 150)]
    pub time: Option<f64>,
    /// Its date, in place of `time`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The amount for 100 of face value.
    #[schema(minimum = 0.000001, maximum = 10_000)]
    pub amount: f64,
}

/// Shifts of continuously compounded zero rates, linear between the tenors and level beyond them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CurveShock {
    /// What to call it in the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// Remaining terms in years, in rising order.
    #[schema(min_items = 1, max_items = 200)]
    pub tenors: Vec<f64>,
    /// The shift at each, as a decimal.
    #[schema(min_items = 1, max_items = 200)]
    pub shifts: Vec<f64>,
}

/// A ceiling on one group of bonds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ShareLimit {
    /// An `issuer` or a `rating` among the bonds.
    pub group: Label,
    /// Their greatest share of bonds and cash together, by value.
    #[schema(minimum = 0, maximum = 1)]
    pub max_share: f64,
}
