//! The parts of a request that describe its triangles.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::vocabulary::Label;

/// One cell of a triangle in long form, which has a row for each origin and age. A triangle may also be wide,
/// with an `origin` column and then a column for each age. Or it may be a list of lists of numbers, with the
/// oldest origin first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TriangleCell {
    /// Which of several triangles the cell belongs to, such as a line of business. Give it in every row, or
    /// leave it out of them all for a single triangle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The period in which the claims arose, such as 2019, 2019Q1 or 2019-03. It may also be a date or a
    /// number.
    pub origin: Label,
    /// The age of the origin when the value was taken. Ages must rise in even steps, either counting periods
    /// (1, 2, 3) or in months (12, 24, 36).
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub development: f64,
    /// The amount at that age. Zero counts as a known amount, so leave the value out if it is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub value: Option<f64>,
    /// The premium of the whole origin. It may be on any or all of the origin's rows, and they must agree.
    /// Leave it out if nothing in the request needs a premium.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub premium: Option<f64>,
    /// The kind of book that the segment is, such as its line of business when each segment is one company's
    /// book in one line. Segments borrow factors, and are ranked, within their peer group. It may be on any
    /// or all of the segment's rows, and they must agree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peer_group: Option<Label>,
}

#[doc(hidden)]
impl TriangleCell {
    /// A cell that has its place, and nothing else yet.
    pub fn empty(segment: Option<Label>, origin: Label, development: f64) -> Self {
        Self { segment, origin, development, value: None, premium: None, peer_group: None }
    }
}

/// A request's cells, with the fields that say how to read them.
#[derive(Debug, Clone, Copy)]
pub struct TriangleInput<'a> {
    pub cells: &'a [TriangleCell],
    /// Whether each value is the total to its age. If not, it is the increment since the age before.
    pub cumulative: bool,
    /// Whether the increments come from a ledger, which has no row for a period with no payment.
    pub absent_means_zero: bool,
    /// The months from one age to the next, if the request states them.
    pub development_months: Option<u32>,
    /// The period at whose end the triangle is valued. Later values are held back as the outcome.
    pub as_at: Option<&'a Label>,
}
