//! The earlier valuation, as the request holds it. The figures mirror the paths of the result.

use halley_method::vocabulary::earlier_job_schema;
use serde::{Deserialize, Serialize};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::PensionValuationRequest;

/// The field `previous`. It has the schema of its [`PensionValuationSource`], marked so that Halley looks the
/// job up.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PreviousPensionValuation(pub PensionValuationSource);

impl PartialSchema for PreviousPensionValuation {
    fn schema() -> RefOr<Schema> {
        earlier_job_schema::<PensionValuationSource>("pension-valuation")
    }
}

impl ToSchema for PreviousPensionValuation {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        PensionValuationSource::schemas(schemas);
    }
}

/// The earlier valuation. Give its `job`, or in a batch its `step`, and Halley puts that job's request and
/// figures in their place. Or give its `request` yourself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PensionValuationSource {
    /// The id of the job that made the valuation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// The name of the step that makes the valuation, in the same batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The valuation's request, without a `previous` of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    pub request: Option<Box<PensionValuationRequest>>,
    /// The figure that the valuation gave, at which the gain and loss opens. By default it opens at the one
    /// that `request` gives today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result: Option<OpeningValuation>,
}

/// The figures of the earlier valuation at which the gain and loss opens.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningValuation {
    /// All its members together.
    pub total: OpeningLiability,
}

/// The value of the earlier members.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct OpeningLiability {
    /// Their liability.
    #[schema(minimum = -1e60, maximum = 1e60)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub liability: f64,
}
