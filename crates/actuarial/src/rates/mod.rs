//! Yield curves, and the models of interest rates and investment returns.
//!
//! - **Today's curve.** [`curve`] holds zero rates, and [`smith_wilson`] extends them to long terms.
//!   [`shocks`] stresses them.
//! - **Short-rate models**, which price bonds at later dates. [`cir`] is the Cox-Ingersoll-Ross model.
//!   [`cir_step`] simulates it, and [`cir_calibration`] fits it. [`vasicek`], [`gaussian_step`] and
//!   [`integrated_rate`] are the Gaussian counterparts. [`short_rate`] puts the two models behind one
//!   interface, and [`shifted_model`] makes either match a curve. [`term_structure`] prices along a path.
//! - **Random returns.** Each model in [`returns`] gives a [`cumulative_force`], which discounts payments.
//! - **Real-world scenarios** of many yields and prices together come from [`scenario_generator`].
//!
//! Throughout, P(s, t) is the price at the time s of 1 that is paid at the time t, and P(t) is P(0, t). A
//! **tenor** is the time that a bond has left to run. The **short rate** r is the force of interest at an
//! instant. In a model's equation, W is a standard Brownian motion.

pub mod cir;
pub mod cir_calibration;
pub mod cir_step;
pub mod cumulative_force;
pub mod curve;
pub mod gaussian_step;
pub mod integrated_rate;
pub mod returns;
pub mod scenario_generator;
pub mod shifted_model;
pub mod shocks;
pub mod short_rate;
pub mod smith_wilson;
pub mod svensson;
pub mod term_structure;
pub mod vasicek;
