//! The request.

use halley_method::vocabulary::{Curve, Date, Label, Simulation, Timing};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Give the payments as `cash_flows`, as `undiscounted_reserve` with `payment_pattern`, or as `payment_scenarios`.
/// Provisions are simulated if the rates, the claims or the assets are uncertain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveDiscountingRequest {
    /// Expected claim payments, with claims inflation. A `loss-reserve` job's `cash_flows` table serves.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 3000)]
    pub cash_flows: Option<Vec<ClaimPayment>>,
    /// The reserve that `payment_pattern` spreads.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub undiscounted_reserve: Option<f64>,
    /// The share of it that is paid in each period from today. The shares sum to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1200)]
    pub payment_pattern: Option<Vec<f64>>,
    /// The length of the pattern's periods.
    #[schema(minimum = 1, maximum = 120, default = 12)]
    pub period_months: u32,
    /// When in each of them it pays.
    #[schema(default = "middle")]
    pub timing: Timing,
    /// Your own simulated payments, such as a bootstrap's. Each scenario is one path, and a time that it lacks pays nothing.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub payment_scenarios: Option<Vec<ScenarioPayment>>,
    /// Default-free prices or rates. With `bonds`, the matching portfolio is found too.
    pub curve: Curve,
    /// Today; required with any date. A date is actual days over 365 from it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// Added to every yearly zero rate for `reserve_with_premium`, as a decimal.
    #[schema(minimum = 0, maximum = 0.1, default = 0)]
    pub illiquidity_premium: f64,
    /// How rates move about the curve. Without it they follow its forward rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_model: Option<FittedRateModel>,
    /// The coefficient of variation of each payment that has no `cv` of its own. Payments are lognormal.
    #[schema(minimum = 0, maximum = 10, default = 0)]
    pub claim_cv: f64,
    /// The correlation between the logarithms of any two payments.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub claim_correlation: f64,
    /// Ways of backing the reserve, which all meet the same paths. The first is the one that the report leads with.
    #[schema(min_items = 1, max_items = 8, default = json!([{"type": "cash"}]))]
    pub strategies: Vec<AssetStrategy>,
    /// A cost-of-capital risk margin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_margin: Option<CostOfCapital>,
    /// An IFRS 17 risk adjustment, whose confidence level is wanted. It needs uncertain claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub risk_adjustment: Option<f64>,
    /// Probabilities with which the assets are to suffice.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.9, 0.995]))]
    pub levels: Vec<f64>,
    /// Paths and seed. `paths` defaults to 100,000, or to the number of `payment_scenarios`.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// Whether to keep apart scenarios whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

impl ReserveDiscountingRequest {
    pub(super) fn has_uncertain_claims(&self) -> bool {
        let is_random = |cv: Option<f64>| cv.unwrap_or(self.claim_cv) > 0.0;
        self.payment_scenarios.is_some()
            || self
                .cash_flows
                .as_ref()
                .map_or(is_random(None), |rows| rows.iter().any(|row| is_random(row.cv)))
    }

    pub(super) fn is_uncertain(&self) -> bool {
        self.rate_model.is_some()
            || self.has_uncertain_claims()
            || self.strategies.iter().any(|strategy| matches!(strategy, AssetStrategy::ConstantMix(_)))
    }
}

/// An expected payment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimPayment {
    /// Years from the valuation date.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 150)]
    pub time: Option<f64>,
    /// Its date, in place of `time`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The amount; negative for a recovery.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub amount: f64,
    /// Its coefficient of variation. The default is `claim_cv`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    pub cv: Option<f64>,
}

/// A payment in one scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioPayment {
    /// The scenario's name or number.
    pub scenario: Label,
    /// Years from the valuation date.
    #[schema(minimum = 0, maximum = 150)]
    pub time: f64,
    /// The amount.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub amount: f64,
}

/// A short-rate model that is fitted to `curve`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum FittedRateModel {
    HullWhite(HullWhiteModel),
}

/// The short rate is the curve's forward rate, a convexity term and x, with dx = -a x dt + σ dW. There is no term premium.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HullWhiteModel {
    /// a, per year.
    #[schema(minimum = 0, maximum = 20)]
    pub mean_reversion: f64,
    /// σ, per √year: 0.01 is a percentage point.
    #[schema(minimum = 0, maximum = 0.1)]
    pub volatility: f64,
}

/// How the reserve is invested. Spare cash earns the account's rate, and shortfalls are borrowed at it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum AssetStrategy {
    Cash(CashStrategy),
    Matching(MatchingStrategy),
    Hold(HoldStrategy),
    ConstantMix(ConstantMixStrategy),
}

/// Everything rolls at the short rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CashStrategy {
    /// Your name for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
}

/// The portfolio of `curve.bonds` that matches the expected payments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MatchingStrategy {
    /// Your name for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
}

/// Bonds that are held to maturity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HoldStrategy {
    /// Your name for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The face amount of each of `curve.bonds`, in their order. Only the proportions matter.
    #[schema(min_items = 1, max_items = 500)]
    pub units: Vec<f64>,
}

/// Shares and cash, continuously rebalanced. Shares earn the short rate and their premium, and are independent of rates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConstantMixStrategy {
    /// Your name for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The share of the fund that is in shares.
    #[schema(minimum = 0, maximum = 1)]
    pub share_weight: f64,
    /// The market's expected excess return, continuously compounded, as a decimal.
    #[schema(minimum = -0.2, maximum = 0.2)]
    pub market_premium: f64,
    /// The market's yearly volatility, as a decimal.
    #[schema(minimum = 0, maximum = 0.6)]
    pub market_volatility: f64,
    /// The shares' sensitivity to the market.
    #[schema(minimum = -3, maximum = 3, default = 1)]
    pub market_sensitivity: f64,
    /// Their own yearly volatility, beyond the market's.
    #[schema(minimum = 0, maximum = 0.6, default = 0)]
    pub specific_volatility: f64,
}

/// Capital that runs off in step with the discounted reserve, and is charged for at the end of each year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CostOfCapital {
    /// The yearly charge, as a decimal.
    #[schema(minimum = 0, maximum = 0.5)]
    pub cost_of_capital: f64,
    /// The capital that is held today.
    #[schema(minimum = 0, maximum = 1e18)]
    pub opening_capital: f64,
}
