//! The requests in `tests/data/faults`, through the binary. Each gets its right answer, at once or by the remedy
//! that its refusal names.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::cli::{Ran, run};

/// The cases that are refused, with the settings that then give the expected figures. The rest must be read.
const REFUSED: [(&str, &[&str]); 9] = [
    ("abridged-life-table", &[]),
    ("amounts-in-two-currencies", &[]),
    (
        "endowment-priced-as-term-cover",
        &["contracts.columns.maturity_benefit=Sum Assured", "contracts.columns.death_benefit=Sum Assured"],
    ),
    ("hmd-rates-as-deaths", &[]),
    ("ledger-gap-names-its-remedy", &["absent_means_zero=true"]),
    ("monthly-premium-read-as-yearly", &["contracts.scale.annual_premium=12"]),
    ("policies-no-longer-in-force", &["contracts.keep.Status=In force"]),
    ("xlsx-formula-placeholder-zero", &[]),
    ("xtbml-factors-as-mortality", &[]),
];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/faults")
}

fn run_case(case: &Value, settings: &[&str]) -> Ran {
    let mut arguments = vec!["run".to_owned(), case["method"].as_str().unwrap().to_owned(), "-".to_owned()];
    for (field, name) in case["files"].as_object().into_iter().flatten() {
        arguments.push(format!("--file={field}={}", folder().join(name.as_str().unwrap()).display()));
    }
    arguments.extend(settings.iter().map(|setting| format!("--set={setting}")));
    run(&arguments.iter().map(String::as_str).collect::<Vec<_>>(), case["request"].to_string().as_bytes())
}

fn assert_expected(name: &str, case: &Value, ran: &Ran) {
    assert_eq!(ran.code, 0, "{name}: {}", ran.errors);
    let job = ran.json();
    for expectation in case["expect"].as_array().unwrap() {
        let actual = job["result"].pointer(expectation["pointer"].as_str().unwrap()).unwrap();
        let tolerance = |kind: &str| expectation[kind].as_f64().unwrap_or_default();
        let is_right = match (expectation["length"].as_u64(), expectation["value"].as_f64()) {
            (Some(length), _) => actual.as_array().unwrap().len() as u64 == length,
            (_, Some(expected)) => {
                (actual.as_f64().unwrap() - expected).abs()
                    <= tolerance("abs") + tolerance("rel") * expected.abs()
            }
            _ => *actual == expectation["value"],
        };
        assert!(is_right, "{name}: {actual} is not {expectation}");
    }
}

#[test]
fn every_case_gets_its_right_answer() {
    let paths = folder().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let cases: Vec<PathBuf> = paths.filter(|path| path.extension().unwrap() == "json").collect();
    assert!(cases.len() > 40);
    for path in cases {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let case: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let ran = run_case(&case, &[]);
        let Some((_, remedy)) = REFUSED.iter().find(|(refused, _)| *refused == name) else {
            assert_expected(name, &case, &ran);
            continue;
        };
        assert!(
            ran.code == 2 && ran.errors.contains(case["refused"].as_str().unwrap()),
            "{name}: {}",
            ran.errors
        );
        if let Some(setting) = remedy.first() {
            let option = setting.split('=').next().unwrap().trim_end_matches(".Status");
            assert!(ran.errors.contains(option), "{name}: {}", ran.errors);
            assert_expected(name, &case, &run_case(&case, remedy));
        }
    }
}
