//! What the caller gets back.

use halley_method::SimulatedValue;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The verdicts, for all policies together and for each contract.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SafeSideResult {
    /// All policies. Its amounts are totals.
    pub portfolio: BasisTest,
    /// Each contract, in the order given. Its amounts are per policy sold.
    pub contracts: Vec<BasisTest>,
    /// Where the portfolio's verdict turns; null without a `break_even_definition`.
    pub break_even: Option<BreakEven>,
}

/// One contract, or the portfolio. Present values are at the second-order rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BasisTest {
    /// The contract's id, or `portfolio`.
    pub id: String,
    /// Number of policies.
    pub count: u64,
    /// The yearly premium on the first-order basis.
    pub premium: f64,
    /// The present value of the expected profits.
    pub total_profit: f64,
    /// Its part from the margin in interest.
    pub total_financial_profit: f64,
    /// Its part from the margin in mortality.
    pub total_demographic_profit: f64,
    /// The standard deviation of the present value of profit, from the randomness of deaths.
    pub profit_standard_deviation: f64,
    /// The chance that it is zero or less: exact for one policy, and simulated for more.
    pub loss_probability: SimulatedValue,
    /// The shareholders' view; null without `capital`.
    pub capital: Option<CapitalValue>,
    /// Definitions 1 to 10; empty for a contract unless `by_contract` is true, as is `years`.
    pub definitions: Vec<DefinitionVerdict>,
    /// Each time from issue to the term.
    pub years: Vec<ProfitYear>,
}

/// The shareholders' flows, discounted at the cost of capital.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CapitalValue {
    /// Their value: the sum of the next two.
    pub dcf: f64,
    /// What the profits would be worth if all were held to the end.
    pub dcf_technical: f64,
    /// The effect of the capital and of the timing of dividends.
    pub dcf_capital: f64,
    /// The total profit that definition 9 needs; null for a portfolio whose terms differ.
    pub total_profit_bound: Option<f64>,
    /// Whether the fund always covers the reserve. Definitions 8 and 9 can be met although it does not.
    pub admissible: bool,
    /// The first year at whose end it does not.
    pub first_shortfall_year: Option<usize>,
}

/// One definition of the safe side.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DefinitionVerdict {
    /// Its number.
    pub definition: usize,
    /// What it requires.
    pub requirement: String,
    /// Whether that holds.
    pub verdict: Verdict,
    /// The least room: a rate in 1, a probability in 10, an amount per policy in force in 2, 3, 6 and 7, and otherwise
    /// an amount like the totals. It is negative where the definition fails.
    pub margin: Option<f64>,
    /// The first year, from 1, in which a yearly definition fails; for 6 and 7, at whose start.
    pub first_failing_year: Option<usize>,
}

/// Definition 1 does not apply to a mix of death and survival cover, nor 8 and 9 without `capital`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = SafeSideVerdict)]
#[non_exhaustive]
pub enum Verdict {
    Pass,
    Fail,
    NotApplicable,
}

/// A time, and the year that ends then. The last five fields are null without `capital`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfitYear {
    /// Years since issue.
    pub time: usize,
    /// Expected policies in force, before any mature.
    pub in_force: f64,
    /// The first-order reserve per policy in force, just before the premium.
    pub reserve: f64,
    /// The same on the second-order basis, with the same premium.
    pub second_order_reserve: f64,
    /// The year's expected profit on all the policies, as are the amounts below; null at issue, as are its two parts.
    pub expected_profit: Option<f64>,
    /// Its part from interest.
    pub expected_financial_profit: Option<f64>,
    /// Its part from mortality.
    pub expected_demographic_profit: Option<f64>,
    /// The profit that would just pay for the year's capital.
    pub annual_profit_bound: Option<f64>,
    /// The year's profit less that, discounted at the cost of capital.
    pub dcf_contribution: Option<f64>,
    /// What the shareholders take out.
    pub capital_flow: Option<f64>,
    /// The assets after that.
    pub portfolio_fund: Option<f64>,
    /// The assets beyond the reserves.
    pub free_fund: Option<f64>,
}

/// The first-order bases that meet one definition. Each search changes one field, and leaves the other as it was given.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BreakEven {
    /// The definition.
    pub definition: usize,
    /// The highest technical rate that meets it; null if none does, or the search's highest does.
    pub highest_interest_rate: Option<f64>,
    /// The lowest mortality multiplier that meets it, which matters for death cover; null likewise.
    pub lowest_mortality_multiplier: Option<f64>,
    /// The highest, which matters for survival cover; null likewise.
    pub highest_mortality_multiplier: Option<f64>,
    /// Every stretch of rates that meets it, within 15 points of the second-order rate.
    pub interest_rates: Vec<PassingRange>,
    /// Every stretch of multipliers that meets it, from 0.05 to 20.
    pub mortality_multipliers: Vec<PassingRange>,
    /// The verdict over both.
    pub map: Vec<BasisVerdict>,
}

/// Values that meet a definition.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PassingRange {
    /// The lowest; null if it lies below the search.
    pub from: Option<f64>,
    /// The highest; null if it lies above the search.
    pub to: Option<f64>,
}

/// One first-order basis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BasisVerdict {
    /// Its technical rate.
    pub interest_rate: f64,
    /// Its mortality multiplier.
    pub mortality_multiplier: f64,
    /// Whether it meets the definition.
    pub passes: bool,
}
