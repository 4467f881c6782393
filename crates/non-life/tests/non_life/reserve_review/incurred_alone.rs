//! A review that has incurred claims but no paid ones.

use halley_method::{ErrorCode, WarningCode};
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{at, is_close, number};
use halley_testkit::{assert_near, assert_relatively_near, example_of, merged};
use serde_json::{Value, json};

use super::workings::assert_workings_agree;
use super::{after, cumulative, review};

/// The factors are 1.5 and 1.1, so the origins have IBNR of 0, 14 and 65.
fn alone(fields: Value) -> Value {
    merged(cumulative(json!({"incurred": [[100, 160, 176], [100, 140], [100]]})), fields)
}

#[test]
fn it_gives_ultimates_and_ibnr_but_nothing_that_needs_payments() {
    let valued = review(&alone(json!({"methods": ["chain_ladder", "munich", "case_outstanding"]})));
    let result = &valued.result;
    assert!(is_close(&at(result, "segments.0.origins.*.figures.ibnr"), &json!([0, 14, 65]), 1e-9));
    assert_near(number(result, "total.ultimate"), 495.0, 1e-9);
    for path in ["total.paid", "total.case", "total.unpaid", "segments.0.methods.0.unpaid"] {
        assert_eq!(at(result, path), Value::Null, "{path}");
    }
    for path in ["cash_flows", "segments.0.cash_flows", "range.lognormal"] {
        assert_eq!(at(result, path), json!([]), "{path}");
    }
    assert_eq!(at(result, "segments.0.unavailable.*.reason"), json!(vec!["there are no paid claims"; 2]));
    assert!(valued.has_warning(WarningCode::IncurredBasis));
}

#[test]
fn its_ultimates_are_those_that_it_has_beside_paid_claims() {
    let selections = json!([
        {"method": "cape_cod", "measure": "incurred", "weight": 0.5},
        {"method": "expected_loss", "weight": 0.5},
    ]);
    let changes = json!({
        "selections": null, "patterns": null, "exclude": null, "selected_factors": null, "simulation": null,
        "curve": null, "risk_adjustment": null, "risk_margin": null, "booked": null, "settings": null,
    });
    let mut request = example_of::<ReserveReview>("headline", changes);
    request["selections"] = selections;
    request["settings"] = json!([{"range_measure": "incurred", "range_scaling": "additive"}]);
    let beside_paid = review(&request).result;

    request["settings"] = Value::Null;
    for cell in request["triangle"].as_array_mut().unwrap() {
        cell["paid"] = Value::Null;
    }
    let result = review(&request).result;
    for path in ["total.ultimate", "total.ibnr", "range.standard_error", "range.one_year_standard_error"] {
        assert_relatively_near(number(&result, path), number(&beside_paid, path), 1e-12);
    }
    assert_workings_agree(&request, &[]);
}

#[test]
fn its_bootstrap_is_of_the_ibnr() {
    let selections = json!([{"origin": 3, "ultimate": 180}]);
    let request = alone(json!({"selections": selections, "simulation": {"paths": 2000, "seed": 1}}));
    assert_near(number(&review(&request).result, "range.simulated.mean"), 14.0 + 80.0, 1e-6);
}

#[test]
fn the_next_review_has_actual_against_expected_but_no_movement() {
    let previous = alone(json!({"selections": [{"method": "latest"}]}));
    let incurred = json!([[100, 160, 176, 176], [100, 140, 150], [100, 155], [100]]);
    let paid = json!([[50, 100, 150, 170], [50, 90, 140], [50, 95], [50]]);
    for paid in [Value::Null, paid] {
        let today = cumulative(json!({"incurred": incurred, "paid": paid}));
        let valued = review(&after(&previous, today));
        let result = &valued.result;
        // The carried selection is still the latest incurred amount.
        assert_eq!(at(result, "total.ultimate"), 581.0);
        assert_eq!(at(result, "total.change_in_ultimate"), 65.0);
        assert_eq!(at(result, "segments.0.emergence.actual_incurred"), 65.0);
        for path in ["movement", "segments.0.origins.3.movement", "segments.0.emergence.actual_paid"] {
            assert_eq!(at(result, path), Value::Null, "{path}");
        }
        assert!(valued.has_warning(WarningCode::IncurredBasis));
    }
}

#[test]
fn what_needs_unpaid_claims_is_refused() {
    for (field, given) in [
        ("curve", json!({"flat_rate": 0.03})),
        ("risk_adjustment", json!({"level": 0.75})),
        ("booked", json!(9)),
    ] {
        let request = alone(json!({field: given}));
        assert_fault::<ReserveReview>(&request, &[], &format!("/{field}"), ErrorCode::Conflict);
    }
}

#[test]
fn payments_under_an_unknown_heading_are_not_passed_over() {
    for heading in ["Amount paid to date", "Net payments"] {
        let claims = format!("origin,development,{heading},incurred\n1,1,50,100\n1,2,90,160\n2,1,60,100\n");
        let files = [("triangle", claims.as_bytes())];
        assert_fault::<ReserveReview>(&cumulative(json!({})), &files, "/triangle", ErrorCode::UnreadColumn);
    }
}
