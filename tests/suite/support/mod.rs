#[macro_use]
pub mod database;
pub mod population;
pub mod server;
pub mod simulation;
pub mod valuation;
pub mod workbook;

use std::process::Command;

use halley::methods::Method;
use halley::methods::life::reserve_risk::ReserveRisk;
use serde_json::Value;

/// The binary, with none of the caller's settings.
pub fn halley() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_halley"));
    command.env_clear();
    command
}

/// A `reserve-risk` example with `changes` merged in.
pub fn example(name: &str, changes: Value) -> Value {
    example_of::<ReserveRisk>(name, changes)
}

pub fn example_of<M: Method>(name: &str, changes: Value) -> Value {
    let example = M::INFO.examples.iter().find(|example| example.name == name).unwrap();
    merged(serde_json::from_str(example.request).unwrap(), changes)
}

/// Objects merge field by field; anything else replaces.
pub fn merged(mut base: Value, changes: Value) -> Value {
    let (true, Value::Object(fields)) = (base.is_object(), &changes) else { return changes };
    for (name, change) in fields {
        base[name] = merged(base[name].take(), change.clone());
    }
    base
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_relatively_near(actual: f64, expected: f64, share: f64) {
    assert_near(actual, expected, share * expected.abs());
}
