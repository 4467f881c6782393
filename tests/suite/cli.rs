//! The commands that need no server.

use std::io::Write;
use std::process::Stdio;

use halley_testkit::assert_near;
use serde_json::{Value, json};

use crate::support::{example, halley};

pub struct Ran {
    pub code: i32,
    pub output: String,
    pub errors: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap()
    }
}

/// Runs the binary in an empty folder, which it must leave empty.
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
    let [output, errors] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: ended.status.code().unwrap(), output, errors }
}

#[test]
fn an_example_pipes_into_run() {
    let ran = run(&["run", "reserve-risk", "-"], run(&["example", "reserve-risk"], b"").output.as_bytes());
    assert_eq!((ran.code, &ran.json()["status"]), (0, &json!("succeeded")));
    assert_near(ran.json()["result"]["contracts"][2]["best_estimate"].as_f64().unwrap(), 719_724.3, 0.5);
    assert!(ran.errors.lines().all(|line| line.starts_with("warning: ")));
}

#[test]
fn a_file_gives_the_same_result_on_any_number_of_threads() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/reserve-risk/nested.json");
    let [one, five] =
        ["1", "5"].map(|threads| run(&["run", "reserve-risk", file, "--threads", threads], b"").json());
    assert_eq!(one["result"]["portfolio"]["risk"][0]["engine"], "nested");
    assert_eq!(one["result"].to_string(), five["result"].to_string());
}

#[test]
fn a_refused_request_exits_with_2_and_names_the_field() {
    let ran =
        run(&["run", "reserve-risk"], example("headline", json!({"horizon": 8})).to_string().as_bytes());
    assert_eq!((ran.code, &ran.json()["errors"][0]["pointer"]), (2, &json!("/horizon")));
    assert_eq!(ran.errors, "error: horizon is 8, beyond the term of contracts[2]; it must be at most 7\n");
}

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
        assert!(
            ran.code == code && ran.errors.contains(words) && !ran.errors.contains("secret"),
            "{arguments:?}: {}",
            ran.errors
        );
    }
}

#[test]
fn the_catalogue_lists_methods_and_examples() {
    let listed = run(&["methods"], b"").output;
    assert!(listed.contains("reserve-risk (life)") && listed.contains("nested"));
    assert!(listed.contains("random-returns  Monthly"));
    let fields = run(&["methods", "reserve-risk"], b"").output;
    assert!(
        fields.contains("\ncontracts [table, required] ")
            && fields.contains("\n    count [number, default 1] ")
    );
}

#[test]
fn a_request_can_be_made_of_files_and_settings_alone() {
    let triangle = b"origin;1;2\n2023;100,0;150,0\n2024;200,0;\n";
    let arguments = [
        "run",
        "loss-reserve",
        "--file",
        "triangle=-",
        "--set",
        "cumulative=TRUE",
        "--set",
        "tail.factor=1.1",
    ];
    assert_near(
        run(&arguments, triangle).json()["result"]["total"]["reserve"].as_f64().unwrap(),
        145.0,
        1e-9,
    );
    let csv = run(&[&arguments[..6], &["--set", "timing=end", "--table", "cash_flows"]].concat(), triangle);
    assert_eq!(csv.output, "time,amount\n1.0,100.0\n");
    for (extra, words) in [
        (["--table", "cashflows"], "did you mean `cash_flows`?"),
        (["--set", "drop_hi=1"], "did you mean `drop_high`?"),
        (["--set", "drop_high=one"], "drop_high is the text \"one\"; it must be a whole number"),
        (["--set", "cumulative=false"], "cumulative is given twice"),
        (["--set", "triangle.dataset=abc"], "exactly one source"),
        (["--set", "exclude.3.origin=1"], "exclude[3] does not exist"),
    ] {
        let ran = run(&[&arguments[..], &extra].concat(), triangle);
        assert!(ran.code == 2 && ran.errors.contains(words), "{extra:?}: {}", ran.errors);
    }
}

#[test]
fn settings_override_a_document_and_take_their_fields_type() {
    let settings = [
        "contracts.0.id=2024",
        "levels=0.9, 0.99",
        "methods=q",
        "rate_model.short_rate=1e-2",
        "curve={\"flat_rate\": 0.02}",
    ];
    let arguments: Vec<&str> = ["run", "reserve-risk", "-"]
        .into_iter()
        .chain(settings.into_iter().flat_map(|setting| ["--set", setting]))
        .collect();
    let result =
        run(&arguments, example("headline", json!({})).to_string().as_bytes()).json()["result"].take();
    assert_eq!(
        (&result["contracts"][0]["id"], &result["rate_model"]["short_rate"]),
        (&json!("2024"), &json!(0.01))
    );
    assert_eq!(result["portfolio"]["risk"][0]["levels"][1]["level"], 0.99);
    assert_near(result["zero_rates"][3]["rate"].as_f64().unwrap(), 0.02, 1e-12);
}
