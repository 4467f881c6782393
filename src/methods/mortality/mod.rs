//! Fitting and forecasting mortality.

mod experience;
pub mod mortality_law;
pub mod mortality_relational;
mod observations;
mod rate_axis;

pub use experience::{Experience, PopulationCount, Sex};

/// A table that is extended to old ages ends here, with a rate of 1.
const FINAL_AGE: u32 = 120;
/// Kannisto's law is fitted from this age, by default if the data go at least five years past it.
const KANNISTO_AGE: u32 = 80;
