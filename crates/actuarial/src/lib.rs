//! The actuarial building blocks that methods share: mortality, life contingencies, rates, bonds and reserving.
//!
//! They take plain numbers, and know nothing of requests or reports. Of Halley's crates, this one may use only
//! `halley-numerics`.

pub mod instruments;
pub mod life;
pub mod mortality;
pub mod rates;
pub mod reserving;
