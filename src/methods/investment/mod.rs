//! Assets, and how they meet liabilities.

pub mod immunization;
