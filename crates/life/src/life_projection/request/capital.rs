//! The field `capital`.

use halley_method::vocabulary::{AssumptionRow, Date};
pub use halley_method::vocabulary::{InterestStressSize, InterestStresses};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The stresses of the policies in force, and the risk margin that follows from them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeCapitalSettings {
    /// The sizes of the life stresses, and their correlations.
    #[schema(default = json!({}))]
    pub life_stresses: LifeStresses,
    /// The sizes of the rise and the fall in interest rates.
    #[schema(default = json!({}))]
    pub interest_stresses: InterestStresses,
    /// Whether the expense stress raises the commission too.
    #[schema(default = true)]
    pub stresses_commission: bool,
    /// Adds the cost of holding the life capital until the book has run off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_margin: Option<LifeRiskMarginTerms>,
}

/// The sizes of the life stresses. Any that you leave out is taken from those that come with Halley, and is
/// written into the stored request.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeStresses {
    /// The name of these sizes, which the result repeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub name: Option<String>,
    /// Where the sizes come from.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 1000)]
    pub source: Option<String>,
    /// The date as at which they held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The rise in every death rate, as a share of itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub mortality: Option<f64>,
    /// The fall in every death rate, as a share of itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub longevity: Option<f64>,
    /// The rise in the expenses, as a share of themselves.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub expense: Option<f64>,
    /// What the expense stress adds to their yearly inflation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub expense_inflation: Option<f64>,
    /// The rise in every lapse rate, as a share of itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub lapse_up: Option<f64>,
    /// The fall in every lapse rate, as a share of itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub lapse_down: Option<f64>,
    /// The most by which a yearly lapse rate falls.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub lapse_down_limit: Option<f64>,
    /// The share of the policies that surrender at once. It is a number or a table, as an assumption is, so
    /// it can differ by product.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub mass_lapse: Option<Vec<AssumptionRow>>,
    /// What is added to the yearly death rate during the next twelve months.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub catastrophe: Option<f64>,
    /// The correlation of each pair of risks. A pair that is not listed has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 10)]
    pub correlations: Option<Vec<RiskCorrelation>>,
}

/// The correlation of two of the life risks.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskCorrelation {
    /// One of the risks.
    pub first: LifeRisk,
    /// The other.
    pub second: LifeRisk,
    /// Their correlation.
    #[schema(minimum = -1, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub correlation: f64,
}

/// The capital for `lapse` is the largest of those for a rise, a fall and a mass lapse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LifeRisk {
    Mortality,
    Longevity,
    Expense,
    Lapse,
    Catastrophe,
}

/// The capital at the start of each year is charged for at the year's end. Take the three figures from the
/// rules that apply to you.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeRiskMarginTerms {
    /// The yearly charge on the capital, as a decimal.
    #[schema(minimum = 0, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub cost_of_capital: f64,
    /// The taper of the charges. The charge for the year that starts t years from today is multiplied by this
    /// to the power t.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub decay: f64,
    /// The least that `decay` may multiply a charge by.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub floor: f64,
    /// How the capital of each later year is found.
    #[schema(default = "reprojected")]
    pub future_capital: FutureCapital,
}

/// With `reprojected`, every stress is applied again at each anniversary of the valuation. With `by_driver`,
/// which is much quicker, today's capital runs off with the value of the remaining benefits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FutureCapital {
    Reprojected,
    ByDriver,
}
