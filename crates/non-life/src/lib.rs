//! Valuations of property and casualty insurance. Each public module is one method.
//!
//! | Module | The question that it answers |
//! |---|---|
//! | [`claim_triangles`] | What triangles does this ledger of claims make? |
//! | [`loss_reserve`] | How much is still to be paid on past claims, and how uncertain is that? |
//! | [`reserve_review`] | What reserve do we select this quarter, and why has it moved? |
//! | [`reserving_comparison`] | Which reserving method can be trusted on a book like mine? |
//! | [`report_lag_bias`] | By how much do development factors overstate a thin book's late claims? |
//! | [`reserve_discounting`] | What are the projected claim payments worth at market prices? |
//! | [`claim_expense_reserve`] | What will it cost to handle the claims that are not yet settled? |
//! | [`earthquake_pricing`] | What rate do a catastrophe model's earthquake losses call for? |
//! | [`concentration`] | How concentrated is an insurance market, and which insurers make it so? |
//!
//! This crate may use `halley-method` and the crates below that. It may never use another family of methods,
//! or anything that knows of HTTP, SQL or tokio.

pub mod claim_expense_reserve;
pub mod claim_triangles;
pub mod concentration;
mod development;
pub mod earthquake_pricing;
pub mod loss_reserve;
pub mod report_lag_bias;
pub mod reserve_discounting;
pub mod reserve_review;
pub mod reserving_comparison;

use halley_method::{AnyMethod, entry};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<loss_reserve::LossReserve>(),
        entry::<claim_triangles::ClaimTriangles>(),
        entry::<reserve_review::ReserveReview>(),
        entry::<reserving_comparison::ReservingComparison>(),
        entry::<report_lag_bias::ReportLagBias>(),
        entry::<reserve_discounting::ReserveDiscounting>(),
        entry::<claim_expense_reserve::ClaimExpenseReserve>(),
        entry::<earthquake_pricing::EarthquakePricing>(),
        entry::<concentration::Concentration>(),
    ]
}
