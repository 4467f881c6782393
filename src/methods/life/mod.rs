//! Life insurance and annuities.

pub mod reserve_risk;
