//! The result. Amounts are in the request's currency, and money that the insurer pays out is positive.

mod book;

pub use book::*;
use halley_method::vocabulary::{RateModel, ZeroRate};
use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::RiskMethod;

/// Best estimates and risk, for the portfolio and for each contract.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveRiskResult {
    /// The figures for all the liabilities less any assets, which are summed within each scenario.
    pub portfolio: ReserveValuation,
    /// The figures for each contract times its count, in the order of the request.
    pub contracts: Vec<ReserveValuation>,
    /// The figures for each of the book's products, in the order of their names.
    #[serde(default)]
    pub products: Vec<ReserveValuation>,
    /// The figures for `cash_flows`, if there are any.
    #[serde(default)]
    pub other_liabilities: Option<ReserveValuation>,
    /// The figures for the assets, if there are any. Their value is negative, and their risk is a fall in
    /// them.
    #[serde(default)]
    pub assets: Option<ReserveValuation>,
    /// The figures for the portfolio without its assets, if it has any.
    #[serde(default)]
    pub liabilities: Option<ReserveValuation>,
    /// The portfolio's risk from each driver alone. It is empty without `by_driver`.
    #[serde(default)]
    pub drivers: Vec<DriverRisk>,
    /// How the book was reduced, and how its value ties to its projection.
    #[serde(default)]
    pub book: Option<ReducedBook>,
    /// The standard formula's capital for the book. It is null unless some policies are in force.
    #[serde(default)]
    pub standard_formula: Option<StandardFormula>,
    /// The pricing model, as given or as calibrated.
    pub rate_model: RateModel,
    /// How well the calibrated model fits its quotes. It is null if the request has no `calibration`.
    pub calibration: Option<CalibrationFit>,
    /// Today's annually compounded zero rates under the pricing model, after any shift.
    pub zero_rates: Vec<ZeroRate>,
    /// A histogram of the central 99.8% of the portfolio's outcomes under each method.
    pub histogram: Vec<RiskBin>,
    /// The portfolio's value at the horizon as each driver moves and the other stays at today's level.
    pub value_profile: Vec<ProfilePoint>,
}

impl ReserveRiskResult {
    /// The positions that add up to the portfolio.
    pub(super) fn parts(&self) -> impl Iterator<Item = &ReserveValuation> + Clone {
        self.products.iter().chain(&self.contracts).chain(&self.other_liabilities).chain(&self.assets)
    }
}

/// The value and the risk of a contract or of the portfolio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveValuation {
    /// The contract's id, the product's name, or a word such as `portfolio`.
    pub id: String,
    /// The number of policies.
    pub count: f64,
    /// Today's value under the pricing measure.
    pub best_estimate: f64,
    /// The standard error of `best_estimate`. It is zero unless the value had to be simulated, and it
    /// includes what a book's model points miss.
    pub best_estimate_standard_error: f64,
    /// The account, the single premium, or an endowment's gross premiums discounted at its pricing rate. It
    /// is null for an endowment that lacks them, and for a portfolio that holds such an endowment.
    pub equivalent_single_premium: Option<f64>,
    /// The risk under each method. It is empty for a contract if `by_contract` is false.
    pub risk: Vec<MethodRisk>,
    /// The value at each of the request's `horizon_states`.
    pub horizon_values: Vec<HorizonValue>,
    /// A check of the valuation at the horizon. It is null for a contract if `by_contract` is false.
    pub martingale_check: Option<MartingaleCheck>,
}

/// The risk under one method, which comes from the distribution of an outcome X. Under `q` and `qpq`, X is
/// the value at the horizon plus any earlier cash flows, discounted on today's curve. Under `p`, it is all
/// the cash flows, discounted along the path.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MethodRisk {
    /// The method by which the risk was measured.
    pub method: RiskMethod,
    /// How the contract or portfolio was valued in each scenario. The `p` method needs no valuation at the
    /// horizon, and is shown as `exact`.
    pub engine: Engine,
    /// Whether the outcomes were integrated over, simulated, or taken from uploaded scenarios.
    pub integration: Integration,
    /// The amount from which risk is measured. It is the best estimate, or under `p` the mean of X.
    pub measured_from: f64,
    /// The risk at each of the request's `levels`.
    pub levels: Vec<RiskAtLevel>,
    /// The distribution of X itself. Its standard errors include the proxy's error, or the bias that the
    /// jackknife may leave.
    pub distribution: Distribution,
    /// The estimated size of the error from numerical integration, and from interpolating between levels of
    /// mortality and lapses, in money. It is zero if neither was used.
    pub numerical_error: f64,
    /// The most that a book's model points missed in four bad markets at the horizon, in money. The standard
    /// errors of the risk include it.
    #[serde(default)]
    pub grouping_error: f64,
    /// The nested engine's workings. It is null for the other engines.
    pub nested: Option<NestedReport>,
    /// The accuracy of the proxy engine. It is null for the other engines.
    pub proxy: Option<ProxyValidation>,
}

/// How a contract or the portfolio was valued at the horizon: without simulation (`exact`), by inner paths in
/// each scenario (`nested`), or by a fitted polynomial (`proxy`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = HorizonEngine)]
#[non_exhaustive]
pub enum Engine {
    Exact,
    Nested,
    Proxy,
}

/// `quadrature` integrates over the short rate and the index, with no sampling error. `simulation` draws
/// paths, which is necessary if an account depends on the path or if the value turns as rates rise.
/// `scenarios` uses the uploaded ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = OuterIntegration)]
#[non_exhaustive]
pub enum Integration {
    Quadrature,
    Simulation,
    Scenarios,
}

/// The risk at one level of probability.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskAtLevel {
    /// The probability that the outcome X does not exceed its value at risk.
    pub level: f64,
    /// The risk by value at risk (VaR), which is the quantile of X less `measured_from`.
    pub var: RiskFigure,
    /// The risk by conditional tail expectation (CTE), which is the mean of X above that quantile less
    /// `measured_from`.
    pub cte: RiskFigure,
    /// The mean of X over the scenarios in the portfolio's tail, less `measured_from`. The parts' shares
    /// sum to the portfolio's CTE risk. It is null without `allocate_cte`.
    pub cte_allocation: Option<SimulatedValue>,
}

/// One measure of risk, in money and in proportion.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskFigure {
    /// The risk in money.
    pub risk: f64,
    /// The standard error of `risk`.
    pub standard_error: f64,
    /// The risk when it is measured from the mean of X. Under `qpq` it differs from `risk` by the expected
    /// drift in value.
    pub risk_from_mean: f64,
    /// `risk` divided by the size of the best estimate, ignoring its sign. It is null if the best estimate is
    /// zero.
    pub share_of_best_estimate: Option<f64>,
    /// `risk` divided by the equivalent single premium. It is null if that premium is unknown.
    pub share_of_premium: Option<f64>,
    /// `risk` / √term, which is a convention for turning a whole-term figure into a one-year one. A portfolio
    /// takes its longest term. It is null except under `p`.
    pub risk_per_root_year: Option<f64>,
    /// The estimated bias of plain nesting, which has already been removed if the jackknife is on. It is null
    /// for the other engines, and for an odd number of inner paths.
    pub nested_bias: Option<f64>,
}

/// How the nested estimate depends on the number of inner paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NestedReport {
    /// The number of inner paths in each scenario.
    pub inner_paths: usize,
    /// Whether the jackknife was applied.
    pub jackknife: bool,
    /// The estimates without the jackknife from a quarter, a half and all of the inner paths, as far as their
    /// number divides.
    pub convergence: Vec<NestedEstimate>,
}

/// The risk by plain nesting, with no jackknife.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NestedEstimate {
    /// The number of inner paths that this estimate uses.
    pub inner_paths: usize,
    /// The probability at which the risk is measured.
    pub level: f64,
    /// The risk by value at risk.
    pub var_risk: f64,
    /// The risk by conditional tail expectation.
    pub cte_risk: f64,
}

/// A comparison of the proxy with accurate values, in scenarios that are spread from one extreme of the
/// outcome to the other.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProxyValidation {
    /// The number of scenarios that were checked.
    pub states: usize,
    /// The root mean square of the proxy's errors, weighted by probability.
    pub rmse: f64,
    /// The largest error of either sign, which is usually in the most extreme scenario.
    pub largest_error: f64,
}

/// The value at the horizon in one market state. It is not discounted, and it includes the cash flow that is
/// then due.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HorizonValue {
    /// The state's short rate.
    pub short_rate: f64,
    /// The state's index divided by today's.
    pub index_ratio: f64,
    /// The value, which is found by the most accurate means available, whatever the engine.
    pub value: f64,
    /// The standard error of `value`. It is zero unless the value had to be simulated.
    pub standard_error: f64,
}

/// A check of the valuation at the horizon. When the market is moved under the forward measure, the mean
/// discounted value must equal the best estimate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MartingaleCheck {
    /// The mean discounted value under the forward measure.
    pub mean: f64,
    /// `mean` less the best estimate.
    pub difference: f64,
    /// The standard error of `difference`.
    pub standard_error: f64,
    /// Whether the difference is within five standard errors, plus an allowance for rounding.
    pub passed: bool,
}

/// A comparison of the calibrated model with the quotes, before any shift to `curve`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CalibrationFit {
    /// The root mean square of the fitted rates less the quoted ones, as a decimal.
    pub rmse: f64,
    /// Each quote and its fitted rate, in rising tenor.
    pub rates: Vec<FittedRate>,
}

/// A quoted zero rate and the model's, compounded alike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FittedRate {
    /// The years to maturity.
    pub tenor: f64,
    /// The rate that the request gave.
    pub quoted: f64,
    /// The model's rate.
    pub fitted: f64,
}

/// One bar of the histogram of the outcome less `measured_from`. On the nested engine, the outcome includes
/// the noise of the inner paths.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskBin {
    /// The method whose histogram this bar belongs to.
    pub method: RiskMethod,
    /// The lower edge of the bar, in money.
    pub from: f64,
    /// The upper edge of the bar, in money.
    pub to: f64,
    /// The probability of an outcome between the two edges.
    pub probability: f64,
}

/// The portfolio's undiscounted value at the horizon.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfilePoint {
    /// The driver that moves.
    pub driver: MarketDriver,
    /// The level of that driver at the horizon.
    pub state: f64,
    /// The portfolio's value when the driver is at that level.
    pub value: f64,
}

/// A part of the market on which the value at the horizon depends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MarketDriver {
    ShortRate,
    IndexRatio,
}
