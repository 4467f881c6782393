//! Valuations of property and casualty insurance.
//!
//! Each public module is one method. This crate may use `halley-method` and the crates below that, and never
//! another family or anything that knows of HTTP, SQL or tokio.

pub mod claim_expense_reserve;
pub mod concentration;
pub mod earthquake_pricing;
pub mod loss_reserve;
pub mod report_lag_bias;
pub mod reserve_discounting;
pub mod reserving_comparison;

use halley_method::{AnyMethod, entry};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<loss_reserve::LossReserve>(),
        entry::<reserving_comparison::ReservingComparison>(),
        entry::<report_lag_bias::ReportLagBias>(),
        entry::<reserve_discounting::ReserveDiscounting>(),
        entry::<claim_expense_reserve::ClaimExpenseReserve>(),
        entry::<earthquake_pricing::EarthquakePricing>(),
        entry::<concentration::Concentration>(),
    ]
}
