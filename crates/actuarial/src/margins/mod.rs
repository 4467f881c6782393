//! Adds uncertain liabilities together, and finds the margins that are held above their mean.
//!
//! A **line** is any part of the business that has a range of its own.
//!
//! - [`correlation`] checks how the lines are said to move together, and adds their errors in closed form.
//!   [`lognormal`] turns a mean and an error into percentiles.
//! - [`copula`] joins the lines' simulated paths, and [`risk_adjustment`] measures and allocates their tail.
//! - [`cost_of_capital`] charges for the capital that is held until the liabilities have run off.

pub mod copula;
pub mod correlation;
pub mod cost_of_capital;
pub mod lognormal;
pub mod risk_adjustment;
