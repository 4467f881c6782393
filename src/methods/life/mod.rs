//! Life insurance and annuities.

pub mod annuity_risk;
mod benefits;
pub mod life_settlement;
pub mod life_surplus;
pub mod participating_policy;
mod pooling;
pub mod reserve_risk;
pub mod safe_side;
pub mod stochastic_discounting;

pub use pooling::{RiskAtSize, RiskSplit};
