//! What the caller gets back. Prices are for 100 of face value, and include accrued interest.

use halley_method::vocabulary::Date;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The best strategy, or why there is none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ImmunizationResult {
    /// Whether the program can be met, and at what value.
    pub outcome: ProgramOutcome,
    /// Years to the horizon.
    pub horizon: f64,
    /// Today's value of the liabilities.
    pub liability_value: f64,
    /// Their duration; null if their value is not positive.
    pub liability_duration: Option<f64>,
    /// The trades and holdings; null if the program is infeasible.
    pub strategy: Option<BondStrategy>,
    /// Each bond today.
    pub bonds: Vec<PricedBond>,
    /// Each of the request's `portfolios`.
    pub portfolios: Vec<ScoredPortfolio>,
    /// The outcome at each of `cost_levels`.
    pub cost_sweep: Vec<CostLevel>,
}

/// `infeasible` is an answer, and comes with a reason.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProgramStatus {
    Optimal,
    #[default]
    Infeasible,
}

/// The headline figures, recomputed from the holdings. Each is null if it does not apply.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProgramOutcome {
    /// Whether there is an optimum.
    pub status: ProgramStatus,
    /// Why there is none.
    pub reason: Option<String>,
    /// For `min_cost` and `dedication`: the new money needed today.
    pub required_wealth: Option<f64>,
    /// The worst surplus at the horizon, if one of the shocks strikes just after today's trades.
    pub guaranteed_value: Option<f64>,
    /// The surplus at the horizon on the base path, after all costs. Under `dedication`, the cash left.
    pub terminal_value: Option<f64>,
    /// Dealing costs, from the first purchase to the final sale.
    pub total_transaction_cost: Option<f64>,
    /// The program's objective, with its penalty. It can be compared only on the same dates.
    pub objective_value: Option<f64>,
    /// For `maximin` and `static`: the rise in the objective for one more unit of wealth.
    pub marginal_value_of_wealth: Option<f64>,
}

/// Only today's trades are for execution. Later ones are a plan along the base path.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondStrategy {
    /// What to buy and sell today.
    pub trades: Vec<BondTrade>,
    /// The portfolio at each date, after trading.
    pub steps: Vec<RebalancingStep>,
    /// The bonds held or traded at each trading date.
    pub holdings: Vec<BondHolding>,
    /// The surplus at the horizon for each trading date and shock.
    pub surpluses: Vec<ScenarioSurplus>,
    /// Today's portfolio against the classical conditions.
    pub redington: RedingtonCheck,
    /// Where on the curve today's portfolio is exposed.
    pub key_rates: Vec<KeyRateDuration>,
    /// Its surplus at the horizon, for level shocks of up to three points.
    pub shock_profile: Vec<ShockedSurplus>,
    /// Its payments if it were kept, beside the liabilities.
    pub payment_ladder: Vec<LadderRung>,
    /// How the solver fared.
    pub solver: SolverReport,
}

/// One order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondTrade {
    /// The bond's id.
    pub bond: String,
    /// Units to buy; negative to sell.
    pub units: f64,
    /// Their value at the mid price; negative for a sale.
    pub amount: f64,
    /// The dealing cost on top.
    pub transaction_cost: f64,
}

/// One date on the base path.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RebalancingStep {
    /// Years from today.
    pub time: f64,
    /// The nearest date, if there is a `valuation_date`.
    pub date: Option<Date>,
    /// Coupons, redemptions and cash from the date before, with interest. Today it is the wealth.
    pub income: f64,
    /// The liability paid.
    pub liability_due: f64,
    /// Bonds bought, at mid prices.
    pub purchases: f64,
    /// Bonds sold, at mid prices.
    pub sales: f64,
    /// The cost of both.
    pub transaction_cost: f64,
    /// Cash held until the next date.
    pub cash: f64,
    /// Under `min_cost` with no cash allowed: income that is no longer needed.
    pub released: f64,
    /// The value of bonds and cash.
    pub asset_value: f64,
    /// Their duration.
    pub asset_duration: Option<f64>,
    /// The value of the later liabilities.
    pub liability_value: f64,
    /// Their duration.
    pub liability_duration: Option<f64>,
    /// M² of the bonds held, weighted by value.
    pub dispersion: Option<f64>,
    /// The worst surplus at the horizon if a shock strikes now. It ignores later dealing costs.
    pub guaranteed_value: Option<f64>,
}

/// One bond at one date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondHolding {
    /// Years from today.
    pub time: f64,
    /// The bond's id.
    pub bond: String,
    /// Units held after trading.
    pub units: f64,
    /// Units bought then; negative if sold.
    pub traded_units: f64,
    /// The mid price then.
    pub price: f64,
    /// Units times price.
    pub value: f64,
}

/// One shock, just after trading at one date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioSurplus {
    /// Years from today.
    pub time: f64,
    /// `base`, a level shock such as `level +0.01`, or a curve shock's name.
    pub scenario: String,
    /// Assets less liabilities, carried to the horizon at the shocked rates.
    pub surplus: f64,
    /// Whether no scenario is worse.
    pub binding: bool,
}

/// Durations and convexities are mean times and mean squared times, weighted by value. The target is
/// the liabilities together with any surplus, as one payment at the horizon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RedingtonCheck {
    /// The value of bonds and cash.
    pub asset_value: f64,
    /// Their duration.
    pub asset_duration: Option<f64>,
    /// The target's.
    pub target_duration: Option<f64>,
    /// Their convexity.
    pub asset_convexity: Option<f64>,
    /// The target's.
    pub target_convexity: Option<f64>,
    /// Whether the assets are worth at least the liabilities.
    pub value_covered: bool,
    /// Whether the durations are within 1% of each other.
    pub duration_matched: bool,
    /// Whether the assets' convexity is at least the target's.
    pub convexity_covered: bool,
}

/// Sensitivity to a shift of the continuous zero rate at one tenor, fading to nothing at its neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct KeyRateDuration {
    /// The tenor in years.
    pub tenor: f64,
    /// That of the assets. Over all tenors they add up to the mean time.
    pub asset_duration: Option<f64>,
    /// That of the liabilities.
    pub liability_duration: Option<f64>,
    /// The change in today's surplus for a rise of one basis point.
    pub surplus_change_per_basis_point: f64,
}

/// One point of the shock profile.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ShockedSurplus {
    /// The level shock.
    pub shock: f64,
    /// The surplus at the horizon.
    pub surplus: f64,
}

/// The payments at one time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LadderRung {
    /// Years from today.
    pub time: f64,
    /// From the bonds. Today's cash stands at time 0.
    pub assets: f64,
    /// The liability.
    pub liabilities: f64,
}

/// The linear program as it was solved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SolverReport {
    /// Its variables.
    pub variables: usize,
    /// Its constraints, bounds included.
    pub constraints: usize,
    /// Interior-point iterations.
    pub iterations: u32,
    /// The worst of its relative duality gap and residuals; never above 1e-8.
    pub error: f64,
}

/// One bond today.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PricedBond {
    /// Its id.
    pub bond: String,
    /// Years to its last payment.
    pub maturity: f64,
    /// Its mid price.
    pub price: f64,
    /// The accrued interest in that price.
    pub accrued_interest: f64,
    /// The continuous spread over the model that its quote implies. It is taken as certain.
    pub spread: f64,
    /// Its dealing cost as a share of value.
    pub cost_rate: f64,
    /// The term of the zero-coupon bond that a level shock moves alike.
    pub duration: Option<f64>,
    /// M²: the mean squared distance in years from its payments to the nearest liability or the horizon.
    pub dispersion: f64,
}

/// A portfolio of the caller's own.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScoredPortfolio {
    /// Its value at mid prices.
    pub cost: f64,
    /// Its duration.
    pub duration: Option<f64>,
    /// Its M², weighted by value.
    pub dispersion: Option<f64>,
    /// Its worst surplus at the horizon.
    pub guaranteed_value: f64,
}

/// The program at another dealing cost.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CostLevel {
    /// That cost.
    pub transaction_cost: f64,
    /// Its headline figures.
    pub outcome: ProgramOutcome,
    /// The portfolio at each date.
    pub steps: Vec<RebalancingStep>,
}
