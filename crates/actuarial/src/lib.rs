//! The actuarial building blocks that methods share: mortality, life contingencies, assumptions, rates,
//! bonds, reserving and margins for risk.
//!
//! They take plain numbers, and know nothing of requests or reports. Of Halley's crates, this one may use
//! only `halley-numerics`.
//!
//! Times are in years, and rates are decimals. A **force** is a continuously compounded rate, so a force δ
//! discounts t years by exp(-δt). Each public function has an example with a figure that was worked out
//! independently of it.

pub mod assumptions;
pub mod instruments;
pub mod life;
pub mod margins;
pub mod mortality;
pub mod rates;
pub mod reserving;
