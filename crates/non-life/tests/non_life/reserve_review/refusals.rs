//! Requests that must be refused, by the field at fault.

use halley_method::ErrorCode::{
    Conflict, Duplicate, MissingField, NoFactor, OutOfRange, UnknownValue, WrongType,
};
use halley_method::{Limits, WarningCode};
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::example_of;
use halley_testkit::refusals::{assert_fault, assert_faults};
use halley_testkit::valuation::{at, attempt};
use serde_json::json;

use super::{after, review, small};

#[test]
fn a_judgement_that_is_unclear_or_names_nothing() {
    let selections = |rows| json!({"selections": rows});
    let half = json!({"method": "chain_ladder", "measure": "paid", "weight": 0.5});
    let factor = |age| json!({"measure": "paid", "development": age, "factor": 1.1});
    assert_faults::<ReserveReview>(
        "headline",
        &[
            (selections(json!([half])), "/selections/0/weight", OutOfRange),
            (selections(json!([half, half])), "/selections/1", Duplicate),
            (selections(json!([{"method": "chain_ladder"}])), "/selections/0/measure", MissingField),
            (selections(json!([{"ultimate": 5}])), "/selections/0", MissingField),
            (selections(json!([{"origin": 2031, "ultimate": 5}])), "/selections/0", UnknownValue),
            (
                selections(json!([{"segment": "Marine", "method": "expected_loss"}])),
                "/selections/0",
                UnknownValue,
            ),
            (json!({"exclude": [{"origin": 2025, "development": 12}]}), "/exclude/0", UnknownValue),
            (json!({"exclude": [{"diagonal": 2016}]}), "/exclude/0", UnknownValue),
            (json!({"exclude": [{"origin": 2016}]}), "/selected_factors", NoFactor),
            (json!({"selected_factors": [factor(18)]}), "/selected_factors/0", UnknownValue),
            (json!({"selected_factors": [factor(24), factor(24)]}), "/selected_factors/1", Duplicate),
            (json!({"patterns": [{"tail_factor": 1.1, "tail_curve": "weibull"}]}), "/patterns/0", Conflict),
            (json!({"priors": [{"ultimate": 5}]}), "/priors/0", MissingField),
            (json!({"only_segments": ["Marine"]}), "/only_segments/0", UnknownValue),
        ],
    );
}

#[test]
fn margins_that_lack_what_they_need() {
    let pair = |one, other, value| json!({"segment": one, "other_segment": other, "correlation": value});
    let impossible = [
        pair("Motor", "Liability", 0.9),
        pair("Motor", "Property", 0.9),
        pair("Liability", "Property", -0.9),
    ];
    let unequal = [pair("Motor", "Liability", 0.5), pair("Liability", "Motor", 0.4)];
    assert_faults::<ReserveReview>(
        "headline",
        &[
            (json!({"curve": null}), "/curve", MissingField),
            (json!({"correlation": null}), "/correlations", MissingField),
            (json!({"correlation": null, "correlations": null}), "/correlation", MissingField),
            (json!({"correlation": -0.6, "correlations": null}), "/correlation", OutOfRange),
            (json!({"correlations": impossible}), "/correlations", Conflict),
            (json!({"correlations": unequal}), "/correlations/1/correlation", Conflict),
            (
                json!({"correlations": [pair("Motor", "Marine", 0.5)]}),
                "/correlations/0/other_segment",
                UnknownValue,
            ),
            (json!({"simulation": null, "copula_degrees_of_freedom": 4}), "/simulation", MissingField),
            (json!({"premiums": [{"origin": 2020, "premium": 5}]}), "/premiums/0/segment", MissingField),
        ],
    );
}

#[test]
fn claims_that_do_not_fit_together() {
    let longer = json!({"paid": [[100, 160, 176, 180], [100, 140, 150], [100, 150], [90]]});
    let nine_months = json!([
        {"origin": 2025, "development": 9, "value": 5, "premium": 9},
        {"origin": 2024, "development": 21, "value": 9},
    ]);
    for (request, pointer, code) in [
        (small(json!({"paid": null, "case": [[1, 2], [1]]})), "/triangle", MissingField),
        (small(json!({"paid": null, "reported_count": [[1, 2], [1]]})), "/triangle", MissingField),
        (
            small(json!({"previous": {"request": small(json!({})), "result": {"segments": {"rows": []}}}})),
            "/previous/result/segments",
            WrongType,
        ),
        (small(json!({"incurred": [[150, 180, 180], [160], [170]]})), "/incurred", Conflict),
        (small(json!({"triangle": [{"origin": 1, "development": 1, "paid": 5}]})), "/paid", Conflict),
        (small(json!({"paid": nine_months})), "/part_premium", MissingField),
        (
            small(json!({"paid": [[1, 2, 3], [1, 2]], "premiums": [{"origin": 3, "premium": 5}]})),
            "/paid",
            MissingField,
        ),
        (small(json!({"previous": {}})), "/previous", MissingField),
        (after(&small(longer), small(json!({}))), "/previous", Conflict),
    ] {
        assert_fault::<ReserveReview>(&request, &[], pointer, code);
    }
}

#[test]
fn weight_on_a_method_with_no_figure_costs_only_its_segment() {
    let alone = small(json!({"selections": [{"method": "cape_cod"}]}));
    let faults = attempt::<ReserveReview>(&alone, &[], 1, &Limits::DEFAULT).unwrap_err();
    assert!(faults[0].pointer == "/selections/0" && faults[0].code == Conflict);
    assert!(faults[0].message.contains("no premium"));

    let selections = json!([{"segment": "Motor", "method": "berquist_sherman", "measure": "incurred"}]);
    let valued = review(&example_of::<ReserveReview>(
        "headline",
        json!({"selections": selections, "simulation": null}),
    ));
    assert!(valued.has_warning(WarningCode::SegmentsFailed));
    assert!(at(&valued.result, "segments.0.reason").as_str().unwrap().contains("case_trend"));
    assert!(at(&valued.result, "segments.1.total").is_object());
}
