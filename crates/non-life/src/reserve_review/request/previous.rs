//! The last review, as the request holds it. The figures mirror the paths of the result.

use halley_method::vocabulary::earlier_job_schema;
use serde::{Deserialize, Serialize};
use utoipa::openapi::extensions::Extensions;
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::ReserveReviewRequest;

/// The field `previous`. It has the schema of its [`ReviewSource`], marked so that Halley looks the job up
/// and checks its request. The derive cannot put those marks on a struct or on a plain object.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PreviousReview(pub ReviewSource);

impl PartialSchema for PreviousReview {
    fn schema() -> RefOr<Schema> {
        earlier_job_schema::<ReviewSource>("reserve-review")
    }
}

impl ToSchema for PreviousReview {
    /// The stored figures are nested lists, which no file could give, so their items are marked as no
    /// table's.
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        ReviewSource::schemas(schemas);
        for (name, schema) in schemas {
            if (*name == OpeningSegment::name() || *name == OpeningOrigin::name())
                && let RefOr::T(Schema::Object(object)) = schema
            {
                object.extensions = Some(Extensions::from_iter([("x-no-table", true)]));
            }
        }
    }
}

/// The last review. Give its `job`, or in a batch its `step`, and Halley puts that job's request and figures
/// in their place. Or give its `request` yourself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReviewSource {
    /// The id of the job that made the review.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// The name of the step that makes the review, in the same batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The review's request, without a `previous` of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    pub request: Option<Box<ReserveReviewRequest>>,
    /// The figures that the review gave, at which the movement opens. By default it opens at those that
    /// `request` gives today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<OpeningFigures>,
}

/// The figures of the last review at which the movement opens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningFigures {
    /// The review's segments.
    #[schema(max_items = 100_000)]
    pub segments: Vec<OpeningSegment>,
}

/// One segment of the last review.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningSegment {
    /// The segment's name, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<String>,
    /// Its total, if it had figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<OpeningAmounts>,
    /// Its origins.
    #[schema(max_items = 2400)]
    pub origins: Vec<OpeningOrigin>,
}

/// One origin of the last review.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningOrigin {
    /// The origin's label.
    pub origin: String,
    /// Its figures.
    pub figures: OpeningAmounts,
}

/// What the last review selected.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningAmounts {
    /// The selected ultimate.
    #[schema(minimum = -1e60, maximum = 1e60)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub ultimate: f64,
    /// The unpaid claims, if the review had paid claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e60, maximum = 1e60)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub unpaid: Option<f64>,
    /// Their present value, if the review had a curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e60, maximum = 1e60)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub discounted: Option<f64>,
}
