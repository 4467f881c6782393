//! The result of `bond-analytics`. Prices are for 100 of face value, at the settlement.

use halley_method::LargeResult;
use halley_method::vocabulary::{CashFlow, Date, ZeroRate};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Each bond's figures, the totals of any holdings, and the curve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondAnalyticsResult {
    /// The figures of each bond, in the order given.
    pub bonds: Vec<BondFigures>,
    /// The tenors of each `key_rate_durations`.
    pub key_rate_tenors: Vec<f64>,
    /// The table of every payment of every bond, for 100 of face value. It is null if there are no bonds.
    pub payments: Option<LargeResult>,
    /// The totals of the holdings. It is null if no bond has `initial_units`.
    pub portfolio: Option<BondPortfolio>,
    /// The curve's yearly compounded zero rates. The list is empty if there is no curve.
    pub zero_rates: Vec<ZeroRate>,
    /// How well the curve matches its quotes. It is null unless the curve has `svensson`.
    pub curve_fit: Option<SvenssonFit>,
}

/// One bond's prices and risks. An index-linked bond's prices, yield and risks by yield are real ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondFigures {
    /// The bond's id.
    pub bond: String,
    /// The date as at which the figures are given. It is null if its `maturity` is in years.
    pub settlement_date: Option<Date>,
    /// The years to its last payment, as actual days over 365.
    pub maturity: f64,
    /// The mid price, without accrued interest.
    pub clean_price: f64,
    /// The interest that the buyer pays for. It is negative if the bond is ex-dividend.
    pub accrued_interest: f64,
    /// The clean price and the accrued interest together.
    pub dirty_price: f64,
    /// The money that is paid for 100 of face value, which is the dirty price times any `index_ratio`.
    pub settlement_price: f64,
    /// The yield to maturity, compounded as often as the coupons.
    #[serde(rename = "yield")]
    pub yield_to_maturity: f64,
    /// The mean time to the payments, weighted by their values at that yield, in years.
    pub macaulay_duration: f64,
    /// The share by which the dirty price falls for each unit that the yield rises.
    pub modified_duration: f64,
    /// The second derivative of the dirty price in the yield, over that price.
    pub convexity: f64,
    /// The fall in the settlement price if the yield rises by one basis point.
    pub dv01: f64,
    /// The date of the next coupon, whoever gets it. It is null for a bond with no dates.
    pub next_coupon_date: Option<Date>,
    /// The amount of that coupon.
    pub next_coupon_amount: f64,
    /// Whether the seller keeps that coupon.
    pub is_ex_dividend: bool,
    /// What the payments are worth on the curve, to compare with the dirty price. It is null without a curve.
    pub dirty_price_on_curve: Option<f64>,
    /// The continuous rate that must be added to the curve to give the price. It is null without a curve.
    pub z_spread: Option<f64>,
    /// The share by which the price falls for each unit that the continuous zero rate rises at each of
    /// `key_rate_tenors`. Without a curve, the bond's own yield discounts.
    pub key_rate_durations: Vec<f64>,
}

/// The holdings together. Each mean is weighted by market value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BondPortfolio {
    /// The face value that is held, before any indexation.
    pub face_value: f64,
    /// The value at the settlement prices.
    pub market_value: f64,
    /// The accrued interest in that value.
    pub accrued_interest: f64,
    /// The fall in that value if every yield rises by one basis point.
    pub dv01: f64,
    /// The mean modified duration.
    pub modified_duration: f64,
    /// The mean convexity.
    pub convexity: f64,
    /// The mean of each key-rate duration.
    pub key_rate_durations: Vec<f64>,
    /// What the holdings pay, timed from the valuation date. `reserve-risk` takes them as its
    /// `asset_cash_flows`.
    pub cash_flows: Vec<CashFlow>,
}

/// A Nelson-Siegel-Svensson curve. Its sizes are continuous rates, and its decays are in years.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SvenssonFit {
    /// The rate that the curve tends to at long tenors.
    pub level: f64,
    /// The shortest rate less the level.
    pub slope: f64,
    /// The size of each hump. The second is 0 if there is only one.
    pub humps: Vec<f64>,
    /// The decay of the slope and the first hump, and that of the second hump.
    pub decays: Vec<f64>,
    /// The root mean square of the errors in yield.
    pub yield_rmse: f64,
    /// The error of each quote, in the order of the bonds, or else of the tenors.
    pub errors: Vec<PricingError>,
}

/// How far one quote is from the fitted curve. A zero rate counts as a bond that pays 100.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PricingError {
    /// The bond's id. It is empty for a zero rate.
    pub bond: String,
    /// The years to its last payment.
    pub maturity: f64,
    /// The quoted mid price, with accrued interest.
    pub price: f64,
    /// The price on the curve.
    pub fitted_price: f64,
    /// The quoted price less the fitted one.
    pub price_error: f64,
    /// The continuous yield by which the quote lies above the curve. A bond that looks cheap has a positive
    /// one.
    pub yield_error: f64,
}
