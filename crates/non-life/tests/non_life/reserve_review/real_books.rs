//! All 779 books of the Casualty Actuarial Society's database, many of which are thin, empty or negative.

use halley_method::{Limits, Prepared};
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::merged;
use halley_testkit::valuation::{at, number, reference_file, value};
use serde_json::{Value, json};

use super::workings::assert_workings_agree;
use super::{assert_no_residue, cumulative};

const EVERY_METHOD: [&str; 14] = [
    "latest",
    "chain_ladder",
    "expected_loss",
    "bornhuetter_ferguson",
    "benktander",
    "cape_cod",
    "munich",
    "berquist_sherman",
    "clark_ldf",
    "clark_cape_cod",
    "glm",
    "additive",
    "case_outstanding",
    "frequency_severity",
];

fn file() -> Vec<u8> {
    reference_file("methods/reserve-review/data/clrd.csv.gz")
}

fn request(fields: Value) -> Value {
    let columns = json!({
        "segment": "GRCODE+LOB", "peer_group": "LOB", "development": "DevelopmentLag",
        "incurred": "IncurLoss", "premium": "EarnedPremNet",
    });
    merged(cumulative(json!({"triangle": {"columns": columns}, "expected_loss_ratio": 0.75})), fields)
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_gives_every_book_its_figures_and_every_gap_a_reason() {
    let file = file();
    let files = [("triangle", file.as_slice())];
    let before = request(json!({"as_at": 1996, "curve": {"flat_rate": 0.05}}));
    let before = Prepared::<ReserveReview>::with_files(&before, &files, &Limits::DEFAULT);
    let everything = request(json!({
        "previous": {"request": before.unwrap().request},
        "methods": EVERY_METHOD,
        "curve": {"flat_rate": 0.04},
        "correlation": 0.25,
        "simulation": {"paths": 100, "seed": 1},
        "levels": [0.75],
        "risk_adjustment": {"level": 0.75},
        "risk_margin": {"cost_of_capital": 0.06},
    }));
    let result = value::<ReserveReview>(&everything, &files).result;
    let segments = result["segments"].as_array().unwrap();
    assert_eq!(segments.len(), 779);
    assert_no_residue(&result["movement"], number(&result, "total.unpaid"));

    for segment in segments {
        assert_no_residue(&segment["movement"], number(segment, "total.unpaid"));
        let parts = at(segment, "unavailable.*.part");
        let is_listed = |part: &str| parts.as_array().unwrap().contains(&json!(part));
        assert_eq!(segment["range"]["standard_error"].is_null(), is_listed("Standard error"));
        assert_eq!(segment["range"]["simulated"].is_null(), is_listed("Bootstrap"));
        let lacking =
            segment["methods"].as_array().unwrap().iter().filter(|total| total["ultimate"].is_null());
        assert!(lacking.count() <= parts.as_array().unwrap().len());
    }
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_has_workings_that_agree_with_the_result() {
    let file = file();
    let files = [("triangle", file.as_slice())];
    let names = at(&value::<ReserveReview>(&request(json!({})), &files).result, "segments.*.segment");
    let patterns =
        [json!({}), json!({"average": "simple", "drop_high": 1}), json!({"factors_from": "peer_group"})];
    for (some, pattern) in names.as_array().unwrap().chunks(50).zip(patterns.iter().cycle()) {
        assert_workings_agree(&request(json!({"only_segments": some, "patterns": [pattern]})), &files);
    }
}
