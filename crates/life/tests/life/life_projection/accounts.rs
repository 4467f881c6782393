//! Savings policies on which nobody dies, so that their accounts have closed forms.

use halley_method::WarningCode;
use halley_testkit::valuation::numbers;
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{Projected, assert_same, discount, persistency, project, request_for};

fn project_account(terms: Value, changes: Value) -> Projected {
    let policy = json!({
        "type": "savings", "entry_age": 50, "duration_months": 12, "term": 6, "account_value": 1000,
        "premium_frequency": "single",
    });
    let immortal = json!({"assumptions": {"mortality_multiplier": 0}});
    project(&request_for(merged(policy, terms), merged(immortal, changes)))
}

#[test]
fn an_account_is_worth_itself_less_its_fees() {
    let projected = project_account(json!({}), json!({"assumptions": {"account_fee": 0.012}}));
    assert_same(projected.number("total.best_estimate"), 1000.0 * 0.999f64.powi(60));
    assert_same(projected.value_of("fees"), 1000.0 * (1.0 - 0.999f64.powi(60)));
}

#[test]
fn lapses_follow_how_far_the_guarantee_is_in_the_money() {
    let rule =
        json!({"sensitivity": 2, "threshold": 1.1, "least_multiplier": 0.25, "greatest_multiplier": 1.5});
    let changes =
        json!({"curve": {"flat_rate": 0}, "assumptions": {"lapse_rate": 0.1, "dynamic_lapse": rule}});
    let monthly_rate = 1.0 - persistency(0.1, 1);
    for (guarantee, multiplier) in [(0.0, 1.0), (500.0, 1.5), (1000.0, 1.2), (1300.0, 0.6), (3000.0, 0.25)] {
        let projected = project_account(json!({"maturity_benefit": guarantee}), changes.clone());
        let staying = (1.0 - multiplier * monthly_rate).powi(60);
        assert_same(projected.value_of("surrenders"), 1000.0 * (1.0 - staying));
        assert_same(projected.value_of("maturities"), f64::max(guarantee, 1000.0) * staying);
    }
}

#[test]
fn an_empty_account_ends_its_policy_only_if_asked() {
    // Each month 1% die, and the charge of 1% × (10,000 - account) leaves 10,000 - 9,000 × 1.01^months.
    let table: Vec<Value> = (50..60).map(|age| json!({"age": age, "rate": 1.0 - 0.99f64.powi(12)})).collect();
    let changes = json!({
        "mortality": {"law": null, "table": table}, "curve": {"flat_rate": 0}, "trace": ["P"],
        "assumptions": {"mortality_multiplier": 1, "risk_charge": 1},
    });
    let account_after = |months: i32| 10_000.0 - 9000.0 * 1.01f64.powi(months);
    assert!(account_after(10) > 0.0 && account_after(11) < 0.0);

    let continued = project_account(json!({"sum_assured": 10_000}), changes.clone());
    assert!(continued.has_warning(WarningCode::AccountInDebt));
    assert_same(continued.value_of("maturities"), 0.99f64.powi(60) * account_after(60));

    let ended =
        project_account(json!({"sum_assured": 10_000}), merged(changes, json!({"empty_account": "lapse"})));
    assert!(!ended.has_warning(WarningCode::AccountInDebt));
    assert_same(ended.value_of("deaths"), 10_000.0 * (1.0 - 0.99f64.powi(11)));
    assert_same(ended.value_of("surrenders") + ended.value_of("maturities"), 0.0);
    let charges = numbers(&ended.result, "traces.0.months.*.workings.risk_charge");
    assert_same(charges.iter().sum(), 1000.0);
}

/// Two scenarios in which the fund earns level monthly rates, which may also discount.
fn level_scenarios(rates: [f64; 2], has_own_discounting: bool) -> Value {
    let mut rows = Vec::new();
    for month in 0..60 {
        for (scenario, rate) in rates.into_iter().enumerate() {
            let factor = has_own_discounting.then(|| (1.0 + rate).powi(-month - 1));
            rows.push(json!({"scenario": scenario, "month": month, "rate": rate, "discount_factor": factor}));
        }
    }
    json!({"guarantees": {"scenarios": rows}})
}

#[test]
fn each_scenario_is_discounted_along_its_own_path() {
    let projected = project_account(json!({"maturity_benefit": 1200}), level_scenarios([0.001, 0.006], true));
    let cost = 1200.0 / 1.001f64.powi(60) - 1000.0;
    assert_same(projected.number("guarantees.total.maturity_guarantee.value"), cost / 2.0);
    assert_same(projected.number("guarantees.total.maturity_guarantee.standard_error"), cost / 2.0);
    assert_same(projected.number("guarantees.total.best_estimate.value"), 1000.0 + cost / 2.0);
    // At forward rates the account passes 1,200, so the whole cost is time value.
    assert!(1000.0 / discount(60) > 1200.0);
    assert_same(projected.number("guarantees.total.time_value.value"), cost / 2.0);
    for ratio in numbers(&projected.result, "guarantees.martingale.*.fund.value") {
        assert_near(ratio, 1.0, 1e-12);
    }
}

#[test]
fn real_world_scenarios_fail_the_martingale_test() {
    let projected =
        project_account(json!({"maturity_benefit": 1200}), level_scenarios([0.007, 0.0071], false));
    assert!(projected.has_warning(WarningCode::MartingaleCheckFailed));
}

#[test]
fn without_volatility_a_guarantee_has_no_time_value() {
    let changes = json!({"guarantees": {"volatility": 0, "simulation": {"paths": 4, "seed": 1}}});
    let projected = project_account(json!({"maturity_benefit": 1500}), changes);
    assert_same(projected.number("guarantees.total.time_value.value"), 0.0);
    assert_same(
        projected.number("guarantees.total.maturity_guarantee.value"),
        1500.0 * discount(60) - 1000.0,
    );
}

#[test]
fn a_premium_is_solved_even_if_a_small_one_would_empty_the_account() {
    let policy = json!({
        "type": "savings", "entry_age": 51, "term": 19, "sum_assured": 50_000, "premium_frequency": "single",
    });
    let assumptions = json!({
        "acquisition_expense": 200, "maintenance_expense": 36, "commission": 0.1, "account_fee": 0.012,
        "risk_charge": 1.2,
    });
    let changes = json!({"assumptions": assumptions, "empty_account": "lapse", "target_margin": 0.05});
    assert_near(project(&request_for(policy, changes)).number("new_business_value.margin"), 0.05, 1e-9);
}
