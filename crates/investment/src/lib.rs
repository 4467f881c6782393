//! Methods for assets, and how they meet liabilities.
//!
//! Each public module is one method. This crate may use `halley-method` and the crates below that, and never
//! another family or anything that knows of HTTP, SQL or tokio.

pub mod default_forecast;
pub mod economic_scenarios;
pub mod immunization;
pub mod series_diagnostics;

use halley_method::{AnyMethod, entry};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<immunization::Immunization>(),
        entry::<economic_scenarios::EconomicScenarios>(),
        entry::<series_diagnostics::SeriesDiagnostics>(),
        entry::<default_forecast::DefaultForecast>(),
    ]
}
