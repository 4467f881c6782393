//! The models that methods share: curves, rate models, bonds, options, returns, lives and reserving.

pub mod black;
pub mod bond;
pub mod cir;
pub mod cir_calibration;
pub mod cir_step;
pub mod cumulative_force;
pub mod curve;
pub mod flows;
pub mod integrated_rate;
pub mod life;
pub mod mortality;
pub mod random_value;
pub mod reserving;
pub mod returns;
pub mod scenario_generator;
pub mod shifted_cir;
pub mod smith_wilson;
pub mod term_structure;
pub mod vasicek;
pub mod yields;
