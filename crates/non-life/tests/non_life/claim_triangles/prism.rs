//! The claims `prism` of chainladder-python, against the triangles that the package makes of them.

use halley_non_life::claim_triangles::ClaimTriangles;
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::valuation::{at, find, is_close, number, reference_file, value};
use halley_testkit::{assert_relatively_near, merged};
use serde_json::{Value, json};

use super::regrain::cells_of;
use super::triangles;

/// The reference figures have twelve significant digits, and amounts of up to a billion.
const TOLERANCE: f64 = 0.01;

fn prism() -> String {
    String::from_utf8(reference_file("methods/reserve-review/data/prism.csv.gz")).unwrap()
}

fn reference(path: &str) -> Value {
    let all: Value =
        serde_json::from_slice(&reference_file("methods/reserve-review/reference.json")).unwrap();
    // The package stores a total of zero as unknown.
    serde_json::from_str(&at(&all["prism_triangles"], path).to_string().replace("null", "0")).unwrap()
}

fn of_prism(changes: Value) -> Value {
    let options = json!({"ignore": ["TotalPayment", "Outstanding", "Incurred", "reportedCount"]});
    triangles(&prism(), merged(json!({"valuation_date": "2017-12-31", "transactions": options}), changes))
        .result
}

fn latest(result: &Value, line: &str, measure: &str) -> Value {
    let rows = find(&result["segments"], "segment", line)["triangles"][measure].as_array().unwrap();
    rows.iter().map(|row| row.as_array().unwrap().last().unwrap().clone()).collect()
}

#[track_caller]
fn assert_matches(actual: &Value, path: &str) {
    assert!(is_close(actual, &reference(path), TOLERANCE), "{path} is {actual}");
}

#[test]
#[ignore = "needs the reference data"]
fn with_reference_data_each_grain_gives_the_packages_triangle_and_reserve() {
    for (name, origin_grain, development_grain) in
        [("OYDY", "year", "year"), ("OYDQ", "year", "quarter"), ("OQDQ", "quarter", "quarter")]
    {
        let result = of_prism(json!({"origin_grain": origin_grain, "development_grain": development_grain}));
        let auto = find(&result["segments"], "segment", "Auto");
        let rows = &auto["triangles"]["paid"];
        assert_matches(
            &json!([rows.as_array().unwrap().len(), auto["ages"].as_array().unwrap().len()]),
            &format!("{name}.Auto.shape"),
        );

        let cells = cells_of(auto);
        let reserved = value::<LossReserve>(&json!({"triangle": cells, "cumulative": true}), &[]).result;
        let expected = number(&reference(name), "Auto.reserve");
        assert_relatively_near(number(&reserved, "total.reserve"), expected, 1e-9);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn with_reference_data_the_cells_counts_and_cap_match() {
    let result = of_prism(json!({}));
    for line in ["Auto", "Home"] {
        let rows = &find(&result["segments"], "segment", line)["triangles"]["paid"];
        for (origin, row) in rows.as_array().unwrap().iter().enumerate() {
            let expected = reference(&format!("OYDY.{line}.cumulative.{origin}"));
            let known = &expected.as_array().unwrap()[..row.as_array().unwrap().len()];
            assert!(is_close(row, &json!(known), TOLERANCE), "{line} {origin} is {row}");
        }
        let counts = format!("reported_counts_by_report_date_OYDY.{line}.latest");
        assert_matches(&latest(&result, line, "reported_count"), &counts);
    }
    let capped = of_prism(json!({"claim_cap": 100_000}));
    assert_matches(&latest(&capped, "Home", "paid"), "home_capped_at_100000_per_claim_OYDY.latest");
}

/// Each claim gets a case reserve when it is reported, which is released when it is paid.
#[test]
#[ignore = "needs the reference data"]
fn with_reference_data_a_ledger_with_case_reserves_matches_at_two_dates() {
    let mut ledger = "claim,line,accident_date,transaction_date,paid,case_change".to_owned();
    for row in prism().lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        let [month, day, year] = cells[2].split('/').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let claim = format!("{},{},{}", cells[0], cells[3], cells[1]);
        let case = if cells[3] == "Auto" { 6000 } else { 100_000 };
        ledger += &format!("\n{claim},{year}-{month:0>2}-{day:0>2},0,{case}");
        ledger += &format!("\n{claim},{},{},-{case}", cells[9], cells[16]);
    }
    for date in ["2014-09-30", "2014-12-31"] {
        let request = json!({"valuation_date": date, "development_grain": "quarter"});
        let result = value::<ClaimTriangles>(&request, &[("transactions", ledger.as_bytes())]).result;
        for line in ["Auto", "Home"] {
            for measure in ["paid", "incurred", "reported_count", "closed_count"] {
                let path = format!("ledger.{date}.{line}.{}", measure.trim_end_matches("_count"));
                assert_matches(&latest(&result, line, measure), &path);
            }
        }
    }
}
