//! Tests of the `reserve-risk` method through the library, and the helpers that they share.

mod allocation;
mod book;
mod brute_force;
mod cases;
mod cash_flows;
mod early_maturity;
mod engines;
mod garch;
mod gaussian;
mod identities;
mod inputs;
mod nested_book;
mod properties;
mod refusals;

use std::num::NonZeroUsize;

use halley_life::reserve_risk::{MethodRisk, ReserveRisk, ReserveRiskResult, ReserveValuation, RiskMethod};
use halley_method::{ComputePool, Control, Failure, Limits, Outcome, Prepared, SimulatedValue, WarningCode};
use halley_testkit::valuation::find;
use halley_testkit::{assert_near, example_of, merged};
use serde_json::{Value, json};

/// An example with `changes` merged in.
fn example(name: &str, changes: Value) -> Value {
    example_of::<ReserveRisk>(name, changes)
}

fn try_value(request: Value, threads: usize, limits: &Limits) -> Result<Outcome<ReserveRiskResult>, Failure> {
    let pool = ComputePool::new(NonZeroUsize::new(threads).unwrap()).unwrap();
    Prepared::<ReserveRisk>::new(request, limits)?.run(&pool, &Control::default())
}

fn outcome(request: Value) -> Outcome<ReserveRiskResult> {
    try_value(request, 2, &Limits::DEFAULT).unwrap()
}

fn value(request: Value) -> ReserveRiskResult {
    outcome(request).result
}

fn has_warning(request: Value, code: WarningCode) -> bool {
    outcome(request).warnings.iter().any(|warning| warning.code == code)
}

/// The headline example, seeded, with `changes`.
fn headline(changes: Value) -> Value {
    merged(example("headline", json!({"simulation": {"seed": 1}})), changes)
}

/// One of the headline's contracts, with `changes`. Their ids are `endowment`, `isa` for the
/// interest-sensitive annuity, and `eia` for the equity-indexed one.
fn contract(id: &str, changes: Value) -> Value {
    let request = headline(json!({}));
    merged(find(&request["contracts"], "id", id).clone(), changes)
}

/// The interest-sensitive annuity with a minimum rate.
fn floored() -> Value {
    contract("isa", json!({"id": "floored", "minimum_rate": 0.0125}))
}

/// A contract of each kind, all on the pricing curve.
fn mixed_book() -> Value {
    json!([
        contract("endowment", json!({})),
        contract("isa", json!({})),
        floored(),
        contract("eia", json!({"flat_rate": null}))
    ])
}

/// The headline example in uploaded scenarios. `options` holds the other fields of its `real_world`.
fn uploaded(scenarios: Value, options: Value) -> Value {
    let world = merged(json!({"type": "scenarios", "scenarios": scenarios}), options);
    let mut request = headline(json!({"methods": ["qpq"], "levels": [0.5]}));
    request["real_world"] = world;
    request
}

fn risk(valuation: &ReserveValuation, method: RiskMethod) -> &MethodRisk {
    valuation.risk.iter().find(|risk| risk.method == method).unwrap()
}

fn positions(result: &ReserveRiskResult) -> impl Iterator<Item = &ReserveValuation> {
    std::iter::once(&result.portfolio).chain(&result.contracts)
}

/// Every figure of a distribution, with its standard error.
fn figures(risk: &MethodRisk) -> Vec<SimulatedValue> {
    let whole = &risk.distribution;
    let mut figures = vec![
        SimulatedValue::new(whole.mean, whole.mean_standard_error),
        SimulatedValue::new(whole.standard_deviation, whole.standard_deviation_standard_error),
    ];
    for level in &whole.levels {
        figures.push(SimulatedValue::new(level.quantile, level.quantile_standard_error));
        figures.push(SimulatedValue::new(level.upper_tail_mean, level.upper_tail_mean_standard_error));
        figures.push(SimulatedValue::new(level.lower_tail_mean, level.lower_tail_mean_standard_error));
    }
    figures
}

/// Asserts that each figure agrees within four combined standard errors, plus a hundredth for rounding.
#[track_caller]
fn assert_agree(first: &MethodRisk, second: &MethodRisk) {
    for (one, other) in figures(first).into_iter().zip(figures(second)) {
        assert_near(one.value, other.value, 4.0 * one.standard_error.hypot(other.standard_error) + 0.01);
    }
}

/// Asserts that the two results agree for every position and every method.
#[track_caller]
fn assert_all_agree(first: &ReserveRiskResult, second: &ReserveRiskResult) {
    for (first_position, second_position) in positions(first).zip(positions(second)) {
        for (first_risk, second_risk) in first_position.risk.iter().zip(&second_position.risk) {
            assert_agree(first_risk, second_risk);
        }
    }
}
