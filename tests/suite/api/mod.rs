//! The HTTP API of the real binary, on both databases.
//!
//! Most tests need only a job that takes a certain time, so they share the `reserve-risk` requests below.

mod access;
mod batches;
mod chains;
mod comparisons;
mod connecting;
mod errors;
mod fairness;
mod fast_track;
mod faults;
#[cfg(target_os = "linux")]
mod full_disk;
mod idempotency;
mod large_tables;
mod lifecycle;
mod limits;
mod listing;
#[cfg(target_os = "linux")]
mod memory;
mod openness;
mod outage;
mod pipelines;
mod previews;
mod raw_http;
mod reports;
mod restarts;
mod service;
mod tables;
mod tls;
mod upkeep;

use serde_json::{Value, json};

use crate::support::example;

/// A valuation in closed form, which ends at once.
fn quick() -> Value {
    example("nested", json!({"engine": "auto", "simulation": null}))
}

/// A simulation that takes a second or more in a test build.
fn moderate() -> Value {
    example("nested", json!({"simulation": {"paths": 60_000}}))
}

/// A simulation that lasts long enough to be caught running.
fn lasting() -> Value {
    example("nested", json!({"simulation": {"paths": 100_000}}))
}

/// A simulation that takes minutes, so it ends only if it is stopped.
fn endless() -> Value {
    example("nested", json!({"simulation": {"paths": 100_000, "inner_paths": 40_000}}))
}

fn is_under_way(job: &Value) -> bool {
    job["status"] == "running" && job["progress"].as_f64() > Some(0.0)
}
