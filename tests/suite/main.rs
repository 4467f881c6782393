//! Tests through the public interfaces: the library, the binary and HTTP.

#[macro_use]
mod support;

mod annuity_risk;
mod api;
mod cli;
mod concentration;
mod immunization;
mod life_settlement;
mod life_surplus;
mod loss_reserve;
mod mortality_law;
mod mortality_relational;
mod mutations;
mod openapi;
mod pension_contributions;
mod replacement_ratio;
mod reports;
mod reserve_risk;
mod reserving_comparison;
mod return_models;
mod safe_side;
mod stochastic_discounting;
mod tables;
