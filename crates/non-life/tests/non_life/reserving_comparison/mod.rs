//! Tests of the `reserving-comparison` method, through the library.

mod named_estimators;
mod real_books;

use halley_method::ErrorCode::{Conflict, MissingField, OutOfRange, WorkLimit};
use halley_method::{Limits, WarningCode};
use halley_non_life::loss_reserve::LossReserve;
use halley_non_life::reserving_comparison::ReservingComparison;
use halley_testkit::cases::{assert_cases, cases};
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{
    Valued, at, attempt, config, find, is_close, number, reference_file, sum, value,
};
use halley_testkit::{assert_near, example_of, merged};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

/// Runs a request with a fixed seed. The intervals are slow, so they are off unless the request asks for
/// them.
#[track_caller]
fn compare(request: Value) -> Valued {
    let defaults = json!({"intervals": [], "simulation": {"seed": 1}});
    value::<ReservingComparison>(&merged(defaults, request), &[])
}

/// One estimator's record in the study.
fn record<'a>(result: &'a Value, estimator: &str) -> &'a Value {
    find(&result["study"]["estimators"], "estimator", estimator)
}

/// One of an estimator's scores on the total reserve.
fn total_score(record: &Value, score: &str) -> f64 {
    number(&record["total"][score], "value")
}

/// The message of the first warning that has this code.
#[track_caller]
fn warning_message(valued: &Valued, code: WarningCode) -> &str {
    &valued.warnings.iter().find(|warning| warning.code == code).unwrap().message
}

/// A case names a figure by an estimator, or by `actual`, and then by a path within that one's figures. They
/// are in the study if there is one, and otherwise with the only triangle.
fn case_figure(result: &Value, name: &str) -> Value {
    let (subject, path) = name.split_once('.').unwrap();
    let has_study = result["study"].is_object();
    let triangle = &result["triangles"][0];
    let figures = match subject {
        "actual" if has_study => &result["study"]["actual"],
        "actual" => &triangle["actual"],
        estimator if has_study => record(result, estimator),
        estimator => find(&triangle["estimates"], "estimator", estimator),
    };
    at(figures, path)
}

#[test]
fn every_case() {
    assert_cases::<ReservingComparison>(false, case_figure);
}

#[test]
fn the_defaults_are_the_papers_studies() {
    let cases = cases("reserving-comparison");
    // These four cases give every parameter of one of the paper's studies.
    for index in [0, 1, 2, 4] {
        let spelt_out = merged(cases[index]["inputs"].clone(), json!({"simulation": {"paths": 50}}));
        let type_only =
            json!({"simulator": {"type": spelt_out["simulator"]["type"]}, "simulation": {"paths": 50}});
        let by_default = compare(type_only).result;
        let as_given = compare(spelt_out).result;
        for part in ["simulator", "study", "recommendation"] {
            assert!(is_close(&by_default[part], &as_given[part], 1e-4), "{part}");
        }
    }
}

#[test]
fn premium_is_the_expected_ultimate_under_every_simulator() {
    let light_tailed = json!({
        "type": "changing_severity",
        "pareto_shape": 6,
        "report_delay_mean": 1,
        "settlement_delay_mean": 1,
    });
    let frozen =
        merged(light_tailed.clone(), json!({"freeze_at_settlement": true, "settlement_delay_mean": 3}));
    let often_floored = json!({
        "type": "pentikainen_rantala",
        "pattern": [0.4, 0.3, 0.2, 0.1],
        "inflation_floor": 0.06,
        "inflation_volatility": 0.05,
    });
    let reporting = json!({"type": "reporting_factor"});
    let backward = json!({"type": "backward_factor"});

    for simulator in [reporting, backward, light_tailed, frozen, often_floored] {
        let request = json!({"simulator": simulator, "periods": 4, "simulation": {"paths": 4000}});
        let result = compare(request).result;

        // Cape Cod rescales the premiums to the data, so the two agree only if the premiums are right.
        let with_given_ratio = total_score(record(&result, "bornhuetter_ferguson"), "bias");
        let with_estimated_ratio = total_score(record(&result, "cape_cod"), "bias");
        assert_near(with_given_ratio, with_estimated_ratio, 0.02 * number(&result, "study.actual.mean"));
    }
}

#[test]
fn a_biased_prior_moves_bornhuetter_ferguson_but_not_cape_cod() {
    let with_bias = |bias: f64| {
        let request = json!({
            "simulator": {"type": "backward_factor"},
            "prior_error": {"bias": bias},
            "simulation": {"paths": 200},
        });
        compare(request).result
    };
    let right = with_bias(0.0);
    let high = with_bias(0.2);

    let mean_estimate = |result: &Value, estimator: &str| {
        total_score(record(result, estimator), "bias") + number(result, "study.actual.mean")
    };
    let rise = |estimator: &str| mean_estimate(&high, estimator) / mean_estimate(&right, estimator);
    assert_near(rise("bornhuetter_ferguson"), 1.2, 1e-9);
    assert_near(rise("cape_cod"), 1.0, 1e-9);
}

#[test]
fn without_noise_the_right_models_are_exact() {
    let simulator =
        json!({"type": "pentikainen_rantala", "reporting_volatility": 0, "inflation_volatility": 0});
    let result = compare(json!({"simulator": simulator, "simulation": {"paths": 10}})).result;
    for estimator in [
        "loss_development",
        "buhlmann",
        "regression_1",
        "regression_2",
        "chain_ladder",
        "bornhuetter_ferguson",
        "benktander",
        "cape_cod",
    ] {
        assert_near(total_score(record(&result, estimator), "rmse"), 0.0, 1e-4);
    }
    // The third regression's curve cannot follow the paper's payment pattern.
    assert!(total_score(record(&result, "regression_3"), "rmse") > 1000.0);
}

#[test]
fn intervals_cover_nearly_as_they_claim_when_their_model_nearly_holds() {
    // Independent errors around a level pattern are close to both Mack's model and the bootstrap's.
    let request = json!({
        "simulator": {
            "type": "pentikainen_rantala",
            "pattern": vec![0.05; 20],
            "inflation": 0,
            "inflation_floor": 0,
            "exposure_growth": 0,
            "inflation_volatility": 0,
            "reporting_persistence": 0,
        },
        "estimators": ["chain_ladder"],
        "intervals": ["mack", "bootstrap"],
        "simulation": {"paths": 1500, "inner_paths": 100},
    });
    let coverage = at(&compare(request).result, "study.coverage");
    assert_eq!(at(&coverage, "*.squares"), json!([1500, 500]));

    for first_level in at(&coverage, "*.levels.0").as_array().unwrap() {
        for share in [&first_level["below"], &first_level["within"]] {
            assert_near(number(share, "value"), 0.75, 4.0 * number(share, "standard_error"));
        }
    }
}

#[test]
fn macks_interval_is_too_narrow_under_calendar_inflation() {
    let request = json!({
        "simulator": {"type": "pentikainen_rantala", "inflation_volatility": 0.08, "inflation_floor": -0.5},
        "intervals": ["mack"],
        "simulation": {"paths": 1000},
    });
    // The second of the default levels is 95%.
    assert!(number(&compare(request).result, "study.coverage.0.levels.1.within.value") < 0.85);
}

#[test]
fn a_clearly_better_estimator_ranks_first() {
    let valued = compare(json!({
        "simulator": {"type": "reporting_factor"},
        "estimators": ["loss_development", "buhlmann"],
        "simulation": {"paths": 2000},
    }));
    assert_eq!(at(&valued.result, "study.estimators.*.rank"), json!([2, 1]));
    assert!(valued.has_warning(WarningCode::FavouredEstimator));
    assert!(valued.has_warning(WarningCode::HandicappedEstimator));
}

#[test]
fn few_squares_of_heavy_claims_give_a_tie_on_absolute_errors() {
    let valued = compare(json!({
        "simulator": {"type": "changing_severity"},
        "estimators": ["regression_2", "regression_3"],
        "simulation": {"paths": 20},
    }));
    assert_eq!(at(&valued.result, "study.ranked_by"), "mae");
    assert_eq!(at(&valued.result, "study.estimators.0.tied_with"), json!(["regression_3"]));
}

#[test]
fn failures_are_counted_and_left_out() {
    let simulator = json!({"type": "backward_factor", "claim_count_mean": 2});
    let result = compare(json!({"simulator": simulator, "periods": 5, "simulation": {"paths": 2000}})).result;

    // The first regression fails if any of the five origins has no claim. That is about half the time, so the
    // count of failures has a variance of about 2,000/4.
    let chance_of_a_claim = 1.0 - (-2.0f64).exp();
    let expected_failures = 2000.0 * (1.0 - chance_of_a_claim.powi(5));
    assert_near(number(record(&result, "regression_1"), "failures"), expected_failures, 4.0 * 500f64.sqrt());
    assert_eq!(number(record(&result, "buhlmann"), "failures"), 0.0);
    assert!(number(&result, "study.cells_left_out_of_regressions") > 0.0);
}

#[test]
fn books_like_mine_have_my_reserve_and_can_be_sent_back() {
    let taylor_ashe_reserve = 18_680_856.0;
    for kind in ["backward_factor", "pentikainen_rantala"] {
        let request =
            example_of::<ReservingComparison>("like-mine", json!({"simulate_like": kind, "intervals": []}));
        let fitted = compare(request.clone()).result;
        assert_near(number(&fitted, "study.actual.mean") / taylor_ashe_reserve, 1.0, 0.08);

        let sent_back = json!({
            "simulator": fitted["simulator"],
            "prior_error": request["prior_error"],
            "simulation": request["simulation"],
        });
        assert_eq!(compare(sent_back).result["study"], fitted["study"]);
    }
}

#[test]
fn any_thread_count_gives_the_same_bits() {
    let request = json!({
        "simulator": {"type": "changing_severity"},
        "bootstrapped_squares": 40,
        "simulation": {"paths": 300, "seed": 4},
    });
    let on_threads =
        |threads| attempt::<ReservingComparison>(&request, &[], threads, &Limits::DEFAULT).unwrap();
    assert_eq!(on_threads(1), on_threads(3));
}

#[test]
fn many_real_squares_are_scored() {
    let squares = "line,origin,1,2\n\
                   a,2023,10,20\na,2024,10,23\n\
                   b,2023,10,15\nb,2024,20,29\n\
                   short,2023,1,2\nshort,2024,1";
    let valued =
        value::<ReservingComparison>(&json!({"cumulative": true}), &[("triangle", squares.as_bytes())]);

    // The chain ladder gives both squares a reserve of 10. The true ones are 13 and 9.
    let chain_ladder = record(&valued.result, "chain_ladder");
    assert_near(total_score(chain_ladder, "bias"), -1.0, 1e-12);
    assert_near(total_score(chain_ladder, "rmse"), 5f64.sqrt(), 1e-12);
    assert_near(total_score(chain_ladder, "mae"), 2.0, 1e-12);
    assert_near(total_score(chain_ladder, "relative_bias"), (1.0 / 9.0 - 3.0 / 13.0) / 2.0, 1e-12);
    assert!(warning_message(&valued, WarningCode::SegmentsNotScored).contains("2 of 3"));
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_is_scored_on_the_same_estimates_as_loss_reserve() {
    let file = reference_file("methods/loss-reserve/schedule_p_wkcomp.csv");
    let request = json!({
        "triangle": {"columns": {"value": "paid", "premium": "premium_net"}},
        "cumulative": true,
        "as_at": 2007,
        "expected_loss_ratio": 0.75,
    });
    let compared = value::<ReservingComparison>(&request, &[("triangle", &file)]).result;
    let reserved = value::<LossReserve>(&request, &[("triangle", &file)]).result;

    let estimates = &find(&compared["triangles"], "segment", "7080")["estimates"];
    let total = &find(&reserved["segments"], "segment", "7080")["total"];
    for (estimator, path) in
        [("chain_ladder", "reserve"), ("cape_cod", "cape_cod.reserve"), ("benktander", "benktander.reserve")]
    {
        let estimate = number(find(estimates, "estimator", estimator), "estimate.total_reserve");
        assert_near(estimate, number(total, path), 1e-6);
    }
    // The file has 110 companies with all ten origins, 21 with from two to nine, and one with a single
    // origin.
    assert_eq!(compared["study"]["squares"], 110 + 21);
}

#[test]
fn a_request_needs_claims() {
    assert_fault::<ReservingComparison>(&json!({}), &[], "", MissingField);
}

#[test]
fn bad_requests_with_a_triangle_are_refused() {
    let sound = json!({"triangle": [[1, 2, 3], [1, 2], [1]], "cumulative": true});
    for (changes, pointer, code) in [
        (json!({"simulator": {"type": "reporting_factor"}}), "", Conflict),
        (json!({"cumulative": null}), "/cumulative", MissingField),
        (json!({"estimators": ["cape_cod"]}), "/estimators/0", Conflict),
        (json!({"triangle": [[1, null, 3], [1, 2], [1]]}), "/triangle", MissingField),
    ] {
        assert_fault::<ReservingComparison>(&merged(sound.clone(), changes), &[], pointer, code);
    }

    let too_small_to_fit = merged(sound, json!({"simulate_like": "backward_factor"}));
    let fault = assert_fault::<ReservingComparison>(&too_small_to_fit, &[], "/simulate_like", Conflict);
    assert!(fault.message.contains("from 4 to 120 ages"));
}

#[test]
fn parameters_out_of_range_are_refused() {
    for (kind, parameters, field) in [
        ("reporting_factor", json!({"severity_log_deviation": -1}), "severity_log_deviation"),
        ("reporting_factor", json!({"claim_count_mean": 0}), "claim_count_mean"),
        ("reporting_factor", json!({"inflation": -1}), "inflation"),
        ("reporting_factor", json!({"step_log": -0.1}), "step_base"),
        ("changing_severity", json!({"shape_step": 0.2}), "shape_step"),
        ("pentikainen_rantala", json!({"inflation_persistence": 1}), "inflation_persistence"),
        ("pentikainen_rantala", json!({"pattern": [0.5, 0.3, 0.1, 0.05]}), "pattern"),
        ("pentikainen_rantala", json!({"pattern": [0.5, 0.6, -0.1, 0]}), "pattern/2"),
    ] {
        let request = json!({"simulator": merged(json!({"type": kind}), parameters)});
        assert_fault::<ReservingComparison>(&request, &[], &format!("/simulator/{field}"), OutOfRange);
    }
}

#[test]
fn a_study_of_the_wrong_size_is_refused() {
    let sound = json!({"simulator": {"type": "reporting_factor"}});
    let too_few_steps =
        json!({"simulator": {"type": "backward_factor", "log_factor_means": [1, 1, 1]}, "periods": 5});
    let too_many_claims = json!({"simulator": {"claim_count_mean": 1e5}, "simulation": {"paths": 1e6}});
    for (changes, pointer, code) in [
        (too_few_steps, "/simulator/log_factor_means", Conflict),
        (json!({"periods": 3}), "/periods", OutOfRange),
        (json!({"simulation": {"paths": 1}}), "/simulation/paths", OutOfRange),
        (too_many_claims, "/simulation/paths", WorkLimit),
    ] {
        assert_fault::<ReservingComparison>(&merged(sound.clone(), changes), &[], pointer, code);
    }
}

/// The estimators' records in a small study, with every claim multiplied by `scale`.
fn records_at_scale(scale: f64, periods: usize, seed: u64) -> Vec<Value> {
    let valued = compare(json!({
        "simulator": {"type": "backward_factor", "severity_log_mean": 7.0 + scale.ln()},
        "periods": periods,
        "simulation": {"paths": 60, "seed": seed},
    }));
    valued.result["study"]["estimators"].as_array().unwrap().clone()
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn scores_are_ordered_add_up_and_scale(periods in 4..12usize, scale in 0.01..100.0, seed in 0..1000u64) {
        let base_records = records_at_scale(1.0, periods, seed);
        let scaled_records = records_at_scale(scale, periods, seed);
        for (base, scaled) in base_records.iter().zip(&scaled_records) {
            prop_assert!(total_score(base, "rmse") >= total_score(base, "mae"));
            prop_assert!(total_score(base, "mae") >= total_score(base, "bias").abs());
            assert_near(sum(&at(base, "origins.*.scores.bias.value")), total_score(base, "bias"), 1e-5);

            let scores_in_money = [("bias", scale), ("rmse", scale), ("mae", scale)];
            let ratios = [("relative_bias", 1.0), ("correlation", 1.0)];
            for (score, factor) in scores_in_money.into_iter().chain(ratios) {
                let expected = total_score(base, score);
                assert_near(total_score(scaled, score) / factor, expected, 1e-6 * expected.abs().max(1.0));
            }
        }
    }

    #[test]
    fn a_hidden_cell_changes_no_estimate(mut square in vec(vec(1.0..100.0, 5), 5), origin in 1..5usize) {
        let before = at(&compare(json!({"triangle": square, "cumulative": false})).result, "triangles.0");
        square[origin][4] += 7.0;
        let after = at(&compare(json!({"triangle": square, "cumulative": false})).result, "triangles.0");

        for (estimator, row) in before["estimates"].as_array().unwrap().iter().enumerate() {
            prop_assert_eq!(&row["estimate"], &after["estimates"][estimator]["estimate"]);
            let held_back = &after["estimates"][estimator]["held_back"];
            prop_assert_eq!(&row["held_back"]["forecast"], &held_back["forecast"]);
        }
        let rise = number(&after, "actual.total_reserve") - number(&before, "actual.total_reserve");
        assert_near(rise, 7.0, 1e-9);
    }
}
