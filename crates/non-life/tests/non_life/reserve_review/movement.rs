//! Actual against expected and the roll-forward, worked by hand and by second routes.

use halley_method::WarningCode;
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::valuation::{at, is_close, number, numbers};
use halley_testkit::{assert_near, assert_relatively_near, example_of, merged};
use serde_json::{Value, json};

use super::books::{Book, random_judgements, request_for};
use super::{MOVEMENT_LINES, after, cumulative, review, small};

fn a_year_on(fields: Value) -> Value {
    merged(cumulative(json!({"paid": [[100, 160, 176, 176], [100, 140, 160], [100, 170], [120]]})), fields)
}

/// The lines that are not named must be zero.
#[track_caller]
fn assert_lines(result: &Value, expected: Value) {
    for line in MOVEMENT_LINES {
        let amount = number(&result["movement"], line);
        assert!((amount - expected[line].as_f64().unwrap_or(0.0)).abs() < 1e-9, "{line} is {amount}");
    }
}

#[test]
fn experience_follows_the_previous_method() {
    let judgements = json!({
        "priors": [{"origin": 3, "ultimate": 220}],
        "selections": [{"origin": 3, "method": "bornhuetter_ferguson"}],
    });
    let result = review(&after(&small(judgements), a_year_on(json!({})))).result;
    // The third origin had 220 × (1 - 1/1.65) to pay. On the old pattern it now has 220 × (1 - 1/1.1) = 20.
    let third = 220.0 * 0.65 / 1.65;
    let second_factor = 336.0 / 300.0;
    assert_lines(
        &result,
        json!({
            "opening_unpaid": 14.0 + third,
            "paid_on_earlier_origins": -90,
            "experience": (160.0 - 154.0) + (190.0 - 100.0 - third),
            "assumptions": 220.0 * (1.0 - 1.0 / second_factor) - 20.0,
            "new_origins": 120.0 * 470.0 / 300.0 * second_factor,
            "paid_on_new_origins": -120,
        }),
    );
    assert_near(number(&result, "segments.0.emergence.expected_paid"), 14.0 + third * 50.0 / 65.0, 1e-9);
}

#[test]
fn a_corrected_cell_has_a_line_of_its_own() {
    let factors = json!({"selected_factors": [{"measure": "paid", "development": 1, "factor": 1.5}]});
    let corrected = small(json!({"paid": [[100, 160, 176], [100, 150], [100]]}));
    let valued = review(&after(&small(factors), corrected));
    // The second origin's ultimate rises by 11, of which 10 has been paid.
    assert_lines(&valued.result, json!({"opening_unpaid": 79, "restatement": 1}));
    let cell = json!({"measure": "paid", "origin": "2", "development": 2, "previous": 140, "current": 150});
    assert!(is_close(&at(&valued.result, "segments.0.restated_cells"), &json!([cell]), 0.0));
    assert!(valued.has_warning(WarningCode::Restated));
}

#[test]
fn it_opens_at_the_stored_figure() {
    let mut request = after(&small(json!({})), small(json!({})));
    request["previous"]["result"]["segments"][0]["total"]["unpaid"] = json!(70);
    let valued = review(&request);
    assert_lines(&valued.result, json!({"opening_unpaid": 70, "change_of_model": 9}));
    assert!(valued.has_warning(WarningCode::ModelChanged));

    request["previous"]["result"] = Value::Null;
    assert_lines(&review(&request).result, json!({"opening_unpaid": 79}));
}

#[test]
fn segments_that_come_and_go_are_accounted_for() {
    let [kept, gone, new] =
        [("Kept", 1), ("Gone", 2), ("New", 3)].map(|(name, seed)| Book::random(name, seed, false));
    let before = request_for(&[&gone, &kept], 32);
    let opening = numbers(&review(&before).result, "segments.*.total.unpaid");
    let result = review(&after(&before, request_for(&[&kept, &new], 32))).result;
    assert_lines(
        &result,
        json!({
            "opening_unpaid": opening[0] + opening[1],
            "removed": -opening[0],
            "new_origins": number(&result, "segments.1.total.ultimate"),
            "paid_on_new_origins": -number(&result, "segments.1.total.paid"),
        }),
    );
}

#[test]
fn the_expected_payments_are_the_previous_first_cash_flow() {
    for seed in 0..10 {
        let book = Book::random("A", seed, false);
        let mut before = merged(request_for(&[&book], 32), random_judgements(seed, 32));
        // With a tail, every origin has a pattern to pay on.
        before["patterns"][1]["tail_factor"] = json!(1.04);
        let first_flow = number(&review(&before).result, "cash_flows.0.amount");
        let result = review(&after(&before, request_for(&[&book], 36))).result;
        assert_relatively_near(number(&result, "segments.0.emergence.expected_paid"), first_flow, 1e-9);
    }
}

#[test]
fn a_year_that_goes_as_expected_only_pays_and_unwinds() {
    let terms = |rate: f64| json!({"timing": "end", "curve": {"flat_rate": rate}});
    let as_expected = json!({"paid": [[100, 160, 176], [100, 140, 154], [100, 150]]});
    let result = review(&after(&small(terms(0.25)), merged(cumulative(as_expected), terms(0.5)))).result;
    assert_lines(&result, json!({"opening_unpaid": 79, "paid_on_earlier_origins": -64}));

    // The payments of 64 and 15 were worth 60.8. The 15 is now worth 12 on the old curve, and 10 on the new.
    let expected = json!({
        "opening": 60.8, "change_of_model": 0, "unwinding": 60.8 * 0.25, "change_in_unpaid": -64,
        "discount_on_changes": 0, "change_of_curve": -2, "closing": 10,
    });
    assert!(is_close(&result["movement"]["discounted"], &expected, 1e-9), "{}", result["movement"]);
}

#[test]
fn a_quarter_on_the_previous_pattern_is_read_between_its_ages() {
    let cell =
        |origin, development, value| json!({"origin": origin, "development": development, "value": value});
    let before = cumulative(json!({"paid": [cell(2024, 9, 40), cell(2024, 21, 100), cell(2025, 9, 80)]}));
    let today = cumulative(json!({"paid": [cell(2024, 12, 50), cell(2024, 24, 100), cell(2025, 12, 121)]}));
    let valued = review(&after(&before, today));
    // The older year had 40% at 9 months and 50% at 12. The newer one's ultimate was 200, and is now 121/0.5.
    assert_near(number(&valued.result, "segments.0.emergence.expected_paid"), 20.0, 1e-9);
    let lines = json!({
        "opening_unpaid": 70,
        "paid_on_earlier_origins": -41,
        "experience": 42,
        "further_exposure": 50,
    });
    assert_lines(&valued.result, lines);
    assert!(valued.has_warning(WarningCode::InterpolatedPattern));

    // If the older year is not known at 12 months, a straight line gives 55%.
    let today = cumulative(json!({"paid": [cell(2024, 24, 100), cell(2025, 12, 121)]}));
    assert_near(
        number(&review(&after(&before, today)).result, "segments.0.emergence.expected_paid"),
        30.0,
        1e-9,
    );
}

/// A straight line between the ages would fail this, since claims emerge on a curve.
#[test]
fn claims_that_keep_to_their_pattern_give_no_experience_in_any_quarter() {
    let book = Book::without_noise();
    for quarters in 28..34 {
        let result =
            review(&after(&request_for(&[&book], quarters), request_for(&[&book], quarters + 1))).result;
        for line in ["experience", "assumptions"] {
            assert_near(number(&result["movement"], line), 0.0, 1e-9);
        }
    }
}

#[test]
fn rounding_is_no_change_of_model() {
    let request = example_of::<ReserveReview>("headline", json!({"simulation": null}));
    let result = review(&after(&request, request.clone())).result;
    assert_eq!(at(&result, "segments.*.movement.discounted.change_of_model"), json!([0.0, 0.0, 0.0]));
}
