//! The result.

use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The central estimate, and the margins above it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveDiscountingResult {
    /// The sum of the expected payments.
    pub undiscounted_reserve: f64,
    /// Their value on the curve. It does not depend on the assets held.
    pub discounted_reserve: f64,
    /// Their value with the illiquidity premium; null without one.
    pub reserve_with_premium: Option<f64>,
    /// The one yearly rate that gives `discounted_reserve`; null if there is not exactly one.
    pub equivalent_rate: Option<f64>,
    /// The mean time of payment, weighted by present value; null unless the reserve is positive.
    pub duration: Option<f64>,
    /// The share of the reserve that is paid after the curve's last quote; null likewise.
    pub extrapolated_share: Option<f64>,
    /// In rising time.
    pub payments: Vec<DiscountedPayment>,
    /// At each quoted maturity, and each whole year after the last that the payments reach.
    pub curve: Vec<CurvePoint>,
    /// Smith-Wilson's α.
    pub convergence_speed: Option<f64>,
    /// The bonds that pay exactly the expected payments.
    pub matching: Option<MatchingPortfolio>,
    /// Why there are none.
    pub no_matching_reason: Option<String>,
    /// With `risk_margin`.
    pub risk_margin: Option<RiskMargin>,
    /// The chance that the claims, discounted with any illiquidity premium, cost no more than their mean plus `risk_adjustment`.
    /// Financial risk is left out.
    pub confidence_level: Option<SimulatedValue>,
    /// In the order given; empty if nothing is uncertain.
    pub strategies: Vec<StrategyProvision>,
}

/// One payment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DiscountedPayment {
    /// Years from the valuation date.
    pub time: f64,
    /// The expected amount.
    pub amount: f64,
    /// The price of 1 paid then.
    pub discount_factor: f64,
    /// Their product.
    pub present_value: f64,
}

/// The curve at one tenor. Rates are compounded yearly.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CurvePoint {
    /// Years to maturity.
    pub tenor: f64,
    /// The price of 1 paid then.
    pub discount_factor: f64,
    /// The spot rate.
    pub zero_rate: f64,
    /// From the tenor before.
    pub forward_rate: f64,
    /// Whether it is past the last quote.
    pub extrapolated: bool,
}

/// A portfolio of the curve's bonds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MatchingPortfolio {
    /// Its cost at mid prices, with accrued interest.
    pub value: f64,
    /// Whether it sells any bond short.
    pub has_short_positions: bool,
    /// In the bonds' order.
    pub holdings: Vec<MatchingHolding>,
}

/// One of its bonds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MatchingHolding {
    /// The bond.
    pub id: String,
    /// Years to its redemption.
    pub maturity: f64,
    /// Hundreds of face value; negative if short.
    pub units: f64,
    /// Their cost.
    pub value: f64,
}

/// The cost of holding capital until the last payment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskMargin {
    /// The discounted charges.
    pub value: f64,
    /// From today.
    pub years: Vec<CapitalYear>,
}

/// One year of the run-off.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CapitalYear {
    /// Its start, in years from today.
    pub time: usize,
    /// The value then of the later payments.
    pub reserve: f64,
    /// The capital held over the year.
    pub capital: f64,
    /// Its cost, discounted from the year's end.
    pub discounted_charge: f64,
}

/// One way of backing the reserve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StrategyProvision {
    /// Its name.
    pub id: String,
    /// The assets that exactly meet the claims on a path.
    pub required_assets: Distribution,
    /// At each of `levels`.
    pub levels: Vec<ProvisionLevel>,
    /// The chance that the discounted reserve alone suffices.
    pub probability_reserve_adequate: SimulatedValue,
    /// The paper's estimate at the shares' expected return; null without shares. Solvency II and IFRS 17 do not allow it.
    pub expected_return_reserve: Option<f64>,
    /// The payments' value at the account's returns, in closed form. It gives no credit for hedging by bonds.
    pub present_value: PresentValueSplit,
    /// Required assets over a range of probabilities, for the chart.
    pub profile: Vec<RequiredAssets>,
}

/// The provision for adverse deviation at one probability.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProvisionLevel {
    /// The probability.
    pub level: f64,
    /// The assets that suffice with it.
    pub required_assets: f64,
    /// Those over the discounted reserve.
    pub multiplier: f64,
    /// Those less that reserve. It can be negative.
    pub provision: f64,
    /// Lower end of its 95% confidence interval.
    pub provision_low: f64,
    /// Upper end.
    pub provision_high: f64,
    /// The provision if claims were certain.
    pub investment_provision: SimulatedValue,
}

/// The squares of the three parts sum to the variance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PresentValueSplit {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub standard_deviation: f64,
    /// From the claims.
    pub claims_deviation: f64,
    /// From the returns.
    pub investment_deviation: f64,
    /// From both at once.
    pub interaction_deviation: f64,
}

/// A quantile.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RequiredAssets {
    /// The probability.
    pub level: f64,
    /// The assets.
    pub required_assets: f64,
}
