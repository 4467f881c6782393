//! The parts of a request about members in service that two methods share.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The chances of leaving service at one age. They are dependent probabilities: each allows for the other
/// causes, so their sum is the chance of leaving at all.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Decrement {
    /// The age, in whole years.
    #[schema(maximum = 120)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub age: u32,
    /// The chance of dying in service at this age.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub death: f64,
    /// The chance of retiring at this age.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub retirement: f64,
    /// The chance of resigning or being dismissed at this age.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub withdrawal: f64,
    /// The chance of leaving through ill health at this age.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub disability: f64,
}

/// `entry_age_normal` makes the cost a level share of pay from the member's entry (GASB 67 and 68).
/// `projected_unit_credit` spreads each benefit evenly over the service that earns it (IAS 19).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CostMethod {
    EntryAgeNormal,
    ProjectedUnitCredit,
}
