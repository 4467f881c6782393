//! Turns the rows of `policies` into what the engine projects.
//!
//! | Step | Module |
//! |---|---|
//! | The columns of one chunk | `cells` |
//! | Dates and ages | `calendar` |
//! | The terms that products give | `products` |
//! | One row's contract | `contract`, `premiums`, `annuity` |
//! | Its mortality and its assumptions | `rates` |
//! | Going through the whole book | `pass` |

mod annuity;
mod calendar;
mod cells;
mod contract;
mod fault;
mod pass;
mod premiums;
mod products;
mod rates;

pub use calendar::{Calendar, nearest_months_between};
use halley_method::Records;
pub use pass::{Block, Pass};
pub use products::Products;

/// The policies, with all that it takes to read a row as a contract.
#[derive(Debug, Clone)]
pub struct Book {
    /// Where `policies` is in the request.
    pub pointer: String,
    pub records: Records,
    pub products: Products,
    pub calendar: Calendar,
}
