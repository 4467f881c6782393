//! Tests through the public interfaces: the library, the binary and HTTP.

#[macro_use]
mod support;

mod api;
mod cli;
mod concentration;
mod immunization;
mod loss_reserve;
mod mutations;
mod openapi;
mod pension_contributions;
mod reports;
mod reserve_risk;
mod reserving_comparison;
mod tables;
