//! The stored reference cases, and every insurer in Schedule P.
//!
//! A case names each figure by its path within one segment of the result. A case that must be refused has a
//! `fault` in place of `files`.

use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::cases::{assert_case, assert_cases, cases};
use halley_testkit::refusals::faults;
use halley_testkit::valuation::{at, find, reference_file};
use serde_json::{Value, json};

use super::reserve_file;

/// Each part that may be unavailable, with the field of a total that it fills.
const OPTIONAL_PARTS: [(&str, &str); 4] = [
    ("mack", "mack"),
    ("one_year", "one_year_standard_error"),
    ("bootstrap", "bootstrap"),
    ("expected_loss", "cape_cod"),
];

fn figure(segment: &Value, path: &str) -> Value {
    let found = at(segment, path);
    // Some cases expect a null, which a mistyped path would also give.
    if found.is_null() {
        let pointer = format!("/{}", path.replace('.', "/"));
        assert!(segment.pointer(&pointer).is_some(), "a segment has no {path}");
    }
    found
}

#[test]
fn every_case_with_public_data() {
    let public_cases = cases("loss-reserve").into_iter().filter(|case| case["files"].is_object());
    assert_eq!(public_cases.count(), 37);
    assert_cases::<LossReserve>(false, |result, path| figure(&result["segments"][0], path));
}

#[test]
fn every_case_that_is_refused() {
    let mut refused_cases = cases("loss-reserve");
    refused_cases.retain(|case| case["fault"].is_object());
    assert_eq!(refused_cases.len(), 2);

    for case in refused_cases {
        let faults = faults::<LossReserve>(&case["inputs"], &[]);
        let is_refused =
            faults.iter().any(|fault| case["fault"] == json!({"pointer": fault.pointer, "code": fault.code}));
        assert_case(&case, |_| json!(is_refused));
    }
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_for_one_insurer_and_for_tails() {
    assert_cases::<LossReserve>(true, |result, path| {
        let segments = &result["segments"];
        figure(if segments[1].is_null() { &segments[0] } else { find(segments, "segment", "7080") }, path)
    });
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_gives_every_insurer_figures_or_a_reason() {
    // An insurer whose values are all positive must get Mack's error.
    for (line, insurer_count, all_positive_count) in [("wkcomp", 132, 58), ("comauto", 157, 95)] {
        for basis in ["paid", "incurred"] {
            let result = reserve_schedule_p(line, basis);
            let segments = result["segments"].as_array().unwrap();
            assert_eq!(segments.len(), insurer_count);
            assert_eq!(result["basis"], basis);

            for segment in segments {
                assert_every_null_has_a_reason(segment);
            }
            let with_mack = segments.iter().filter(|segment| segment["total"]["mack"].is_object());
            assert!(with_mack.count() >= all_positive_count);
        }
    }
}

fn reserve_schedule_p(line: &str, value_column: &str) -> Value {
    let file = reference_file(&format!("methods/loss-reserve/schedule_p_{line}.csv"));
    let request = json!({
        "triangle": {"columns": {"value": value_column, "premium": "premium_net"}},
        "as_at": 2007,
        "expected_loss_ratio": 0.75,
        "simulation": {"paths": 200, "seed": 1},
        "levels": [0.75],
    });
    reserve_file(file, request).result
}

fn assert_every_null_has_a_reason(segment: &Value) {
    let has_figures = segment["total"].is_object();
    assert_ne!(segment["reason"].is_string(), has_figures);
    if !has_figures {
        return;
    }
    let unavailable = segment["unavailable"].as_array().unwrap();
    for (part, field) in OPTIONAL_PARTS {
        let has_reason = unavailable.iter().any(|missing| missing["part"] == part);
        assert_eq!(segment["total"][field].is_null(), has_reason, "{part} of {}", segment["segment"]);
    }
}
