//! Parameters: how they are set, where they reach, and what is refused.

use halley_method::ErrorCode;
use halley_testkit::valuation::{at, number, numbers};
use halley_testkit::{assert_near, assert_relatively_near, merged};
use serde_json::{Value, json};

use super::{assert_batch_fault, first_figure, reserve_step, run_batch, run_with_files, succeeded};

/// A step that discounts a payment of 100 in two years, with these `inputs`.
fn paying_100(name: &str, inputs: Value) -> Value {
    let request = json!({"cash_flows": [{"time": 2, "amount": 100}]});
    json!({"name": name, "method": "reserve-discounting", "request": request, "inputs": inputs})
}

/// A batch whose steps `near` and `far` take the parameter `curve`, and pay 100 in two and four years.
pub fn on_one_curve(curve: Value) -> Value {
    let inputs = json!({"curve": {"parameter": "curve"}});
    let later = json!({"request": {"cash_flows": [{"time": 4, "amount": 100}]}});
    let steps = [paying_100("near", inputs.clone()), merged(paying_100("far", inputs), later)];
    json!({"parameters": {"curve": curve}, "steps": steps})
}

fn on_one_rate(rate: Value) -> Value {
    let step = paying_100("value", json!({"curve.flat_rate": {"parameter": "rate"}}));
    json!({"parameters": {"rate": rate}, "steps": [step]})
}

#[track_caller]
fn assert_figures(batch: &Value, expected: &[f64]) {
    let figures = numbers(batch, "steps.*.runs.0.figures.0.value");
    assert_eq!(figures.len(), expected.len());
    for (figure, expected) in figures.into_iter().zip(expected) {
        assert_relatively_near(figure, *expected, 1e-12);
    }
}

#[test]
fn a_parameter_reaches_every_step_and_is_set_from_outside() {
    let batch = on_one_curve(json!({"flat_rate": 0.25}));
    assert_figures(&succeeded(run_batch(&batch, &[])), &[64.0, 40.96]);
    for setting in ["curve.flat_rate=0", "parameters.curve.flat_rate=0", r#"curve={"flat_rate": 0}"#] {
        assert_figures(&succeeded(run_batch(&batch, &["--set", setting])), &[100.0, 100.0]);
    }
    let for_one_step = succeeded(run_batch(&batch, &["--set", "far.curve.flat_rate=0"]));
    assert_figures(&for_one_step, &[64.0, 100.0]);

    let set = succeeded(run_batch(&on_one_rate(Value::Null), &["--set", "rate=0.25"]));
    assert_figures(&set, &[64.0]);
    assert_eq!(set["parameters"], json!({"rate": 0.25}));
}

#[test]
fn a_file_for_a_curve_keeps_its_conventions_unless_it_is_the_whole_curve() {
    let batch = on_one_curve(json!({"zero_rates": [{"tenor": 1, "rate": 0}], "compounding": "continuous"}));
    let from_table = run_with_files(&batch, &[("curve", "tenor,rate\n1,0.1\n5,0.1\n")], &[]);
    assert_figures(&succeeded(from_table), &[100.0 * f64::exp(-0.2), 100.0 * f64::exp(-0.4)]);
    let from_json = run_with_files(&batch, &[("curve", r#"{"flat_rate": 0.25}"#)], &[]);
    assert_figures(&succeeded(from_json), &[64.0, 40.96]);
}

#[test]
fn rates_that_are_set_replace_those_of_another_kind() {
    let discounted = [100.0 * f64::exp(-0.2), 100.0 * f64::exp(-0.4)];
    let flat = on_one_curve(json!({"flat_rate": 0, "compounding": "continuous"}));
    for part in ["curve", "curve.zero_rates"] {
        let ran = run_with_files(&flat, &[(part, "tenor,rate\n1,0.1\n5,0.1\n")], &[]);
        assert_figures(&succeeded(ran), &discounted);
    }
    let quoted = on_one_curve(json!({"zero_rates": [{"tenor": 1, "rate": 0}], "compounding": "continuous"}));
    assert_figures(&succeeded(run_batch(&quoted, &["--set", "curve.flat_rate=0.1"])), &discounted);

    // Of two kinds that are both set, neither is dropped.
    let flags = ["--set", "curve.flat_rate=0.1"];
    assert_eq!(run_with_files(&flat, &[("curve", "tenor,rate\n1,0.1\n")], &flags).code, 2);
    run_batch(&flat, &["--set", "curve.flat_rate="])
        .assert_fault("/parameters/curve", ErrorCode::MissingField);
}

#[test]
fn a_date_is_written_once() {
    let request =
        json!({"cash_flows": [{"date": "2027-12-31", "amount": 125}], "curve": {"flat_rate": 0.25}});
    let step = merged(
        paying_100("value", json!({"valuation_date": {"parameter": "today"}})),
        json!({"request": request}),
    );
    let batch = json!({"parameters": {"today": "2027-12-31"}, "steps": [step]});
    assert_figures(&succeeded(run_batch(&batch, &["--set", "today=2026-12-31"])), &[100.0]);
    run_batch(&batch, &["--set", "today=soon"]).assert_fault("/parameters/today", ErrorCode::WrongType);
}

/// Two lines in one file. Motor has a reserve of 10, and home one of 60.
pub const TWO_LINES: &str = "line,origin,development,Paid to date\n\
    motor,2025,1,10\nmotor,2025,2,20\nmotor,2026,1,10\nhome,2025,1,10\nhome,2025,2,30\nhome,2026,1,30\n";

/// A batch whose steps `motor` and `home` each keep their own rows of the parameter `paid`.
pub fn by_line() -> Value {
    let step = |line: &str| {
        let request = json!({"cumulative": true, "triangle": {"keep": {"line": [line]}}});
        let inputs = json!({"triangle": {"parameter": "paid"}});
        json!({"name": line, "method": "loss-reserve", "request": request, "inputs": inputs})
    };
    let options = json!({"columns": {"value": "Paid to date"}});
    json!({"parameters": {"paid": options}, "steps": [step("motor"), step("home")]})
}

#[test]
fn steps_read_one_file_each_with_its_own_options() {
    assert_figures(&succeeded(run_with_files(&by_line(), &[("paid", TWO_LINES)], &[])), &[10.0, 60.0]);
    let scaled = run_with_files(&by_line(), &[("paid", TWO_LINES)], &["--set", "paid.scale.value=1000"]);
    assert_figures(&succeeded(scaled), &[10_000.0, 60_000.0]);

    let damaged = TWO_LINES.replace("home,2025,2,30", "home,2025,2,thirty");
    let fault = &run_with_files(&by_line(), &[("paid", &damaged)], &[]).json()["errors"][0];
    assert!(fault["pointer"].as_str().unwrap().starts_with("/parameters/paid"), "{fault}");
    assert_eq!(fault["row"], 6, "{fault}");
    assert_eq!(fault["column"], "Paid to date", "{fault}");
}

#[test]
fn a_long_table_serves_as_a_parameter() {
    let rows: Vec<Value> =
        (0..3000).map(|row| json!({"time": f64::from(row) / 100.0, "amount": 2})).collect();
    let request = json!({"curve": {"flat_rate": 0}, "cash_flows": {"scale": {"amount": 3}}});
    let inputs = json!({"cash_flows": {"parameter": "payments"}});
    let step =
        json!({"name": "value", "method": "reserve-discounting", "request": request, "inputs": inputs});
    let batch = json!({"parameters": {"payments": rows}, "steps": [step]});
    assert_figures(&succeeded(run_batch(&batch, &[])), &[18_000.0]);
}

#[test]
fn a_column_named_parameter_stays_data() {
    let rows = json!([{"parameter": "rate", "time": 2, "amount": 100}]);
    let source = json!({"rows": rows, "keep": {"parameter": "rate"}});
    let mut batch = on_one_rate(json!(0.25));
    batch["steps"][0]["request"]["cash_flows"] = source.clone();
    assert_figures(&succeeded(run_batch(&batch, &[])), &[64.0]);

    // The same holds inside a parameter's own value.
    batch["parameters"]["payments"] = source;
    batch["steps"][0]["request"] = json!({});
    batch["steps"][0]["inputs"]["cash_flows"] = json!({"parameter": "payments"});
    assert_figures(&succeeded(run_batch(&batch, &[])), &[64.0]);
}

#[test]
fn a_step_named_parameters_still_takes_its_parts() {
    let step = merged(reserve_step(), json!({"name": "parameters"}));
    let ran = run_batch(&json!({"steps": [step]}), &["--set", "parameters.triangle=[[10, 20], [7]]"]);
    assert_near(first_figure(&succeeded(ran), 0), 7.0, 1e-12);
}

#[test]
fn a_step_sweeps_over_a_parameter_or_inside_one() {
    let mut batch = on_one_rate(json!([0, 0.25]));
    batch["steps"][0]["inputs"]["curve.flat_rate"]["sweep"] = json!(true);
    let swept = |batch: &Value, flags: &[&str]| {
        let runs = succeeded(run_batch(batch, flags))["steps"][0]["runs"].clone();
        numbers(&runs, "*.figures.0.value").into_iter().map(f64::round).collect::<Vec<_>>()
    };
    assert_eq!(swept(&batch, &[]), [100.0, 64.0]);
    assert_eq!(swept(&batch, &["--set", "rate=0.25,-0.2,0"]), [64.0, 156.0, 100.0]);
    run_batch(&batch, &["--set", "rate=0,4"]).assert_fault("/parameters/rate/1", ErrorCode::OutOfRange);

    // The sweep overrides a setting in its own step, and the setting still reaches the other.
    let mut batch = on_one_curve(json!({"flat_rate": 0.1}));
    batch["steps"][0]["sweep"] = json!({"curve.flat_rate": [0, 0.25]});
    assert_eq!(swept(&batch, &["--set", "curve.flat_rate=0.25"]), [100.0, 64.0]);
    let ran = succeeded(run_batch(&batch, &["--set", "curve.flat_rate=0.25"]));
    assert_near(number(&ran, "steps.1.runs.0.figures.0.value"), 40.96, 1e-10);

    batch["steps"][1]["sweep"] = json!({"curve.flat_rate": [0]});
    run_batch(&batch, &["--set", "curve.flat_rate=0.25"])
        .assert_fault("/parameters/curve", ErrorCode::Conflict);
}

#[test]
fn an_unknown_unset_or_unused_parameter_is_refused_by_name() {
    let batch = on_one_rate(json!(0.04));
    let misspelt = merged(
        batch.clone(),
        json!({"steps": [paying_100("value", json!({"curve.flat_rate": {"parameter": "rat"}}))]}),
    );
    let pointer = "/steps/0/inputs/curve.flat_rate/parameter";
    assert!(assert_batch_fault(&misspelt, pointer, ErrorCode::NotFound).contains("`rate`"));

    assert_batch_fault(&on_one_rate(Value::Null), "/parameters/rate", ErrorCode::MissingField);
    let unused = merged(batch.clone(), json!({"parameters": {"spare": 1}}));
    assert_batch_fault(&unused, "/parameters/spare", ErrorCode::Conflict);

    let ran = run_batch(&batch, &["--set", "rates=0.05"]);
    ran.assert_fault("/rates", ErrorCode::UnknownField);
    assert!(ran.errors.contains("`rate`"), "{}", ran.errors);
    for (flags, pointer, code) in [
        (&["--set", "rate="][..], "/parameters/rate", ErrorCode::MissingField),
        (&["--set", "rate=0.1", "--set", "parameters.rate=0.2"], "/parameters/rate", ErrorCode::Duplicate),
        (&["--set", "rate={0.1"], "/parameters/rate", ErrorCode::InvalidJson),
        (&["--set", "rate=[0.1]"], "/parameters/rate", ErrorCode::WrongType),
        (&["--set", "value.curve.flat_rate=0.1"], "/steps/0/inputs/curve.flat_rate", ErrorCode::Conflict),
    ] {
        run_batch(&batch, flags).assert_fault(pointer, code);
    }
}

#[test]
fn a_fault_points_at_where_the_value_was_written() {
    let ran = run_batch(&on_one_curve(json!({"flat_rate": 4})), &[]);
    assert_eq!(
        at(&ran.json(), "errors.*.pointer"),
        json!(["/parameters/curve/flat_rate", "/parameters/curve/flat_rate"])
    );
    assert!(ran.errors.contains("step `far`"), "{}", ran.errors);

    let sound = on_one_curve(json!({"flat_rate": 0.04}));
    for (own_curve, pointer, code) in [
        (json!({"compounding": "often"}), "/steps/1/request/curve/compounding", ErrorCode::UnknownValue),
        (json!({"flat_rate": 0.05}), "/steps/1/request/curve/flat_rate", ErrorCode::Conflict),
    ] {
        let mut batch = sound.clone();
        batch["steps"][1]["request"]["curve"] = own_curve;
        assert_batch_fault(&batch, pointer, code);
    }

    let mut batch = sound.clone();
    batch["steps"][1]["inputs"]["curv"] = json!({"parameter": "curve"});
    assert!(assert_batch_fault(&batch, "/steps/1/inputs/curv", ErrorCode::UnknownField).contains("`curve`"));

    let mut batch = sound;
    batch["steps"][1]["inputs"] = json!({});
    batch["steps"][1]["request"]["curve"] = json!({"parameter": "curve"});
    let message = assert_batch_fault(&batch, "/steps/1/request/curve/parameter", ErrorCode::UnknownField);
    assert!(message.contains("`inputs`"), "{message}");
}

#[test]
fn names_and_numbers_of_parameters_are_limited() {
    let with = |parameters: Value| merged(on_one_rate(json!(0.04)), json!({"parameters": parameters}));
    assert_batch_fault(&with(json!({"value": 1})), "/parameters/value", ErrorCode::Duplicate);
    assert_batch_fault(&with(json!({"seed": 1})), "/parameters/seed", ErrorCode::Conflict);
    assert_batch_fault(&with(json!({"a.b": 1})), "/parameters/a.b", ErrorCode::WrongType);
    assert_batch_fault(&with(json!([1])), "/parameters", ErrorCode::WrongType);

    let many = |count: usize, value: Value| -> Value {
        (0..count).map(|index| (format!("p{index}"), value.clone())).collect()
    };
    assert_batch_fault(&with(many(100, json!(1))), "/parameters", ErrorCode::TooLong);
    let mut batch = on_one_rate(json!(0.04));
    batch["settings"] = many(1001, json!("1"));
    assert_batch_fault(&batch, "/settings", ErrorCode::TooLong);
    let mut batch = on_one_rate(json!(0.04));
    batch["steps"][0]["inputs"] = many(101, json!({"parameter": "rate"}));
    assert_batch_fault(&batch, "/steps/0/inputs", ErrorCode::TooLong);
}
