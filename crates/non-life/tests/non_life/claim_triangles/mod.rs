//! `claim-triangles` against its cases, and the ledgers that it must refuse or doubt.

mod large_files;
mod prism;
mod regrain;
mod snapshots;

use halley_method::{ErrorCode, FieldError, WarningCode};
use halley_non_life::claim_triangles::ClaimTriangles;
use halley_testkit::cases::assert_cases;
use halley_testkit::merged;
use halley_testkit::refusals::assert_faults;
use halley_testkit::valuation::{Valued, at, attempt, value};
use serde_json::{Value, json};

fn triangles(ledger: &str, request: Value) -> Valued {
    value::<ClaimTriangles>(&request, &[("transactions", ledger.as_bytes())])
}

/// The first fault of a ledger, whether it is found in reading or in running.
#[track_caller]
fn fault_of(ledger: &str, request: Value) -> FieldError {
    let files = [("transactions", ledger.as_bytes())];
    attempt::<ClaimTriangles>(&request, &files, 1, &halley_method::Limits::DEFAULT).unwrap_err().remove(0)
}

fn year_end(changes: Value) -> Value {
    merged(json!({"valuation_date": "2024-12-31"}), changes)
}

#[test]
fn the_cases_match() {
    assert_cases::<ClaimTriangles>(false, at);
}

#[test]
fn the_grid_runs_to_the_valuation_date_where_nothing_was_paid() {
    let ledger = "accident_date,transaction_date,paid\n2021-12-30,2022-01-02,70\n2023-05-01,2025-01-01,9";
    let result = triangles(ledger, year_end(json!({}))).result;
    assert_eq!(at(&result, "segments.0.origins"), json!(["2021", "2022", "2023", "2024"]));
    assert_eq!(
        at(&result, "segments.0.triangles.paid"),
        json!([[0.0, 70.0, 70.0, 70.0], [0.0, 0.0, 0.0], [0.0, 0.0], [0.0]])
    );
    assert_eq!(at(&result, "reconciliation.0.after_valuation"), 9.0);
    assert_eq!(at(&result, "rows.after_valuation"), 1);
}

#[test]
fn the_cap_is_on_a_claims_total_and_not_on_each_payment() {
    let ledger = "claim_id,accident_date,transaction_date,paid,case_balance\n\
                  A,2023-02-01,2023-03-01,60,70\nA,2023-02-01,2024-03-01,60,0\nB,2023-02-01,2023-03-01,10,0";
    let result = triangles(ledger, year_end(json!({"claim_cap": 100}))).result;
    assert_eq!(at(&result, "segments.0.triangles.paid.0"), json!([70.0, 110.0]));
    assert_eq!(at(&result, "segments.0.triangles.incurred.0"), json!([110.0, 110.0]));
    assert_eq!(at(&result, "segments.0.excess.paid.0"), json!([0.0, 20.0]));
    assert_eq!(at(&result, "segments.0.excess.incurred.0"), json!([30.0, 20.0]));
    assert_eq!(at(&result, "large_losses.rows"), 1);
    assert_eq!(at(&result, "large_losses.sums.paid"), 120.0);
}

#[test]
fn one_column_of_amounts_is_sorted_by_its_types() {
    let ledger = "Claim No,Loss Date,Trans Date,Trans Type,Amount\n\
                  7,2024-02-01,2024-03-01,Reserve change,500\n7,2024-02-01,2024-04-01,Payment,300\n\
                  7,2024-02-01,2024-04-01,Reserve change,-300\n7,2024-02-01,2024-12-01,Salvage,40";
    let total = at(&triangles(ledger, year_end(json!({}))).result, "total");
    assert_eq!([&total["paid"], &total["case"], &total["incurred"]], [260.0, 200.0, 460.0]);

    let unclear = fault_of(&ledger.replace("Reserve change", "Reserve"), year_end(json!({})));
    assert!(unclear.message.contains("translate.transaction_type"), "{unclear:?}");
}

#[test]
fn a_heading_that_may_be_a_movement_or_a_balance_is_never_guessed() {
    for heading in ["Reserve", "Outstanding", "Case Reserve", "Incurred"] {
        let ledger = format!(
            "claim_id,accident_date,transaction_date,paid,{heading}\n\
             A,2024-02-01,2024-03-01,0,500\nA,2024-02-01,2024-12-01,100,400"
        );
        let fault = fault_of(&ledger, year_end(json!({})));
        assert!(fault.message.contains(heading), "{fault:?}");
    }
}

#[test]
fn a_transaction_before_its_accident_is_named_or_moved() {
    let ledger = "Loss date,Payment date,Paid\n2023-05-01,2023-06-01,5\n2024-01-10,2023-12-20,7";
    let fault = fault_of(ledger, year_end(json!({})));
    assert_eq!((fault.row, fault.column.as_deref()), (Some(3), Some("Payment date")), "{fault:?}");

    let moved = triangles(ledger, year_end(json!({"early_dates": "move_to_origin"})));
    assert_eq!(at(&moved.result, "segments.0.triangles.paid"), json!([[5.0, 5.0], [7.0]]));
    assert!(moved.has_warning(WarningCode::LedgerDoubt));
}

#[test]
fn a_claim_number_that_returns_in_another_year_is_refused() {
    let ledger = "Number,Year,accident_date,transaction_date,paid\n\
                  1,2023,2023-05-01,2023-06-01,5\n1,2024,2024-05-01,2024-12-01,7";
    let fault = fault_of(ledger, year_end(json!({"transactions": {"columns": {"claim_id": "Number"}}})));
    assert_eq!(fault.code, ErrorCode::Conflict);
    assert_eq!(fault.row, Some(3));

    let joined = year_end(json!({"transactions": {"columns": {"claim_id": "Number+Year"}}}));
    assert_eq!(at(&triangles(ledger, joined).result, "total.reported_count"), 2.0);
}

#[test]
fn a_blank_origin_date_is_named() {
    let ledger = "accident_date,transaction_date,paid\n2023-05-01,2023-06-01,5\n,2024-12-01,7";
    let fault = fault_of(ledger, year_end(json!({})));
    assert_eq!(fault.code, ErrorCode::MissingField);
    assert_eq!(fault.row, Some(3));
}

#[test]
fn any_columns_can_name_the_segments() {
    let ledger = "Line,Region,accident_date,transaction_date,paid\n\
                  Motor,North,2024-05-01,2024-06-01,1\nMotor,South,2024-05-01,2024-06-01,2\n\
                  Home,North,2024-05-01,2024-12-01,4\nMOTOR,North,2024-05-01,2024-06-01,8";
    let paid_by = |columns: Value| {
        let result = triangles(ledger, year_end(json!({"segment_by": columns}))).result;
        (at(&result, "segments.*.segment"), at(&result, "segments.*.triangles.paid.0.0"))
    };
    assert_eq!(paid_by(json!(null)), (json!(["Home", "Motor"]), json!([4.0, 11.0])));
    assert_eq!(paid_by(json!(["region"])), (json!(["North", "South"]), json!([13.0, 2.0])));
    assert_eq!(paid_by(json!([])), (json!([null]), json!([15.0])));
    assert_eq!(
        paid_by(json!(["Line", "Region"])),
        (json!(["Home / North", "Motor / North", "Motor / South"]), json!([4.0, 9.0, 2.0]))
    );
}

#[test]
fn totals_to_date_under_the_heading_paid_are_doubted() {
    let mut ledger = "claim_id,accident_date,transaction_date,paid".to_owned();
    for claim in 0..20 {
        for month in [3, 6, 9, 12] {
            ledger += &format!("\n{claim},2024-01-15,2024-{month:02}-28,{}", 100 * month + claim);
        }
    }
    assert!(triangles(&ledger, year_end(json!({}))).has_warning(WarningCode::LedgerDoubt));

    let as_totals = year_end(json!({"transactions": {"columns": {"paid_to_date": "paid"}}}));
    let valued = triangles(&ledger, as_totals);
    assert!(!valued.has_warning(WarningCode::LedgerDoubt));
    assert_eq!(at(&valued.result, "total.paid"), 20.0 * 1200.0 + 190.0);
}

#[test]
fn requests_that_contradict_themselves_are_refused() {
    assert_faults::<ClaimTriangles>(
        "headline",
        &[
            (json!({"origin": "underwriting"}), "/transactions", ErrorCode::MissingField),
            (
                json!({"origin_grain": "quarter", "development_grain": "year"}),
                "/development_grain",
                ErrorCode::Conflict,
            ),
            (json!({"valuation_date": "2019-12-31"}), "/valuation_date", ErrorCode::OutOfRange),
            (json!({"segment_by": ["region"]}), "/segment_by/0", ErrorCode::UnknownValue),
            (json!({"cumulative": true}), "/cumulative", ErrorCode::Conflict),
            (json!({"triangle": [[1, 2], [1]]}), "/triangle", ErrorCode::Conflict),
            (json!({"transactions": null}), "/transactions", ErrorCode::MissingField),
        ],
    );
}
