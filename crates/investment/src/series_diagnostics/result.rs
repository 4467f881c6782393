//! The result.

use halley_method::SimulatedValue;
use halley_method::vocabulary::{ChiSquareTest, SeriesSummary, UnitRootTest};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The tests of the series, and of each model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesDiagnosticsResult {
    /// The input, and then the series after each transform.
    pub stages: Vec<SeriesSummary>,
    /// On the transformed series, with a constant; null if its regression is singular.
    pub dickey_fuller: Option<UnitRootTest>,
    /// On the same.
    pub kpss: UnitRootTest,
    /// Rejected if KPSS rejects it. A warning says when the two tests disagree.
    pub stationary: AssumptionVerdict,
    /// The periods that every model is scored on.
    pub periods: Vec<String>,
    /// In the order requested.
    pub models: Vec<CandidateFit>,
}

/// A test can reject an assumption, but never prove it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AssumptionVerdict {
    Rejected,
    NotRejected,
}

/// One model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CandidateFit {
    /// Its name.
    pub id: String,
    /// Its place from 1, by BIC.
    pub rank: usize,
    /// At the fit.
    pub log_likelihood: f64,
    /// 2 × parameters - 2 × log-likelihood.
    pub aic: f64,
    /// ln(periods) × parameters - 2 × log-likelihood.
    pub bic: f64,
    /// Whether the search stopped at a maximum.
    pub converged: bool,
    /// The mean's coefficients, then the variance's, then Student's degrees of freedom.
    pub coefficients: Vec<SeriesCoefficient>,
    /// Of the transformed series; null unless the AR part is stationary.
    pub long_run_mean: Option<f64>,
    /// Of a residual; null if the variance's weights sum to 1.
    pub long_run_residual_deviation: Option<f64>,
    /// Of the next period's residual.
    pub next_residual_deviation: f64,
    /// Of the standardised residuals.
    pub residual_summary: SeriesSummary,
    /// Their test for independence.
    pub ljung_box: ChiSquareTest,
    /// Engle's test for ARCH that is left in them.
    pub arch_test: ChiSquareTest,
    /// Their test for normality.
    pub jarque_bera: ChiSquareTest,
    /// By Ljung-Box.
    pub independent: AssumptionVerdict,
    /// Of the standardised residuals, by Engle's test.
    pub constant_variance: AssumptionVerdict,
    /// By Jarque-Bera; null for Student's t, which it does not test.
    pub normal: Option<AssumptionVerdict>,
    /// Periods whose standardised residual is beyond 3.
    pub outliers: Vec<String>,
    /// The series as it was given, `tail_steps` ahead, at each of `levels`.
    pub tails: Vec<TailQuantile>,
    /// In each of `periods`.
    pub residuals: Vec<f64>,
    /// Their conditional standard deviations.
    pub deviations: Vec<f64>,
}

/// One estimate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SeriesCoefficient {
    /// `constant`, `ar_1`, `dummy_` and a period, `variance_constant` (ω), `arch` (α), `garch` (β) or `degrees_of_freedom`.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// Null on a bound, or where the likelihood is too flat.
    pub standard_error: Option<f64>,
    /// Whether it is on one.
    pub on_bound: bool,
}

/// One quantile. The parameters are taken as certain.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TailQuantile {
    /// The probability.
    pub level: f64,
    /// The series' value.
    pub quantile: SimulatedValue,
    /// That less its last value; over that value, if the first transform is `log`.
    pub change: f64,
}
