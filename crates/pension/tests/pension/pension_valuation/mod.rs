//! Tests of the `pension-valuation` method, which call it as a library.

mod cases;
mod direct;
mod movement;
mod refusals;

use halley_pension::pension_valuation::PensionValuation;
use halley_testkit::example_of;
use halley_testkit::valuation::{self, Valued, number};
use serde_json::Value;

fn example(name: &str, changes: Value) -> Value {
    example_of::<PensionValuation>(name, changes)
}

#[track_caller]
fn value(request: &Value) -> Valued {
    valuation::value::<PensionValuation>(request, &[])
}

#[track_caller]
fn liability(request: &Value) -> f64 {
    number(&value(request).result, "total.liability")
}
