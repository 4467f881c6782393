//! The request. Its doc comments become the API's descriptions and the manual's tables.

mod book;
mod contract;
mod engine;
mod real_world;

use std::collections::BTreeMap;

pub use book::*;
pub use contract::*;
pub use engine::*;
use halley_method::vocabulary::{
    CirCalibration, Curve, Date, DatedCashFlow, Mortality, RateModel, Simulation,
};
pub use real_world::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Liabilities and any assets, the model that prices them, and how the market may move by the horizon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveRiskRequest {
    /// A real book of policies, with its lapses, expenses and guarantees. Give at least one of this,
    /// `contracts` and `cash_flows`. All amounts must be in one currency.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub book: Option<ProjectedBook>,
    /// Simple policies, or groups of identical ones.
    #[schema(max_items = 1_000_000, default = json!([]))]
    pub contracts: Vec<Contract>,
    /// Any other liabilities, as payments that the market does not move.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub cash_flows: Option<Vec<DatedCashFlow>>,
    /// What the assets pay to the insurer, as positive amounts. Cash is a payment at time 0. With assets, the
    /// portfolio's risk is the fall in the surplus.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub asset_cash_flows: Option<Vec<DatedCashFlow>>,
    /// Whether the assets include the fund's units that back the book's accounts. The default is true if
    /// there are `asset_cash_flows`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds_account_units: Option<bool>,
    /// The date from which dated payments are timed. The default is the book's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// Makes the book's mortality and lapses uncertain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub insurance_risk: Option<InsuranceRisk>,
    /// The most accounts that stand for all of the book's, though each product has at least one. The default
    /// is 100.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 2000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub model_points: Option<usize>,
    /// The mortality of the endowments that name no `mortality_basis`. It is required if there are any such.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Further mortality bases by name, such as `male` and `female`, from which an endowment can choose with
    /// its `mortality_basis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
    /// The model of the short rate under the pricing measure Q. Give this, `calibration` or `hull_white`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_model: Option<RateModel>,
    /// Yields to which the pricing model is fitted, in place of `rate_model`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calibration: Option<CirCalibration>,
    /// The Gaussian model on today's curve, in place of `rate_model`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hull_white: Option<HullWhite>,
    /// Today's curve, to which the pricing model is shifted so that it reprices it exactly. It must reach
    /// each contract's term, and for an interest-sensitive annuity term + crediting_tenor - 1. If it is left
    /// out, the book's curve is used, or else the model's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// The equity index under the pricing measure Q. It is required for equity-indexed annuities
    /// and for accounts, unless the book's `guarantees` have a `volatility`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equity: Option<PricingEquity>,
    /// How the market really moves. It is required for the `qpq` and `p` methods, so without it only `q` can
    /// run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub real_world: Option<RealWorld>,
    /// The whole years until the policies are valued again.
    #[schema(minimum = 1, maximum = 100, default = 1)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub horizon: usize,
    /// The methods to run. The default is every one that `real_world` allows.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 3)]
    pub methods: Option<Vec<RiskMethod>>,
    /// The probabilities, between 0 and 1, at which value at risk (VaR) and conditional tail expectation
    /// (CTE) are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.65, 0.75, 0.995]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub levels: Vec<f64>,
    /// Whether each contract's own risk is reported beside the portfolio's. The default is true for
    /// up to 200 contracts. Best estimates are always listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_contract: Option<bool>,
    /// Whether to give the portfolio's risk from each driver alone, under `q` and `qpq`. Every figure is then
    /// simulated. The default is true with a `book`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by_driver: Option<bool>,
    /// Whether to share the portfolio's CTE among its parts by Euler's rule. Every figure is then
    /// simulated, and none is integrated.
    #[schema(default = false)]
    pub allocate_cte: bool,
    /// Market states in which you want to know the value at the horizon.
    #[schema(max_items = 100, default = json!([]))]
    pub horizon_states: Vec<HorizonState>,
    /// How contracts are valued at the horizon.
    #[schema(default = "auto")]
    pub engine: EngineChoice,
    /// The numbers of paths, and the seed. The default for `paths` is 100,000, or 20,000 on the nested
    /// engine.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// How the nested and proxy engines deal with the noise of their inner paths.
    #[schema(default = json!({}))]
    pub inner_simulation: InnerSimulation,
    /// How the proxy engine fits its polynomials.
    #[schema(default = json!({}))]
    pub proxy: ProxyOptions,
}

/// `qpq` moves the market to the horizon under the real-world model, and values the policies there under the
/// pricing measure Q. `q` moves the market under Q as well. `p` follows the policies to maturity under the
/// real-world model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RiskMethod {
    P,
    Q,
    Qpq,
}

impl RiskMethod {
    /// The method's name as a request writes it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::P => "p",
            Self::Q => "q",
            Self::Qpq => "qpq",
        }
    }
}

/// The model of Hull and White, which is Vasicek's shifted to today's curve. Its short rate starts at the
/// curve's shortest yield, and is pulled back towards it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HullWhite {
    /// The speed, per year, at which a move in the short rate fades.
    #[schema(minimum = 0.000001, maximum = 20)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub mean_reversion: f64,
    /// The yearly size of the short rate's moves, as a decimal: 0.01 is one percentage point.
    #[schema(minimum = 0, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
}

/// The equity index under the pricing measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PricingEquity {
    /// The yearly volatility of the index's forward price, as a decimal. Take it from the prices of options.
    #[schema(exclusive_minimum = 0, maximum = 2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
    /// The yearly dividend yield, continuously compounded, as a decimal.
    #[schema(minimum = 0, maximum = 0.5, default = 0)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub dividend_yield: f64,
}

/// A state of the market at the horizon. If the horizon is longer than a year, annuities are credited as if
/// the short rate had moved there in a straight line.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HorizonState {
    /// The pricing model's short rate at the horizon, as a decimal. Under CIR it cannot be negative.
    #[schema(minimum = -0.2, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub short_rate: f64,
    /// The index at the horizon divided by the index today, so 1.05 is a rise of 5%.
    #[schema(exclusive_minimum = 0, maximum = 1000, default = 1)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub index_ratio: f64,
}
