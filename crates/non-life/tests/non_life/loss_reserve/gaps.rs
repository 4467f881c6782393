//! Triangles as real books have them: with empty years, zeros and holes, and steps that must be borrowed.

use halley_method::ErrorCode::{Conflict, Duplicate, MissingField, NoFactor, UnknownValue, WrongType};
use halley_method::WarningCode;
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{at, config, find, is_close, number, value};
use halley_testkit::{assert_near, merged};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{cumulative, has_warning_that_says, reserve, reserve_file};

/// The third book began in 2023. Its one link ratio is 2, and it has no estimate for the second step.
const THREE_BOOKS: &str = "segment,peer_group,origin,12,24,36\n\
                           a,motor,2022,100,150,180\na,motor,2023,100,150\na,motor,2024,100\n\
                           b,fire,2022,300,450,450\nb,fire,2023,300,450\nb,fire,2024,300\n\
                           late,motor,2022,0,0,0\nlate,motor,2023,10,20\nlate,motor,2024,30";

fn late_book(result: &Value) -> &Value {
    find(&result["segments"], "segment", "late")
}

#[test]
fn a_late_start_assumes_no_growth_after_its_last_age_and_says_so() {
    let valued = reserve_file(THREE_BOOKS, json!({}));
    let late = late_book(&valued.result);
    assert_near(number(late, "total.reserve"), 30.0, 1e-12);
    assert_eq!(at(late, "origins.*.development"), json!([36.0, 24.0, 12.0]));

    assert_eq!(at(late, "filled_steps.*.source"), json!(["assumed"]));
    assert_near(number(late, "filled_steps.0.development"), 24.0, 0.0);
    assert_near(number(late, "filled_steps.0.projected_start"), 20.0 + 60.0, 1e-12);
    assert!(has_warning_that_says(&valued, WarningCode::AssumedSteps, "1 of the 3 segments (\"late\")"));
}

#[test]
fn a_step_is_borrowed_from_the_total_of_its_peer_group_or_of_all() {
    let by_group = reserve_file(THREE_BOOKS, json!({"borrow_from_total": true}));
    let options = json!({"ignore": ["peer_group"], "columns": {"peer_group": ""}});
    let ungrouped = json!({"borrow_from_total": true, "triangle": options});
    let by_all = reserve_file(THREE_BOOKS, ungrouped);

    for (valued, factor) in [(by_group, 180.0 / 150.0), (by_all, 630.0 / 600.0)] {
        let late = late_book(&valued.result);
        assert_eq!(at(late, "steps.*.source"), json!(["estimated", "total"]));
        assert_near(number(late, "total.reserve"), 80.0 * factor - 50.0, 1e-12);
        assert_eq!(at(late, "total.mack"), Value::Null);
        assert!(valued.has_warning(WarningCode::BorrowedSteps));
        assert!(!valued.has_warning(WarningCode::AssumedSteps));
    }
}

#[test]
fn the_total_follows_the_exclusions_and_extends_a_short_segment() {
    let books = "segment,origin,1,2,3\n\
                 a,2021,10,20,30\na,2022,10,20,24\na,2023,10,20\na,2024,10\n\
                 short,2023,5,10\nshort,2024,5";
    let fields =
        json!({"borrow_from_total": true, "exclude": [{"segment": "a", "origin": 2021, "development": 2}]});
    let result = reserve_file(books, fields).result;
    assert_eq!(at(&result, "segments.1.steps.*.factor"), json!([2.0, 1.2]));
}

#[test]
fn a_benchmark_fills_only_the_steps_with_no_estimate() {
    let benchmark = "line,age,age to age factor\n,12-24,9\n,24-36,1.5\nMotor,24-36,1.25\nmarine,24-36,3";
    let files = [("triangle", THREE_BOOKS.as_bytes()), ("benchmark", benchmark.as_bytes())];
    let result = value::<LossReserve>(&cumulative(json!({"borrow_from_total": true})), &files).result;

    assert_eq!(at(&result, "segments.0.steps.*.factor"), json!([1.5, 1.2]));
    assert_eq!(at(late_book(&result), "steps.*.factor"), json!([2.0, 1.25]));
    assert_eq!(at(late_book(&result), "filled_steps.*.source"), json!(["benchmark"]));
}

#[test]
fn a_benchmark_goes_on_past_the_last_age() {
    let benchmark = json!([{"development": 2, "factor": 1.2}, {"development": 3, "factor": 1.1}]);
    let result = reserve(json!({"triangle": [[100, 150], [100]], "benchmark": benchmark})).result;
    assert_near(number(&result, "total.ultimate"), 300.0 * 1.2 * 1.1, 1e-9);
}

#[test]
fn a_benchmark_that_does_not_fit_the_triangle_is_refused() {
    let row = |development: Value| json!({"development": development, "factor": 1.1});
    let for_another_line = json!([{"segment": "marine", "development": 1, "factor": 1.1}]);
    for (benchmark, pointer, code) in [
        (json!([row(json!(12)), row(json!(24))]), "/benchmark/0/development", Conflict),
        (json!([row(json!(0)), row(json!(1))]), "/benchmark/0/development", Conflict),
        (json!([row(json!("1-3"))]), "/benchmark/0/development", Conflict),
        (json!([row(json!(1.5))]), "/benchmark/0/development", Conflict),
        (json!([row(json!("3-Ult"))]), "/benchmark/0/development", WrongType),
        (json!([row(json!(2)), row(json!("2-3"))]), "/benchmark/1/development", Duplicate),
        (json!([row(json!(12))]), "/triangle", NoFactor),
        (for_another_line, "/benchmark/0/segment", UnknownValue),
    ] {
        let request =
            cumulative(json!({"triangle": [[100, 150, 160], [110, 170], [120]], "benchmark": benchmark}));
        assert_fault::<LossReserve>(&request, &[], pointer, code);
    }
}

#[test]
fn a_hole_is_bridged_by_the_growth_across_it() {
    // The oldest origin grows by 180/100 over two steps, of which the first has the factor 1.5.
    let one_hole = reserve(json!({"triangle": [[100, null, 180], [100, 150], [100]]}));
    assert_near(number(&one_hole.result, "segments.0.steps.1.factor"), 1.2, 1e-12);
    assert_eq!(at(&one_hole.result, "segments.0.steps.*.source"), json!(["estimated", "bridged"]));

    // No origin is known at the second age, so the two steps share the growth of 800/200.
    let rows = json!([[100, null, 300, 330], [100, null, 500], [100]]);
    let missing_age = reserve(json!({"triangle": rows, "development_months": 12})).result;
    assert!(is_close(&at(&missing_age, "segments.0.steps.*.factor"), &json!([2, 2, 1.1]), 1e-12));
}

#[test]
fn a_step_from_zero_to_zero_or_below_has_no_growth() {
    for (rows, expected_reserve) in [
        // Claims first arrive at the last step.
        (json!([[0, 0, 5], [10, 20], [10]]), 10.0),
        // The oldest origin is recovered in full.
        (json!([[10, 20, 0], [10, 20], [10]]), 10.0),
        // The first step starts below zero, and only the second has an estimate.
        (json!([[-30, 20, 30], [10, 20], [10]]), 15.0),
    ] {
        let valued = reserve(json!({"triangle": rows}));
        assert_near(number(&valued.result, "total.reserve"), expected_reserve, 1e-12);
        assert!(valued.has_warning(WarningCode::AssumedSteps));
        assert_eq!(at(&valued.result, "total.mack"), Value::Null);
    }
}

#[test]
fn a_step_that_no_claims_have_to_take_costs_nothing() {
    let slow = reserve(json!({"triangle": [[0, 100, 160, 176], [0, 100, 140], [0, 100], [0]]}));
    assert!(!slow.has_warning(WarningCode::AssumedSteps));

    let without_first_age = reserve(json!({"triangle": [[100, 160, 176], [100, 140], [100]]}));
    assert!(is_close(&slow.result["total"], &without_first_age.result["total"], 1e-9));
}

#[test]
fn a_triangle_of_zeros_has_no_figures_unless_it_is_given_factors() {
    let zeros =
        cumulative(json!({"triangle": [[0, 0], [0]], "premium": [0, 100], "expected_loss_ratio": 0.8}));
    assert_fault::<LossReserve>(&zeros, &[], "/triangle", NoFactor);

    let result = reserve(merged(zeros, json!({"benchmark": [{"development": 1, "factor": 4}]}))).result;
    assert_near(number(&result, "total.bornhuetter_ferguson.reserve"), 60.0, 1e-12);
}

#[test]
fn blank_origins_are_left_out() {
    let plain = reserve_file("origin,1,2,3\n2021,100,160,176\n2023,100", json!({"premium": [200, 300]}));
    let with_blanks = "origin,1,2,3\n2020,,,\n2021,100,160,176\n2022,,,\n2023,100,,";
    for premiums in [json!([200, 300]), json!([50, 200, 0, 300])] {
        let valued = reserve_file(with_blanks, json!({"premium": premiums}));
        assert_eq!(valued.result, plain.result);
        assert!(has_warning_that_says(&valued, WarningCode::BlankOrigins, "no value for \"2022\", so"));
    }

    // The expected-loss methods would owe a reserve to a blank origin that has a premium.
    let request = cumulative(json!({"premium": [0, 200, 250, 300]}));
    assert_fault::<LossReserve>(&request, &[("triangle", with_blanks.as_bytes())], "/triangle", MissingField);
}

#[test]
fn a_backtest_counts_what_came_after_a_late_starts_last_age() {
    let square = "origin,1,2,3\n2020,0,0,0\n2021,10,20,25\n2022,10,22,30";
    let backtest = at(&reserve_file(square, json!({"as_at": 2022})).result, "total.backtest");
    assert_near(number(&backtest, "actual"), 5.0 + 20.0, 1e-12);
    assert_near(number(&backtest, "expected"), 10.0, 1e-12);
}

#[test]
fn a_sigma_of_zero_is_left_out_of_the_log_linear_rule() {
    // Every ratio of the second step is 1.1, which no binary fraction holds exactly.
    let rows = json!([[10, 30, 33, 36, 37], [40, 70, 77, 80], [50, 130, 143], [10, 25], [10]]);
    let result = reserve(json!({"triangle": rows, "deviation_rule": "log_linear"})).result;
    let sigma = |step: usize| number(&result, &format!("segments.0.steps.{step}.process_deviation"));
    assert_eq!(sigma(1), 0.0);
    // The line runs through the first and third steps, and is read one step further on.
    assert_near(sigma(3), sigma(2) * (sigma(2) / sigma(0)).sqrt(), 1e-12);
}

#[test]
fn the_rows_of_a_segment_must_agree_on_its_peer_group() {
    let cells = json!([
        {"origin": 1, "development": 1, "value": 1, "peer_group": "motor"},
        {"origin": 1, "development": 2, "value": 2, "peer_group": "fire"},
    ]);
    assert_fault::<LossReserve>(
        &cumulative(json!({"triangle": cells})),
        &[],
        "/triangle/1/peer_group",
        Conflict,
    );
}

/// The upper half of a square of increments.
fn upper_half(square: &[Vec<f64>]) -> Vec<Vec<f64>> {
    square.iter().enumerate().map(|(origin, row)| row[..square.len() - origin].to_vec()).collect()
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn leading_years_of_zeros_change_no_figure(
        square in vec(vec(1.0..100.0, 5), 5),
        empty_years in 1..4usize,
    ) {
        let rows = upper_half(&square);
        let zero_rows: Vec<Vec<f64>> = (1..=empty_years).rev().map(|extra| vec![0.0; 5 + extra]).collect();
        let premiums = [vec![0.0; empty_years], vec![400.0; 5]].concat();
        let fields = json!({"cumulative": false, "expected_loss_ratio": 0.7, "cape_cod_decay": 0.0});

        let without_zeros = json!({"triangle": rows, "premium": premiums[empty_years..]});
        let plain = reserve(merged(fields.clone(), without_zeros));
        let padded_rows = [zero_rows, rows].concat();
        let late = reserve(merged(fields, json!({"triangle": padded_rows, "premium": premiums})));
        prop_assert!(is_close(&late.result["total"], &plain.result["total"], 1e-9));
        prop_assert_eq!(&late.result["cash_flows"], &plain.result["cash_flows"]);
    }

    #[test]
    fn any_triangle_with_an_amount_gets_a_reserve(cells in vec(vec(proptest::option::of(-1..3), 4), 4)) {
        let rows: Vec<Vec<Option<i32>>> =
            cells.iter().enumerate().map(|(origin, row)| row[..4 - origin].to_vec()).collect();
        prop_assume!(rows.iter().flatten().flatten().any(|&amount| amount != 0));
        let mut long = Vec::new();
        for (origin, row) in (2020..).zip(&rows) {
            for (age, amount) in (1..).zip(row) {
                long.push(json!({"origin": origin, "development": 12 * age, "value": amount}));
            }
        }
        let result = reserve(json!({"triangle": long, "as_at": 2023})).result;

        let latest: i32 = rows.iter().filter_map(|row| row.iter().flatten().last()).sum();
        assert_near(number(&result, "total.latest"), f64::from(latest), 0.0);
        let flows = result["cash_flows"].as_array().unwrap();
        let payments: f64 = flows.iter().map(|flow| number(flow, "amount")).sum();
        assert_near(payments, number(&result, "total.reserve"), 1e-9);
    }
}
