//! The stored reference cases.
//!
//! A case names each figure by its path in the result, or in one of the forms that [`figure`] knows. One
//! whose claims are `derived_from` a file that may not be redistributed has them added up here.

use std::collections::BTreeMap;

use halley_non_life::reserve_review::ReserveReview;
use halley_table::FileOptions;
use halley_testkit::cases::{assert_case, assert_cases, cases};
use halley_testkit::merged;
use halley_testkit::valuation::{at, number, numbers, reference_file};
use serde_json::{Value, json};

use super::{after, review};

fn figure(result: &Value, name: &str) -> Value {
    let segments = result["segments"].as_array().unwrap();
    match name.split_once(':') {
        None => at(result, name),
        Some(("known", path)) => json!(numbers(result, path)),
        Some(("unpaid in", line)) => {
            let of_line =
                segments.iter().filter(|segment| segment["segment"].as_str().unwrap().ends_with(line));
            json!(of_line.map(|segment| number(segment, "total.unpaid")).sum::<f64>())
        }
        Some((origin, ratio)) => {
            let cells = segments[0]["cells"].as_array().unwrap().iter();
            cells.filter(|cell| cell["origin"] == origin).map(|cell| cell[ratio].clone()).collect()
        }
    }
}

#[test]
fn every_case_with_public_data() {
    assert_cases::<ReserveReview>(false, figure);
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn every_case_with_reference_data() {
    assert_cases::<ReserveReview>(true, figure);
}

/// The text in the named columns of each row of a reference file.
fn columns_of<const COUNT: usize>(file: &str, headings: [&str; COUNT]) -> Vec<[String; COUNT]> {
    let bytes = reference_file(&format!("methods/reserve-review/data/{file}"));
    let grid = halley_table::read(&bytes, &FileOptions::default()).unwrap().remove(0);
    let header = grid.rows().next().unwrap();
    let columns = headings.map(|heading| header.filled().find(|(_, cell)| cell.text() == heading).unwrap().0);
    grid.rows().skip(1).map(|row| columns.map(|column| row.get(column).text().into_owned())).collect()
}

fn cases_derived_from(file: &str, count: usize) -> Vec<Value> {
    let derived: Vec<Value> =
        cases("reserve-review").into_iter().filter(|case| case["derived_from"] == file).collect();
    assert_eq!(derived.len(), count);
    derived
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_added_up_by_line() {
    let mut sums = BTreeMap::new();
    for [line, year, lag, paid] in
        columns_of("clrd.csv.gz", ["LOB", "AccidentYear", "DevelopmentLag", "CumPaidLoss"])
    {
        *sums.entry((line, year, lag.parse::<u32>().unwrap())).or_insert(0.0) += paid.parse::<f64>().unwrap();
    }
    let mut triangle = Vec::new();
    for ((line, year, lag), paid) in sums {
        triangle.push(json!({"segment": line, "origin": year, "development": lag, "paid": paid}));
    }
    for case in cases_derived_from("clrd", 4) {
        let result = review(&merged(case["inputs"].clone(), json!({"triangle": triangle}))).result;
        assert_case(&case, |name| figure(&result, name));
    }
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_rolled_forward_by_a_quarter() {
    let mut sums = BTreeMap::new();
    for [line, accident, payment, paid] in
        columns_of("prism.csv.gz", ["Line", "AccidentDate", "PaymentDate", "Paid"])
    {
        let part = |date: &str, index: usize| date.split('-').nth(index).unwrap().parse::<u32>().unwrap();
        if line == "Auto" && part(&payment, 0) <= 2014 {
            let age = 12 * (part(&payment, 0) - part(&accident, 0)) + 3 * part(&payment, 1).div_ceil(3);
            *sums.entry((part(&accident, 0), age)).or_insert(0.0) += paid.parse::<f64>().unwrap();
        }
    }
    let cell = |((year, age), paid)| json!({"origin": year, "development": age, "paid": paid});
    let triangle: Vec<Value> = sums.into_iter().map(cell).collect();
    for case in cases_derived_from("prism", 1) {
        let as_at =
            |quarter: &str| merged(case["inputs"].clone(), json!({"triangle": triangle, "as_at": quarter}));
        let result = review(&after(&as_at("2014Q3"), as_at("2014Q4"))).result;
        assert_case(&case, |name| figure(&result, name));
    }
}
