//! What `loss-reserve` and `reserve-review` share in fitting development factors: the factors that a segment
//! can borrow, and the ways in which a request names origins and link ratios.

pub mod benchmark;
mod labels;
pub mod peer_totals;

use std::ops::Range;

pub use labels::{OriginKey, ages_with_a_link, has_link, links_by_last_month};

/// A triangle has no more steps than this, so no pattern needs more.
pub const MAX_STEPS: usize = 1200;
/// A factor to ultimate must lie in this range, so that the errors, which square it, stay finite.
pub const USABLE_FACTORS: Range<f64> = 1e-30..1e30;
