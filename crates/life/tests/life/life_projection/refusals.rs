//! Bad input is refused, at the policy or the cell that is at fault.

use halley_method::ErrorCode::{self, Conflict, MissingField, MissingRate, OutOfRange, UnknownValue};
use halley_testkit::merged;
use serde_json::{Value, json};

use super::{attempt, request_for};

fn term(changes: Value) -> Value {
    let policy = json!({
        "type": "term", "entry_age": 40, "duration_months": 30, "term": 10, "sum_assured": 1000,
        "annual_premium": 5,
    });
    merged(policy, changes)
}

/// Each row is a request, and the pointer and the code of a fault that it must have.
#[track_caller]
fn assert_refused(rows: impl IntoIterator<Item = (Value, String, ErrorCode)>) {
    let mut misses = Vec::new();
    for (request, pointer, code) in rows {
        let faults = attempt(&request, &[], 1).err().unwrap_or_default();
        if !faults.iter().any(|fault| fault.pointer == pointer && fault.code == code) {
            misses.push(format!("{request} should give {code:?} at {pointer}, and gives {faults:?}"));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[track_caller]
fn assert_cells_refused(usual: &Value, rows: &[(Value, &str, ErrorCode)]) {
    assert_refused(rows.iter().map(|(changes, field, code)| {
        let policy = merged(usual.clone(), changes.clone());
        (request_for(policy, json!({"valuation_date": "2025-12-31"})), format!("/policies/0/{field}"), *code)
    }));
}

#[track_caller]
fn assert_requests_refused(policy: &Value, rows: &[(Value, &str, ErrorCode)]) {
    assert_refused(rows.iter().map(|(changes, pointer, code)| {
        (request_for(policy.clone(), changes.clone()), (*pointer).to_owned(), *code)
    }));
}

#[test]
fn a_policy_that_lacks_a_term_or_contradicts_itself_is_refused_at_the_cell() {
    let rows = [
        (json!({"type": null}), "type", MissingField),
        (json!({"entry_age": null}), "entry_age", MissingField),
        (json!({"duration_months": null}), "duration_months", MissingField),
        (json!({"term": null}), "term", MissingField),
        (json!({"sum_assured": null}), "sum_assured", MissingField),
        (json!({"term": 2}), "term", Conflict),
        (json!({"term": 10.04}), "term", OutOfRange),
        (json!({"age": 50}), "age", Conflict),
        (json!({"birth_date": "1960-01-01"}), "birth_date", Conflict),
        (json!({"issue_date": "2015-01-01"}), "duration_months", Conflict),
        (json!({"maturity_date": "2050-01-01"}), "term", Conflict),
        (json!({"account_value": 100}), "account_value", Conflict),
        (json!({"annuity_amount": 100}), "annuity_amount", Conflict),
        (json!({"type": "decreasing_term"}), "loan_rate", MissingField),
        (json!({"type": "savings"}), "account_value", MissingField),
        (json!({"type": "savings", "duration_months": 0, "account_value": 9}), "account_value", Conflict),
        (json!({"mortality_basis": "smoker"}), "mortality_basis", UnknownValue),
    ];
    assert_cells_refused(&term(json!({})), &rows);
}

#[test]
fn a_premium_is_never_guessed_or_dropped() {
    let rows = [
        (json!({"annual_premium": null, "premium": 5}), "premium_frequency", MissingField),
        (json!({"annual_premium": null, "premium_frequency": "monthly"}), "premium", MissingField),
        (json!({"premium": 0}), "premium_frequency", MissingField),
        (json!({"premium": 5, "premium_frequency": "monthly"}), "premium", Conflict),
        (json!({"premium_frequency": "single"}), "annual_premium", Conflict),
        (json!({"premium": 0, "premium_frequency": "single"}), "annual_premium", Conflict),
        (json!({"premium_frequency": "weekly"}), "premium_frequency", UnknownValue),
        (json!({"premium_frequency": 1.2}), "premium_frequency", UnknownValue),
    ];
    assert_cells_refused(&term(json!({})), &rows);
}

#[test]
fn an_annuity_must_say_whom_it_pays_and_when() {
    let annuity = json!({"type": "annuity", "entry_age": 65, "duration_months": 5, "annuity_amount": 100});
    let rows = [
        (json!({"annuity_amount": null}), "annuity_amount", MissingField),
        (json!({"reversion": 0.5}), "second_entry_age", MissingField),
        (json!({"reversion": 0.5, "second_entry_age": 0}), "second_entry_age", MissingField),
        (json!({"second_entry_age": 60}), "reversion", MissingField),
        (json!({"sum_assured": 1000}), "sum_assured", Conflict),
        (json!({"deferral_years": 10, "term": 10}), "term", Conflict),
        (json!({"annuity_frequency": "single"}), "annuity_frequency", Conflict),
    ];
    assert_cells_refused(&annuity, &rows);
}

#[test]
fn a_fault_outside_the_policies_names_its_field() {
    let product =
        |terms: Value| json!({"products": [merged(json!({"product": "T", "type": "term"}), terms)]});
    let short_curve = json!({"flat_rate": null, "zero_rates": [{"tenor": 5, "rate": 0.03}]});
    let dated = request_for(term(json!({})), json!({"valuation_date": "2025-12-31"}));
    let rows = [
        (json!({"mortality": null}), "/mortality", MissingField),
        (json!({"curve": short_curve}), "/curve/zero_rates", ErrorCode::TooShort),
        (json!({"assumptions": {"lapse_rate": 1.5}}), "/assumptions/lapse_rate", OutOfRange),
        (json!({"group_by": ["region"]}), "/group_by/0", UnknownValue),
        (json!({"trace": ["Q"]}), "/trace/0", ErrorCode::NotFound),
        (product(json!({"product": "U"})), "/policies/0/product", UnknownValue),
        (product(json!({"type": "endowment"})), "/policies/0/type", Conflict),
        (product(json!({"loan_rate": 0.05})), "/products/0/loan_rate", Conflict),
        (product(json!({"type": "endowment", "maturity_share": 0})), "/products/0/maturity_share", Conflict),
        (
            json!({"valuation_date": "2025-12-20", "previous": {"request": dated}}),
            "/valuation_date",
            Conflict,
        ),
        (json!({"previous": {"request": dated}}), "/valuation_date", Conflict),
    ];
    assert_requests_refused(&term(json!({"product": "T"})), &rows);
}

#[test]
fn returns_must_cover_every_month_of_every_account() {
    let month = |scenario: i32, month: i32| json!({"scenario": scenario, "month": month, "rate": 0.0});
    let scenarios = |rows: Value| json!({"guarantees": {"scenarios": rows}});
    let rows = [
        (json!({"fund_returns": [{"month": 0, "rate": 0.01}]}), "/fund_returns", ErrorCode::TooShort),
        (json!({"fund_returns": [{"month": 1, "rate": 0.01}]}), "/fund_returns/0/month", Conflict),
        (
            scenarios(json!([month(1, 0), month(1, 1), month(2, 0)])),
            "/guarantees/scenarios",
            ErrorCode::TooShort,
        ),
        (scenarios(json!([month(1, 0), month(1, 1)])), "/guarantees/scenarios", ErrorCode::TooFewPaths),
        (scenarios(json!([month(1, 0), month(1, 0)])), "/guarantees/scenarios/1/month", ErrorCode::Duplicate),
        (
            json!({"guarantees": {"volatility": 0.1, "simulation": {"paths": 5}}}),
            "/guarantees/simulation/paths",
            OutOfRange,
        ),
    ];
    let account = term(json!({"type": "savings", "account_value": 100, "duration_months": 118}));
    assert_requests_refused(&account, &rows);
}

#[test]
fn a_missing_key_or_age_names_the_policy() {
    let short_table = json!({"law": null, "table": [{"age": 45, "rate": 0.01}]});
    for (changes, words) in [
        (json!({"assumptions": {"lapse_rate": [{"policy_year": "1-5", "value": 0.1}]}}), "policy_year 6"),
        (json!({"mortality": short_table}), "42"),
    ] {
        let faults = attempt(&request_for(term(json!({"id": "K-17"})), changes), &[], 1).unwrap_err();
        assert!(faults[0].pointer == "/policies/0" && faults[0].code == MissingRate, "{faults:?}");
        assert!(faults[0].message.contains("K-17") && faults[0].message.contains(words), "{faults:?}");
    }
}

#[test]
fn a_fault_in_a_file_names_its_row_and_its_heading() {
    let file = b"Policy,Type,Issue age,Months in force,Policy term,Face amount,Annual premium\n\
                 A,term,40,12,10,1000,5\n\
                 B,term,40,130,10,1000,5\n";
    let mut request = request_for(json!({}), json!({}));
    request.as_object_mut().unwrap().remove("policies");
    let faults = attempt(&request, &[("policies", file)], 1).unwrap_err();
    assert_eq!(faults[0].row, Some(3));
    assert_eq!(faults[0].column.as_deref(), Some("Policy term"));
}

#[test]
fn a_movement_needs_one_id_for_each_row() {
    let with_ids = |ids: [Value; 2]| {
        let earlier = request_for(term(json!({})), json!({}));
        let policies = ids.map(|id| term(json!({"id": id})));
        request_for(json!({}), json!({"policies": policies, "previous": {"request": earlier}}))
    };
    assert_refused([
        (with_ids([json!("P"), json!("P")]), "/policies/1/id".to_owned(), ErrorCode::Duplicate),
        (with_ids([json!("P"), json!(null)]), "/policies/1/id".to_owned(), MissingField),
    ]);
}

#[test]
fn an_unread_column_that_would_change_an_annuity_is_refused() {
    let mut request = request_for(json!({}), json!({}));
    request.as_object_mut().unwrap().remove("policies");
    for heading in ["dependant_age", "spouse_age_at_entry", "guarantee_months"] {
        let file = format!(
            "type,entry_age,duration_months,annuity_amount,{heading}\n\
             annuity,65,9,100,60\nannuity,70,9,100,72\n"
        );
        let faults = attempt(&request, &[("policies", file.as_bytes())], 1).expect_err(heading);
        assert!(faults[0].message.contains(heading), "{faults:?}");
    }
}
