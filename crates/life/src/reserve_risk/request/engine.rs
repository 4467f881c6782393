//! The request's choice of engine, and that engine's settings.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How contracts are valued at the horizon. `exact` uses closed forms, and numerical integration for a
/// crediting floor. `nested` values every contract by inner simulation in each scenario, and `proxy` values
/// it by a fitted polynomial. `auto` is exact wherever it can be. For the rest it is nested, or proxy if
/// nesting would take over a minute or a book has accounts.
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

/// Ways to reduce the noise of inner paths, and the bias that the noise causes. Inner paths are the ones that
/// are simulated to value a contract in one scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InnerSimulation {
    /// Whether inner paths are drawn in mirrored pairs, whose errors partly cancel.
    #[schema(default = true)]
    pub antithetic: bool,
    /// Whether each inner path is corrected by related payoffs whose values are known. The coefficients come
    /// from a separate pilot run.
    #[schema(default = true)]
    pub control_variates: bool,
    /// Whether to remove the part of the nested engine's bias that is proportional to 1 / `inner_paths`. The
    /// number of inner paths must then be even.
    #[schema(default = true)]
    pub jackknife: bool,
}

/// How the proxy engine fits its polynomials by least squares.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProxyOptions {
    /// The total degree of each polynomial. Degrees 1 and 2 miss the tail badly.
    #[schema(minimum = 1, maximum = 8, default = 4)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub degree: usize,
    /// The number of market states to which the polynomials are fitted. Each is valued by two inner paths.
    /// If a book has accounts, a quarter as many states are each valued by eight, and their
    /// best estimate and their checks take paths in proportion to this number.
    #[schema(minimum = 1000, maximum = 10_000_000, default = 100_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub fitting_paths: usize,
    /// Where those fitting states lie.
    #[schema(default = "uniform")]
    pub design: ProxyDesign,
}

/// `uniform` spreads the fitting states evenly over 4 standard deviations on each side of the means of
/// the short rate (or under CIR its root) and ln(index), which helps in the tail. `scenarios` uses the outer
/// scenarios themselves, and is always used when the scenarios have curves of their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProxyDesign {
    Uniform,
    Scenarios,
}
