//! Property and casualty insurance.

pub mod claim_expense_reserve;
pub mod concentration;
pub mod earthquake_pricing;
pub mod loss_reserve;
pub mod report_lag_bias;
pub mod reserve_discounting;
pub mod reserving_comparison;
