//! The models that methods share: curves, rate models, bonds, options, mortality and reserving.

pub mod black;
pub mod bond;
pub mod cir;
pub mod cir_calibration;
pub mod cir_step;
pub mod curve;
pub mod flows;
pub mod mortality;
pub mod reserving;
pub mod shifted_cir;
pub mod term_structure;
pub mod vasicek;
