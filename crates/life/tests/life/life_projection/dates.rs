//! A policy that is given by its dates is the same as one that is given by its ages and durations.

use halley_testkit::merged;
use serde_json::{Value, json};

use super::makeham::survival;
use super::{assert_same, discount, project, request_for};

fn total(policy: Value, changes: &Value) -> Value {
    let terms =
        json!({"type": "endowment", "sum_assured": 1000, "annual_premium": 40, "duration_months": null});
    project(&request_for(merged(terms, policy), changes.clone())).result["total"].take()
}

#[test]
fn an_issue_date_gives_the_months_in_force() {
    for (valuation_date, issue_date, duration_months) in [
        ("2025-12-31", "2020-01-15", 72),
        ("2025-12-31", "2025-12-31", 1),
        ("2025-12-31", "2026-01-01", 0),
        ("2025-12-31", "2026-04-30", -3),
        ("2025-02-28", "2024-01-31", 14),
        ("2025-06-15", "2024-06-15", 13),
        ("2025-06-15", "2024-06-16", 12),
    ] {
        let changes = json!({"valuation_date": valuation_date});
        assert_eq!(
            total(json!({"entry_age": 40, "term": 20, "issue_date": issue_date}), &changes),
            total(json!({"entry_age": 40, "term": 20, "duration_months": duration_months}), &changes),
            "{issue_date} at {valuation_date}"
        );
    }
}

#[test]
fn a_date_of_birth_gives_the_age_on_each_basis() {
    for (birth_date, ages) in
        [("1980-03-10", [40, 40, 41]), ("1980-03-11", [39, 40, 40]), ("1979-09-10", [40, 41, 41])]
    {
        for (basis, age) in ["last_birthday", "nearest_birthday", "next_birthday"].into_iter().zip(ages) {
            let changes = json!({"valuation_date": "2025-12-31", "age_basis": basis});
            let by_ages = total(json!({"entry_age": age, "term": 20, "duration_months": 70}), &changes);
            let by_dates = json!({"birth_date": birth_date, "issue_date": "2020-03-10", "term": 20});
            assert_eq!(total(by_dates, &changes), by_ages, "{birth_date} by {basis}");
        }
    }
}

#[test]
fn a_term_may_end_on_its_anniversary_or_the_day_before() {
    let changes = json!({"valuation_date": "2025-12-31"});
    let by_ages = total(json!({"entry_age": 40, "term": 20, "duration_months": 70}), &changes);
    for maturity_date in ["2040-03-01", "2040-02-29"] {
        let by_dates = json!({"age": 45, "issue_date": "2020-03-01", "maturity_date": maturity_date});
        assert_eq!(total(by_dates, &changes), by_ages);
    }
}

#[test]
fn a_calendar_year_is_that_in_which_the_policy_year_starts() {
    let policy = json!({
        "type": "term", "entry_age": 40, "term": 10, "duration_months": 30, "sum_assured": 1, "premium": 0,
    });
    let expense = json!([{"value": 0}, {"calendar_year": 2026, "value": 12}]);
    let changes = json!({"valuation_date": "2025-12-31", "assumptions": {"maintenance_expense": expense}});
    // The policy was issued in July 2023, so its year 2026 is months 6 to 17 of the projection.
    let expected: f64 = (6..18).map(|month| survival(40, 30 + month) * discount(month)).sum();
    assert_same(project(&request_for(policy, changes)).value_of("expenses"), expected / survival(40, 30));
}
