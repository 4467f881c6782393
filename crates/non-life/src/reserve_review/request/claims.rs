//! The rows of the request that hold data: claims and premiums.

use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The claims of one origin at one age. Zero counts as a known amount, so leave a measure out if it is
/// unknown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimsCell {
    /// Which segment the cell belongs to, such as a line of business. Give it in every row or in none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The period in which the claims arose, such as 2019, 2019Q1 or 2019-03.
    pub origin: Label,
    /// The age of the origin when the values were taken. Ages must rise in even steps, either counting
    /// periods (1, 2, 3) or in months (12, 24, 36, or 9, 21, 33).
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub development: f64,
    /// The claims that have been paid.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub paid: Option<f64>,
    /// The paid claims plus the case reserves, with no IBNR.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub incurred: Option<f64>,
    /// The case reserves, which are the handlers' estimates for open claims. They are used if there is no
    /// `incurred`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub case: Option<f64>,
    /// The number of claims that have been reported.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub reported_count: Option<f64>,
    /// The number of claims that have been closed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub closed_count: Option<f64>,
    /// The premium of the origin. It may be on any or all of the origin's rows, and they must agree.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub premium: Option<f64>,
    /// The origin's exposure, such as vehicle years, for the additive method. It is given as `premium` is.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub exposure: Option<f64>,
    /// The kind of book that the segment is. Segments borrow and pool factors within their peer group, and a
    /// judgement may name a whole group.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peer_group: Option<Label>,
}

/// What one origin has earned.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OriginPremium {
    /// The origin's segment. It is required if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The origin's label. A row for an origin before the triangle's first, or after its valuation date, is
    /// passed over.
    pub origin: Label,
    /// The earned premium.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub premium: Option<f64>,
    /// The exposure, such as vehicle years, for the additive method. That method otherwise uses the premium.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub exposure: Option<f64>,
    /// The share of the origin's whole exposure that has passed by the valuation date. By default it is the
    /// share of its months that have passed, which does not suit seasonal business or underwriting years.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub exposed_share: Option<f64>,
}
