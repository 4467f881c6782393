//! The reference scheme, and the identities that tie the tables of a result together.

use halley_method::{Limits, WarningCode};
use halley_pension::pension_contributions::PensionContributions;
use halley_pension::pension_valuation::PensionValuation;
use halley_testkit::cases::assert_cases;
use halley_testkit::valuation::{self, Row, at, data, number, numbers, rows_of};
use halley_testkit::{assert_near, assert_relatively_near};
use serde_json::{Value, json};

use super::{example, liability, value};

fn figure(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_reference_cases_match() {
    assert_cases::<PensionValuation>(false, at);
}

/// The reference files are rounded to six decimals.
#[test]
fn every_member_and_every_year_match() {
    let valued = value(&example("full", json!({})));
    let members = rows_of(&data("pension/expected_members.csv"));
    assert_eq!(valued.tables["by_member"].len(), members.len());
    for (row, expected) in valued.tables["by_member"].iter().zip(&members) {
        assert_eq!([&row["id"], &row["status"]], [&expected["id"], &expected["status"]]);
        assert_near(figure(row, "value_of_benefits"), figure(expected, "pv_benefits"), 1e-6);
        for column in ["liability", "normal_cost"] {
            assert_near(figure(row, column), figure(expected, column), 1e-6);
        }
    }
    for column in ["benefits", "accrued_benefits"] {
        let paid = numbers(&valued.result, &format!("years.*.{column}"));
        for (year, expected) in rows_of(&data("pension/expected_cash_flows.csv")).iter().enumerate() {
            assert_near(paid.get(year).copied().unwrap_or_default(), figure(expected, column), 1e-6);
        }
    }
}

/// Values are found backwards and payments forwards, so each checks the other.
#[test]
fn the_cash_flows_are_worth_the_liability() {
    let flat = json!({"zero_rates": null, "extrapolation": null, "flat_rate": 0.04});
    for name in ["headline", "full", "tranches"] {
        for (service, total) in [("accrued", "total.liability"), ("all", "total.value_of_benefits")] {
            let result = value(&example(name, json!({"curve": flat, "cash_flows_of": service}))).result;
            let flows = numbers(&result, "cash_flows.*.time")
                .into_iter()
                .zip(numbers(&result, "cash_flows.*.amount"));
            let worth: f64 = flows.map(|(time, amount)| amount * 1.04_f64.powf(-time)).sum();
            assert_relatively_near(worth, number(&result, total), 1e-11);
        }
    }
}

#[test]
fn the_projections_feed_pension_contributions_as_they_are() {
    for method in ["projected_unit_credit", "entry_age_normal"] {
        let changes = json!({"cost_method": method, "benefits": {"member_contribution_rate": 0.05}});
        let result = value(&example("full", changes)).result;
        let opening = number(&result, "total.liability");
        assert_relatively_near(number(&result, "projections.0.accrued_liability"), opening, 1e-11);

        // A full fund that earns the valuation rate needs only the sponsor's share of the normal cost.
        let request = json!({
            "projections": result["projections"], "horizon": 30, "initial_fund": opening, "measure": "cipm",
            "valuation_rate": 0.045, "return_mean": 0.045, "return_volatility": 0,
        });
        let funded = valuation::value::<PensionContributions>(&request, &[]);
        assert!(!funded.has_warning(WarningCode::RollForwardGap));
        let first = number(&funded.result, "policies.0.first_contribution");
        assert_relatively_near(first, number(&result, "total.employer_normal_cost"), 1e-9);
        assert_relatively_near(number(&funded.result, "policies.0.final_funding_ratio"), 1.0, 1e-9);
    }
}

#[test]
fn dates_give_what_their_ages_and_service_give() {
    let with = |member: Value| {
        liability(&example(
            "headline",
            json!({"members": [member], "valuation_date": "2025-12-31", "trace": null}),
        ))
    };
    assert_relatively_near(
        with(json!({"status": "Active", "sex": "female", "birth_date": "1980-11-30", "service": 12,
                   "salary": 5e4})),
        with(json!({"status": "active", "sex": "F", "age": 45, "service": 12, "salary": 5e4})),
        1e-14,
    );
    assert_relatively_near(
        with(json!({"status": "active", "sex": "F", "age": 45, "entry_date": "2013-12-31", "salary": 5e4})),
        with(json!({"status": "active", "sex": "F", "age": 45, "service": 12, "salary": 5e4})),
        1e-3,
    );
}

#[test]
fn a_status_may_have_its_own_mortality() {
    let table = |multiplier: f64| json!({"builtin": "us-ssa-2017-male", "multiplier": multiplier});
    let with = |status: &str, bases: Value| {
        let member = json!({"status": status, "sex": "M", "age": 70, "pension": 1});
        let changes = json!({"members": [member], "trace": null, "mortality_bases": bases,
                             "benefits": {"reversion": 0}});
        liability(&example("headline", changes))
    };
    let by_status = json!({"male": table(1.0), "male spouse": table(1.5)});
    assert_eq!(with("pensioner", by_status.clone()), with("pensioner", json!({"male": table(1.0)})));
    assert_eq!(with("spouse", by_status), with("spouse", json!({"male": table(1.5)})));
}

#[test]
fn groups_and_traces_add_up() {
    let result = value(&example("tranches", json!({"trace": ["A1", "A2", "A3", "D1", "P1", "S1"]}))).result;
    let total = |path: &str| numbers(&result, path).iter().sum::<f64>();
    assert_relatively_near(total("groups.*.value.liability"), number(&result, "total.liability"), 1e-12);
    let traced: f64 = (0..6).map(|member| total(&format!("traces.{member}.years.*.value_of_benefits"))).sum();
    assert_relatively_near(traced, number(&result, "total.value_of_benefits"), 1e-11);
}

#[test]
fn the_threads_do_not_change_a_bit() {
    let mut request = example("full", json!({}));
    let rows = request["members"]["rows"].as_array_mut().unwrap();
    let members = rows[1..].to_vec();
    rows.extend(members.into_iter().cycle().take(2000));
    let on = |threads| {
        valuation::attempt::<PensionValuation>(&request, &[], threads, &Limits::DEFAULT).unwrap().result
    };
    assert_eq!(on(1), on(3));
}
