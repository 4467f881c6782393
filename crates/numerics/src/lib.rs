//! Mathematics that knows nothing of insurance: simulation, statistics, probability laws, integration,
//! optimisation and time series.
//!
//! It uses no other crate of Halley's.

pub mod integration;
pub mod laws;
pub mod optimisation;
pub mod simulation;
pub mod statistics;
pub mod time_series;
pub mod vector;
