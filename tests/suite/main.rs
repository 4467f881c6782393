//! Tests through the public interfaces: the library, the binary and HTTP.

#[macro_use]
mod support;

mod api;
mod cli;
mod openapi;
mod reserve_risk;
