//! The rows in which observed mortality is given.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Mortality at one age. The first of these that the table has is used: `deaths` with `exposure`, `rate`, `central_rate`, `survivors`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Experience {
    /// Age in whole years.
    #[schema(maximum = 150)]
    pub age: u32,
    /// Calendar year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1700, maximum = 2150)]
    pub year: Option<i32>,
    /// Policy year of a select rate. Rows that have one are left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 150)]
    pub duration: Option<u32>,
    /// Number of deaths.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e12)]
    pub deaths: Option<f64>,
    /// Central exposure, in years lived.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e13)]
    pub exposure: Option<f64>,
    /// Probability of dying within the year (q), as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub rate: Option<f64>,
    /// Deaths per year lived (m); q is taken as 1 - exp(-m).
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 20)]
    pub central_rate: Option<f64>,
    /// Survivors to this age in a life table (l).
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e13)]
    pub survivors: Option<f64>,
    /// The row's weight in the loss of `mortality-law`: 1 if blank, and 0 to leave it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e12)]
    pub weight: Option<f64>,
}

/// A row of the Human Mortality Database's `Deaths_1x1` or `Exposures_1x1`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PopulationCount {
    /// Calendar year.
    #[schema(minimum = 1700, maximum = 2150)]
    pub year: i32,
    /// Age in whole years.
    #[schema(maximum = 150)]
    pub age: u32,
    /// Of women.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e13)]
    pub female: Option<f64>,
    /// Of men.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e13)]
    pub male: Option<f64>,
    /// Of both.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e13)]
    pub total: Option<f64>,
}

/// A column of `deaths` and `exposures`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sex {
    Female,
    Male,
    Total,
}
