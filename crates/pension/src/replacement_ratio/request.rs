//! What the caller sends.

use std::collections::BTreeMap;

use halley_method::vocabulary::{Label, Mortality, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// One saver, or the rules of a scheme with its `members`. Rates are yearly, effective and nominal. A list by year starts
/// with the coming year and must reach retirement; if later ages are tried, its last value continues.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReplacementRatioRequest {
    /// Age today, in whole years. Required unless `members` is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    pub age: Option<u32>,
    /// Age at retirement, in whole years. Required unless every member has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    pub retirement_age: Option<u32>,
    /// This year's salary. Required unless `members` is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1e15)]
    pub salary: Option<f64>,
    /// Its yearly growth, as a decimal. Give this or `salary_growth_by_year`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.5, exclusive_maximum = 1)]
    pub salary_growth: Option<f64>,
    /// The same for each year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 120)]
    pub salary_growth_by_year: Option<Vec<f64>>,
    /// The salary that income is compared with.
    #[schema(default = "at_retirement")]
    pub final_salary: FinalSalary,
    /// The savings. Targets and sensitivities concern the first account.
    #[schema(min_items = 1, max_items = 10)]
    pub accounts: Vec<SavingsAccount>,
    /// 1 pays each year's contribution at its start. More pay equal parts at the end of each period.
    #[schema(minimum = 1, maximum = 365, default = 1)]
    pub contributions_per_year: u32,
    /// A loan that is repaid from an account. The house itself is given no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub housing_loan: Option<HousingLoan>,
    /// Pensions from elsewhere.
    #[schema(max_items = 20, default = json!([]))]
    pub other_income: Vec<OtherIncome>,
    /// How savings become income.
    pub annuity: AnnuityTerms,
    /// Mortality in retirement, unless `annuity.factor` is given. Its improvement runs from today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality: Option<Mortality>,
    /// Further bases by name, such as `male` and `female`, for members to choose from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_bases: Option<BTreeMap<String, Mortality>>,
    /// Finds the contribution rate, and separately the retirement age, that give this ratio: 0.7 for 70%.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 5)]
    pub target_ratio: Option<f64>,
    /// Yearly price inflation, as a decimal. With it, amounts are also given in today's money.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub inflation: Option<f64>,
    /// Growth after retirement of the salary that income is compared with. The default is `inflation`, or else the last salary growth.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.5, exclusive_maximum = 1)]
    pub post_retirement_wage_growth: Option<f64>,
    /// When to give that adjusted ratio, for one saver.
    #[schema(max_items = 100, default = json!([0, 5, 10, 15, 20, 25, 30]))]
    pub years_after_retirement: Vec<u32>,
    /// One input against retirement ages, for one saver. The default varies the first account's contribution rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<RatioGrid>,
    /// A scheme. What a member's row leaves out comes from the fields above.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub members: Option<Vec<SchemeMember>>,
    /// The correlation between two accounts' log returns in a year. The default, 1, allows nothing for diversification.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    pub return_correlation: f64,
    /// Probabilities at which the ratio's quantiles are reported, if returns are random.
    #[schema(min_items = 1, max_items = 20, default = json!([0.05, 0.25, 0.5, 0.75, 0.95]))]
    pub levels: Vec<f64>,
    /// Paths and seed, if returns are random. `paths` defaults to 100,000, or 2,000 for a scheme.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// `at_retirement` is the salary that would have been earned in the first year of retirement, as in the paper.
/// `last_earned` is that of the last year at work, which gives a higher ratio.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FinalSalary {
    AtRetirement,
    LastEarned,
}

/// Personal savings, an employer's plan or a provident fund.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SavingsAccount {
    /// Your name for it. The default is `account-1`, `account-2` and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// Its balance today; negative for a debt.
    #[schema(minimum = -1e15, maximum = 1e15, default = 0)]
    pub balance: f64,
    /// The share of salary paid in, from all sources, as a decimal. The default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub contribution_rate: Option<f64>,
    /// The same for each year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 120)]
    pub contribution_rate_by_year: Option<Vec<f64>>,
    /// The arithmetic mean of its yearly return before charges, as a decimal. Give this or the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.5, exclusive_maximum = 1)]
    pub return_mean: Option<f64>,
    /// The same for each year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 120)]
    pub return_mean_by_year: Option<Vec<f64>>,
    /// The standard deviation of that return, which is lognormal and independent between years. The default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub return_volatility: Option<f64>,
    /// The same for each year, as in a glide path.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 120)]
    pub return_volatility_by_year: Option<Vec<f64>>,
    /// The share of the balance taken each year, as a decimal.
    #[schema(minimum = 0, maximum = 0.5, default = 0)]
    pub annual_charge: f64,
}

/// Repaid by level amounts at the start of each year. What is still due at retirement comes out of the savings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HousingLoan {
    /// The amount owed today.
    #[schema(minimum = 0, maximum = 1e15)]
    pub amount: f64,
    /// Its yearly interest rate, as a decimal.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub interest_rate: f64,
    /// Years of repayments. The default is until retirement, at whatever age is tried.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 120)]
    pub term: Option<usize>,
    /// The name of the account that pays. The default is the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub account: Option<Label>,
}

/// A pension from elsewhere.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OtherIncome {
    /// Your name for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// Its yearly amount, in money of the retirement date.
    #[schema(minimum = 0, maximum = 1e15)]
    pub amount: f64,
    /// Its yearly growth in retirement, as a decimal.
    #[schema(minimum = -0.5, maximum = 0.5, default = 0)]
    pub escalation: f64,
}

/// A life annuity, paid in advance. Give `interest_rate` with a `mortality`, or else a quoted `factor`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AnnuityTerms {
    /// The yearly rate that prices it, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub interest_rate: Option<f64>,
    /// The price of an income of 1 a year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 1000)]
    pub factor: Option<f64>,
    /// Yearly growth of the income, as a decimal.
    #[schema(minimum = -0.5, maximum = 0.5, default = 0)]
    pub escalation: f64,
    /// Instalments in a year.
    #[schema(minimum = 1, maximum = 365, default = 1)]
    pub payments_per_year: u32,
}

/// The ratio for each value of one input, at each retirement age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RatioGrid {
    /// The input.
    pub vary: GridInput,
    /// The account's name, if the input is an account's. The default is the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub account: Option<Label>,
    /// Its values. Each replaces any list by year.
    #[schema(min_items = 1, max_items = 50)]
    pub values: Vec<f64>,
    /// The ages. The default is the saver's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100)]
    pub retirement_ages: Option<Vec<u32>>,
}

/// The first four belong to an account.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GridInput {
    ContributionRate,
    ReturnMean,
    AnnualCharge,
    Balance,
    SalaryGrowth,
    LoanAmount,
}

/// One member of a scheme.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SchemeMember {
    /// Your name for the member. The default is `member-1`, `member-2` and so on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// Age today, in whole years.
    #[schema(maximum = 120)]
    pub age: u32,
    /// This year's salary.
    #[schema(minimum = 0.000001, maximum = 1e15)]
    pub salary: f64,
    /// Age at retirement.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 120)]
    pub retirement_age: Option<u32>,
    /// Yearly growth of the salary, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.5, exclusive_maximum = 1)]
    pub salary_growth: Option<f64>,
    /// The balance of the first account.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub balance: Option<f64>,
    /// The balance of each account, in place of `balance`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 10)]
    pub balances: Option<Vec<f64>>,
    /// The share of salary paid into the first account, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub contribution_rate: Option<f64>,
    /// The amount owed, on the terms of `housing_loan`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub loan_amount: Option<f64>,
    /// A yearly pension beside the scheme's `other_income`, in money of the retirement date.
    #[schema(minimum = 0, maximum = 1e15, default = 0)]
    pub other_income: f64,
    /// Which of `mortality_bases` applies. The default is `mortality`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mortality_basis: Option<Label>,
}
