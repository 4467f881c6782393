//! Methods for assets, and how they meet liabilities. Each public module is one method:
//!
//! - [`immunization`] chooses the bonds that best protect known payments from a change in interest rates.
//! - [`bond_analytics`] gives each bond its price, yield, spread and risk.
//! - [`economic_scenarios`] simulates yields and prices from a model that is fitted to their histories.
//! - [`series_diagnostics`] tests the assumptions that a model makes about one series.
//! - [`default_forecast`] forecasts a default rate, and the credit loss that follows from it.
//!
//! This crate may use `halley-method` and the crates below that, and never another family or anything that
//! knows of HTTP, SQL or tokio.

pub mod bond_analytics;
pub mod default_forecast;
pub mod economic_scenarios;
pub mod immunization;
mod key_rates;
pub mod series_diagnostics;

use halley_method::{AnyMethod, entry};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<immunization::Immunization>(),
        entry::<bond_analytics::BondAnalytics>(),
        entry::<economic_scenarios::EconomicScenarios>(),
        entry::<series_diagnostics::SeriesDiagnostics>(),
        entry::<default_forecast::DefaultForecast>(),
    ]
}
