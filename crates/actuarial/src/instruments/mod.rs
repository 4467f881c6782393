//! Lists of payments, and the bonds, options and yields that are built on them.

pub mod black;
pub mod bond;
pub mod bond_yield;
pub mod dated_bond;
pub mod day_count;
pub mod flows;
pub mod yields;
