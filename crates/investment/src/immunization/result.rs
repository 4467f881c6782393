//! The result of `immunization`. Its prices are for 100 of face value, and include accrued interest.

use halley_method::vocabulary::{Date, SizesUsed};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The best strategy, or the reason why there is none. The base path is the course that rates take if no
/// shock comes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ImmunizationResult {
    /// Whether the liabilities and the limits can be met, and the headline figures if so.
    pub outcome: ProgramOutcome,
    /// The years from today until the surplus is measured.
    pub horizon: f64,
    /// The value of the liabilities today, including any that is due today.
    pub liability_value: f64,
    /// The duration in years of the liabilities after today. It is null if their value is not positive.
    pub liability_duration: Option<f64>,
    /// The trades and the holdings. It is null if the program is infeasible.
    pub strategy: Option<BondStrategy>,
    /// The price and the risk of each bond today.
    pub bonds: Vec<PricedBond>,
    /// The score of each of the request's `portfolios`, in order.
    pub portfolios: Vec<ScoredPortfolio>,
    /// The outcome at each of the request's `cost_levels`, in order.
    pub cost_sweep: Vec<CostLevel>,
    /// The shocks that were drawn from `real_world`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub drawn_shocks: Vec<DrawnShock>,
    /// Where the sizes of the `named_shocks` come from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interest_stresses: Option<SizesUsed>,
}

/// A shock that was drawn, in the form that `curve_shocks` takes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DrawnShock {
    /// Its name among the scenarios.
    pub name: String,
    /// The terms of the model's yields, in years.
    pub tenors: Vec<f64>,
    /// The shift in the continuous zero rate at each.
    pub shifts: Vec<f64>,
}

/// What first stands in the way of a strategy, when the limits are loosened as little as they can be.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Obstacle {
    /// The field that sets the limit.
    pub limit: ObstacleKind,
    /// The years from today.
    pub time: f64,
    /// The calendar date that is nearest to that time. It is null without a `valuation_date`.
    pub date: Option<Date>,
    /// The bond of `max_units`, or the group of `share_limits`. It is null for the other limits.
    pub group: Option<String>,
    /// The money by which the limit would be broken then. For `max_units` it is face value.
    pub amount: f64,
}

/// The field of the request that sets a limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ObstacleKind {
    Wealth,
    AllowCash,
    MaxUnits,
    ShareLimits,
    MaxTurnover,
}

/// Whether a best strategy exists. `infeasible` is an answer and not a failure: it means that no strategy
/// meets the liabilities and the limits, and it comes with a reason.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProgramStatus {
    Optimal,
    #[default]
    Infeasible,
}

/// The headline figures, which are recomputed from the holdings. Each is null if it does not apply.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProgramOutcome {
    /// Whether a best strategy exists.
    pub status: ProgramStatus,
    /// Why the program is infeasible, and what to change.
    pub reason: Option<String>,
    /// The new money that is needed today, under `min_cost` and `dedication`.
    pub required_wealth: Option<f64>,
    /// The worst surplus at the horizon, if one of the shocks strikes just after today's trades.
    pub guaranteed_value: Option<f64>,
    /// The surplus at the horizon on the base path, after all costs. Under `dedication` it is the cash that
    /// is left.
    pub terminal_value: Option<f64>,
    /// The sum of all dealing costs, from the first purchase to the final sale.
    pub total_transaction_cost: Option<f64>,
    /// The value of the program's objective, including its penalty. Two values can be compared only if their
    /// programs have the same dates.
    pub objective_value: Option<f64>,
    /// How much the objective would rise with one more unit of wealth, under `maximin` and `static`.
    pub marginal_value_of_wealth: Option<f64>,
    /// The date and the limit that make the program infeasible.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
}

/// The best trades and holdings. Only today's trades are for execution. The later ones are a plan along the
/// base path.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondStrategy {
    /// The bonds to buy and to sell today.
    pub trades: Vec<BondTrade>,
    /// The portfolio at each date, after trading.
    pub steps: Vec<RebalancingStep>,
    /// The bonds that are held or traded at each trading date.
    pub holdings: Vec<BondHolding>,
    /// The surplus at the horizon for each trading date and each shock.
    pub surpluses: Vec<ScenarioSurplus>,
    /// How today's portfolio stands against Redington's three conditions for immunization.
    pub redington: RedingtonCheck,
    /// How today's portfolio and the liabilities respond to the rate at each of `key_rate_tenors`.
    pub key_rates: Vec<KeyRateDuration>,
    /// The surplus of today's portfolio at the horizon, for level shocks of up to three percentage points
    /// either way.
    pub shock_profile: Vec<ShockedSurplus>,
    /// What today's portfolio would pay if it were kept, beside the liabilities.
    pub payment_ladder: Vec<LadderRung>,
    /// The size of the linear program, and how accurately it was solved.
    pub solver: SolverReport,
}

/// One purchase or sale to make today.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondTrade {
    /// The bond's id.
    pub bond: String,
    /// The units to buy, each of 100 of face value. It is negative for a sale.
    pub units: f64,
    /// The value of those units at the mid price. It is negative for a sale.
    pub amount: f64,
    /// The dealing cost, which is paid on top of the amount.
    pub transaction_cost: f64,
}

/// The money that comes in and goes out at one date on the base path, and the portfolio after trading.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RebalancingStep {
    /// The years from today.
    pub time: f64,
    /// The calendar date that is nearest to that time. It is null without a `valuation_date`.
    pub date: Option<Date>,
    /// The coupons, redemptions and cash that have come in since the date before, with interest. Today it is
    /// the wealth.
    pub income: f64,
    /// The liability that is paid at this date.
    pub liability_due: f64,
    /// The value of the bonds that are bought, at mid prices.
    pub purchases: f64,
    /// The value of the bonds that are sold, at mid prices.
    pub sales: f64,
    /// The dealing cost of the purchases and the sales.
    pub transaction_cost: f64,
    /// The cash that is held until the next date.
    pub cash: f64,
    /// Income that is not needed and is not kept. It arises under `min_cost`, if cash is not allowed.
    pub released: f64,
    /// The value of the bonds and the cash.
    pub asset_value: f64,
    /// The duration in years of the bonds and the cash. It is null if there are none.
    pub asset_duration: Option<f64>,
    /// The value of the liabilities that fall due after this date.
    pub liability_value: f64,
    /// The duration in years of those liabilities. It is null if their value is not positive.
    pub liability_duration: Option<f64>,
    /// The mean `dispersion` (M²) of the bonds held, weighted by their values. It is null if there are none.
    pub dispersion: Option<f64>,
    /// The worst surplus at the horizon if a shock strikes just after this date's trades. It ignores later
    /// dealing costs. It is null at the horizon and under `dedication`.
    pub guaranteed_value: Option<f64>,
}

/// The holding of one bond at one trading date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondHolding {
    /// The years from today.
    pub time: f64,
    /// The bond's id.
    pub bond: String,
    /// The units that are held after trading.
    pub units: f64,
    /// The units that are bought at this date. It is negative for a sale.
    pub traded_units: f64,
    /// The mid price of one unit at this date, with accrued interest.
    pub price: f64,
    /// The units held, times the price.
    pub value: f64,
}

/// The result of one shock that strikes just after the trades of one date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioSurplus {
    /// The years from today until the shock.
    pub time: f64,
    /// The scenario's name: `base` for no shock, a level shock such as `level +0.01`, `spreads`, or the name
    /// of another shock.
    pub scenario: String,
    /// The assets less the liabilities, carried forward to the horizon at the shocked rates.
    pub surplus: f64,
    /// Whether this is the worst scenario at its date, or ties with the worst.
    pub binding: bool,
}

/// Redington's conditions, under which a small parallel shift of rates cannot cause a loss. Here a duration
/// is the mean time of the payments, and a convexity is their mean squared time, both weighted by value. The
/// target is the liabilities, with any surplus as one more payment at the horizon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RedingtonCheck {
    /// The value of the bonds and the cash.
    pub asset_value: f64,
    /// The duration of the assets, in years. It is null if there are none.
    pub asset_duration: Option<f64>,
    /// The duration of the target, in years. It is null if its value is not positive.
    pub target_duration: Option<f64>,
    /// The convexity of the assets, in years squared. It is null if there are none.
    pub asset_convexity: Option<f64>,
    /// The convexity of the target, in years squared. It is null if its value is not positive.
    pub target_convexity: Option<f64>,
    /// Whether the assets are worth at least the liabilities.
    pub value_covered: bool,
    /// Whether the assets' duration is within 1% of the target's.
    pub duration_matched: bool,
    /// Whether the assets' convexity is at least the target's.
    pub convexity_covered: bool,
}

/// The sensitivity to a shift of the continuous zero rate at one tenor. The shift fades to nothing at the
/// neighbouring tenors.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct KeyRateDuration {
    /// The tenor, in years.
    pub tenor: f64,
    /// The assets' key-rate duration, in years. Over all the tenors, these add up to the mean time of their
    /// payments.
    pub asset_duration: Option<f64>,
    /// The liabilities' key-rate duration, in years. It is null if their value is not positive.
    pub liability_duration: Option<f64>,
    /// The change in today's surplus if the rate at this tenor rises by one basis point.
    pub surplus_change_per_basis_point: f64,
}

/// The surplus of today's portfolio after one level shock.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ShockedSurplus {
    /// The size of the shock, as a decimal.
    pub shock: f64,
    /// The surplus at the horizon, if the shock strikes just after today's trades.
    pub surplus: f64,
}

/// What today's portfolio pays at one time, and what is owed then.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LadderRung {
    /// The years from today.
    pub time: f64,
    /// The payments from the bonds. Today's cash is shown at time 0.
    pub assets: f64,
    /// The liability that is due.
    pub liabilities: f64,
}

/// The size of the linear program, and how accurately it was solved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SolverReport {
    /// The number of variables.
    pub variables: usize,
    /// The number of constraints, including the bounds on the variables.
    pub constraints: usize,
    /// The number of iterations that the interior-point solver took.
    pub iterations: u32,
    /// The largest of the solution's relative duality gap and its residuals. It is never above 1e-8.
    pub error: f64,
}

/// The price and the risk of one bond today.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PricedBond {
    /// The bond's id.
    pub bond: String,
    /// The years until the bond's last payment.
    pub maturity: f64,
    /// The mid price per 100 of face value, with accrued interest.
    pub price: f64,
    /// The accrued interest in that price.
    pub accrued_interest: f64,
    /// The continuous yearly rate that must be added to the model's rates to give the bond's quote, less any
    /// expected loss.
    pub spread: f64,
    /// The cost of dealing in the bond, as a share of the value traded.
    pub cost_rate: f64,
    /// The term in years of the zero-coupon bond that a level shock moves by the same share.
    pub duration: Option<f64>,
    /// The measure M², in years squared. It is the mean squared time between the bond's payments and the
    /// nearest liability or the horizon.
    pub dispersion: f64,
    /// The share of a holding that is expected to be lost each year. It is given only with `credit_risks`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected_loss: Option<f64>,
    /// The rise in its spread in the shock to spreads. It is given only with `credit_risks`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spread_rise: Option<f64>,
}

/// The score of one of the request's `portfolios`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScoredPortfolio {
    /// The portfolio's value at mid prices.
    pub cost: f64,
    /// The portfolio's duration, in years. It is null if the portfolio is empty.
    pub duration: Option<f64>,
    /// The mean `dispersion` (M²) of its bonds, weighted by their values. It is null if the portfolio is
    /// empty.
    pub dispersion: Option<f64>,
    /// The portfolio's worst surplus at the horizon, over the shocks.
    pub guaranteed_value: f64,
}

/// The result of solving the program again at another dealing cost.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CostLevel {
    /// The dealing cost, as a share of the value traded.
    pub transaction_cost: f64,
    /// The headline figures at that cost.
    pub outcome: ProgramOutcome,
    /// The portfolio at each date. The list is empty if the program is infeasible.
    pub steps: Vec<RebalancingStep>,
}
