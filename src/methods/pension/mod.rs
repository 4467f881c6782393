//! Pension plans and their members.

pub mod pension_contributions;
