//! The market in which instruments are valued: the pricing model, and the ways in which the market can move.
//!
//! Nothing here knows of contracts or instruments.

mod fund;
mod generated;
mod levels;
mod pricing;
mod rate_paths;
mod scenarios;
mod schedule;
mod world;

pub use fund::{FundCalendar, FundDraws, MONTHS_PER_YEAR, PricedFund, run_off_paths};
pub use generated::GeneratedWorld;
pub use levels::{LevelLaw, LevelScores};
pub use pricing::{FundRoute, IndexBasis, MarketState, Pricing, PricingDate, REACHABLE_SCORE};
pub use rate_paths::{LogDiscounts, RatePaths};
pub use scenarios::{OuterScenarios, YearStates};
pub use schedule::Schedule;
pub use world::{IndexLaw, MarketPaths, World};

/// A decimal rate in basis points, which are hundredths of a percentage point.
pub fn basis_points(rate: f64) -> f64 {
    10_000.0 * rate
}
