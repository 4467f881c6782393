//! Tests through the public interfaces: the library, the binary and HTTP.

#[macro_use]
mod support;

mod api;
mod batches;
mod cli;
mod every_method;
mod fitted_laws;
#[cfg(unix)]
mod manual;
mod openapi;
mod planning;
mod recalculation;
mod releases;
mod reports;
mod rust_api;
mod shared_curve;
mod shell_help;
mod tables;
