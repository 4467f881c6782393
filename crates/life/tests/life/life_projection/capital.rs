//! The stresses of a mixed book against a plain loop, and the names of their sizes.

use halley_testkit::valuation::{at, numbers};
use halley_testkit::{assert_near, example_of, merged};
use serde_json::{Value, json};

use super::books::{self, random_book, request};
use super::reference::{self, NO_SHOCK, Shock};
use super::{LifeProjection, assert_same, discount, project, request_for};

/// The discount factor once the yearly spot rate has changed.
fn shocked(years: f64, change: fn(f64) -> f64) -> f64 {
    if years == 0.0 {
        1.0
    } else {
        (1.0 + change(books::discount(years).powf(-1.0 / years) - 1.0)).powf(-years)
    }
}

const SHOCKS: [(&str, Shock); 8] = [
    ("mortality", Shock { mortality: 1.15, ..NO_SHOCK }),
    ("longevity", Shock { mortality: 0.8, ..NO_SHOCK }),
    ("expense", Shock { expense: 1.1, inflation: 0.01, ..NO_SHOCK }),
    ("lapse_up", Shock { lapse: |rate| 1.5 * rate, ..NO_SHOCK }),
    ("lapse_down", Shock { lapse: |rate| (0.5 * rate).max(rate - 0.2), ..NO_SHOCK }),
    ("catastrophe", Shock { catastrophe: 0.0015, ..NO_SHOCK }),
    (
        "interest_up",
        Shock { discount: |years| shocked(years, |rate| rate + (0.5 * rate).max(0.01)), ..NO_SHOCK },
    ),
    ("interest_down", Shock { discount: |years| shocked(years, |rate| 0.7 * rate), ..NO_SHOCK }),
];

#[test]
fn every_stress_of_every_policy_agrees_with_a_plain_loop() {
    let book = random_book(2, 150);
    let sizes = json!({"interest_stresses": {"sizes": [{"tenor": 1, "up": 0.5, "down": 0.3}]}});
    let projected = project(&merged(request(&book), json!({"capital": sizes})));
    let in_force: Vec<_> = book.iter().filter(|policy| policy.duration > 0).collect();
    assert_eq!(projected.tables["capital_by_policy"].len(), in_force.len());
    for policy in in_force {
        let value =
            |shock| reference::project(policy, shock).get("net_best_estimate").copied().unwrap_or(0.0);
        let change = |stress| projected.cell("capital_by_policy", &policy.id.to_string(), stress);
        let unstressed = value(NO_SHOCK);
        for (stress, shock) in SHOCKS {
            assert_near(change(stress), value(shock) - unstressed, 1e-5);
        }
        let mass_lapse = reference::surrender_value(policy).map_or(0.0, |paid| 0.4 * (paid - unstressed));
        assert_near(change("mass_lapse"), mass_lapse, 1e-5);
    }
}

/// A request for a single payment of 1,000, after this many years.
fn certain_payment(years: i32, capital: Value) -> Value {
    let policy = json!({
        "type": "endowment", "entry_age": 20, "duration_months": 12, "term": years + 1, "sum_assured": 1000,
        "premium": 0, "mortality_multiplier": 0,
    });
    request_for(policy, json!({"capital": capital}))
}

#[test]
fn the_built_in_interest_stresses_move_each_spot_rate_by_its_share() {
    // At 55 years the shares are half way from those at 20 to those at 90. A rise of 23% is below 1 point.
    for (years, up, down) in [(1, 0.068, 0.01), (10, 0.0568, 0.0276), (55, 0.05, 0.0302)] {
        let projected = project(&certain_payment(years, json!({})));
        let change_at = |rate: f64| 1000.0 * ((1.0 + rate).powi(-years) - discount(12 * years));
        assert_same(projected.number("capital.interest_up"), change_at(up));
        assert_same(projected.number("capital.interest_down"), change_at(down));
    }
}

#[test]
fn changed_sizes_never_go_under_the_built_in_name() {
    let sizes_of = |sizes: Value| {
        at(&project(&certain_payment(5, json!({"life_stresses": sizes}))).result, "capital.life_sizes")
    };
    let built_in = sizes_of(json!({}));
    assert_eq!(sizes_of(json!({"mortality": 0.15})), built_in);
    assert_ne!(sizes_of(json!({"mortality": 0.2}))["name"], built_in["name"]);
    assert_ne!(sizes_of(merged(built_in.clone(), json!({"mortality": 0.2})))["source"], built_in["source"]);
    assert_eq!(sizes_of(json!({"mortality": 0.2, "name": "Ours"}))["name"], "Ours");
    assert_eq!(sizes_of(json!({"mortality": 0.2, "source": "Our study"}))["source"], "Our study");
}

#[test]
fn next_years_capital_is_that_of_the_book_a_year_on() {
    let today = example_of::<LifeProjection>("capital", json!({"trace": ["T1", "T2", "A1"]}));
    let projected = project(&today);
    let mut next_year = merged(today, json!({"assumptions": {"maintenance_expense": 48.0 * 1.025}}));
    let counts = numbers(&projected.result, "traces.*.months.12.counts.opening");
    for (policy, count) in next_year["policies"].as_array_mut().unwrap().iter_mut().zip(counts) {
        policy["count"] = count.into();
        policy["duration_months"] = (policy["duration_months"].as_i64().unwrap() + 12).into();
    }
    let expected = project(&next_year).number("capital.life_capital");
    assert_same(projected.number("capital.risk_margin.years.1.capital"), expected);
}

#[test]
fn new_business_alone_needs_no_capital() {
    for future_capital in ["reprojected", "by_driver"] {
        let margin = json!({"risk_margin": {"cost_of_capital": 0.06, "future_capital": future_capital}});
        let mut request = certain_payment(5, margin);
        request["policies"][0]["duration_months"] = 0.into();
        request["policies"][0]["premium_frequency"] = "single".into();
        let projected = project(&request);
        assert_eq!(projected.number("capital.life_capital"), 0.0);
        assert_eq!(projected.number("capital.risk_margin.value"), 0.0);
    }
}
