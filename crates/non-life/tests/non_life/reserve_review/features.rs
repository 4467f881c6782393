//! Each judgement and option, on triangles that are small enough to work by hand.

use halley_method::WarningCode;
use halley_non_life::loss_reserve::LossReserve;
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::valuation::{at, data, is_close, number, numbers, sum, value};
use halley_testkit::{assert_near, assert_relatively_near, example_of, merged};
use serde_json::{Value, json};

use super::books::{Book, request_for};
use super::{cumulative, review, small};

#[track_caller]
fn assert_figures(result: &Value, path: &str, expected: Value) {
    assert!(is_close(&at(result, path), &expected, 1e-9), "{path} is {}", at(result, path));
}

fn cells(segment: &str, rows: &[&[f64]]) -> Vec<Value> {
    let mut cells = Vec::new();
    for (year, row) in (2021..).zip(rows) {
        for (step, paid) in (1..).zip(*row) {
            cells.push(json!({
                "segment": segment,
                "peer_group": "Motor",
                "origin": year,
                "development": 12 * step,
                "paid": paid,
            }));
        }
    }
    cells
}

fn two_books(fields: Value) -> Value {
    let first = cells("A", &[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    let second = cells("B", &[&[0.0, 0.0, 0.0], &[100.0, 300.0], &[100.0]]);
    merged(cumulative(json!({"triangle": ([first, second].concat())})), fields)
}

#[test]
fn case_reserves_and_ibnr_make_up_the_unpaid_claims() {
    let with_case = review(&small(json!({"case": [[50, 20, 4], [60, 30], [70]]}))).result;
    assert_figures(&with_case, "segments.0.origins.*.figures.unpaid", json!([0, 14, 65]));
    assert_figures(&with_case, "segments.0.origins.*.figures.ibnr", json!([-4, -16, -5]));
    assert_eq!(with_case, review(&small(json!({"incurred": [[150, 180, 180], [160, 170], [170]]}))).result);

    let both =
        json!({"case": [[50, 20, 4], [60, 30], [70]], "incurred": [[150, 180, 180], [160, 170], [270]]});
    assert!(review(&small(both)).has_warning(WarningCode::CaseDisagrees));
}

#[test]
fn the_most_particular_selection_prevails() {
    let selections = json!([
        {"method": "latest"},
        {"up_to_development": 24, "method": "chain_ladder"},
        {"up_to_development": 12, "method": "expected_loss"},
        {"origin": 2021, "ultimate": 180},
        {"segment": "Motor", "origin": 2022, "ultimate": 150, "note": "For the group."},
        {"segment": "B", "origin": "2022", "ultimate": 330},
    ]);
    let result =
        review(&two_books(json!({"selections": selections, "priors": [{"origin": 2023, "ultimate": 222}]})))
            .result;
    assert_figures(
        &result,
        "segments.*.origins.*.figures.ultimate",
        json!([[180, 150, 222], [180, 330, 222]]),
    );
    assert_eq!(at(&result, "segments.0.origins.1.note"), "For the group.");
    assert_eq!(at(&result, "judgements.5.judgement"), "For origin 2022: 100% on an ultimate of 150");
}

#[test]
fn a_thin_book_borrows_or_pools_its_factors() {
    let factors_of = |fields| at(&review(&two_books(fields)).result, "segments.1.patterns.0.steps.*.factor");
    assert!(is_close(&factors_of(json!({})), &json!([3, 1]), 1e-12));
    assert!(review(&two_books(json!({}))).has_warning(WarningCode::AssumedSteps));
    assert!(is_close(&factors_of(json!({"borrow_from_total": true})), &json!([3, 1.1]), 1e-12));

    let benchmark = json!([{"segment": "Motor", "measure": "paid", "development": "24-36", "factor": 1.2}]);
    assert!(is_close(&factors_of(json!({"benchmark": benchmark})), &json!([3, 1.2]), 1e-12));

    // The group's first factor is (160 + 140 + 300)/300, also when only one of its members is reviewed.
    let pooled =
        json!({"patterns": [{"segment": "B", "factors_from": "peer_group"}], "only_segments": ["B"]});
    assert_figures(
        &review(&two_books(pooled)).result,
        "segments.*.patterns.0.steps.*.factor",
        json!([[2, 1.1]]),
    );
}

#[test]
fn ratios_are_excluded_singly_by_origin_and_by_diagonal() {
    let last_factor = json!([{"measure": "paid", "development": 24, "factor": 1.1}]);
    for (row, factor) in [
        (json!({"origin": 2021, "development": 12}), 1.4),
        (json!({"origin": 2021}), 1.4),
        (json!({"segment": "A", "diagonal": 2023}), 1.6),
    ] {
        let result = review(&two_books(json!({"exclude": [row], "selected_factors": last_factor}))).result;
        assert_near(number(&result, "segments.0.patterns.0.steps.0.factor"), factor, 1e-12);
    }
}

#[test]
fn a_step_that_no_origin_needs_may_have_no_factor() {
    let request = cumulative(json!({"paid": [[100, 160, 176], [100, 140]], "exclude": [
        {"origin": 1, "development": 1}, {"origin": 2, "development": 1},
    ]}));
    assert_near(number(&review(&request).result, "total.unpaid"), 14.0, 1e-12);
}

#[test]
fn an_origin_that_has_not_ended_is_reserved_for_its_exposed_share() {
    let paid = json!([
        {"origin": 2024, "development": 9, "value": 30},
        {"origin": 2024, "development": 21, "value": 120},
        {"origin": 2025, "development": 9, "value": 50},
    ]);
    let run = |fields: Value| review(&merged(cumulative(json!({"paid": paid})), fields));
    // The whole year is 50 × 4, of which nine months have happened.
    let exposed = run(json!({}));
    assert_eq!(exposed.result["as_at"], "2025Q3");
    assert_figures(&exposed.result, "total.unpaid", json!(200.0 * 0.75 - 50.0));
    assert!(exposed.has_warning(WarningCode::PartOrigin));
    assert_figures(&run(json!({"part_origin": "whole"})).result, "total.unpaid", json!(150));
    let seasonal = json!({"premiums": [{"origin": 2025, "exposed_share": 0.6}]});
    assert_figures(&run(seasonal).result, "total.unpaid", json!(70));

    // Bornhuetter-Ferguson gives the whole year 50 + 0.75 × 0.8 × 400, whichever way the premium is stated.
    for (part_premium, premium) in [("whole", 400), ("to_date", 300)] {
        let result = run(json!({
            "part_premium": part_premium,
            "premiums": [{"origin": 2025, "premium": premium}, {"origin": 2026, "premium": 500}],
            "expected_loss_ratio": 0.8,
            "selections": [{"origin": 2025, "method": "bornhuetter_ferguson"}],
        }));
        assert_figures(&result.result, "segments.0.origins.1.figures.ultimate", json!(290.0 * 0.75));
        assert_figures(&result.result, "segments.0.origins.1.figures.premium", json!(300));
    }
}

#[test]
fn the_selection_is_paid_on_the_paid_pattern() {
    let selections = json!([{"origin": 1, "ultimate": 186}, {"origin": 3, "ultimate": 230}]);
    let valued =
        review(&small(json!({"selections": selections, "timing": "end", "curve": {"flat_rate": 0.25}})));
    // The first origin's 10 has no pattern left. The third pays 130 in the proportions 50 to 15.
    assert_figures(
        &valued.result,
        "cash_flows",
        json!([{"time": 1, "amount": 124}, {"time": 2, "amount": 30}]),
    );
    assert_figures(&valued.result, "total.discounted", json!(124.0 * 0.8 + 30.0 * 0.64));
    assert!(valued.has_warning(WarningCode::NoPaymentPattern));
}

#[test]
fn a_pattern_whose_rises_and_falls_cancel_gives_no_huge_payments() {
    let request = json!({
        "paid": [[100, 120, 100.01], [100, 120], [100]],
        "selections": [{"origin": 3, "ultimate": 140}],
    });
    let flows = numbers(&review(&cumulative(request)).result, "cash_flows.*.amount");
    // The third origin pays its 40 in the proportions 20 to 19.99, and the second gets 19.99 back.
    assert_near(flows[0], 40.0 * 20.0 / 39.99 - 19.99, 1e-9);
    assert_near(flows[1], 40.0 * 19.99 / 39.99, 1e-9);
}

#[test]
fn the_one_large_claim_of_the_headline_is_an_outlier() {
    let result = review(&example_of::<ReserveReview>("headline", json!({"simulation": null}))).result;
    let ratios = result["segments"][1]["link_ratios"].as_array().unwrap();
    let outliers: Vec<&Value> = ratios.iter().filter(|link| link["is_outlier"] == true).collect();
    let [outlier] = outliers[..] else { panic!("{outliers:?}") };
    assert!(outlier["origin"] == "2019" && outlier["development"] == 24.0 && outlier["usage"] == "excluded");
}

#[test]
fn with_no_selection_it_agrees_with_loss_reserve() {
    let file = data("raa_wide.csv");
    let exclude = json!([{"origin": 1982, "development": 1}]);
    let premiums: Vec<Value> = (1981..=1990).map(|year| json!({"origin": year, "premium": 30_000})).collect();
    let rules = json!({"average": "simple", "latest_periods": 6});
    let ours = json!({
        "exclude": exclude,
        "premiums": premiums,
        "patterns": [merged(rules.clone(), json!({"tail_factor": 1.05}))],
    });
    let theirs =
        merged(rules, json!({"exclude": exclude, "premium": ([30_000; 10]), "tail": {"factor": 1.05}}));
    let ours = value::<ReserveReview>(&cumulative(ours), &[("paid", &file)]).result;
    let theirs = value::<LossReserve>(&cumulative(theirs), &[("triangle", &file)]).result;
    for (path, other) in [
        ("total.unpaid", "total.reserve"),
        ("range.standard_error", "total.mack.standard_error"),
        ("segments.0.methods.1.unpaid", "total.cape_cod.reserve"),
        ("cash_flows", "cash_flows"),
    ] {
        assert!(is_close(&at(&ours, path), &at(&theirs, other), 1e-7), "{path}");
    }
}

#[test]
fn the_glm_takes_the_same_tail_as_the_chain_ladder() {
    let fields = json!({"methods": ["chain_ladder", "glm"], "patterns": [{"tail_factor": 1.1}]});
    let ultimates = numbers(&review(&small(fields)).result, "segments.0.methods.*.ultimate");
    assert_relatively_near(ultimates[0], 495.0 * 1.1, 1e-12);
    assert_relatively_near(ultimates[1], 495.0 * 1.1, 1e-9);
}

#[test]
fn the_total_has_a_range_only_with_a_correlation() {
    let books = [Book::random("A", 1, false), Book::random("B", 2, false), Book::random("C", 3, false)];
    let request = request_for(&books.each_ref(), 36);
    let apart = review(&request);
    assert!(apart.result["range"].is_null() && apart.has_warning(WarningCode::ErrorsDoNotAdd));

    let pairs = json!([{"segment": "C", "other_segment": "A", "correlation": 0.7}]);
    let result = review(&merged(request, json!({"correlation": 0.1, "correlations": pairs}))).result;
    let [a, b, c] = numbers(&result, "segments.*.range.standard_error")[..] else { panic!() };
    let variance = a * a + b * b + c * c + 2.0 * (0.1 * a * b + 0.1 * b * c + 0.7 * a * c);
    assert_relatively_near(number(&result, "range.standard_error"), variance.sqrt(), 1e-12);
}

#[test]
fn the_simulated_total_has_its_correlations_and_its_margins_are_shared_out() {
    let changes = json!({
        "booked": 60_000,
        "risk_margin": {"capital": "simulated"},
        "risk_adjustment": {"measure": "tvar"},
    });
    let result = review(&example_of::<ReserveReview>("headline", changes)).result;
    assert_relatively_near(number(&result, "range.simulated.mean"), number(&result, "total.unpaid"), 1e-12);
    assert!(is_close(
        &at(&result, "together.simulated_correlations.*.correlation"),
        &json!([0.5, 0.25, 0.25]),
        0.04
    ));
    for figure in ["standard_error", "risk_adjustment", "risk_margin"] {
        let total = number(&result["range"], figure);
        assert_relatively_near(sum(&at(&result, &format!("together.allocations.*.{figure}"))), total, 1e-9);
        assert!(total < sum(&at(&result, &format!("segments.*.range.{figure}"))));
    }
    assert_eq!(at(&result, "range.capital"), at(&result, "range.simulated_one_year.levels.3.quantile"));
}

#[test]
fn with_no_simulation_the_margins_follow_the_lognormal_law() {
    let with = |fields| {
        value::<ReserveReview>(&cumulative(fields), &[("paid", &data("taylor_ashe_wide.csv"))]).result
    };
    // The mean is 18,680,855.61 and the error 2,447,094.86, and the normal score of 75% is 0.6744897502.
    let variance = (2_447_094.86_f64 / 18_680_855.61).powi(2).ln_1p();
    let quantile = 18_680_855.61 * (0.674_489_750_2 * variance.sqrt() - variance / 2.0).exp();
    let result = with(json!({"risk_adjustment": {"level": 0.75}, "booked": quantile}));
    assert_near(number(&result, "range.risk_adjustment"), quantile - 18_680_855.61, 0.1);
    assert_near(number(&result, "booked_level.value"), 0.75, 1e-7);
}

#[test]
fn correlations_may_come_as_a_matrix_or_as_half_of_one() {
    let request = example_of::<ReserveReview>(
        "headline",
        json!({"simulation": null, "correlation": null, "correlations": null}),
    );
    let result_of =
        |file: &str| value::<ReserveReview>(&request, &[("correlations", file.as_bytes())]).result;
    let pairs =
        "segment,other segment,correlation\nLiability,Motor,0.5\nMotor,Property,0.25\nLiability,Property,0";
    let expected = result_of(pairs);
    let [motor, liability, property] =
        [0, 1, 2].map(|index| number(&expected, &format!("segments.{index}.range.standard_error")));
    let variance =
        liability.powi(2) + motor.powi(2) + property.powi(2) + motor * (liability + 0.5 * property);
    assert_relatively_near(number(&expected, "range.standard_error"), variance.sqrt(), 1e-12);

    for matrix in [
        ",Liability,Motor,Property\nLiability,1,0.5,0\nMotor,0.5,1,0.25\nProperty,0,0.25,1",
        "Correlations\nLine;Motor;Property;Liability\nMotor;100%\nProperty;25%;100%\nLiability;50%;0%;100%",
        ",LIABILITY,MOTOR,PROPERTY,Remarks\nLiability,1,0.5,0,Agreed\nMotor,0.5,1,0.25,\nProperty,0,0.25,1,",
        "Line,Property,Motor,Liability\nLiability,0,0.5,1\nMotor,0.25,1,0.5\nProperty,1,0.25,0",
        "Line,Liability,Motor\nMotor,0.5,\nProperty,0,0.25",
        "Line,Motor,Property\nLiability,0.5,0\nMotor,,0.25",
        "Line 1,Line 2,Correlation\nLiability,Motor,0.5\nMotor,Property,0.25\nLiability,Property,0",
    ] {
        assert_eq!(result_of(matrix), expected, "{matrix}");
    }
}

#[test]
fn a_doubt_names_each_segment_that_the_total_takes_as_certain_or_leaves_out() {
    let claims = "segment,origin,development,paid\nWide,1,1,100\nWide,1,2,160\nWide,1,3,176\nWide,2,1,100\n\
                  Wide,2,2,140\nWide,3,1,100\nThin,2,1,10\nThin,2,2,20\nThin,3,1,10\nBlank,3,1,\n";
    let request = cumulative(json!({"correlation": 0.5}));
    let valued = value::<ReserveReview>(&request, &[("triangle", claims.as_bytes())]);
    assert_eq!(at(&valued.result, "together.segments_without_range"), 1);
    for (code, name) in [(WarningCode::RangeIncomplete, "Thin"), (WarningCode::SegmentsFailed, "Blank")] {
        let warning = valued.warnings.iter().find(|warning| warning.code == code.name()).unwrap();
        assert!(warning.message.contains(name) && !warning.message.contains("Wide"), "{}", warning.message);
        assert_eq!(json!(warning.severity), "doubt");
    }
}
