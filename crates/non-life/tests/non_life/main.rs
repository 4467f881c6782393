//! Each non-life method against its reference cases, by a second route, and on damaged requests.

mod claim_expense_reserve;
mod claim_triangles;
mod concentration;
mod earthquake_pricing;
mod loss_reserve;
mod mutations;
mod report_lag_bias;
mod reserve_discounting;
mod reserve_review;
mod reserving_comparison;
