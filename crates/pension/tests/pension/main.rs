//! Each pension method against its reference cases, by a second route, and on damaged requests.

mod mutations;
mod pension_contributions;
mod pension_valuation;
mod replacement_ratio;
