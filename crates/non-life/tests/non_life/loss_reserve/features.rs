//! Tests of calendars, segments, back-tests, warnings, Mack's two tests and the bootstrap.

use halley_method::{ComputePool, Control, Limits, Method, Prepared, WarningCode};
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::valuation::{at, attempt, is_close, number, sum};
use halley_testkit::{assert_near, example_of};
use serde_json::{Value, json};

use super::{has_warning_that_says, reserve, reserve_file, reserve_raa};

#[test]
fn macks_two_tests_match_his_worked_example() {
    let segment = at(&reserve_raa(json!({})).result, "segments.0");

    // Mack (1994) finds Z = 14, against a mean of 12.875 with a variance of 3.9785.
    assert_eq!(number(&segment, "calendar_test.statistic"), 14.0);
    assert_eq!(at(&segment, "calendar_test.rejected"), false);
    assert_near(number(&segment, "calendar_test.expected"), 12.875, 1e-9);
    assert_near(number(&segment, "calendar_test.standard_deviation").powi(2), 3.9785, 5e-5);

    // He finds T = 0.070, with a variance of 1/28.
    assert_near(number(&segment, "correlation_test.statistic"), 0.070, 5e-4);
    assert_near(number(&segment, "correlation_test.standard_deviation").powi(-2), 28.0, 1e-9);
}

#[test]
fn a_calendar_effect_is_found() {
    // Growth is high on every other diagonal. The small term for the origin keeps ratios from being tied.
    let mut triangle = vec![Vec::new(); 12];
    for (origin, row) in triangle.iter_mut().enumerate() {
        let mut value = 100.0;
        for age in 0..12 - origin {
            let growth = if (origin + age).is_multiple_of(2) { 1.3 } else { 1.1 };
            value *= growth + 0.001 * origin as f64;
            row.push(value);
        }
    }
    assert!(reserve(json!({"triangle": triangle})).has_warning(WarningCode::CalendarEffect));
}

#[test]
fn the_length_of_a_step_sets_the_times_of_cash_flows() {
    for (text, options, first_time) in [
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
        assert_eq!(number(&reserve_file(text, options).result, "cash_flows.0.time"), first_time, "{text}");
    }
}

#[test]
fn excluding_a_diagonal_is_the_same_as_excluding_its_ratios() {
    let ratios: Vec<Value> =
        (1981..1985).map(|origin| json!({"origin": origin, "development": 1985 - origin})).collect();
    let by_diagonal = reserve_raa(json!({"exclude_diagonals": [1985]})).result;
    assert_eq!(by_diagonal, reserve_raa(json!({"exclude": ratios})).result);

    for link in at(&by_diagonal, "segments.0.link_ratios").as_array().unwrap() {
        assert_eq!(link["usage"] == "excluded", link["calendar_period"] == "1985");
    }
}

#[test]
fn a_cell_that_a_ledger_leaves_out_is_zero_up_to_the_valuation_date() {
    let ledger = "origin,lag,paid\n2021,0,100\n2021,3,10\n2022,1,50\n2022,0,100\n2024,0,80\n2023,0,90";
    let with_zeros = "origin,0,1,2,3\n2021,100,0,0,10\n2022,100,50,0\n2023,90,0\n2024,80";
    let by_ledger = reserve_file(ledger, json!({"cumulative": false, "absent_means_zero": true}));
    assert_eq!(by_ledger.result, reserve_file(with_zeros, json!({"cumulative": false})).result);
}

#[test]
fn each_segment_succeeds_or_fails_alone() {
    let text = "line,origin,1,2\n\
                good,2023,10,15\ngood,2024,20\n\
                empty,2023,0,0\nempty,2024,0\n\
                twice,2023,1,2\ntwice,2023,1,2\n\
                also,2023,1,2\nalso,2024,3";
    let valued = reserve_file(text, json!({}));
    let result = &valued.result;

    assert_eq!(at(result, "segments.*.total.reserve"), json!([10.0, null, null, 3.0]));
    assert!(at(result, "segments.1.reason").to_string().contains("only zeros"));
    assert!(at(result, "segments.2.reason").to_string().contains("repeats origin 2023"));
    assert_eq!(number(result, "total.reserve"), 13.0);
    assert_eq!(result["cash_flows"], json!([{"time": 0.5, "amount": 13.0}]));
    assert!(has_warning_that_says(&valued, WarningCode::SegmentsFailed, "2 of 4 segments"));
}

#[test]
fn a_backtest_hides_later_values_and_compares_with_them() {
    let text = "origin,1,2,3\n2020,100,200,220\n2021,100,200,230\n2022,50,120\n2023,70";
    let result = reserve_file(text, json!({"as_at": 2022})).result;

    // As at 2022, the factors are 2 and 1.1.
    let expected = json!([
        {"actual": 0, "expected": 0, "difference": 0, "complete": true},
        {"actual": 30, "expected": 20, "difference": 10, "complete": true},
        {"actual": 70, "expected": 50, "difference": 20, "complete": false},
    ]);
    assert!(is_close(&at(&result, "segments.0.origins.*.figures.backtest"), &expected, 1e-9));
    assert_near(number(&result, "total.reserve"), 80.0, 1e-9);
}

#[test]
fn incurred_values_give_no_cash_flows() {
    let valued = reserve_file("ay,dev,Incurred\n2023,1,10\n2023,2,15\n2024,1,20", json!({}));
    assert_eq!(valued.result["basis"], "incurred");
    assert_eq!(valued.result["cash_flows"], json!([]));
    assert!(valued.has_warning(WarningCode::IncurredBasis));
}

#[test]
fn doubtful_options_are_warned_of() {
    assert!(reserve_raa(json!({"drop_high": 1})).has_warning(WarningCode::TrimmedRatios));
    assert!(reserve_raa(json!({"tail": {"curve": "inverse_power"}})).has_warning(WarningCode::TailLength));
}

#[test]
fn doubtful_triangles_are_warned_of() {
    for (triangle, code) in [
        (json!([[10, 15], [0]]), WarningCode::ZeroLatest),
        (json!([[10, 15], [10, 16]]), WarningCode::FullyDeveloped),
        (json!([[100, 50, 20], [110, 60], [120]]), WarningCode::FallingValues),
        (json!([[1, 2, 3, 4, 5], [1, 2, 3, 4], [1, 2], [1, 2], [1]]), WarningCode::StaleOrigins),
    ] {
        assert!(reserve(json!({"triangle": triangle})).has_warning(code), "{code:?}");
    }

    // The third age's increments of 100 and -99 nearly cancel, so their fitted values are near zero.
    let cancelling = json!([[1000, 1500, 1600, 1600], [1000, 1500, 1401], [1000, 1490], [1000]]);
    let bootstrapped = reserve(json!({"triangle": cancelling, "simulation": {"seed": 1}}));
    assert!(bootstrapped.has_warning(WarningCode::FragileScale));
}

#[test]
fn the_warning_of_an_unavailable_part_gives_its_reason() {
    let with_tail =
        reserve(json!({"triangle": [[10, 15], [12]], "tail": {"factor": 1.05}, "bootstrap": true}));
    let reason = "`bootstrap` is null because the tail's uncertainty cannot be extrapolated";
    assert!(has_warning_that_says(&with_tail, WarningCode::PartUnavailable, reason));

    let negative = reserve(json!({"triangle": [[-5, 15, 20], [10, 16], [12]]}));
    assert!(has_warning_that_says(&negative, WarningCode::PartUnavailable, "a cumulative value is negative"));
}

#[test]
fn the_bootstrap_is_near_the_analytic_error_and_the_same_on_any_threads() {
    let request = example_of::<LossReserve>("bootstrap", json!({}));
    let on_threads = |threads| attempt::<LossReserve>(&request, &[], threads, &Limits::DEFAULT).unwrap();
    let valued = on_threads(1);
    assert_eq!(valued, on_threads(3));

    // This is England and Verrall's prediction error for the triangle, which is a first-order approximation.
    let analytic_error = 2_945_646.0;
    assert_near(number(&valued.result, "total.bootstrap.standard_deviation") / analytic_error, 1.0, 0.04);

    let origin_means = at(&valued.result, "segments.0.origins.*.figures.bootstrap.mean");
    assert_near(sum(&origin_means), number(&valued.result, "total.bootstrap.mean"), 1e-3);
}

#[test]
fn a_segments_draws_do_not_depend_on_its_neighbours() {
    // The segments are listed backwards, so the last one is always L0.
    let last_of = |segment_count: usize| {
        let mut text = "line,origin,1,2,3\n".to_owned();
        for line in (0..segment_count).rev() {
            text += &format!("L{line},1,10,16,17\nL{line},2,12,17\nL{line},3,11\n");
        }
        let result = reserve_file(text, json!({"simulation": {"paths": 2000, "seed": 1}})).result;
        result["segments"][segment_count - 1].clone()
    };
    let alone = last_of(1);
    assert!(alone["total"]["bootstrap"].is_object());
    assert_eq!(alone, last_of(11));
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
    let last_bar = at(chart, "panels.0.series.1.marks.0.bars.3");
    let start = number(&last_bar, "2");
    let end = number(&last_bar, "3");

    // The last origin has 1,300 so far, and is expected to fall by the product of the three factors.
    let reserve = 1300.0 * (2640.0 / 3300.0 * 1470.0 / 1690.0 * 690.0 / 700.0 - 1.0);
    assert_near(start.max(end), 0.0, 1e-9);
    assert_near(start.min(end), reserve, 1e-9);
}
