//! Batches on the command line: what they compute, and what they refuse.

pub mod checks;
pub mod footings;
pub mod parameters;
pub mod references;

use halley_method::ErrorCode;
use halley_testkit::valuation::{at, number, numbers};
use halley_testkit::{assert_relatively_near, merged};
use serde_json::{Value, json};

use crate::cli::{Ran, run};
use crate::support::workbook::Workbook;

pub fn example_batch(name: &str) -> Value {
    run(&["example", "--batch", name], b"").json()
}

pub fn run_batch(batch: &Value, flags: &[&str]) -> Ran {
    run(&[&["run", "--batch", "-"], flags].concat(), batch.to_string().as_bytes())
}

/// Runs a batch with a `--file` for each name and content.
fn run_with_files(batch: &Value, files: &[(&str, &str)], flags: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let mut file_flags = Vec::new();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        file_flags.push(format!("--file={name}={}", path.display()));
    }
    let all_flags: Vec<&str> = file_flags.iter().map(String::as_str).chain(flags.iter().copied()).collect();
    run_batch(batch, &all_flags)
}

/// Asserts that the batch succeeded, and returns its document.
#[track_caller]
fn succeeded(ran: Ran) -> Value {
    assert_eq!(ran.code, 0, "{}", ran.errors);
    ran.json()
}

/// Returns the first headline figure of a step that has no sweep.
fn first_figure(batch: &Value, step: usize) -> f64 {
    number(&batch["steps"][step], "runs.0.figures.0.value")
}

/// A step named `reserve`, which projects a small triangle.
pub fn reserve_step() -> Value {
    let request = json!({"triangle": [[10, 20, 24], [10, 21], [12]], "cumulative": true});
    json!({"name": "reserve", "method": "loss-reserve", "request": request})
}

/// A step that discounts a payment of 100 in two years, unless `changes` say otherwise.
pub fn discounting_step(name: &str, changes: Value) -> Value {
    let request = json!({
        "cash_flows": [{"time": 2, "amount": 100}],
        "curve": {"flat_rate": 0.04},
        "simulation": {"paths": 2000},
    });
    merged(json!({"name": name, "method": "reserve-discounting", "request": request}), changes)
}

/// The changes that make a step take its cash flows from an earlier one.
pub fn fed_by(step: &str) -> Value {
    json!({"request": {"cash_flows": {"step": step, "table": "cash_flows"}}})
}

/// A batch whose second step fails, because an incurred triangle gives it no payments. The third step needs
/// the second, and the fourth needs nothing.
pub fn partly_failing() -> Value {
    json!({"steps": [
        merged(reserve_step(), json!({"request": {"basis": "incurred"}})),
        discounting_step("second", fed_by("reserve")),
        discounting_step("third", fed_by("second")),
        discounting_step("apart", json!({})),
    ]})
}

/// A batch of one step, `value`, which simulates uncertain claims under each combination of `sweep`.
fn simulated_sweep(sweep: Value) -> Value {
    json!({"steps": [discounting_step("value", json!({"sweep": sweep, "request": {"claim_cv": 0.2}}))]})
}

#[test]
fn the_non_life_batch_discounts_and_covers_the_published_reserve() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let flags = ["--save-jobs", &path("jobs"), "--report", &path("all.xlsx")];
    let ran = run_batch(&example_batch("non-life"), &flags);
    assert_eq!(ran.code, 0, "{}", ran.errors);
    assert_eq!(at(&ran.json(), "steps.*.needs"), json!([[], ["reserve"], ["reserve"]]));

    let saved_job = |name: &str| -> Value {
        serde_json::from_slice(&std::fs::read(path(&format!("jobs/{name}.json"))).unwrap()).unwrap()
    };
    let discounted = saved_job("discounted");
    assert_relatively_near(number(&discounted, "result.undiscounted_reserve"), 18_680_856.0, 1e-7);

    // Bonds at model prices cost the discounted reserve, and a little more for dealing and for the shocks.
    let cost_of_bonds = number(&saved_job("bonds"), "result.outcome.required_wealth");
    let markup = cost_of_bonds / number(&discounted, "result.discounted_reserve");
    assert!((1.0..1.01).contains(&markup), "{markup}");

    let sheets = Workbook(std::fs::read(path("all.xlsx")).unwrap()).sheet_names();
    for name in ["Figures", "Reserve origins", "Bonds trades", "Input reserve triangle"] {
        assert!(sheets.iter().any(|sheet| sheet == name), "{name} is not in {sheets:?}");
    }
}

#[test]
fn a_run_of_the_life_sweep_is_the_same_request_by_itself() {
    let batch = example_batch("life");
    let means = numbers(&run_batch(&batch, &[]).json(), "steps.1.runs.*.figures.0.value");
    assert_eq!(means.len(), 5);
    assert!(means.is_sorted_by(|earlier, later| earlier > later), "{means:?}");

    let folder = tempfile::tempdir().unwrap();
    let fitted_table = run_batch(&batch, &["--table", "fit.mortality"]).output;
    std::fs::write(folder.path().join("table.csv"), fitted_table).unwrap();
    let file = format!("mortality.table={}/table.csv", folder.path().display());
    let request = merged(batch["steps"][1]["request"].clone(), json!({"return_model": {"mean_force": 0.02}}));
    let alone = run(&["run", "annuity-risk", "-", "--file", &file], request.to_string().as_bytes()).json();
    assert_relatively_near(means[1], number(&alone, "result.valuations.0.total.mean"), 1e-14);
}

#[test]
fn a_sweep_runs_every_combination_on_one_seed() {
    let sweep = json!({"curve": [{"flat_rate": 0}, {"flat_rate": 0.25}], "cash_flows.0.amount": [100, 200]});
    let csv = run_batch(&simulated_sweep(sweep), &["--table", "sweep_value"]).output;
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let headings: Vec<String> = reader.headers().unwrap().iter().map(str::to_owned).collect();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(headings[..3], ["curve", "cash_flows.0.amount", "status"]);
    assert_eq!(rows.len(), 4);
    assert_eq!(&rows[2][0], r#"{"flat_rate":0.25}"#);
    assert_eq!(&rows[2][1], "100");

    let figure = |row: usize, column: usize| rows[row][column].parse::<f64>().unwrap();
    let present_value = 3;
    // A simulated figure is followed by its standard error.
    let simulated = headings.iter().position(|name| name.ends_with("standard error")).unwrap() - 1;
    for (row, expected) in [100.0, 200.0, 64.0, 128.0].into_iter().enumerate() {
        assert_relatively_near(figure(row, present_value), expected, 1e-12);
        // Only the same draws keep a simulated figure in proportion.
        assert_relatively_near(figure(row, simulated) / figure(0, simulated), expected / 100.0, 1e-9);
    }
}

#[test]
fn a_sweeps_report_keeps_notes_and_shows_no_one_runs_value_as_assumed() {
    let long_table =
        |amount: u32| -> Value { (1..30).map(|time| json!({"time": time, "amount": amount})).collect() };
    let sweep = json!({"curve.flat_rate": [0.0123, 0.05], "cash_flows": [long_table(1), long_table(2)]});
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("all.xlsx");
    let batch = run_batch(&simulated_sweep(sweep), &["--report", file.to_str().unwrap()]).json();

    let shown = batch["steps"][0]["runs"][1]["values"]["cash_flows"].as_str().unwrap();
    assert!(shown.starts_with("2: [{"), "{shown}");
    assert!(shown.len() < 100, "{shown}");

    let workbook = Workbook(std::fs::read(file).unwrap());
    assert!(workbook.beside("Assumptions", "value.curve.flat_rate").to_string().starts_with("swept"));
    assert!(workbook.rows("Sweep value")[0].iter().any(|heading| heading.to_string().ends_with(", note")));
}

#[test]
fn a_failed_step_stops_only_what_needs_it() {
    let ran = run_batch(&partly_failing(), &[]);
    let batch = ran.json();
    assert_eq!(ran.code, 2);
    assert_eq!(at(&batch, "steps.*.status"), json!(["succeeded", "failed", "skipped", "succeeded"]));
    assert_eq!(at(&batch, "steps.2.runs.0.error.code"), "step_skipped");
    // The message names both steps, and the field at fault.
    assert!(ran.errors.contains("`second` failed: cash_flows"), "{}", ran.errors);
    assert!(ran.errors.contains("`third` was skipped"), "{}", ran.errors);
}

/// Asserts that the batch is refused for exactly one fault, and returns what standard error says of it.
#[track_caller]
fn assert_batch_fault(batch: &Value, pointer: &str, code: ErrorCode) -> String {
    let ran = run_batch(batch, &[]);
    assert_eq!(ran.code, 2, "{}", ran.errors);
    assert_eq!(at(&ran.json(), "errors.*.pointer"), json!([pointer]), "{}", ran.errors);
    assert_eq!(at(&ran.json(), "errors.*.code"), json!([code.name()]), "{}", ran.errors);
    ran.errors
}

/// A batch of two steps, `reserve` and `value`, with `changes` to the second.
pub fn with_second_step(changes: Value) -> Value {
    json!({"steps": [reserve_step(), discounting_step("value", changes)]})
}

#[test]
fn a_fault_in_the_list_of_steps_is_refused() {
    assert_batch_fault(&json!([]), "", ErrorCode::WrongType);
    assert_batch_fault(&json!({"steps": []}), "/steps", ErrorCode::TooShort);
    assert_batch_fault(&json!({"steps": {"rows": []}}), "/steps", ErrorCode::WrongType);
}

#[test]
fn a_fault_in_a_step_points_into_the_batch() {
    let negative = json!({"request": {"claim_cv": -1}});
    let swept_twice = json!({"sweep": {"curve": [{"flat_rate": 0.02}], "curve.flat_rate": [0.03]}});
    for (changes, pointer, code) in [
        (json!({"name": "Reserve"}), "/steps/1/name", ErrorCode::Duplicate),
        (json!({"name": "../a"}), "/steps/1/name", ErrorCode::WrongType),
        (json!({"request": 5}), "/steps/1/request", ErrorCode::WrongType),
        (merged(fed_by("reserve"), negative), "/steps/1/request/claim_cv", ErrorCode::OutOfRange),
        (swept_twice, "/steps/1/sweep/curve", ErrorCode::Conflict),
        (json!({"sweep": {"claim_cv": []}}), "/steps/1/sweep/claim_cv", ErrorCode::TooShort),
        (json!({"sweep": {"claim_cv": [0.1, 0.1]}}), "/steps/1/sweep/claim_cv/1", ErrorCode::Duplicate),
    ] {
        assert_batch_fault(&with_second_step(changes), pointer, code);
    }
}

#[test]
fn a_misspelt_name_gets_the_nearest_right_one() {
    let misspelt_table = json!({"request": {"cash_flows": {"step": "reserve", "table": "cashflows"}}});
    let misspelt_field = json!({"sweep": {"curve.flat": [0.03]}});
    let misspelt_method = json!({"method": "reserve-discount"});
    for (changes, pointer, code, suggestion) in [
        (misspelt_method, "/steps/1/method", ErrorCode::UnknownValue, "`reserve-discounting`"),
        (json!({"sweeps": {}}), "/steps/1/sweeps", ErrorCode::UnknownField, "`sweep`"),
        (misspelt_table, "/steps/1/request/cash_flows", ErrorCode::NotFound, "`cash_flows`"),
        (misspelt_field, "/steps/1/sweep/curve.flat/0", ErrorCode::UnknownField, "`flat_rate`"),
    ] {
        let message = assert_batch_fault(&with_second_step(changes), pointer, code);
        assert!(message.contains(suggestion), "{message}");
    }
}

#[test]
fn a_faults_message_names_the_step_and_the_swept_value() {
    let batch = with_second_step(json!({"request": {"claim_cv": -1}}));
    let message = assert_batch_fault(&batch, "/steps/1/request/claim_cv", ErrorCode::OutOfRange);
    assert!(message.contains("step `value`: claim_cv is -1"), "{message}");

    let batch = with_second_step(json!({"sweep": {"curve.flat_rate": [0.03, 4]}}));
    let message = assert_batch_fault(&batch, "/steps/1/sweep/curve.flat_rate/1", ErrorCode::OutOfRange);
    assert!(message.contains("with curve.flat_rate = 4"), "{message}");
}

#[test]
fn the_runs_of_all_steps_count_towards_the_limit() {
    let values = |count: u32| -> Vec<f64> { (0..count).map(|index| f64::from(index) / 1e3).collect() };
    let batch = with_second_step(json!({"sweep": {"claim_cv": values(25), "claim_correlation": values(20)}}));
    let message = assert_batch_fault(&batch, "/steps", ErrorCode::TooLong);
    assert!(message.contains("501 runs"), "{message}");
}

/// These faults share a code, so only their messages tell the caller what to change.
#[test]
fn a_table_comes_only_from_another_step_with_no_sweep() {
    let pointer = "/steps/1/request/cash_flows";
    let message = assert_batch_fault(&with_second_step(fed_by("value")), pointer, ErrorCode::NotFound);
    assert!(message.contains("no earlier step"), "{message}");

    let swept = merged(reserve_step(), json!({"sweep": {"cumulative": [true, false]}}));
    let batch = json!({"steps": [swept, discounting_step("value", fed_by("reserve"))]});
    let message = assert_batch_fault(&batch, pointer, ErrorCode::NotFound);
    assert!(message.contains("is a sweep"), "{message}");

    let lone_request = discounting_step("", fed_by("reserve"))["request"].to_string();
    let ran = run(&["run", "reserve-discounting"], lone_request.as_bytes());
    ran.assert_fault("/cash_flows", ErrorCode::NotFound);
    assert!(ran.errors.contains("only a batch has steps"), "{}", ran.errors);
}

#[test]
fn a_setting_must_name_its_step() {
    let ran = run_batch(&json!({"steps": [reserve_step()]}), &["--set", "cumulative=true"]);
    ran.assert_fault("/cumulative", ErrorCode::UnknownField);
    assert!(ran.errors.contains("STEP.FIELD"), "{}", ran.errors);
}
