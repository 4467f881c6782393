//! What the caller sends. The doc comments here become the descriptions in OpenAPI and the manual.

use halley_method::vocabulary::{Curve, Date, Label, Simulation, Timing};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The claim payments to discount, and the assets that back them. Give the payments as `cash_flows`, as
/// `undiscounted_reserve` with `payment_pattern`, or as `payment_scenarios`. Provisions are simulated if the
/// rates, the claims or the assets are uncertain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveDiscountingRequest {
    /// The expected claim payments, including claims inflation. The `cash_flows` table of a `loss-reserve`
    /// job can be given here.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 3000)]
    pub cash_flows: Option<Vec<ClaimPayment>>,
    /// The total of the future payments, which `payment_pattern` spreads over time.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub undiscounted_reserve: Option<f64>,
    /// The share of `undiscounted_reserve` that is paid in each period from today. The shares sum to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1200)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub payment_pattern: Option<Vec<f64>>,
    /// The length of each period of `payment_pattern`, in months.
    #[schema(minimum = 1, maximum = 120, default = 12)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub period_months: u32,
    /// When in each period of `payment_pattern` the payment is made.
    #[schema(default = "middle")]
    pub timing: Timing,
    /// Your own simulated payments, such as a bootstrap's. Each scenario is one path, and pays nothing at a
    /// time for which it has no row.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub payment_scenarios: Option<Vec<ScenarioPayment>>,
    /// The default-free prices or rates on which payments are discounted. If it is given as `bonds`, the
    /// portfolio of them that matches the payments is found too.
    pub curve: Curve,
    /// Today's date, which is required if any other date is given. The time to a date is the actual days from
    /// today, over 365.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// A rate, as a decimal, that is added to every yearly zero rate for `reserve_with_premium`.
    #[schema(minimum = 0, maximum = 0.1, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub illiquidity_premium: f64,
    /// How interest rates move about the curve. Without a model they follow its forward rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_model: Option<FittedRateModel>,
    /// The coefficient of variation of each payment that has no `cv` of its own. Payments are lognormal.
    #[schema(minimum = 0, maximum = 10, default = 0)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub claim_cv: f64,
    /// The correlation between the logarithms of any two payments.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub claim_correlation: f64,
    /// Ways of investing the reserve, which are all tried on the same paths. The report leads with the first.
    #[schema(min_items = 1, max_items = 8, default = json!([{"type": "cash"}]))]
    pub strategies: Vec<AssetStrategy>,
    /// The terms of a cost-of-capital risk margin. Without them there is no such margin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_margin: Option<CostOfCapital>,
    /// How the capital of `risk_margin` runs off: a figure for each year from today, in proportion to which
    /// it is held. It may be the capital itself, or the errors in the `run_off` of a `loss-reserve` job.
    /// After the last figure, and by default, capital follows the discounted reserve.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 150)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub capital_run_off: Option<Vec<f64>>,
    /// An IFRS 17 risk adjustment, whose confidence level is wanted. It needs uncertain claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub risk_adjustment: Option<f64>,
    /// The probabilities with which the assets are to be enough.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.9, 0.995]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub levels: Vec<f64>,
    /// The number of paths and the seed. `paths` defaults to 100,000, or to the number of scenarios in
    /// `payment_scenarios`.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
    /// Whether to keep apart scenarios whose labels differ only in case or Unicode form. By default such
    /// labels are taken as the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

impl ReserveDiscountingRequest {
    pub(super) fn has_uncertain_claims(&self) -> bool {
        if self.payment_scenarios.is_some() {
            return true;
        }
        match &self.cash_flows {
            Some(rows) => rows.iter().any(|row| row.cv.unwrap_or(self.claim_cv) > 0.0),
            None => self.claim_cv > 0.0,
        }
    }

    /// Whether the rates, the claims or the assets are uncertain, so that paths must be simulated.
    pub(super) fn is_uncertain(&self) -> bool {
        self.rate_model.is_some()
            || self.has_uncertain_claims()
            || self.strategies.iter().any(|strategy| matches!(strategy, AssetStrategy::ConstantMix(_)))
    }
}

/// An expected claim payment. Give either `time` or `date`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimPayment {
    /// The time of the payment, in years from the valuation date.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: Option<f64>,
    /// The date of the payment, in place of `time`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The expected amount, which is negative for a recovery.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub amount: f64,
    /// The payment's coefficient of variation, which is its standard deviation over its mean. The default is
    /// `claim_cv`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub cv: Option<f64>,
}

/// A payment in one scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScenarioPayment {
    /// The scenario's name or number.
    pub scenario: Label,
    /// The time of the payment, in years from the valuation date.
    #[schema(minimum = 0, maximum = 150)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub time: f64,
    /// The amount that is paid.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub amount: f64,
}

/// A short-rate model that is fitted to `curve`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum FittedRateModel {
    HullWhite(HullWhiteModel),
}

/// The model of Hull and White. The short rate is the curve's forward rate, plus a convexity term, plus a
/// deviation x with dx = -a x dt + σ dW. There is no term premium.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HullWhiteModel {
    /// The speed a at which the deviation returns to 0, per year.
    #[schema(minimum = 0, maximum = 20)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub mean_reversion: f64,
    /// The volatility σ of the short rate, per √year. A value of 0.01 is one percentage point.
    #[schema(minimum = 0, maximum = 0.1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
}

/// How the reserve is invested. Spare cash goes into an account, and shortfalls are borrowed at that
/// account's rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum AssetStrategy {
    Cash(CashStrategy),
    Matching(MatchingStrategy),
    Hold(HoldStrategy),
    ConstantMix(ConstantMixStrategy),
}

/// The whole reserve is held in cash, which earns the short rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CashStrategy {
    /// Your name for the strategy. The default is "Cash".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
}

/// The reserve buys the portfolio of `curve.bonds` that matches the expected payments.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MatchingStrategy {
    /// Your name for the strategy. The default is "Matching bonds".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
}

/// The reserve buys bonds, which are held to maturity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HoldStrategy {
    /// Your name for the strategy. The default is "Bonds held".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The face amount of each of `curve.bonds`, in their order. Only the proportions matter.
    #[schema(min_items = 1, max_items = 500)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub units: Vec<f64>,
}

/// The reserve is held in shares and cash, and is continuously rebalanced. Shares earn the short rate plus a
/// premium, and their excess return is independent of interest rates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConstantMixStrategy {
    /// Your name for the strategy. By default it is named after its weight in shares.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The fraction of the fund that is in shares.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub share_weight: f64,
    /// The stock market's expected yearly return above the short rate, continuously compounded, as a decimal.
    #[schema(minimum = -0.2, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub market_premium: f64,
    /// The stock market's yearly volatility, as a decimal.
    #[schema(minimum = 0, maximum = 0.6)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub market_volatility: f64,
    /// The shares' sensitivity to the stock market, which is known as their beta.
    #[schema(minimum = -3, maximum = 3, default = 1)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub market_sensitivity: f64,
    /// The shares' own yearly volatility beyond the market's, as a decimal.
    #[schema(minimum = 0, maximum = 0.6, default = 0)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub specific_volatility: f64,
}

/// The terms of a risk margin. Capital runs off in step with the discounted reserve or with
/// `capital_run_off`, and is charged for at the end of each year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CostOfCapital {
    /// The yearly charge on the capital, as a decimal.
    #[schema(minimum = 0, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub cost_of_capital: f64,
    /// The capital that is held today.
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub opening_capital: f64,
    /// The taper of the charges. The charge for the year that starts t years from today is multiplied by this
    /// to the power t. By default there is no taper.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub decay: Option<f64>,
    /// The least that `decay` may multiply a charge by. The default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub floor: Option<f64>,
}
