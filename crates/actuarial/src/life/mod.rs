//! Payments that depend on a life, and their values.

mod contingencies;
pub mod random_value;

pub use contingencies::{Lifetime, Payments};
