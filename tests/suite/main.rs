//! Tests through the public interfaces: the library, the binary and HTTP.

#[macro_use]
mod support;

mod api;
mod cli;
mod concentration;
mod loss_reserve;
mod mutations;
mod openapi;
mod reserve_risk;
mod reserving_comparison;
mod tables;
