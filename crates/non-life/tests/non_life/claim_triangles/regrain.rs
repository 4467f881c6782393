//! A change of grain must give the triangle that the ledger itself would have given.

use halley_method::{ErrorCode, WarningCode};
use halley_non_life::claim_triangles::ClaimTriangles;
use halley_testkit::refusals::assert_faults;
use halley_testkit::valuation::{at, config, value};
use halley_testkit::{example_of, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::snapshots::{claims, ledger, month_end};
use super::triangles;

/// A segment's paid triangle in long form.
pub fn cells_of(segment: &Value) -> Vec<Value> {
    let list = |value: &Value| value.as_array().unwrap().clone();
    let mut cells = Vec::new();
    for (origin, row) in list(&segment["origins"]).iter().zip(list(&segment["triangles"]["paid"])) {
        for (age, paid) in list(&segment["ages"]).iter().zip(list(&row)) {
            cells.push(json!({"origin": origin, "development": age, "value": paid}));
        }
    }
    cells
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn quarters_made_yearly_are_the_ledgers_yearly_triangle(
        claims in claims(),
        quarters in 5..16,
        year_end_month in prop::sample::select(vec![3, 6, 9, 12]),
        development_grain in prop::sample::select(vec!["quarter", "half_year", "year"]),
    ) {
        let ledger = ledger(&claims, false);
        let as_at = json!({"valuation_date": month_end(3 * quarters - 1)});
        let yearly = json!({"year_end_month": year_end_month, "development_grain": development_grain});
        let quarterly = triangles(&ledger, merged(as_at.clone(), json!({"origin_grain": "quarter"}))).result;
        let expected = triangles(&ledger, merged(as_at, yearly.clone())).result;

        let cells = cells_of(&quarterly["segments"][0]);
        let request = merged(yearly, json!({"triangle": cells, "cumulative": true}));
        let result = value::<ClaimTriangles>(&request, &[]).result;
        let restated = at(&result, "segments.0.triangles.value");
        prop_assert_eq!(restated, at(&expected, "segments.0.triangles.paid"));
        for path in ["segments.0.origins", "segments.0.ages", "valuation_date", "elapsed_share"] {
            prop_assert_eq!(at(&result, path), at(&expected, path));
        }
    }
}

#[test]
fn a_yearly_triangle_at_september_has_ages_of_nine_months_and_more() {
    let valued = value::<ClaimTriangles>(&example_of::<ClaimTriangles>("regrain", json!({})), &[]);
    assert_eq!(at(&valued.result, "segments.0.ages"), json!([9, 21, 33]));
    assert_eq!(at(&valued.result, "reconciliation.0.difference"), 0.0);
    assert!(valued.has_warning(WarningCode::PartOrigin));
}

#[test]
fn a_grain_cannot_be_made_shorter_and_an_origin_cannot_be_split() {
    assert_faults::<ClaimTriangles>(
        "regrain",
        &[
            (json!({"origin_grain": "month"}), "/origin_grain", ErrorCode::Conflict),
            (json!({"development_grain": "month"}), "/development_grain", ErrorCode::Conflict),
            (json!({"year_end_month": 4}), "/year_end_month", ErrorCode::Conflict),
            (json!({"claim_cap": 10}), "/claim_cap", ErrorCode::Conflict),
        ],
    );
}
