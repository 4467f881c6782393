//! Life contingencies in whole years: payments that depend on a life, and what they are worth.
//!
//! A [`Lifetime`] says how likely a life is to die in each year, and [`LifePayments`] says what a contract
//! pays if the life survives or dies. Every life method builds its products from these two types, unless it
//! projects month by month, for which [`monthly`] has the rates.
//!
//! Time is counted in whole years from the valuation date, which is time 0. Year t runs from time t - 1 to
//! time t. The formulas in this module share these symbols:
//!
//! | Symbol | Meaning |
//! |---|---|
//! | n | The number of years that the lifetime spans |
//! | q(t) | The probability of dying in year t, for a life that starts that year |
//! | p(t) | The probability of being alive at time t |
//! | d(t) | The probability of dying in year t, seen from time 0 |
//! | c(t) | The amount that is paid at time t if the life is alive then |
//! | b(t) | The amount that is paid at time t if the life died in year t |
//! | v | The discount factor for one year, 1 / (1 + i) at the yearly interest rate i |

mod lifetime;
pub mod monthly;
mod payments;
pub mod random_value;
mod simulation;
mod valuation;

pub use lifetime::Lifetime;
pub use payments::LifePayments;
pub use valuation::LifeOutcome;
