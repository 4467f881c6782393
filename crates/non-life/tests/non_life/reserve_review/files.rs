//! The claims in the forms in which people keep them.

use halley_method::{ErrorCode, WarningCode};
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::refusals::{assert_fault, faults};
use halley_testkit::valuation::{Files, at, value};
use serde_json::{Value, json};

use super::cumulative;

const PAID: &[u8] = b"Paid claims\nAccident year,12,24,36\n2021,100,160,176\n2022,100,140,\n2023,100,,\n";
const INCURRED: &[u8] =
    b"Incurred claims\nAccident year,12,24,36\n2021,150,180,180\n2022,160,170,\n2023,170,,\n";

fn result_of(fields: Value, files: Files) -> Value {
    value::<ReserveReview>(&cumulative(fields), files).result
}

#[test]
fn every_layout_gives_one_result() {
    let wide = result_of(json!({}), &[("paid", PAID), ("incurred", INCURRED)]);
    assert_eq!(at(&wide, "total.case"), 104.0);

    let by_date = "AY;Calendar year;Paid claims;Reported claims\n2023;2023;100,0;170\n2021;2021;100;150\n\
                   2021;2022;160;180\n2021;2023;176;180\n2022;2022;100;160\n2022;2023;140;170\n";
    assert_eq!(result_of(json!({}), &[("triangle", by_date.as_bytes())]), wide);

    let increments = "origin,development,paid,case\n2021,12,100,50\n2021,24,60,-30\n2021,36,16,-16\n\
                      2022,12,100,60\n2022,24,40,-30\n2023,12,100,70\n";
    assert_eq!(result_of(json!({"cumulative": false}), &[("triangle", increments.as_bytes())]), wide);
}

#[test]
fn judgements_come_from_a_spreadsheet_with_their_comments() {
    let selections = "Accident year,Method,Basis,Weight,Comment\n2023,Chain ladder,Paid,25%,\"=1+1, thin\"\n\
                      2023,Chain ladder,Incurred,75%,\n";
    let result = result_of(
        json!({}),
        &[("paid", PAID), ("incurred", INCURRED), ("selections", selections.as_bytes())],
    );
    assert_eq!(at(&result, "segments.0.origins.2.estimates.*.weight"), json!([0.25, 0.75]));
    assert_eq!(at(&result, "segments.0.origins.2.note"), "=1+1, thin");
}

#[test]
fn triangles_in_each_others_fields_are_doubted() {
    let valued = value::<ReserveReview>(&cumulative(json!({})), &[("paid", INCURRED), ("incurred", PAID)]);
    let doubts = valued.warnings.iter().filter(|warning| warning.message.contains("the right triangle"));
    assert_eq!(doubts.count(), 2);
    assert!(valued.has_warning(WarningCode::TableReading));
}

#[test]
fn what_a_file_leaves_unclear_is_refused() {
    let request = cumulative(json!({}));
    let wide = assert_fault::<ReserveReview>(
        &request,
        &[("triangle", PAID)],
        "/triangle",
        ErrorCode::AmbiguousTable,
    );
    assert!(wide.message.contains("`paid`"));

    let reported = b"origin,development,paid,reported\n2021,12,100,150\n";
    assert_fault::<ReserveReview>(
        &request,
        &[("triangle", reported)],
        "/triangle",
        ErrorCode::AmbiguousTable,
    );
}

#[test]
fn a_fault_names_its_own_file_and_row() {
    let repeated = b"origin,development,value\n2021,12,150\n2021,24,180\n2021,24,181\n";
    let found = faults::<ReserveReview>(&cumulative(json!({})), &[("paid", PAID), ("incurred", repeated)]);
    assert!(found[0].pointer.starts_with("/incurred"), "{found:?}");
    assert_eq!(found[0].row, Some(4));
}

#[test]
fn bulk_reserves_beside_incurred_claims_are_doubted_until_they_are_ignored() {
    let claims = b"origin,development,paid,Incurred losses,BulkLoss\n2021,12,50,150,30\n2021,24,90,160,10\n\
                   2022,12,60,170,35\n";
    for (source, expected) in [(json!({}), 1), (json!({"ignore": ["BulkLoss"]}), 0)] {
        let valued =
            value::<ReserveReview>(&cumulative(json!({"triangle": source})), &[("triangle", claims)]);
        let doubts = valued.warnings.iter().filter(|warning| warning.message.contains("hold no IBNR"));
        assert_eq!(doubts.count(), expected);
    }
}

#[test]
fn ages_that_a_sheet_has_written_with_exponents_are_read() {
    let paid = b"Accident year,1.2E+01,2.4E+01,3.6E+01\n2021,1.0E+02,160,176\n2022,100,140,\n2023,100,,\n";
    assert_eq!(result_of(json!({}), &[("paid", paid)]), result_of(json!({}), &[("paid", PAID)]));
}

#[test]
fn half_years_are_read_under_their_own_headings() {
    let claims = "Accident Half-Year,Development Half-Year,Paid\n2023-2,1,100\n2023-2,2,160\n2024-1,1,100\n";
    let premiums = "Accident Half-Year,Premium\n2023H2,200\n2024H1,300\n";
    let result = result_of(json!({}), &[("triangle", claims.as_bytes()), ("premiums", premiums.as_bytes())]);
    assert_eq!(at(&result, "segments.0.origins.*.origin"), json!(["2023H2", "2024H1"]));
    assert_eq!(at(&result, "total.premium"), 500.0);
    assert_eq!(at(&result, "cash_flows.0.time"), 0.25);
}
