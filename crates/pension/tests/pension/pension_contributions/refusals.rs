use halley_pension::pension_contributions::PensionContributions;
use halley_testkit::valuation::assert_refused;
use serde_json::{Value, json};

use super::{example, solve};

#[track_caller]
fn refused(name: &str, changes: Value, pointer: &str, words: &str) {
    assert_refused::<PensionContributions>(&example(name, changes), &[], pointer, words);
}

#[test]
fn assumptions() {
    let year = |time: u32, cost: f64| json!({"time": time, "normal_cost": cost, "accrued_liability": 9, "benefits": 1});
    for (changes, pointer, words) in [
        (json!({"horizon": 101}), "/horizon", "at most 100"),
        (json!({"horizon": 21, "realised_returns": null}), "/projections", "needs 22"),
        (json!({"realised_returns": [0.1]}), "/realised_returns", "needs 20"),
        (json!({"horizon": 1, "realised_returns": [-1]}), "/realised_returns/0", "above -1"),
        (json!({"valuation_rate": 6}), "/valuation_rate", "write 6% as 0.06"),
        (json!({"return_volatility": -0.1}), "/return_volatility", "at least 0"),
        (json!({"solvency_weight": -1}), "/solvency_weight", "at least 0"),
        (json!({"target_funding_ratio": 0}), "/target_funding_ratio", "at least"),
        (
            json!({"solvency_weight": null, "schedule": [{"time": 0, "solvency_weight": 2}]}),
            "/solvency_weight",
            "at time 1",
        ),
        (json!({"horizon": 1, "projections": [year(0, 0.0), year(1, 0.0)]}), "/measure", "needs `cipm`"),
        (
            json!({"horizon": 1, "projections": [year(0, 1.0), year(2, 1.0)]}),
            "/projections/1/time",
            "no gaps",
        ),
        (json!({"projections": null}), "", "`projections` or `census`"),
        (json!({"bounds": {"unit": "amount", "floor": 2, "cap": 1}}), "/bounds/floor", "above the cap"),
        (json!({"bounds": {"unit": "payroll", "floor": 0.1}}), "/bounds/unit", "projections lack"),
        (json!({"schedule": [{"time": 3, "cap": 1}]}), "/bounds/unit", "is required"),
        (
            json!({"bounds": {"unit": "amount", "floor": 0}, "as_published": true}),
            "/as_published",
            "no bounds",
        ),
        (
            json!({"return_scenarios": [{"scenario": "a", "time": 0, "rate": 0}]}),
            "/return_scenarios",
            "at time 1",
        ),
    ] {
        refused("headline", changes, pointer, words);
    }
    assert!(solve(&example("headline", json!({}))).warns("roll_forward_gap"));
}

#[test]
fn a_census() {
    let member = |age: u32, service: f64, salary: f64| json!({"actives": [{"age": age, "service": service, "salary": salary}]});
    let rate = |age: u32, rate: f64| json!({"age": age, "rate": rate});
    for (census, pointer, words) in [
        (json!({"entrants": [{"age": 66, "share": 1, "salary": 1}]}), "/entrants/0/age", "end at age 65"),
        (member(30, 16.5, 1.0), "/actives/0/service", "at least 14"),
        (member(30, -1.0, 1.0), "/actives/0/service", "at least 0"),
        (member(30, 1.0, -1.0), "/actives/0/salary", "at least 0"),
        (json!({"decrements": [{"age": 63}, {"age": 65}]}), "/decrements/1/age", "no gaps"),
        (json!({"decrements": [{"age": 65, "death": 1.5}]}), "/decrements/0/death", "at most 1"),
        (
            json!({"decrements": [{"age": 65, "death": 0.6, "retirement": 0.6}]}),
            "/decrements/0",
            "adds up to 1.2",
        ),
        (json!({"decrements": [{"age": 64, "retirement": 1}, {"age": 65}]}), "/decrements/0", "below 1"),
        (json!({"entrants": [{"age": 30, "share": 0.9, "salary": 1}]}), "/entrants", "add up to 1"),
        (json!({"decrements": [{"age": 64}, {"age": 65}]}), "/decrements", "has no rate"),
        (json!({"mortality": null}), "/mortality", "is required"),
        (
            json!({"mortality": {"builtin": null, "table": [rate(60, 0.1), rate(62, 1.0)]}}),
            "/mortality",
            "no rate at age 61",
        ),
        (json!({"pensioners": [{"age": 140, "pension": 1}]}), "/mortality", "pensioners[0] needs ages 140"),
    ] {
        refused("census", json!({"census": census}), &format!("/census{pointer}"), words);
    }
}

#[test]
fn a_frozen_plan_is_not_refused_on_the_default_measure() {
    let year = |time: u32| json!({"time": time, "normal_cost": 0, "accrued_liability": 9, "benefits": 1});
    let frozen = |measure: Value| {
        solve(&example(
            "headline",
            json!({"horizon": 1, "projections": [year(0), year(1)], "measure": measure}),
        ))
    };
    let by_default = frozen(Value::Null);
    assert!(by_default.warns("measure_left_out"));
    assert_eq!(by_default.result["policies"], frozen(json!("cipm")).result["policies"]);
}
