//! Loss reserving from a cumulative triangle. Step k takes age k to age k + 1, counted from 0.

pub mod assumption_tests;
pub mod bootstrap;
pub mod chain_ladder;
pub mod expected_loss;
pub mod mack;
pub mod one_year;
pub mod selection;
pub mod tail;
mod triangle;

pub use triangle::Triangle;

/// Why a part of an analysis cannot be computed.
pub type Unavailable = &'static str;
pub use selection::volume_factor;
