//! Pension plans and their members.

pub mod pension_contributions;
pub mod replacement_ratio;
