//! Ranges around selections: their identities, the tail's payments, and the requests that are refused.

use halley_method::ErrorCode::{Conflict, Duplicate, MissingField, NoFactor, OutOfRange, UnknownValue};
use halley_method::{Limits, WarningCode};
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::refusals::assert_faults;
use halley_testkit::valuation::{at, attempt, config, is_close, number, numbers, sum, value};
use halley_testkit::{assert_near, assert_relatively_near, example_of, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{has_warning_that_says, reserve, reserve_raa};

fn taylor_ashe(changes: Value) -> Value {
    value::<LossReserve>(&example_of::<LossReserve>("headline", changes), &[]).result
}

/// Triangles of positive increments in which each origin is one or two ages behind the last.
fn increments() -> impl Strategy<Value = Vec<Vec<f64>>> {
    (5..9usize, 1..3usize).prop_flat_map(|(origins, gap)| {
        let row = |origin| proptest::collection::vec(100.0..300.0, gap * (origins - origin));
        (0..origins).map(row).collect::<Vec<_>>()
    })
}

fn selections() -> impl Strategy<Value = Value> {
    let average = proptest::sample::select(vec!["volume", "simple", "regression"]);
    let selected = proptest::collection::vec(proptest::option::of(0.9..2.0), 0..5);
    (average, selected, 3..9usize, 0..2usize, 0.95..1.2).prop_map(
        |(average, selected, window, high, tail)| {
            json!({
                "cumulative": false,
                "average": average,
                "selected_factors": selected,
                "latest_periods": window,
                "drop_high": high,
                "exclude": [{"origin": 2, "development": 1}],
                "tail": {"factor": tail, "standard_error": 0.01, "process_deviation": 0.1},
            })
        },
    )
}

fn root_sum_of_squares(errors: &[f64]) -> f64 {
    errors.iter().map(|error| error * error).sum::<f64>().sqrt()
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn the_years_add_up_to_mack_and_the_mean_is_the_selection(
        rows in increments(),
        selections in selections(),
        selected in -100.0..5000.0,
    ) {
        let changes = json!({
            "triangle": rows,
            "selected_reserves": [{"origin": 4, "reserve": selected}],
            "simulation": {"paths": 200, "seed": 1},
            "levels": [0.5],
        });
        let result = reserve(merged(selections, changes)).result;
        let figure = |path: &str| number(&result, &format!("total.{path}"));
        let years = at(&result, "segments.0.run_off");
        let run_off = |field: &str| root_sum_of_squares(&numbers(&years, &format!("*.{field}")));
        assert_relatively_near(run_off("standard_error"), figure("mack.standard_error"), 1e-10);
        assert_relatively_near(run_off("selected_standard_error"), figure("selected.standard_error"), 1e-10);
        prop_assert!(figure("one_year_standard_error") <= figure("mack.standard_error"));
        assert_near(figure("selected.bootstrap.mean"), figure("selected.reserve"), 1e-7);
        assert_near(number(&result, "segments.0.origins.3.figures.selected.bootstrap.mean"), selected, 1e-7);
    }

    #[test]
    fn selecting_the_estimates_changes_no_error(rows in increments()) {
        let request = json!({"triangle": rows, "cumulative": false});
        let plain = reserve(request.clone()).result;
        let factors = at(&plain, "segments.0.steps.*.factor");
        let selected = reserve(merged(request, json!({"selected_factors": factors}))).result;
        let by_origin = "segments.0.origins.*.figures.one_year_standard_error";
        for path in ["total.mack.standard_error", "total.one_year_standard_error", by_origin] {
            prop_assert!(is_close(&at(&selected, path), &at(&plain, path), 1e-8), "{}", path);
        }
    }
}

#[test]
fn a_seeded_bootstrap_with_no_selections_keeps_its_figures() {
    // Release 0.1.0 gave this mean.
    for changes in [json!({}), json!({"re_reserving": true, "curve": {"flat_rate": 0.03}})] {
        let result = taylor_ashe(merged(json!({"simulation": {"seed": 1}}), changes));
        assert_eq!(number(&result, "total.bootstrap.mean"), 18_884_400.968_115_088);
    }
}

#[test]
fn every_simulation_is_the_same_on_any_threads() {
    let tail = json!({"curve": "weibull", "payment": "by_step"});
    let changes = json!({"drop_high": 1, "tail": tail, "simulation": {"paths": 3000}});
    let request = example_of::<LossReserve>("selected-reserve", changes);
    let on_threads = |threads| attempt::<LossReserve>(&request, &[], threads, &Limits::DEFAULT).unwrap();
    let valued = on_threads(1);
    assert_eq!(valued.result, on_threads(3).result);
    assert_eq!(at(&valued.result, "segments.0.unavailable"), json!([]));
    assert!(has_warning_that_says(&valued, WarningCode::RangeAroundSelection, "understates"));
}

#[test]
fn a_tail_is_paid_in_one_step_unless_it_is_spread() {
    let payments = |tail: Value| {
        let result = reserve(json!({"triangle": [[100, 140, 168]], "tail": tail})).result;
        assert_near(sum(&at(&result, "cash_flows.*.amount")), number(&result, "total.reserve"), 1e-10);
        at(&result, "cash_flows.*.amount")
    };
    // The growth halves at each step, so the next two factors are 1.1 and 1.05.
    let curve = json!({"curve": "exponential", "periods": 2});
    assert!(is_close(&payments(curve.clone()), &json!([26.04]), 1e-10));
    assert!(is_close(&payments(merged(curve, json!({"payment": "by_step"}))), &json!([16.8, 9.24]), 1e-10));
    let given = json!({"factor": 1.25, "payment": "by_step", "decay": 0.5, "periods": 3});
    assert!(is_close(&payments(given), &json!([24, 12, 6]), 1e-10));
    let bondy = payments(json!({"curve": "bondy", "payment": "by_step"}));
    assert_near(number(&bondy, "0"), 168.0 * (1.2f64.sqrt() - 1.0), 1e-8);
}

#[test]
fn a_tails_decay_is_by_the_year() {
    let tail = json!({"factor": 1.1, "payment": "by_step", "decay": 0.25});
    let result = reserve(json!({"triangle": [[100, 140]], "development_months": 6, "tail": tail})).result;
    assert_near(number(&result, "cash_flows.2.amount") / number(&result, "cash_flows.0.amount"), 0.25, 1e-12);
}

#[test]
fn a_curve_never_replaces_a_selected_factor() {
    let selected = json!([null, null, null, null, null, null, null, 1.07]);
    let result = taylor_ashe(
        json!({"selected_factors": selected, "tail": {"curve": "exponential", "attachment_age": 7}}),
    );
    let sources = at(&result, "segments.0.steps.*.source");
    assert_eq!(sources.as_array().unwrap()[5..], ["estimated", "curve", "selected", "curve"]);
    assert_eq!(number(&result, "segments.0.steps.7.factor"), 1.07);
}

#[test]
fn case_reserves_are_added_before_the_scaling() {
    // The reserves are 0, 14 and 65, so with the case reserves the selection is twice the model's unpaid.
    let rows: Vec<Value> = [(1, 20, 10), (2, 68, 20), (3, 190, 30)]
        .map(|(origin, reserve, case)| json!({"origin": origin, "reserve": reserve, "case_reserve": case}))
        .into();
    let triangle = json!([[100, 160, 176], [100, 140], [100]]);
    let result =
        reserve(json!({"triangle": triangle, "basis": "incurred", "selected_reserves": rows})).result;
    let doubled = 2.0 * number(&result, "total.mack.standard_error");
    assert_near(number(&result, "total.selected.standard_error"), doubled, 1e-10);
    assert_eq!(number(&result, "total.selected.reserve"), 278.0);
}

#[test]
fn an_origin_that_cannot_be_multiplied_is_shifted_with_a_warning() {
    let rows = json!([{"origin": 1981, "reserve": 500}, {"origin": 1990, "reserve": -100}]);
    let valued = reserve_raa(json!({"selected_reserves": rows}));
    assert!(has_warning_that_says(&valued, WarningCode::ScaledAdditively, r#""1981""#));
    assert!(has_warning_that_says(&valued, WarningCode::ScaledAdditively, r#""1990""#));
    assert_near(number(&valued.result, "total.selected.standard_error"), 26_909.01, 0.01);
    assert!(!reserve_raa(json!({"scaling": "multiplicative"})).has_warning(WarningCode::ScaledAdditively));
}

#[test]
fn borrowed_steps_have_ranges_and_each_segment_keeps_its_own_rows() {
    let changes = json!({
        "selected_reserves": [{"segment": "Coastal", "origin": 2022, "reserve": 1234}],
        "booked_reserves": [{"segment": "Coastal", "reserve": 1e15}],
        "simulation": {"paths": 2000, "seed": 1},
    });
    let valued = value::<LossReserve>(&example_of::<LossReserve>("borrowed-steps", changes), &[]);
    assert!(has_warning_that_says(&valued, WarningCode::RangeAroundSelection, "bias"));
    let figure = |path: &str| number(&valued.result, path);
    assert_relatively_near(
        figure("segments.2.total.bootstrap.mean"),
        figure("segments.2.total.reserve"),
        0.01,
    );
    assert!(figure("segments.2.steps.4.standard_error") > 0.0);
    assert_eq!(figure("segments.2.booked.bootstrap_level.value"), 1.0);
    assert_eq!(figure("segments.0.total.selected.reserve"), figure("segments.0.total.reserve"));
    assert_eq!(
        figure("total.selected.reserve"),
        sum(&at(&valued.result, "segments.*.total.selected.reserve"))
    );
}

#[test]
fn a_tail_field_that_would_not_be_used_is_refused() {
    let tail = |fields: Value| json!({"tail": fields});
    assert_faults::<LossReserve>(
        "headline",
        &[
            (tail(json!({"factor": 1.1, "fit_from": 3})), "/tail/fit_from", Conflict),
            (tail(json!({"curve": "bondy", "attachment_age": 3})), "/tail/attachment_age", Conflict),
            (tail(json!({"curve": "weibull", "fit_from": 3.5})), "/tail/fit_from", Conflict),
            (tail(json!({"curve": "weibull", "fit_from": 5, "fit_to": 5})), "/tail/fit_to", OutOfRange),
            (tail(json!({"curve": "weibull", "fit_from": 9})), "/tail/curve", NoFactor),
            (tail(json!({"curve": "weibull", "decay": 0.5})), "/tail/decay", Conflict),
            (tail(json!({"factor": 1.1, "payment": "by_step"})), "/tail/decay", MissingField),
            (
                tail(json!({"curve": "weibull", "payment": "by_step", "periods": 2000})),
                "/tail/periods",
                OutOfRange,
            ),
        ],
    );
}

#[test]
fn a_reserve_that_matches_nothing_is_refused() {
    let selected = |rows: Value| json!({"selected_reserves": rows});
    let row = json!({"origin": 2, "reserve": 1});
    let with_case = selected(json!([{"origin": 2, "reserve": 1, "case_reserve": 1}]));
    assert_faults::<LossReserve>(
        "headline",
        &[
            (selected(json!([{"origin": 11, "reserve": 1}])), "/selected_reserves/0/origin", UnknownValue),
            (selected(json!([row, row])), "/selected_reserves/1/origin", Duplicate),
            (with_case.clone(), "/selected_reserves/0/case_reserve", Conflict),
            (merged(with_case, json!({"basis": "incurred"})), "/selected_reserves", MissingField),
            (json!({"booked_reserves": [{"reserve": 1}, {"reserve": 2}]}), "/booked_reserves/1", Duplicate),
            (
                json!({"booked_reserves": [{"segment": "x", "reserve": 1}]}),
                "/booked_reserves/0/segment",
                UnknownValue,
            ),
            (json!({"re_reserving": true, "bootstrap": false}), "/bootstrap", Conflict),
            (json!({"curve": {"flat_rate": 0.03}, "basis": "incurred"}), "/curve", Conflict),
        ],
    );
    assert_faults::<LossReserve>(
        "segments",
        &[(selected(json!([row])), "/selected_reserves/0/segment", MissingField)],
    );
}

#[test]
fn a_spread_that_a_few_paths_decide_has_a_warning() {
    // The first column is so thin that its resampled sum is now and then near zero.
    let rows = json!([[14, 900, 1500, 1700], [20, 1100, 1500, 1760], [12, 800, 1400], [18, 1000], [15]]);
    let valued = reserve(json!({"triangle": rows, "simulation": {"paths": 10_000, "seed": 1}}));
    assert!(number(&valued.result, "segments.0.bootstrap.redrawn") < 500.0);
    assert!(valued.has_warning(WarningCode::RedrawnPaths));
}
