//! Scores and ranks on the user's own books: complete squares, held-back diagonals and fitted simulators.

use halley_method::ErrorCode::{Conflict, OutOfRange};
use halley_method::WarningCode;
use halley_non_life::loss_reserve::LossReserve;
use halley_non_life::reserving_comparison::ReservingComparison;
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{at, config, data, find, is_close, number, numbers, value};
use halley_testkit::{assert_near, example_of, merged};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{compare, record, total_score, warning_message};

/// The cells of one book, from each origin's cumulative amounts.
fn book(name: &str, rows: &[Vec<f64>]) -> Vec<Value> {
    let mut cells = Vec::new();
    for (origin, row) in (2020..).zip(rows) {
        for (development, value) in (1..).zip(row) {
            cells
                .push(json!({"segment": name, "origin": origin, "development": development, "value": value}));
        }
    }
    cells
}

/// A square on which the chain ladder forecasts `forecast`, Bühlmann forecasts 100, and the truth is
/// `actual`.
fn square(name: &str, forecast: f64, actual: f64) -> Vec<Value> {
    book(name, &[vec![100.0, 200.0], vec![forecast, forecast + actual]])
}

fn rank_two(books: &[Vec<Value>]) -> Value {
    compare(
        json!({"triangle": books.concat(), "cumulative": true, "estimators": ["chain_ladder", "buhlmann"]}),
    )
    .result
}

fn scaled(cells: Vec<Value>, scale: f64) -> Vec<Value> {
    cells
        .into_iter()
        .map(|cell| merged(cell.clone(), json!({"value": scale * number(&cell, "value")})))
        .collect()
}

#[test]
fn the_paired_test_is_students_on_the_relative_errors() {
    // The chain ladder's errors are 0, 0 and 1/5. Bühlmann's are -1/2, -1/5 and 1/5.
    let result = rank_two(&[square("a", 200.0, 200.0), square("b", 125.0, 125.0), square("c", 100.0, 80.0)]);
    assert!(is_close(&at(&result, "rankings.0.standings.*.score.value"), &json!([0.2 / 3.0, 0.3]), 1e-12));
    assert_near(number(record(&result, "buhlmann"), "relative.mean_error.value"), -0.5 / 3.0, 1e-12);

    // The differences -0.5, -0.2 and 0 have t² = 49/19. With two degrees of freedom, p = 1 - √(t²/(2 + t²)).
    let test = at(&result, "paired_tests.0");
    assert_near(number(&test, "p_value"), 1.0 - (49.0f64 / 87.0).sqrt(), 1e-9);
    assert_eq!([&test["better"], &test["worse"], &test["winner"]], [&json!(2), &json!(0), &Value::Null]);
    assert_eq!(at(&result, "recommendation.confidence"), "low");
    assert_eq!(at(&result, "recommendation.alternatives"), json!(["buhlmann"]));
}

#[test]
fn one_large_book_cannot_overturn_many_small_ones() {
    let mut books: Vec<_> =
        (0..30).map(|book| square(&format!("small {book}"), 200.0 + f64::from(book), 200.0)).collect();
    books.push(scaled(square("giant", 300.0, 100.0), 1e6));
    let result = rank_two(&books);

    assert!(
        total_score(record(&result, "chain_ladder"), "rmse")
            > total_score(record(&result, "buhlmann"), "rmse")
    );
    assert_eq!(at(&result, "study.estimators.*.rank"), json!([1, 2]));
    assert_eq!(at(&result, "recommendation.estimator"), "chain_ladder");
    assert_eq!(at(&result, "recommendation.confidence"), "high");
}

#[test]
fn an_estimate_that_blows_up_is_a_failure_and_counts_against_its_estimator() {
    // On the first two books the chain ladder is exact. On the rest it multiplies 100 by 100/0.001.
    let mut books = vec![square("a", 120.0, 120.0), square("b", 150.0, 150.0)];
    books.extend((0..10).map(|index| book(&index.to_string(), &[vec![0.001, 100.0], vec![100.0, 200.0]])));
    let result = rank_two(&books);

    let chain_ladder = record(&result, "chain_ladder");
    assert_eq!(chain_ladder["failures"], 10);
    assert!(at(chain_ladder, "failure_reasons.0.reason").to_string().contains("blown up"));
    assert_eq!(at(&result, "triangles.2.estimates.0.estimate"), Value::Null);
    assert_eq!(at(&result, "study.estimators.*.rank"), json!([2, 1]));

    // Both are scored in money on the same two books, where Bühlmann is short by 20 and by 50.
    assert_eq!(at(&result, "study.common_squares"), 2);
    assert_near(total_score(record(&result, "buhlmann"), "mae"), 35.0, 1e-12);
}

#[test]
fn an_estimator_that_always_fails_ranks_last_and_costs_the_others_no_scores() {
    let books: Vec<_> =
        (0..6).map(|book| square(&book.to_string(), 110.0 + f64::from(book), 110.0)).collect();
    let estimators = ["regression_1", "chain_ladder"];
    let request = json!({"triangle": books.concat(), "cumulative": true, "estimators": estimators});
    let result = compare(request).result;
    assert_eq!(at(&result, "study.estimators.*.rank"), json!([2, 1]));
    assert_eq!(record(&result, "regression_1")["total"], Value::Null);
    assert_near(total_score(record(&result, "chain_ladder"), "bias"), 2.5, 1e-12);
}

#[test]
fn a_book_with_no_claims_counts_against_nobody() {
    let empty = book("empty", &[vec![0.0, 0.0], vec![0.0, 0.0]]);
    let result = rank_two(&[square("a", 120.0, 120.0), square("b", 150.0, 150.0), empty]);
    assert_eq!([at(&result, "study.squares"), at(&result, "study.empty_squares")], [3, 1]);
    assert_eq!(at(&result, "study.estimators.*.failures"), json!([0, 0]));
}

#[test]
fn lines_and_sizes_are_ranked_apart() {
    // The chain ladder is exact on the small motor books, and Bühlmann on the large fire books.
    let mut books = Vec::new();
    for company in 0..6 {
        let forecast = 200.0 + f64::from(company);
        books.push(square(&format!("Company {company} / motor"), forecast, forecast));
        books.push(scaled(square(&format!("Company {company} / fire"), forecast, 100.0), 50.0));
    }
    let rankings = at(&rank_two(&books), "rankings");
    assert_eq!(at(&rankings, "*.group"), json!([null, "fire", "motor", "small", "medium", "large"]));
    assert_eq!(at(&rankings, "*.cases"), json!([12, 6, 6, 4, 4, 4]));
    assert_eq!(at(&rankings, "*.standings.0.rank"), json!([1, 2, 1, 1, 1, 2]));
    assert_eq!(at(&rankings, "*.standings.1.rank"), json!([1, 1, 2, 2, 1, 1]));
}

#[test]
fn held_back_diagonals_match_the_backtest_of_loss_reserve() {
    let file = data("raa_long.csv");
    let request = json!({"cumulative": true, "as_at": 1988});
    let compared = value::<ReservingComparison>(&request, &[("triangle", &file)]).result;
    let reserved = value::<LossReserve>(&request, &[("triangle", &file)]).result;

    let held_back = at(&compared, "triangles.0.held_back");
    assert_eq!(held_back["calendar_periods"], json!(["1989", "1990"]));
    assert_eq!(held_back["cells_by_origin"], json!([0, 1, 2, 2, 2, 2, 2, 2]));
    assert_near(number(&held_back, "actual.total"), number(&reserved, "total.backtest.actual"), 1e-9);

    let chain_ladder = find(&compared["triangles"][0]["estimates"], "estimator", "chain_ladder");
    assert_near(
        number(chain_ladder, "held_back.error"),
        -number(&reserved, "total.backtest.difference"),
        1e-8,
    );
    assert_eq!([at(&compared, "study.unit"), at(&compared, "study.squares")], [json!("origins"), json!(7)]);
    assert_ne!(at(&compared, "recommendation.confidence"), "high");
}

#[test]
fn a_valuation_date_that_hides_nothing_is_warned_of() {
    let valued = compare(json!({"triangle": [[1, 2, 3], [1, 2], [1]], "cumulative": true, "as_at": 3}));
    assert_eq!(valued.result["recommendation"], Value::Null);
    assert!(warning_message(&valued, WarningCode::SegmentsNotScored).contains("as_at"));
}

#[test]
fn a_favoured_estimator_is_recommended_only_with_a_caution() {
    let request = json!({
        "simulator": {"type": "reporting_factor"},
        "estimators": ["loss_development", "buhlmann"],
        "simulation": {"paths": 2000},
    });
    let recommendation = at(&compare(request).result, "recommendation");
    assert_eq!([&recommendation["estimator"], &recommendation["confidence"]], ["buhlmann", "low"]);
    assert!(recommendation["text"].to_string().contains("`buhlmann_rate`"));
}

#[test]
fn in_a_simulation_an_estimator_that_often_fails_loses() {
    // The first regression fails on about half of these squares.
    let request = json!({
        "simulator": {"type": "backward_factor", "claim_count_mean": 2},
        "periods": 5,
        "estimators": ["regression_1", "loss_development"],
        "simulation": {"paths": 500},
    });
    let result = compare(request).result;
    assert_eq!(at(&result, "study.estimators.*.rank"), json!([2, 1]));
    assert_eq!(at(&result, "paired_tests.0.decided_by_failures"), true);
}

/// Yearly origins that develop by quarter for 14 quarters, valued half way through the newest. Each origin is
/// 10% larger than the last, and has a little noise.
fn quarterly_book(name: &str, size: f64) -> Vec<Value> {
    let mut cells = Vec::new();
    for origin in 0..4 {
        let mut paid = 0.0;
        for quarter in 1..=14 - 4 * origin {
            let noise = 1.0 + 0.05 * f64::from((7 * origin + 3 * quarter) % 5 - 2);
            paid += size * 1.1f64.powi(origin) * 0.85f64.powi(quarter) * noise;
            cells.push(
                json!({"segment": name, "origin": 2021 + origin, "development": 3 * quarter, "value": paid}),
            );
        }
    }
    cells
}

#[test]
fn a_quarterly_book_is_simulated_with_its_own_reserve_and_can_be_sent_back() {
    let book = json!({"triangle": quarterly_book("motor", 1000.0), "cumulative": true});
    let reserve = number(&value::<LossReserve>(&book, &[]).result, "total.reserve");
    for kind in ["backward_factor", "pentikainen_rantala"] {
        let size = json!({"simulation": {"paths": 400}});
        let fitted =
            compare(merged(merged(book.clone(), size.clone()), json!({"simulate_like": kind}))).result;
        assert_eq!(fitted["shape"], json!({"periods": 14, "ages_per_origin": 4, "newest_ages": 2}));
        assert_near(number(&fitted, "study.actual.mean") / reserve, 1.0, 0.03);

        let sent_back =
            merged(merged(fitted["shape"].clone(), size), json!({"simulator": fitted["simulator"]}));
        assert_eq!(compare(sent_back).result["study"], fitted["study"]);
    }
}

#[test]
fn without_noise_the_right_models_are_exact_by_quarter_too() {
    let simulator =
        json!({"type": "pentikainen_rantala", "reporting_volatility": 0, "inflation_volatility": 0});
    let request =
        json!({"simulator": simulator, "ages_per_origin": 4, "newest_ages": 3, "simulation": {"paths": 10}});
    let result = compare(request).result;
    for estimator in ["buhlmann", "regression_2", "chain_ladder", "bornhuetter_ferguson", "cape_cod"] {
        assert_near(total_score(record(&result, estimator), "rmse"), 0.0, 1e-4);
    }
    assert_near(number(&result, "buhlmann_rate"), 1.06f64.powi(4) * 1.01 - 1.0, 1e-12);
}

#[test]
fn each_segment_gets_its_own_simulator_whatever_its_neighbours() {
    let like = |books: &[Vec<Value>]| {
        let simulation = json!({"paths": 100});
        compare(json!({
            "triangle": books.concat(), "cumulative": true,
            "simulate_like": "backward_factor", "simulation": simulation,
        }))
    };
    let too_short = book("new", &[vec![1.0, 2.0], vec![1.0]]);
    let three = like(&[too_short.clone(), quarterly_book("large", 1e6), quarterly_book("small", 1000.0)]);
    let two = like(&[quarterly_book("small", 1000.0), too_short]);

    assert_eq!(at(&three.result, "triangles.2.simulation"), at(&two.result, "triangles.0.simulation"));
    assert!(at(&three.result, "triangles.0.why_not_simulated").to_string().contains("from 4 to 120 ages"));
    assert!(warning_message(&three, WarningCode::SegmentsNotScored).contains("2 of 3"));

    let means = numbers(&three.result, "triangles.*.simulation.study.actual.mean");
    assert_near(means[0] / means[1], 1000.0, 50.0);
    assert_near(number(&three.result, "study.actual.mean"), means[0].midpoint(means[1]), 1e-9 * means[0]);
    assert_eq!(at(&three.result, "study.ranked_on"), "relative_error");
}

#[test]
fn a_shape_that_cannot_be_simulated_is_refused() {
    for (kind, shape, pointer, code) in [
        ("backward_factor", json!({"newest_ages": 2}), "/newest_ages", OutOfRange),
        ("backward_factor", json!({"ages_per_origin": 12}), "/ages_per_origin", OutOfRange),
        ("changing_severity", json!({"ages_per_origin": 2}), "/ages_per_origin", Conflict),
        ("changing_severity", json!({"periods": 61}), "/periods", OutOfRange),
    ] {
        assert_fault::<ReservingComparison>(
            &merged(json!({"simulator": {"type": kind}}), shape),
            &[],
            pointer,
            code,
        );
    }
}

#[test]
fn on_a_complete_square_the_forecasts_of_the_cells_add_up_to_the_reserves() {
    let result = compare(example_of::<ReservingComparison>("books", json!({"intervals": []}))).result;
    let estimates = result["triangles"][23]["estimates"].as_array().unwrap();
    assert_eq!(estimates.len(), 9);
    for row in estimates {
        assert!(
            is_close(&at(row, "held_back.forecast.by_origin"), &at(row, "estimate.reserves"), 1e-6),
            "{row}"
        );
    }
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn no_rank_depends_on_the_size_of_any_book(
        books in vec((50.0..300.0, 50.0..300.0, -6.0..6.0f64), 2..12),
    ) {
        let plain: Vec<_> =
            (0..).zip(&books).map(|(index, book)| square(&index.to_string(), book.0, book.1)).collect();
        let resized: Vec<_> =
            plain.iter().zip(&books).map(|(cells, book)| scaled(cells.clone(), 10f64.powf(book.2))).collect();
        let [before, after] = [plain, resized].map(|squares| at(&rank_two(&squares), "rankings.0"));
        prop_assert!(is_close(&after, &before, 1e-9));
    }

    #[test]
    fn years_before_a_book_began_change_no_estimate(
        square in vec(vec(1.0..100.0, 5), 5),
        empty_years in 1..4usize,
    ) {
        let rows: Vec<Vec<f64>> =
            square.iter().enumerate().map(|(origin, row)| row[..5 - origin].to_vec()).collect();
        let zero_rows: Vec<Vec<f64>> = (1..=empty_years).rev().map(|extra| vec![0.0; 5 + extra]).collect();
        let totals = |rows: &[Vec<f64>]| {
            let result = compare(json!({"triangle": rows, "cumulative": false})).result;
            at(&result, "triangles.0.estimates.*.estimate.total_reserve")
        };
        prop_assert!(is_close(&totals(&[zero_rows, rows.clone()].concat()), &totals(&rows), 1e-7));
    }
}
