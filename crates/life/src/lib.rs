//! Valuations of life insurance and annuities.
//!
//! Each public module is one method. This crate may use `halley-method` and the crates below that, and never
//! another family or anything that knows of HTTP, SQL or tokio.

pub mod annuity_risk;
mod benefits;
pub mod life_projection;
pub mod life_settlement;
pub mod life_surplus;
pub mod participating_policy;
mod pooling;
pub mod reserve_risk;
pub mod safe_side;
pub mod stochastic_discounting;

use halley_method::{AnyMethod, entry};
pub use pooling::{RiskAtSize, RiskSplit};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<reserve_risk::ReserveRisk>(),
        entry::<life_projection::LifeProjection>(),
        entry::<participating_policy::ParticipatingPolicy>(),
        entry::<life_surplus::LifeSurplus>(),
        entry::<annuity_risk::AnnuityRisk>(),
        entry::<stochastic_discounting::StochasticDiscounting>(),
        entry::<safe_side::SafeSide>(),
        entry::<life_settlement::LifeSettlement>(),
    ]
}
