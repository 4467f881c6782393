//! What the caller gets back. Amounts are in money of the retirement date unless they say otherwise.

use halley_method::{Bin, Distribution, SimulatedValue};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{FinalSalary, GridInput};

/// Each saver's outlook, and the workings for a single one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReplacementRatioResult {
    /// The salary that the ratios are measured against.
    pub final_salary_basis: FinalSalary,
    /// Each member in the order given; the one saver, without `members`.
    pub members: Vec<RetirementOutlook>,
    /// The members together; null for one saver.
    pub scheme: Option<SchemeSummary>,
    /// One saver's accounts at each age up to retirement.
    pub years: Vec<AccountYear>,
    /// That saver's ratio through retirement.
    pub adjusted_ratios: Vec<AdjustedRatio>,
    /// The input that `grid` varies.
    pub grid_input: Option<GridInput>,
    /// That saver's ratio for each value of the input, and within it each age.
    pub grid: Vec<GridCell>,
    /// The central 99.8% of that saver's ratio, if returns are random.
    pub histogram: Vec<Bin>,
}

/// One saver, with every return at its mean.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RetirementOutlook {
    /// The member's id; null for one saver.
    pub id: Option<String>,
    /// Age today.
    pub age: u32,
    /// Age at retirement.
    pub retirement_age: u32,
    /// Retirement income over final salary. Under random returns it is the mean, which most outcomes fall short of.
    pub replacement_ratio: f64,
    /// Its four parts.
    pub ratio_from: RatioParts,
    /// The first year's income.
    pub retirement_income: f64,
    /// The salary that it is compared with.
    pub final_salary: f64,
    /// The accounts, less any loan still due.
    pub total_savings: f64,
    /// Each account, before that loan is settled.
    pub account_balances: Vec<f64>,
    /// The price of an income of 1 a year.
    pub annuity_factor: f64,
    /// The yearly repayment; null with no loan.
    pub loan_repayment: Option<f64>,
    /// Income, salary and savings at today's prices; null without `inflation`.
    pub in_todays_money: Option<RealAmounts>,
    /// The level rate on the first account that meets the target. It may lie outside 0 to 1. Null without a target, or with no years left.
    pub required_contribution_rate: Option<f64>,
    /// The first age up to 85 that meets the target; null if none does, without a target, or with a quoted factor.
    pub earliest_retirement_age: Option<u32>,
    /// The ratio's derivative for a parallel shift in the first account's returns: 18 means 0.18 for one point.
    pub return_sensitivity: f64,
    /// The same for salary growth.
    pub salary_growth_sensitivity: f64,
    /// The first age at which an account is in debt; null if none is.
    pub first_age_in_debt: Option<u32>,
    /// The spread of outcomes; null unless returns are random.
    pub risk: Option<RetirementRisk>,
}

/// The parts of a replacement ratio, which add up to it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RatioParts {
    /// From today's balances.
    pub past_savings: f64,
    /// From contributions to come.
    pub future_savings: f64,
    /// From repaying the loan, and so negative.
    pub housing: f64,
    /// From other pensions.
    pub other_income: f64,
}

/// Amounts deflated to today.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RealAmounts {
    /// The first year's income.
    pub retirement_income: f64,
    /// The final salary.
    pub final_salary: f64,
    /// The savings.
    pub total_savings: f64,
}

/// Outcomes under random returns. All members meet the same paths.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RetirementRisk {
    /// The ratio's exact standard deviation.
    pub ratio_standard_deviation: f64,
    /// The chance of a ratio below the target; null without one.
    pub shortfall_probability: Option<SimulatedValue>,
    /// The ratio's simulated distribution.
    pub ratio: Distribution,
    /// That of the first year's income in today's money, for one saver; null without `inflation`.
    pub income_in_todays_money: Option<Distribution>,
}

/// A scheme's ratios, with every return at its mean.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SchemeSummary {
    /// Over the members, each counting once.
    pub ratio: Distribution,
    /// The central 99.8% of them.
    pub histogram: Vec<Bin>,
    /// The share of members who meet the target; null without one.
    pub share_on_target: Option<f64>,
}

/// An account on a birthday, before that year's payments, in money of that date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AccountYear {
    /// The saver's age.
    pub age: u32,
    /// The account's name.
    pub account: String,
    /// Its balance.
    pub balance: f64,
    /// The same at today's prices; null without `inflation`.
    pub balance_in_todays_money: Option<f64>,
}

/// Income some years into retirement, over a salary that has gone on growing.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AdjustedRatio {
    /// Years since retirement.
    pub years_after_retirement: u32,
    /// The ratio.
    pub replacement_ratio: f64,
}

/// One cell of the grid.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct GridCell {
    /// The input's value.
    pub value: f64,
    /// The retirement age.
    pub retirement_age: u32,
    /// The ratio.
    pub replacement_ratio: f64,
}
