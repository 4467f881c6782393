//! The checks of a batch.
//!
//! `definitions` refuses a wrong check before anything is queued. `observing` reads the figures that the
//! checks need from each run, and `judging` gives each check its outcome once every run has ended. A check
//! therefore never stops a step, and takes nothing from its result.

mod definitions;
mod judging;
mod observing;

pub use definitions::check_definitions;
pub use judging::{judge, waiting_outcomes};
pub use observing::{Observations, WantedFigure, wanted_figures};
