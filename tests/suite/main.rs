//! Tests through the public interfaces: the library, the binary and HTTP.

#[macro_use]
mod support;

mod annuity_risk;
mod api;
mod batches;
mod claim_expense_reserve;
mod cli;
mod concentration;
mod default_forecast;
mod earthquake_pricing;
mod economic_scenarios;
mod immunization;
mod life_settlement;
mod life_surplus;
mod loss_reserve;
#[cfg(unix)]
mod manual;
mod mortality_law;
mod mortality_relational;
mod mutations;
mod openapi;
mod participating_policy;
mod pension_contributions;
mod releases;
mod replacement_ratio;
mod report_lag_bias;
mod reports;
mod reserve_discounting;
mod reserve_risk;
mod reserving_comparison;
mod return_models;
mod rust_api;
mod safe_side;
mod series_diagnostics;
mod stochastic_discounting;
mod tables;
