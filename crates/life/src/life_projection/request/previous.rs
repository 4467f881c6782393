//! The earlier projection, as the request holds it. The figures mirror the paths of the result.

use halley_method::vocabulary::earlier_job_schema;
use serde::{Deserialize, Serialize};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::LifeProjectionRequest;

/// The field `previous`. It has the schema of its [`ProjectionSource`], marked so that Halley looks the job
/// up.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PreviousProjection(pub ProjectionSource);

impl PartialSchema for PreviousProjection {
    fn schema() -> RefOr<Schema> {
        earlier_job_schema::<ProjectionSource>("life-projection")
    }
}

impl ToSchema for PreviousProjection {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        ProjectionSource::schemas(schemas);
    }
}

/// The earlier projection. Give its `job`, or in a batch its `step`, and Halley puts that job's request and
/// figures in their place. Or give its `request` yourself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProjectionSource {
    /// The id of the job that made the projection.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// The name of the step that makes the projection, in the same batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The projection's request, without a `previous` of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    pub request: Option<Box<LifeProjectionRequest>>,
    /// The figure that the projection gave, at which the movement opens. By default it opens at the one that
    /// `request` gives today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<OpeningProjection>,
}

/// The figures of the earlier projection at which the movement opens.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningProjection {
    /// The policies that were in force.
    pub in_force: OpeningBook,
}

/// The value of the policies that were in force.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningBook {
    /// Their best estimate, net of reinsurance.
    #[schema(minimum = -1e60, maximum = 1e60)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub net_best_estimate: f64,
}
