//! Bonds, options and lists of payments.

pub mod black;
pub mod bond;
pub mod flows;
pub mod yields;
