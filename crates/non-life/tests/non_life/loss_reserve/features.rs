//! Calendars, segments, back-tests, Mack's tests and the bootstrap.

use halley_method::{ComputePool, Control, Limits, Method, Prepared};
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::valuation::{at, attempt, is_close, number, sum};
use halley_testkit::{assert_near, example_of};
use serde_json::json;

use super::{from_text, raa, reserve};

#[test]
fn macks_two_tests_match_his_worked_example() {
    // Mack (1994), on the RAA triangle: Z = 14 against 12.875 with variance 3.9785, and T = 0.070 with variance 1/28.
    let segment = at(&raa(json!({})).result, "segments.0");
    assert_eq!(
        (number(&segment, "calendar_test.statistic"), at(&segment, "calendar_test.rejected")),
        (14.0, json!(false))
    );
    assert_near(number(&segment, "calendar_test.expected"), 12.875, 1e-9);
    assert_near(number(&segment, "calendar_test.standard_deviation").powi(2), 3.9785, 5e-5);
    assert_near(number(&segment, "correlation_test.statistic"), 0.070, 5e-4);
    assert_near(number(&segment, "correlation_test.standard_deviation").powi(-2), 28.0, 1e-9);
}

#[test]
fn a_calendar_effect_is_found() {
    let row = |origin: usize| {
        let growth = (0..12 - origin).scan(100.0, |value, age| {
            *value *= if (origin + age).is_multiple_of(2) { 1.3 } else { 1.1 } + 0.001 * origin as f64;
            Some(*value)
        });
        growth.collect::<Vec<f64>>()
    };
    assert!(reserve(json!({"triangle": (0..12).map(row).collect::<Vec<_>>()})).warns("calendar_effect"));
}

#[test]
fn the_length_of_a_step_sets_the_times_of_cash_flows() {
    for (text, changes, first_time) in [
        ("origin,1,2\n2023,10,15\n2024,20", json!({}), 0.5),
        ("origin,0,1\n2023,10,15\n2024,20", json!({"timing": "end"}), 1.0),
        ("origin,12,24\n2023,10,15\n2024,20", json!({"timing": "start"}), 0.0),
        ("origin,1,2\n2024Q1,10,15\n2024Q2,20", json!({}), 0.125),
        ("origin,1,2\n31/01/2024,10,15\n29/02/2024,20", json!({}), 0.5 / 12.0),
        ("origin,6,12,18\n2023,5,10,15\n2024,20", json!({}), 0.25),
        ("origin,1,2,3,4,5\n2023,2,4,6,10,15\n2024,20", json!({}), 0.125),
        ("origin,1,2\nA,10,15\nB,20", json!({"development_months": 6}), 0.25),
        ("origin,2023,2024\n2023,10,15\n2024,,20", json!({}), 0.5),
    ] {
        assert_eq!(number(&from_text(text, changes).result, "cash_flows.0.time"), first_time, "{text}");
    }
}

#[test]
fn a_diagonal_is_the_same_as_its_ratios() {
    let ratios: Vec<_> =
        (1981..1985).map(|origin| json!({"origin": origin, "development": 1985 - origin})).collect();
    let by_diagonal = raa(json!({"exclude_diagonals": [1985]})).result;
    assert_eq!(by_diagonal, raa(json!({"exclude": ratios})).result);
    let links = at(&by_diagonal, "segments.0.link_ratios");
    assert!(
        links
            .as_array()
            .unwrap()
            .iter()
            .all(|link| (link["usage"] == "excluded") == (link["calendar_period"] == "1985"))
    );
}

#[test]
fn a_ledger_is_zero_wherever_it_is_silent_up_to_its_date() {
    let ledger = "origin,lag,paid\n2021,0,100\n2021,3,10\n2022,1,50\n2022,0,100\n2024,0,80\n2023,0,90";
    let full = "origin,0,1,2,3\n2021,100,0,0,10\n2022,100,50,0\n2023,90,0\n2024,80";
    let by_ledger = from_text(ledger, json!({"cumulative": false, "absent_means_zero": true}));
    assert_eq!(by_ledger.result, from_text(full, json!({"cumulative": false})).result);
}

#[test]
fn each_segment_succeeds_or_fails_alone() {
    let text = "line,origin,1,2\ngood,2023,10,15\ngood,2024,20\nempty,2023,0,0\nempty,2024,0\ntwice,2023,1,2\ntwice,2023,1,2\nalso,2023,1,2\nalso,2024,3";
    let valued = from_text(text, json!({}));
    assert_eq!(at(&valued.result, "segments.*.total.reserve"), json!([10.0, null, null, 3.0]));
    assert!(
        at(&valued.result, "segments.1.reason").to_string().contains("no positive factor")
            && at(&valued.result, "segments.2.reason").to_string().contains("repeats origin 2023")
    );
    assert_eq!(
        (number(&valued.result, "total.reserve"), at(&valued.result, "cash_flows")),
        (13.0, json!([{"time": 0.5, "amount": 13.0}]))
    );
    assert!(valued.warns("2 of 4 segments"));
}

#[test]
fn a_backtest_hides_later_values_and_compares_with_them() {
    let valued = from_text(
        "origin,1,2,3\n2020,100,200,220\n2021,100,200,230\n2022,50,120\n2023,70",
        json!({"as_at": 2022}),
    );
    let expected = json!([
        {"actual": 0, "expected": 0, "difference": 0, "complete": true},
        {"actual": 30, "expected": 20, "difference": 10, "complete": true},
        {"actual": 70, "expected": 50, "difference": 20, "complete": false},
    ]);
    assert!(is_close(&at(&valued.result, "segments.0.origins.*.figures.backtest"), &expected, 1e-9));
    assert_near(number(&valued.result, "total.reserve"), 80.0, 1e-9);
}

#[test]
fn incurred_values_give_no_cash_flows() {
    let valued = from_text("ay,dev,Incurred\n2023,1,10\n2023,2,15\n2024,1,20", json!({}));
    assert_eq!((&valued.result["basis"], &valued.result["cash_flows"]), (&json!("incurred"), &json!([])));
    assert!(valued.warns("incurred_basis"));
}

#[test]
fn doubtful_analyses_are_warned_of() {
    assert!(raa(json!({"drop_high": 1})).warns("trimmed_ratios"));
    assert!(raa(json!({"tail": {"curve": "inverse_power"}})).warns("tail_length"));
    assert!(
        raa(json!({"tail": {"factor": 1.05}, "bootstrap": true}))
            .warns("`bootstrap` is null because it does not allow for a tail")
    );
    for (triangle, code) in [
        (json!([[10, 15], [0]]), "zero_latest"),
        (json!([[10, 15], [10, 16]]), "fully_developed"),
        (json!([[100, 50, 20], [110, 60], [120]]), "falling_values"),
        (json!([[1, 2, 3, 4, 5], [1, 2, 3, 4], [1, 2], [1, 2], [1]]), "stale_origins"),
        (json!([[-5, 15, 20], [10, 16], [12]]), "a cumulative value is negative"),
    ] {
        assert!(reserve(json!({"triangle": triangle})).warns(code), "{code}");
    }
    let cancelling = json!([[1000, 1500, 1600, 1600], [1000, 1500, 1401], [1000, 1490], [1000]]);
    assert!(reserve(json!({"triangle": cancelling, "simulation": {"seed": 1}})).warns("fragile_scale"));
}

#[test]
fn the_bootstrap_is_near_the_analytic_error_and_the_same_on_any_threads() {
    let request = example_of::<LossReserve>("bootstrap", json!({}));
    let [one, three] =
        [1, 3].map(|threads| attempt::<LossReserve>(&request, &[], threads, &Limits::DEFAULT).unwrap());
    assert_eq!(one, three);
    // England and Verrall's prediction error for this triangle, which is a first-order approximation.
    assert_near(number(&one.result, "total.bootstrap.standard_deviation") / 2_945_646.0, 1.0, 0.04);
    assert_near(
        sum(&at(&one.result, "segments.0.origins.*.figures.bootstrap.mean")),
        number(&one.result, "total.bootstrap.mean"),
        1e-3,
    );
}

#[test]
fn a_segments_draws_do_not_depend_on_its_neighbours() {
    let rows = |line: &str| format!("{line},1,10,16,17\n{line},2,12,17\n{line},3,11\n");
    let [alone, among] = [0..1, 0..11].map(|lines| {
        let text = format!(
            "line,origin,1,2,3\n{}",
            lines.rev().map(|line| rows(&format!("L{line}"))).collect::<String>()
        );
        from_text(text, json!({"simulation": {"paths": 2000, "seed": 1}})).result
    });
    assert!(at(&alone, "segments.0.total.bootstrap").is_object());
    assert_eq!(at(&alone, "segments.0"), at(&among, "segments.10"));
}

#[test]
fn a_negative_reserve_is_drawn_below_zero() {
    let triangle = json!([[1000, 800, 700, 690], [1100, 890, 770], [1200, 950], [1300]]);
    let request = json!({"triangle": triangle, "cumulative": true, "basis": "incurred"});
    let prepared = Prepared::<LossReserve>::new(request, &Limits::DEFAULT).unwrap();
    let pool = ComputePool::new(1.try_into().unwrap()).unwrap();
    let result = prepared.run(&pool, &Control::default()).unwrap().result;
    let report = json!(LossReserve::report(&prepared.request, &result));
    let charts = report["charts"].as_array().unwrap();
    let chart =
        charts.iter().find(|chart| chart["title"].to_string().contains("Latest plus reserve")).unwrap();
    // The last origin has 1,300 so far, and is expected to fall by the product of the three factors.
    let reserve = 1300.0 * (2640.0 / 3300.0 * 1470.0 / 1690.0 * 690.0 / 700.0 - 1.0);
    let span = [2, 3].map(|edge| number(chart, &format!("panels.0.series.1.marks.0.bars.3.{edge}")));
    assert_near(span[0].max(span[1]), 0.0, 1e-9);
    assert_near(span[0].min(span[1]), reserve, 1e-9);
}
