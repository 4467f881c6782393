//! The choice of engine and its settings.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// `exact` uses closed forms, and numerical integration for a crediting floor. `nested` values every
/// contract by inner simulation in each scenario, and `proxy` by a fitted polynomial. `auto` is exact
/// wherever it can be; for the rest it is nested, or proxy if nesting would take over a minute.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = HorizonEngineChoice)]
#[non_exhaustive]
pub enum EngineChoice {
    Auto,
    Exact,
    Nested,
    Proxy,
}

/// Ways to reduce the noise of inner paths and the bias that it causes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InnerSimulation {
    /// Draws inner paths in mirrored pairs.
    #[schema(default = true)]
    pub antithetic: bool,
    /// Corrects each inner path by related payoffs of known value, with coefficients from a pilot run.
    #[schema(default = true)]
    pub control_variates: bool,
    /// Removes the nested engine's bias of order 1 / inner_paths, which must then be even.
    #[schema(default = true)]
    pub jackknife: bool,
}

/// The least-squares fit of the proxy engine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProxyOptions {
    /// Total degree of the polynomial. Degrees 1 and 2 miss the tail badly.
    #[schema(minimum = 1, maximum = 8, default = 4)]
    pub degree: usize,
    /// Number of fitting states, each valued by two inner paths.
    #[schema(minimum = 1000, maximum = 10_000_000, default = 100_000)]
    pub fitting_paths: usize,
    /// Where the fitting states lie.
    #[schema(default = "uniform")]
    pub design: ProxyDesign,
}

/// `uniform` spreads fitting states over ±4 standard deviations of √(short rate) and ln(index), which
/// helps the tail. `scenarios` uses the outer scenarios themselves, as uploaded curves always do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProxyDesign {
    Uniform,
    Scenarios,
}
