//! What every valuation has in common: the [`Method`] trait, the steps from a request to its result, and the
//! [`vocabulary`] of fields that mean the same everywhere.
//!
//! This crate also re-exports the types that nearly every method needs from the crates below it. It may use
//! `halley-numerics`, `halley-actuarial`, `halley-table`, `halley-report` and `halley-input`. It never uses a
//! family's crate.
//!
#![doc = include_str!("writing_a_method.md")]

mod any_method;
pub mod book;
mod catalogue;
mod context;
mod cost;
mod failure;
mod large_tables;
mod method;
mod prepared;
pub mod reporting;
pub mod vocabulary;

pub use any_method::{AnyMethod, AnyPrepared, Documents, entry, to_json};
pub use catalogue::{Example, Family, MethodInfo};
pub use context::Context;
pub use cost::{Cost, Limits};
pub use failure::Failure;
pub use halley_input::{
    AmountSum, Checks, ControlTotals, ErrorCode, FieldError, Records, Refusal, RowsLeftOut, Severity,
    Warning, WarningCode,
};
pub use halley_numerics::simulation::driver::{Cancelled, ComputePool, Control};
pub use halley_numerics::statistics::distribution::{Distribution, DistributionLevel, SimulatedValue};
pub use halley_numerics::statistics::histogram::Bin;
pub use halley_report::{Figure, Report};
pub use halley_table::{StorageError, Table, tagged};
pub use large_tables::LargeResult;
pub use method::Method;
pub use prepared::{Outcome, Prepared};
