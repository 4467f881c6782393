//! Property and casualty insurance.

pub mod concentration;
pub mod loss_reserve;
pub mod reserving_comparison;
