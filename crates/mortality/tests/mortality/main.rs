//! Each mortality method against its reference cases, by a second route, and on damaged requests.

mod mortality_law;
mod mortality_relational;
mod mutations;
