//! The time between two dates of a request.

use halley_actuarial::instruments::bond;
use halley_input::Date;

/// Actual days over 365.
pub fn years_between(from: Date, to: Date) -> f64 {
    bond::years_between(from.civil(), to.civil())
}
