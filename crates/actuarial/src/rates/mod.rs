//! Curves, and the models of interest rates and investment returns.

pub mod cir;
pub mod cir_calibration;
pub mod cir_step;
pub mod cumulative_force;
pub mod curve;
pub mod integrated_rate;
pub mod returns;
pub mod scenario_generator;
pub mod shifted_cir;
pub mod smith_wilson;
pub mod term_structure;
pub mod vasicek;
