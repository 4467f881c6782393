//! Contracts as instruments, and the market in which they are valued.

mod annuity;
mod book;
mod floor_grid;
mod generated;
mod indexed;
mod instrument;
mod pricing;
mod rate_paths;
mod scenarios;
mod valuer;
mod world;

pub use annuity::Annuity;
pub use book::{Book, Position};
pub use floor_grid::{FloorValues, GridDomain};
pub use generated::GeneratedWorld;
pub use indexed::Indexed;
pub use instrument::Instrument;
pub use pricing::{Pricing, State};
pub use rate_paths::{LogDiscounts, RatePaths};
pub use scenarios::{Scenarios, YearStates};
pub use valuer::Valuer;
pub use world::{IndexBasis, IndexLaw, MarketPaths, World};
