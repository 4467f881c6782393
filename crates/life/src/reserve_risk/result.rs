//! What the caller gets back. Amounts are in the request's currency, and outgo is positive.

use halley_method::Distribution;
use halley_method::vocabulary::{RateModel, ZeroRate};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::RiskMethod;

/// Best estimates and risk, for the portfolio and for each contract.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveRiskResult {
    /// All contracts together, summed within each scenario.
    pub portfolio: ReserveValuation,
    /// Each contract times its count, in the order of the request.
    pub contracts: Vec<ReserveValuation>,
    /// The pricing model, as given or as calibrated.
    pub rate_model: RateModel,
    /// How well a calibrated model fits; null without `calibration`.
    pub calibration: Option<CalibrationFit>,
    /// Today's annually compounded zero rates under the pricing model, after any shift.
    pub zero_rates: Vec<ZeroRate>,
    /// The central 99.8% of the portfolio's distribution under each method.
    pub histogram: Vec<RiskBin>,
    /// The portfolio's value at the horizon as each driver moves and the other stays at today's level.
    pub value_profile: Vec<ProfilePoint>,
}

/// The value and the risk of a contract or of the portfolio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveValuation {
    /// The contract's id, or `portfolio`.
    pub id: String,
    /// Number of policies.
    pub count: f64,
    /// Today's value under the pricing measure (L0).
    pub best_estimate: f64,
    /// Standard error of `best_estimate`; zero unless it had to be simulated.
    pub best_estimate_standard_error: f64,
    /// The account, the single premium, or an endowment's gross premiums discounted at its pricing
    /// rate. Null for an endowment without them, and for a portfolio that holds one.
    pub equivalent_single_premium: Option<f64>,
    /// The risk under each method; empty for contracts if `by_contract` is false.
    pub risk: Vec<MethodRisk>,
    /// The value at each of the request's `horizon_states`.
    pub horizon_values: Vec<HorizonValue>,
    /// A check of the horizon valuation; null for contracts if `by_contract` is false.
    pub martingale_check: Option<MartingaleCheck>,
}

/// The distribution of X under one method. For `q` and `qpq`, X is the horizon value and any earlier
/// cash flows, discounted on today's curve. For `p`, it is all cash flows discounted along the path.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MethodRisk {
    /// The method.
    pub method: RiskMethod,
    /// How the position was valued in each scenario. The `p` method needs no revaluation: it is `exact`.
    pub engine: Engine,
    /// Where the scenarios came from.
    pub integration: Integration,
    /// What risk is measured from: the best estimate, or under `p` the mean of X.
    pub measured_from: f64,
    /// Risk at each level.
    pub levels: Vec<RiskAtLevel>,
    /// X itself. Standard errors include the proxy's error, or the bias that the jackknife may leave.
    pub distribution: Distribution,
    /// Estimated absolute error from numerical integration; zero if there was none.
    pub numerical_error: f64,
    /// The nested engine's workings; null for other engines.
    pub nested: Option<NestedReport>,
    /// The proxy's accuracy; null for other engines.
    pub proxy: Option<ProxyValidation>,
}

/// How a position was valued at the horizon.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = HorizonEngine)]
#[non_exhaustive]
pub enum Engine {
    Exact,
    Nested,
    Proxy,
}

/// `quadrature` integrates over the drivers, with no sampling error. `simulation` draws paths, as it
/// must for a path-dependent account or a value that is not monotone. `scenarios` are the uploaded ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = OuterIntegration)]
#[non_exhaustive]
pub enum Integration {
    Quadrature,
    Simulation,
    Scenarios,
}

/// Risk at one level.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskAtLevel {
    /// The probability.
    pub level: f64,
    /// By value at risk: the quantile of X, less `measured_from`.
    pub var: RiskFigure,
    /// By conditional tail expectation: the mean of X above that quantile, less `measured_from`.
    pub cte: RiskFigure,
    /// With `allocate_cte`: the mean of X over the portfolio's tail, less `measured_from`. The contracts' sum to the portfolio's CTE risk.
    pub cte_allocation: Option<halley_method::SimulatedValue>,
}

/// One measure of risk, in money and in proportion.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskFigure {
    /// The risk in money.
    pub risk: f64,
    /// Standard error of `risk`.
    pub standard_error: f64,
    /// The risk measured from the mean of X instead. Under `qpq` the two differ by the drift.
    pub risk_from_mean: f64,
    /// `risk` over the absolute best estimate; null if that is zero.
    pub share_of_best_estimate: Option<f64>,
    /// `risk` over the equivalent single premium; null if that is unknown.
    pub share_of_premium: Option<f64>,
    /// Under `p` only: `risk` / √term, a convention for a one-year figure. A portfolio takes its longest term.
    pub risk_per_root_year: Option<f64>,
    /// Estimated bias of plain nesting, already removed if the jackknife is on. Null for other
    /// engines, and for an odd number of inner paths.
    pub nested_bias: Option<f64>,
}

/// How the nested estimate depends on the number of inner paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NestedReport {
    /// Inner paths for each scenario.
    pub inner_paths: usize,
    /// Whether the jackknife was applied.
    pub jackknife: bool,
    /// Plain estimates from a quarter, a half and all of the inner paths, as far as they divide.
    pub convergence: Vec<NestedEstimate>,
}

/// Risk by plain nesting, with no jackknife.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NestedEstimate {
    /// Inner paths used.
    pub inner_paths: usize,
    /// The probability.
    pub level: f64,
    /// Risk by VaR.
    pub var_risk: f64,
    /// Risk by CTE.
    pub cte_risk: f64,
}

/// The proxy against accurate values, on scenarios spread from one extreme of X to the other.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProxyValidation {
    /// Number of scenarios checked.
    pub states: usize,
    /// Root mean square error, weighted by probability.
    pub rmse: f64,
    /// The largest absolute error, usually in the most extreme scenario.
    pub largest_error: f64,
}

/// The value at the horizon in one state: undiscounted, and with the cash flow then due.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HorizonValue {
    /// The state's short rate.
    pub short_rate: f64,
    /// The state's index over today's.
    pub index_ratio: f64,
    /// The value, by the most accurate means available whatever the engine.
    pub value: f64,
    /// Standard error of `value`; zero unless it had to be simulated.
    pub standard_error: f64,
}

/// With the market moved under the forward measure, the mean discounted value is the best estimate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MartingaleCheck {
    /// That mean.
    pub mean: f64,
    /// `mean` less the best estimate.
    pub difference: f64,
    /// Standard error of `difference`.
    pub standard_error: f64,
    /// Whether the difference is within five standard errors and rounding.
    pub passed: bool,
}

/// The calibrated model against the quotes, before any shift to `curve`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CalibrationFit {
    /// Root mean square of fitted less quoted rates, as a decimal.
    pub rmse: f64,
    /// Each quote, in rising tenor.
    pub rates: Vec<FittedRate>,
}

/// A quoted zero rate and the model's, compounded alike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FittedRate {
    /// Years to maturity.
    pub tenor: f64,
    /// The rate given.
    pub quoted: f64,
    /// The model's rate.
    pub fitted: f64,
}

/// A bin of X less `measured_from`. On the nested engine it includes inner noise.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskBin {
    /// The method.
    pub method: RiskMethod,
    /// Lower edge.
    pub from: f64,
    /// Upper edge.
    pub to: f64,
    /// Probability of the bin.
    pub probability: f64,
}

/// The portfolio's undiscounted value at the horizon.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfilePoint {
    /// The driver that moves.
    pub driver: MarketDriver,
    /// Its level at the horizon.
    pub state: f64,
    /// The value there.
    pub value: f64,
}

/// What the value at the horizon depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MarketDriver {
    ShortRate,
    IndexRatio,
}
