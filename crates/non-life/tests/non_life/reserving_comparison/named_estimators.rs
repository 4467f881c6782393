//! The estimators that run only when `estimators` names them, and the tables that some of them need.

use halley_method::ErrorCode::{Conflict, Duplicate, MissingField};
use halley_non_life::reserving_comparison::ReservingComparison;
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{at, data, find, is_close, number, value};
use halley_testkit::{assert_near, example_of, merged};
use serde_json::{Value, json};

use super::{compare, record, total_score};

fn reserve(book: &Value, estimator: &str) -> f64 {
    number(find(&book["estimates"], "estimator", estimator), "estimate.total_reserve")
}

/// Values one file of `tests/data`, whose `columns` fill the tables that they are paired with.
fn from_file(name: &str, columns: &[(&str, &str)], mut request: Value) -> Value {
    let file = data(name);
    let mut files = Vec::new();
    for &(table, column) in columns {
        request[table]["columns"]["value"] = json!(column);
        files.push((table, &file[..]));
    }
    request["cumulative"] = json!(true);
    value::<ReservingComparison>(&request, &files).result
}

fn cells(segment: &str, rows: &[&[f64]]) -> Vec<Value> {
    let mut cells = Vec::new();
    for (origin, row) in (2020..).zip(rows) {
        for (age, value) in (1..).zip(*row) {
            cells.push(json!({"segment": segment, "origin": origin, "development": age, "value": value}));
        }
    }
    cells
}

#[test]
fn they_give_their_reference_reserves() {
    let request = json!({"estimators": ["munich"]});
    let munich = from_file("quarg_mack.csv", &[("triangle", "paid"), ("incurred", "incurred")], request);
    assert_near(reserve(&munich["triangles"][0], "munich"), 32121.496995 - 25525.0, 1e-5);

    let request = json!({"estimators": ["additive"], "triangle": {"columns": {"premium": "exposure"}}});
    let additive = from_file("schmidt.csv", &[("triangle", "loss")], request);
    assert_near(reserve(&additive["triangles"][0], "additive"), 30988.1441384 - 20334.0, 1e-5);

    let columns = [("triangle", "Paid"), ("reported_counts", "Reported"), ("closed_counts", "Closed")];
    let restated = from_file("berquist_sherman.csv", &columns, json!({"estimators": ["berquist_sherman"]}));
    let motor = find(&restated["triangles"], "segment", "Auto");
    assert_near(reserve(motor, "berquist_sherman"), 131866.262572 - 90937.0, 1e-5);

    let triangle = &example_of::<ReservingComparison>("triangle", json!({}))["triangle"];
    for (power, expected) in [(Value::Null, 18393240.4834), (json!(2), 18085772.4342)] {
        let request = json!({
            "triangle": triangle, "cumulative": true, "estimators": ["tweedie_glm"], "tweedie_power": power,
        });
        assert_near(reserve(&compare(request).result["triangles"][0], "tweedie_glm"), expected, 20.0);
    }
}

#[test]
fn clark_forecasts_an_exact_curve_on_quarterly_ages_and_stops_at_the_last_age() {
    let share = |months: f64| {
        let since_accident = (months - 6.0).max(months / 2.0);
        (months / 12.0).min(1.0) * (1.0 - (-(since_accident / 25.0).powf(1.2)).exp())
    };
    let mut triangle = Vec::new();
    for (origin, premium) in [(2020, 100.0), (2021, 150.0), (2022, 120.0)] {
        for months in (3..=36).step_by(3) {
            let value = 0.8 * premium * share(f64::from(months));
            triangle
                .push(json!({"origin": origin, "development": months, "value": value, "premium": premium}));
        }
    }
    let estimators = ["clark_ldf", "clark_cape_cod"];
    let request = json!({
        "triangle": triangle, "cumulative": true, "as_at": "2022Q2", "estimators": estimators,
        "growth_curve": "weibull",
    });
    let book = &compare(request).result["triangles"][0];
    // The oldest origin is visible up to 30 months, the next to 18, and the newest to 6.
    let expected = 120.0 * (share(30.0) - share(18.0)) + 96.0 * (share(30.0) - share(6.0));
    for estimator in estimators {
        assert_near(reserve(book, estimator), expected, 1e-4);
        let forecast = at(find(&book["estimates"], "estimator", estimator), "held_back.forecast.by_diagonal");
        assert!(is_close(&forecast, &at(book, "held_back.actual.by_diagonal"), 1e-4), "{forecast}");
    }
}

#[test]
fn the_hidden_cells_of_every_table_change_no_estimate() {
    for as_at in [Value::Null, json!("7")] {
        let visible = if as_at.is_null() { 8 } else { 7 };
        let request = example_of::<ReservingComparison>("faster-settlement", json!({"as_at": as_at}));
        let mut changed = request.clone();
        for table in ["triangle", "incurred", "reported_counts", "closed_counts"] {
            for origin in 0..8 {
                for age in (0..8).filter(|age| origin + age >= visible) {
                    changed[table][origin][age] = json!(99_000 + 100 * age);
                }
            }
        }
        let [before, after] = [request, changed]
            .map(|request| at(&compare(request).result, "triangles.0.estimates.*.estimate.total_reserve"));
        assert!(before.as_array().unwrap().iter().all(Value::is_number), "{before}");
        assert_eq!(before, after);
    }
}

#[test]
fn tables_are_matched_by_segment_and_origin_and_a_book_that_lacks_one_says_so() {
    let paid: &[&[f64]] = &[&[100.0, 175.0], &[50.0]];
    let mut incurred =
        [cells("a", &[&[200.0, 225.0], &[250.0]]), cells("b", &[&[400.0, 400.0], &[90.0]])].concat();
    incurred.reverse();
    let triangle = [cells("a", paid), cells("b", &[&[10.0, 205.0], &[20.0]]), cells("c", paid)].concat();
    let request = json!({
        "triangle": triangle, "incurred": incurred, "cumulative": true, "estimators": ["case_outstanding"],
    });
    let books = &compare(request).result["triangles"];
    // The first book pays 75/100 of its reserve of 200, and the second 195/390 of 70.
    assert_near(reserve(&books[0], "case_outstanding"), 150.0, 1e-12);
    assert_near(reserve(&books[1], "case_outstanding"), 35.0, 1e-12);
    assert_eq!(books[2]["reason"], "incurred must have the same segments as `triangle`.");
}

#[test]
fn a_ledger_may_leave_out_periods_in_which_a_count_did_not_change() {
    let request = json!({
        "triangle": cells("a", &[&[100.0, 50.0, 30.0], &[80.0, 40.0], &[60.0]]),
        "closed_counts": cells("a", &[&[10.0, 10.0], &[4.0, 4.0], &[3.0]]),
        "cumulative": false, "absent_means_zero": true, "estimators": ["frequency_severity"],
    });
    // Counts double and then stay. Severities go by 0.75 and 1.2, so the ultimates are 144 and 108.
    assert_near(reserve(&compare(request).result["triangles"][0], "frequency_severity"), 72.0, 1e-9);
}

#[test]
fn on_simulated_squares_the_glm_of_power_one_scores_as_the_chain_ladder() {
    let estimators = ["chain_ladder", "tweedie_glm", "clark_ldf", "clark_cape_cod", "additive", "buhlmann"];
    let request = json!({
        "simulator": {"type": "reporting_factor"}, "periods": 6, "estimators": estimators, "tweedie_power": 1,
        "simulation": {"paths": 200},
    });
    let result = compare(request).result;
    let rmse = |estimator| total_score(record(&result, estimator), "rmse");
    assert_near(rmse("tweedie_glm") / rmse("chain_ladder"), 1.0, 1e-9);
    assert_eq!(at(&result, "study.estimators.*.failures"), json!([0, 0, 0, 0, 0, 0]));
    // Both are told the true trend. They differ only in how they weigh the origins.
    assert_near(rmse("additive") / rmse("buhlmann"), 1.0, 0.02);
}

#[test]
fn an_estimator_without_its_data_and_data_without_an_estimator_are_refused() {
    let paid = cells("a", &[&[100.0, 175.0], &[50.0]]);
    let other = cells("a", &[&[200.0, 225.0], &[250.0]]);
    let repeated = [&paid[..], &paid[..1]].concat();
    let mut unlabelled = other.clone();
    unlabelled[1].as_object_mut().unwrap().remove("segment");
    for (changes, pointer, code) in [
        (json!({"estimators": ["clark_ldf", "additive"]}), "/estimators/1", Conflict),
        (json!({"estimators": ["munich"]}), "/estimators/0", Conflict),
        (json!({"estimators": ["berquist_sherman"], "closed_counts": other}), "/estimators/0", Conflict),
        (json!({"incurred": other}), "/incurred", Conflict),
        (json!({"estimators": ["munich"], "incurred": paid}), "/incurred", Duplicate),
        (json!({"estimators": ["munich"], "incurred": paid[..2]}), "/incurred", MissingField),
        (json!({"estimators": ["munich"], "incurred": unlabelled}), "/incurred/1/segment", MissingField),
        (json!({"estimators": ["munich"], "incurred": repeated}), "/incurred/3/value", Duplicate),
    ] {
        let request = merged(json!({"triangle": paid, "cumulative": true}), changes);
        assert_fault::<ReservingComparison>(&request, &[], pointer, code);
    }
    let request = json!({"simulator": {"type": "reporting_factor"}, "estimators": ["frequency_severity"]});
    assert_fault::<ReservingComparison>(&request, &[], "/estimators/0", Conflict);
}
