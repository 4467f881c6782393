//! Estimates what is still to be paid on past claims, from how such claims have developed before.
//!
//! The data are a [`Triangle`] of cumulative amounts. Each row is an **origin**, such as the accidents of one
//! year. Each column is an **age**, which is how long that origin has been developing. **Step** k takes an
//! origin from age k to age k + 1, and its **link ratio** is the amount at the end over the amount at the
//! start. All three are counted from 0. An origin's **ultimate** is what it will have cost in the end, and
//! its **reserve** is the ultimate less the latest amount.
//!
//! - [`selection`] chooses the link ratios, [`chain_ladder`] averages them into factors and projects with
//!   those, and [`tail`] extends the factors beyond the data. [`gaps`] fills a step that has no estimate.
//! - [`expected_loss`] blends the projection with what the premium leads one to expect.
//! - [`mack`], [`one_year`] and [`bootstrap`] measure the reserve's uncertainty.
//! - [`run_off`] says in which years that uncertainty will be resolved.
//! - [`scaling`] moves any of those measures to a selected reserve.
//! - [`assumption_tests`] checks whether the chain ladder suits the data.
//! - [`munich`], [`clark`], [`glm`], [`berquist_sherman`], [`additive`], [`case_outstanding`] and
//!   [`frequency_severity`] are further estimators. Each gives a [`Projection`], or the reason why it cannot.
//!
//! Most examples use this triangle, whose factors are 300/200 = 1.5 and 176/160 = 1.1:
//!
//! | Origin | Age 0 | Age 1 | Age 2 |
//! |---|---|---|---|
//! | 0 | 100 | 160 | 176 |
//! | 1 | 100 | 140 | |
//! | 2 | 100 | | |

pub mod additive;
pub mod assumption_tests;
pub mod berquist_sherman;
pub mod bootstrap;
pub mod case_outstanding;
pub mod chain_ladder;
pub mod clark;
mod differences;
pub mod expected_loss;
pub mod frequency_severity;
pub mod gaps;
pub mod glm;
pub mod mack;
pub mod munich;
pub mod one_year;
mod projection;
pub mod run_off;
pub mod scaling;
pub mod selection;
mod step;
mod suitability;
pub mod tail;
mod triangle;

pub use projection::{PredictionErrors, Projection};
pub use selection::volume_factor;
pub use step::Step;
pub use triangle::{StepEnds, Triangle};

/// Why a part of an analysis cannot be computed. It is a clause for the user to read, and no code depends on
/// it.
pub type Unavailable = &'static str;
