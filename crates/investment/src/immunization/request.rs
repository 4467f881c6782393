//! The request of `immunization`. Its doc comments become the descriptions in the API and in the manual.

pub use halley_method::vocabulary::Bond;
use halley_method::vocabulary::{
    Curve, Date, DatedCashFlow, FittedWorld, InterestStresses, Label, RateModel, Simulation,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Asks which bonds to hold. Give the `bonds`, the interest rates as a `curve` or a `rate_model`, and either
/// `cash_flows` to meet or a `horizon` to invest to. One unit of a bond is 100 of face value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ImmunizationRequest {
    /// What the choice of bonds should achieve. The default is `maximin`.
    #[schema(default = "maximin")]
    pub objective: Objective,
    /// The bonds that may be held.
    #[schema(min_items = 1, max_items = 10_000)]
    pub bonds: Vec<Bond>,
    /// The payments of any bonds that are not described by a coupon and a maturity. There are none by
    /// default.
    #[schema(max_items = 1_000_000, default = json!([]))]
    pub bond_payments: Vec<BondPayment>,
    /// The liabilities. A payment that you owe is positive, and income is negative. There are none by
    /// default. A `loss-reserve` job's table of this name can fill it.
    #[schema(max_items = 100_000, default = json!([]))]
    pub cash_flows: Vec<DatedCashFlow>,
    /// Today's yield curve. As time passes, rates are assumed to follow its forward rates. Give this or
    /// `rate_model`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// A model of the short rate, in place of `curve`. As time passes, the rate is assumed to follow its
    /// expected path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_model: Option<RateModel>,
    /// Today's date. It is required if any other field has a date. The time to a date is its actual days from
    /// today, divided by 365.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// The date on which today's trades are paid for, to which the quotes' interest accrues. The default is
    /// `valuation_date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settlement_date: Option<Date>,
    /// The weekdays that do not count among a bond's `ex_dividend_days`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    pub holidays: Option<Vec<Date>>,
    /// The yearly rise in the prices that index-linked bonds follow, as a decimal. It is required with such
    /// bonds, and no shock changes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.1, maximum = 0.3)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub inflation: Option<f64>,
    /// The new money to invest today, besides any `initial_units`. It is used by `maximin` and `static`,
    /// which need it unless some bonds are already held.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub wealth: Option<f64>,
    /// The years until the surplus is measured. The default is the time of the last liability.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.001, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub horizon: Option<f64>,
    /// The times at which bonds may be traded, in years from today, besides today and the time of each
    /// liability. If this and `rebalancing_dates` are left out, they may be traded whenever any bond makes a
    /// payment.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub rebalancing_times: Option<Vec<f64>>,
    /// Dates on which bonds may be traded, in place of `rebalancing_times` or as well as them.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    pub rebalancing_dates: Option<Vec<Date>>,
    /// The years between two trades, such as 1 for yearly rebalancing. Any `rebalancing_times` and
    /// `rebalancing_dates` are added to those.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub rebalancing_interval: Option<f64>,
    /// Whether bonds may also be traded whenever a liability falls due. If not, such a liability is paid from
    /// cash and income, and cash is allowed for that. The default is true, unless there is a
    /// `rebalancing_interval`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trade_at_liabilities: Option<bool>,
    /// The sudden changes of rates to guard against, as decimals. Each shifts the short rate, or the whole
    /// curve in its own compounding. The default is one percentage point down and one up.
    #[schema(max_items = 50, default = json!([-0.01, 0.01]))]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub shocks: Vec<f64>,
    /// Further shocks to guard against, whose shifts differ by term. There are none by default.
    #[schema(max_items = 50, default = json!([]))]
    pub curve_shocks: Vec<CurveShock>,
    /// Regulatory shocks to guard against as well. There are none by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2)]
    pub named_shocks: Option<Vec<NamedShock>>,
    /// The sizes of the `named_shocks`, in place of those that come with Halley.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interest_stresses: Option<InterestStresses>,
    /// A fitted scenario model, from whose yields further shocks are drawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub real_world: Option<FittedWorld>,
    /// How the shocks are drawn from `real_world`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario_shocks: Option<ScenarioShocks>,
    /// The number of paths and the seed, for `real_world`. `paths` defaults to 20,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// What the bonds are expected to lose by default, and how far their spreads may rise. By default every
    /// bond is certain to pay, and keeps its spread.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 500)]
    pub credit_risks: Option<Vec<CreditRisk>>,
    /// The cost of a purchase or a sale as a share of its value, such as 0.002 for 0.2%. It comes on top of
    /// half of any gap between the bid and the ask. The default is 0.
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub transaction_cost: f64,
    /// Other values of `transaction_cost` to compare. The program is solved again for each. There are none by
    /// default.
    #[schema(max_items = 50, default = json!([]))]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub cost_levels: Vec<f64>,
    /// A small charge that breaks ties in favour of bonds whose payments fall near the liabilities. It is
    /// money for each unit held and each squared year of the bond's `dispersion`. The default is 0.001.
    #[schema(minimum = 0, maximum = 1000, default = 0.001)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub dispersion_penalty: f64,
    /// Whether money may wait in cash from one date to the next. By default it must all be invested in bonds.
    #[schema(default = false)]
    pub allow_cash: bool,
    /// The most units that may be held of any bond that has no limit of its own. By default there is no
    /// limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e16)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub max_units: Option<f64>,
    /// Limits on the share of the portfolio that has one issuer, one rating or one value of any column. They
    /// hold at every trading date. There are none by default.
    #[schema(max_items = 200, default = json!([]))]
    pub share_limits: Vec<ShareLimit>,
    /// The most that may be sold at any one date before the horizon, as a share of the value of the bonds
    /// then held. By default there is no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub max_turnover: Option<f64>,
    /// The effective yearly rate that waiting cash earns under `dedication`, as a decimal. The default is 0.
    #[schema(minimum = -0.2, exclusive_maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub reinvestment_rate: f64,
    /// Portfolios of your own to be scored under `static`. Each is a list with the units of every bond, in
    /// the order of `bonds`. There are none by default.
    #[schema(max_items = 100, default = json!([]))]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub portfolios: Vec<Vec<f64>>,
    /// The terms at which key-rate durations are measured, in years and in rising order. The default is eight
    /// terms from 1 to 30 years.
    #[schema(min_items = 1, max_items = 100, default = json!([1, 2, 3, 5, 7, 10, 20, 30]))]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub key_rate_tenors: Vec<f64>,
    /// Whether to keep apart issuers and ratings whose labels differ only in case or Unicode form. By default
    /// such labels count as one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// What the choice of bonds should achieve. `maximin` maximises the worst surplus over the shocks, summed
/// over the dates. `static` does so for today alone, with no dealing costs. `min_cost` finds the least wealth
/// that keeps every worst surplus at zero or more. `dedication` finds the cheapest bonds whose own payments
/// meet the liabilities, with no later trade.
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

/// One payment of one unit of a bond. A bond that is given in this way has no accrued interest, so its quotes
/// are taken as full prices.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondPayment {
    /// The `id` of the bond that pays.
    pub bond: Label,
    /// The years from today until the payment. Give this or `date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: Option<f64>,
    /// The date of the payment, in place of `time`. It needs a `valuation_date`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The amount that is paid on 100 of face value.
    #[schema(minimum = 0.000001, maximum = 10_000)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub amount: f64,
}

/// A shock that shifts the continuously compounded zero rates by different amounts at different terms. The
/// shift is linear between the tenors, and level beyond them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CurveShock {
    /// The shock's name in the result. By default the curve shocks are numbered from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// The remaining terms at which the shifts are given, in years and in rising order.
    #[schema(min_items = 1, max_items = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub tenors: Vec<f64>,
    /// The shift at each tenor as a decimal, such as 0.01 for 100 basis points.
    #[schema(min_items = 1, max_items = 200)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub shifts: Vec<f64>,
}

/// A ceiling on the share of the portfolio that is in one group of bonds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ShareLimit {
    /// The value that the group's bonds have. A rating with no notch is a band, so BBB covers BBB- and Baa1.
    /// With a `column`, `*` sets this limit on each of its values that has no row of its own.
    pub group: Label,
    /// The column of `bonds` in which to look for `group`. By default it is either `issuer` or `rating`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<Label>,
    /// The most that the group may be worth, as a decimal share of all the bonds and the cash together.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub max_share: f64,
}

/// The rise and the fall in interest rates of Solvency II's standard formula, in which each rate changes by a
/// share of itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NamedShock {
    SolvencyIiUp,
    SolvencyIiDown,
}

/// The model's changes in the curve are split into principal components. Each gives two shocks, at the
/// quantiles `level` and 1 − `level`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioShocks {
    /// The years over which the curve changes.
    #[schema(minimum = 1, maximum = 30, default = 1)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub horizon: usize,
    /// The probability at which the shocks are taken.
    #[schema(minimum = 0.6, maximum = 0.9999, default = 0.995)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub level: f64,
    /// The number of components. Three are usually a level, a slope and a bend.
    #[schema(minimum = 1, maximum = 10, default = 3)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub components: usize,
}

impl ScenarioShocks {
    /// What a request means by `{}`.
    pub(super) const USUAL: Self = Self { horizon: 1, level: 0.995, components: 3 };
}

/// The credit risk of one group of bonds. A bond that is in several groups takes the largest loss and the
/// largest rise among them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CreditRisk {
    /// The value that the group's bonds have, as in `share_limits`. Leave it out for every bond.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<Label>,
    /// The column of `bonds` in which to look for `group`. By default it is either `issuer` or `rating`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<Label>,
    /// The share of a holding that is expected to be lost by default each year, after recoveries, as a
    /// decimal.
    #[schema(minimum = 0, maximum = 0.2, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub expected_loss: f64,
    /// The share of a bond's own spread that pays for defaults, on top of `expected_loss`.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub loss_share_of_spread: f64,
    /// The rise in the spread in the shock that is called `spreads`, as a decimal.
    #[schema(minimum = 0, maximum = 0.2, default = 0)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub spread_rise: f64,
    /// A further rise in that shock, as a share of the bond's own spread.
    #[schema(minimum = 0, maximum = 10, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub spread_rise_share: f64,
}
