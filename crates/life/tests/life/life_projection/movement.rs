//! Each cause of a change moves only its own line, and the lines leave nothing over.

use std::collections::BTreeMap;

use halley_method::WarningCode;
use halley_testkit::valuation::{number, numbers};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::books::{random_book, request};
use super::{INTEREST, Projected, assert_same, makeham, project, request_for};

/// A line that is smaller than this is only rounding.
const ROUNDING: f64 = 1e-6;

fn last_year() -> Value {
    let policy = |id: &str, terms: Value| {
        let usual = json!({
            "id": id, "type": id, "count": 10, "entry_age": 55, "duration_months": 29, "term": 20,
            "sum_assured": 50_000, "premium": 150, "premium_frequency": "quarterly",
        });
        merged(usual, terms)
    };
    json!({
        "valuation_date": "2024-12-31",
        "policies": [
            policy("term", json!({})),
            policy("decreasing_term", json!({"loan_rate": 0.05})),
            policy("whole_life", json!({"term": null})),
            policy("endowment", json!({})),
            policy("savings", json!({"account_value": 20_000, "maturity_benefit": 60_000})),
            policy("annuity", json!({"sum_assured": 0, "annuity_amount": 5000, "escalation": 0.02})),
        ],
        "mortality": makeham::mortality(),
        "curve": {"flat_rate": INTEREST},
        "assumptions": {
            "lapse_rate": 0.05, "surrender_value": 0.1, "premium_refund": 0.2, "maintenance_expense": 50,
            "expense_inflation": 0.03, "commission": 0.02, "account_fee": 0.01, "ceded_share": 0.25,
        },
        "trace": ["term", "decreasing_term", "whole_life", "endowment", "savings", "annuity"],
    })
}

/// The book and its basis a year on, if all has gone as expected.
fn as_expected() -> Value {
    let traces = project(&last_year()).result["traces"].take();
    let changes = json!({
        "valuation_date": "2025-12-31", "assumptions": {"maintenance_expense": 51.5}, "trace": null,
        "previous": {"request": last_year()},
    });
    let mut request = merged(last_year(), changes);
    for (policy, trace) in
        request["policies"].as_array_mut().unwrap().iter_mut().zip(traces.as_array().unwrap())
    {
        policy["duration_months"] = 41.into();
        policy["count"] = number(trace, "months.12.counts.opening").into();
        policy["account_value"] = number(trace, "months.12.workings.opening_account").into();
    }
    request["policies"][5]["annuity_amount"] = 5100.into();
    request
}

/// The lines that are more than rounding. It also asserts that they lead from the opening to the closing.
fn lines_of(projected: &Projected) -> BTreeMap<String, f64> {
    let movement = &projected.result["movement"];
    let change: f64 = numbers(movement, "steps.*.change").iter().sum();
    assert_near(
        number(movement, "opening") + change,
        projected.number("in_force.net_best_estimate"),
        ROUNDING,
    );
    let steps = movement["steps"].as_array().unwrap().iter();
    let lines = steps.map(|step| (step["cause"].as_str().unwrap().to_owned(), number(step, "change")));
    lines.filter(|(_, change)| change.abs() > ROUNDING).collect()
}

/// Asserts that the whole of the change from [`as_expected`] is on one line.
#[track_caller]
fn assert_moves_only(cause: &str, expected: &Projected, request: &Value) {
    let projected = project(request);
    let mut lines = lines_of(&projected);
    let change = projected.number("movement.closing") - expected.number("movement.closing");
    assert_near(lines.remove(cause).unwrap_or_else(|| panic!("no {cause} in {lines:?}")), change, ROUNDING);
    assert_eq!(lines, lines_of(expected), "{cause}");
}

#[test]
fn a_book_that_does_as_expected_shows_only_cash_flows_and_interest() {
    let earlier = project(&last_year());
    let opening = earlier.number("in_force.net_best_estimate");
    let mut paid = 0.0;
    let mut interest = INTEREST * opening;
    for flow in earlier.result["cash_flows"].as_array().unwrap() {
        let years_left = 1.0 - number(flow, "time");
        if years_left > 0.0 {
            paid += number(flow, "amount");
            interest -= number(flow, "amount") * ((1.0 + INTEREST).powf(years_left) - 1.0);
        }
    }
    let projected = project(&as_expected());
    let lines = lines_of(&projected);
    assert_eq!(lines.len(), 2, "{lines:?}");
    assert_same(projected.number("movement.opening"), opening);
    assert_same(lines["expected_cash_flows"], -paid);
    assert_same(lines["interest"], interest);
}

#[test]
fn each_change_of_basis_moves_only_its_own_line() {
    let request = as_expected();
    let expected = project(&request);
    let mut changes = vec![
        ("mortality", json!({"mortality": {"multiplier": 1.2}})),
        ("curve", json!({"curve": {"flat_rate": 0.03}})),
        ("settings", json!({"claim_timing": "end"})),
        ("dynamic_lapse", json!({"assumptions": {"dynamic_lapse": {"sensitivity": 1}}})),
    ];
    let assumptions = "mortality_multiplier lapse_rate surrender_value premium_refund maintenance_expense \
                       claim_expense premium_expense expense_inflation commission premium_load account_fee \
                       risk_charge surrender_charge ceded_share reinsurance_commission";
    changes.extend(assumptions.split(' ').map(|name| (name, json!({"assumptions": {name: 0.07}}))));
    for (cause, change) in changes {
        assert_moves_only(cause, &expected, &merged(request.clone(), change));
    }
}

#[test]
fn each_change_to_the_policies_moves_only_its_own_line() {
    let request = as_expected();
    let expected = project(&request);
    let changed = |change: fn(&mut Vec<Value>)| {
        let mut changed = request.clone();
        change(changed["policies"].as_array_mut().unwrap());
        changed
    };
    assert_moves_only("exits", &expected, &changed(|rows| rows[3]["count"] = 4.into()));
    assert_moves_only("exits", &expected, &changed(|rows| rows.truncate(5)));
    assert_moves_only("policy_changes", &expected, &changed(|rows| rows[0]["sum_assured"] = 70_000.into()));
    assert_moves_only("policy_changes", &expected, &changed(|rows| rows[4]["account_value"] = 30_000.into()));
    let joined =
        changed(|rows| rows.push(merged(rows[0].clone(), json!({"id": "new", "duration_months": 4}))));
    assert_moves_only("new_policies", &expected, &joined);
    let counts = project(&joined).result["movement"].take();
    assert_eq!([&counts["ended_rows"], &counts["continuing_rows"], &counts["new_rows"]], [0, 6, 1]);
}

#[test]
fn an_annuitant_who_survives_is_no_change_to_the_policy() {
    let at = |duration: i32, date: &str| {
        let policy = json!({
            "type": "annuity", "entry_age": 80, "duration_months": duration, "annuity_amount": 5000,
            "guarantee_years": 10, "reversion": 0.5, "second_entry_age": 75,
        });
        request_for(policy, json!({"valuation_date": date}))
    };
    let request = merged(at(41, "2025-12-31"), json!({"previous": {"request": at(29, "2024-12-31")}}));
    let lines = lines_of(&project(&request));
    assert_eq!(lines.keys().collect::<Vec<_>>(), ["exits", "expected_cash_flows", "interest"]);
}

#[test]
fn the_time_between_two_valuations_is_rounded_to_months() {
    for (earlier, later, months) in [("2022-12-30", "2023-03-31", 3), ("2023-03-31", "2023-09-29", 6)] {
        let at = |date: &str| merged(last_year(), json!({"valuation_date": date}));
        let request = merged(at(later), json!({"previous": {"request": at(earlier)}}));
        assert_eq!(project(&request).result["movement"]["elapsed_months"], months);
    }
}

#[test]
fn a_stored_figure_that_cannot_be_repeated_is_a_change_of_model() {
    let opening = project(&last_year()).number("in_force.net_best_estimate");
    let stored = json!({"previous": {"result": {"in_force": {"net_best_estimate": opening - 500.0}}}});
    let projected = project(&merged(as_expected(), stored));
    assert_same(lines_of(&projected)["model_change"], 500.0);
    assert!(projected.has_warning(WarningCode::ModelChanged));
}

#[test]
fn nothing_is_left_over_between_two_unrelated_books() {
    let earlier = merged(request(&random_book(7, 150)), json!({"valuation_date": "2020-06-30"}));
    let changes = json!({
        "valuation_date": "2025-12-31", "previous": {"request": earlier}, "empty_account": "lapse",
        "mortality": {"multiplier": 0.9}, "assumptions": {"lapse_rate": 0.04, "ceded_share": null},
    });
    assert!(lines_of(&project(&merged(request(&random_book(8, 200)), changes))).len() > 9);
}
