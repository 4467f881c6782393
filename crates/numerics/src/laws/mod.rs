//! Probability laws, and the exact distributions of functions of them.

pub mod beta;
pub mod lattice;
pub mod noncentral_chi_square;
pub mod normal;
pub mod one_factor;
pub mod two_factor;
