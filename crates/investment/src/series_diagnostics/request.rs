//! The request.

use halley_method::vocabulary::{Label, SeriesValue, Simulation};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Tests one series, and fits candidate models to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesDiagnosticsRequest {
    /// The series, by period.
    #[schema(min_items = 1, max_items = 500_000)]
    pub history: Vec<SeriesValue>,
    /// Which series, if the history has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub series: Option<Label>,
    /// The first period that is used. The default is the history's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_period: Option<Label>,
    /// The last.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_period: Option<Label>,
    /// Periods in a year, if they are only numbered. The default is what their heading says, such as 12 for `month`, or else 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 366)]
    pub steps_per_year: Option<usize>,
    /// Applied in order. `["log", "difference"]` turns an index into its growth.
    #[schema(max_items = 4, default = json!([]))]
    pub transforms: Vec<Transform>,
    /// The default is AR(1) under each variance and each law of errors. One with dummies is also fitted without them.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 40)]
    pub models: Option<Vec<CandidateModel>>,
    /// Lags in the two unit-root tests.
    #[schema(maximum = 100, default = 4)]
    pub unit_root_lags: usize,
    /// Lags in the test for ARCH.
    #[schema(minimum = 1, maximum = 100, default = 1)]
    pub arch_test_lags: usize,
    /// Lags in the test for independence.
    #[schema(minimum = 1, maximum = 200, default = 8)]
    pub ljung_box_lags: usize,
    /// The p-value below which an assumption about the residuals is rejected. The unit-root tests are always at 5%.
    #[schema(exclusive_minimum = 0, maximum = 0.5, default = 0.05)]
    pub significance: f64,
    /// Periods ahead at which the tails are found. The default is a year's worth.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 600)]
    pub tail_steps: Option<usize>,
    /// Their probabilities.
    #[schema(min_items = 1, max_items = 20, default = json!([0.005, 0.5, 0.995]))]
    pub levels: Vec<f64>,
    /// Paths and seed. `paths` defaults to 100,000.
    #[schema(default = json!({}))]
    pub simulation: Simulation,
}

/// `bill_force` is ln(1 + 90 i / 365), per 90 days, and `bond_force` is ln(1 + i / 2), per half-year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = DiagnosticTransform)]
#[non_exhaustive]
pub enum Transform {
    Log,
    Difference,
    BillForce,
    BondForce,
}

/// x = constant + Σ AR terms + dummies + e.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CandidateModel {
    /// Your name for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The number of lags.
    #[schema(maximum = 24, default = 1)]
    pub ar_order: usize,
    /// How the variance of e moves.
    #[schema(default = "constant")]
    pub variance: VarianceModel,
    /// The law of e over its standard deviation.
    #[schema(default = "normal")]
    pub errors: ErrorLaw,
    /// Periods, such as a crash, that get a coefficient of their own.
    #[schema(max_items = 20, default = json!([]))]
    pub dummy_periods: Vec<Label>,
}

/// `arch` follows the last squared residual, and `garch` the last variance too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VarianceModel {
    Constant,
    Arch,
    Garch,
}

/// Each has unit variance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorLaw {
    Normal,
    StudentT,
}
