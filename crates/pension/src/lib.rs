//! Valuations of pension plans and their members.
//!
//! Each public module is one method. This crate may use `halley-method` and the crates below that, and never
//! another family or anything that knows of HTTP, SQL or tokio.

mod columns;
pub mod pension_contributions;
pub mod replacement_ratio;

use halley_method::{AnyMethod, entry};

/// The family's methods, in the order of the catalogue.
#[doc(hidden)]
pub fn methods() -> Vec<Box<dyn AnyMethod>> {
    vec![
        entry::<pension_contributions::PensionContributions>(),
        entry::<replacement_ratio::ReplacementRatio>(),
    ]
}
