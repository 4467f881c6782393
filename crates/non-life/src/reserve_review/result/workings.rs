//! The part of the result that shows the data and the development factors.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::super::{ClaimsMeasure, FactorsFrom, NamedAverage};
use crate::loss_reserve::{Average, FactorSource, RatioUse};

/// How one measure develops, with the rules by which that was estimated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DevelopmentPattern {
    /// The measure.
    pub measure: ClaimsMeasure,
    /// How the link ratios were averaged.
    pub average: Average,
    /// How many of each step's newest ratios were used, if not all.
    pub latest_periods: Option<usize>,
    /// How many of the highest were dropped.
    pub drop_high: usize,
    /// How many of the lowest were dropped.
    pub drop_low: usize,
    /// Whose link ratios gave the factors.
    pub factors_from: FactorsFrom,
    /// The factor from the end of the last step to ultimate.
    pub tail_factor: f64,
    /// Whether that factor comes from a curve.
    pub is_tail_fitted: bool,
    /// The age at which the tail starts.
    pub last_development: f64,
    /// Each step, the first one first.
    pub steps: Vec<ReviewedStep>,
    /// The fitted tail curve, at each step and at up to ten more. It is empty if no curve was fitted.
    #[serde(default)]
    pub curve: Vec<CurveFactor>,
}

/// One point of a tail curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CurveFactor {
    /// The age at which the step starts.
    pub development: f64,
    /// The factor that the curve gives it.
    pub factor: f64,
}

/// One step of a development pattern.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReviewedStep {
    /// The age at which the step starts.
    pub development: f64,
    /// The usual averages of its link ratios, without those that are excluded.
    pub averages: StepAverages,
    /// The factor that the pattern's own rules give.
    pub estimate: Option<f64>,
    /// The previous review's factor, interpolated if its ages were others.
    pub previous: Option<f64>,
    /// The factor that is used.
    pub factor: f64,
    /// Where it comes from.
    pub source: FactorSource,
    /// The average that was selected for the step, if one was.
    pub selected_average: Option<NamedAverage>,
    /// The product of this factor, the later ones and the tail.
    pub to_ultimate: f64,
    /// The share of the ultimate that has emerged at the step's start, which is 1 over that product.
    pub developed: f64,
}

/// The usual averages of one step's link ratios. Each is null if it has no positive value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct StepAverages {
    /// The volume average of them all.
    pub volume_all: Option<f64>,
    /// The volume average of the newest five.
    pub volume_5: Option<f64>,
    /// The volume average of the newest three.
    pub volume_3: Option<f64>,
    /// The simple average of them all.
    pub simple_all: Option<f64>,
    /// The simple average of the newest five.
    pub simple_5: Option<f64>,
    /// The simple average of the newest three.
    pub simple_3: Option<f64>,
    /// The simple average of the newest five, without the highest and the lowest if there are at least three.
    pub medial_5: Option<f64>,
    /// The geometric average of the newest four.
    pub geometric_4: Option<f64>,
}

/// One origin's growth over one step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReviewedLinkRatio {
    /// The measure.
    pub measure: ClaimsMeasure,
    /// The origin.
    pub origin: String,
    /// The age at which the step starts.
    pub development: f64,
    /// The calendar period in which the step ends, as `exclude` names it.
    #[serde(default)]
    pub diagonal: String,
    /// The amount at its end over that at its start. It is null unless the start is above zero.
    pub ratio: Option<f64>,
    /// Whether it enters the step's estimate, or else why not.
    pub usage: RatioUse,
    /// Its distance from the step's median ratio, in robust standard deviations. It is null if the step has
    /// fewer than three ratios.
    pub score: Option<f64>,
    /// Whether the step has at least five ratios, and this one's score is beyond 3.5 either way.
    pub is_outlier: bool,
}

/// One origin at one age. The amounts are cumulative. A ratio is null if its denominator is zero or unknown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DiagnosticCell {
    /// The origin.
    pub origin: String,
    /// The age.
    pub development: f64,
    /// The paid claims.
    pub paid: Option<f64>,
    /// The incurred claims.
    pub incurred: Option<f64>,
    /// The number of claims reported.
    pub reported_count: Option<f64>,
    /// The number of claims closed.
    pub closed_count: Option<f64>,
    /// The paid claims over the incurred ones.
    pub paid_to_incurred: Option<f64>,
    /// The number closed over the number reported.
    pub closure_rate: Option<f64>,
    /// The case reserves over the number of open claims.
    pub average_case: Option<f64>,
    /// The paid claims over the number closed.
    pub average_paid: Option<f64>,
    /// The paid claims over the whole origin's premium.
    pub paid_loss_ratio: Option<f64>,
    /// The incurred claims over that premium.
    pub incurred_loss_ratio: Option<f64>,
}
