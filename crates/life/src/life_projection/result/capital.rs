//! The capital for the policies in force.

use halley_method::LargeResult;
pub use halley_method::vocabulary::SizesUsed;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The effect of each stress on the net best estimate of the policies in force.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeCapital {
    /// The capital for the life risks together, after their correlations.
    pub life_capital: f64,
    /// The sum of the five risks' capitals, less `life_capital`.
    pub diversification: f64,
    /// The seven life stresses.
    pub stresses: Vec<StressOutcome>,
    /// The rise in the net best estimate when interest rates rise. It allows for no assets.
    pub interest_up: f64,
    /// The rise in the net best estimate when interest rates fall. It allows for no assets.
    pub interest_down: f64,
    /// Which sizes the life stresses had.
    pub life_sizes: SizesUsed,
    /// Which sizes the interest-rate stresses had.
    pub interest_sizes: SizesUsed,
    /// The cost of holding the life capital. It is null unless it was asked for.
    pub risk_margin: Option<LifeRiskMargin>,
    /// The change in each row's net best estimate under each stress.
    pub by_policy: Option<LargeResult>,
}

/// One life stress.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StressOutcome {
    /// The stress.
    pub stress: LifeStress,
    /// The sum of the rises in the net best estimate, over only the rows in which it rises.
    pub capital: f64,
    /// The sum of the changes over all the rows.
    pub netted: f64,
}

/// Each stress but `mass_lapse` is a new projection. That one is a share of the surrender value less the best
/// estimate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LifeStress {
    Mortality,
    Longevity,
    Expense,
    LapseUp,
    LapseDown,
    Catastrophe,
    MassLapse,
}

/// The cost-of-capital risk margin, on the life capital alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeRiskMargin {
    /// The margin.
    pub value: f64,
    /// The capital and its cost in each year.
    pub years: Vec<LifeCapitalYear>,
}

/// One year of the risk margin.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LifeCapitalYear {
    /// The years from the valuation date to its start.
    pub year: usize,
    /// The life capital at its start.
    pub capital: f64,
    /// The value at its start of the benefits that are still to be paid.
    pub remaining_benefits: f64,
    /// The taper of its charge.
    pub weight: f64,
    /// The present value of its charge.
    pub charge: f64,
}
