//! Assets, and how they meet liabilities.

pub mod default_forecast;
pub mod economic_scenarios;
pub mod immunization;
pub mod series_diagnostics;
