//! What the caller gets back.

use halley_method::{Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The central estimate of the reserve, and the margins above it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveDiscountingResult {
    /// The sum of the expected payments.
    pub undiscounted_reserve: f64,
    /// The value of the expected payments on the curve. It does not depend on the assets held.
    pub discounted_reserve: f64,
    /// The value of the expected payments with the illiquidity premium. It is null without one.
    pub reserve_with_premium: Option<f64>,
    /// The single yearly rate that gives `discounted_reserve`. It is null unless there is exactly one such
    /// rate.
    pub equivalent_rate: Option<f64>,
    /// The mean time of payment in years, weighted by present value. It is null unless the reserve is
    /// positive.
    pub duration: Option<f64>,
    /// The share of the discounted reserve that is paid after the curve's last quote. It is null unless the
    /// reserve is positive.
    pub extrapolated_share: Option<f64>,
    /// The payments, earliest first.
    pub payments: Vec<DiscountedPayment>,
    /// The curve at each quoted maturity, and then at each whole year until the last payment.
    pub curve: Vec<CurvePoint>,
    /// The speed α at which a Smith-Wilson curve converges. It is null for other curves.
    pub convergence_speed: Option<f64>,
    /// The portfolio of the curve's bonds that pays exactly the expected payments, if there is one.
    pub matching: Option<MatchingPortfolio>,
    /// Why there is no matching portfolio, if there is none.
    pub no_matching_reason: Option<String>,
    /// The cost-of-capital risk margin. It is null unless the request has `risk_margin`.
    pub risk_margin: Option<RiskMargin>,
    /// The chance that the claims, discounted with any illiquidity premium, cost no more than their mean plus
    /// `risk_adjustment`. Financial risk is left out.
    pub confidence_level: Option<SimulatedValue>,
    /// The provisions of each strategy, in the order given. The list is empty if nothing is uncertain.
    pub strategies: Vec<StrategyProvision>,
}

/// One expected payment, and its value today.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DiscountedPayment {
    /// The time of the payment, in years from the valuation date.
    pub time: f64,
    /// The expected amount.
    pub amount: f64,
    /// The price today of 1 that is paid at that time.
    pub discount_factor: f64,
    /// The amount times the discount factor.
    pub present_value: f64,
}

/// The curve at one tenor. Rates are compounded yearly.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The time to maturity, in years.
    pub tenor: f64,
    /// The price today of 1 that is paid at the tenor.
    pub discount_factor: f64,
    /// The spot rate, which runs from today to the tenor.
    pub zero_rate: f64,
    /// The rate from the previous tenor to this one.
    pub forward_rate: f64,
    /// Whether the tenor is past the curve's last quote.
    pub extrapolated: bool,
}

/// The portfolio of the curve's bonds that pays exactly the expected payments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MatchingPortfolio {
    /// The portfolio's cost at mid prices, with accrued interest.
    pub value: f64,
    /// Whether the portfolio sells any bond short.
    pub has_short_positions: bool,
    /// The holding of each bond, in the bonds' order.
    pub holdings: Vec<MatchingHolding>,
}

/// The holding of one bond in the matching portfolio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MatchingHolding {
    /// The bond's id.
    pub id: String,
    /// The years until the bond is redeemed.
    pub maturity: f64,
    /// The face value held, in hundreds. It is negative if the bond is sold short.
    pub units: f64,
    /// The cost of the holding.
    pub value: f64,
}

/// The cost of holding capital until the last payment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskMargin {
    /// The risk margin, which is the sum of the discounted charges.
    pub value: f64,
    /// Each year of the run-off, from today.
    pub years: Vec<CapitalYear>,
}

/// One year of the run-off.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CapitalYear {
    /// The start of the year, in years from today.
    pub time: usize,
    /// The value of the later payments, at the start of the year.
    pub reserve: f64,
    /// The capital held over the year.
    pub capital: f64,
    /// What the taper multiplies the year's charge by. It is absent if there is no `decay`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    /// The cost of the year's capital, discounted to today from the year's end.
    pub discounted_charge: f64,
}

/// The provisions for one way of investing the reserve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StrategyProvision {
    /// The strategy's name.
    pub id: String,
    /// The distribution of the assets that are needed today to meet a path's claims exactly.
    pub required_assets: Distribution,
    /// The provision at each of `levels`.
    pub levels: Vec<ProvisionLevel>,
    /// The chance that the discounted reserve is enough without a provision.
    pub probability_reserve_adequate: SimulatedValue,
    /// The paper's estimate, which discounts at the shares' expected return. It is null without shares.
    /// Solvency II and IFRS 17 do not allow it.
    pub expected_return_reserve: Option<f64>,
    /// The mean and the spread of the payments' value at the account's returns, in closed form. It gives no
    /// credit for hedging by bonds.
    pub present_value: PresentValueSplit,
    /// The assets that are needed over a range of probabilities, for the chart.
    pub profile: Vec<RequiredAssets>,
}

/// The provision for adverse deviation at one probability.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProvisionLevel {
    /// The probability that the assets are enough.
    pub level: f64,
    /// The assets that are enough with that probability.
    pub required_assets: f64,
    /// The required assets over the discounted reserve.
    pub multiplier: f64,
    /// The required assets less the discounted reserve. It can be negative.
    pub provision: f64,
    /// The lower end of the provision's 95% confidence interval.
    pub provision_low: f64,
    /// The upper end of the provision's 95% confidence interval.
    pub provision_high: f64,
    /// The provision that would be needed if the claims were certain.
    pub investment_provision: SimulatedValue,
}

/// The present value of the payments, with its uncertainty split by source. The squares of the three parts
/// sum to the variance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PresentValueSplit {
    /// The mean of the present value.
    pub mean: f64,
    /// The standard deviation of the present value.
    pub standard_deviation: f64,
    /// The part of the standard deviation that comes from uncertain claims.
    pub claims_deviation: f64,
    /// The part of the standard deviation that comes from uncertain returns.
    pub investment_deviation: f64,
    /// The part of the standard deviation that comes from claims and returns varying at once.
    pub interaction_deviation: f64,
}

/// The assets that are needed at one probability.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RequiredAssets {
    /// The probability that the assets are enough.
    pub level: f64,
    /// The assets that are enough with that probability.
    pub required_assets: f64,
}
