//! The parts of the request that add segments together, and that set margins for risk.

use halley_actuarial::margins::risk_adjustment::RiskMeasure;
use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The correlation of one pair of segments, in either order. A file may instead hold a square matrix, or half
/// of one, with the segments' names down its side and across its top.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SegmentCorrelation {
    /// One of the segments.
    pub segment: Label,
    /// The other.
    pub other_segment: Label,
    /// The correlation of their unpaid claims.
    #[schema(minimum = -1, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub correlation: f64,
}

/// How the risk adjustment is measured. It is taken on the discounted claims if there is a `curve`. It comes
/// from the simulation if there is one, and otherwise from a lognormal law.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskAdjustmentTerms {
    /// The confidence level, such as 0.75.
    #[schema(minimum = 0.5, maximum = 0.9999)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub level: f64,
    /// Whether the adjustment runs to the quantile at that level, or to the mean beyond it.
    #[schema(default = "var")]
    pub measure: RiskMeasure,
}

/// How the risk margin is worked out. It is the present value of a yearly charge on the capital that the
/// reserve needs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RiskMarginTerms {
    /// The yearly charge, as a decimal.
    #[schema(minimum = 0, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub cost_of_capital: f64,
    /// Each year's charge is weighted by this times the weight of the year before.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub decay: f64,
    /// The least weight.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub floor: f64,
    /// Where today's capital comes from.
    #[schema(default = "standard_errors")]
    pub capital: OpeningCapital,
    /// The number of one-year standard errors that make today's capital.
    #[schema(minimum = 0, maximum = 20, default = 3)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub standard_errors: f64,
    /// What the capital of later years follows.
    #[schema(default = "reserve")]
    pub run_off: CapitalRunOff,
}

/// With `standard_errors`, capital is a multiple of the one-year standard error. With `simulated`, it is the
/// 99.5% quantile of the simulated one-year loss.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OpeningCapital {
    StandardErrors,
    Simulated,
}

/// With `reserve`, capital falls in step with the discounted reserve. With `one_year_error`, it follows each
/// future year's own standard error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CapitalRunOff {
    Reserve,
    OneYearError,
}
