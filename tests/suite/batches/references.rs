//! Figures and tables that one step takes from others.

use halley_method::ErrorCode;
use halley_testkit::valuation::at;
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{assert_batch_fault, first_figure, run_batch, succeeded};

pub fn reserving(name: &str, triangle: &str) -> Value {
    let rows: Vec<Vec<&str>> = triangle.lines().map(|line| line.split(',').collect()).collect();
    let request = json!({"triangle": {"rows": rows}, "cumulative": true});
    json!({"name": name, "method": "loss-reserve", "request": request})
}

/// Its factors are 2 and 1.5, so it pays 10 + 12 in half a year, and 12 a year later.
pub fn long_line() -> Value {
    reserving("long", "origin,1,2,3\n2024,10,20,30\n2025,10,20,\n2026,12,,")
}

/// Its factor is 2, so it pays 5 in half a year.
pub fn short_line() -> Value {
    reserving("short", "origin,1,2\n2025,3,6\n2026,5,")
}

/// A step named `value`, which discounts at 0% unless `request` says otherwise.
pub fn valuing(request: Value, inputs: Value) -> Value {
    let request = merged(json!({"curve": {"flat_rate": 0}}), request);
    json!({"name": "value", "method": "reserve-discounting", "request": request, "inputs": inputs})
}

/// A batch whose first step values an amount that `source` gives, paid at once.
fn taking_figure(source: Value) -> Value {
    let step = valuing(json!({"payment_pattern": [1]}), json!({"undiscounted_reserve": source}));
    json!({"steps": [step, long_line()]})
}

pub fn both(table: &str) -> Value {
    json!([{"step": "long", "table": table}, {"step": "short", "table": table}])
}

/// A batch whose last step values the payments that `source` gives.
pub fn taking_payments(source: Value) -> Value {
    json!({"steps": [long_line(), short_line(), valuing(json!({}), json!({"cash_flows": source}))]})
}

pub fn adding_payments() -> Value {
    taking_payments(json!({"add": both("cash_flows")}))
}

/// Returns the times and the amounts of the payments that the step `value` was given.
pub fn payments(batch: &Value) -> Vec<[f64; 2]> {
    let ran = run_batch(batch, &["--table", "value.cash_flows"]);
    assert_eq!(ran.code, 0, "{}", ran.errors);
    let mut reader = csv::Reader::from_reader(ran.output.as_bytes());
    let to_payment = |row: csv::StringRecord| [row[0].parse().unwrap(), row[1].parse().unwrap()];
    reader.records().map(Result::unwrap).map(to_payment).collect()
}

/// Asserts that the step `value` alone fails, at the input of this field, and returns its message.
#[track_caller]
pub fn assert_input_fails(batch: &Value, field: &str) -> String {
    let ran = run_batch(batch, &[]);
    assert_eq!(ran.code, 2, "{}", ran.errors);
    let steps = ran.json()["steps"].as_array().expect(&ran.errors).clone();
    let index = steps.iter().position(|step| step["name"] == "value").unwrap();
    assert_eq!(steps.iter().filter(|step| step["status"] != "succeeded").count(), 1, "{}", ran.errors);
    let fault = at(&steps[index], "runs.0.error.errors.0");
    assert_eq!(fault["pointer"], format!("/steps/{index}/inputs/{field}"), "{fault}");
    fault["message"].as_str().unwrap().to_owned()
}

#[test]
fn a_step_takes_a_figure_from_one_that_is_listed_after_it() {
    let cell = |row: Value| json!({"step": "long", "table": "origins", "where": row, "column": "reserve"});
    for (source, expected) in [
        (json!({"step": "long", "figure": "total.reserve"}), 34.0),
        (json!({"step": "long", "figure": "/cash_flows/1/amount"}), 12.0),
        (json!({"step": "long", "table": "segments", "column": "latest"}), 62.0),
        (cell(json!({"origin": 2026})), 24.0),
        (cell(json!({"origin": "2025", "development": 2})), 10.0),
    ] {
        let batch = succeeded(run_batch(&taking_figure(source), &[]));
        assert_near(first_figure(&batch, 0), expected, 1e-12);
        assert_eq!(at(&batch, "steps.*.needs"), json!([["long"], []]));
    }

    let mut by_parameter = taking_figure(cell(json!({"origin": {"parameter": "year"}})));
    by_parameter["parameters"] = json!({"year": 2026});
    assert_near(first_figure(&succeeded(run_batch(&by_parameter, &["--set", "year=2025"])), 0), 10.0, 1e-12);
}

#[test]
fn a_null_missing_or_ambiguous_figure_fails_its_step() {
    let origins = json!({"step": "long", "table": "origins"});
    let cell = |row: Value, column: &str| merged(origins.clone(), json!({"where": row, "column": column}));
    for (source, words) in [
        (json!({"step": "long", "figure": "total.premium"}), "`total.premium` is null"),
        (json!({"step": "long", "figure": "total.bootstrap.mean"}), "`total.bootstrap` is null"),
        (json!({"step": "long", "figure": "cash_flows.7.amount"}), "has no `cash_flows.7`"),
        (cell(json!({"origin": 1999}), "reserve"), "no row with origin = 1999"),
        (cell(json!({}), "reserve"), "has 3 rows"),
        (cell(json!({"origin": 2026}), "reserv"), "did you mean `reserve`"),
        (json!({"step": "long", "figure": "basis"}), "must be a number"),
    ] {
        let message = assert_input_fails(&taking_figure(source), "undiscounted_reserve");
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_wrong_reference_is_refused_before_anything_runs() {
    for (source, place, code) in [
        (json!({"step": "lung", "figure": "total.reserve"}), "/step", ErrorCode::NotFound),
        (json!({"step": "value", "figure": "duration"}), "/step", ErrorCode::NotFound),
        (json!({"step": "long", "figure": "total.reserves"}), "/figure", ErrorCode::NotFound),
        (json!({"step": "long", "figure": "total"}), "/figure", ErrorCode::NotFound),
        (json!({"step": "long", "figure": "segments.total.reserve"}), "/figure", ErrorCode::NotFound),
        (json!({"step": "long", "table": "origin", "column": "reserve"}), "/table", ErrorCode::NotFound),
        (
            json!({"step": "long", "table": "origins", "where": {"origin": 1}}),
            "/column",
            ErrorCode::MissingField,
        ),
        (
            json!({"step": "long", "figure": "total.reserve", "table": "origins"}),
            "/table",
            ErrorCode::Conflict,
        ),
        (json!({"step": "long", "table": "origins"}), "", ErrorCode::WrongType),
        (json!({"step": "long"}), "", ErrorCode::MissingField),
        (json!(5), "", ErrorCode::WrongType),
    ] {
        assert_batch_fault(
            &taking_figure(source),
            &format!("/steps/0/inputs/undiscounted_reserve{place}"),
            code,
        );
    }

    // The rest of a request that waits for a figure is still checked.
    let mut batch = taking_figure(json!({"step": "long", "figure": "total.reserve"}));
    batch["steps"][0]["request"]["claim_cv"] = json!(-1);
    assert_batch_fault(&batch, "/steps/0/request/claim_cv", ErrorCode::OutOfRange);
    batch["steps"][1]["sweep"] = json!({"drop_high": [0, 1]});
    assert_batch_fault(&batch, "/steps/0/inputs/undiscounted_reserve/step", ErrorCode::NotFound);
}

#[test]
fn steps_that_need_one_another_are_refused() {
    let mut batch = taking_payments(json!({"step": "long", "table": "cash_flows"}));
    batch["steps"][0]["inputs"] = json!({"cape_cod_trend": {"step": "short", "figure": "total.reserve"}});
    batch["steps"][1]["inputs"] = json!({"cape_cod_trend": {"step": "value", "figure": "duration"}});
    let message = assert_batch_fault(&batch, "/steps/0", ErrorCode::Conflict);
    assert!(message.contains("`long` needs `short`, which needs `value`, which needs `long`"), "{message}");
}

#[test]
fn payments_are_added_by_time_or_stacked() {
    assert_eq!(payments(&adding_payments()), [[0.5, 27.0], [1.5, 12.0]]);

    let stacked = succeeded(run_batch(&taking_payments(json!({"stack": both("cash_flows")})), &[]));
    assert_near(first_figure(&stacked, 2), 39.0, 1e-12);

    // The step's own reading options apply to the stack, and can choose its rows by their label.
    let mut batch = taking_payments(json!({"stack": both("cash_flows"), "label": "line"}));
    batch["steps"][2]["request"]["cash_flows"] = json!({"keep": {"line": "short"}});
    assert_eq!(payments(&batch), [[0.5, 5.0]]);
}

#[test]
fn every_run_of_a_sweep_takes_the_sum() {
    let mut batch = adding_payments();
    batch["steps"][2]["sweep"] = json!({"curve.flat_rate": [0, 0.21]});
    let figures = at(&succeeded(run_batch(&batch, &[])), "steps.2.runs.*.figures.0.value");
    assert_near(figures[0].as_f64().unwrap(), 39.0, 1e-12);
    assert_near(figures[1].as_f64().unwrap(), 27.0 / 1.1 + 12.0 / 1.331, 1e-12);
}

#[test]
fn a_sum_that_could_be_wrong_is_refused() {
    let twice = json!([{"step": "long", "table": "cash_flows"}, {"step": "long", "table": "cash_flows"}]);
    let origins = |column: &str| json!({"add": both("origins"), "by": ["origin"], "sum": [column]});
    for (source, place, code) in [
        (json!({"add": twice}), "add/1", ErrorCode::Duplicate),
        (json!({"stack": twice}), "stack/1", ErrorCode::Duplicate),
        (json!({"add": twice[0]}), "add", ErrorCode::WrongType),
        (json!({"add": []}), "add", ErrorCode::TooShort),
        (json!({"add": vec![&twice[0]; 51]}), "add", ErrorCode::TooLong),
        (json!({"stack": both("cash_flows"), "by": ["time"]}), "by", ErrorCode::Conflict),
        (origins("mack_standard_error"), "sum/0", ErrorCode::Conflict),
        (origins("to_ultimate"), "sum/0", ErrorCode::Conflict),
        (origins("origin"), "sum/0", ErrorCode::Conflict),
    ] {
        assert_batch_fault(&taking_payments(source), &format!("/steps/2/inputs/cash_flows/{place}"), code);
    }
}

#[test]
fn a_sum_that_turns_out_doubtful_fails_its_step() {
    let unlike = json!([{"step": "long", "table": "cash_flows"}, {"step": "short", "table": "origins"}]);
    let cells = |by: Value, sum: &str| json!({"add": both("cells"), "by": by, "sum": [sum]});
    for (source, words) in [
        (json!({"add": both("origins"), "by": ["origin"], "sum": ["reserve"]}), "origin = 2024"),
        (json!({"add": both("cash_flows"), "absent_means_zero": false}), "time = 1.5"),
        (cells(json!(["origin", "projected"]), "value"), "is not the only one"),
        (json!({"add": both("origins"), "by": ["development"], "sum": ["origin"]}), "has no number"),
        (cells(json!(["origin", "development"]), "value"), "add `projected` to `by`"),
        (json!({"stack": both("cells"), "columns": ["value"]}), "add `projected` to `columns`"),
        (json!({"add": unlike}), "has no column"),
        (json!({"stack": unlike}), "list the `columns`"),
        (json!({"stack": both("cash_flows"), "label": "time"}), "another `label`"),
    ] {
        let message = assert_input_fails(&taking_payments(source), "cash_flows");
        assert!(message.contains(words), "{message}");
    }

    // An incurred triangle has no payments, and leaving its line out would understate the total.
    let mut batch = adding_payments();
    batch["steps"][1]["request"]["basis"] = json!("incurred");
    assert!(assert_input_fails(&batch, "cash_flows").contains("step `short`"));
}

#[test]
fn triangles_are_added_cell_by_cell() {
    let other = reserving("short", "origin,1,2,3\n2024,1,2,3\n2025,1,2,\n2026,3,,");
    let triangle =
        json!({"add": both("cells"), "by": ["origin", "development", "projected"], "sum": ["value"]});
    let request = json!({"cumulative": true, "triangle": {"keep": {"projected": "false"}}});
    let inputs = json!({"triangle": triangle});
    let total = json!({"name": "total", "method": "loss-reserve", "request": request, "inputs": inputs});
    let batch = succeeded(run_batch(&json!({"steps": [long_line(), other, total]}), &[]));
    // The sum has the same factors, so its reserve is 22 × 0.5 + 15 × 2.
    assert_near(first_figure(&batch, 2), 41.0, 1e-12);
}
