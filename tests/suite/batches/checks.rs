//! Checks: their outcomes, where those are shown, and which checks are refused.

use calamine::Data;
use halley_method::ErrorCode;
use halley_testkit::merged;
use halley_testkit::valuation::at;
use serde_json::{Value, json};

use super::references::{long_line, short_line};
use super::{assert_batch_fault, discounting_step, partly_failing, run_batch, succeeded};
use crate::openapi::assert_conforms;
use crate::support::workbook::Workbook;

/// A check on the reserve of the step `long`, which is 34.
pub fn on_reserve(name: &str, condition: Value) -> Value {
    merged(json!({"name": name, "step": "long", "figure": "total.reserve"}), condition)
}

fn checked(checks: Value) -> Value {
    json!({"steps": [long_line(), short_line()], "checks": checks})
}

#[test]
fn a_batch_succeeds_if_every_check_passes() {
    let short_reserve = json!({"step": "short", "figure": "total.reserve"});
    let mut batch = checked(json!([
        on_reserve("at both bounds", json!({"minimum": 34, "maximum": 34})),
        on_reserve("by reference", json!({"minimum": short_reserve, "maximum": {"parameter": "limit"}})),
        {"name": "cell", "step": "long", "table": "origins", "where": {"origin": 2026}, "column": "reserve",
         "minimum": 0},
        {"name": "word", "step": "long", "figure": "basis", "equals": "paid"},
    ]));
    batch["parameters"] = json!({"limit": null});
    let ended = succeeded(run_batch(&batch, &["--set", "limit=1e2"]));
    assert_conforms(&ended, "Batch");
    assert_eq!(at(&ended, "checks.*.status"), json!(["passed", "passed", "passed", "passed"]));
    assert_eq!(at(&ended, "checks.*.observed"), json!([34.0, 34.0, 24.0, "paid"]));
    assert_eq!(at(&ended, "checks.1.minimum"), 5.0);
    assert_eq!(at(&ended, "checks.1.maximum"), 100.0);

    assert_eq!(run_batch(&batch, &["--set", "limit=33.999999999"]).code, 3);
    run_batch(&batch, &["--set", "limit=high"]).assert_fault("/parameters/limit", ErrorCode::WrongType);
}

#[test]
fn a_failed_check_fails_the_batch_and_stands_in_its_table_and_reports() {
    let batch = checked(json!([
        on_reserve("<b>=Too high", json!({"maximum": 30})),
        on_reserve("Positive", json!({"minimum": 0})),
    ]));
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let ran = run_batch(&batch, &["--report", &path("all.xlsx"), "--report", &path("all.html")]);
    let ended = ran.json();
    assert_eq!(ran.code, 3);
    assert!(ran.errors.contains("is 34, which is above the maximum of 30"), "{}", ran.errors);
    assert_eq!(ended["status"], "failed");
    assert_eq!(ended["error"]["code"], "check_failed");
    assert_eq!(at(&ended, "steps.*.status"), json!(["succeeded", "succeeded"]));
    assert_eq!(at(&ended, "checks.*.status"), json!(["failed", "passed"]));

    let as_table = run_batch(&batch, &["--table", "checks"]);
    assert_eq!(as_table.code, 3);
    assert!(as_table.output.contains("<b>=Too high,long,failed,34.0,,30.0,"), "{}", as_table.output);

    let workbook = Workbook(std::fs::read(path("all.xlsx")).unwrap());
    let row = &workbook.rows("Checks")[1];
    assert_eq!(row[..4], ["<b>=Too high".into(), "long".into(), "Failed".into(), Data::Float(34.0)]);
    assert!(workbook.sheet_names().contains(&"Long origins".to_owned()));
    let page = std::fs::read_to_string(path("all.html")).unwrap();
    assert!(page.contains("&lt;b&gt;=Too high") && page.contains("1 of 2"));
}

#[test]
fn a_check_that_cannot_be_evaluated_does_not_pass() {
    let no_premium = json!({"step": "short", "figure": "total.premium"});
    for changes in [
        json!({"figure": "total.premium", "maximum": 100}),
        json!({"figure": "cash_flows.9.amount", "maximum": 100}),
        json!({"figure": "basis", "maximum": 100}),
        json!({"minimum": 0, "maximum": no_premium}),
    ] {
        let ran = run_batch(&checked(json!([on_reserve("one", changes)])), &[]);
        assert_eq!(ran.code, 3);
        assert_eq!(at(&ran.json(), "checks.*.status"), json!(["not_evaluated"]), "{}", ran.errors);
        assert_eq!(ran.json()["error"]["code"], "check_failed");
    }

    let checks = json!([
        {"name": "figure", "step": "third", "figure": "duration", "minimum": 0},
        {"name": "warnings", "step": "second", "fail_on": ["doubt"]},
    ]);
    let ran = run_batch(&merged(partly_failing(), json!({"checks": checks})), &[]);
    assert_eq!(ran.code, 2);
    let ended = ran.json();
    assert_eq!(at(&ended, "checks.*.status"), json!(["not_evaluated", "not_evaluated"]));
    assert_eq!(ended["error"]["code"], "batch_failed");
}

#[test]
fn a_check_is_made_on_each_run_of_a_sweep_and_can_fail_on_a_warning() {
    let step = discounting_step("value", json!({"sweep": {"curve.flat_rate": [0, 0.6]}}));
    let checks = json!([
        {"name": "size", "step": "value", "figure": "discounted_reserve", "minimum": 50},
        {"name": "doubts", "fail_on": ["doubt"]},
        {"name": "one code", "step": "value", "fail_on": ["high_rate"]},
        {"name": "another code", "step": "value", "fail_on": ["not_converged"]},
    ]);
    let ended = run_batch(&json!({"steps": [step], "checks": checks}), &[]).json();
    let expected = ["passed", "failed", "passed", "failed", "passed", "failed", "passed", "passed"];
    assert_eq!(at(&ended, "checks.*.status"), json!(expected));
    assert_eq!(at(&ended, "checks.1.values"), json!({"curve.flat_rate": 0.6}));
    assert_eq!(at(&ended, "checks.5.observed"), 1);
    // Unlike the batch's own `fail_on`, a check leaves the run its result.
    assert_eq!(at(&ended, "steps.0.runs.*.status"), json!(["succeeded", "succeeded"]));
}

#[test]
fn a_check_that_makes_no_sense_is_refused() {
    let whole_table = json!({"step": "short", "table": "origins"});
    for (changes, place, code) in [
        (json!({}), "", ErrorCode::MissingField),
        (json!({"step": "lung", "minimum": 0}), "/step", ErrorCode::NotFound),
        (json!({"figure": "total.reserv", "minimum": 0}), "/figure", ErrorCode::NotFound),
        (json!({"minimum": 2, "maximum": 1}), "/minimum", ErrorCode::Conflict),
        (json!({"minimum": "2"}), "/minimum", ErrorCode::WrongType),
        (json!({"minimum": whole_table}), "/minimum", ErrorCode::WrongType),
        (json!({"minimum": {"parameter": "floor"}}), "/minimum/parameter", ErrorCode::NotFound),
        (json!({"minimum": {"parametr": "floor"}}), "/minimum/parametr", ErrorCode::UnknownField),
        (json!({"minimum": 0, "equals": 1}), "/equals", ErrorCode::Conflict),
        (json!({"fail_on": ["doubt"]}), "/figure", ErrorCode::Conflict),
        (json!({"max": 1}), "/max", ErrorCode::UnknownField),
    ] {
        assert_batch_fault(&checked(json!([on_reserve("one", changes)])), &format!("/checks/0{place}"), code);
    }
    let on_doubts = |name: usize| json!({"name": name.to_string(), "fail_on": ["doubt"]});
    let misspelt = json!([{"name": "one", "fail_on": ["doubtful"]}]);
    assert_batch_fault(&checked(misspelt), "/checks/0/fail_on/0", ErrorCode::UnknownValue);
    assert_batch_fault(&checked(json!([on_doubts(1), on_doubts(1)])), "/checks/1/name", ErrorCode::Duplicate);
    assert_batch_fault(&checked((0..201).map(on_doubts).collect()), "/checks", ErrorCode::TooLong);

    let seeds: Vec<u32> = (0..26).collect();
    let step = discounting_step("value", json!({"sweep": {"simulation.seed": seeds}}));
    let checks: Value = (0..200).map(on_doubts).collect();
    assert_batch_fault(&json!({"steps": [step], "checks": checks}), "/checks", ErrorCode::TooLong);
}
