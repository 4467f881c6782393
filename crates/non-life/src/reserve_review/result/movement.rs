//! The part of the result that compares a review with the previous one.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The roll-forward of the unpaid claims. Each line is signed, so the opening figure and the lines add up to
/// the closing one. The split depends on their order, which is the order here.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveMovement {
    /// The previous review's unpaid claims, as it stored them.
    pub opening_unpaid: f64,
    /// What the previous request gives today, less that figure.
    pub change_of_model: f64,
    /// Less the unpaid claims of the origins and the segments that have no figures today.
    pub removed: f64,
    /// The effect of changes to the previous review's latest diagonal, on its own factors, priors and
    /// weights.
    pub restatement: f64,
    /// Less the payments since, on the origins that both reviews have.
    pub paid_on_earlier_origins: f64,
    /// The change in their ultimate that today's claims give, on the previous factors, priors and weights.
    pub experience: f64,
    /// The rest of the change in their ultimate, which comes from today's factors, priors and weights.
    pub assumptions: f64,
    /// The previous ultimate of the exposure that those origins have added since.
    pub further_exposure: f64,
    /// The ultimate of the origins that are new.
    pub new_origins: f64,
    /// Less the payments on those.
    pub paid_on_new_origins: f64,
    /// Today's unpaid claims.
    pub closing_unpaid: f64,
    /// The same for their present value, if both reviews have a curve. An origin has none.
    pub discounted: Option<DiscountedMovement>,
}

/// The roll-forward of the discounted claims. The opening figure and the lines add up to the closing one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DiscountedMovement {
    /// The previous review's discounted claims, as it stored them.
    pub opening: f64,
    /// What the previous request gives today, less that figure.
    pub change_of_model: f64,
    /// The interest on the previous cash flows, at the previous curve's forward rates.
    pub unwinding: f64,
    /// The undiscounted lines, other than the change of model.
    pub change_in_unpaid: f64,
    /// The discount on the change in the future cash flows, at those forward rates.
    pub discount_on_changes: f64,
    /// The effect of today's curve in place of those rates.
    pub change_of_curve: f64,
    /// Today's discounted claims.
    pub closing: f64,
}

/// The claims that have emerged since the previous review, against those that its selected ultimates and
/// patterns implied.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Emergence {
    /// The payments since, if both reviews have them.
    pub actual_paid: Option<f64>,
    /// The payments that were expected.
    pub expected_paid: Option<f64>,
    /// The change in incurred claims, if both reviews have them.
    pub actual_incurred: Option<f64>,
    /// The change that was expected.
    pub expected_incurred: Option<f64>,
}

/// A cell that both reviews have, with different values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RestatedCell {
    /// The cell's measure.
    pub measure: super::ClaimsMeasure,
    /// Its origin.
    pub origin: String,
    /// Its age, as today's triangle labels it.
    pub development: f64,
    /// Its cumulative value in the previous review.
    pub previous: f64,
    /// Its cumulative value today.
    pub current: f64,
}
