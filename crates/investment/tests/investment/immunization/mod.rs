//! The `immunization` method, through the library.

mod cases;
mod desk;
mod files;
mod properties;
mod refusals;
mod replay;

use halley_investment::immunization::Immunization;
use halley_testkit::example_of;
use halley_testkit::valuation::{self, Valued};
use serde_json::Value;

fn example(name: &str, changes: Value) -> Value {
    example_of::<Immunization>(name, changes)
}

#[track_caller]
fn solve(request: &Value) -> Valued {
    valuation::value::<Immunization>(request, &[])
}

/// The units of every bond, at each date before the horizon.
fn holdings(result: &Value) -> Vec<Vec<f64>> {
    let list = |value: &Value| value.as_array().unwrap().clone();
    let rows = list(&result["strategy"]["holdings"]);
    let bonds = list(&result["bonds"]);
    let steps = list(&result["strategy"]["steps"]);
    let units = |step: &Value, bond: &Value| {
        rows.iter()
            .find(|row| row["time"] == step["time"] && row["bond"] == bond["bond"])
            .map_or(0.0, |row| row["units"].as_f64().unwrap())
    };
    steps
        .iter()
        .filter(|step| step["time"] != result["horizon"])
        .map(|step| bonds.iter().map(|bond| units(step, bond)).collect())
        .collect()
}
