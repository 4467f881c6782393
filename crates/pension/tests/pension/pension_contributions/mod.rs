//! Tests of the `pension-contributions` method, which call it as a library.

mod cases;
mod census;
mod direct;
mod properties;
mod refusals;
mod sponsor;

use halley_pension::pension_contributions::PensionContributions;
use halley_testkit::valuation::{self, Valued};
use halley_testkit::{example_of, merged};
use serde_json::{Value, json};

/// These changes give a request few paths and no frontier, for tests that look at neither.
fn quick() -> Value {
    json!({"frontier_factors": [], "levels": [0.5], "simulation": {"paths": 20, "seed": 1}})
}

/// One of the method's examples, made quick and then changed.
fn example(name: &str, changes: Value) -> Value {
    example_of::<PensionContributions>(name, merged(quick(), changes))
}

#[track_caller]
fn solve(request: &Value) -> Valued {
    valuation::value::<PensionContributions>(request, &[])
}

/// Solves a request, and returns the policy under its first measure.
#[track_caller]
fn policy(request: &Value) -> Value {
    solve(request).result["policies"][0].take()
}
