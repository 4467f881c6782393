//! Limits by any column, credit risk, named and drawn shocks, large programs, and what makes one infeasible.

use halley_investment::immunization::Immunization;
use halley_testkit::valuation::{self, find, number, numbers};
use halley_testkit::{assert_near, assert_relatively_near, merged};
use serde_json::{Value, json};

use super::{example, solve};

/// One payment of 1,000 in five years, on a flat continuous curve of 4%. Its one shock is too small to
/// matter.
fn one_payment(bonds: Value, changes: Value) -> Value {
    let request = json!({
        "objective": "min_cost", "curve": {"flat_rate": 0.04, "compounding": "continuous"}, "shocks": [1e-12],
        "cash_flows": [{"time": 5, "amount": 1000}], "dispersion_penalty": 0, "bonds": bonds,
    });
    merged(request, changes)
}

fn zero(id: &str, years: f64, spread: f64, labels: Value) -> Value {
    merged(
        json!({"id": id, "coupon_rate": 0, "maturity": years,
               "price": 100.0 * (-(0.04 + spread) * years).exp()}),
        labels,
    )
}

fn share_bought(result: &Value, bond: &str) -> f64 {
    let total: f64 = numbers(result, "strategy.trades.*.amount").iter().sum();
    let trades = result["strategy"]["trades"].as_array().unwrap();
    trades.iter().find(|trade| trade["bond"] == bond).map_or(0.0, |trade| number(trade, "amount") / total)
}

#[test]
fn a_limit_holds_on_a_band_on_a_column_of_a_file_and_on_each_value() {
    let file = "id,coupon_rate,maturity,price,issuer,rating,Sector\n\
                G,0,5,82,State,AAA,Public\nX,0,5,70,Acme,BBB-,Bank\n\
         Y,0,5,72,Best,Baa1,Mine\nZ,0,5,75,Core,A,Bank\nW,0,5,78,Dale,A,Mine\n";
    let limits = json!([
        {"group": "BBB", "max_share": 0.25}, {"column": "sector", "group": "Bank", "max_share": 0.3},
        {"column": "issuer", "group": "*", "max_share": 0.2}, {"group": "State", "max_share": 1},
    ]);
    let changes = json!({"bonds": null, "objective": "dedication", "share_limits": limits});
    let result =
        valuation::value::<Immunization>(&one_payment(json!([]), changes), &[("bonds", file.as_bytes())])
            .result;
    // Beyond a tenth, X would displace both Y and Z, which together gain more than it does.
    for (bond, share) in [("X", 0.1), ("Y", 0.15), ("Z", 0.2), ("W", 0.2), ("G", 0.35)] {
        assert_near(share_bought(&result, bond), share, 1e-6);
    }
}

#[test]
fn expected_defaults_take_away_a_wide_spread() {
    let bonds =
        json!([zero("A", 5.0, 0.01, json!({"rating": "A"})), zero("B", 5.0, 0.02, json!({"rating": "BB+"}))]);
    let risks = json!([{"group": "A", "expected_loss": 0.002}, {"group": "BB", "expected_loss": 0.015}]);
    let result = solve(&one_payment(bonds, json!({"objective": "dedication", "credit_risks": risks}))).result;
    assert_near(share_bought(&result, "A"), 1.0, 1e-6);
    assert_relatively_near(
        number(&result, "outcome.required_wealth"),
        1000.0 * (-0.25_f64).exp() / 0.998_f64.powi(5),
        1e-7,
    );
}

#[test]
fn a_shock_to_spreads_must_be_covered() {
    let request = one_payment(
        json!([zero("A", 5.0, 0.0, json!({}))]),
        json!({"credit_risks": [{"spread_rise": 0.01}]}),
    );
    assert_relatively_near(
        number(&solve(&request).result, "outcome.required_wealth"),
        1000.0 * (-0.15_f64).exp(),
        1e-7,
    );
}

/// A bond that is longer than the payment loses under a rise. The standard formula's is 55% at 5 years, and
/// 42% at 10.
#[test]
fn the_named_rise_moves_each_rate_by_its_own_share() {
    let changes =
        json!({"curve": {"compounding": "annual"}, "named_shocks": ["solvency_ii_up", "solvency_ii_down"]});
    let result = solve(&one_payment(json!([{"coupon_rate": 0, "maturity": 10}]), changes)).result;
    let face = 1000.0 * (1.0 + 0.04 * 1.42_f64).powi(10) / (1.0 + 0.04 * 1.55_f64).powi(5);
    assert_relatively_near(number(&result, "outcome.required_wealth"), face / 1.04_f64.powi(10), 1e-7);
}

#[test]
fn drawn_shocks_are_the_quantiles_of_a_normal_model() {
    let series = |id: &str, loading: f64| {
        json!({"id": id, "transform": "difference", "last_level": 0.04,
                                                 "loadings": [loading]})
    };
    let world = json!({
        "type": "orthogonal_garch", "compounding": "continuous",
        "yields": [{"series": "short", "tenor": 1}, {"series": "long", "tenor": 20}],
        "model": {"steps_per_year": 4, "factors": [{"variance_constant": 1, "last_variance": 1}],
            "series": [series("short", 0.004), series("long", 0.002)]},
    });
    let bonds = json!([{"coupon_rate": 0, "maturity": 10}]);
    let drawn =
        solve(&one_payment(bonds.clone(), json!({"real_world": world, "simulation": {"seed": 1}}))).result;
    let shifts = numbers(find(&drawn["drawn_shocks"], "name", "component 1 up"), "shifts");
    // The 99.5% quantile of 20,000 draws has a standard error of 1.3% of itself.
    assert_relatively_near(shifts[0], 2.5758 * 0.008, 0.05);
    assert_relatively_near(shifts[1], 0.5 * shifts[0], 1e-9);

    let given = solve(&one_payment(bonds, json!({"curve_shocks": drawn["drawn_shocks"]}))).result;
    assert_eq!(given["outcome"], drawn["outcome"]);
}

#[test]
fn an_infeasible_program_names_its_date_and_its_limit() {
    let bonds = json!([
        zero("Short", 2.0, 0.0, json!({"issuer": "Acme"})),
        zero("Long", 5.0, 0.0, json!({"issuer": "Best"}))
    ]);
    let rows = [
        (
            json!({"share_limits": [{"group": "Best", "max_share": 0.5}]}),
            json!(["share_limits", 2.0, "Best"]),
        ),
        (json!({"max_units": 1, "bonds": [bonds[1]]}), json!(["max_units", 0.0, "Long"])),
        (
            json!({"objective": "maximin", "wealth": 100,
                   "cash_flows": [{"time": 1, "amount": 50}, {"time": 3, "amount": 500}, {"time": 5,
                   "amount": 1}]}),
            json!(["wealth", 3.0, null]),
        ),
    ];
    for (changes, expected) in rows {
        let request = one_payment(bonds.clone(), changes);
        let outcome = solve(&request).result["outcome"].take();
        let obstacle = &outcome["obstacle"];
        assert_eq!(json!([obstacle["limit"], obstacle["time"], obstacle["group"]]), expected, "{outcome}");
    }
}

/// At model prices and with no shock or cost, any bonds will do, so the least wealth is the liabilities'
/// value. Each further demand can then only add to it.
#[test]
fn a_large_program_pays_monthly_from_yearly_trades() {
    let bond = |index: u32| {
        json!({"coupon_rate": 0.01 * f64::from(index % 7), "frequency": 2,
                                   "maturity": 0.3 + 0.21 * f64::from(index)})
    };
    let payments: Value =
        (1..=240).map(|month| json!({"time": f64::from(month) / 12.0, "amount": 1000})).collect();
    let plain =
        one_payment((0..120).map(bond).collect(), json!({"cash_flows": payments, "rebalancing_interval": 1}));
    let result = solve(&plain).result;
    assert_relatively_near(
        number(&result, "outcome.required_wealth"),
        number(&result, "liability_value"),
        1e-6,
    );

    let result = solve(&merged(plain, json!({"shocks": [-0.01, 0.01], "transaction_cost": 0.002}))).result;
    assert!(number(&result, "strategy.solver.variables") > 2000.0);
    assert!(number(&result, "outcome.required_wealth") > number(&result, "liability_value"));
    assert!(numbers(&result, "strategy.surpluses.*.surplus").iter().all(|&surplus| surplus > -0.1));
    for step in result["strategy"]["steps"].as_array().unwrap() {
        let is_trading_date = number(step, "time").fract() == 0.0;
        assert!(
            number(step, "cash") >= 0.0
                && (is_trading_date || number(step, "purchases") + number(step, "sales") == 0.0)
        );
    }
}

#[test]
fn the_credit_example_keeps_within_its_limits_at_every_date() {
    let request = example("credit", json!({}));
    let result = solve(&request).result;
    let is_bbb = |id: &Value| {
        request["bonds"]["rows"]
            .as_array()
            .unwrap()
            .iter()
            .any(|row| row[0] == *id && row[2].as_str().unwrap().starts_with("BBB"))
    };
    let holdings = result["strategy"]["holdings"].as_array().unwrap();
    for step in result["strategy"]["steps"].as_array().unwrap() {
        let held = holdings.iter().filter(|row| row["time"] == step["time"] && is_bbb(&row["bond"]));
        assert!(held.map(|row| number(row, "value")).sum::<f64>() <= 0.2 * number(step, "asset_value") + 1.0);
    }
}
