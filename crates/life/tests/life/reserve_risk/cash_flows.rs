//! Plain cash flows, of liabilities and of assets.

use halley_life::reserve_risk::ReserveRisk;
use halley_life::reserve_risk::RiskMethod::{P, Qpq};
use halley_method::ErrorCode::{Conflict, Duplicate, MissingField, OutOfRange, TooShort};
use halley_testkit::refusals::assert_fault;
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{assert_agree, contract, headline, risk, uploaded, value};

fn flows(payments: &[(f64, f64)]) -> Value {
    payments.iter().map(|(time, amount)| json!({"time": time, "amount": amount})).collect()
}

fn request(changes: Value) -> Value {
    headline(merged(json!({"contracts": [], "levels": [0.005, 0.995]}), changes))
}

#[test]
fn payments_on_anniversaries_are_the_endowment_that_makes_them() {
    let rates = json!({"builtin": null, "multiplier": 1,
                       "table": [{"age": 30, "rate": 0.1}, {"age": 31, "rate": 0.5}, {"age": 32,
                       "rate": 0.2}]});
    let endowment = contract("endowment", json!({"term": 3, "sum_assured": 1000}));
    let result = value(request(json!({
        "contracts": [endowment], "mortality": rates, "horizon": 2, "methods": ["p", "qpq"],
        "cash_flows": flows(&[(3.0, 450.0), (1.0, 100.0), (2.0, 200.0), (2.0, 250.0)]),
    })));
    let payments = result.other_liabilities.unwrap();
    assert_near(payments.best_estimate, result.contracts[0].best_estimate, 1e-9);
    for method in [P, Qpq] {
        let [own, expected] =
            [&payments, &result.contracts[0]].map(|position| risk(position, method).levels[1].cte.risk);
        assert_near(own, expected, 1e-8);
    }
}

#[test]
fn assets_that_match_leave_the_surplus_no_risk() {
    let owed = [(0.4, 100.0), (6.3, 500.0), (14.75, 300.0)];
    let held = [&[(0.0, 50.0)], &owed[..]].concat();
    let result = value(request(json!({"cash_flows": flows(&owed), "asset_cash_flows": flows(&held)})));
    assert_near(result.portfolio.best_estimate, -50.0, 1e-9);
    assert_near(risk(&result.portfolio, Qpq).levels[1].var.risk, 0.0, 1e-9);

    // The assets lose most where the liabilities gain least.
    let of_liabilities = &risk(result.liabilities.as_ref().unwrap(), Qpq).levels;
    assert!(of_liabilities[1].var.risk > 10.0);
    assert_near(risk(&result.assets.unwrap(), Qpq).levels[1].var.risk, -of_liabilities[0].var.risk, 1e-7);
}

#[test]
fn a_surplus_that_turns_with_rates_is_the_same_on_the_nested_engine() {
    let barbell = json!({"cash_flows": flows(&[(2.5, 500.0), (19.5, 480.0)]),
                         "asset_cash_flows": flows(&[(9.1, 1000.0)]), "levels": [0.95]});
    let on = |changes: Value| value(request(merged(barbell.clone(), changes))).portfolio;
    let nested = on(json!({"engine": "nested", "simulation": {"paths": 2000, "inner_paths": 256}}));
    assert_agree(risk(&on(json!({})), Qpq), risk(&nested, Qpq));
}

#[test]
fn an_uploaded_curve_prices_each_payment_at_its_own_time() {
    let rows: Value = (0..40).map(|_| json!({"zero_rates": [-0.01, 0.03]})).collect();
    let world = uploaded(
        rows,
        json!({"tenors": [0.25, 4.25], "interpolation": "linear", "extrapolation": "flat_forward"}),
    );
    let changes = json!({"contracts": [], "curve": {"flat_rate": 0.21},
                         "cash_flows": flows(&[(0.5, 110.0), (3.25, 1000.0)])});
    let portfolio = value(merged(world, changes)).portfolio;
    // The first is paid before the horizon. The second then has 2.25 years to run, at 1%.
    assert_near(risk(&portfolio, Qpq).distribution.mean, 100.0 + 1000.0 * 1.01f64.powf(-2.25) / 1.21, 1e-9);
}

#[test]
fn a_date_is_timed_from_the_valuation_date() {
    let dated = json!([{"date": "2025-01-01", "amount": 7}, {"date": "2027-01-01", "amount": 121}]);
    let changes = json!({"cash_flows": dated, "valuation_date": "2025-01-01", "curve": {"flat_rate": 0.1}});
    assert_near(value(request(changes)).portfolio.best_estimate, 107.0, 1e-9);
}

#[test]
fn a_fault_names_its_cell() {
    let one = flows(&[(12.5, 1.0)]);
    let named_assets = contract("isa", json!({"id": "assets"}));
    for (changes, pointer, code) in [
        (json!({}), "/contracts", MissingField),
        (json!({"asset_cash_flows": one}), "/contracts", MissingField),
        (json!({"cash_flows": [{"date": "2030-01-01", "amount": 1}]}), "/valuation_date", MissingField),
        (
            json!({"cash_flows": one, "asset_cash_flows": flows(&[(360.0, 1.0)])}),
            "/asset_cash_flows/0/time",
            OutOfRange,
        ),
        (
            json!({"cash_flows": one, "curve": {"zero_rates": [{"tenor": 10, "rate": 0.02}]}}),
            "/curve/zero_rates",
            TooShort,
        ),
        (
            json!({"cash_flows": one, "insurance_risk": {"lapse_volatility": 0.1}}),
            "/insurance_risk",
            Conflict,
        ),
        (json!({"contracts": [named_assets], "asset_cash_flows": one}), "/contracts/0/id", Duplicate),
    ] {
        assert_fault::<ReserveRisk>(&request(changes), &[], pointer, code);
    }
}
