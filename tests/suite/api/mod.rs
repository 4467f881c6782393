//! The HTTP API of the real binary, on both databases.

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
mod lifecycle;
mod limits;
mod listing;
#[cfg(target_os = "linux")]
mod memory;
mod openness;
mod outage;
mod reports;
mod restarts;
mod service;
mod tables;
mod tls;
mod upkeep;

use serde_json::{Value, json};

use crate::support::example;

/// A closed-form valuation.
fn quick() -> Value {
    example("nested", json!({"engine": "auto", "simulation": null}))
}

/// Takes a second or more in a test build.
fn moderate() -> Value {
    example("nested", json!({"simulation": {"paths": 60_000}}))
}

/// Takes minutes, so it ends only if it is stopped.
fn endless() -> Value {
    example("nested", json!({"simulation": {"paths": 100_000, "inner_paths": 40_000}}))
}

fn is_under_way(job: &Value) -> bool {
    job["status"] == "running" && job["progress"].as_f64() > Some(0.0)
}
