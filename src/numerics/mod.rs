//! Mathematics that knows nothing of insurance.

pub mod beta;
pub mod clusters;
pub mod distribution;
pub mod driver;
pub mod histogram;
pub mod interpolation;
pub mod lattice;
pub mod least_squares;
pub mod linear_model;
pub mod linear_program;
pub mod moving_average;
pub mod noncentral_chi_square;
pub mod normal;
pub mod one_factor;
pub mod panels;
pub mod quadrature;
pub mod random;
pub mod regression;
pub mod root;
pub mod sample;
pub mod selection;
pub mod significance;
mod tail_sums;
pub mod two_factor;
pub mod vector;
pub mod whittaker;
