//! Valuations of pension plans and their members.
//!
//! Each public module is one method:
//!
//! - [`pension_valuation`] is for a defined-benefit plan, in which a formula fixes the pension and the
//!   employer bears the risk. It finds what the members have earned.
//! - [`pension_contributions`] finds what the employer of such a plan should pay.
//! - [`replacement_ratio`] is for a defined-contribution scheme, in which each member has an account and
//!   bears the risk. It finds how much of a salary that account will replace.
//!
//! This crate may use `halley-method` and the crates below that. It never uses another family, or anything
//! that knows of HTTP, SQL or tokio.

mod columns;
pub mod pension_contributions;
pub mod pension_valuation;
pub mod replacement_ratio;
mod service;

use halley_method::{AnyMethod, entry};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<pension_valuation::PensionValuation>(),
        entry::<pension_contributions::PensionContributions>(),
        entry::<replacement_ratio::ReplacementRatio>(),
    ]
}
