use halley_pension::pension_contributions::PensionContributions;
use halley_testkit::valuation::{at, is_close, number, value};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{example, solve};

#[test]
fn a_plan_that_meets_its_assumptions_pays_the_normal_cost() {
    // Under unit credit a hire brings a liability for dying at once, so that plan is closed.
    for census in [json!({}), json!({"cost_method": "projected_unit_credit", "entrants": []})] {
        let is_open = census == json!({});
        let request = example(
            "census",
            json!({"census": census, "measure": "cipm", "return_mean": 0.045, "return_volatility": 0}),
        );
        let projections = solve(&request).result["projections"].take();
        let funded = merged(request, json!({"initial_fund": projections[0]["accrued_liability"]}));
        let policy = solve(&funded).result["policies"][0].take();
        for time in 0..15 {
            assert_near(
                number(&policy, &format!("years.{time}.contribution.replay")),
                number(&projections[time], "normal_cost"),
                1e-4,
            );
            assert!(!is_open || (number(&projections[time], "active_members") - 85.0).abs() < 1e-9);
        }
        let fed_back = solve(&merged(funded, json!({"census": null, "projections": {"rows": projections}})));
        assert_eq!(fed_back.result["policies"][0], policy);
        assert!(!fed_back.warns("roll_forward_gap"));
    }
}

#[test]
fn a_member_file_equals_its_groups() {
    let grouped = example("census", json!({}));
    let mut file = "Member;Age;Service;Annual salary\n".to_owned();
    for row in grouped["census"]["actives"].as_array().unwrap() {
        file += &format!("x;{};{};{}\n", row["age"], row["service"], row["salary"])
            .replace('.', ",")
            .repeat(number(row, "count") as usize);
    }
    let singly = value::<PensionContributions>(&grouped, &[("census.actives", file.as_bytes())]).result;
    assert!(is_close(&singly["projections"], &solve(&grouped).result["projections"], 1e-5));
}

#[test]
fn averaged_pay_a_salary_scale_and_improving_mortality_by_hand() {
    let table: Value = [(65, 0.2), (66, 0.5), (67, 1.0)]
        .map(|(age, rate)| json!({"age": age, "rate": rate}))
        .to_vec()
        .into();
    let census = json!({
        "actives": [{"age": 64, "service": 9, "salary": 1000}], "decrements": [{"age": 65}],
        "benefits": [{"cause": "retirement", "form": "pension", "rate": 0.02, "final_average_years": 2}],
        "salary_growth": 0.1, "salary_scale": [{"age": 64, "index": 100}, {"age": 66, "index": 140}],
        "mortality": {"table": table, "valuation_year": 2030, "improvement": {"base_year": 2030, "rate": 0.1}},
        "cost_method": "projected_unit_credit",
    });
    let request = merged(
        example("census", json!({"census": null})),
        json!({"census": census, "horizon": 3, "measure": "cipm", "valuation_rate": 0.25}),
    );
    let result = solve(&request).result;
    let pension = 0.2 * (1000.0 + 1000.0 * 1.1 * 1.2) / 2.0;
    let paid = [0.0, pension, pension * 0.82, pension * 0.82 * (1.0 - 0.5 * 0.81)];
    assert!(
        is_close(&at(&result, "projections.*.benefits"), &json!(paid), 1e-9),
        "{}",
        result["projections"]
    );
    let value: f64 = (0..).zip(paid).map(|(time, paid)| paid * 0.8f64.powi(time)).sum();
    assert_near(number(&result, "projections.0.normal_cost"), 0.1 * value, 1e-9);
    assert_near(number(&result, "projections.0.accrued_liability"), 0.9 * value, 1e-9);
}

#[test]
fn a_blank_that_takes_a_default_is_named() {
    let file = b"Age,Service,Salary,Number\n58,20,60000,10\n59,20,60000,";
    let valued = value::<PensionContributions>(&example("census", json!({})), &[("census.actives", file)]);
    assert!(valued.warns("blanks for `count`, first in row 3, which were taken as 1"));
    assert_eq!(number(&valued.result, "projections.0.active_members"), 11.0);
}
