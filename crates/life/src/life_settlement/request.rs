//! The request.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Curve, Label, Mortality, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Values life settlements. Every yield is 12 times a monthly rate, unless its name says `effective`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeSettlementRequest {
    /// One policy, or a book.
    #[schema(min_items = 1, max_items = 100_000)]
    pub policies: Vec<SettlementPolicy>,
    /// The standard table of the policies that name no `mortality_basis`. On a select table, lives are selected at funding.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Further tables by name, such as `male` and `female`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
    /// When a month's premium is paid.
    #[schema(default = "advance")]
    pub premium_timing: PremiumTiming,
    /// In `irr_probability_weighted` alone, no benefit is received before this month.
    #[schema(minimum = 1, maximum = 120, default = 12)]
    pub earliest_benefit_month: usize,
    /// Tax on the benefit less the cost and the premiums, as a decimal.
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0)]
    pub tax_rate: f64,
    /// A yearly fall in death rates that the underwriter's estimate leaves out. It lengthens the lifetime.
    #[schema(minimum = -0.1, maximum = 0.1, default = 0)]
    pub improvement_rate: f64,
    /// Risk-free rates, for the spreads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// The yield at which policies are priced, before tax.
    #[schema(minimum = -0.2, exclusive_maximum = 2, default = 0.12)]
    pub target_yield: f64,
    /// Regressions of the spreads across the book. They need `curve`.
    #[schema(max_items = 20, default = json!([]))]
    pub regressions: Vec<SpreadModel>,
    /// Their standard errors.
    #[schema(default = "hc1")]
    pub covariance: RobustCovariance,
    /// Leaves policies with a negative `irr_certain` out of the regressions, as the paper does.
    #[schema(default = false)]
    pub drop_negative_irr: bool,
    /// Whether each policy's months and sensitivities are returned. The default is true for up to 10 policies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<bool>,
    /// Changes in every mean lifetime, in months, at which the book is valued again.
    #[schema(max_items = 20, default = json!([-24, -12, 12, 24]))]
    pub life_expectancy_shifts_months: Vec<f64>,
    /// Probabilities at which the simulated book's quantiles are reported.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95, 0.99]))]
    pub levels: Vec<f64>,
    /// Paths and seed. `paths` defaults to 10,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// A policy at funding. Give at most one of the two life expectancies and the multiplier; with none, the table is used as it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SettlementPolicy {
    /// Your name for it. The default is its place from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The insured's age, in whole years.
    #[schema(maximum = 129)]
    pub age: u32,
    /// Which of `mortality_bases` applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_basis: Option<Label>,
    /// The underwriter's mean lifetime, in months.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1500)]
    pub life_expectancy_months: Option<f64>,
    /// The underwriter's median lifetime, in months.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1500)]
    pub median_life_expectancy_months: Option<usize>,
    /// The underwriter's factor on the table: 2.5 for 250%.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.001, maximum = 100)]
    pub mortality_multiplier: Option<f64>,
    /// The price with all costs of buying.
    #[schema(minimum = 0.000001, maximum = 1e15)]
    pub acquisition_cost: f64,
    /// The net benefit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1e15)]
    pub death_benefit: Option<f64>,
    /// In its place, the benefit in each year from funding. The last goes on for life.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 150)]
    pub death_benefit_by_year: Option<Vec<f64>>,
    /// The first year's premiums, paid monthly.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub annual_premium: Option<f64>,
    /// Their yearly growth, as a decimal; 0 if blank.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = -1, maximum = 0.5)]
    pub premium_growth: Option<f64>,
    /// The months for which they are paid. The default is for life.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 1800)]
    pub premium_months: Option<usize>,
    /// In place of those three, each month's premium. Nothing is paid after the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 1800)]
    pub premium_by_month: Option<Vec<f64>>,
    /// Years since the policy was issued; a regressor.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 150)]
    pub policy_year: Option<f64>,
    /// The insurer's rating as a number, higher being better; a regressor.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 100)]
    pub rating: Option<f64>,
}

/// `advance` is at the start of the month, by those alive then. `arrears` is the paper's: at its end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PremiumTiming {
    Advance,
    Arrears,
}

/// A least-squares regression with an intercept.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SpreadModel {
    /// The spread that is explained, in percentage points.
    #[schema(default = "expected_cash_flow")]
    pub response: SettlementReturn,
    /// What explains it.
    #[schema(min_items = 1, max_items = 7)]
    pub regressors: Vec<SpreadRegressor>,
}

/// One of the three returns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SettlementReturn {
    Certain,
    ExpectedCashFlow,
    ProbabilityWeighted,
}

/// `underwriting_information` is the life expectancy less the table's, in months. `male` is read from the first word of `mortality_basis`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpreadRegressor {
    TableLifeExpectancyMonths,
    UnderwritingInformation,
    PolicyYear,
    Rating,
    LogAcquisitionCost,
    Age,
    Male,
}

/// `hc1` scales squared residuals by n / (n - p), and `hc3` divides each residual by 1 - its leverage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RobustCovariance {
    Hc1,
    Hc3,
}
