//! The `pension-contributions` method, through the library.

mod cases;
mod census;
mod direct;
mod properties;
mod refusals;

use halley_pension::pension_contributions::PensionContributions;
use halley_testkit::valuation::{self, Valued};
use halley_testkit::{example_of, merged};
use serde_json::{Value, json};

/// Few paths and no frontier, where those are not under test.
fn quick() -> Value {
    json!({"frontier_factors": [], "levels": [0.5], "simulation": {"paths": 20, "seed": 1}})
}

fn example(name: &str, changes: Value) -> Value {
    example_of::<PensionContributions>(name, merged(quick(), changes))
}

#[track_caller]
fn solve(request: &Value) -> Valued {
    valuation::value::<PensionContributions>(request, &[])
}

#[track_caller]
fn policy(request: &Value) -> Value {
    solve(request).result["policies"][0].take()
}
