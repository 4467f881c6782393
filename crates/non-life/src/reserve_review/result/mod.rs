//! The result of `reserve-review`. Its doc comments become the descriptions in the OpenAPI document.

mod movement;
mod ranges;
mod workings;

use halley_method::SimulatedValue;
use halley_method::vocabulary::CashFlow;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::movement::*;
pub use self::ranges::*;
pub use self::workings::*;
use super::{ClaimsMeasure, ReservingMethod};

/// The selected reserves, with their workings and the judgements behind them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveReviewResult {
    /// The period at whose end the claims are valued, such as 2024 or 2025Q3.
    pub as_at: String,
    /// The sum over the segments that have figures.
    pub total: ReviewFigures,
    /// The period at whose end the previous review was valued.
    pub previous_as_at: Option<String>,
    /// How the total has moved since the previous review. It includes the segments that have gone, and needs
    /// paid claims in both reviews.
    pub movement: Option<ReserveMovement>,
    /// The range of the total, with its margins. For several segments it needs a correlation.
    pub range: Option<ReserveRange>,
    /// How the segments' risks add up, if there are several.
    pub together: Option<LinesTogether>,
    /// The probability that the `booked` amount is enough, from the simulation if there is one, and otherwise
    /// from the lognormal law.
    pub booked_level: Option<SimulatedValue>,
    /// The payments of the selected reserves, summed over the segments. There are none without paid claims.
    pub cash_flows: Vec<CashFlow>,
    /// Each segment, in the order in which they first appear.
    pub segments: Vec<SegmentReview>,
    /// Every judgement in the request, with those that were carried forward.
    pub judgements: Vec<RecordedJudgement>,
}

/// The figures of one origin, or a sum of them. A sum is null if any of its parts is.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReviewFigures {
    /// The premium, for the same exposure as `ultimate`.
    pub premium: Option<f64>,
    /// The claims that have been paid. It is null if the request has incurred claims alone.
    pub paid: Option<f64>,
    /// The case reserves. It is null unless there are both paid and incurred claims.
    pub case: Option<f64>,
    /// The paid claims plus the case reserves.
    pub incurred: Option<f64>,
    /// The ultimate less the incurred claims. It may be negative.
    pub ibnr: Option<f64>,
    /// The ultimate less the paid claims, which is the case reserves plus IBNR. This is the reserve.
    pub unpaid: Option<f64>,
    /// The selected ultimate. For an origin that has not ended, it is the exposed share.
    pub ultimate: f64,
    /// The ultimate over the premium.
    pub loss_ratio: Option<f64>,
    /// The present value of the unpaid claims, if there is a `curve`.
    pub discounted: Option<f64>,
    /// The previous review's ultimate. A sum covers the origins that both reviews have.
    pub previous_ultimate: Option<f64>,
    /// The ultimate less the previous one, for those origins.
    pub change_in_ultimate: Option<f64>,
}

/// The review of one segment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SegmentReview {
    /// The segment's name. It is null if the request has no segments.
    pub segment: Option<String>,
    /// Why the segment has no figures, if it has none.
    pub reason: Option<String>,
    /// The length of a development step.
    pub development_months: Option<i64>,
    /// The growth of the loss ratio that Cape Cod assumes.
    pub cape_cod_trend: Option<f64>,
    /// The weight that it gives to an origin one period away.
    pub cape_cod_decay: Option<f64>,
    /// The sum over the origins.
    pub total: Option<ReviewFigures>,
    /// How the segment has moved since the previous review.
    pub movement: Option<ReserveMovement>,
    /// Actual against expected claims since the previous review, on the origins that it had.
    pub emergence: Option<Emergence>,
    /// The range of the segment's unpaid claims by themselves, with its margins.
    pub range: Option<ReserveRange>,
    /// What that range was measured on.
    pub range_basis: Option<RangeBasis>,
    /// Each origin, the oldest first.
    pub origins: Vec<OriginReview>,
    /// What each method gives for the whole segment.
    pub methods: Vec<MethodTotal>,
    /// The development pattern of each measure.
    pub patterns: Vec<DevelopmentPattern>,
    /// The payments of the selected reserve, on the paid pattern.
    pub cash_flows: Vec<CashFlow>,
    /// The cells that differ from those of the previous review.
    pub restated_cells: Vec<RestatedCell>,
    /// The parts that could not be computed, each with its reason.
    pub unavailable: Vec<MissingPart>,
    /// Every cell with its diagnostic ratios, if `detail` is on.
    pub cells: Vec<DiagnosticCell>,
    /// Every link ratio, if `detail` is on.
    pub link_ratios: Vec<ReviewedLinkRatio>,
}

/// The review of one origin.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginReview {
    /// The origin's label.
    pub origin: String,
    /// Its latest age.
    pub development: f64,
    /// The number of origin periods since the segment's first origin.
    pub position: i64,
    /// The share of the whole origin that is reserved. It is 1 once the origin has ended.
    pub exposed_share: f64,
    /// The selected ultimate of the whole origin.
    pub whole_ultimate: f64,
    /// The expected loss ratio, if one was given.
    pub prior_loss_ratio: Option<f64>,
    /// The ultimate that was expected of the whole origin.
    pub prior_ultimate: Option<f64>,
    /// Your own ultimate, if the selection has one.
    pub given_ultimate: Option<f64>,
    /// Its weight in the selection.
    pub given_weight: Option<f64>,
    /// The notes on the selection.
    pub note: Option<String>,
    /// The selected figures.
    pub figures: ReviewFigures,
    /// Mack's standard error of the unpaid claims, moved to the selection.
    pub standard_error: Option<f64>,
    /// The standard error of the next year's change in the ultimate.
    pub one_year_standard_error: Option<f64>,
    /// What each method gives, in the order of the segment's `methods`.
    pub estimates: Vec<OriginEstimate>,
    /// Actual against expected claims, if the previous review had the origin.
    pub emergence: Option<Emergence>,
    /// How the origin has moved since the previous review.
    pub movement: Option<ReserveMovement>,
}

/// One method's estimate for one origin.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginEstimate {
    /// The method.
    pub method: ReservingMethod,
    /// The claims that it projects. It is null for `expected_loss`.
    pub measure: Option<ClaimsMeasure>,
    /// The ultimate of the whole origin. It is null if the method has no figure for it.
    pub ultimate: Option<f64>,
    /// That ultimate over the whole origin's premium.
    pub loss_ratio: Option<f64>,
    /// Its weight in the selection.
    pub weight: f64,
    /// The loss ratio that Cape Cod estimates for the origin.
    pub expected_loss_ratio: Option<f64>,
    /// The method's own prediction error, if it has one.
    pub standard_error: Option<f64>,
}

/// What one method gives for a whole segment, on the same exposure as the selection.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MethodTotal {
    /// The method.
    pub method: ReservingMethod,
    /// The claims that it projects. It is null for `expected_loss`.
    pub measure: Option<ClaimsMeasure>,
    /// The total ultimate. It is null unless every origin has a figure.
    pub ultimate: Option<f64>,
    /// That ultimate less the paid claims.
    pub unpaid: Option<f64>,
    /// The method's own prediction error for the whole origins, if it has one.
    pub standard_error: Option<f64>,
    /// What the method fitted, such as the shape of Clark's curve.
    pub parameters: Vec<MethodParameter>,
}

/// One figure that a method fitted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MethodParameter {
    /// The parameter's name.
    pub name: String,
    /// Its value.
    pub value: f64,
}

/// One row of the request's judgements, in words.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RecordedJudgement {
    /// The segment or the peer group that it names. It is null if it is for all.
    pub segment: Option<String>,
    /// The field of the request that holds it.
    pub field: String,
    /// What it says.
    pub judgement: String,
    /// The reason that was given.
    pub note: Option<String>,
    /// The review in which it was made, if that was an earlier one.
    pub carried_from: Option<String>,
    /// Whether it names anything in today's triangles. Only a carried judgement may not.
    pub applies: bool,
}

/// A part of a segment's review that could not be computed in full.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MissingPart {
    /// The part, such as a method on one measure, or the bootstrap.
    pub part: String,
    /// Why it could not.
    pub reason: String,
}
