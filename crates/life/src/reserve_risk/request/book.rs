//! The field `book`, and the risks that only a book has.

use halley_method::vocabulary::earlier_job_schema;
use serde::{Deserialize, Serialize};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use crate::life_projection::LifeProjectionRequest;

/// The field `book`. It has the schema of its [`BookSource`], marked so that Halley looks the job up.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ProjectedBook(pub BookSource);

impl PartialSchema for ProjectedBook {
    fn schema() -> RefOr<Schema> {
        earlier_job_schema::<BookSource>("life-projection")
    }
}

impl ToSchema for ProjectedBook {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        BookSource::schemas(schemas);
    }
}

/// A book of life policies, as `life-projection` takes it. Give that method's `request`. Or give its `job`,
/// or in a batch its `step`, and Halley puts that job's request in its place.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BookSource {
    /// The id of the job that projected the book.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<String>,
    /// The name of the step that projects the book, in the same batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The policies and their assumptions. Its `cash_flows_of` says which policies count, and its `group_by`
    /// makes the products.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request: Option<Box<LifeProjectionRequest>>,
}

/// How far the true levels of mortality and lapses may be from those that the book assumes. Each is a
/// lognormal factor with a median of 1, on every yearly rate from today on. Both are known by the horizon,
/// and neither depends on the market.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InsuranceRisk {
    /// The standard deviation of the logarithm of the factor on the death rates. With 0.05, they are 14%
    /// higher once in 200 times.
    #[schema(minimum = 0, maximum = 0.5, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub mortality_volatility: f64,
    /// The same for the factor on the lapse rates.
    #[schema(minimum = 0, maximum = 0.5, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub lapse_volatility: f64,
    /// The correlation between the two logarithms.
    #[schema(minimum = -1, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub correlation: f64,
}
