//! The gain and loss, on a small scheme whose true causes are known.

use halley_testkit::valuation::{find, number};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{example, liability, value};

/// Nobody leaves service before 65, so an active member who stays is no surprise.
fn scheme(date: &str, members: Value) -> Value {
    let assumptions = json!({"withdrawal_rate": 0, "death_rate": 0});
    example(
        "headline",
        json!({"valuation_date": date, "members": members, "assumptions": assumptions, "trace": null}),
    )
}

fn active(age: u32, salary: f64) -> Value {
    json!({"id": "A", "status": "active", "sex": "M", "age": age, "service": age - 30, "salary": salary})
}

fn widow(age: u32, pension: f64) -> Value {
    json!({"id": "W", "status": "spouse", "sex": "F", "age": age, "pension": pension})
}

/// The causes, which must leave nothing unexplained.
fn explain(earlier: &Value, later: &Value) -> impl Fn(&str) -> f64 + use<> {
    let result = value(&merged(later.clone(), json!({"previous": {"request": earlier}}))).result;
    let steps = result["gain_and_loss"]["steps"].clone();
    assert_near(number(&result, "gain_and_loss.opening"), liability(earlier), 1e-6);
    assert_near(number(steps.as_array().unwrap().last().unwrap(), "balance"), liability(later), 1e-6);
    move |cause| number(find(&steps, "cause", cause), "change")
}

#[test]
fn a_year_that_goes_as_expected_has_only_its_normal_cost_and_interest() {
    let earlier = scheme("2024-12-31", json!([active(50, 50_000.0)]));
    let change = explain(&earlier, &scheme("2025-12-31", json!([active(51, 51_500.0)])));
    let normal_cost = number(&value(&earlier).result, "total.normal_cost");
    assert_near(change("normal_cost"), normal_cost, 1e-6);
    assert_near(change("interest"), 0.045 * (liability(&earlier) + normal_cost), 1e-6);
    for cause in ["benefits", "salaries", "exits_from_service", "new_members"] {
        assert_near(change(cause), 0.0, 1e-6);
    }
}

#[test]
fn each_surprise_goes_to_its_own_cause() {
    let earlier = scheme("2024-12-31", json!([active(50, 50_000.0), widow(80, 10_000.0)]));
    let joiner = merged(active(35, 40_000.0), json!({"id": "N"}));
    let later = scheme("2025-12-31", json!([active(51, 54_000.0), widow(81, 10_500.0), joiner]));
    let lower_rate = json!({"curve": {"flat_rate": 0.04}});
    let change = explain(&earlier, &merged(later, lower_rate.clone()));

    let of = |members: Value| liability(&scheme("2025-12-31", members));
    let at_lower_rate =
        |members: Value| liability(&merged(scheme("2025-12-31", members), lower_rate.clone()));
    assert_near(change("salaries"), of(json!([active(51, 2_500.0)])), 1e-6);
    assert_near(change("pension_increases"), of(json!([widow(81, 300.0)])), 1e-6);
    let stayers = json!([active(51, 54_000.0), widow(81, 10_500.0)]);
    assert_near(change("curve"), at_lower_rate(stayers.clone()) - of(stayers), 1e-6);
    assert_near(change("new_members"), at_lower_rate(json!([joiner])), 1e-6);
}

/// A survivor costs q × V more than expected and a death saves (1 − q) × V, where V is next year's liability.
#[test]
fn a_death_and_a_survival_differ_by_the_whole_liability() {
    let earlier = scheme("2024-12-31", json!([active(50, 50_000.0), widow(80, 10_000.0)]));
    let survives =
        explain(&earlier, &scheme("2025-12-31", json!([active(51, 51_500.0), widow(81, 10_200.0)])));
    let dies = explain(&earlier, &scheme("2025-12-31", json!([active(51, 51_500.0)])));
    let whole = liability(&scheme("2025-12-31", json!([widow(81, 10_200.0)])));
    assert_near(survives("pensioners_deaths") - dies("pensioners_deaths"), whole, 1e-6);

    let traced = value(&merged(earlier, json!({"trace": ["W"]}))).result;
    let death_rate = number(&traced, "traces.0.years.0.pensioner_death_rate");
    assert_near(survives("pensioners_deaths"), death_rate * whole, 1e-6);
}
