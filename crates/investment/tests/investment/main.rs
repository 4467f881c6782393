//! Each investment method against its reference cases, by a second route, and on damaged requests.

mod bond_analytics;
mod default_forecast;
mod economic_scenarios;
mod immunization;
mod mutations;
mod series_diagnostics;
