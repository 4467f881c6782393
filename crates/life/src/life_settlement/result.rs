//! The result.

use halley_method::vocabulary::CashFlow;
use halley_method::{Bin, Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{SettlementReturn, SpreadRegressor};

/// The book, and each policy in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeSettlementResult {
    /// All the policies together.
    pub book: SettlementBook,
    /// In the order given.
    pub policies: Vec<SettlementValue>,
    /// In the order requested.
    pub regressions: Vec<SpreadRegression>,
    /// The ids that `drop_negative_irr` left out of them.
    pub dropped: Vec<String>,
    /// The book, with each life's month of death drawn.
    pub simulated: SimulatedSettlements,
}

/// The three returns, or their spreads.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SettlementReturns {
    /// On the expected cash flows: the market's probabilistic yield. The largest, if there are several; null if there is none.
    pub expected_cash_flow: Option<f64>,
    /// If death comes exactly at the life expectancy.
    pub certain: f64,
    /// The mean of the returns by month of death. Early deaths dominate it, and nobody can earn it.
    pub probability_weighted: f64,
}

/// Totals and means.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SettlementBook {
    /// The total cost.
    pub acquisition_cost: f64,
    /// The yield that the prices are for.
    pub target_yield: f64,
    /// The total price at that yield, before tax.
    pub price_at_target_yield: f64,
    /// The largest yield of the summed expected flows; null if there is none.
    pub irr_expected_cash_flow: Option<f64>,
    /// The same as an effective yearly rate.
    pub effective_irr_expected_cash_flow: Option<f64>,
    /// The plain mean of each return, over the policies that have it.
    pub mean_irr: SettlementReturns,
    /// The number of policies whose `irr.certain` is negative.
    pub negative_irr_count: usize,
    /// The price at other yields.
    pub prices: Vec<PriceAtYield>,
    /// With every policy changed alike.
    pub sensitivities: Vec<SettlementSensitivity>,
    /// Expected benefits after tax, less premiums, by month; without the cost.
    pub cash_flows: Vec<CashFlow>,
}

/// A point of the price curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PriceAtYield {
    /// The yield.
    pub target_yield: f64,
    /// The price, before tax.
    pub price: f64,
}

/// What is changed: months added to the mean lifetime, or a proportional change in the multiplier or in all premiums.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SettlementChange {
    LifeExpectancyMonths,
    MortalityMultiplier,
    Premiums,
}

/// The price and the yield after one change.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SettlementSensitivity {
    /// What is changed.
    pub change: SettlementChange,
    /// By how much.
    pub size: f64,
    /// The price at the target yield.
    pub price_at_target_yield: f64,
    /// The yield at the same cost.
    pub irr_expected_cash_flow: Option<f64>,
    /// Policies whose lifetime could not be moved so far, and went as far as the table allows.
    pub capped_policies: usize,
}

/// One policy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SettlementValue {
    /// Its name.
    pub id: String,
    /// The table that it was valued on; null for `mortality`.
    pub mortality_basis: Option<String>,
    /// The factor on that table.
    pub mortality_multiplier: f64,
    /// The table's own mean lifetime.
    pub table_life_expectancy_months: f64,
    /// The mean lifetime, after the multiplier and any improvement.
    pub mean_life_expectancy_months: f64,
    /// The first month by whose end at most half survive.
    pub median_death_month: usize,
    /// The month of death behind `irr.certain` and the spreads: the one quoted, or else the rounded mean before improvement.
    pub life_expectancy_months: usize,
    /// The returns, after tax.
    pub irr: SettlementReturns,
    /// The same as effective yearly rates.
    pub effective_irr: SettlementReturns,
    /// Every yield of the expected cash flows, from the smallest.
    pub irr_roots: Vec<f64>,
    /// The zero rate at the life expectancy, compounded monthly; null without `curve`.
    pub risk_free_rate: Option<f64>,
    /// The returns less that rate.
    pub spread: Option<SettlementReturns>,
    /// The price at the target yield, before tax. It may be negative.
    pub price_at_target_yield: f64,
    /// The chance that the benefit falls short of the cost and the premiums.
    pub loss_probability: f64,
    /// The last month before a death first brings such a loss; null if none does.
    pub break_even_month: Option<usize>,
    /// With `detail`.
    pub sensitivities: Vec<SettlementSensitivity>,
    /// With `detail`.
    pub months: Vec<SettlementMonth>,
}

/// One month from funding.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SettlementMonth {
    /// Its number, from 1.
    pub month: usize,
    /// The chance of surviving it.
    pub survival: f64,
    /// The chance of dying in it.
    pub death_probability: f64,
    /// Its premium.
    pub premium: f64,
    /// The expected net receipt at its end.
    pub expected_cash_flow: f64,
    /// The return if death comes in it; -12, or all lost in a month, if the net receipt is not positive.
    pub irr: f64,
}

/// A fitted regression. It describes the book, and proves no cause.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SpreadRegression {
    /// The spread that is explained, in percentage points.
    pub response: SettlementReturn,
    /// The number of policies used.
    pub observations: usize,
    /// Null if the spread does not vary.
    pub r_squared: Option<f64>,
    /// The same, adjusted for the number of regressors.
    pub adjusted_r_squared: Option<f64>,
    /// The intercept, and then each regressor.
    pub coefficients: Vec<SpreadCoefficient>,
    /// For each policy, in percentage points; null if it was left out. A positive one is cheap for its kind.
    pub residuals: Vec<Option<f64>>,
}

/// In percentage points per unit of the regressor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SpreadCoefficient {
    /// Null for the intercept.
    pub regressor: Option<SpreadRegressor>,
    /// The estimate.
    pub value: f64,
    /// Its robust standard error.
    pub standard_error: f64,
    /// Two-sided, from Student's t; null for a perfect fit.
    pub p_value: Option<f64>,
    /// Half the width of its 95% interval.
    pub margin: f64,
    /// The regressor's standard deviation in the book.
    pub regressor_deviation: f64,
}

/// Lives are independent, and their life expectancies are taken as right.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SimulatedSettlements {
    /// The book's yield, after tax.
    pub irr: Distribution,
    /// Its histogram.
    pub irr_histogram: Vec<Bin>,
    /// The cash needed beyond the cost: the most by which premiums so far ever exceed benefits so far, with no interest.
    pub premium_reserve: Distribution,
    /// Its histogram.
    pub premium_reserve_histogram: Vec<Bin>,
    /// The net present value at the target yield, after the cost and tax.
    pub net_present_value: Distribution,
    /// The chance that the book pays back less than went into it.
    pub loss_probability: SimulatedValue,
}
