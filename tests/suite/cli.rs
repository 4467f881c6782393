//! The commands that need no server.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{assert_near, example, halley};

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
}
