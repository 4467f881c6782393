//! The commands that need no server.

use std::io::Write;
use std::process::Stdio;

use halley_method::ErrorCode;
use halley_testkit::assert_near;
use halley_testkit::valuation::number;
use serde_json::{Value, json};

use crate::support::{example, halley};

/// What a command did: its exit code, its standard output and its standard error.
pub struct Ran {
    pub code: i32,
    pub output: String,
    pub errors: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap()
    }

    /// Asserts that the request was refused, and that its first fault has this pointer and this code.
    #[track_caller]
    pub fn assert_fault(&self, pointer: &str, code: ErrorCode) {
        assert_eq!(self.code, 2, "{}", self.errors);
        let fault = &self.json()["errors"][0];
        assert_eq!(fault["pointer"], pointer, "{fault}");
        assert_eq!(fault["code"], code.name(), "{fault}");
    }
}

/// Runs the binary with `input` on its standard input. It runs in an empty folder, which it must leave empty.
pub fn run(arguments: &[&str], input: &[u8]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let mut command = halley();
    command
        .args(arguments)
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    Ran {
        code: ended.status.code().unwrap(),
        output: String::from_utf8(ended.stdout).unwrap(),
        errors: String::from_utf8(ended.stderr).unwrap(),
    }
}

#[test]
fn an_example_pipes_into_run() {
    let request = run(&["example", "reserve-risk"], b"").output;
    let ran = run(&["run", "reserve-risk", "-"], request.as_bytes());
    assert_eq!(ran.code, 0);
    assert_eq!(ran.json()["status"], "succeeded");
    assert_near(number(&ran.json(), "result.contracts.2.best_estimate"), 719_724.3, 0.5);
    assert!(ran.errors.lines().all(|line| line.starts_with("warning: ")));
}

#[test]
fn a_file_gives_the_same_result_on_any_number_of_threads() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/reserve-risk/nested.json");
    let one = run(&["run", "reserve-risk", file, "--threads", "1"], b"").json();
    let five = run(&["run", "reserve-risk", file, "--threads", "5"], b"").json();
    assert_eq!(one["result"]["portfolio"]["risk"][0]["engine"], "nested");
    assert_eq!(one["result"].to_string(), five["result"].to_string());
}

#[test]
fn a_refused_request_exits_with_2_and_names_the_field() {
    let request = example("headline", json!({"horizon_states": [{"short_rate": -0.01}]}));
    let ran = run(&["run", "reserve-risk"], request.to_string().as_bytes());
    ran.assert_fault("/horizon_states/0/short_rate", ErrorCode::OutOfRange);
    let complaint = "is -0.01; under `cir` it must be at least 0, so price by `vasicek`";
    assert_eq!(ran.errors, format!("error: horizon_states[0].short_rate {complaint}\n"));
}

/// These mistakes have no codes, so their wording is all that a user gets.
#[test]
fn mistakes_on_the_command_line_are_explained() {
    for (arguments, code, words) in [
        (&["run", "reserve_risk"][..], 2, "did you mean `reserve-risk`?"),
        (&["run", "reserve-risk", "missing.json"], 2, "cannot read missing.json"),
        (&["run", "reserve-risk", "--threads", "0"], 2, "--threads"),
        (&["example", "reserve-risk", "nestd"], 2, "did you mean `nested`?"),
        (&["worker", "--database-url", "mysql://user:secret@localhost/db"], 1, "must start with postgres://"),
        (&["worker", "--database-url", "sqlite::memory:"], 1, "would lose its jobs"),
        (&["worker", "--database-url", "sqlite://no/such/folder.db"], 1, "cannot open the database"),
    ] {
        let ran = run(arguments, b"");
        assert_eq!(ran.code, code, "{arguments:?}: {}", ran.errors);
        assert!(ran.errors.contains(words), "{arguments:?}: {}", ran.errors);
        assert!(!ran.errors.contains("secret"), "{arguments:?}: {}", ran.errors);
    }
}

#[test]
fn the_catalogue_lists_methods_and_examples() {
    let listed = run(&["methods"], b"").output;
    assert!(listed.contains("reserve-risk (life)"));
    assert!(listed.contains("nested"));
    assert!(listed.contains("random-returns  Monthly"));
    let fields = run(&["methods", "reserve-risk"], b"").output;
    assert!(fields.contains("\ncontracts [table, default []] "));
    assert!(fields.contains("\n    term [integer, required] "));
    assert!(fields.contains("\n    count [number, default 1] "));
}

/// Runs `loss-reserve` on a cumulative triangle from standard input, with further `flags`. The triangle's one
/// link ratio is 1.5.
fn run_small_triangle(flags: &[&str]) -> Ran {
    let triangle = b"origin;1;2\n2023;100,0;150,0\n2024;200,0;\n";
    let arguments = ["run", "loss-reserve", "--file", "triangle=-", "--set", "cumulative=TRUE"];
    run(&[&arguments, flags].concat(), triangle)
}

#[test]
fn a_request_can_be_made_of_files_and_settings_alone() {
    let job = run_small_triangle(&["--set", "tail.factor=1.1"]).json();
    assert_near(number(&job, "result.total.reserve"), 145.0, 1e-9);

    let csv = run_small_triangle(&["--set", "timing=end", "--table", "cash_flows"]).output;
    assert_eq!(csv, "time,amount\n1.0,100.0\n");
}

#[test]
fn a_wrong_setting_is_refused_at_its_field() {
    for (setting, pointer, code) in [
        ("cumulative=false", "/cumulative", ErrorCode::Duplicate),
        ("triangle.dataset=abc", "/triangle", ErrorCode::Conflict),
        ("exclude.3.origin=1", "/exclude/3", ErrorCode::OutOfRange),
    ] {
        run_small_triangle(&["--set", setting]).assert_fault(pointer, code);
    }

    let ran = run_small_triangle(&["--set", "drop_high=one"]);
    ran.assert_fault("/drop_high", ErrorCode::WrongType);
    assert!(ran.errors.contains("\"one\""), "the message should quote the value: {}", ran.errors);
}

#[test]
fn a_misspelt_field_or_table_gets_the_nearest_right_name() {
    let ran = run_small_triangle(&["--set", "drop_hi=1"]);
    ran.assert_fault("/drop_hi", ErrorCode::UnknownField);
    assert!(ran.errors.contains("did you mean `drop_high`?"), "{}", ran.errors);

    let ran = run_small_triangle(&["--table", "cashflows"]);
    assert_eq!(ran.code, 2);
    assert!(ran.errors.contains("did you mean `cash_flows`?"), "{}", ran.errors);
}

#[test]
fn settings_override_a_document_and_take_their_fields_type() {
    let mut arguments = vec!["run", "reserve-risk", "-"];
    for setting in [
        "contracts.0.id=2024",
        "levels=0.9, 0.99",
        "methods=q",
        "rate_model.short_rate=1e-2",
        "curve={\"flat_rate\": 0.02}",
    ] {
        arguments.extend(["--set", setting]);
    }
    let job = run(&arguments, example("headline", json!({})).to_string().as_bytes()).json();
    let result = &job["result"];
    assert_eq!(result["contracts"][0]["id"], "2024");
    assert_eq!(result["rate_model"]["short_rate"], 0.01);
    assert_eq!(result["portfolio"]["risk"][0]["levels"][1]["level"], 0.99);
    assert_near(number(result, "zero_rates.3.rate"), 0.02, 1e-12);
}
