//! The parts of the result that describe a book, and the split of risk by driver.

use halley_method::SimulatedValue;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::life_projection::LifeCapital;
use crate::reserve_risk::RiskMethod;

/// The book as it was valued, net of reinsurance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReducedBook {
    /// The rows of policies that count.
    pub rows: usize,
    /// Those of them that have an account.
    pub account_rows: usize,
    /// The accounts that stand for those rows.
    pub model_points: usize,
    /// The net best estimate that `life-projection` gives on the same curve, with accounts at forward rates.
    pub projected_best_estimate: f64,
    /// What the accounts' guarantees add to that when the fund is random.
    pub time_value: SimulatedValue,
    /// The sum of the products' best estimates, which is the two figures above together.
    pub best_estimate: f64,
}

/// The stresses of `life-projection`, with the sizes of the book's `capital`. They leave out `contracts`, new
/// business and the time value of guarantees.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StandardFormula {
    /// The capital for the book's policies in force.
    pub book: LifeCapital,
    /// The rise in the book and the other liabilities, less that in the assets, when interest rates rise.
    pub interest_up: f64,
    /// The same when interest rates fall.
    pub interest_down: f64,
}

/// The portfolio's risk when one driver moves and the others stay at their medians. It is measured from the
/// outcome with them all there.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DriverRisk {
    /// The method by which the risk was measured.
    pub method: RiskMethod,
    /// The probability at which it was measured.
    pub level: f64,
    /// The driver that moves.
    pub driver: RiskDriver,
    /// The risk by value at risk.
    pub var: SimulatedValue,
    /// The risk by conditional tail expectation.
    pub cte: SimulatedValue,
    /// The capital for the largest of the standard formula's stresses of this driver. It is null if there is
    /// no book, or no such stress.
    pub standard_formula: Option<f64>,
}

/// A source of risk. `diversification` is the portfolio's risk less the sum of the others, so it includes the
/// expected drift in value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RiskDriver {
    InterestRates,
    Equity,
    Mortality,
    Lapse,
    Diversification,
}
